/* Correlated points. test_full_system.c checks their estimate against the paper's equations. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/fit.h"

enum {
    N = 12,
    MODES = 4
};

typedef struct network {
    scene s;
    double joint[2][9 * N * N];
} network;

/* Adds errors that all points share, each in a pattern of its own, to a side's independent ones. */
static void correlate(hm_random *random, network *net, int side, double sigma)
{
    static const int packed[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    int d = net->s.pairs.dimension;
    double **position = side ? net->s.target : net->s.source;
    double **own = side ? net->s.target_covariance : net->s.source_covariance;
    double patterns[3 * N][MODES];
    double amounts[MODES];
    for (int m = 0; m < MODES; m++) {
        amounts[m] = draw_normal(random);
        for (int r = 0; r < d * N; r++) {
            patterns[r][m] = sigma * draw_normal(random);
            position[r % d][r / d] += amounts[m] * patterns[r][m];
        }
    }
    for (int k = 0; k < d * N * d * N; k++) {
        int r = k / (d * N);
        int c = k % (d * N);
        net->joint[side][k] = r / d == c / d ? own[packed[r % d][c % d]][r / d] : 0;
        for (int m = 0; m < MODES; m++) {
            net->joint[side][k] += patterns[r][m] * patterns[c][m];
        }
    }
    *(side ? &net->s.pairs.target_joint_covariance : &net->s.pairs.source_joint_covariance) =
        net->joint[side];
}

static void make_network(hm_random *random, int dimension, double shared_sigma, network *net)
{
    net->s = make_scene(random, (scene_plan){N, dimension, 0, NULL, 1e-4, 1e-4, false});
    correlate(random, net, 0, shared_sigma);
    correlate(random, net, 1, shared_sigma);
}

static network net;

TEST(with_no_correlations_it_is_the_independent_fit)
{
    hm_random random = {1};
    for (int k = 0; k < 2 * METHODS; k++) {
        make_network(&random, 2 + k % 2, 0, &net);
        net.s.weight[0] = 0;
        net.s.weight[1] = 3;
        net.s.pairs.weight = net.s.weight;
        helmert_options options = OPTIONS(.method = k / 2);
        if (options.method == HELMERT_METHOD_EKF) {
            assert_string_equal(refusal(&net.s.pairs, options, HELMERT_INVALID).field, "method");
            options.method = HELMERT_METHOD_GAUSS_HELMERT;
        }
        const helmert_result *joint = fit(&net.s.pairs, options);
        net.s.pairs.source_joint_covariance = net.s.pairs.target_joint_covariance = NULL;
        const helmert_result *plain = fit(&net.s.pairs, options);
        assert_same_transform(&joint->transform, &plain->transform, 1e-12);
        assert_between(covariance_gap(&joint->transform, &plain->transform), 0, 1e-9);
        assert_relative(joint->history_cost[joint->iterations > 0],
                        plain->history_cost[plain->iterations > 0], 1e-9);
        for (int i = 0; i < N; i++) {
            assert_near(joint->pair_p_value[i], plain->pair_p_value[i], 1e-8);
            assert_near(joint->pair_redundancy[i], plain->pair_redundancy[i], 1e-8);
        }
        free_scene(&net.s);
    }
}

TEST(covariances_and_tests_are_honest)
{
    static const int methods[] = {HELMERT_METHOD_MODIFIED_GAUSS_HELMERT,
                                  HELMERT_METHOD_OPTIMAL_ROTATION, HELMERT_METHOD_CLOSED_FORM};
    hm_random random = {2};
    for (size_t k = 0; k < COUNT(methods); k++) {
        honesty sums = {0};
        double flagged = 0;
        for (int trial = 0; trial < 500; trial++) {
            make_network(&random, 3, 1e-3, &net);
            const helmert_result *result =
                fit(&net.s.pairs,
                    OPTIONS(.method = methods[k], .noise = HELMERT_NOISE_GIVEN, .alpha = 0.05));
            honesty_add_transform(&sums, &result->transform, &net.s.truth);
            flagged += (double)result->outliers;
            free_scene(&net.s);
        }
        assert_near(honesty_index(&sums), 1, 0.05);
        assert_near(flagged / (500 * N), 0.05, 0.015);
    }
}

TEST(a_pair_gets_the_same_test_inside_the_fit_and_outside)
{
    hm_random random = {3};
    make_network(&random, 3, 1e-3, &net);
    const helmert_result *inside = fit(&net.s.pairs, OPTIONS(.seed = 0));
    net.s.weight[4] = 0;
    net.s.pairs.weight = net.s.weight;
    assert_relative(fit(&net.s.pairs, OPTIONS(.seed = 0))->pair_p_value[4], inside->pair_p_value[4],
                    1e-2);
    free_scene(&net.s);
}

TEST(a_slip_that_hides_in_the_shared_errors_is_found)
{
    hm_random random = {4};
    int found = 0;
    for (int trial = 0; trial < 100; trial++) {
        make_network(&random, 3, 1e-3, &net);
        add_outliers(&random, &net.s, 1, 6e-3);
        const helmert_result *result = fit(&net.s.pairs, OPTIONS(.robust = 1 + trial % 4));
        found += result->outlier[0] && result->outliers == 1;
        free_scene(&net.s);
    }
    assert_in_range(found, 90, 100);
}

/* An exact source, and a target with independent errors of 1 mm, as a joint covariance. */
static void make_plain_network(hm_random *random, int dimension)
{
    size_t d = (size_t)dimension;
    net.s = make_scene(random, (scene_plan){.count = N, .dimension = dimension});
    net.s.pairs.target_joint_covariance = net.joint[1];
    for (size_t row = 0; row < d * N; row++) {
        net.s.target[row % d][row / d] += 1e-3 * draw_normal(random);
        for (size_t column = 0; column < d * N; column++) {
            net.joint[1][row * d * N + column] = row == column ? 1e-6 : 0;
        }
    }
}

/* The covariance after the mean error of the first `held` points is taken from every point. */
static void hold_translation(size_t d, size_t held)
{
    for (size_t row = 0; row < d * N; row++) {
        for (size_t column = row % d; column < d * N; column += d) {
            double shared = (1.0 - (row / d < held) - (column / d < held)) / (double)held;
            net.joint[1][row * d * N + column] = 1e-6 * ((row == column) + shared);
        }
    }
}

static void assert_same_tests(const helmert_result *actual, const helmert_result *expected)
{
    assert_relative(actual->chi_square, expected->chi_square, 1e-3);
    for (int i = 0; i < N; i++) {
        assert_near(actual->pair_p_value[i], expected->pair_p_value[i], 2e-3);
    }
}

TEST(a_singular_datum_changes_no_test)
{
    hm_random random = {5};
    const size_t held[] = {1, 4, N};
    for (size_t k = 0; k < 4 * COUNT(held); k++) {
        make_plain_network(&random, 2 + (int)(k % 2));
        add_outliers(&random, &net.s, k % 4 / 2, 0.05);
        helmert_options options = OPTIONS(.robust = HELMERT_ROBUST_TUKEY);
        const helmert_result *regular = fit(&net.s.pairs, options);
        hold_translation(2 + k % 2, held[k / 4]);
        const helmert_result *singular = fit(&net.s.pairs, options);
        assert_same_tests(singular, regular);
        assert_near(singular->transform.scale, regular->transform.scale, 1e-6);
        free_scene(&net.s);
    }
}

/* Adds a shift along x and a turn about z, each with `sigma`, as they are at slightly wrong
 * coordinates. */
static void loosen(int side, double sigma)
{
    size_t d = (size_t)net.s.pairs.dimension;
    double **position = side ? net.s.target : net.s.source;
    double turn[3 * N] = {0};
    for (size_t point = 0; point < N; point++) {
        turn[d * point] = -position[1][point] + 1e-6 / sigma * sin((double)(point * point));
        turn[d * point + 1] = position[0][point];
    }
    for (size_t row = 0; row < d * N; row++) {
        for (size_t column = 0; column < d * N; column++) {
            net.joint[side][row * d * N + column] +=
                sigma * sigma * (turn[row] * turn[column] + (row % d == 0 && column % d == 0));
        }
    }
}

TEST(a_loose_datum_leaves_the_residuals_and_shows_in_the_transform)
{
    hm_random random = {6};
    for (int k = 0; k < 8; k++) {
        int side = k / 2 % 2;
        double sigma = k < 4 ? 10 : 100;
        make_plain_network(&random, 2 + k % 2);
        memcpy(net.joint[0], net.joint[1], sizeof net.joint[0]);
        net.s.pairs.source_joint_covariance = net.joint[0];
        helmert_options options = OPTIONS(.noise = HELMERT_NOISE_GIVEN);
        const helmert_result *tight = fit(&net.s.pairs, options);
        loosen(side, sigma);
        const helmert_result *loose = fit(&net.s.pairs, options);
        assert_same_tests(loose, tight);
        assert_same_transform(&loose->transform, &tight->transform, 1e-5);

        /* The turn about z, in the source's frame, is about the row of R for z if the target's. */
        for (int axis = 0; axis < 3; axis++) {
            double share = side ? loose->transform.rotation[2][axis] : axis == 2;
            assert_near(loose->transform.covariance[HELMERT_DR + axis][HELMERT_DR + axis],
                        pow(sigma * share, 2), 1e-4 * sigma * sigma);
        }
        /* On the source the shift is as it was given, and the turn moves the pivot. */
        if (side == 0) {
            assert_relative(loose->transform.covariance[0][0],
                            sigma * sigma * (1 + pow(loose->transform.pivot[1], 2)), 1e-4);
        }
        free_scene(&net.s);
    }
}

TEST(constraints_beyond_the_datum_and_impossible_matrices_are_explained)
{
    hm_random random = {5};
    make_plain_network(&random, 3);
    for (int row = 0; row < 9; row++) { /* three points held: nine constraints */
        net.joint[1][row * 3 * N + row] = 0;
    }
    assert_contains(refusal(&net.s.pairs, OPTIONS(.seed = 0), HELMERT_INVALID_COVARIANCE).message,
                    "datum");
    hold_translation(3, N);
    net.joint[1][3] = 1e-6;
    assert_contains(refusal(&net.s.pairs, OPTIONS(.seed = 0), HELMERT_INVALID_COVARIANCE).message,
                    "symmetric");
    net.joint[1][9 * N] = 1e-6;
    assert_contains(refusal(&net.s.pairs, OPTIONS(.seed = 0), HELMERT_INVALID_COVARIANCE).message,
                    "semidefinite");
    free_scene(&net.s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_no_correlations_it_is_the_independent_fit),
        cmocka_unit_test(covariances_and_tests_are_honest),
        cmocka_unit_test(a_pair_gets_the_same_test_inside_the_fit_and_outside),
        cmocka_unit_test(a_slip_that_hides_in_the_shared_errors_is_found),
        cmocka_unit_test(a_singular_datum_changes_no_test),
        cmocka_unit_test(a_loose_datum_leaves_the_residuals_and_shows_in_the_transform),
        cmocka_unit_test(constraints_beyond_the_datum_and_impossible_matrices_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
