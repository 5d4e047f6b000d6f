/* Each vector path against the scalar one, and the hooks around the passes. */
#include "solver/similarity/points.h"
#include "tests/support/fit.h"

static const hm_kernel *scalar_kernel(void)
{
    size_t last = 0;
    while (hm_kernel_at(last + 1) != NULL) {
        last++;
    }
    assert_string_equal(hm_kernel_at(last)->name, "scalar");
    return hm_kernel_at(last);
}

static const helmert_result *fit_with(const hm_kernel *kernel, const scene *s,
                                      helmert_options options)
{
    helmert_error error;
    return keep_result(hm_estimate_with(kernel, &s->pairs, &options, &error), &error);
}

static void check_agreement(const helmert_result *found, const helmert_result *expected)
{
    assert_same_transform(&found->transform, &expected->transform, 1e-11);
    assert_between(covariance_gap(&found->transform, &expected->transform), 0, 1e-9);
    assert_relative(found->history_cost[0], expected->history_cost[0], 1e-11);
    assert_relative(found->rms, expected->rms, 1e-9);
    for (size_t i = 0; i < expected->pairs; i++) {
        assert_near(found->residual[1][i], expected->residual[1][i], 1e-11);
        assert_near(found->distance[i], expected->distance[i], 1e-8);
        assert_near(found->pair_redundancy[i], expected->pair_redundancy[i], 1e-9);
        assert_near(found->pair_p_value[i], expected->pair_p_value[i], 1e-8);
    }
}

TEST(each_vector_path_agrees_with_the_scalar_one_for_every_remainder)
{
    hm_random random = {1};
    for (int trial = 0; trial < 20 * METHODS * 3; trial++) {
        int sides = trial / 20 / METHODS;
        scene s = make_scene(&random, (scene_plan){.count = 6 + (size_t)trial % 20,
                                                   .dimension = trial % 7 ? 3 : 2,
                                                   .source_sigma = sides != 0 ? 0.01 : 0,
                                                   .target_sigma = sides != 1 ? 0.01 : 0});
        s.weight[trial % 5] = 0;
        s.weight[s.pairs.count - 1] = 2.5;
        s.pairs.weight = trial % 3 ? s.weight : NULL;
        helmert_options options = OPTIONS(.method = trial / 20 % METHODS, .tolerance = 1e-10);
        const helmert_result *expected = fit_with(scalar_kernel(), &s, options);
        for (size_t k = 0; hm_kernel_at(k) != scalar_kernel(); k++) {
            check_agreement(fit_with(hm_kernel_at(k), &s, options), expected);
        }
        free_scene(&s);
    }
}

TEST(each_path_finds_a_bad_value_in_any_lane)
{
    hm_random random = {2};
    scene s =
        make_scene(&random, (scene_plan){.count = 19, .source_sigma = 0.01, .target_sigma = 0.01});
    s.pairs.weight = s.weight;
    double *const columns[] = {s.source[2], s.target[0], s.weight, s.source_covariance[HELMERT_XZ],
                               s.target_covariance[HELMERT_YY]};
    const double faults[] = {NAN, INFINITY, -1, 1, -1e-9};
    for (size_t k = 0; hm_kernel_at(k) != NULL; k++) {
        for (size_t i = 0; i < 19 * COUNT(columns); i++) {
            double good = columns[i / 19][i % 19];
            helmert_error error;
            columns[i / 19][i % 19] = faults[i / 19];
            assert_null(hm_estimate_with(hm_kernel_at(k), &s.pairs, NULL, &error));
            assert_int_equal(error.index, i % 19);
            assert_int_equal(error.status,
                             i / 19 < 3 ? HELMERT_INVALID : HELMERT_INVALID_COVARIANCE);
            columns[i / 19][i % 19] = good;
        }
    }
    free_scene(&s);
}

TEST(outliers_are_counted_alike_with_and_without_the_residuals)
{
    hm_random random = {5};
    for (int trial = 0; trial < 12 * METHODS; trial++) {
        double sigma = trial % 3 ? 0.01 : 0;
        scene s = make_scene(&random, (scene_plan){(size_t)8 << trial % 7, 2 + trial % 2, 0, NULL,
                                                   sigma, 0.01, false});
        s.pairs.target_covariance[0] = s.pairs.target_covariance[1] = s.pairs.target_covariance[3] =
            NULL;
        s.pairs.target_covariance[2] = s.pairs.target_covariance[4] = s.pairs.target_covariance[5] =
            NULL;
        s.weight[1] = 0;
        s.weight[2] = 100;
        s.pairs.weight = s.weight;
        helmert_options options = OPTIONS(.method = trial / 12, .alpha = 0.05);
        const helmert_result *full = fit(&s.pairs, options);
        options.residuals = false;
        assert_int_equal(fit(&s.pairs, options)->outliers, full->outliers);
        free_scene(&s);
    }
}

TEST(a_large_fit_flags_exactly_the_pairs_whose_p_value_is_below_alpha)
{
    hm_random random = {4};
    for (int trial = 0; trial < 4; trial++) {
        scene s = make_scene(&random, (scene_plan){.count = 20000, .target_sigma = 0.01});
        helmert_options options =
            OPTIONS(.alpha = trial < 2 ? 0.01 : 0.5,
                    .noise = trial % 2 ? HELMERT_NOISE_GIVEN : HELMERT_NOISE_SCALED);
        const helmert_result *full = fit(&s.pairs, options);
        size_t below = 0;
        for (size_t i = 0; i < s.pairs.count; i++) {
            assert_int_equal(full->outlier[i], full->pair_p_value[i] < options.alpha);
            below += full->outlier[i];
        }
        assert_near((double)below / 20000, options.alpha, 4 * sqrt(options.alpha / 20000));
        options.residuals = false;
        assert_int_equal(fit(&s.pairs, options)->outliers, below);
        free_scene(&s);
    }
}

static void run_backwards(void *context, size_t count, helmert_task *task, void *argument)
{
    *(size_t *)context += count;
    while (count-- > 0) {
        task(argument, count);
    }
}

TEST(the_result_is_the_same_to_the_bit_however_the_chunks_are_run)
{
    hm_random random = {3};
    scene s = make_scene(&random,
                         (scene_plan){.count = 30001, .source_sigma = 0.01, .target_sigma = 0.01});
    size_t tasks = 0;
    const helmert_result *alone = fit(&s.pairs, OPTIONS(.seed = 0));
    const helmert_result *helped =
        fit(&s.pairs, OPTIONS(.context = &tasks, .parallel_for = run_backwards));
    assert_true(tasks > 0);
    assert_near(transform_gap(&helped->transform, &alone->transform), 0, 0);
    assert_near(covariance_gap(&helped->transform, &alone->transform), 0, 0);
    assert_memory_equal(helped->pair_p_value, alone->pair_p_value, 30001 * sizeof(double));
    free_scene(&s);
}

static bool stop_when_spent(void *context)
{
    return (*(int *)context)-- <= 0;
}

TEST(a_fit_can_be_stopped_at_any_poll)
{
    hm_random random = {4};
    scene s =
        make_scene(&random, (scene_plan){.count = 40, .source_sigma = 0.01, .target_sigma = 0.01});
    add_outliers(&random, &s, 8, 1);
    for (int robust = 0; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        int left = 1000000;
        helmert_options options = OPTIONS(.robust = robust, .method = HELMERT_METHOD_GAUSS_HELMERT,
                                          .threshold = robust == HELMERT_ROBUST_RANSAC ? 0.1 : 0,
                                          .context = &left, .should_stop = stop_when_spent);
        fit(&s.pairs, options);
        int polls = 1000000 - left;
        assert_true(polls > 0);
        for (int allowed = 0; allowed < polls; allowed++) {
            left = allowed;
            refusal(&s.pairs, options, HELMERT_STOPPED);
        }
    }
    free_scene(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_vector_path_agrees_with_the_scalar_one_for_every_remainder),
        cmocka_unit_test(each_path_finds_a_bad_value_in_any_lane),
        cmocka_unit_test(outliers_are_counted_alike_with_and_without_the_residuals),
        cmocka_unit_test(a_large_fit_flags_exactly_the_pairs_whose_p_value_is_below_alpha),
        cmocka_unit_test(the_result_is_the_same_to_the_bit_however_the_chunks_are_run),
        cmocka_unit_test(a_fit_can_be_stopped_at_any_poll),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
