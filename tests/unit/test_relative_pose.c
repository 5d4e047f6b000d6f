#include "tests/support/check.h"
#include "tests/support/views.h"

static const helmert_options DEFAULTS = HELMERT_OPTIONS_INIT;

/* A fit with the scene that it came from. */
typedef struct outcome {
    scene s;
    hm_camera_fit fit;
    helmert_result *result;
    helmert_error error;
} outcome;

static outcome attempt(scene s, const hm_camera *camera, hm_relative_method method,
                       helmert_options options)
{
    outcome o = {.s = s};
    hm_relative_pose((hm_camera[2]){*camera, *camera}, &s.pairs, method, &options, &o.fit,
                     &o.error);
    o.result = o.fit.result;
    return o;
}

static outcome solve(hm_random *random, view_plan plan, hm_relative_method method,
                     helmert_options options)
{
    outcome o = attempt(make_two_views(random, plan, NULL), plan.camera, method, options);
    if (o.result == NULL) {
        fail_msg("%s", o.error.message);
    }
    return o;
}

static void release(outcome *o)
{
    helmert_result_free(o->result);
    free_scene(&o->s);
}

static double motion_error(const helmert_transform *estimate, const helmert_transform *truth)
{
    return rotation_error(estimate, truth) + heading_error(estimate, truth);
}

static double nearest_error(const outcome *o)
{
    double nearest = motion_error(&o->result->transform, &o->s.truth);
    for (size_t k = 0; k < o->fit.alternative_count; k++) {
        nearest = smaller(nearest, motion_error(&o->fit.alternatives[k].transform, &o->s.truth));
    }
    return nearest;
}

TEST(both_methods_recover_noise_free_motions_with_a_unit_translation)
{
    hm_random random = {1};
    for (int trial = 0; trial < 200; trial++) {
        size_t count = (trial % 2 ? 12 : 6) + (size_t)trial / 2 % 10;
        view_plan plan = {count, &WARPED_CAMERA, .baseline = 1};
        outcome o = solve(&random, plan, (hm_relative_method)(trial % 2), DEFAULTS);
        const double *t = o.result->transform.translation;
        assert_near(motion_error(&o.result->transform, &o.s.truth), 0, 1e-9);
        assert_near(hypot(hypot(t[0], t[1]), t[2]), 1, 1e-15);
        assert_true(o.result->converged);
        release(&o);
    }
}

TEST(five_pairs_list_the_true_motion_among_their_solutions)
{
    hm_random random = {2};
    for (int trial = 0; trial < 50; trial++) {
        outcome o = solve(&random, (view_plan){5, &PLAIN_CAMERA, .baseline = 1}, 0, DEFAULTS);
        assert_near(nearest_error(&o), 0, 1e-8);
        assert_true(result_warns(o.result, "no_redundancy"));
        release(&o);
    }
}

TEST(a_plane_gives_the_true_motion_or_says_that_there_are_two)
{
    hm_random random = {3};
    int ambiguous = 0;
    for (int trial = 0; trial < 100; trial++) {
        view_plan plan = {40, &PLAIN_CAMERA, .planar = true, .sigma = trial % 2 * 0.1,
                          .baseline = 1};
        outcome o = solve(&random, plan, HM_RELATIVE_MAXIMUM_LIKELIHOOD, DEFAULTS);
        assert_near(nearest_error(&o), 0, trial % 2 ? 0.1 : 1e-9);
        assert_int_equal(result_warns(o.result, "ambiguous"), o.fit.alternative_count > 0);
        ambiguous += o.fit.alternative_count > 0;
        helmert_result_free(o.result);

        o = attempt(o.s, plan.camera, HM_RELATIVE_LINEAR, DEFAULTS);
        assert_null(o.result);
        assert_int_equal(o.error.status, HELMERT_DEGENERATE);
        release(&o);
    }
    /* The second motion stays possible while all points are nearer to one camera than the other. */
    assert_in_range(ambiguous, 40, 85);
}

static double index_of(view_plan plan, hm_relative_method method, helmert_options options)
{
#ifdef __SANITIZE_ADDRESS__
    skip(); /* slow there, and other tests run the same code */
#endif
    hm_random random = {4};
    honesty sums = {0};
    for (int trial = 0; trial < 400; trial++) {
        outcome o = solve(&random, plan, method, options);
        assert_int_equal(result_warns(o.result, "pure_rotation"), plan.baseline == 0);
        (plan.baseline > 0 ? honesty_add_motion
                           : honesty_add_transform)(&sums, &o.result->transform, &o.s.truth);
        release(&o);
    }
    return honesty_index(&sums);
}

TEST(each_methods_covariance_matches_its_real_errors)
{
    view_plan plan = {50, &WARPED_CAMERA, .sigma = 0.3, .stated = true, .baseline = 1};
    helmert_options given = DEFAULTS;
    given.noise = HELMERT_NOISE_GIVEN;
    assert_near(index_of(plan, HM_RELATIVE_MAXIMUM_LIKELIHOOD, given), 1, 0.05);
    assert_near(index_of(plan, HM_RELATIVE_LINEAR, given), 1, 0.05);
    plan = (view_plan){80, &PLAIN_CAMERA, .sigma = 0.5, .baseline = 1};
    assert_near(index_of(plan, HM_RELATIVE_MAXIMUM_LIKELIHOOD, DEFAULTS), 1, 0.05);
    plan = (view_plan){20, &WARPED_CAMERA, .sigma = 0.5};
    assert_near(index_of(plan, HM_RELATIVE_MAXIMUM_LIKELIHOOD, DEFAULTS), 1, 0.05);
}

TEST(every_robust_option_works_with_both_methods)
{
    hm_random random = {5};
    for (int trial = 0; trial < 32; trial++) {
        helmert_options options = DEFAULTS;
        options.robust = (helmert_robust)(1 + trial % 4);
        options.reweighting = (helmert_reweighting)(trial / 8 % 2);
        bool ransac = options.robust == HELMERT_ROBUST_RANSAC;
        options.threshold = ransac && trial >= 16 ? 1 : 0;
        view_plan plan = {100, &WARPED_CAMERA, .sigma = 0.3, .baseline = 1,
                          .outliers = ransac ? 55 : 30};
        outcome o = solve(&random, plan, (hm_relative_method)(trial / 4 % 2), options);
        assert_near(motion_error(&o.result->transform, &o.s.truth), 0, 0.05);
        assert_in_range(o.result->outliers, plan.outliers - 2, plan.outliers + 4);
        assert_int_equal(o.result->outliers + o.result->pairs_used, plan.count);
        release(&o);
    }
}

/* Its second pixel is that of the same ray at another depth, and then moved by `shift` in x and y.
 */
static void misplace(scene *s, size_t index, const double point[3], double stretch, double shift)
{
    double pixel[2];
    photograph(&PLAIN_CAMERA, &s->truth,
               (double[3]){stretch * point[0], stretch * point[1], stretch * point[2]}, pixel);
    s->target[0][index] = pixel[0] + shift;
    s->target[1][index] = pixel[1] + shift;
}

TEST(a_wrong_match_on_its_epipolar_line_is_rejected_by_cheirality_or_leverage)
{
    for (int trial = 0; trial < 2; trial++) {
        hm_random random = {6};
        double points[60][3];
        view_plan plan = {60, .sigma = 0.3, .baseline = 1, .outliers = 15};
        helmert_options options = DEFAULTS;
        options.robust = HELMERT_ROBUST_RANSAC;
        scene s = make_two_views(&random, plan, points);
        misplace(&s, 0, points[0], trial == 0 ? -2 : 0.3, 0.7);
        outcome o = attempt(s, &PLAIN_CAMERA, HM_RELATIVE_MAXIMUM_LIKELIHOOD, options);
        assert_true(o.result != NULL && o.result->outlier[0] && o.result->weight[0] == 0);
        release(&o);
    }
}

TEST(no_baseline_gives_the_rotation_and_a_zero_translation)
{
    hm_random random = {7};
    for (int trial = 0; trial < 48; trial++) {
        helmert_options options = DEFAULTS;
        options.robust = (helmert_robust)(trial / 4 % 3 * 2);
        view_plan plan = {40, &WARPED_CAMERA, .sigma = trial % 2 * 0.5,
                          .outliers = options.robust ? 10 : 0};
        outcome o = solve(&random, plan, (hm_relative_method)(trial / 2 % 2), options);
        const double *t = o.result->transform.translation;
        assert_true(result_warns(o.result, "pure_rotation"));
        assert_true(t[0] == 0 && t[1] == 0 && t[2] == 0);
        assert_near(rotation_error(&o.result->transform, &o.s.truth), 0, trial % 2 ? 3e-3 : 1e-13);
        release(&o);
    }
}

TEST(a_few_near_points_among_many_at_infinity_show_the_baseline)
{
    hm_random random = {8};
    for (int trial = 0; trial < 40; trial++) {
        double points[60][3];
        helmert_options options = DEFAULTS;
        options.robust = (helmert_robust)(trial % 5);
        options.threshold = trial % 10 == HELMERT_ROBUST_RANSAC;
        scene s = make_two_views(&random, (view_plan){60, .sigma = 0.3, .baseline = 1}, points);
        for (size_t i = 12; i < 60; i++) {
            double far[3] = {1e9 * points[i][0], 1e9 * points[i][1], 1e9 * points[i][2]};
            double pixel[2];
            photograph(&PLAIN_CAMERA, &s.truth, far, pixel);
            s.target[0][i] = pixel[0] + 0.3 * draw_normal(&random);
            s.target[1][i] = pixel[1] + 0.3 * draw_normal(&random);
        }
        outcome o = attempt(s, &PLAIN_CAMERA, HM_RELATIVE_MAXIMUM_LIKELIHOOD, options);
        assert_true(o.result != NULL && !result_warns(o.result, "pure_rotation"));
        assert_near(motion_error(&o.result->transform, &s.truth), 0, 0.02);
        release(&o);
    }
}

TEST(a_focal_length_of_11000_pixels_gives_the_right_direction)
{
    hm_random random = {9};
    for (int trial = 0; trial < 60; trial++) {
        view_plan plan = {60, &LONG_CAMERA, .sigma = trial % 2 * 0.1, .baseline = 0.3};
        outcome o = solve(&random, plan, HM_RELATIVE_MAXIMUM_LIKELIHOOD, DEFAULTS);
        assert_near(heading_error(&o.result->transform, &o.s.truth), 0, trial % 2 ? 0.1 : 1e-9);
        release(&o);
    }
}

TEST(a_plane_among_wrong_matches_is_never_silently_wrong)
{
    static const struct {
        size_t pairs, outliers;
        double threshold;
        int scenes;
    } sweeps[] = {{30, 9, 1.5, 100},
                  {30, 18, 1.5, 20},
                  {100, 50, 1.5, 40},
                  {60, 24, 0, 15},
                  {1000, 500, 1.5, 6}};
    for (size_t k = 0; k < COUNT(sweeps); k++) {
        view_plan plan = {sweeps[k].pairs,
                          &PLAIN_CAMERA,
                          true,
                          0.5,
                          .baseline = 1,
                          .outliers = sweeps[k].outliers};
        motion_tally tally = sweep_motions(plan, sweeps[k].threshold, sweeps[k].scenes);
        assert_int_equal(tally.silently_wrong + tally.refused + tally.truth_unlisted, 0);
    }
}

TEST(a_scene_with_depth_among_wrong_matches_is_not_ambiguous)
{
    view_plan plan = {40, &PLAIN_CAMERA, .sigma = 0.5, .baseline = 1, .outliers = 16};
    motion_tally tally = sweep_motions(plan, 1.5, 60);
    assert_int_equal(tally.ambiguous + tally.silently_wrong + tally.refused, 0);
}

/* Samples seldom hold one of so few, so the search alone often settles on the wrong motion. */
TEST(a_few_points_off_a_dominant_plane_decide_between_its_motions)
{
    hm_random random = {10};
    helmert_options options = DEFAULTS;
    options.robust = HELMERT_ROBUST_RANSAC;
    options.threshold = 1.5;
    for (int trial = 0; trial < 30; trial++) {
        double points[300][3];
        view_plan plan = {300, .planar = true, .sigma = 0.3, .baseline = 1, .outliers = 30};
        scene s = make_two_views(&random, plan, points);
        for (size_t i = 30; i < 40; i++) {
            misplace(&s, i, points[i], i % 2 ? 0.7 : 1.5, 0);
        }
        outcome o = attempt(s, &PLAIN_CAMERA, HM_RELATIVE_MAXIMUM_LIKELIHOOD, options);
        assert_true(o.result != NULL && !result_warns(o.result, "ambiguous"));
        assert_near(rotation_error(&o.result->transform, &s.truth), 0, 0.01);
        size_t used = 0;
        for (size_t i = 30; i < 40; i++) {
            used += !o.result->outlier[i];
        }
        assert_in_range(used, 2, 10);
        release(&o);
    }
}

TEST(initial_chooses_between_a_planes_motions_among_wrong_matches)
{
    hm_random random = {11};
    helmert_options options = DEFAULTS;
    options.robust = HELMERT_ROBUST_RANSAC;
    options.threshold = 1.5;
    for (int trial = 0; trial < 20; trial++) {
        view_plan plan = {200, .planar = true, .sigma = 0.5, .baseline = 1, .outliers = 80};
        scene s = make_two_views(&random, plan, NULL);
        options.initial = &s.truth;
        outcome o = attempt(s, &PLAIN_CAMERA, HM_RELATIVE_MAXIMUM_LIKELIHOOD, options);
        assert_true(o.result != NULL && !result_warns(o.result, "restarted"));
        assert_near(rotation_error(&o.result->transform, &s.truth), 0, 0.03);
        release(&o);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_methods_recover_noise_free_motions_with_a_unit_translation),
        cmocka_unit_test(five_pairs_list_the_true_motion_among_their_solutions),
        cmocka_unit_test(a_plane_gives_the_true_motion_or_says_that_there_are_two),
        cmocka_unit_test(each_methods_covariance_matches_its_real_errors),
        cmocka_unit_test(every_robust_option_works_with_both_methods),
        cmocka_unit_test(a_wrong_match_on_its_epipolar_line_is_rejected_by_cheirality_or_leverage),
        cmocka_unit_test(no_baseline_gives_the_rotation_and_a_zero_translation),
        cmocka_unit_test(a_few_near_points_among_many_at_infinity_show_the_baseline),
        cmocka_unit_test(a_focal_length_of_11000_pixels_gives_the_right_direction),
        cmocka_unit_test(a_plane_among_wrong_matches_is_never_silently_wrong),
        cmocka_unit_test(a_scene_with_depth_among_wrong_matches_is_not_ambiguous),
        cmocka_unit_test(a_few_points_off_a_dominant_plane_decide_between_its_motions),
        cmocka_unit_test(initial_chooses_between_a_planes_motions_among_wrong_matches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
