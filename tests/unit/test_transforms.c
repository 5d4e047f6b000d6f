/* Propagated covariances against finite differences and against real errors. */
#include "solver/uncertainty/transform.h"
#include "tests/support/fit.h"

enum {
    P = HELMERT_PARAMETERS,
    TRIALS = 24
};
static const double STEP = 1e-5;

/* A function of two transforms, whose result's covariance is under test. */
typedef void operation(const helmert_transform inputs[2], helmert_transform *result);

static void invert(const helmert_transform inputs[2], helmert_transform *result)
{
    helmert_invert(&inputs[0], result);
}

static void compose(const helmert_transform inputs[2], helmert_transform *result)
{
    helmert_compose(&inputs[0], &inputs[1], result);
}

static void move_pivot(const helmert_transform inputs[2], helmert_transform *result)
{
    *result = inputs[0];
    hm_move_pivot(result, inputs[1].pivot);
}

static void difference(const helmert_transform inputs[2], helmert_transform *result)
{
    hm_comparison comparison;
    hm_compare(&inputs[0], &inputs[1], &comparison);
    *result = comparison.difference;
}

/* Shows a point as a translation, so that one check serves for all. */
static void apply(const helmert_transform inputs[2], helmert_transform *result)
{
    static const int packed[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    helmert_transform point = inputs[1];
    double position[3];
    double covariance[6];
    helmert_apply(&point, point.pivot, NULL, position, covariance);
    helmert_identity(3, result);
    helmert_apply(&inputs[0], position, covariance, result->translation, covariance);
    for (int k = 0; k < 9; k++) {
        result->covariance[k / 3][k % 3] = covariance[packed[k / 3][k % 3]];
    }
}

static operation *const operations[] = {invert, compose, move_pivot, difference, apply};

/* By turns: near the identity, near a half turn, and anywhere. */
static helmert_transform draw_input(hm_random *random, int trial, double sigma)
{
    helmert_transform truth = draw_transform(random, 3, HELMERT_MODEL_SIMILARITY);
    double axis[3];
    double angle = trial % 3 == 0 ? 1e-9 : M_PI - 1e-7;
    draw_direction(random, 3, axis);
    if (trial % 3 < 2) {
        rotation_from_vector((double[3]){angle * axis[0], angle * axis[1], angle * axis[2]},
                             truth.rotation);
    }
    return measure_transform(random, &truth, HELMERT_MODEL_SIMILARITY, sigma);
}

static void add_propagated(const double jacobian[P][P], const double covariance[P][P],
                           double sum[P][P])
{
    for (int k = 0; k < P * P * P * P; k++) {
        int i = k % P, j = k / P % P, p = k / P / P % P, q = k / P / P / P;
        sum[i][j] += jacobian[i][p] * covariance[p][q] * jacobian[j][q];
    }
}

static void differentiate(operation *operate, const helmert_transform inputs[2], int which,
                          const helmert_transform *result, double jacobian[P][P])
{
    for (int k = 0; k < 2 * P; k++) {
        double sign = k % 2 ? 1 : -1;
        double step[P] = {0};
        double error[P];
        helmert_transform moved[2] = {inputs[0], inputs[1]};
        helmert_transform changed;
        step[k / 2] = sign * STEP;
        moved[which] = with_error(&inputs[which], step);
        operate(moved, &changed);
        true_error(result, &changed, error);
        for (int i = 0; i < P; i++) {
            jacobian[i][k / 2] += sign * error[i] / (2 * STEP);
        }
    }
}

TEST(every_propagation_matches_finite_differences)
{
    hm_random random = {1};
    for (size_t trial = 0; trial < TRIALS * COUNT(operations); trial++) {
        helmert_transform inputs[2] = {draw_input(&random, (int)trial, 1e-10),
                                       draw_input(&random, (int)trial / 3, 1e-10)};
        helmert_transform result;
        helmert_transform expected = {0};
        operations[trial / TRIALS](inputs, &result);
        for (int which = 0; which < 2; which++) {
            double jacobian[P][P] = {{0}};
            differentiate(operations[trial / TRIALS], inputs, which, &result, jacobian);
            add_propagated(jacobian, inputs[which].covariance, expected.covariance);
        }
        assert_between(covariance_gap(&result, &expected), 0, 1e-7);
    }
}

TEST(propagated_covariances_match_real_errors)
{
    hm_random random = {2};
    for (size_t k = 0; k < COUNT(operations); k++) {
        honesty sums = {0};
        for (int trial = 0; trial < 2000; trial++) {
            helmert_transform truths[2] = {draw_input(&random, trial, 0),
                                           draw_input(&random, trial / 3, 0)};
            helmert_transform inputs[2];
            helmert_transform results[2];
            for (int i = 0; i < 2; i++) {
                inputs[i] = measure_transform(&random, &truths[i], HELMERT_MODEL_SIMILARITY, 1e-3);
                hm_move_pivot(&truths[i], inputs[i].pivot);
            }
            operations[k](inputs, &results[0]);
            operations[k](truths, &results[1]);
            honesty_add_transform(&sums, &results[0], &results[1]);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

TEST(composition_and_inversion_move_points_as_they_should)
{
    hm_random random = {3};
    for (int trial = 0; trial < TRIALS; trial++) {
        helmert_transform inputs[2] = {draw_input(&random, trial, 0.1),
                                       draw_input(&random, trial / 3, 0.1)};
        helmert_transform result;
        double point[3] = {1, -2, 3};
        double there[3];
        map_exactly(&inputs[0], point, there);
        map_exactly(&inputs[1], there, there);
        compose(inputs, &result);
        helmert_invert(&result, &result);
        helmert_apply(&result, there, NULL, there, NULL);
        for (int i = 0; i < 3; i++) {
            assert_near(there[i], point[i], 1e-13);
        }
    }
}

TEST(two_measurements_of_one_transform_are_compatible_as_often_as_they_should_be)
{
    hm_random random = {4};
    for (int k = 0; k < 2 * MODELS; k++) {
        static const int parameters[2][MODELS] = {{4, 3, 1, 2, 3}, {7, 6, 3, 3, 4}};
        honesty sums = {0};
        for (int trial = 0; trial < 3000; trial++) {
            helmert_transform truth = draw_transform(&random, 2 + k % 2, k / 2);
            helmert_transform a = measure_transform(&random, &truth, k / 2, 1e-3);
            helmert_transform b = measure_transform(&random, &truth, k / 2, 1e-3);
            hm_comparison comparison;
            hm_compare(&a, &b, &comparison);
            assert_int_equal(comparison.degrees_of_freedom, parameters[k % 2][k / 2]);
            sums.squares += comparison.chi_square;
            sums.parameters += comparison.degrees_of_freedom;
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

static void differentiate_parameters(const helmert_transform *transform,
                                     helmert_convention convention, double jacobian[P][P])
{
    for (int k = 0; k < 2 * P; k++) {
        double step[P] = {0};
        helmert_parameters at[2];
        step[k / 2] = k % 2 ? STEP : -STEP;
        helmert_transform moved = with_error(transform, step);
        helmert_to_parameters(transform, convention, &at[0]);
        helmert_to_parameters(&moved, convention, &at[1]);
        for (int i = 0; i < P; i++) { /* angles wrap at a full turn of arcseconds */
            jacobian[i][k / 2] +=
                remainder(at[1].value[i] - at[0].value[i], 1296000) / (2 * step[k / 2]);
        }
    }
}

TEST(geodetic_parameters_match_finite_differences_and_lead_back)
{
    hm_random random = {5};
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        helmert_transform transform = draw_input(&random, trial, 1e-10);
        helmert_transform found = {0};
        helmert_transform expected = {0};
        helmert_parameters parameters;
        double jacobian[P][P] = {{0}};
        helmert_to_parameters(&transform, trial % 2, &parameters);
        differentiate_parameters(&transform, trial % 2, jacobian);
        add_propagated(jacobian, transform.covariance, expected.covariance);
        for (int k = 0; k < P * P; k++) {
            found.covariance[k / P][k % P] = parameters.covariance[k / P][k % P];
        }
        assert_between(covariance_gap(&found, &expected), 0, 1e-6);

        helmert_from_parameters(&parameters, trial % 2, &found);
        hm_move_pivot(&found, transform.pivot);
        assert_same_transform(&found, &transform, 1e-14);
        assert_between(covariance_gap(&found, &transform), 0, 1e-10);
    }
}

TEST(a_quarter_turn_about_y_keeps_its_rotation)
{
    for (int k = 0; k < 16; k++) {
        double short_by = k / 4 ? pow(1e-4, floor(k / 4.0)) : 0;
        helmert_parameters given = {
            .value = {1, 2, 3, 1e5, (k % 2 ? 1 : -1) * (324000 - short_by), -4e5, 5}};
        helmert_transform transform;
        helmert_transform again;
        helmert_from_parameters(&given, k / 2 % 2, &transform);
        helmert_to_parameters(&transform, k / 2 % 2, &given);
        helmert_from_parameters(&given, k / 2 % 2, &again);
        assert_same_transform(&again, &transform, 1e-12);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_propagation_matches_finite_differences),
        cmocka_unit_test(propagated_covariances_match_real_errors),
        cmocka_unit_test(composition_and_inversion_move_points_as_they_should),
        cmocka_unit_test(
            two_measurements_of_one_transform_are_compatible_as_often_as_they_should_be),
        cmocka_unit_test(geodetic_parameters_match_finite_differences_and_lead_back),
        cmocka_unit_test(a_quarter_turn_about_y_keeps_its_rotation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
