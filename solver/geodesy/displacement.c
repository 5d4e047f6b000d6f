#include "solver/geodesy/displacement.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/outlier_test.h"
#include "solver/fit/records.h"
#include "solver/fit/residual.h"
#include "solver/similarity/joint.h"
#include "solver/similarity/pair_covariance.h"

/* With fewer stations a similarity leaves too little to measure the noise by. */
enum {
    MIN_STATIONS_FOR_SIMILARITY = 5
};

hm_displacement hm_residual_as_displacement(const helmert_result *result, size_t index)
{
    hm_displacement displacement = {.p_value = result->pair_p_value[index],
                                    .used = result->weight[index] > 0,
                                    .moved = result->outlier[index]};
    for (int axis = 0; axis < result->components; axis++) {
        displacement.value[axis] = result->residual[axis][index];
    }
    return displacement;
}

/* The error of a correlated pair outside the fit has the covariance H Q J' with the fit's error
 * there, where H is what the correlations predict of its Jacobian J. That part cancels. */
static void cancel_shared_error(const hm_points *points, size_t place, double weight,
                                hm_observation *seen)
{
    const hm_solution *optimum = &points->problem.final_fit.optimum;
    hm_matrix predicted;
    hm_joint_predicted_jacobian(points, place, predicted);
    for (int row = 0; row < points->problem.dimension; row++) {
        for (int column = 0; column < points->problem.dimension; column++) {
            double shared = 0;
            for (int p = 0; p < HM_PARAMETERS; p++) {
                for (int q = 0; q < HM_PARAMETERS; q++) {
                    shared +=
                        predicted[row][p] * optimum->covariance[p][q] * seen->jacobian[column][q];
                }
            }
            seen->covariance[row][column] -= sqrt(weight) * shared;
            seen->covariance[column][row] -= sqrt(weight) * shared;
        }
    }
}

/* `place` is the pair's in the joint solver's order, and else its index. */
static void describe_pair(const hm_points *points, const hm_mapping *mapping,
                          const helmert_result *result, size_t place, hm_displacement *all)
{
    const hm_problem *problem = &points->problem;
    size_t index = problem->correlated ? points->joint->order[place] : place;
    hm_displacement *out = &all[index];
    *out = hm_residual_as_displacement(result, index);
    hm_observation seen;
    hm_observe(problem, mapping, index, &seen);
    if (!out->used) { /* a wild position must not move the place at which the fit's error counts */
        double source[3], target[3], arm[3];
        hm_points_get(points, index, source, target);
        hm_mapping_arm(mapping, source, arm);
        hm_arm_jacobian(arm, seen.jacobian);
    }
    double weight = hm_test_weight(problem, result->weight, index);
    hm_residual_covariance(problem->dimension, seen.jacobian, problem->final_fit.optimum.covariance,
                           weight, out->used, seen.covariance);
    if (problem->correlated && !out->used) {
        cancel_shared_error(points, place, weight, &seen);
    }
    double factor =
        problem->has_common_covariance ? result->variance_factor : hm_noise_factor(result);
    for (int row = 0; row < problem->dimension; row++) {
        for (int column = 0; column < problem->dimension; column++) {
            out->covariance[row][column] = factor / weight * seen.covariance[row][column];
        }
    }
}

helmert_result *hm_fit_displacements(const helmert_pairs *pairs, const helmert_options *options,
                                     hm_displacement *displacements, helmert_error *error)
{
    hm_points points;
    helmert_result *result = hm_points_estimate(&points, hm_kernel_at(0), pairs, options, error);
    if (result != NULL) {
        hm_mapping mapping;
        hm_mapping_of(&points.problem.final_fit.pose, &mapping);
        for (size_t place = 0; place < pairs->count; place++) {
            describe_pair(&points, &mapping, result, place, displacements);
        }
    }
    hm_joint_close(&points);
    return result;
}

/* Whether a fit failed for the stations that it had, so that a simpler one may succeed. */
static bool lacks_geometry(const helmert_error *error)
{
    return error->status == HELMERT_TOO_FEW_POINTS || error->status == HELMERT_DEGENERATE ||
           error->status == HELMERT_NO_CONSENSUS;
}

static bool has_uncertainty(const helmert_pairs *pairs)
{
    return pairs->source_covariance[HELMERT_XX] || pairs->target_covariance[HELMERT_XX] ||
           pairs->source_joint_covariance || pairs->target_joint_covariance;
}

/* Where stations agree exactly, stated uncertainties stand, and otherwise rounding is the noise. */
static void adopt_noise(const hm_points *points, const helmert_result *fit, helmert_result *level,
                        hm_outlier_test *test)
{
    if (fit->redundancy == 0 || fit->noise == HELMERT_NOISE_GIVEN ||
        (fit->noise_free && has_uncertainty(&points->pairs))) {
        return;
    }
    hm_mapping mapping;
    hm_mapping_of(&points->problem.final_fit.pose, &mapping);
    double rounding = fit->noise_free ? hm_points_resolution(points, &mapping) : 0;
    level->noise = fit->noise;
    level->redundancy = fit->redundancy;
    level->variance_factor = fmax(fit->variance_factor, hm_square(rounding));
    memcpy(level->noise_covariance, fit->noise_covariance, sizeof fit->noise_covariance);
    *test = hm_outlier_test_of(&points->problem, &points->problem.final_fit, false, 1);
    test->sum = test->dof; /* the covariances carry the variance factor */
    test->least_variance = 0;
}

/* Fills the noise model of *level, and the test that goes with it, unless no fit shows any. */
static bool measure_noise(const helmert_pairs *pairs, helmert_options options,
                          helmert_result *level, hm_outlier_test *test, helmert_error *error)
{
    static const helmert_model models[] = {HELMERT_MODEL_SIMILARITY, HELMERT_MODEL_TRANSLATION};
    size_t candidates = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        candidates += hm_weight(pairs->weight, i) > 0;
    }
    options.method = HELMERT_METHOD_MODIFIED_GAUSS_HELMERT;
    options.initial = NULL;
    for (size_t m = candidates >= MIN_STATIONS_FOR_SIMILARITY ? 0 : 1; m < 2; m++) {
        hm_points points;
        options.model = models[m];
        helmert_result *fit = hm_points_estimate(&points, hm_kernel_at(0), pairs, &options, error);
        bool fitted = fit != NULL;
        if (fitted) {
            adopt_noise(&points, fit, level, test);
        }
        helmert_result_free(fit);
        hm_joint_close(&points);
        if (fitted || !lacks_geometry(error)) {
            return fitted;
        }
    }
    return true;
}

static void test_difference(int dimension, const hm_outlier_test *test, hm_displacement *out)
{
    hm_matrix covariance = {{0}};
    hm_factors factors;
    for (int row = 0; row < dimension; row++) {
        memcpy(covariance[row], out->covariance[row], sizeof out->covariance[row]);
    }
    hm_factor(dimension, covariance, NULL, &factors);
    double value[HM_MAX_COMPONENTS] = {out->value[0], out->value[1], out->value[2]};
    out->p_value = hm_outlier_p_value(test, hm_mahalanobis(&factors, value), factors.rank, false);
    out->moved = out->p_value < test->alpha;
}

bool hm_plain_displacements(const helmert_pairs *pairs, const helmert_options *options,
                            hm_displacement *displacements, double *variance_factor,
                            helmert_error *error)
{
    helmert_result level = {.noise = HELMERT_NOISE_GIVEN, .variance_factor = NAN};
    hm_outlier_test test = {.known_variance = true, .alpha = options->alpha};
    helmert_identity(pairs->dimension, &level.transform);
    if (options->noise != HELMERT_NOISE_GIVEN &&
        !measure_noise(pairs, *options, &level, &test, error)) {
        return false;
    }
    for (size_t index = 0; index < pairs->count; index++) {
        hm_displacement *out = &displacements[index];
        *out = (hm_displacement){0};
        for (int axis = 0; axis < pairs->dimension; axis++) {
            out->value[axis] = pairs->target[axis][index] - pairs->source[axis][index];
        }
        hm_pair_covariance(pairs, &level, index, out->covariance);
        test_difference(pairs->dimension, &test, out);
        if (!has_uncertainty(pairs) && test.known_variance) {
            hm_scale_matrix(NAN, out->covariance, out->covariance);
            out->p_value = NAN;
            out->moved = false;
        }
    }
    *variance_factor = level.variance_factor;
    return true;
}
