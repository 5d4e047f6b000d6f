#include "solver/adjustment/displacements.h"
#include "solver/core/random.h"
#include "solver/geodesy/displacement.h"
#include "solver/geodesy/trend.h"
#include "tests/support/check.h"

enum {
    STATIONS = 7,
    ROWS = 3 * STATIONS,
    TRIALS = 3000
};

typedef struct experiment {
    int dimension;
    helmert_model model;
    helmert_noise noise;
    bool levelled;
    double shared; /* how much of each error the stations have in common */
} experiment;

static const double weights[STATIONS] = {1, 4, 1, 0.5, 1, 0, 1};

/* The errors are F u for independent u, so the covariance is F F'. */
static double error_factor(const experiment *how, int row, int column)
{
    return 1e-3 * ((row == column) * (1 + row % 3) +
                   how->shared * sin(1 + row % 5 + 2 * column) * (column < 4));
}

static void set_covariance(const experiment *how, double *joint, double columns[6][STATIONS])
{
    static const int entries[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};
    int d = how->dimension;
    int rows = d * STATIONS;
    for (int i = 0; i < rows * rows; i++) {
        joint[i] = 0;
        for (int k = 0; k < rows; k++) {
            joint[i] += error_factor(how, i / rows, k) * error_factor(how, i % rows, k);
        }
    }
    for (int i = 0; i < 6 * STATIONS; i++) {
        const int *entry = entries[i % 6];
        int first = i / 6 * d;
        columns[i % 6][i / 6] =
            entry[1] < d ? joint[(first + entry[0]) * rows + first + entry[1]] : 0;
    }
}

static void add_errors(const experiment *how, hm_random *random, double points[3][STATIONS])
{
    int d = how->dimension;
    for (int column = 0; column < d * STATIONS; column++) {
        double u = hm_random_next(random) & 1 ? 1 : -1; /* only its variance matters */
        for (int row = 0; row < d * STATIONS; row++) {
            double weight = weights[row / d] > 0 ? weights[row / d] : 1;
            points[row % d][row / d] += error_factor(how, row, column) * u / sqrt(weight);
        }
    }
}

/* The target is the source turned a quarter about z; both have errors. */
static void observe(const experiment *how, hm_random *random, double source[3][STATIONS],
                    double target[3][STATIONS])
{
    for (int i = 0; i < STATIONS; i++) {
        source[0][i] = target[1][i] = 100 * cos(i * i);
        source[1][i] = 100 * sin(3 * i) + (weights[i] == 0) * 300;
        target[0][i] = -source[1][i];
        source[2][i] = target[2][i] = 50 * cos(5 * i);
    }
    add_errors(how, random, source);
    add_errors(how, random, target);
}

static helmert_result *fit_levelled(const helmert_pairs *pairs, const helmert_options *options,
                                    hm_displacement *found, helmert_error *error)
{
    double gain[ROWS * HM_MAX_UNKNOWNS];
    hm_adjusted adjusted = {.gain = gain};
    helmert_result *result = hm_adjust(&(hm_control){.pairs = *pairs},
                                       &(hm_model){.form = HM_FORM_LEVELLED, .held = HM_SCALE},
                                       options, &adjusted, error);
    if (result != NULL) {
        hm_adjusted_displacements(pairs, result, &adjusted, found);
    }
    return result;
}

static void run(const experiment *how)
{
    double source[3][STATIONS], target[3][STATIONS], joint[ROWS * ROWS], columns[6][STATIONS];
    set_covariance(how, joint, columns);
    helmert_pairs pairs = HELMERT_PAIRS_INIT;
    pairs.count = STATIONS;
    pairs.dimension = how->dimension;
    pairs.weight = weights;
    pairs.source_joint_covariance = pairs.target_joint_covariance = how->shared > 0 ? joint : NULL;
    for (int k = 0; k < 6; k++) {
        pairs.source[k % 3] = source[k % 3];
        pairs.target[k % 3] = target[k % 3];
        pairs.source_covariance[k] = pairs.target_covariance[k] =
            how->shared > 0 ? NULL : columns[k];
    }
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.model = how->model;
    options.noise = how->noise;

    double real[ROWS] = {0}, predicted[ROWS] = {0};
    hm_random random = {1};
    for (int trial = 0; trial < TRIALS; trial++) {
        observe(how, &random, source, target);
        hm_displacement found[STATIONS];
        helmert_error error;
        helmert_result *result =
            (how->levelled ? fit_levelled : hm_fit_displacements)(&pairs, &options, found, &error);
        assert_non_null(result);
        for (int station = 0; station < STATIONS; station++) {
            for (int axis = 0; axis < how->dimension; axis++) {
                real[how->dimension * station + axis] += pow(found[station].value[axis], 2);
                predicted[how->dimension * station + axis] += found[station].covariance[axis][axis];
            }
        }
        helmert_result_free(result);
    }
    /* The ratio of two such sigmas has a standard deviation of at most 1.3%. */
    for (int k = 0; k < how->dimension * STATIONS; k++) {
        assert_near(sqrt(real[k] / predicted[k]), 1, 0.05);
    }
}

TEST(residuals_scatter_as_predicted_inside_and_outside_the_fit)
{
    const experiment experiments[] = {{3, HELMERT_MODEL_SIMILARITY, HELMERT_NOISE_GIVEN, false, 0},
                                      {3, HELMERT_MODEL_SIMILARITY, HELMERT_NOISE_SCALED, false, 3},
                                      {2, HELMERT_MODEL_RIGID, HELMERT_NOISE_SCALED, false, 0},
                                      {2, HELMERT_MODEL_SIMILARITY, HELMERT_NOISE_GIVEN, false, 3},
                                      {3, HELMERT_MODEL_RIGID, HELMERT_NOISE_SCALED, true, 3}};
    for (size_t i = 0; i < COUNT(experiments); i++) {
        run(&experiments[i]);
    }
}

TEST(a_trend_has_the_textbook_slope_and_sigma)
{
    double scratch[3];
    hm_trend trend = hm_fit_trend((hm_sample[]){{0, 1, 2}, {1, 4, 2}, {2, 7, 2}}, 3, scratch);
    assert_near(trend.rate, 3, 1e-15);
    assert_near(trend.sigma, 2 / sqrt(2), 1e-15);

    /* The residuals are -1, 2 and -1, with one degree of freedom. */
    trend = hm_fit_trend((hm_sample[]){{0, 0, 0}, {1, 6, 0}, {2, 6, 0}}, 3, scratch);
    assert_near(trend.rate, 3, 1e-15);
    assert_near(trend.sigma, sqrt(6.0 / 2), 1e-15);
}

TEST(a_trend_discounts_a_poor_sample_and_needs_two_times)
{
    double scratch[3];
    assert_near(hm_fit_trend((hm_sample[]){{0, 0, 0}, {1, 1, 1}, {2, 9, 1e6}}, 3, scratch).rate, 1,
                1e-9);
    assert_true(
        isnan(hm_fit_trend((hm_sample[]){{0.1, 0, 1}, {0.1, 1, 1}, {0.1, 1, 3}}, 3, scratch).rate));
    assert_true(isnan(hm_fit_trend((hm_sample[]){{0, 0, 1}}, 1, scratch).rate));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(residuals_scatter_as_predicted_inside_and_outside_the_fit),
        cmocka_unit_test(a_trend_has_the_textbook_slope_and_sigma),
        cmocka_unit_test(a_trend_discounts_a_poor_sample_and_needs_two_times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
