/* Data as surveyors have them: rounded, held fixed, observed twice, or with no heights. */
#include "tests/support/fit.h"

/* Marks on a site of 200 m by 200 m by 10 m, which has not moved; the targets' sigma is stated. */
static scene make_site(hm_random *random, size_t count, int dimension, double noise, double stated)
{
    scene s = make_scene(
        random, (scene_plan){.count = count, .dimension = dimension, .target_sigma = stated});
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < dimension; k++) {
            s.source[k][i] = 1e5 * (2 - k) + s.source[k][i] * (k < 2 ? 100 : 5);
            s.target[k][i] = s.source[k][i] + noise * draw_normal(random);
        }
        for (int k = 0; k < 6; k++) {
            bool diagonal = k == HELMERT_XX || k == HELMERT_YY || k == HELMERT_ZZ;
            s.target_covariance[k][i] = diagonal ? stated * stated : 0;
        }
    }
    return s;
}

static void round_to_millimetres(scene *s)
{
    for (size_t k = 0; k < 3 * s->pairs.count; k++) {
        s->source[k % 3][k / 3] = round(s->source[k % 3][k / 3] * 1e3) / 1e3;
        s->target[k % 3][k / 3] = round(s->target[k % 3][k / 3] * 1e3) / 1e3;
    }
}

TEST(a_last_digit_is_no_outlier_and_a_centimetre_is)
{
    hm_random random = {1};
    size_t wronged = 0;
    for (int trial = 0; trial < 200; trial++) {
        scene s = make_site(&random, 15, 2 + trial % 2, 1e-4, trial % 3 ? 0 : 1e-3);
        s.target[0][0] += 0.01;
        round_to_millimetres(&s);
        const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = 1 + trial / 2 % 4));
        assert_true(result->outlier[0]);
        wronged += result->outliers - 1;
        double variance = result->transform.covariance[0][0];
        if (result->noise == HELMERT_NOISE_GIVEN) {
            assert_relative(variance, 1e-6 / 14, 0.02); /* as stated, but for the cut tail */
        } else {
            /* Two roundings of a millimetre have a variance of 1/6 square millimetres. */
            assert_between(variance, 0.99e-6 / 6 / 14, 1e-6 / 14);
        }
        free_scene(&s);
    }
    assert_in_range(wronged, 0, 10);
}

TEST(stations_that_were_held_fixed_do_not_make_the_others_outliers)
{
    hm_random random = {2};
    for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        scene s = make_site(&random, 11, 3, 0, 0.002);
        add_outliers(&random, &s, 4, 0.001);
        s.target[1][0] += 0.05;
        const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = robust));
        assert_true(result->outlier[0] && result->outliers == 1 && warns(result, "exact_fit"));
        for (size_t i = 0; i < 11; i++) {
            assert_int_equal(result->pair_p_value[i] < 0.001, result->outlier[i]);
        }
        free_scene(&s);
    }
}

TEST(a_few_marks_observed_twice_are_a_consensus)
{
    hm_random random = {3};
    for (int trial = 0; trial < 40; trial++) {
        scene s = make_site(&random, 8, 3, 0.002, 0);
        for (int k = 0; k < 12; k++) {
            s.source[k % 3][4 + k / 3] = s.source[k % 3][k / 3];
            s.target[k % 3][4 + k / 3] = s.source[k % 3][k / 3] + 0.002 * draw_normal(&random);
        }
        assert_in_range(fit(&s.pairs, OPTIONS(.robust = 1 + trial % 4))->outliers, 0, 2);
        free_scene(&s);
    }
}

TEST(control_that_has_no_heights_is_a_consensus)
{
    hm_random random = {4};
    for (int trial = 0; trial < 40; trial++) {
        scene s = make_site(&random, 10, 3, 0.005, 0.005);
        for (size_t i = 0; i < 5; i++) {
            s.target[2][i] = -400;
            s.target_covariance[HELMERT_ZZ][i] = 1e8;
        }
        assert_near(fit(&s.pairs, OPTIONS(.robust = 1 + trial % 4))->transform.scale, 1, 2e-4);
        free_scene(&s);
    }
}

TEST(swapped_axes_show_with_three_marks_and_behind_a_robust_fit)
{
    hm_random random = {5};
    int warned[2] = {0};
    for (int trial = 0; trial < 200; trial++) {
        scene s = make_site(&random, 3 + (size_t)trial % 2, 3, 0.002, 0.002);
        s.pairs.target[0] = s.target[1];
        s.pairs.target[1] = s.target[0];
        warned[trial % 2] +=
            warns(fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY)), "mirrored");
        free_scene(&s);
    }
    assert_in_range(warned[0], 85, 100); /* the rest are steep triangles, which prove nothing */
    assert_in_range(warned[1], 95, 100);
}

TEST(four_marks_with_an_unknown_noise_level_are_too_few_to_trust_a_clean_verdict)
{
    hm_random random = {6};
    scene s = make_site(&random, 4, 3, 0.002, 0.002);
    assert_true(warns(fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY)), "not_robust"));
    assert_false(
        warns(fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY, .noise = HELMERT_NOISE_GIVEN)),
              "not_robust"));
    free_scene(&s);
}

TEST(stations_that_were_held_fixed_do_not_make_check_points_outliers)
{
    hm_random random = {7};
    scene s = make_site(&random, 11, 3, 0, 0.002);
    add_outliers(&random, &s, 4, 0.001);
    s.target[1][0] += 0.05;
    s.pairs.weight = (double[]){0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1};
    const helmert_result *result = fit(&s.pairs, OPTIONS(.seed = 0));
    assert_true(result->outlier[0] && result->outliers == 1 && warns(result, "exact_fit"));
    assert_relative(result->transform.covariance[0][0], 0.002 * 0.002 / 7, 1e-6);
    assert_int_equal(fit(&s.pairs, OPTIONS(.residuals = false))->outliers, 1);
    free_scene(&s);
}

TEST(marks_that_differ_in_a_last_digit_show_their_noise_level)
{
    hm_random random = {8};
    scene s = make_site(&random, 12, 3, 0, 0.005);
    s.target[2][0] += 0.012;
    s.target[0][1] += 0.001;
    round_to_millimetres(&s);
    const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY));
    assert_true(result->outlier[0] && result->outliers == 1);
    free_scene(&s);
}

TEST(held_stations_are_known_through_a_last_digit_far_below_their_sigma)
{
    hm_random random = {9};
    scene s = make_site(&random, 12, 3, 0, 0.03);
    add_outliers(&random, &s, 3, 0.02);
    round_to_millimetres(&s);
    s.target[0][5] += 0.001;
    const helmert_result *result = fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY));
    assert_true(result->outliers == 0 && warns(result, "exact_fit"));
    free_scene(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_last_digit_is_no_outlier_and_a_centimetre_is),
        cmocka_unit_test(stations_that_were_held_fixed_do_not_make_the_others_outliers),
        cmocka_unit_test(a_few_marks_observed_twice_are_a_consensus),
        cmocka_unit_test(control_that_has_no_heights_is_a_consensus),
        cmocka_unit_test(swapped_axes_show_with_three_marks_and_behind_a_robust_fit),
        cmocka_unit_test(
            four_marks_with_an_unknown_noise_level_are_too_few_to_trust_a_clean_verdict),
        cmocka_unit_test(stations_that_were_held_fixed_do_not_make_check_points_outliers),
        cmocka_unit_test(marks_that_differ_in_a_last_digit_show_their_noise_level),
        cmocka_unit_test(held_stations_are_known_through_a_last_digit_far_below_their_sigma),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
