/* Noise that is estimated, and the split-half check of noise that is stated. */
#include "solver/uncertainty/validate.h"
#include "tests/support/fit.h"

/* A common covariance L L', long in one oblique direction. */
static const double root[3][3] = {{0.001, 0, 0}, {0.003, 0.002, 0}, {-0.004, 0.001, 0.001}};

static scene with_common_noise(hm_random *random, size_t count)
{
    scene s = make_scene(random, (scene_plan){.count = count});
    for (size_t k = 0; k < 3 * count; k++) {
        double white = draw_normal(random);
        for (int i = 0; i < 3; i++) {
            s.target[i][k / 3] += root[i][k % 3] * white;
        }
    }
    return s;
}

TEST(the_common_covariance_is_recovered_among_outliers)
{
    enum {
        TRIALS = 400
    };
    hm_random random = {1};
    honesty sums = {0};
    double mean[3][3] = {{0}};
    for (int trial = 0; trial < TRIALS; trial++) {
        scene s = with_common_noise(&random, 100);
        add_outliers(&random, &s, 10, 0.1);
        const helmert_result *result =
            fit(&s.pairs, OPTIONS(.noise = HELMERT_NOISE_ESTIMATED, .robust = 1 + trial % 4));
        assert_in_range(result->outliers, 10, 13);
        assert_true(isnan(result->p_value));
        honesty_add_transform(&sums, &result->transform, &s.truth);
        for (int k = 0; k < 9; k++) {
            mean[k / 3][k % 3] += result->noise_covariance[k / 3][k % 3] / TRIALS;
        }
        free_scene(&s);
    }
    assert_near(honesty_index(&sums), 1, 0.05);
    for (int k = 0; k < 9; k++) {
        const double *a = root[k / 3];
        const double *b = root[k % 3];
        assert_relative(mean[k / 3][k % 3], a[0] * b[0] + a[1] * b[1] + a[2] * b[2], 0.03);
    }
}

TEST(the_outlier_test_keeps_its_level_under_a_covariance_from_few_pairs)
{
    hm_random random = {2};
    double flagged = 0;
    for (int trial = 0; trial < 500; trial++) {
        scene s = with_common_noise(&random, 20);
        flagged += (double)fit(&s.pairs, OPTIONS(.noise = HELMERT_NOISE_ESTIMATED, .alpha = 0.05))
                       ->outliers;
        free_scene(&s);
    }
    assert_near(flagged / (500 * 20), 0.05, 0.015);
}

TEST(the_covariance_allows_for_a_shape_from_few_pairs)
{
    for (size_t count = 15; count <= 60; count *= 2) {
        hm_random random = {count};
        honesty sums = {0};
        for (int trial = 0; trial < 1000; trial++) {
            scene s = with_common_noise(&random, count);
            honesty_add_transform(
                &sums, &fit(&s.pairs, OPTIONS(.noise = HELMERT_NOISE_ESTIMATED))->transform,
                &s.truth);
            free_scene(&s);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

TEST(too_few_pairs_for_a_shape_get_one_variance)
{
    hm_random random = {3};
    scene s = with_common_noise(&random, 6);
    const helmert_result *plain = fit(&s.pairs, OPTIONS(.seed = 0));
    const helmert_result *result = fit(&s.pairs, OPTIONS(.noise = HELMERT_NOISE_ESTIMATED));
    assert_true(warns(result, "isotropic_noise") && result->noise_covariance[0][1] == 0);
    assert_relative(result->noise_covariance[2][2], plain->variance_factor, 1e-9);
    free_scene(&s);
}

typedef struct halves {
    helmert_pairs pairs;
    helmert_options options;
} halves;

static helmert_result *fit_half(const void *context, const double *weights, helmert_error *error)
{
    halves job = *(const halves *)context;
    helmert_result *result = NULL;
    job.pairs.weight = weights;
    helmert_estimate(&job.pairs, &job.options, &result, error);
    return result;
}

static double mean_index(helmert_noise noise, size_t count, double weight)
{
    enum {
        SCENES = 40
    };
    hm_random random = {count};
    double squares = 0;
    for (int trial = 0; trial < SCENES; trial++) {
        scene s = make_scene(&random, (scene_plan){count, 3, 0, NULL, 0.002, 0.002, false});
        for (size_t i = 0; i < count; i++) {
            s.weight[i] = weight;
        }
        halves job = {s.pairs, OPTIONS(.noise = noise)};
        hm_splitting how = {.count = count,
                            .weights = s.weight,
                            .splits = 50,
                            .rescaled = noise != HELMERT_NOISE_GIVEN,
                            .fit = fit_half,
                            .context = &job};
        hm_validation validation;
        helmert_error error;
        assert_true(hm_validate(&how, &validation, &error));
        squares += validation.index * validation.index;
        double ratio = validation.empirical[4][4] / validation.predicted[4][4];
        assert_between(ratio / (validation.index * validation.index), 0.1, 5);
        free_scene(&s);
    }
    return sqrt(squares / SCENES);
}

TEST(the_validation_index_tells_by_how_much_sigmas_are_too_small)
{
    assert_near(mean_index(HELMERT_NOISE_GIVEN, 100, 1), 1, 0.05);
    assert_near(mean_index(HELMERT_NOISE_GIVEN, 100, 9), 3, 0.15);
    assert_near(mean_index(HELMERT_NOISE_SCALED, 100, 9), 1, 0.05);
    assert_near(mean_index(HELMERT_NOISE_SCALED, 10, 9), 1, 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_common_covariance_is_recovered_among_outliers),
        cmocka_unit_test(the_outlier_test_keeps_its_level_under_a_covariance_from_few_pairs),
        cmocka_unit_test(the_covariance_allows_for_a_shape_from_few_pairs),
        cmocka_unit_test(too_few_pairs_for_a_shape_get_one_variance),
        cmocka_unit_test(the_validation_index_tells_by_how_much_sigmas_are_too_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
