#include <string.h>

#include "tests/support/fit.h"
#include "tests/support/poses.h"

static const helmert_method methods[] = {HELMERT_METHOD_MODIFIED_GAUSS_HELMERT,
                                         HELMERT_METHOD_LEVENBERG_MARQUARDT, HELMERT_METHOD_EKF};

static pose_plan plan_for(size_t count, helmert_model model, double sigma)
{
    return (pose_plan){count, model, {2, 2, 2}, sigma, sigma, false};
}

static const helmert_result *fit_frames(const hm_frames *frames, helmert_options options)
{
    helmert_error error;
    return keep_result(hm_estimate_frames(frames, &options, &error), &error);
}

static void drop_covariances(pose_scene *s)
{
    memset(s->frames.source.covariance, 0, sizeof s->frames.source.covariance);
    memset(s->frames.target.covariance, 0, sizeof s->frames.target.covariance);
}

TEST(noise_free_frames_give_the_exact_transform_from_the_fewest)
{
    hm_random random = {1};
    for (int trial = 0; trial < 120; trial++) {
        helmert_model model = trial % 2;
        pose_scene s =
            make_pose_scene(&random, plan_for((size_t)(trial / 6 % 4 + 2) - model, model, 0));
        drop_covariances(&s);
        const helmert_result *result =
            fit_frames(&s.frames, OPTIONS(.model = model, .method = methods[trial % 3]));
        assert_same_transform(&result->transform, &s.truth, 1e-13);
        assert_true(result->converged && result->outliers == 0);
        free_pose_scene(&s);
    }
}

/* With large residuals a wrong Jacobian would stop the iteration away from the minimum. */
TEST(the_result_is_where_finite_differences_of_the_cost_vanish)
{
    hm_random random = {2};
    for (int trial = 0; trial < 12; trial++) {
        helmert_model model = trial % 2;
        pose_scene s = make_pose_scene(&random, plan_for(6, model, 0.1));
        double half_turn[3] = {0, (M_PI - 1e-3) * (trial / 2 % 2), 0};
        const helmert_result *result =
            fit_frames(&s.frames, OPTIONS(.model = model, .tolerance = 1e-9));
        helmert_transform best = result->transform;
        double least = result->cost;
        for (int p = 0; p < 7 - (int)model; p++) {
            double costs[2];
            for (int side = 0; side < 2; side++) {
                double step[7] = {0};
                step[p] = side ? 1e-5 : -1e-5;
                helmert_transform moved = with_error(&best, step);
                costs[side] = fit_frames(&s.frames, OPTIONS(.model = model, .initial = &moved))
                                  ->history_cost[0];
            }
            assert_near(costs[1] - costs[0], 0, 1e-3 * (costs[1] + costs[0] - 2 * least));
        }
        helmert_transform far = with_error(&best, (double[7]){0, 0, 0, half_turn[0], half_turn[1]});
        assert_relative(fit_frames(&s.frames, OPTIONS(.model = model, .initial = &far))->cost,
                        least, 1e-10);
        free_pose_scene(&s);
    }
}

TEST(the_covariance_matches_real_errors_also_after_rejection)
{
    hm_random random = {3};
    for (int k = 0; k < 10; k++) {
        bool robust = k >= 6;
        helmert_options options =
            OPTIONS(.model = k % 2, .method = methods[k % 3], .robust = robust ? k - 5 : 0,
                    .noise = robust ? HELMERT_NOISE_SCALED : HELMERT_NOISE_GIVEN);
        honesty sums = {0};
        for (int trial = 0; trial < 1500; trial++) {
            pose_scene s =
                make_pose_scene(&random, plan_for(robust ? 20 : 4, options.model, 0.003));
            for (size_t i = 0; robust && i < 4; i++) {
                spoil_pose(&random, &s, i, (double)(i % 2));
            }
            const helmert_result *result = fit_frames(&s.frames, options);
            assert_true(!robust || (result->outlier[0] && result->outlier[3]));
            honesty_add_transform(&sums, &result->transform, &s.truth);
            free_pose_scene(&s);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

TEST(frames_beat_points_when_matches_are_few)
{
    hm_random random = {4};
    double squares[2] = {0};
    for (int trial = 0; trial < 300; trial++) {
        pose_scene s = make_pose_scene(
            &random, (pose_plan){3, HELMERT_MODEL_RIGID, {100, 100, 100}, 1, 0.02, true});
        helmert_pairs pairs = positions_of(&s);
        helmert_options options = OPTIONS(.model = HELMERT_MODEL_RIGID);
        squares[0] += pow(rotation_error(&fit(&pairs, options)->transform, &s.truth), 2);
        squares[1] += pow(rotation_error(&fit_frames(&s.frames, options)->transform, &s.truth), 2);
        free_pose_scene(&s);
    }
    assert_between(sqrt(squares[1] / squares[0]), 0, 0.5);
}

TEST(poses_that_fit_badly_never_get_a_negative_scale)
{
    hm_random random = {5};
    int refused = 0;
    for (int trial = 0; trial < 100; trial++) {
        pose_scene s = make_pose_scene(&random, plan_for(6, HELMERT_MODEL_SIMILARITY, 0.01));
        for (size_t i = 0; i < 6; i++) {
            spoil_pose(&random, &s, i, 5);
        }
        helmert_error error;
        helmert_result *result = hm_estimate_frames(&s.frames, NULL, &error);
        assert_true(result ? result->transform.scale > 0 && warns(result, "poor_fit")
                           : error.status == HELMERT_DEGENERATE);
        refused += result == NULL;
        helmert_result_free(result);
        free_pose_scene(&s);
    }
    assert_in_range(refused, 1, 99);
}

TEST(unrelated_frames_have_no_consensus)
{
    hm_random random = {6};
    for (int trial = 0; trial < 20; trial++) {
        pose_scene s = make_pose_scene(&random, plan_for(12, HELMERT_MODEL_RIGID, 0.01));
        for (size_t i = 0; i < 12; i++) {
            spoil_pose(&random, &s, i, 5);
        }
        helmert_options options = OPTIONS(.model = HELMERT_MODEL_RIGID, .robust = 1 + trial % 4);
        helmert_error error;
        assert_null(hm_estimate_frames(&s.frames, &options, &error));
        assert_int_equal(error.status, HELMERT_NO_CONSENSUS);
        free_pose_scene(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_free_frames_give_the_exact_transform_from_the_fewest),
        cmocka_unit_test(the_result_is_where_finite_differences_of_the_cost_vanish),
        cmocka_unit_test(the_covariance_matches_real_errors_also_after_rejection),
        cmocka_unit_test(frames_beat_points_when_matches_are_few),
        cmocka_unit_test(poses_that_fit_badly_never_get_a_negative_scale),
        cmocka_unit_test(unrelated_frames_have_no_consensus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
