/* Baarda's test of each pair among correlated ones. It asks how much of a pair's residual the other
 * pairs fail to predict, through the fit and through the correlations alike, so a pair gets the
 * same statistic whether it is in the fit or not. */
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/fit/records.h"
#include "solver/fit/residual.h"
#include "solver/similarity/joint.h"

static const size_t NOT_TRIANGULAR = SIZE_MAX;

/* `subject` is whitened or weighted already. */
static void test_subject(const hm_fit *fit, int dimension, bool in_fit, hm_observation *subject,
                         size_t index, hm_tests *tests)
{
    /* The test of independent pairs has run, and left 0 for a residual that is only rounding. */
    bool resolved = tests->statistic[index] != 0 || tests->rank[index] == 0;
    hm_factors own;
    hm_factor(dimension, subject->covariance, NULL, &own);
    double statistic = hm_residual_statistic(fit, &own, 1, in_fit, subject, &tests->rank[index]);
    tests->statistic[index] = resolved ? statistic : 0;
}

/* Adds factor * columns' [columns system] to the subject's covariance, Jacobian and residual. There
 * are `d` columns; if they are a triangular matrix's, `diagonal` is the first one's first row. */
static void project(const hm_joint *joint, size_t d, const double *columns, size_t diagonal,
                    double factor, hm_observation *subject)
{
    for (size_t i = 0; i < d; i++) {
        size_t from = diagonal == NOT_TRIANGULAR ? 0 : diagonal + i;
        size_t length = joint->rows - from;
        const double *column = columns + i * joint->rows + from;
        for (size_t j = 0; j <= i; j++) {
            subject->covariance[i][j] +=
                factor * hm_dense_dot(length, column, columns + j * joint->rows + from);
            subject->covariance[j][i] = subject->covariance[i][j];
        }
        for (size_t p = 0; p < HM_PARAMETERS; p++) {
            subject->jacobian[i][p] +=
                factor * hm_dense_dot(length, column, joint->system + p * joint->rows + from);
        }
        subject->residual[i] +=
            factor *
            hm_dense_dot(length, column, joint->system + HM_PARAMETERS * joint->rows + from);
    }
}

/* The columns, after `lower`, of inverse(L) times the covariance between the pairs in the fit and
 * the one at `place` in `order`. */
static double *cross_covariance(const hm_joint *joint, size_t d, size_t place)
{
    return joint->lower + d * place * joint->rows;
}

void hm_joint_predicted_jacobian(const hm_points *points, size_t place, hm_matrix jacobian)
{
    size_t d = (size_t)points->problem.dimension;
    hm_observation predicted = {0};
    project(points->joint, d, cross_covariance(points->joint, d, place), NOT_TRIANGULAR, 1,
            &predicted);
    memcpy(jacobian, predicted.jacobian, sizeof predicted.jacobian);
}

/* A pair outside the fit: its residual less what the correlations predict of it. */
static void test_outside(const hm_points *points, const hm_mapping *mapping, const double *weights,
                         const hm_fit *fit, hm_tests *tests)
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    size_t count = points->problem.count;
    for (size_t place = joint->used; place < count; place++) {
        double *between = cross_covariance(joint, d, place);
        for (size_t a = 0; a < joint->used; a++) {
            double block[3][3];
            hm_joint_block(points, mapping, joint->order[a], joint->order[place], block);
            for (size_t row = 0; row < d; row++) {
                for (size_t column = 0; column < d; column++) {
                    between[column * joint->rows + d * a + row] = block[row][column];
                }
            }
        }
    }
    hm_dense_solve_lower(joint->rows, joint->lower, false, d * (count - joint->used),
                         cross_covariance(joint, d, joint->used));
    for (size_t place = joint->used; place < count; place++) {
        size_t index = joint->order[place];
        double root = sqrt(hm_test_weight(&points->problem, weights, index));
        hm_observation subject = {0};
        hm_observe(&points->problem, mapping, index, &subject);
        for (size_t row = 0; row < d; row++) {
            subject.residual[row] *= root;
            for (size_t p = 0; p < HM_PARAMETERS; p++) {
                subject.jacobian[row][p] *= root;
            }
        }
        project(joint, d, cross_covariance(joint, d, place), NOT_TRIANGULAR, -1, &subject);
        test_subject(fit, (int)d, false, &subject, index, tests);
    }
}

/* The trace of U Q (W U)', where the subject's Jacobian is the pair's rows of W U. */
static double leverage(const hm_points *points, const hm_mapping *mapping, const hm_fit *fit,
                       const hm_observation *subject, size_t index)
{
    hm_observation seen;
    hm_observe(&points->problem, mapping, index, &seen);
    double sum = 0;
    for (int row = 0; row < points->problem.dimension; row++) {
        for (int p = 0; p < HM_PARAMETERS; p++) {
            for (int q = 0; q < HM_PARAMETERS; q++) {
                sum += seen.jacobian[row][p] * fit->optimum.covariance[p][q] *
                       subject->jacobian[row][q];
            }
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
        hm_observation subject = {0};
        project(joint, d, joint->lower + d * k * joint->rows, d * k, 1, &subject);
        if (tests->redundancy != NULL) {
            tests->redundancy[index] =
                (double)d -
                sqrt(hm_weight(weights, index)) * leverage(points, mapping, fit, &subject, index);
        }
        test_subject(fit, (int)d, true, &subject, index, tests);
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
