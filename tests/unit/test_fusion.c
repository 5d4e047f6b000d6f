#include "solver/uncertainty/fuse.h"
#include "tests/support/fit.h"

enum {
    MOST = 12
};

static const helmert_result *fuse(const helmert_transform *transforms, size_t count,
                                  helmert_options options)
{
    helmert_error error;
    return keep_result(hm_fuse(transforms, count, &options, &error), &error);
}

TEST(equal_measurements_divide_the_covariance)
{
    hm_random random = {1};
    helmert_transform truth = draw_transform(&random, 3, HELMERT_MODEL_SIMILARITY);
    helmert_transform one = measure_transform(&random, &truth, HELMERT_MODEL_SIMILARITY, 0.01);
    const helmert_result *result =
        fuse((helmert_transform[]){one, one, one}, 3, OPTIONS(.noise = HELMERT_NOISE_GIVEN));
    for (int k = 0; k < 49; k++) {
        one.covariance[k / 7][k % 7] /= 3;
    }
    assert_same_transform(&result->transform, &one, 1e-14);
    assert_between(covariance_gap(&result->transform, &one), 0, 1e-10);
}

TEST(the_covariance_matches_real_errors_for_every_model_also_after_rejection)
{
    hm_random random = {2};
    for (int k = 0; k < 4 * MODELS; k++) {
        helmert_model model = k / 4;
        bool robust = k / 2 % 2;
        helmert_options options =
            OPTIONS(.noise = HELMERT_NOISE_GIVEN, .robust = robust ? 1 + k % 3 : 0,
                    .method = k % 3 ? 0 : HELMERT_METHOD_EKF);
        honesty sums = {0};
        while (sums.parameters < 3000) {
            helmert_transform truth = draw_transform(&random, 2 + k % 2, model);
            helmert_transform wrong = draw_transform(&random, 2 + k % 2, model);
            helmert_transform measured[MOST];
            for (int i = 0; i < MOST; i++) {
                measured[i] =
                    measure_transform(&random, robust && i < 3 ? &wrong : &truth, model, 1e-4);
            }
            honesty_add_transform(&sums, &fuse(measured, robust ? MOST : 3, options)->transform,
                                  &truth);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

static double cost_at(const helmert_transform *measured, const helmert_transform *candidate)
{
    honesty sums = {0};
    for (int i = 0; i < 3; i++) {
        honesty_add_transform(&sums, &measured[i], candidate);
    }
    return sums.squares / 2;
}

TEST(the_result_minimises_an_independent_cost_near_the_identity_and_a_half_turn)
{
    hm_random random = {3};
    for (int trial = 0; trial < 10; trial++) {
        helmert_transform truth = draw_transform(&random, 3, HELMERT_MODEL_TRANSLATION_SCALE);
        helmert_transform measured[3];
        rotation_from_vector((double[3]){0, 0, trial % 2 * M_PI}, truth.rotation);
        for (int i = 0; i < 3; i++) {
            measured[i] = measure_transform(&random, &truth, HELMERT_MODEL_SIMILARITY, 0.05);
        }
        const helmert_result *result = fuse(
            measured, 3, OPTIONS(.tolerance = 1e-9, .method = HELMERT_METHOD_LEVENBERG_MARQUARDT));
        assert_relative(result->cost, cost_at(measured, &result->transform), 1e-10);
        for (int p = 0; p < 7; p++) {
            double costs[2];
            for (int side = 0; side < 2; side++) {
                double step[7] = {0};
                step[p] = side ? 1e-5 : -1e-5;
                helmert_transform moved = with_error(&result->transform, step);
                costs[side] = cost_at(measured, &moved) - result->cost;
            }
            assert_relative(costs[0], costs[1], 1e-3);
        }
    }
}

TEST(measurements_that_cannot_be_fused_are_named)
{
    hm_random random = {4};
    helmert_transform truth = draw_transform(&random, 3, HELMERT_MODEL_RIGID);
    helmert_transform measured[3];
    helmert_error error;
    for (int i = 0; i < 3; i++) {
        measured[i] = measure_transform(&random, &truth, HELMERT_MODEL_RIGID, 0.01);
    }
    measured[2].scale = 1.001;
    assert_null(hm_fuse(measured, 3, NULL, &error));
    assert_int_equal(error.index, 2);
    assert_contains(error.message, "scale differs");
    measured[1] = truth;
    assert_null(hm_fuse(measured, 3, NULL, &error));
    assert_int_equal(error.index, 1);
}

TEST(unrelated_transforms_have_no_consensus)
{
    hm_random random = {5};
    for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        helmert_transform measured[MOST];
        for (int i = 0; i < MOST; i++) {
            measured[i] = draw_transform(&random, 3, HELMERT_MODEL_RIGID);
        }
        helmert_options options = OPTIONS(.robust = robust);
        helmert_error error;
        assert_null(hm_fuse(measured, MOST, &options, &error));
        assert_int_equal(error.status, HELMERT_NO_CONSENSUS);
        assert_true(warns(fuse(measured, MOST, OPTIONS(.seed = 0)), "poor_fit"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_measurements_divide_the_covariance),
        cmocka_unit_test(the_covariance_matches_real_errors_for_every_model_also_after_rejection),
        cmocka_unit_test(
            the_result_minimises_an_independent_cost_near_the_identity_and_a_half_turn),
        cmocka_unit_test(measurements_that_cannot_be_fused_are_named),
        cmocka_unit_test(unrelated_transforms_have_no_consensus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
