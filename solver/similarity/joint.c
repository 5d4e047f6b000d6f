/* Checks joint covariances, and sets a problem up to use them. */
#include "solver/similarity/joint.h"

#include <stdlib.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"

static const char *const field_names[HM_SIDES] = {"source_joint_covariance",
                                                  "target_joint_covariance"};

static bool check_matrix(const hm_points *points, int side)
{
    const double *matrix = hm_joint_matrix(points, side);
    size_t d = (size_t)points->problem.dimension;
    size_t size = d * points->problem.count;
    double *eased = points->joint->lower;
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
            eased[r * size + c] = entry;
        }
        eased[r * size + r] += HM_PRINTING_SLACK * eased[r * size + r] + 1e-150;
    }
    size_t factored = hm_dense_cholesky(size, eased);
    return factored == size ||
           hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, field_names[side],
                   factored / d,
                   "The joint covariance is not positive semidefinite: this point's correlations "
                   "with those before it are impossible.");
}

/* The passes and the sample search see each pair's own block. */
static void take_blocks(hm_points *points, int side)
{
    const double *matrix = hm_joint_matrix(points, side);
    const double **columns =
        side == HM_SOURCE ? points->pairs.source_covariance : points->pairs.target_covariance;
    size_t count = points->problem.count;
    size_t d = (size_t)points->problem.dimension;
    for (size_t i = 0; i < d; i++) {
        for (size_t j = 0; j <= i; j++) {
            double *column = points->joint->blocks + (size_t)(6 * side + hm_packed[i][j]) * count;
            for (size_t k = 0; k < count; k++) {
                column[k] = matrix[(d * k + i) * d * count + d * k + j];
            }
            columns[hm_packed[i][j]] = column;
        }
    }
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
    for (int side = 0; side < HM_SIDES; side++) {
        if (hm_joint_matrix(points, side) != NULL) {
            if (!check_matrix(points, side) || !hm_may_continue(problem)) {
                return false;
            }
            take_blocks(points, side);
        }
    }
    /* Estimated noise replaces every covariance, and the correlations with them. */
    if (problem->options.noise != HELMERT_NOISE_ESTIMATED) {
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
        free(points->joint->blocks);
        free(points->joint->order);
        free(points->joint->lower);
        free(points->joint->system);
        free(points->joint->pull);
        free(points->joint);
    }
}
