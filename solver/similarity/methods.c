/* The methods of fitting a similarity to pairs of points.
 *
 * The three undamped iterations: K. Kanatani and H. Niitsuma, "Optimal computation of 3-D
 * similarity: Gauss-Newton vs. Gauss-Helmert", Computational Statistics & Data Analysis 56(12),
 * 4470-4483, 2012. Levenberg-Marquardt and the optimal rotation: H. Hara, H. Niitsuma and K.
 * Kanatani, "Optimal computation of 3-D similarity from space data with inhomogeneous noise
 * distributions" (in Japanese), IPSJ SIG Technical Report, 2011. */
#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/iterate.h"
#include "solver/similarity/points.h"

typedef struct method {
    enum {
        ITERATE,
        EKF,
        DIRECT
    } path;
    hm_linearization where;
    bool damped;
    hm_scale_rule scale;
    unsigned unweighted; /* the parameters that it takes from the closed form */
} method;

enum {
    EVERYTHING = HM_TRANSLATION | HM_ROTATION | HM_SCALE
};

/* Below this ratio of its two largest moments, the SVD loses four digits of a set's rotation. */
static const double THIN_SET = 1e-4;
/* Each Newton step wins back as many digits as the SVD kept. */
enum {
    POLISHING_STEPS = 3
};

static const method methods[] = {
    [HELMERT_METHOD_MODIFIED_GAUSS_HELMERT] = {.where = HM_AT_CORRECTED},
    [HELMERT_METHOD_GAUSS_HELMERT] = {.where = HM_AT_CARRIED},
    [HELMERT_METHOD_GAUSS_NEWTON] = {.where = HM_AT_OBSERVED},
    [HELMERT_METHOD_LEVENBERG_MARQUARDT] = {.damped = true},
    [HELMERT_METHOD_OPTIMAL_ROTATION] = {.unweighted = HM_TRANSLATION | HM_SCALE},
    [HELMERT_METHOD_EKF] = {.path = EKF},
    [HELMERT_METHOD_CLOSED_FORM] = {.path = DIRECT, .unweighted = EVERYTHING},
    [HELMERT_METHOD_UMEYAMA] = {.path = DIRECT,
                                .scale = HM_UMEYAMA_SCALE,
                                .unweighted = EVERYTHING},
};

/* Moments square the aspect ratio of a long, thin set, and lose the turn about its axis in
 * rounding. Newton steps on the residuals themselves bring it back. */
static void polish(const hm_points *points, const double *weights, hm_pose *pose)
{
    const hm_svd *svd = &points->cross;
    double stiffness = svd->value[1] + svd->value[2];
    if (svd->value[1] > THIN_SET * svd->value[0] || stiffness < svd->value[1] / 2) {
        return;
    }
    for (int round = 0; round < POLISHING_STEPS; round++) {
        hm_mapping mapping;
        hm_mapping_of(pose, &mapping);
        double torque = 0;
        for (size_t i = 0; i < points->problem.count; i++) {
            double x[3], y[3], arm[3], residual[3], swing[3];
            hm_points_get(points, i, x, y);
            hm_mapping_arm(&mapping, x, arm);
            hm_mapping_residual(&mapping, x, y, residual);
            hm_cross(svd->left[0], arm, swing);
            torque += hm_weight(weights, i) * hm_dot(swing, residual);
        }
        double angle = torque / (points->moments.weight * mapping.scale * stiffness);
        double step[HM_PARAMETERS] = {0};
        for (int i = 0; i < 3; i++) {
            step[HELMERT_DR + i] = angle * svd->left[0][i];
        }
        hm_pose_advance(pose, step);
    }
}

static bool start(hm_points *points, const double *weights, hm_scale_rule rule, hm_pose *pose)
{
    const hm_problem *problem = &points->problem;
    if (!hm_closed_form(&points->moments, problem->free, rule, pose, &points->cross)) {
        return hm_fail(problem->error, HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                       "The targets follow the sources under no one %s. %s",
                       problem->free & HM_ROTATION ? "rotation" : "positive scale",
                       hm_is_mirrored(points) ? "A reflection fits. " HM_MIRRORED_ADVICE
                                              : "Check the pairing, the weights and the model.");
    }
    if ((problem->free & HM_ROTATION) == HM_ROTATION) {
        polish(points, weights, pose);
    }
    return true;
}

static bool start_carrying(hm_points *points, const hm_pose *pose)
{
    size_t count = points->problem.count;
    points->carried = hm_allocate(points->problem.error, count, 3 * sizeof(double));
    for (int k = 0; points->carried != NULL && k < 3; k++) {
        for (size_t i = 0; i < count; i++) {
            points->carried[k * count + i] =
                hm_column_at(points->columns.source[k], i) - pose->pivot[k];
        }
    }
    return points->carried != NULL;
}

static bool run_method(hm_points *points, const double *weights, const method *how, hm_fit *fit)
{
    hm_problem *problem = &points->problem;
    const helmert_transform *initial = problem->options.initial;
    hm_iteration iteration = {how->where, how->damped, problem->free & ~how->unweighted, fit->pose,
                              initial != NULL};
    if (how->path == DIRECT) {
        return hm_accept_pose(problem, weights, fit);
    }
    if (initial != NULL) {
        hm_pose_adopt(&fit->pose, initial, iteration.free);
    }
    if (how->path == EKF) {
        return hm_ekf(problem, weights, fit);
    }
    bool fitted = (how->where != HM_AT_CARRIED || start_carrying(points, &fit->pose)) &&
                  hm_iterate(problem, weights, &iteration, fit);
    free(points->carried);
    points->carried = NULL;
    return fitted;
}

/* Sum of w U' U, which about the centroid has no terms between translation, rotation and scale. */
static void unweighted_matrix(const hm_points *points, const hm_pose *pose, hm_matrix matrix)
{
    hm_mapping mapping;
    double scatter[3][3];
    hm_mapping_of(pose, &mapping);
    hm_sandwich(mapping.linear, points->moments.scatter[HM_SOURCE], scatter);
    hm_scale_matrix(points->moments.weight, scatter, scatter);
    memset(matrix, 0, sizeof(hm_matrix));
    for (int i = 0; i < 3; i++) {
        matrix[HELMERT_DT + i][HELMERT_DT + i] = points->moments.weight;
        for (int j = 0; j < 3; j++) {
            matrix[HELMERT_DR + i][HELMERT_DR + j] = (i == j) * hm_trace(scatter) - scatter[i][j];
        }
    }
    matrix[HELMERT_DS][HELMERT_DS] = hm_trace(scatter);
}

/* The covariance of an estimator that solves sum B' e = 0 is inverse(M) G inverse(M)', with
 * M = sum B' U and G = sum B' C B. B's columns are w U for the `unweighted` parameters, and W U for
 * the rest. To first order both of the closed form's scales are those of least squares. */
static bool sandwich(hm_points *points, const double *weights, unsigned unweighted, hm_fit *fit)
{
    unsigned optimal = points->problem.free & ~unweighted;
    hm_normal plain = {0};
    hm_solution own;
    hm_solution best = {0};
    hm_matrix middle;
    unweighted_matrix(points, &fit->pose, plain.matrix);
    if (!points->gradient_covariance(points, &fit->pose, weights, middle)) {
        return false;
    }
    if (!hm_normal_solve(&plain, unweighted, 0, &own) ||
        (optimal != 0 && !hm_normal_solve(&fit->normal, optimal, 0, &best))) {
        return hm_fail_singular_normal(&points->problem);
    }
    hm_propagate(HM_PARAMETERS, own.covariance, middle, fit->covariance);
    /* The optimal parameters take up the others' errors through the normal matrix. G has no terms
     * between the two kinds, so their own error is independent of that. */
    hm_matrix passed_on = {{0}};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            passed_on[p][q] = p == q;
            for (int k = 0; k < HM_PARAMETERS; k++) {
                passed_on[p][q] -= best.covariance[p][k] * fit->normal.matrix[k][q];
            }
        }
    }
    hm_propagate(HM_PARAMETERS, passed_on, fit->covariance, fit->covariance);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            fit->covariance[p][q] += best.covariance[p][q];
        }
    }
    return true;
}

bool hm_points_fit(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit)
{
    (void)guess;
    hm_points *points = (hm_points *)problem;
    const method *how = &methods[problem->options.method];
    if (!hm_points_find_moments(points, weights, &fit->used) ||
        !start(points, weights, how->scale, &fit->pose) || !run_method(points, weights, how, fit)) {
        return false;
    }
    /* With unit covariances, scalar weights are already the optimal ones. */
    unsigned unweighted = problem->free & how->unweighted;
    bool optimal = points->columns.unit_covariance && !problem->has_common_covariance;
    return unweighted == 0 || optimal || sandwich(points, weights, unweighted, fit);
}
