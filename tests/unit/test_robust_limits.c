/* The robust fits at the edge of what the manual promises. */
#include <string.h>

#include "solver/similarity/points.h"
#include "solver/uncertainty/frames.h"
#include "tests/support/fit.h"
#include "tests/support/poses.h"
#include "tests/support/sweeps.h"
#include "tests/support/views.h"

TEST(ten_right_matches_in_a_thousand_are_found_and_none_are_refused)
{
    for (int dimension = 2; dimension <= 3; dimension++) {
        for (int crowded = 0; crowded < 2; crowded++) {
            match_plan plan = {1000, 10, dimension, HELMERT_MODEL_RIGID, crowded};
            assert_int_equal(sweep_matches(plan, 10).right, 10);
            plan.inliers = 0;
            assert_int_equal(sweep_matches(plan, 5).refused, 5);
            plan = (match_plan){1000, 10, dimension, HELMERT_MODEL_SIMILARITY, crowded};
            assert_int_equal(sweep_matches(plan, 2).right, 2);
            plan = (match_plan){200, 0, dimension, HELMERT_MODEL_SIMILARITY, crowded};
            assert_int_equal(sweep_matches(plan, 3).refused, 3);
        }
    }
    assert_int_equal(sweep_matches((match_plan){5000, 50, 3, HELMERT_MODEL_RIGID, false}, 1).right,
                     1);
}

TEST(random_matches_along_an_outline_are_refused_or_warned_of)
{
    outcomes noise = sweep_outlines(1000, 0, 0.003, 30);
    assert_int_equal(noise.silent, 0);
    assert_in_range(noise.refused, 20, 30);
    assert_int_equal(sweep_outlines(1000, 40, 0.003, 5).right, 5);
}

/* Blind draws find twenty in 300, and at this noise the crossed pairs doubt many of them. */
TEST(a_right_minority_along_an_outline_is_answered_even_when_in_doubt)
{
    assert_in_range(sweep_outlines(300, 20, 0.01, 40).right, 38, 40);
}

/* Three marks, each observed six times, of which only two times are right. */
TEST(repeated_marks_do_not_pass_for_chance_agreements)
{
    hm_random random = {9};
    match_plan plan = {18, 18, 2, HELMERT_MODEL_RIGID, true};
    scene s = make_matches(&random, plan);
    for (size_t i = 3; i < plan.count; i++) {
        for (int k = 0; k < 2; k++) {
            s.source[k][i] = s.source[k][i % 3];
            s.target[k][i] = s.target[k][i % 3] + (i < 6 ? 0.001 : 0.3) * draw_normal(&random);
        }
    }
    const helmert_result *result = fit(&s.pairs, match_options(plan));
    assert_true(result->pairs_used == 6 && !warns(result, "weak_consensus"));
    free_scene(&s);
}

TEST(every_kernel_finds_millimetres_among_wrong_matches_at_earth_centred_coordinates)
{
    hm_random random = {1};
    match_plan plan = {203, 8, 3, HELMERT_MODEL_SIMILARITY, true};
    scene s = make_matches(&random, plan);
    for (size_t i = 0; i < plan.count; i++) {
        double point[3], image[3];
        for (int k = 0; k < 3; k++) {
            point[k] = s.source[k][i] = 4e6 + 1e6 * s.source[k][i];
        }
        map_exactly(&s.truth, point, image);
        for (int k = 0; k < 3; k++) {
            s.target[k][i] = image[k] + (i < plan.inliers ? 0.001 : 1e5) * draw_normal(&random);
        }
    }
    s.source[0][100] = 1e40;
    helmert_options options = match_options(plan);
    for (size_t k = 0; hm_kernel_at(k) != NULL; k++) {
        helmert_error error;
        const helmert_result *result =
            keep_result(hm_estimate_with(hm_kernel_at(k), &s.pairs, &options, &error), &error);
        assert_int_equal(result->pairs_used, plan.inliers);
        assert_between(rotation_error(&result->transform, &s.truth), 0, 1e-8);
    }
    free_scene(&s);
}

static bool stops_in_the_search(void *context)
{
    return ++*(int *)context > 100;
}

TEST(the_search_by_distances_stops_when_asked)
{
    hm_random random = {2};
    match_plan plan = {1000, 0, 3, HELMERT_MODEL_SIMILARITY, false};
    scene s = make_matches(&random, plan);
    helmert_options options = match_options(plan);
    int polls = 0;
    options.context = &polls;
    options.should_stop = stops_in_the_search;
    refusal(&s.pairs, options, HELMERT_STOPPED);
    assert_int_equal(polls, 101);
    free_scene(&s);
}

/* Gives the last `count` pairs the target of the very last, give or take `sigma`. */
static void bunch_targets(hm_random *random, scene *s, size_t count, double sigma)
{
    size_t last = s->pairs.count - 1;
    for (size_t i = last + 1 - count; i < last; i++) {
        for (int k = 0; k < s->pairs.dimension; k++) {
            s->target[k][i] = s->target[k][last] + sigma * draw_normal(random);
        }
    }
}

TEST(a_bunch_of_targets_does_not_win_by_a_collapsed_scale)
{
    static const size_t sizes[][3] = {{30, 12, 18}, {60, 8, 30}, {300, 12, 40}, {300, 0, 40}};
    hm_random random = {3};
    for (size_t k = 0; k < COUNT(sizes); k++) {
        for (int dimension = 2; dimension <= 3; dimension++) {
            match_plan plan = {sizes[k][0], sizes[k][1], dimension, HELMERT_MODEL_SIMILARITY, true};
            scene s = make_matches(&random, plan);
            bunch_targets(&random, &s, sizes[k][2], 0.001);
            if (plan.inliers == 0) {
                refusal(&s.pairs, match_options(plan), HELMERT_NO_CONSENSUS);
            } else {
                assert_relative(fit(&s.pairs, match_options(plan))->transform.scale, s.truth.scale,
                                0.01);
            }
            free_scene(&s);
        }
    }
}

static void copy_pair(scene *s, size_t from, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        for (int k = 0; k < 3; k++) {
            s->source[k][i] = s->source[k][from];
            s->target[k][i] = s->target[k][from];
        }
    }
}

TEST(copies_of_a_wrong_match_count_once_and_share_its_verdict)
{
    hm_random random = {4};
    match_plan plan = {40, 12, 3, HELMERT_MODEL_RIGID, true};
    for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        scene s = make_matches(&random, plan);
        helmert_options options = match_options(plan);
        options.robust = robust;
        copy_pair(&s, 14, 15, 40);
        const helmert_result *result = fit(&s.pairs, options);
        assert_true(result->pairs_used == 12 && result->outliers == 28);
        assert_int_equal(result->warning_count, 0);
        copy_pair(&s, 0, 30, 40);
        result = fit(&s.pairs, options);
        assert_true(result->pairs_used == 22 && warns(result, "repeated_pairs"));
        free_scene(&s);
    }
    plan.inliers = 0;
    scene s = make_matches(&random, plan);
    copy_pair(&s, 14, 15, 40);
    refusal(&s.pairs, match_options(plan), HELMERT_NO_CONSENSUS);
    free_scene(&s);
}

TEST(every_method_finds_just_under_half_from_four_pairs_to_thirty)
{
    enum {
        TRIALS = 5
    };
    outcomes total = {0};
    size_t lost = 0;
    size_t good = 0;
    for (int dimension = 2; dimension <= 3; dimension++) {
        for (size_t count = 4; count <= 30; count++) {
            for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
                network_plan plan = {count, (count - 1) / 2, dimension,
                                     0.5,   robust,          count % 3 == 0};
                outcomes own = sweep_networks(plan, TRIALS, &lost);
                assert_in_range(own.right, count > 5 ? TRIALS : TRIALS - 1, TRIALS);
                total.silent += own.silent;
                good += TRIALS * (count - plan.outliers);
            }
        }
    }
    assert_int_equal(total.silent, 0);
    assert_between((double)lost / (double)good, 0, 0.003);
}

TEST(a_bare_majority_that_cannot_prove_itself_is_warned_of)
{
    size_t lost = 0;
    outcomes found = sweep_networks(
        (network_plan){7, 3, 3, 0.05, HELMERT_ROBUST_TUKEY, HELMERT_NOISE_SCALED}, 100, &lost);
    assert_in_range(found.warned, 10, 100);
    assert_in_range(found.silent, 0, 3);
}

TEST(two_moderate_slips_in_five_are_mostly_warned_of_and_clean_fives_seldom)
{
    size_t lost = 0;
    for (int dimension = 2; dimension <= 3; dimension++) {
        network_plan plan = {5, 2, dimension, 0.05, HELMERT_ROBUST_TUKEY, HELMERT_NOISE_SCALED};
        assert_in_range(sweep_networks(plan, 200, &lost).silent, 0, 36);
    }
    hm_random random = {12};
    int warned = 0;
    for (int trial = 0; trial < 300; trial++) {
        scene s = make_slipped_network(&random, (slip_plan){.count = 5});
        warned += warns(fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY)), "not_robust");
        free_scene(&s);
    }
    assert_in_range(warned, 0, 36);
}

/* Five targets on a floor 40 m across, with 2 mm of noise. The first heights are about 0.3 m off.
 */
static outcomes sweep_wrong_heights(size_t wrong, int trials, int *warned)
{
    hm_random random = {13};
    outcomes sums = {0};
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_slipped_network(&random, (slip_plan){.count = 5});
        for (size_t i = 0; i < 5; i++) {
            for (int k = 0; k < 3; k++) {
                s.source[k][i] = (k < 2 ? 20 : 2) * draw_uniform(&random, -1, 1);
                s.target[k][i] = s.source[k][i] + 100 + 0.002 * draw_normal(&random);
            }
            s.target[2][i] += i < wrong ? draw_uniform(&random, 0.15, 0.45) : 0;
        }
        const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY));
        bool right = result->outlier[0] && result->outlier[wrong - 1];
        sums.right += right;
        sums.silent += !right && result->warning_count == 0;
        *warned += warns(result, "not_robust");
        free_scene(&s);
    }
    return sums;
}

TEST(a_tilt_that_hides_one_of_two_wrong_heights_is_warned_of_and_a_lone_one_seldom)
{
    int warned = 0;
    assert_in_range(sweep_wrong_heights(1, 200, &warned).right, 194, 200);
    assert_in_range(warned, 0, 12);
    assert_in_range(sweep_wrong_heights(2, 200, &warned).silent, 0, 16);
}

TEST(clean_small_networks_keep_their_false_rejection_rate)
{
    size_t lost = 0;
    size_t pairs = 0;
    for (size_t count = 5; count <= 11; count += 2) {
        sweep_networks((network_plan){count, 0, 3, .robust = HELMERT_ROBUST_TUKEY}, 500, &lost);
        pairs += 500 * count;
    }
    assert_between((double)lost / (double)pairs, 0, 0.002);
}

static void shift_targets(scene *s, size_t first, size_t end, int axis, double shift)
{
    for (size_t i = first; i < end; i++) {
        s->target[axis][i] += shift;
    }
}

TEST(stations_that_slide_together_are_listed_as_blocks_under_every_method)
{
    hm_random random = {5};
    for (int k = 0; k < 5; k++) {
        scene s = make_slipped_network(&random, (slip_plan){.count = 40});
        shift_targets(&s, 0, 6, 0, 0.2);
        shift_targets(&s, 6, 15, 1, -0.3);
        shift_targets(&s, 15, 16, 2, 1);
        helmert_options options = OPTIONS(.robust = k < 4 ? 1 + k : HELMERT_ROBUST_RANSAC,
                                          .threshold = k < 4 ? 0 : 0.012, .alpha = 1e-5);
        options.residuals = k % 2;
        const helmert_result *result = fit(&s.pairs, options);
        const helmert_block *blocks = result->blocks;
        assert_true(warns(result, "several_blocks") && result->block_count == 3);
        assert_true(blocks[0].count == 24 && blocks[1].count == 9 && blocks[2].count == 6);
        assert_true(blocks[0].pairs[0] == 16 && blocks[1].pairs[0] == 6 && blocks[2].pairs[5] == 5);
        helmert_transform slid = s.truth;
        slid.translation[1] -= 0.3;
        assert_same_transform(&blocks[1].transform, &slid, 0.01);
        free_scene(&s);
    }
}

TEST(two_blocks_of_one_size_are_warned_of_and_a_threshold_lists_them)
{
    hm_random random = {10};
    for (size_t count = 8; count <= 30; count += 2) {
        scene s = make_slipped_network(&random, (slip_plan){.count = count});
        assert_false(warns(fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY)), "not_robust"));
        shift_targets(&s, 0, count / 2, 0, 0.2);
        const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY));
        assert_true(warns(result, "not_robust") || warns(result, "several_blocks"));
        result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_RANSAC, .threshold = 0.012));
        assert_true(result->block_count == 2 && result->blocks[1].count == count / 2);
        free_scene(&s);
    }
}

/* Good pairs must be half of all and half a sample; these have one to spare. */
TEST(camera_poses_survive_outliers_up_to_their_limit)
{
    hm_random random = {11};
    for (size_t count = 7; count <= 30; count++) {
        view_plan plan = {.count = count, .sigma = 0.5, .outliers = count - (count + 3) / 2 - 1};
        scene s = make_view(&random, plan);
        helmert_options options = OPTIONS(.robust = HELMERT_ROBUST_HUBER + count % 4);
        hm_camera_fit found;
        helmert_error error;
        assert_true(hm_camera_pose(&PLAIN_CAMERA, &s.pairs, HM_POSE_MAXIMUM_LIKELIHOOD, &options,
                                   &found, &error));
        for (size_t i = 0; i < plan.outliers; i++) {
            assert_true(found.result->outlier[i]);
        }
        assert_between(rotation_error(&found.result->transform, &s.truth), 0, 0.02);
        helmert_result_free(found.result);
        free_scene(&s);
    }
}

TEST(two_small_blocks_are_judged_together)
{
    hm_random random = {12};
    for (int trial = 0; trial < 10; trial++) {
        scene s = make_slipped_network(&random, (slip_plan){.count = 30});
        shift_targets(&s, 0, 11, 0, 0.1);
        shift_targets(&s, 6, 11, 1, -0.15);
        shift_targets(&s, 11, 12, 2, 0.3);
        const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY));
        assert_int_equal(result->block_count, 3);
        assert_int_equal(result->blocks[1].count + result->blocks[2].count, 11);
        free_scene(&s);
    }
}

TEST(a_block_that_turns_is_found_among_wrong_matches)
{
    hm_random random = {6};
    match_plan plan = {500, 60, 3, HELMERT_MODEL_RIGID, true};
    scene s = make_matches(&random, plan);
    helmert_transform other = draw_transform(&random, 3, HELMERT_MODEL_RIGID);
    for (size_t i = 460; i < 500; i++) {
        double image[3];
        map_exactly(&other, (double[3]){s.source[0][i], s.source[1][i], s.source[2][i]}, image);
        for (int k = 0; k < 3; k++) {
            s.target[k][i] = image[k] + 0.001 * draw_normal(&random);
        }
    }
    const helmert_result *result = fit(&s.pairs, match_options(plan));
    assert_true(result->block_count == 2 && result->blocks[1].count == 40);
    assert_same_transform(&result->blocks[1].transform, &other, 0.003);
    free_scene(&s);
}

TEST(a_block_that_moved_a_little_is_found_among_wrong_matches)
{
    hm_random random = {14};
    match_plan plan = {1000, 140, 3, HELMERT_MODEL_RIGID, true};
    scene s = make_matches(&random, plan);
    shift_targets(&s, 0, 60, 0, 0.02);
    const helmert_result *result = fit(&s.pairs, match_options(plan));
    assert_true(result->block_count == 2 && result->blocks[1].count == 60);
    helmert_transform slid = s.truth;
    slid.translation[0] += 0.02;
    assert_same_transform(&result->blocks[1].transform, &slid, 0.003);
    free_scene(&s);
}

/* A matcher often picks a neighbour of the right point. */
TEST(near_misses_among_wrong_matches_make_no_block)
{
    hm_random random = {15};
    for (size_t trial = 0; trial < 40; trial++) {
        size_t misses = 5 + 5 * trial;
        match_plan plan = {500, 60 + misses, 2 + (int)(trial % 2), HELMERT_MODEL_RIGID, true};
        scene s = make_matches(&random, plan);
        for (size_t i = 0; i < misses; i++) {
            for (int k = 0; k < plan.dimension; k++) {
                s.target[k][i] += (trial % 3 ? 0.01 : 0.05) * draw_normal(&random);
            }
        }
        assert_int_equal(fit(&s.pairs, match_options(plan))->block_count, 0);
        free_scene(&s);
    }
}

TEST(scattered_outliers_and_wrong_heights_make_no_block)
{
    int listed = 0;
    for (int how = SCATTERED; how <= IN_HEIGHT; how++) {
        listed += sweep_blocks((slip_plan){20, 8, 0.02, how}, 50) +
                  sweep_blocks((slip_plan){20, 8, 0.2, how}, 50) +
                  sweep_blocks((slip_plan){100, 40, 0.05, how}, 25);
    }
    assert_in_range(listed, 0, 2);
}

TEST(the_covariance_allows_for_drift_and_leaves_white_noise_alone)
{
    drift_outcome white = sweep_drift((drift_plan){.count = 200}, 200);
    assert_true(white.warned == 0 && white.index == white.independent_index);
    assert_near(white.index, 1, 0.06);
    drift_outcome drifting = sweep_drift((drift_plan){500, 0.95, 0.3, false}, 50);
    assert_int_equal(drifting.warned, 50);
    assert_between(drifting.independent_index, 4, 10);
    assert_between(drifting.index, 0.7, 1.3);
}

TEST(a_scale_that_drifts_along_a_path_to_and_fro_widens_its_sigma)
{
    drift_outcome drifting = sweep_drift((drift_plan){500, 0.998, 0.3, true}, 50);
    assert_between(drifting.independent_index, 10, 40);
    assert_between(drifting.index, 0.5, 1.3);
}

TEST(allowing_for_drift_keeps_the_estimate_and_follows_the_times_not_the_rows)
{
    enum {
        PAIRS = 101,
        STRIDE = 37
    };
    hm_random random = {7};
    scene s = make_trajectory(&random, (drift_plan){PAIRS, 0.95, 0, false});
    double columns[2][3][PAIRS], time[PAIRS];
    helmert_pairs shuffled = s.pairs;
    for (int k = 0; k < 3; k++) {
        for (size_t i = 0; i < PAIRS; i++) {
            size_t from = STRIDE * i % PAIRS;
            time[i] = (double)from;
            columns[0][k][i] = s.source[k][from];
            columns[1][k][i] = s.target[k][from];
        }
        shuffled.source[k] = columns[0][k];
        shuffled.target[k] = columns[1][k];
    }
    shuffled.time = time;
    const helmert_result *ordered = fit(&s.pairs, OPTIONS(.seed = 0));
    assert_true(ordered->serially_correlated && warns(ordered, "serial_correlation"));
    assert_between(
        covariance_gap(&fit(&shuffled, OPTIONS(.seed = 0))->transform, &ordered->transform), 0,
        1e-6);
    s.pairs.is_sequence = false;
    assert_same_transform(&fit(&s.pairs, OPTIONS(.seed = 0))->transform, &ordered->transform, 0);
    free_scene(&s);
}

static bool rotations_disagree(const pose_scene *s)
{
    helmert_options options = OPTIONS(.model = HELMERT_MODEL_RIGID);
    helmert_error error;
    return warns(keep_result(hm_estimate_frames(&s->frames, &options, &error), &error),
                 "rotations_disagree");
}

/* Turns every target's attitude, about its own axes or about the world's. */
static void turn_targets(pose_scene *s, double angle, bool in_body)
{
    hm_quaternion turn = hm_quaternion_from_vector((double[3]){0, angle, 0});
    double *q[4];
    for (int k = 0; k < 4; k++) {
        q[k] = s->memory + (s->frames.target.quaternion[k] - s->memory);
    }
    for (size_t i = 0; i < s->frames.count; i++) {
        hm_quaternion own = {q[0][i], {q[1][i], q[2][i], q[3][i]}};
        own = in_body ? hm_quaternion_product(own, turn) : hm_quaternion_product(turn, own);
        q[0][i] = own.w;
        for (int k = 0; k < 3; k++) {
            q[1 + k][i] = own.v[k];
        }
    }
}

TEST(frames_warn_of_other_body_axes_or_another_heading_and_of_nothing_else)
{
    static const double angles[] = {0.05, M_PI / 2, M_PI};
    hm_random random = {8};
    for (size_t trial = 0; trial < 60; trial++) {
        pose_scene s = make_pose_scene(
            &random, (pose_plan){12 + trial, HELMERT_MODEL_RIGID, {10, 10, 3}, 0.01, 0.003, false});
        s.frames.is_sequence = trial % 2;
        assert_false(rotations_disagree(&s));
        if (trial < 2 * COUNT(angles)) {
            turn_targets(&s, angles[trial / 2], trial % 2);
            assert_true(rotations_disagree(&s));
        }
        free_pose_scene(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_right_matches_in_a_thousand_are_found_and_none_are_refused),
        cmocka_unit_test(
            every_kernel_finds_millimetres_among_wrong_matches_at_earth_centred_coordinates),
        cmocka_unit_test(the_search_by_distances_stops_when_asked),
        cmocka_unit_test(random_matches_along_an_outline_are_refused_or_warned_of),
        cmocka_unit_test(a_right_minority_along_an_outline_is_answered_even_when_in_doubt),
        cmocka_unit_test(repeated_marks_do_not_pass_for_chance_agreements),
        cmocka_unit_test(a_bunch_of_targets_does_not_win_by_a_collapsed_scale),
        cmocka_unit_test(copies_of_a_wrong_match_count_once_and_share_its_verdict),
        cmocka_unit_test(every_method_finds_just_under_half_from_four_pairs_to_thirty),
        cmocka_unit_test(a_bare_majority_that_cannot_prove_itself_is_warned_of),
        cmocka_unit_test(two_moderate_slips_in_five_are_mostly_warned_of_and_clean_fives_seldom),
        cmocka_unit_test(
            a_tilt_that_hides_one_of_two_wrong_heights_is_warned_of_and_a_lone_one_seldom),
        cmocka_unit_test(clean_small_networks_keep_their_false_rejection_rate),
        cmocka_unit_test(stations_that_slide_together_are_listed_as_blocks_under_every_method),
        cmocka_unit_test(two_blocks_of_one_size_are_warned_of_and_a_threshold_lists_them),
        cmocka_unit_test(camera_poses_survive_outliers_up_to_their_limit),
        cmocka_unit_test(two_small_blocks_are_judged_together),
        cmocka_unit_test(a_block_that_turns_is_found_among_wrong_matches),
        cmocka_unit_test(a_block_that_moved_a_little_is_found_among_wrong_matches),
        cmocka_unit_test(near_misses_among_wrong_matches_make_no_block),
        cmocka_unit_test(scattered_outliers_and_wrong_heights_make_no_block),
        cmocka_unit_test(the_covariance_allows_for_drift_and_leaves_white_noise_alone),
        cmocka_unit_test(a_scale_that_drifts_along_a_path_to_and_fro_widens_its_sigma),
        cmocka_unit_test(allowing_for_drift_keeps_the_estimate_and_follows_the_times_not_the_rows),
        cmocka_unit_test(frames_warn_of_other_body_axes_or_another_heading_and_of_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
