/* The adjustment against the kernel where both apply, and against generated truth elsewhere. */
#include <stdlib.h>
#include <string.h>

#include "solver/adjustment/detectable.h"
#include "solver/adjustment/site.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/geodesy/ellipsoid.h"
#include "tests/support/check.h"
#include "tests/support/scene.h"

enum {
    POINTS = 12,
    TRIALS = 300
};
static const double ARCSECOND = HM_PI / 648000;

static helmert_result *adjust(const hm_control *control, const hm_model *model,
                              const helmert_options *options, hm_adjusted *adjusted)
{
    helmert_error error;
    helmert_result *result = hm_adjust(control, model, options, adjusted, &error);
    if (result == NULL) {
        fail_msg("%s", error.message);
        abort();
    }
    assert_true(result->converged);
    return result;
}

static void assert_same_fit(const helmert_result *ours, const helmert_result *kernel)
{
    double error[HELMERT_PARAMETERS];
    helmert_parameters a;
    helmert_parameters b;
    true_error(&ours->transform, &kernel->transform, error);
    helmert_to_parameters(&ours->transform, HELMERT_POSITION_VECTOR, &a);
    helmert_to_parameters(&kernel->transform, HELMERT_POSITION_VECTOR, &b);
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        assert_near(error[p], 0, 1e-8);
        /* An estimated noise widens shifts and turns unequally, which depends on the pivot. */
        if (b.covariance[p][p] > 0 || kernel->noise != HELMERT_NOISE_ESTIMATED) {
            assert_near(a.covariance[p][p], b.covariance[p][p], 1e-5 * b.covariance[p][p] + 1e-16);
        }
    }
    assert_int_equal(ours->redundancy, kernel->redundancy);
    assert_relative(ours->chi_square, kernel->chi_square, 1e-7);
    for (size_t i = 0; i < kernel->pairs; i++) {
        assert_int_equal(ours->outlier[i], kernel->outlier[i]);
        assert_near(ours->residual[1][i], kernel->residual[1][i], 1e-7);
        assert_near(ours->distance[i], kernel->distance[i], 1e-4 * kernel->distance[i] + 1e-9);
        assert_near(ours->pair_p_value[i], kernel->pair_p_value[i], 2e-3);
        assert_near(ours->pair_redundancy[i], kernel->pair_redundancy[i], 2e-3);
    }
}

static void compare_with_kernel(const helmert_pairs *pairs, const helmert_options *options)
{
    double ours[POINTS];
    double at_kernel[POINTS];
    hm_control control = {.pairs = *pairs};
    hm_model model = hm_model_of(options->model);
    hm_adjusted adjusted = {.blunder_variance = ours};
    helmert_result *kernel = NULL;
    helmert_error error;
    assert_int_equal(helmert_estimate(pairs, options, &kernel, NULL), HELMERT_OK);
    helmert_result *result = adjust(&control, &model, options, &adjusted);
    assert_same_fit(result, kernel);

    adjusted.blunder_variance = at_kernel;
    assert_true(hm_adjust_at(&control, &model, options, kernel, &adjusted, &error));
    bool plain = options->robust == HELMERT_ROBUST_NONE && !pairs->target_joint_covariance &&
                 options->noise != HELMERT_NOISE_ESTIMATED;
    for (size_t i = 0; i < pairs->count; i++) {
        assert_relative(at_kernel[i], ours[i], 1e-3);
        if (plain) {
            assert_relative(hm_blunder_variance(pairs, kernel, i), ours[i], 1e-2);
        }
    }
    helmert_result_free(result);
    helmert_result_free(kernel);
}

TEST(every_kernel_model_gives_the_kernels_fit_and_tests)
{
    hm_random random = {1};
    for (int dimension = 2; dimension <= 3; dimension++) {
        for (int model = 0; model <= HELMERT_MODEL_TRANSLATION_SCALE; model++) {
            for (int noise = 0; noise <= HELMERT_NOISE_ESTIMATED; noise++) {
                scene s = make_scene(
                    &random, (scene_plan){POINTS, dimension, model, NULL, 1e-3, 2e-3, false});
                helmert_options options = HELMERT_OPTIONS_INIT;
                options.model = model;
                options.noise = noise;
                s.weight[0] = 0;
                s.weight[1] = 3;
                s.pairs.weight = s.weight;
                compare_with_kernel(&s.pairs, &options);
                free_scene(&s);
            }
        }
    }
}

TEST(every_robust_option_rejects_the_kernels_outliers)
{
    hm_random random = {2};
    for (int robust = HELMERT_ROBUST_HUBER; robust <= HELMERT_ROBUST_RANSAC; robust++) {
        scene s =
            make_scene(&random, (scene_plan){POINTS, .source_sigma = 1e-3, .target_sigma = 1e-3});
        helmert_options options = HELMERT_OPTIONS_INIT;
        options.robust = robust;
        add_outliers(&random, &s, 3, 0.5);
        compare_with_kernel(&s.pairs, &options);
        free_scene(&s);
    }
}

/* Each point's own covariance, and a common error of the same size in a few random patterns. */
static double *correlate(hm_random *random, double *const own[6], double sigma)
{
    enum {
        ROWS = 3 * POINTS
    };
    double *joint = calloc((size_t)ROWS * ROWS, sizeof(double));
    for (int pattern = 0; pattern < 4; pattern++) {
        double common[ROWS];
        for (int row = 0; row < ROWS; row++) {
            common[row] = sigma * draw_normal(random);
        }
        for (int row = 0; row < ROWS; row++) {
            for (int column = 0; column < ROWS; column++) {
                bool is_own = pattern == 0 && row / 3 == column / 3;
                joint[row * ROWS + column] +=
                    common[row] * common[column] +
                    (is_own ? own[hm_packed[row % 3][column % 3]][row / 3] : 0);
            }
        }
    }
    return joint;
}

TEST(correlated_pairs_give_the_kernels_fit_and_tests)
{
    hm_random random = {3};
    scene s = make_scene(&random, (scene_plan){POINTS, .source_sigma = 1e-3, .target_sigma = 1e-3});
    double *source = correlate(&random, s.source_covariance, 1e-3);
    double *target = correlate(&random, s.target_covariance, 1e-3);
    helmert_options options = HELMERT_OPTIONS_INIT;
    s.pairs.source_joint_covariance = source;
    s.pairs.target_joint_covariance = target;
    s.weight[2] = s.weight[7] = 0;
    s.weight[4] = 2;
    s.pairs.weight = s.weight;
    compare_with_kernel(&s.pairs, &options);
    add_outliers(&random, &s, 1, 0.5);
    options.robust = HELMERT_ROBUST_TUKEY;
    compare_with_kernel(&s.pairs, &options);
    free(source);
    free(target);
    free_scene(&s);
}

/* Makes the datum of a joint covariance loose by `sigma`, in shifts and turns of about that much at
 * the points; or with 0 fixes the first point exactly. */
static void set_datum(double *joint, double *const position[3], double sigma)
{
    enum {
        ROWS = 3 * POINTS
    };
    double motion[ROWS][HM_PARAMETERS];
    for (size_t i = 0; i < POINTS; i++) {
        hm_arm_jacobian((double[3]){position[0][i], position[1][i], position[2][i]},
                        motion + 3 * i);
    }
    for (size_t row = 0; row < ROWS; row++) {
        for (size_t column = 0; column < ROWS; column++) {
            double *entry = &joint[row * ROWS + column];
            *entry = sigma == 0 && (row < 3 || column < 3) ? 0 : *entry;
            for (int p = 0; p < HELMERT_DS; p++) {
                *entry += sigma * sigma * motion[row][p] * motion[column][p];
            }
        }
    }
}

TEST(a_loose_or_singular_datum_cancels_as_in_the_kernel)
{
    /* So small that the two solvers' points of linearization make no difference. */
    const double noise = 1e-6;
    hm_random random = {12};
    for (int loose = 0; loose < 2; loose++) {
        scene s = make_scene(
            &random, (scene_plan){POINTS, 3, HELMERT_MODEL_RIGID, NULL, noise, noise, false});
        double *source = correlate(&random, s.source_covariance, noise);
        double *target = correlate(&random, s.target_covariance, noise);
        set_datum(source, s.source, loose * 2000 * noise);
        set_datum(target, s.target, loose * 2000 * noise);
        s.pairs.source_joint_covariance = source;
        s.pairs.target_joint_covariance = target;
        helmert_options options = HELMERT_OPTIONS_INIT;
        options.model = HELMERT_MODEL_RIGID;
        compare_with_kernel(&s.pairs, &options);
        free(source);
        free(target);
        free_scene(&s);
    }
}

static hm_model hold_truth(const helmert_transform *truth, unsigned held,
                           helmert_convention convention)
{
    helmert_parameters parameters;
    helmert_to_parameters(truth, convention, &parameters);
    hm_model model = {.held = held, .convention = convention};
    memcpy(model.value, parameters.value, sizeof parameters.value);
    return model;
}

TEST(any_parameters_held_at_their_truth_recover_the_rest_at_any_rotation)
{
    hm_random random = {4};
    for (unsigned held = 0; held < 1 << HELMERT_PARAMETERS; held++) {
        scene s = make_scene(&random, (scene_plan){6, .source_sigma = 1e-3, .target_sigma = 1e-3,
                                                   .noise_free = true});
        hm_model model = hold_truth(&s.truth, held, hm_random_next(&random) % 2);
        hm_adjusted adjusted = {0};
        double error[HELMERT_PARAMETERS];
        helmert_result *result = adjust(&(hm_control){.pairs = s.pairs}, &model, NULL, &adjusted);
        true_error(&result->transform, &s.truth, error);
        for (int p = 0; p < HELMERT_PARAMETERS; p++) {
            assert_near(error[p], 0, 1e-10);
        }
        assert_int_equal(result->redundancy, 18 - 7 + __builtin_popcount(held));
        helmert_result_free(result);
        free_scene(&s);
    }
}

/* In the geodetic parameters that are free. */
static void add_parameter_errors(honesty *sums, const hm_model *model,
                                 const helmert_transform *estimate)
{
    helmert_parameters found;
    double error[HELMERT_PARAMETERS];
    helmert_to_parameters(estimate, model->convention, &found);
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        error[p] = found.value[p] - model->value[p];
        if (model->held & 1U << p) {
            assert_near(error[p], 0, 1e-6);
            for (int q = 0; q < HELMERT_PARAMETERS; q++) {
                found.covariance[p][q] = found.covariance[q][p] = 0;
            }
        }
    }
    honesty_add(sums, HELMERT_PARAMETERS, found.covariance, error);
}

static void assert_honest(hm_form form, unsigned held, const unsigned char *given,
                          helmert_robust robust)
{
    hm_random random = {5};
    honesty sums = {0};
    double variance_factor = 0;
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.noise = HELMERT_NOISE_GIVEN;
    options.robust = robust;
    helmert_transform truth = {3, 1.3, .translation = {4, -7, 2}};
    double tilt = form == HM_FORM_LEVELLED ? 0 : 0.6;
    rotation_from_vector((double[3]){tilt, -tilt / 2, 2}, truth.rotation);
    hm_model model = hold_truth(&truth, held, HELMERT_POSITION_VECTOR);
    model.form = form;
    for (int trial = 0; trial < TRIALS; trial++) {
        scene s = make_scene(&random, (scene_plan){POINTS, 3, 0, &truth, 1e-3, 1e-3, false});
        add_outliers(&random, &s, robust == HELMERT_ROBUST_NONE ? 0 : 1, 0.5);
        for (int i = 0; given != NULL && i < POINTS; i++) {
            for (int k = 0; k < 3; k++) {
                s.target[k][i] = given[i] & 1 << k ? s.target[k][i] : 99;
            }
        }
        hm_adjusted adjusted = {0};
        hm_control control = {.pairs = s.pairs, .given = given};
        helmert_result *result = adjust(&control, &model, &options, &adjusted);
        add_parameter_errors(&sums, &model, &result->transform);
        variance_factor += result->variance_factor / TRIALS;
        helmert_result_free(result);
        free_scene(&s);
    }
    assert_near(honesty_index(&sums), 1, 0.05);
    assert_near(variance_factor, 1, 0.05);
}

static const unsigned char partial[POINTS] = {HM_POSITION, HM_PLAN,   HM_PLAN,   HM_HEIGHT,
                                              HM_POSITION, HM_HEIGHT, HM_PLAN,   HM_PLAN,
                                              HM_HEIGHT,   HM_PLAN,   HM_HEIGHT, HM_PLAN};

TEST(levelled_covariance_matches_the_real_errors)
{
    assert_honest(HM_FORM_LEVELLED, HM_TILT | HM_SCALE, NULL, HELMERT_ROBUST_NONE);
    assert_honest(HM_FORM_LEVELLED, HM_TILT, NULL, HELMERT_ROBUST_TUKEY);
}

TEST(covariance_with_held_parameters_matches_the_real_errors)
{
    assert_honest(HM_FORM_SIMILARITY, 1 << HELMERT_DT | 2 << HELMERT_DR, NULL, HELMERT_ROBUST_NONE);
}

TEST(covariance_from_partial_control_matches_the_real_errors)
{
    assert_honest(HM_FORM_SIMILARITY, 0, partial, HELMERT_ROBUST_NONE);
    assert_honest(HM_FORM_LEVELLED, HM_TILT, partial, HELMERT_ROBUST_CHI_SQUARE);
}

TEST(partial_control_alone_finds_any_rotation)
{
    hm_random random = {6};
    for (int trial = 0; trial < 40; trial++) {
        scene s = make_scene(&random, (scene_plan){POINTS, .target_sigma = 1e-3});
        hm_adjusted adjusted = {0};
        helmert_result *result = adjust(&(hm_control){.pairs = s.pairs, .given = partial},
                                        &(hm_model){0}, NULL, &adjusted);
        double redundancy = 0;
        for (int i = 0; i < POINTS; i++) {
            redundancy += result->pair_redundancy[i];
        }
        assert_between(rotation_error(&result->transform, &s.truth), 0, 0.02);
        assert_int_equal(result->redundancy, 2 * 3 + 6 * 2 + 4 - 7);
        assert_near(redundancy, 15, 1e-6);
        helmert_result_free(result);
        free_scene(&s);
    }
}

TEST(an_undetermined_parameter_is_named)
{
    hm_random random = {7};
    unsigned char given[POINTS];
    scene s = make_scene(&random, (scene_plan){POINTS, .model = HELMERT_MODEL_TRANSLATION});
    hm_control control = {.pairs = s.pairs, .given = given};
    hm_adjusted adjusted = {0};
    helmert_error error;
    memset(given, HM_PLAN, sizeof given);
    assert_null(hm_adjust(&control, &(hm_model){0}, NULL, &adjusted, &error));
    assert_contains(error.message, "determine tz_m");
    memset(given + 1, HM_HEIGHT, sizeof given - 1);
    assert_null(
        hm_adjust(&control, &(hm_model){.form = HM_FORM_LEVELLED}, NULL, &adjusted, &error));
    assert_contains(error.message, "determine rz_arcsec");
    control = (hm_control){.pairs = s.pairs};
    control.pairs.count = 2;
    assert_null(hm_adjust(&control, &(hm_model){.held = HM_SCALE}, NULL, &adjusted, &error));
    assert_contains(error.message, "determine ry_arcsec");
    free_scene(&s);
}

TEST(a_translation_held_at_the_earths_centre_converges_on_a_small_network)
{
    hm_random random = {8};
    helmert_transform truth = {3, 1 + 4e-6, .translation = {90, -60, 120}};
    rotation_from_vector((double[3]){1e-5, -2e-5, 3e-5}, truth.rotation);
    for (unsigned held = 1; held <= HM_TRANSLATION; held++) {
        scene s = make_scene(&random, (scene_plan){.count = POINTS});
        for (int i = 0; i < POINTS; i++) {
            double point[3] = {4.1e6, 0.7e6, 4.8e6};
            double image[3];
            for (int k = 0; k < 3; k++) {
                s.source[k][i] = point[k] += 200 * s.source[k][i];
            }
            map_exactly(&truth, point, image);
            for (int k = 0; k < 3; k++) {
                s.target[k][i] = image[k] + 0.003 * draw_normal(&random);
            }
        }
        hm_model model = hold_truth(&truth, held, HELMERT_POSITION_VECTOR);
        hm_adjusted adjusted = {0};
        helmert_result *result = adjust(&(hm_control){.pairs = s.pairs}, &model, NULL, &adjusted);
        assert_between(sqrt(result->variance_factor), 0.0018, 0.0042);
        for (int k = 0; k < 3; k++) {
            assert_true(!(held & 1U << k) ||
                        fabs(result->transform.translation[k] - truth.translation[k]) < 1e-6);
        }
        helmert_result_free(result);
        free_scene(&s);
    }
}

/* Feet to metres, a turn of 2 radians, a scale in plan, and a sloping plane. */
static void onto_site(const double point[3], double image[3])
{
    image[0] = 500 + 0.31 * (cos(2) * point[0] - sin(2) * point[1]);
    image[1] = 900 + 0.31 * (sin(2) * point[0] + cos(2) * point[1]);
    image[2] = 40 + 0.3048 * point[2] + 0.002 * point[0] - 0.001 * point[1];
}

static void add_point_error(honesty *sums, const double image[3], const double packed[6],
                            const double truth[3])
{
    hm_matrix covariance = {{0}};
    double error[HELMERT_PARAMETERS];
    for (int row = 0; row < 3; row++) {
        error[row] = image[row] - truth[row];
        for (int column = 0; column < 3; column++) {
            covariance[row][column] = packed[hm_packed[row][column]];
        }
    }
    honesty_add(sums, 3, covariance, error);
}

TEST(a_site_and_its_inverse_predict_their_real_errors)
{
    hm_random random = {9};
    honesty forward = {0};
    honesty back = {0};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.noise = HELMERT_NOISE_GIVEN;
    helmert_transform identity;
    helmert_identity(3, &identity);
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        scene s = make_scene(&random, (scene_plan){POINTS, 3, 0, &identity, 1e-3, 1e-3, true});
        for (int i = 0; i < POINTS; i++) {
            double image[3];
            onto_site((double[3]){s.source[0][i], s.source[1][i], s.source[2][i]}, image);
            for (int k = 0; k < 6; k++) {
                s.source_covariance[k][i] = s.target_covariance[k][i] = 0;
            }
            for (int k = 0; k < 3; k++) {
                s.source_covariance[hm_packed[k][k]][i] = hm_square(3e-3);
                s.target_covariance[hm_packed[k][k]][i] = hm_square(1e-3 * (k + 1));
                s.source[k][i] += 3e-3 * draw_normal(&random);
                s.target[k][i] = image[k] + 1e-3 * (k + 1) * draw_normal(&random);
            }
        }
        hm_model model = {HM_FORM_SITE, .convention = trial % 2, .height_scale = 0.3048};
        hm_adjusted adjusted = {0};
        hm_site site;
        helmert_result_free(adjust(&(hm_control){.pairs = s.pairs}, &model, &options, &adjusted));
        hm_site_of(&adjusted, &site);
        const double far[3] = {2, -3, 20};
        double truth[3], image[3], covariance[6];
        onto_site(far, truth);
        hm_site_apply(&site, far, NULL, image, covariance);
        add_point_error(&forward, image, covariance, truth);
        hm_site_invert(&site, &site);
        hm_site_apply(&site, truth, NULL, image, covariance);
        add_point_error(&back, image, covariance, far);
        free_scene(&s);
    }
    assert_near(honesty_index(&forward), 1, 0.05);
    assert_near(honesty_index(&back), 1, 0.05);
}

/* In metres, arcseconds and parts per million, and then each of those a year. */
static const double fourteen[HM_MAX_UNKNOWNS] = {0.05, -0.03, 0.08,  0.002, -0.004, 0.01,   0.003,
                                                 1e-4, -6e-4, 14e-4, 8e-5,  49e-5,  -79e-5, 1e-4};

/* The IERS form, which is exact to a nanometre at this size. */
static void add_linear_shift(const double *parameters, const double point[3], double out[3])
{
    double turned[3];
    hm_cross(parameters + HELMERT_DR, point, turned);
    for (int k = 0; k < 3; k++) {
        out[k] += parameters[k] + ARCSECOND * turned[k] + 1e-6 * parameters[HELMERT_DS] * point[k];
    }
}

typedef struct network {
    double coordinates[HM_SIDES][HM_MAX_COORDINATES][POINTS];
    double position_variance[POINTS], velocity_variance[POINTS], cross[POINTS], zero[POINTS];
    hm_control control;
} network;

/* Positions to 2 mm and velocities to 0.1 mm a year, with a correlation of 0.6. */
static void make_network(hm_random *random, network *n)
{
    *n = (network){.control = {.pairs = HELMERT_PAIRS_INIT, .has_rates = true}};
    for (int i = 0; i < POINTS; i++) {
        double truth[HM_SIDES][HM_MAX_COORDINATES];
        draw_direction(random, 3, truth[0]);
        for (int k = 0; k < 3; k++) {
            truth[1][k] = truth[0][k] *= 6.37e6;
            truth[1][3 + k] = truth[0][3 + k] = 0.02 * draw_normal(random);
        }
        add_linear_shift(fourteen, truth[0], truth[1]);
        add_linear_shift(fourteen + HM_RATE, truth[0], truth[1] + 3);
        for (int side = 0; side < HM_SIDES; side++) {
            for (int k = 0; k < 3; k++) {
                double shared = draw_normal(random);
                n->coordinates[side][k][i] = truth[side][k] + 2e-3 * shared;
                n->coordinates[side][3 + k][i] =
                    truth[side][3 + k] + 1e-4 * (0.6 * shared + 0.8 * draw_normal(random));
            }
        }
        n->position_variance[i] = 4e-6;
        n->velocity_variance[i] = 1e-8;
        n->cross[i] = 0.6 * 2e-3 * 1e-4;
    }
    helmert_pairs *pairs = &n->control.pairs;
    pairs->count = POINTS;
    for (int row = 0; row < 3; row++) {
        pairs->source[row] = n->coordinates[HM_SOURCE][row];
        pairs->target[row] = n->coordinates[HM_TARGET][row];
        for (int column = 0; column < 3; column++) {
            pairs->source_covariance[hm_packed[row][column]] =
                pairs->target_covariance[hm_packed[row][column]] =
                    row == column ? n->position_variance : n->zero;
        }
        for (int side = 0; side < HM_SIDES; side++) {
            hm_velocities *velocities = &n->control.velocities[side];
            velocities->velocity[row] = n->coordinates[side][3 + row];
            velocities->covariance[hm_packed[row][row]] = n->velocity_variance;
            velocities->cross_covariance[row][row] = n->cross;
        }
    }
}

TEST(fourteen_parameters_and_their_covariance_match_the_truth)
{
    hm_random random = {10};
    double squares = 0;
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.noise = HELMERT_NOISE_GIVEN;
    for (int trial = 0; trial < TRIALS; trial++) {
        network n;
        make_network(&random, &n);
        /* Some have a station whose position is right and whose velocity is not. */
        bool spoilt = trial % 10 == 0;
        n.coordinates[HM_TARGET][4][5] += spoilt ? 0.005 : 0;
        options.robust = spoilt ? HELMERT_ROBUST_TUKEY : HELMERT_ROBUST_NONE;
        hm_adjusted adjusted = {0};
        helmert_result *result = adjust(&n.control, &(hm_model){0}, &options, &adjusted);
        assert_true(!spoilt || result->weight[5] == 0);
        assert_int_equal(result->redundancy, 6 * result->pairs_used - 14);
        double error[HM_MAX_UNKNOWNS], solved[HM_MAX_UNKNOWNS];
        hm_unknowns_matrix covariance;
        hm_adjusted_parameters(&adjusted, error, covariance);
        for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
            solved[p] = error[p] -= fourteen[p];
        }
        solve_linear(HM_MAX_UNKNOWNS, (double *)covariance, solved);
        for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
            squares += error[p] * solved[p];
        }
        helmert_result_free(result);
    }
    assert_near(sqrt(squares / TRIALS / HM_MAX_UNKNOWNS), 1, 0.05);
}

/* The target's own blocks as a joint covariance, with a datum that is loose by `looseness` in each
 * of the fourteen parameters' units. */
static double *loosen_network(const network *n, double looseness)
{
    enum {
        ROWS = HM_MAX_COORDINATES * POINTS
    };
    double *joint = calloc((size_t)ROWS * ROWS, sizeof(double));
    for (size_t p = 0; p < HM_MAX_UNKNOWNS; p++) {
        double step[HM_PARAMETERS] = {0};
        double motion[POINTS][HM_MAX_COORDINATES] = {{0}};
        step[p % HM_RATE] = looseness;
        for (size_t i = 0; i < POINTS; i++) {
            const double(*target)[POINTS] = n->coordinates[HM_TARGET];
            add_linear_shift(step, (double[3]){target[0][i], target[1][i], target[2][i]},
                             motion[i] + (p < HM_RATE ? 0 : HM_VELOCITY));
        }
        for (size_t k = 0; k < (size_t)ROWS * ROWS; k++) {
            size_t row = k / ROWS;
            size_t column = k % ROWS;
            joint[k] += motion[row / 6][row % 6] * motion[column / 6][column % 6];
        }
    }
    for (size_t row = 0; row < ROWS; row++) {
        bool moves = row % 6 >= HM_VELOCITY;
        joint[row * ROWS + row] += moves ? n->velocity_variance[0] : n->position_variance[0];
        joint[row * ROWS + (moves ? row - 3 : row + 3)] += n->cross[0];
    }
    return joint;
}

TEST(a_loose_datum_of_positions_and_velocities_only_widens_the_parameters)
{
    const double looseness = 2;
    hm_random random = {13};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.noise = HELMERT_NOISE_GIVEN;
    network n;
    make_network(&random, &n);
    double value[2][HM_MAX_UNKNOWNS];
    hm_unknowns_matrix covariance[2];
    helmert_result *results[2];
    for (int loose = 0; loose < 2; loose++) {
        double *joint = loosen_network(&n, loose * looseness);
        hm_adjusted adjusted = {0};
        n.control.velocities[HM_TARGET].joint_covariance = joint;
        results[loose] = adjust(&n.control, &(hm_model){0}, &options, &adjusted);
        hm_adjusted_parameters(&adjusted, value[loose], covariance[loose]);
        free(joint);
    }
    for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
        assert_near(value[1][p], value[0][p], 1e-3 * sqrt(covariance[0][p][p]));
        assert_relative(covariance[1][p][p], covariance[0][p][p] + hm_square(looseness), 1e-4);
    }
    assert_relative(results[1]->chi_square, results[0]->chi_square, 1e-3);
    helmert_result_free(results[0]);
    helmert_result_free(results[1]);
}

TEST(noncentrality_is_baardas_figure)
{
    /* For one degree of freedom it is the square of the two normal quantiles' sum. */
    assert_near(hm_noncentrality(0.001, 1, INFINITY), hm_square(3.290527 + 0.841621), 1e-3);
    assert_near(hm_noncentrality(0.001, 1, 1e6), 17.075, 1e-2);
    /* By quadrature of the closed form that three degrees of freedom have. */
    assert_relative(hm_noncentrality(0.001, 3, INFINITY), 21.545, 1e-4);
    assert_relative(hm_noncentrality(0.05, 3, 10), 16.2223, 1e-4);
    assert_relative(hm_noncentrality(0.001, 3, 5), 146.417, 1e-4);
    assert_relative(hm_noncentrality(0.001, 3, 2), 4824.51, 2e-3);
}

/* The share of noisy copies of a levelled scene in which the first pair's blunder is found. */
static double share_found(hm_random *random, helmert_noise noise, const double direction[3],
                          double *detectable)
{
    enum {
        COUNT = 5,
        RUNS = 1500
    };
    /* Two neighbours check the first point's x, and only distant ones its y. */
    static const double source[3][COUNT] = {
        {300, 0, 10, 20, 5}, {0, 10, -10, 5, -20}, {1, 2, 0, 1, 3}};
    double target[3][COUNT], variance[COUNT], zero[COUNT] = {0}, blunder_variance[COUNT];
    hm_control control = {.pairs = HELMERT_PAIRS_INIT};
    helmert_options options = HELMERT_OPTIONS_INIT;
    hm_model model = {HM_FORM_LEVELLED, .held = HM_SCALE};
    options.noise = noise;
    control.pairs.count = COUNT;
    for (int row = 0; row < 3; row++) {
        control.pairs.source[row] = source[row];
        control.pairs.target[row] = target[row];
        for (int column = 0; column < 3; column++) {
            control.pairs.target_covariance[hm_packed[row][column]] =
                row == column ? variance : zero;
        }
    }
    int found = 0;
    *detectable = 0;
    for (int run = 0; run <= RUNS; run++) {
        for (int i = 0; i < COUNT; i++) {
            variance[i] = 1e-6;
            for (int k = 0; k < 3; k++) {
                target[k][i] = source[k][i] + 1e-3 * draw_normal(random) +
                               (i == 0 ? *detectable * direction[k] : 0);
            }
        }
        hm_adjusted adjusted = {.blunder_variance = blunder_variance};
        helmert_result *result = adjust(&control, &model, &options, &adjusted);
        if (run == 0) {
            double dof = noise == HELMERT_NOISE_GIVEN ? INFINITY : (double)result->redundancy - 3;
            *detectable = sqrt(hm_noncentrality(options.alpha, 3, dof) * blunder_variance[0] /
                               adjusted.noise_factor);
        }
        found += run > 0 && result->outlier[0];
        helmert_result_free(result);
    }
    return (double)found / RUNS;
}

TEST(the_detectable_blunder_is_found_four_times_in_five_in_the_worst_direction)
{
    hm_random random = {11};
    double detectable = 0;
    for (int noise = HELMERT_NOISE_SCALED; noise <= HELMERT_NOISE_GIVEN; noise++) {
        double across = share_found(&random, noise, (double[3]){-0.013, 1, 0}, &detectable);
        assert_near(across, HM_DETECTION_POWER, 0.03);
    }
    assert_between(share_found(&random, HELMERT_NOISE_GIVEN, (double[3]){1, 0, 0}, &detectable),
                   0.99, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_model_gives_the_kernels_fit_and_tests),
        cmocka_unit_test(every_robust_option_rejects_the_kernels_outliers),
        cmocka_unit_test(correlated_pairs_give_the_kernels_fit_and_tests),
        cmocka_unit_test(a_loose_or_singular_datum_cancels_as_in_the_kernel),
        cmocka_unit_test(any_parameters_held_at_their_truth_recover_the_rest_at_any_rotation),
        cmocka_unit_test(levelled_covariance_matches_the_real_errors),
        cmocka_unit_test(covariance_with_held_parameters_matches_the_real_errors),
        cmocka_unit_test(covariance_from_partial_control_matches_the_real_errors),
        cmocka_unit_test(partial_control_alone_finds_any_rotation),
        cmocka_unit_test(an_undetermined_parameter_is_named),
        cmocka_unit_test(a_translation_held_at_the_earths_centre_converges_on_a_small_network),
        cmocka_unit_test(a_site_and_its_inverse_predict_their_real_errors),
        cmocka_unit_test(fourteen_parameters_and_their_covariance_match_the_truth),
        cmocka_unit_test(a_loose_datum_of_positions_and_velocities_only_widens_the_parameters),
        cmocka_unit_test(noncentrality_is_baardas_figure),
        cmocka_unit_test(the_detectable_blunder_is_found_four_times_in_five_in_the_worst_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
