/* Kinds of input that have broken other tools. */
#include <string.h>

#include "tests/support/fit.h"

static void remap(scene *s)
{
    for (size_t i = 0; i < s->pairs.count; i++) {
        double image[3];
        map_exactly(&s->truth, (double[3]){s->source[0][i], s->source[1][i], s->source[2][i]},
                    image);
        for (int k = 0; k < 3; k++) {
            s->target[k][i] = image[k];
        }
    }
}

static double determinant(const double m[3][3])
{
    return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) -
           m[0][1] * (m[1][0] * m[2][2] - m[1][2] * m[2][0]) +
           m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]);
}

TEST(coplanar_points_and_exactly_three_give_a_proper_rotation)
{
    hm_random random = {1};
    for (int trial = 0; trial < 40 * METHODS; trial++) {
        scene s = make_scene(&random, (scene_plan){.count = trial % 5 ? 7 : 3});
        for (size_t i = 0; i < s.pairs.count; i++) {
            s.source[2][i] *= trial % 3 ? 1e-7 : 0;
        }
        remap(&s);
        for (size_t k = 0; k < 3 * s.pairs.count; k++) {
            s.target[k % 3][k / 3] += 1e-6 * draw_normal(&random);
        }
        const helmert_result *result = fit(&s.pairs, OPTIONS(.method = trial / 40));
        assert_near(determinant(result->transform.rotation), 1, 1e-14);
        assert_same_transform(&result->transform, &s.truth, 1e-3);
        assert_true(!warns(result, "mirrored") || s.truth.rotation[2][2] < -0.5);
        free_scene(&s);
    }
}

TEST(collinear_or_coincident_points_are_explained_at_any_magnitude)
{
    hm_random random = {2};
    for (int trial = 0; trial < 480; trial++) {
        bool on_target = trial % 2;
        bool coincident = trial / 2 % 2;
        double size = pow(10, trial / 4 % 24 - 12);
        double away = floor(trial / 96.0) * 1e6 * size * draw_uniform(&random, 0, 1);
        double direction[3];
        scene s = make_scene(&random, (scene_plan){.count = 3 + (size_t)trial % 11});
        draw_direction(&random, 3, direction);
        for (size_t i = 0; i < s.pairs.count; i++) {
            double along = coincident ? 0.7 : draw_uniform(&random, -1, 1);
            for (int k = 0; k < 3; k++) {
                (on_target ? s.target : s.source)[k][i] =
                    away * (k + 1) + size * along * direction[k];
            }
        }
        helmert_options options = OPTIONS(.method = trial % METHODS, .robust = trial % 5);
        helmert_error error = refusal(&s.pairs, options, HELMERT_DEGENERATE);
        assert_string_equal(error.field, on_target ? "target" : "source");
        assert_contains(error.message, coincident ? "coincident" : "collinear");
        free_scene(&s);
    }
}

TEST(a_line_is_enough_where_no_rotation_about_it_is_asked_for)
{
    hm_random random = {3};
    for (int dimension = 2; dimension <= 3; dimension++) {
        helmert_model model =
            dimension == 2 ? HELMERT_MODEL_SIMILARITY : HELMERT_MODEL_TRANSLATION_SCALE;
        scene s =
            make_scene(&random, (scene_plan){.count = 5, .dimension = dimension, .model = model});
        for (size_t i = 0; i < 5; i++) {
            s.source[1][i] = s.source[2][i] = 0;
        }
        remap(&s);
        assert_same_transform(&fit(&s.pairs, OPTIONS(.model = model))->transform, &s.truth, 1e-13);
        free_scene(&s);
    }
}

TEST(a_nearly_straight_line_is_solved_in_full_and_doubted)
{
    hm_random random = {4};
    for (int method = 0; method < METHODS; method++) {
        scene s = make_scene(&random, (scene_plan){.count = 9});
        for (size_t i = 0; i < 9; i++) {
            s.source[1][i] = s.source[0][i] + 1e-5 * s.source[1][i];
            s.source[2][i] = s.source[0][i] + 1e-5 * s.source[2][i];
        }
        remap(&s);
        const helmert_result *result = fit(&s.pairs, OPTIONS(.method = method));
        assert_same_transform(&result->transform, &s.truth, 1e-9);
        assert_true(result->converged && warns(result, "weak_geometry"));
        free_scene(&s);
    }
}

TEST(a_half_turn_and_the_identity_are_exact_from_either_start)
{
    hm_random random = {5};
    for (int trial = 0; trial < 32 * METHODS; trial++) {
        int axis = trial % 4; /* 3 is no turn */
        int method = trial / 32;
        helmert_transform identity;
        helmert_identity(3, &identity);
        helmert_transform truth = identity;
        for (int i = 0; axis < 3 && i < 3; i++) {
            truth.rotation[i][i] = i == axis ? 1 : -1;
        }
        double sigma = trial & 4 ? 0.01 : 0;
        scene s = make_scene(&random, (scene_plan){8, 3, 0, &truth, sigma, sigma, true});
        for (size_t k = 0; k < 24; k++) { /* a box, whose symmetry makes the identity a saddle */
            s.source[k % 3][k / 3] = (double)(k % 3 + 1) * (k / 3 >> k % 3 & 1 ? 1 : -1);
        }
        remap(&s);
        bool from_identity = trial & 8 && method <= HELMERT_METHOD_OPTIMAL_ROTATION;
        const helmert_result *result =
            fit(&s.pairs, OPTIONS(.method = method, .model = trial >> 4 & 1,
                                  .initial = from_identity ? &identity : NULL));
        assert_true(result->converged);
        assert_same_transform(&result->transform, &truth, 1e-14);
        assert_between(result->transform.covariance[0][0], 0, 1e-26);
        free_scene(&s);
    }
}

TEST(a_small_object_at_map_coordinates_keeps_its_accuracy)
{
    hm_random random = {6};
    for (int method = 0; method < METHODS; method++) {
        scene s = make_scene(&random, (scene_plan){.count = 10});
        for (size_t k = 0; k < 30; k++) {
            s.source[k % 3][k / 3] = s.source[k % 3][k / 3] / 2 + 5e6;
        }
        remap(&s);
        const helmert_result *result = fit(&s.pairs, OPTIONS(.method = method));
        for (size_t i = 0; i < 10; i++) {
            double point[3] = {s.source[0][i], s.source[1][i], s.source[2][i]};
            helmert_apply(&result->transform, point, NULL, point, NULL);
            for (int k = 0; k < 3; k++) { /* two units in the last place of 1e7 */
                assert_near(point[k], s.target[k][i], 4e-9);
            }
        }
        assert_true(result->converged && result->outliers == 0);
        free_scene(&s);
    }
}

TEST(swapped_axes_are_called_mirrored)
{
    hm_random random = {7};
    for (int trial = 0; trial < 60; trial++) {
        int dimension = trial % 3 ? 3 : 2;
        helmert_transform truth = draw_transform(&random, 2, HELMERT_MODEL_SIMILARITY);
        scene s = make_scene(&random, (scene_plan){8, dimension, 0, &truth, 0, 1e-3, false});
        for (size_t i = 0; trial % 3 == 2 && i < 8; i++) {
            s.source[2][i] = s.target[2][i] = 0;
        }
        assert_false(warns(fit(&s.pairs, OPTIONS(.seed = 0)), "mirrored"));
        s.pairs.target[0] = s.target[1];
        s.pairs.target[1] = s.target[0];
        assert_true(warns(fit(&s.pairs, OPTIONS(.method = trial % METHODS)), "mirrored"));
        free_scene(&s);
    }
}

TEST(a_wider_span_of_weights_fails_only_where_it_hides_a_turn)
{
    hm_random random = {9};
    for (size_t heavy = 1; heavy <= 3; heavy++) {
        scene s = make_scene(&random, (scene_plan){.count = 9});
        for (size_t i = 0; i < 9; i++) {
            s.weight[i] = i < heavy ? 1e20 : 1;
        }
        s.pairs.weight = s.weight;
        if (heavy == 2) {
            refusal(&s.pairs, OPTIONS(.seed = 0), HELMERT_DEGENERATE);
        } else {
            assert_same_transform(&fit(&s.pairs, OPTIONS(.seed = 0))->transform, &s.truth, 1e-9);
        }
        free_scene(&s);
    }
}

TEST(weights_from_one_to_1e12_are_right)
{
    hm_random random = {8};
    for (int trial = 0; trial < 12 * METHODS; trial++) {
        /* The heavy pairs are exact, so in the limit they fix what they can. */
        size_t heavy = 1 + (size_t)trial % 3;
        scene s = make_scene(&random, (scene_plan){.count = 9});
        for (size_t i = 0; i < 9; i++) {
            s.weight[i] = i < heavy ? 1e7 : 1;
            s.target[i % 3][i] += i < heavy ? 0 : 1e-3 * draw_normal(&random);
        }
        s.pairs.weight = s.weight;
        const helmert_result *mild = fit(&s.pairs, OPTIONS(.method = trial / 12));
        for (size_t i = 0; i < heavy; i++) {
            s.weight[i] = 1e12;
        }
        const helmert_result *result = fit(&s.pairs, OPTIONS(.method = trial / 12));
        assert_true(result->converged);
        assert_same_transform(&result->transform, &mild->transform, 1e-6);
        assert_near(result->residual[0][0], 0, 1e-12);
        assert_relative(result->cost, mild->cost, 1e-3);
        free_scene(&s);
    }
}

TEST(a_weight_of_zero_is_the_same_as_leaving_the_pair_out)
{
    hm_random random = {9};
    for (int method = 0; method < METHODS; method++) {
        scene s = make_scene(&random,
                             (scene_plan){.count = 8, .source_sigma = 0.01, .target_sigma = 0.01});
        helmert_pairs fewer = s.pairs;
        fewer.count = 7;
        s.pairs.weight = s.weight;
        s.weight[7] = 0;
        s.target[0][7] += 1e9;
        const helmert_result *without = fit(&fewer, OPTIONS(.method = method));
        const helmert_result *with = fit(&s.pairs, OPTIONS(.method = method));
        assert_same_transform(&with->transform, &without->transform, 1e-14);
        assert_between(covariance_gap(&with->transform, &without->transform), 0, 1e-12);
        assert_relative(with->rms, without->rms, 1e-12);
        assert_near(with->residual[0][7], 1e9, 1);
        assert_true(with->pairs_used == 7 && with->outlier[7]);
        memset(s.weight, 0, 8 * sizeof(double));
        refusal(&s.pairs, OPTIONS(.method = method), HELMERT_TOO_FEW_POINTS);
        free_scene(&s);
    }
}

TEST(a_singular_covariance_is_fine_unless_the_pairs_sum_is_singular)
{
    hm_random random = {10};
    scene s = make_scene(&random, (scene_plan){8, 3, 0, NULL, 0.01, 0.01, true});
    const double needle[6] = {1e-4, 2e-4, 3e-4, 4e-4, 6e-4, 9e-4};
    for (int k = 0; k < 6; k++) {
        s.source_covariance[k][5] = needle[k];
    }
    assert_same_transform(&fit(&s.pairs, OPTIONS(.seed = 0))->transform, &s.truth, 1e-13);
    for (int k = 0; k < 6; k++) {
        s.target_covariance[k][5] = needle[k];
    }
    for (int method = 0; method < METHODS; method++) {
        helmert_error error =
            refusal(&s.pairs, OPTIONS(.method = method), HELMERT_INVALID_COVARIANCE);
        assert_int_equal(error.index, 5);
        assert_contains(error.message, "singular");
    }
    free_scene(&s);
}

TEST(an_exactly_determined_fit_says_that_nothing_checks_it)
{
    hm_random random = {11};
    scene s = make_scene(&random, (scene_plan){.count = 2, .dimension = 2, .target_sigma = 0.01});
    const helmert_result *result = fit(&s.pairs, OPTIONS(.seed = 0));
    assert_true(result->converged && warns(result, "no_redundancy"));
    assert_true(isnan(result->variance_factor) && isnan(result->p_value) &&
                isnan(result->pair_p_value[0]));
    assert_between(result->transform.covariance[0][0], 1e-6, 1e-2);
    s.pairs.count = 1;
    refusal(&s.pairs, OPTIONS(.seed = 0), HELMERT_TOO_FEW_POINTS);
    free_scene(&s);
}

TEST(calls_that_make_no_sense_say_so)
{
    hm_random random = {12};
    scene s = make_scene(&random, (scene_plan){.count = 6});
    helmert_transform flat;
    helmert_identity(2, &flat);
    const struct {
        helmert_options options;
        const char *field;
    } cases[] = {
        {OPTIONS(.model = HELMERT_MODEL_TRANSLATION, .method = HELMERT_METHOD_OPTIMAL_ROTATION),
         "method"},
        {OPTIONS(.method = HELMERT_METHOD_UMEYAMA, .initial = &s.truth), "initial"},
        {OPTIONS(.initial = &flat), "initial"},
        {OPTIONS(.initial = &(helmert_transform){.dimension = 3}), "initial"},
        {OPTIONS(.method = 99), "method"},
        {OPTIONS(.alpha = NAN), "alpha"},
        {OPTIONS(.tuning = 2), "tuning"},
        {OPTIONS(.threshold = 2), "threshold"},
        {{0}, "options"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_string_equal(refusal(&s.pairs, cases[i].options, HELMERT_INVALID).field,
                            cases[i].field);
    }
    s.pairs.target[2] = NULL;
    assert_string_equal(refusal(&s.pairs, OPTIONS(.seed = 0), HELMERT_INVALID).field, "target");
    refusal(NULL, OPTIONS(.seed = 0), HELMERT_INVALID);
    free_scene(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coplanar_points_and_exactly_three_give_a_proper_rotation),
        cmocka_unit_test(collinear_or_coincident_points_are_explained_at_any_magnitude),
        cmocka_unit_test(a_line_is_enough_where_no_rotation_about_it_is_asked_for),
        cmocka_unit_test(a_nearly_straight_line_is_solved_in_full_and_doubted),
        cmocka_unit_test(a_half_turn_and_the_identity_are_exact_from_either_start),
        cmocka_unit_test(a_small_object_at_map_coordinates_keeps_its_accuracy),
        cmocka_unit_test(swapped_axes_are_called_mirrored),
        cmocka_unit_test(a_wider_span_of_weights_fails_only_where_it_hides_a_turn),
        cmocka_unit_test(weights_from_one_to_1e12_are_right),
        cmocka_unit_test(a_weight_of_zero_is_the_same_as_leaving_the_pair_out),
        cmocka_unit_test(a_singular_covariance_is_fine_unless_the_pairs_sum_is_singular),
        cmocka_unit_test(an_exactly_determined_fit_says_that_nothing_checks_it),
        cmocka_unit_test(calls_that_make_no_sense_say_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
