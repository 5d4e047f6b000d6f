/* The formulas of passes.h with one large covariance in the place of many small ones. */
#include "solver/similarity/joint.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"

static void side_block(const hm_points *points, int side, size_t a, size_t b, double block[3][3])
{
    const hm_datum *datum = &points->joint->datum[side];
    size_t d = (size_t)points->problem.dimension;
    if (a == b) {
        hm_points_covariance(points, side, a, block);
        return;
    }
    memset(block, 0, 9 * sizeof(double));
    for (size_t j = 0; datum->matrix != NULL && j < d; j++) {
        for (size_t i = 0; i < d; i++) {
            block[i][j] = hm_datum_entry(datum, d * b + j, d * a + i);
        }
    }
}

void hm_joint_block(const hm_points *points, const hm_mapping *mapping, size_t a, size_t b,
                    double block[3][3])
{
    side_block(points, HM_TARGET, a, b, block);
    if (a == b || points->joint->datum[HM_SOURCE].matrix != NULL) {
        double source[3][3];
        side_block(points, HM_SOURCE, a, b, source);
        hm_sandwich(mapping->linear, source, source);
        hm_add_matrix(1, source, block);
    }
}

static void put_in_order(const hm_problem *problem, const double *weights, hm_joint *joint)
{
    joint->used = hm_count_used(problem, weights);
    joint->rows = joint->used * (size_t)problem->dimension;
    for (size_t i = 0, inside = 0, outside = joint->used; i < problem->count; i++) {
        joint->order[hm_weight(weights, i) > 0 ? inside++ : outside++] = i;
    }
}

static bool factorize(hm_points *points, const hm_mapping *mapping, const double *weights)
{
    hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    put_in_order(&points->problem, weights, joint);
    size_t rows = joint->rows;
    for (size_t b = 0; b < joint->used; b++) {
        for (size_t a = b; a < joint->used; a++) {
            double block[3][3];
            hm_joint_block(points, mapping, joint->order[a], joint->order[b], block);
            for (size_t j = 0; j < d; j++) {
                for (size_t i = 0; i < d; i++) {
                    joint->lower[(d * b + j) * rows + d * a + i] = block[i][j];
                }
            }
        }
    }
    for (size_t r = 0; r < rows; r++) {
        joint->pull[r] = joint->lower[r * rows + r];
    }
    size_t factored = hm_dense_cholesky(rows, joint->lower);
    size_t dependent = hm_joint_dependent_row(rows, joint->lower, factored, joint->pull);
    if (dependent < rows) {
        return hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, NULL,
                       joint->order[dependent / d],
                       "The joint covariance of the residuals is singular: the pairs before this "
                       "one fix it exactly, by more constraints than the model's datum can take "
                       "up. Add a small sigma floor to either side, or do without the "
                       "correlations.");
    }
    return hm_may_continue(&points->problem);
}

/* Fills pair k's rows of `system`. `shift` is from its observed source point to the one to use. */
static void set_rows(const hm_points *points, const hm_mapping *mapping, const double *weights,
                     size_t k, const double shift[3])
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    double root = sqrt(hm_weight(weights, joint->order[k]));
    double x[3], y[3], arm[3], residual[3], jacobian[3][HM_PARAMETERS];
    hm_points_get(points, joint->order[k], x, y);
    hm_mapping_residual(mapping, x, y, residual);
    hm_mapping_arm(mapping, x, arm);
    for (int i = 0; i < 3; i++) {
        arm[i] += hm_dot(mapping->linear[i], shift);
    }
    hm_arm_jacobian(arm, jacobian);
    for (size_t i = 0; i < d; i++) {
        for (size_t p = 0; p < HM_JOINT_COLUMNS; p++) {
            joint->system[p * joint->rows + d * k + i] =
                root * (p < HM_PARAMETERS ? jacobian[i][p] : residual[i]);
        }
    }
}

static void carried_shift(const hm_points *points, const hm_pose *pose, size_t index,
                          double shift[3])
{
    for (int i = 0; i < 3; i++) {
        double centred = hm_column_at(points->columns.source[i], index) - pose->pivot[i];
        shift[i] = points->carried[i * points->problem.count + index] - centred;
    }
}

static void set_system(const hm_points *points, const hm_mapping *mapping, const double *weights,
                       bool carried)
{
    for (size_t k = 0; k < points->joint->used; k++) {
        double shift[3] = {0};
        if (carried) {
            carried_shift(points, &mapping->pose, points->joint->order[k], shift);
        }
        set_rows(points, mapping, weights, k, shift);
    }
}

/* pull = S' inverse(C) (e - U step), pair by pair. `step` may be NULL. */
static void set_pull(const hm_points *points, const hm_mapping *mapping, const double *step)
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    for (size_t r = 0; r < joint->rows; r++) {
        joint->pull[r] = joint->system[HM_PARAMETERS * joint->rows + r];
        for (size_t p = 0; step != NULL && p < HM_PARAMETERS; p++) {
            joint->pull[r] -= joint->system[p * joint->rows + r] * step[p];
        }
    }
    hm_dense_solve_lower(joint->rows, joint->lower, false, 1, joint->pull);
    hm_dense_solve_lower(joint->rows, joint->lower, true, 1, joint->pull);
    for (size_t k = 0; k < joint->used; k++) {
        double pull[3] = {0};
        double back[3];
        memcpy(pull, joint->pull + d * k, d * sizeof(double));
        hm_transposed_times(mapping->linear, pull, back);
        memcpy(joint->pull + d * k, back, d * sizeof(double));
    }
}

/* Pair k's rows of Vx pull: from its observed source point to the most likely one. */
static void correction(const hm_points *points, const double *weights, size_t k, double shift[3])
{
    const hm_joint *joint = points->joint;
    size_t d = (size_t)points->problem.dimension;
    bool correlated = points->joint->datum[HM_SOURCE].matrix != NULL;
    double scale = 1 / sqrt(hm_weight(weights, joint->order[k]));
    shift[0] = shift[1] = shift[2] = 0;
    for (size_t other = correlated ? 0 : k; other < (correlated ? joint->used : k + 1); other++) {
        double block[3][3];
        side_block(points, HM_SOURCE, joint->order[other], joint->order[k], block);
        for (size_t i = 0; i < d; i++) {
            for (size_t j = 0; j < 3; j++) {
                shift[j] += scale * block[i][j] * joint->pull[d * other + i];
            }
        }
    }
}

/* Multiplies `system` by the factor's inverse, and takes its inner products. */
static void reduce(const hm_joint *joint, double products[HM_JOINT_COLUMNS][HM_JOINT_COLUMNS])
{
    hm_dense_solve_lower(joint->rows, joint->lower, false, HM_JOINT_COLUMNS, joint->system);
    hm_dense_inner_products(joint->rows, HM_JOINT_COLUMNS, joint->system, HM_JOINT_COLUMNS,
                            joint->system, &products[0][0]);
}

bool hm_joint_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                        hm_linearization where, hm_normal *normal)
{
    hm_points *points = (hm_points *)problem;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    if (!factorize(points, &mapping, weights)) {
        return false;
    }
    double observed[HM_JOINT_COLUMNS][HM_JOINT_COLUMNS];
    double products[HM_JOINT_COLUMNS][HM_JOINT_COLUMNS];
    set_system(points, &mapping, weights, where == HM_AT_CARRIED);
    if (where != HM_AT_CARRIED) {
        set_pull(points, &mapping, NULL);
        if (where == HM_AT_OBSERVED) {
            reduce(points->joint, observed);
        }
        for (size_t k = 0; k < points->joint->used; k++) {
            double shift[3];
            correction(points, weights, k, shift);
            set_rows(points, &mapping, weights, k, shift);
        }
    }
    reduce(points->joint, products);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        memcpy(normal->matrix[p], where == HM_AT_OBSERVED ? observed[p] : products[p],
               sizeof normal->matrix[p]);
        normal->gradient[p] = products[p][HM_PARAMETERS];
    }
    normal->cost = products[HM_PARAMETERS][HM_PARAMETERS] / 2;
    /* Rounding is independent from point to point, so it meets the conditional variances. */
    double weight = 0;
    for (size_t r = 0, rows = points->joint->rows; r < rows; r++) {
        size_t index = points->joint->order[r / (size_t)problem->dimension];
        weight += hm_weight(weights, index) / hm_square(points->joint->lower[r * rows + r]);
    }
    normal->rounding = weight * hm_square(hm_points_rounding(points, &mapping));
    return true;
}

/* The last linearization was at this pose, so its factor still stands. */
bool hm_joint_carry(hm_problem *problem, const hm_pose *pose, const double *weights,
                    const double step[HM_PARAMETERS])
{
    hm_points *points = (hm_points *)problem;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    set_system(points, &mapping, weights, true);
    set_pull(points, &mapping, step);
    for (size_t k = 0; k < points->joint->used; k++) {
        size_t index = points->joint->order[k];
        double old[3];
        double shift[3];
        carried_shift(points, pose, index, old);
        correction(points, weights, k, shift);
        for (int i = 0; i < 3; i++) {
            points->carried[i * problem->count + index] += shift[i] - old[i];
        }
    }
    return true;
}

/* U' C U is the inner products of L' U. The last linearization was at this pose too. */
bool hm_joint_gradient_covariance(hm_points *points, const hm_pose *pose, const double *weights,
                                  hm_matrix out)
{
    const hm_joint *joint = points->joint;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    set_system(points, &mapping, weights, false);
    hm_dense_times_lower_transposed(joint->rows, joint->lower, HM_PARAMETERS, joint->system);
    hm_dense_inner_products(joint->rows, HM_PARAMETERS, joint->system, HM_PARAMETERS, joint->system,
                            &out[0][0]);
    return true;
}
