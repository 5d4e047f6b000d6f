/* Reported covariances against real errors, and tests against their nominal levels. */
#include "tests/support/fit.h"

static const double SIGMA = 0.002;
static const double MIN_EXPECTED = 40; /* four sigmas are then under two thirds of it */

static double index_of(helmert_options options, scene_plan plan, int trials, bool weighted)
{
    hm_random random = {(uint64_t)options.method + 10 * plan.count};
    honesty sums = {0};
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_scene(&random, plan);
        /* The weights divide the covariances, so those grow to keep the real noise as it is. */
        for (size_t i = 0; weighted && i < plan.count; i++) {
            s.weight[i] = draw_uniform(&random, 0.2, 5);
            s.pairs.weight = s.weight;
            for (int k = 0; k < 6; k++) {
                s.source_covariance[k][i] *= s.weight[i];
                s.target_covariance[k][i] *= s.weight[i];
            }
        }
        honesty_add_transform(&sums, &fit(&s.pairs, options)->transform, &s.truth);
        free_scene(&s);
    }
    return honesty_index(&sums);
}

TEST(real_errors_match_the_covariance_of_every_method_and_model)
{
    for (int k = 0; k < 2 * MODELS * METHODS; k++) {
        int model = k / 2 % MODELS;
        int method = k / 2 / MODELS;
        if (method_suits(method, model)) {
            scene_plan plan = {8, 2 + k % 2, model, NULL, SIGMA, SIGMA, false};
            int trials = k % 2 && model <= HELMERT_MODEL_RIGID ? 600 : 2500;
            helmert_options options =
                OPTIONS(.model = model, .method = method, .noise = HELMERT_NOISE_GIVEN);
            assert_near(index_of(options, plan, trials, k % 3 == 0), 1, 0.05);
        }
    }
}

TEST(real_errors_match_the_covariance_when_the_noise_level_is_estimated)
{
    for (int method = 0; method < METHODS; method++) {
        scene_plan plan = {30, 3, HELMERT_MODEL_SIMILARITY, NULL, SIGMA, SIGMA, false};
        assert_near(index_of(OPTIONS(.method = method), plan, 1000, false), 1, 0.05);
    }
}

/* Counts are binomial, give or take the dependence within a fit: four sigmas are allowed. A test
 * that never fires, or fires twice too often, would pass unless enough are expected. */
static void check_rate(double count, double chances, double alpha)
{
    double expected = alpha * chances;
    assert_between(expected, MIN_EXPECTED, INFINITY);
    assert_near(count, expected, 4 * sqrt(expected));
}

/* What can happen once in a fit. */
typedef struct fit_counts {
    double checks_flagged, failed;
} fit_counts;

static fit_counts check_level_of_pairs(helmert_options options, size_t count, int dimension,
                                       int trials)
{
    hm_random random = {count};
    double flagged = 0;
    double checks_flagged = 0;
    double failed = 0;
    for (int trial = 0; trial < trials; trial++) {
        scene s =
            make_scene(&random, (scene_plan){count + 1, dimension, 0, NULL, SIGMA, SIGMA, false});
        s.weight[0] = 0;
        s.pairs.weight = s.weight;
        const helmert_result *result = fit(&s.pairs, options);
        double redundancy = 0;
        for (size_t i = 0; i <= count; i++) {
            assert_int_equal(result->outlier[i], result->pair_p_value[i] < options.alpha);
            *(i == 0 ? &checks_flagged : &flagged) += result->outlier[i];
            redundancy += result->pair_redundancy[i];
        }
        assert_near(redundancy, (double)result->redundancy, 1e-9);
        failed += warns(result, "poor_fit");
        free_scene(&s);
    }
    check_rate(flagged, (double)count * trials, options.alpha);
    return (fit_counts){checks_flagged, failed};
}

static void check_levels(helmert_options options, size_t count, int dimension, int trials)
{
    fit_counts counts = check_level_of_pairs(options, count, dimension, trials);
    check_rate(counts.checks_flagged, trials, options.alpha);
    check_rate(counts.failed, trials, options.alpha);
}

TEST(the_tests_flag_alpha_of_clean_pairs_and_of_clean_fits)
{
    for (int noise = 0; noise <= HELMERT_NOISE_GIVEN; noise++) {
        for (int method = 0; method < METHODS; method++) {
            check_levels(OPTIONS(.method = method, .noise = noise, .alpha = 0.05), 10, 3, 1000);
        }
        check_levels(OPTIONS(.noise = noise, .alpha = 0.01), 5, 3, 4000);
        check_levels(OPTIONS(.noise = noise, .alpha = 0.01), 10, 2, 4000);
        check_level_of_pairs(OPTIONS(.noise = noise), 10, 3, 5000);
        check_level_of_pairs(OPTIONS(.noise = noise), 400, 3, 300);
        check_levels(OPTIONS(.noise = noise, .alpha = 0.2), 400, 3, 300);
    }
    check_levels(OPTIONS(.noise = HELMERT_NOISE_SCALED), 6, 3, 40000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_errors_match_the_covariance_of_every_method_and_model),
        cmocka_unit_test(real_errors_match_the_covariance_when_the_noise_level_is_estimated),
        cmocka_unit_test(the_tests_flag_alpha_of_clean_pairs_and_of_clean_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
