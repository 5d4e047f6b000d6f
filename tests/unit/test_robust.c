#include "solver/robust/screen.h"
#include "tests/support/fit.h"

static const double SIGMA = 0.002;

static scene_plan plan_for(size_t count, int dimension)
{
    return (scene_plan){count, dimension, HELMERT_MODEL_SIMILARITY, NULL, SIGMA, SIGMA, false};
}

/* Every gross outlier is flagged, and the rotation is as near the truth as a fit of the true
 * inliers, give or take one standard deviation of that fit. */
static bool succeeds(scene *s, size_t outliers, helmert_options options)
{
    helmert_result *result = NULL;
    if (helmert_estimate(&s->pairs, &options, &result, NULL) != HELMERT_OK) {
        return false;
    }
    keep_result(result, NULL);
    bool flagged = true;
    for (size_t i = 0; i < outliers; i++) {
        flagged &= result->outlier[i] && result->weight[i] == 0;
        s->weight[i] = 0;
    }
    helmert_pairs inliers = s->pairs;
    inliers.weight = s->weight;
    const helmert_transform *ideal =
        &fit(&inliers, OPTIONS(.noise = HELMERT_NOISE_GIVEN))->transform;
    double sigma =
        sqrt(ideal->covariance[3][3] + ideal->covariance[4][4] + ideal->covariance[5][5]);
    return flagged && rotation_error(&result->transform, &s->truth) <=
                          rotation_error(ideal, &s->truth) + sigma;
}

static int successes(helmert_options options, size_t count, size_t outliers, int dimension)
{
    hm_random random = {count + outliers};
    int total = 0;
    for (int trial = 0; trial < 100; trial++) {
        scene s = make_scene(&random, plan_for(count, dimension));
        add_outliers(&random, &s, outliers, trial % 2 ? 0.5 : 20);
        for (size_t i = 0; trial % 4 == 0 && i < outliers; i++) { /* with leverage too */
            s.source[i % 2][i] += 1000;
        }
        options.seed = (uint64_t)trial;
        total += succeeds(&s, outliers, options);
        free_scene(&s);
    }
    return total;
}

TEST(each_method_survives_its_share_of_outliers)
{
    for (int k = 0; k < 4; k++) {
        int dimension = 2 + k % 2;
        int form = k / 2;
        assert_in_range(successes(OPTIONS(.robust = HELMERT_ROBUST_HUBER, .reweighting = form), 100,
                                  10, dimension),
                        95, 100);
        assert_in_range(successes(OPTIONS(.robust = HELMERT_ROBUST_TUKEY, .reweighting = form), 100,
                                  40, dimension),
                        95, 100);
        assert_in_range(successes(OPTIONS(.robust = HELMERT_ROBUST_CHI_SQUARE, .noise = form), 100,
                                  30, dimension),
                        95, 100);
    }
}

TEST(ransac_survives_ninety_percent_with_a_threshold_and_seventy_without)
{
    for (int dimension = 2; dimension <= 3; dimension++) {
        assert_in_range(successes(OPTIONS(.robust = HELMERT_ROBUST_RANSAC, .threshold = 0.04), 100,
                                  90, dimension),
                        95, 100);
        assert_in_range(successes(OPTIONS(.robust = HELMERT_ROBUST_RANSAC), 100, 70, dimension), 95,
                        100);
    }
}

TEST(one_moved_station_is_found_among_five_to_ten)
{
    for (size_t count = 5; count <= 10; count++) {
        for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
            assert_in_range(successes(OPTIONS(.robust = robust), count, count < 7 ? 1 : 2, 3), 95,
                            100);
        }
    }
}

TEST(with_sigmas_at_face_value_even_four_stations_show_which_one_moved)
{
    for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        assert_in_range(successes(OPTIONS(.robust = robust, .model = HELMERT_MODEL_SIMILARITY,
                                          .noise = HELMERT_NOISE_GIVEN),
                                  4, 1, 3),
                        95, 100);
    }
}

TEST(few_clean_stations_are_left_alone)
{
    hm_random random = {1};
    for (size_t count = 4; count <= 10; count++) {
        for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
            size_t flagged = 0;
            for (int trial = 0; trial < 200; trial++) {
                scene s = make_scene(&random, plan_for(count, 3));
                flagged += fit(&s.pairs, OPTIONS(.robust = robust))->outliers;
                free_scene(&s);
            }
            assert_between((double)flagged / (200.0 * (double)count), 0, 0.01);
        }
    }
}

TEST(tukey_keeps_ninety_percent_efficiency_on_clean_data)
{
    hm_random random = {2};
    for (size_t count = 10; count <= 100; count *= 10) {
        double squares[2] = {0};
        for (int trial = 0; trial < 500; trial++) {
            scene s = make_scene(&random, plan_for(count, 3));
            for (int k = 0; k < 2; k++) {
                const helmert_result *result =
                    fit(&s.pairs, OPTIONS(.robust = k ? HELMERT_ROBUST_TUKEY : 0));
                squares[k] += pow(rotation_error(&result->transform, &s.truth), 2);
            }
            free_scene(&s);
        }
        assert_between(squares[0] / squares[1], 0.9, 1.05);
    }
}

TEST(the_covariance_is_honest_after_rejection)
{
    for (int k = 0; k < 12; k++) {
        hm_random random = {(uint64_t)k};
        helmert_options options =
            OPTIONS(.robust = 1 + k % 4, .noise = k / 4 == 1, .alpha = k < 8 ? 0.001 : 0.05);
        honesty sums = {0};
        for (int trial = 0; trial < 500; trial++) {
            scene s = make_scene(&random, plan_for(80, 3));
            add_outliers(&random, &s, 8, 0.5);
            honesty_add_transform(&sums, &fit(&s.pairs, options)->transform, &s.truth);
            free_scene(&s);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
    }
}

TEST(pure_noise_has_no_consensus)
{
    hm_random random = {3};
    for (int trial = 0; trial < 120; trial++) {
        scene s = make_scene(&random, (scene_plan){.count = 8 + 4 * (size_t)(trial / 10),
                                                   .dimension = 2 + trial % 2});
        for (size_t k = 0; k < 3 * s.pairs.count; k++) {
            bool flat = k % 3 == 2 && trial % 3 == 0;
            s.target[k % 3][k / 3] = flat ? 0 : draw_uniform(&random, -1, 1);
            s.source[k % 3][k / 3] *= !flat;
        }
        int kind = trial / 2 % 5;
        refusal(&s.pairs,
                OPTIONS(.robust = kind < 4 ? 1 + kind : HELMERT_ROBUST_RANSAC,
                        .threshold = kind < 4 ? 0 : 0.05),
                HELMERT_NO_CONSENSUS);
        free_scene(&s);
    }
}

TEST(the_final_fit_is_the_chosen_methods_fit_of_the_inliers)
{
    hm_random random = {4};
    for (int method = 0; method < METHODS; method++) {
        scene s = make_scene(&random, plan_for(30, 3));
        add_outliers(&random, &s, 6, 1);
        s.weight[10] = 0;
        s.weight[11] = 0.5;
        s.pairs.weight = s.weight;
        const helmert_result *robust =
            fit(&s.pairs, OPTIONS(.method = method, .robust = HELMERT_ROBUST_TUKEY));
        assert_true(robust->weight[10] == 0 && robust->weight[11] == 0.5 &&
                    robust->robust_weight[0] == 0);
        assert_between(robust->robust_weight[20], 0.2, 1);
        s.pairs.weight = robust->weight;
        const helmert_result *plain = fit(&s.pairs, OPTIONS(.method = method));
        assert_same_transform(&robust->transform, &plain->transform, 0);
        assert_true(robust->pairs_used == plain->pairs_used && robust->cost == plain->cost);
        free_scene(&s);
    }
}

TEST(exact_data_lose_only_their_outliers_under_every_model)
{
    hm_random random = {5};
    for (int k = 0; k < 2 * MODELS * 4 * 3; k++) {
        helmert_model model = k / 2 % MODELS;
        scene s =
            make_scene(&random, (scene_plan){.count = 20, .dimension = 2 + k % 2, .model = model});
        size_t outliers = (size_t)k % 3 * 3;
        add_outliers(&random, &s, outliers, 1);
        const helmert_result *result =
            fit(&s.pairs,
                OPTIONS(.model = model, .robust = 1 + k / 10 % 4, .noise = k / 40 == 2 ? 2 : 0));
        assert_same_transform(&result->transform, &s.truth, 1e-12);
        assert_int_equal(result->outliers, outliers);
        free_scene(&s);
    }
}

TEST(sigmas_that_are_too_small_stop_chi_square_but_not_tukey)
{
    hm_random random = {6};
    scene s = make_scene(&random, plan_for(40, 3));
    for (size_t i = 0; i < 40; i++) {
        s.weight[i] = 100;
    }
    s.pairs.weight = s.weight;
    helmert_error error = refusal(
        &s.pairs, OPTIONS(.robust = HELMERT_ROBUST_CHI_SQUARE, .noise = HELMERT_NOISE_GIVEN),
        HELMERT_NO_CONSENSUS);
    assert_contains(error.message, "noise to scaled");
    const helmert_result *result =
        fit(&s.pairs, OPTIONS(.robust = HELMERT_ROBUST_TUKEY, .noise = HELMERT_NOISE_GIVEN));
    assert_true(result->pairs_used >= 39 && warns(result, "poor_fit"));
    free_scene(&s);
}

/* For psi(d) = d w(d), the efficiency is E[d psi]^2 / (m E[psi^2]) with d chi-distributed. */
TEST(the_default_constants_are_ninety_five_percent_efficient)
{
    for (int k = 0; k < 14; k++) {
        int m = 1 + k / 2;
        double c = hm_default_tuning(k % 2 ? HELMERT_ROBUST_HUBER : HELMERT_ROBUST_TUKEY, m);
        double sums[3] = {0};
        for (int step = 0; step < 12000; step++) {
            double d = (step + 0.5) / 1000;
            double density = pow(d, m - 1) * exp(-d * d / 2);
            double psi = k % 2 ? smaller(d, c) : d * pow(larger(1 - d * d / (c * c), 0), 2);
            sums[0] += density;
            sums[1] += density * d * psi;
            sums[2] += density * psi * psi;
        }
        assert_near(sums[1] * sums[1] / (m * sums[0] * sums[2]), 0.95, 1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_survives_its_share_of_outliers),
        cmocka_unit_test(ransac_survives_ninety_percent_with_a_threshold_and_seventy_without),
        cmocka_unit_test(one_moved_station_is_found_among_five_to_ten),
        cmocka_unit_test(with_sigmas_at_face_value_even_four_stations_show_which_one_moved),
        cmocka_unit_test(few_clean_stations_are_left_alone),
        cmocka_unit_test(tukey_keeps_ninety_percent_efficiency_on_clean_data),
        cmocka_unit_test(the_covariance_is_honest_after_rejection),
        cmocka_unit_test(pure_noise_has_no_consensus),
        cmocka_unit_test(the_final_fit_is_the_chosen_methods_fit_of_the_inliers),
        cmocka_unit_test(exact_data_lose_only_their_outliers_under_every_model),
        cmocka_unit_test(sigmas_that_are_too_small_stop_chi_square_but_not_tukey),
        cmocka_unit_test(the_default_constants_are_ninety_five_percent_efficient),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
