/* Checks joint covariances, and sets a problem up to use them. */
#include "solver/similarity/joint.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"

static const char *const field_names[HM_SIDES] = {"source_joint_covariance",
                                                  "target_joint_covariance"};

/* Matrices are printed to about 14 digits, so a pivot below this share of its diagonal entry is
 * mostly noise. */
static const double MIN_PIVOT = 1e-11;
/* Lets the row of a point that is known exactly be factored. */
static const double TINY_VARIANCE = 1e-150;

size_t hm_joint_dependent_row(size_t size, const double *lower, size_t factored,
                              const double *diagonal)
{
    size_t row = 0;
    while (row < factored && hm_square(lower[row * size + row]) > MIN_PIVOT * diagonal[row]) {
        row++;
    }
    return row;
}

static bool check_symmetry(const hm_points *points, int side, const double *matrix)
{
    size_t d = (size_t)points->problem.dimension;
    size_t size = d * points->problem.count;
    for (size_t r = 0; r < size; r++) {
        for (size_t c = r; c < size; c++) {
            double entry = matrix[r * size + c];
            double limit =
                hm_square(HM_PRINTING_SLACK) * matrix[r * size + r] * matrix[c * size + c];
            if (!(fabs(entry) <= HM_LARGEST_INPUT &&
                  hm_square(entry - matrix[c * size + r]) <= fabs(limit))) {
                return hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, field_names[side],
                               r / d,
                               "The joint covariance is not finite and symmetric at row %zu, "
                               "column %zu, counting from 0.",
                               r, c);
            }
        }
    }
    return true;
}

static bool is_regular(const hm_joint *joint, const hm_datum *datum)
{
    size_t size = datum->size;
    for (size_t r = 0; r < size; r++) {
        for (size_t c = r; c < size; c++) {
            joint->lower[r * size + c] = hm_datum_entry(datum, r, c);
        }
        joint->pull[r] = joint->lower[r * size + r];
    }
    size_t factored = hm_dense_cholesky(size, joint->lower);
    return hm_joint_dependent_row(size, joint->lower, factored, joint->pull) == size;
}

static bool check_semidefinite(const hm_points *points, int side)
{
    const hm_datum *datum = &points->joint->datum[side];
    size_t size = datum->size;
    double *eased = memcpy(points->joint->lower, datum->matrix, size * size * sizeof(double));
    for (size_t r = 0; r < size; r++) {
        eased[r * size + r] += HM_PRINTING_SLACK * eased[r * size + r] + TINY_VARIANCE;
    }
    size_t factored = hm_dense_cholesky(size, eased);
    return factored == size ||
           hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, field_names[side],
                   factored / (size_t)points->problem.dimension,
                   "The joint covariance is not positive semidefinite: this point's correlations "
                   "with those before it are impossible.");
}

static bool has_regular_columns(const helmert_pairs *pairs, const double *const columns[6])
{
    bool regular = columns[HELMERT_XX] != NULL;
    for (size_t index = 0; regular && index < pairs->count; index++) {
        hm_matrix own = {{0}};
        hm_factors factors;
        for (int i = 0; i < pairs->dimension && i < 3; i++) {
            for (int j = 0; j <= i; j++) {
                own[i][j] = own[j][i] = columns[hm_packed[i][j]][index];
            }
        }
        hm_factor(pairs->dimension, own, NULL, &factors);
        regular = factors.rank == pairs->dimension;
    }
    return regular;
}

static const double **columns_of(hm_points *points, int side)
{
    return side == HM_SOURCE ? points->pairs.source_covariance : points->pairs.target_covariance;
}

/* *regular tells whether this side alone makes the residuals' covariance invertible. */
static bool open_side(hm_points *points, int side, bool *regular)
{
    const helmert_pairs *pairs = &points->pairs;
    const hm_problem *problem = &points->problem;
    hm_datum *datum = &points->joint->datum[side];
    const double *matrix =
        side == HM_SOURCE ? pairs->source_joint_covariance : pairs->target_joint_covariance;
    if (matrix == NULL) {
        *regular = has_regular_columns(pairs, columns_of(points, side));
        return true;
    }
    if (!check_symmetry(points, side, matrix) ||
        !hm_datum_open(datum, matrix, side == HM_SOURCE ? pairs->source : pairs->target,
                       pairs->count, pairs->dimension, problem->free, problem->error)) {
        return false;
    }
    *regular = is_regular(points->joint, datum);
    return (*regular || check_semidefinite(points, side)) && hm_may_continue(problem);
}

/* The passes and the sample search see each pair's own block. */
static void take_blocks(hm_points *points, int side)
{
    const hm_datum *datum = &points->joint->datum[side];
    size_t count = points->problem.count;
    size_t d = (size_t)points->problem.dimension;
    for (size_t i = 0; datum->matrix != NULL && i < d; i++) {
        for (size_t j = 0; j <= i; j++) {
            double *column = points->joint->blocks + (size_t)(6 * side + hm_packed[i][j]) * count;
            for (size_t k = 0; k < count; k++) {
                column[k] = hm_datum_entry(datum, d * k + i, d * k + j);
            }
            columns_of(points, side)[hm_packed[i][j]] = column;
        }
    }
}

/* A loose datum has no part in the residuals, but the transform is as uncertain as it says. */
static bool fit_with_datum(hm_problem *problem, const double *weights, const hm_pose *guess,
                           hm_fit *fit)
{
    const hm_points *points = (const hm_points *)problem;
    if (!hm_points_ops.fit(problem, weights, guess, fit)) {
        return false;
    }
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    double mean_weight = points->moments.weight / (double)fit->used;
    for (int side = 0; side < HM_SIDES; side++) {
        hm_datum_restore(&points->joint->datum[side], &mapping, side == HM_SOURCE, 1 / mean_weight,
                         fit->covariance);
    }
    return true;
}

bool hm_joint_open(hm_points *points)
{
    hm_problem *problem = &points->problem;
    size_t size = problem->count * (size_t)problem->dimension;
    hm_joint *joint = points->joint = hm_allocate(problem->error, 1, sizeof *joint);
    if (joint == NULL) {
        return false;
    }
    *joint = (hm_joint){
        .ops = hm_points_ops,
        .blocks = hm_allocate(problem->error, problem->count, sizeof(double[HM_SIDES][6])),
        .order = hm_allocate(problem->error, problem->count, sizeof(size_t)),
        .lower = hm_allocate(problem->error, size, size * sizeof(double)),
        .system = hm_allocate(problem->error, size, HM_JOINT_COLUMNS * sizeof(double)),
        .pull = hm_allocate(problem->error, size, sizeof(double)),
    };
    if (!joint->blocks || !joint->order || !joint->lower || !joint->system || !joint->pull) {
        return false;
    }
    bool regular[HM_SIDES];
    if (!open_side(points, HM_SOURCE, &regular[HM_SOURCE]) ||
        !open_side(points, HM_TARGET, &regular[HM_TARGET])) {
        return false;
    }
    for (int side = 0; side < HM_SIDES; side++) {
        if (!regular[HM_SOURCE] && !regular[HM_TARGET] && joint->datum[side].matrix != NULL) {
            hm_datum_regularize(&joint->datum[side]);
        }
        take_blocks(points, side);
    }
    /* Estimated noise replaces every covariance, and the correlations with them. */
    if (problem->options.noise != HELMERT_NOISE_ESTIMATED) {
        joint->ops.fit = fit_with_datum;
        joint->ops.linearize = hm_joint_linearize;
        joint->ops.test = hm_joint_test;
        joint->ops.carry = hm_joint_carry;
        problem->ops = &joint->ops;
        problem->correlated = true;
        points->gradient_covariance = hm_joint_gradient_covariance;
    }
    return true;
}

void hm_joint_close(hm_points *points)
{
    if (points->joint != NULL) {
        hm_datum_close(&points->joint->datum[HM_SOURCE]);
        hm_datum_close(&points->joint->datum[HM_TARGET]);
        free(points->joint->blocks);
        free(points->joint->order);
        free(points->joint->lower);
        free(points->joint->system);
        free(points->joint->pull);
        free(points->joint);
    }
}
