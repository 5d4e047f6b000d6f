/* Seeded properties of the estimate, over every method, model and dimension. */
#include <string.h>

#include "tests/support/fit.h"

static const double SIGMA = 0.01;

typedef struct variant {
    int dimension;
    helmert_model model;
    helmert_method method;
} variant;

static bool variant_at(int index, variant *v)
{
    *v = (variant){2 + index % 2, index / 2 % MODELS, index / 2 / MODELS % METHODS};
    return method_suits(v->method, v->model);
}

enum {
    VARIANTS = 2 * MODELS * METHODS
};

static scene noisy_scene(hm_random *random, variant v, size_t count)
{
    return make_scene(random, (scene_plan){count, v.dimension, v.model, NULL, SIGMA, SIGMA, false});
}

TEST(noise_free_data_give_the_exact_transform_at_any_rotation_and_scale)
{
    hm_random random = {1};
    variant v;
    for (int trial = 0; trial < 12 * VARIANTS; trial++) {
        if (!variant_at(trial, &v)) {
            continue;
        }
        helmert_transform truth = draw_transform(&random, v.dimension, v.model);
        truth.scale = truth.scale == 1 ? 1 : pow(10, draw_uniform(&random, -6, 6));
        for (int i = 0; i < 3; i++) {
            truth.translation[i] *= truth.scale;
        }
        double sigma = trial % 3 ? SIGMA : 0;
        scene s = make_scene(&random, (scene_plan){4 + (size_t)trial % 13, v.dimension, v.model,
                                                   &truth, sigma, sigma * truth.scale, true});
        const helmert_result *result = fit(&s.pairs, OPTIONS(.model = v.model, .method = v.method));
        assert_same_transform(&result->transform, &truth, 1e-12);
        assert_true(result->converged);
        assert_int_equal(result->outliers, 0);
        assert_false(warns(result, "poor_fit") || warns(result, "mirrored") ||
                     warns(result, "restarted"));
        free_scene(&s);
    }
}

TEST(swapping_the_sides_gives_the_inverse)
{
    hm_random random = {2};
    variant v;
    for (int trial = 0; trial < 3 * VARIANTS; trial++) {
        /* Umeyama's scale is one-sided by design, and the filter depends on its path. */
        if (!variant_at(trial, &v) || v.method == HELMERT_METHOD_UMEYAMA ||
            v.method == HELMERT_METHOD_EKF) {
            continue;
        }
        scene s = noisy_scene(&random, v, 9);
        helmert_pairs swapped = s.pairs;
        memcpy(swapped.source, s.pairs.target, sizeof swapped.source);
        memcpy(swapped.target, s.pairs.source, sizeof swapped.target);
        memcpy(swapped.source_covariance, s.pairs.target_covariance,
               sizeof swapped.source_covariance);
        memcpy(swapped.target_covariance, s.pairs.source_covariance,
               sizeof swapped.target_covariance);
        helmert_options options = OPTIONS(.model = v.model, .method = v.method, .tolerance = 1e-10);
        const helmert_result *forward = fit(&s.pairs, options);
        const helmert_result *backward = fit(&swapped, options);
        helmert_transform inverse;
        helmert_invert(&backward->transform, &inverse);
        assert_same_transform(&inverse, &forward->transform, 1e-11);
        assert_relative(backward->cost, forward->cost, 1e-11);
        if ((int)v.method < OPTIMAL_METHODS) {
            assert_near(backward->pair_p_value[0], forward->pair_p_value[0], 1e-8);
        }
        free_scene(&s);
    }
}

/* Coordinates on a grid of 2^-24, so that moving them by 2^22 loses nothing. */
static void snap(scene *s)
{
    for (size_t k = 0; k < 3 * s->pairs.count; k++) {
        s->source[k % 3][k / 3] = round(s->source[k % 3][k / 3] * 0x1p24) * 0x1p-24;
        s->target[k % 3][k / 3] = round(s->target[k % 3][k / 3] * 0x1p24) * 0x1p-24;
    }
}

static void move_and_scale(scene *s, double shift, double unit)
{
    for (size_t i = 0; i < s->pairs.count; i++) {
        for (int k = 0; k < s->pairs.dimension; k++) {
            s->source[k][i] = (s->source[k][i] + shift * (k + 1)) * unit;
            s->target[k][i] = (s->target[k][i] - shift) * unit;
        }
        for (int k = 0; k < 6; k++) {
            s->source_covariance[k][i] *= unit * unit;
            s->target_covariance[k][i] *= unit * unit;
        }
    }
}

static void check_same_fit(const helmert_result *moved, const helmert_result *plain, double unit)
{
    assert_relative(moved->transform.scale, plain->transform.scale, 1e-11);
    assert_relative(moved->cost, plain->cost, 1e-9);
    assert_int_equal(moved->warning_count, plain->warning_count);
    for (int k = 0; k < 9; k++) {
        assert_near(moved->transform.rotation[k / 3][k % 3],
                    plain->transform.rotation[k / 3][k % 3], 1e-11);
    }
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        double factor = p < HELMERT_DR ? unit * unit : 1;
        assert_relative(moved->transform.covariance[p][p],
                        plain->transform.covariance[p][p] * factor, 1e-7);
    }
    for (size_t i = 0; i < plain->pairs; i++) {
        assert_near(moved->residual[0][i] / unit, plain->residual[0][i], 1e-10);
        assert_near(moved->pair_p_value[i], plain->pair_p_value[i], 1e-7);
    }
}

TEST(changing_the_origin_or_the_unit_changes_nothing_else)
{
    static const double units[] = {1, 1e3, 1e-9, 1e8};
    hm_random random = {3};
    variant v;
    for (int trial = 0; trial < 4 * VARIANTS; trial++) {
        if (!variant_at(trial, &v)) {
            continue;
        }
        scene s = noisy_scene(&random, v, 8);
        snap(&s);
        helmert_options options = OPTIONS(.model = v.model, .method = v.method, .tolerance = 1e-10);
        const helmert_result *plain = fit(&s.pairs, options);
        double unit = units[trial / VARIANTS];
        move_and_scale(&s, unit == 1 && v.model != HELMERT_MODEL_ROTATION ? 0x1p22 : 0, unit);
        check_same_fit(fit(&s.pairs, options), plain, unit);
        free_scene(&s);
    }
}

TEST(the_iterative_methods_reach_one_answer_from_the_identity)
{
    hm_random random = {4};
    variant v;
    for (int trial = 0; trial < 20 * VARIANTS; trial++) {
        if (!variant_at(trial, &v) || (int)v.method >= OPTIMAL_METHODS) {
            continue;
        }
        scene s = noisy_scene(&random, v, 5 + (size_t)trial % 7);
        helmert_transform identity;
        helmert_identity(v.dimension, &identity);
        const helmert_result *best = fit(&s.pairs, OPTIONS(.model = v.model));
        const helmert_result *result =
            fit(&s.pairs, OPTIONS(.model = v.model, .method = v.method, .initial = &identity, ));
        assert_true(result->converged);
        assert_same_transform(&result->transform, &best->transform, 1e-7);
        assert_between(covariance_gap(&result->transform, &best->transform), 0, 1e-6);
        free_scene(&s);
    }
}

TEST(running_out_of_iterations_is_not_convergence)
{
    hm_random random = {5};
    scene s = noisy_scene(&random, (variant){3, HELMERT_MODEL_SIMILARITY, 0}, 10);
    helmert_transform start = with_error(&s.truth, (double[7]){1, 0, 0, 0.5, 0.5, 0, 0.3});
    for (int method = 0; method <= HELMERT_METHOD_OPTIMAL_ROTATION; method++) {
        int needed = fit(&s.pairs, OPTIONS(.method = method, .initial = &start))->iterations;
        for (int limit = 1; limit <= needed; limit++) {
            const helmert_result *result = fit(
                &s.pairs, OPTIONS(.method = method, .initial = &start, .max_iterations = limit));
            assert_int_equal(result->iterations, limit);
            assert_int_equal(result->converged, limit == needed);
            assert_int_equal(warns(result, "not_converged"), limit < needed);
            assert_int_equal(result->reason == HELMERT_REASON_MAX_ITERATIONS, limit < needed);
        }
    }
    free_scene(&s);
}

TEST(the_filter_lands_within_a_tenth_of_a_sigma_of_the_batch_answer)
{
    hm_random random = {6};
    for (int trial = 0; trial < 200; trial++) {
        variant v = {2 + trial % 2, trial / 2 % MODELS, 0};
        scene s = noisy_scene(&random, v, 6 + (size_t)trial);
        const helmert_result *batch = fit(&s.pairs, OPTIONS(.model = v.model));
        const helmert_result *filter =
            fit(&s.pairs, OPTIONS(.model = v.model, .method = HELMERT_METHOD_EKF));
        honesty gap = {0};
        honesty_add_transform(&gap, &batch->transform, &filter->transform);
        assert_between(sqrt(gap.squares), 0, 0.1);
        assert_true(filter->converged);
        free_scene(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_free_data_give_the_exact_transform_at_any_rotation_and_scale),
        cmocka_unit_test(swapping_the_sides_gives_the_inverse),
        cmocka_unit_test(changing_the_origin_or_the_unit_changes_nothing_else),
        cmocka_unit_test(the_iterative_methods_reach_one_answer_from_the_identity),
        cmocka_unit_test(running_out_of_iterations_is_not_convergence),
        cmocka_unit_test(the_filter_lands_within_a_tenth_of_a_sigma_of_the_batch_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
