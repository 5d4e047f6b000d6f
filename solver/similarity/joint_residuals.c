/* Baarda's test of each pair among correlated ones. It asks how much of a pair's residual the other
 * pairs fail to predict, through the fit and through the correlations alike, so a pair gets the
 * same statistic whether it is in the fit or not. */
#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/fit/records.h"
#include "solver/similarity/joint.h"

/* `jacobian` and `residual` belong together, with covariance `own` before the fit's part. */
typedef struct subject {
    hm_matrix own, jacobian;
    double residual[HM_PARAMETERS];
} subject;

static void judge(const hm_fit *fit, int dimension, double sign, subject *s, size_t index,
                  hm_tests *tests)
{
    hm_factors factors;
    hm_matrix spread;
    double least[3];
    hm_factor(dimension, s->own, NULL, &factors);
    hm_propagate(dimension, s->jacobian, fit->optimum.covariance, spread);
    for (int i = 0; i < dimension; i++) {
        least[i] = hm_min_testable_share(fit) * fabs(factors.pivot[i]);
        for (int j = 0; j < dimension; j++) {
            spread[i][j] = s->own[i][j] + sign * spread[i][j];
        }
        for (int p = 0; p < HM_PARAMETERS; p++) {
            s->residual[i] -= s->jacobian[i][p] * fit->optimum.step[p];
        }
    }
    hm_factor(dimension, spread, least, &factors);
    /* The test of independent pairs has run, and left 0 for a residual that is only rounding. */
    bool resolved = tests->statistic[index] != 0 || tests->rank[index] == 0;
    tests->statistic[index] = resolved ? hm_mahalanobis(&factors, s->residual) : 0;
    tests->rank[index] = factors.rank;
}

/* Adds factor * columns' [system columns] to a subject, from row `first` on. */
static void project(const hm_joint *joint, size_t d, const double *columns, size_t first,
                    double factor, subject *s)
{
    for (size_t i = 0; i < d; i++) {
        const double *column = columns + i * joint->rows;
        size_t from = first == SIZE_MAX ? 0 : first + i;
        for (size_t j = 0; j <= i; j++) {
            double product =
                hm_dense_dot(joint->rows - from, column + from, columns + j * joint->rows + from);
            s->own[j][i] = s->own[i][j] += factor * product;
        }
        for (size_t p = 0; p < HM_JOINT_COLUMNS; p++) {
            double product = hm_dense_dot(joint->rows - from, column + from,
                                          joint->system + p * joint->rows + from);
            *(p < HM_PARAMETERS ? &s->jacobian[i][p] : &s->residual[i]) += factor * product;
        }
    }
}

/* A pair outside the fit: its residual less what the correlations predict of it. */
static void test_outside(const hm_points *points, const hm_mapping *mapping, const double *weights,
                         const hm_fit *fit, hm_tests *tests)
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    size_t outside = points->problem.count - joint->used;
    double *between = joint->lower + joint->rows * joint->rows;
    for (size_t c = 0; c < outside; c++) {
        for (size_t a = 0; a < joint->used; a++) {
            double block[3][3];
            hm_joint_block(points, mapping, joint->order[a], joint->order[joint->used + c], block);
            for (size_t k = 0; k < d * d; k++) {
                between[(d * c + k % d) * joint->rows + d * a + k / d] = block[k / d][k % d];
            }
        }
    }
    hm_dense_solve_lower(joint->rows, joint->lower, false, d * outside, between);
    for (size_t c = 0; c < outside; c++) {
        size_t index = joint->order[joint->used + c];
        double root = sqrt(hm_test_weight(&points->problem, weights, index));
        hm_observation seen;
        subject s = {0};
        hm_observe(&points->problem, mapping, index, &seen);
        for (size_t i = 0; i < d; i++) {
            s.residual[i] = root * seen.residual[i];
            for (size_t p = 0; p < HM_PARAMETERS; p++) {
                s.jacobian[i][p] = root * seen.jacobian[i][p];
                s.own[i][p] = p < d ? seen.covariance[i][p] : 0;
            }
        }
        project(joint, d, between + d * c * joint->rows, SIZE_MAX, -1, &s);
        judge(fit, (int)d, 1, &s, index, tests);
    }
}

/* The trace of U Q (W U)', where the subject's Jacobian is the pair's rows of W U. */
static double leverage(const hm_points *points, const hm_mapping *mapping, const hm_fit *fit,
                       const subject *s, size_t index)
{
    hm_observation seen;
    hm_observe(&points->problem, mapping, index, &seen);
    double sum = 0;
    for (int i = 0; i < points->problem.dimension; i++) {
        for (int k = 0; k < HM_PARAMETERS * HM_PARAMETERS; k++) {
            int p = k / HM_PARAMETERS;
            int q = k % HM_PARAMETERS;
            sum += seen.jacobian[i][p] * fit->optimum.covariance[p][q] * s->jacobian[i][q];
        }
    }
    return sum;
}

/* A pair in the fit: its rows of W e, whose covariance is its block of W - W U Q U' W. */
static void test_inside(const hm_points *points, const hm_mapping *mapping, const double *weights,
                        const hm_fit *fit, hm_tests *tests)
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    hm_dense_invert_lower(joint->rows, joint->lower);
    for (size_t k = 0; k < joint->used; k++) {
        size_t index = joint->order[k];
        subject s = {0};
        project(joint, d, joint->lower + d * k * joint->rows, d * k, 1, &s);
        if (tests->redundancy != NULL) {
            tests->redundancy[index] = (double)d - sqrt(hm_weight(weights, index)) *
                                                       leverage(points, mapping, fit, &s, index);
        }
        judge(fit, (int)d, -1, &s, index, tests);
    }
}

bool hm_joint_test(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests)
{
    const hm_points *points = (const hm_points *)problem;
    hm_normal normal;
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    if (!hm_points_ops.test(problem, weights, fit, tests) ||
        !hm_joint_linearize(problem, &fit->pose, weights, HM_AT_CORRECTED, &normal)) {
        return false;
    }
    test_outside(points, &mapping, weights, fit, tests);
    test_inside(points, &mapping, weights, fit, tests);
    return true;
}
