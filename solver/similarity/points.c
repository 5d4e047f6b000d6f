#include "solver/similarity/points.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/records.h"

static const double zeros[HM_MAX_LANES];
static const double ones[HM_MAX_LANES] = {1, 1, 1, 1, 1, 1, 1, 1};

static hm_column column_or(const double *values, const double *constant)
{
    return values ? (hm_column){values, SIZE_MAX} : (hm_column){constant, 0};
}

/* A 2-D problem lies in the plane z = 0, with a variance in z that only keeps C invertible. */
void hm_points_set_columns(hm_points *points)
{
    const helmert_pairs *pairs = &points->pairs;
    hm_columns *columns = &points->columns;
    columns->source_exact = pairs->source_covariance[HELMERT_XX] == NULL;
    columns->unit_covariance =
        columns->source_exact && pairs->target_covariance[HELMERT_XX] == NULL;
    columns->own_weight = column_or(pairs->weight, ones);
    columns->check_weight = column_or(pairs->check_weight, ones);
    for (int i = 0; i < 3; i++) {
        bool present = i < pairs->dimension;
        columns->source[i] = column_or(present ? pairs->source[i] : NULL, zeros);
        columns->target[i] = column_or(present ? pairs->target[i] : NULL, zeros);
        for (int j = 0; j <= i; j++) {
            int k = hm_packed[i][j];
            bool unit = i == j && (columns->unit_covariance || !present);
            columns->source_covariance[k] =
                column_or(present ? pairs->source_covariance[k] : NULL, zeros);
            columns->target_covariance[k] =
                column_or(present ? pairs->target_covariance[k] : NULL, unit ? ones : zeros);
        }
    }
}

void hm_points_get(const hm_points *points, size_t index, double x[3], double y[3])
{
    for (int i = 0; i < 3; i++) {
        x[i] = hm_column_at(points->columns.source[i], index);
        y[i] = hm_column_at(points->columns.target[i], index);
    }
}

void hm_points_covariance(const hm_points *points, int side, size_t index, double out[3][3])
{
    const hm_column *columns =
        side == HM_SOURCE ? points->columns.source_covariance : points->columns.target_covariance;
    double packed[6];
    for (int k = 0; k < 6; k++) {
        packed[k] = hm_column_at(columns[k], index);
    }
    hm_unpack(packed, out);
}

/* The common covariance stands on the target, and the source is exact. */
static void use_common_covariance(const hm_problem *problem, double constants[6][HM_MAX_LANES],
                                  hm_columns *columns)
{
    columns->source_exact = true;
    columns->unit_covariance = false;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j <= i; j++) {
            int k = hm_packed[i][j];
            for (int lane = 0; lane < HM_MAX_LANES; lane++) {
                constants[k][lane] =
                    i < problem->dimension ? problem->common_covariance[i][j] : i == j;
            }
            columns->target_covariance[k] = column_or(NULL, constants[k]);
        }
    }
}

bool hm_points_pass(const hm_points *points, hm_pass_kind kind, const hm_pose *pose,
                    const double *weights, hm_pass *pass, double sums[HM_MAX_SUMS])
{
    hm_columns common;
    double constants[6][HM_MAX_LANES];
    pass->columns = &points->columns;
    if (points->problem.has_common_covariance) {
        common = points->columns;
        use_common_covariance(&points->problem, constants, &common);
        pass->columns = &common;
    }
    pass->weight = column_or(weights, ones);
    for (int i = 0; points->carried != NULL && i < 3; i++) {
        pass->carried[i] = points->carried + i * points->problem.count;
    }
    if (pose != NULL) {
        hm_mapping_of(pose, &pass->mapping);
    }
    bool finished = hm_run_pass(&points->problem, points->kernel, kind, pass, sums);
    pass->columns = NULL;
    return finished;
}

/* The scale is kept as a logarithm, whose rounding grows with its size. */
static double relative_rounding(const hm_mapping *mapping)
{
    return DBL_EPSILON * (4 + fabs(mapping->pose.log_scale));
}

double hm_points_rounding(const hm_points *points, const hm_mapping *mapping)
{
    double radius = fmax(mapping->scale * hm_moments_radius(&points->moments, HM_SOURCE),
                         hm_moments_radius(&points->moments, HM_TARGET));
    return relative_rounding(mapping) * (radius + hm_norm(mapping->offset));
}

double hm_points_resolution(const hm_points *points, const hm_mapping *mapping)
{
    double distance = mapping->scale * hm_norm(mapping->pose.pivot) + hm_norm(mapping->pose.anchor);
    return 4 * hm_points_rounding(points, mapping) + 2 * DBL_EPSILON * distance;
}

static void pair_covariance(const hm_points *points, const hm_mapping *mapping, size_t index,
                            hm_matrix covariance)
{
    double source[3][3] = {{0}};
    double target[3][3];
    hm_points_covariance(points, HM_TARGET, index, target);
    if (!points->columns.source_exact) {
        hm_points_covariance(points, HM_SOURCE, index, source);
        hm_sandwich(mapping->linear, source, source);
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            covariance[i][j] = source[i][j] + target[i][j];
        }
    }
}

static bool observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *seen)
{
    const hm_points *points = (const hm_points *)problem;
    double x[3];
    double y[3];
    double arm[3];
    hm_points_get(points, index, x, y);
    hm_mapping_residual(mapping, x, y, seen->residual);
    hm_mapping_arm(mapping, x, arm);
    pair_covariance(points, mapping, index, seen->covariance);
    seen->resolution[0] = hm_points_resolution(points, mapping);
    seen->resolution[1] = seen->resolution[2] = seen->resolution[0];
    if (!points->columns.source_exact && !problem->has_common_covariance) {
        /* The corrected arm is the arm plus S Vx S' inverse(C) e, which is e - Vy inverse(C) e. */
        hm_factors factors;
        double pull[HM_PARAMETERS] = {seen->residual[0], seen->residual[1], seen->residual[2]};
        double target[3][3];
        hm_factor(3, seen->covariance, NULL, &factors);
        hm_factors_solve(&factors, pull);
        hm_points_covariance(points, HM_TARGET, index, target);
        for (int i = 0; i < 3; i++) {
            arm[i] += seen->residual[i] - hm_dot(target[i], pull);
        }
    }
    hm_arm_jacobian(arm, seen->jacobian);
    return true;
}

static void score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                  const size_t *indices, size_t count, double *squares)
{
    const hm_points *points = (const hm_points *)problem;
    hm_mapping mapping;
    hm_factors factors;
    hm_mapping_of(pose, &mapping);
    bool common = problem->has_common_covariance;
    bool by_length = metric == HM_LENGTH || (points->columns.unit_covariance && !common);
    if (common) {
        hm_factor(problem->dimension, problem->common_covariance, NULL, &factors);
    }
    for (size_t k = 0; k < count; k++) {
        double x[3];
        double y[3];
        double residual[3];
        hm_points_get(points, indices[k], x, y);
        hm_mapping_residual(&mapping, x, y, residual);
        if (!by_length && !common) {
            hm_matrix covariance;
            pair_covariance(points, &mapping, indices[k], covariance);
            hm_factor(3, covariance, NULL, &factors);
        }
        double square = by_length ? hm_dot(residual, residual) : hm_mahalanobis(&factors, residual);
        squares[k] = isnan(square) ? INFINITY : square;
    }
}

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    double x[3][3];
    double y[3][3];
    for (size_t k = 0; k < problem->sample_size; k++) {
        hm_points_get((const hm_points *)problem, sample[k], x[k], y[k]);
    }
    hm_moments moments;
    hm_svd svd;
    hm_moments_of(x, y, problem->sample_size, problem->free & HM_TRANSLATION, &moments);
    return hm_check_geometry(&moments, problem->free, NULL) &&
           hm_closed_form(&moments, problem->free, HM_SYMMETRIC_SCALE, &poses[0], &svd);
}

static void unpack_matrix(const double *upper, hm_matrix matrix)
{
#pragma GCC unroll 7
    for (int p = 0; p < HM_PARAMETERS; p++) {
#pragma GCC unroll 7
        for (int q = p; q < HM_PARAMETERS; q++) {
            matrix[p][q] = matrix[q][p] = *upper++;
        }
    }
}

static bool linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                      hm_linearization where, hm_normal *normal)
{
    const hm_points *points = (const hm_points *)problem;
    hm_pass pass; /* clearing all of it would show in a small fit */
    pass.where = where;
    double sums[HM_MAX_SUMS];
    if (!hm_points_pass(points, HM_LINEARIZE, pose, weights, &pass, sums)) {
        return false;
    }
    if (sums[HM_NORMAL_SINGULAR] > 0) {
        /* Going pair by pair finds which, unless only rounding told the two ways apart. */
        return hm_records_linearize(problem, pose, weights, where, normal) &&
               hm_fail_singular_record(problem, HELMERT_NO_INDEX);
    }
    unpack_matrix(sums + HM_NORMAL_MATRIX, normal->matrix);
    memcpy(normal->gradient, sums + HM_NORMAL_GRADIENT, sizeof normal->gradient);
    normal->cost = sums[HM_NORMAL_SQUARES] / 2;
    normal->rounding = 0;
    for (int i = 0; i < problem->dimension; i++) {
        normal->rounding += normal->matrix[i][i];
    }
    normal->rounding *= hm_square(hm_points_rounding(points, &pass.mapping));
    return true;
}

bool hm_points_gradient_covariance(hm_points *points, const hm_pose *pose, const double *weights,
                                   hm_matrix covariance)
{
    double sums[HM_MAX_SUMS];
    if (!hm_points_pass(points, HM_GRADIENT_COVARIANCE, pose, weights, &(hm_pass){0}, sums)) {
        return false;
    }
    unpack_matrix(sums + HM_NORMAL_MATRIX, covariance);
    return true;
}

static bool carry(hm_problem *problem, const hm_pose *pose, const double *weights,
                  const double step[HM_PARAMETERS])
{
    double sums[HM_MAX_SUMS];
    return hm_points_pass((hm_points *)problem, HM_CARRY, pose, weights, &(hm_pass){.step = step},
                          sums);
}

static bool test(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests)
{
    const hm_points *points = (const hm_points *)problem;
    hm_pass pass = {.optimum = &fit->optimum,
                    .tests = tests,
                    .dimension = problem->dimension,
                    .least_share = hm_min_testable_share(fit)};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        *(p < HELMERT_DR ? &pass.variance_at_pivot : &pass.variance_per_arm) +=
            2 * fit->optimum.covariance[p][p];
    }
    hm_mapping_of(&fit->pose, &pass.mapping);
    pass.resolution = hm_points_resolution(points, &pass.mapping);
    double sums[HM_MAX_SUMS];
    bool finished = hm_points_pass(points, HM_TEST, NULL, weights, &pass, sums);
    tests->squared_lengths = sums[HM_TEST_SQUARED_LENGTHS];
    tests->resolution = pass.resolution;
    return finished;
}

const hm_problem_ops hm_points_ops = {
    .observe = observe,
    .fit_sample = fit_sample,
    .fit = hm_points_fit,
    .linearize = linearize,
    .test = test,
    .score = score,
    .carry = carry,
    .add_warnings = hm_points_add_warnings,
};
