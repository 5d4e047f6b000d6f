/* Each pair's test against all the others, its reliability, and its part in the estimate.
 *
 * With W the inverse covariance of all residuals, the test takes the pair's rows of W e. Their
 * covariance is its block M of W - W J Q J' W, and a blunder b adds b' M b to the statistic's mean.
 * A pair outside the fit has the same M: the inverse covariance of its predicted residual.
 *
 * W. Baarda, "A testing procedure for use in geodetic networks", Publications on Geodesy, New
 * Series 2(5), Netherlands Geodetic Commission, 1968. */
#include <float.h>
#include <string.h>

#include "solver/adjustment/detectable.h"
#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/fit/records.h"
#include "solver/fit/residual.h"

typedef struct testing {
    hm_adjustment *adjustment;
    const double *weights;
    hm_tests *tests;
    hm_equations equations;
    double min_share;
    size_t rows_outside; /* so far */
} testing;

static void scale_rows(double factor, int unknowns, hm_rows *rows)
{
    for (int row = 0; row < rows->count; row++) {
        rows->residual[row] *= factor;
        for (int u = 0; u < unknowns; u++) {
            rows->jacobian[row][u] *= factor;
        }
    }
}

/* Replaces the rows' covariance by its inverse W, and multiplies the rest by W. */
static void weigh_rows(int unknowns, hm_rows *rows)
{
    hm_factors_solve(&rows->factors, rows->residual);
    for (int u = 0; u < unknowns; u++) {
        double column[HM_MAX_COMPONENTS];
        for (int row = 0; row < rows->count; row++) {
            column[row] = rows->jacobian[row][u];
        }
        hm_factors_solve(&rows->factors, column);
        for (int row = 0; row < rows->count; row++) {
            rows->jacobian[row][u] = column[row];
        }
    }
    for (int row = 0; row < rows->count; row++) {
        memset(rows->covariance[row], 0, sizeof rows->covariance[row]);
        rows->covariance[row][row] = 1;
        hm_factors_solve(&rows->factors, rows->covariance[row]);
    }
}

/* covariance += sign J Q J' */
static void add_fit(const hm_equations *equations, double sign, hm_rows *rows)
{
    hm_unknowns_matrix of_fit;
    hm_propagate_unknowns(rows->count, equations->linear.unknowns, rows->jacobian,
                          equations->covariance, of_fit);
    for (int row = 0; row < rows->count; row++) {
        for (int column = 0; column < rows->count; column++) {
            rows->covariance[row][column] += sign * of_fit[row][column];
        }
    }
}

/* From rows that hold W J: stores the gain Q J' W, and returns the trace of J times it. */
static double store_gain(const testing *t, size_t index, const hm_rows *plain, const hm_rows *rows)
{
    const hm_linear_model *linear = &t->equations.linear;
    double *gain = t->adjustment->adjusted->gain;
    double root_weight = sqrt(hm_weight(t->weights, index));
    double leverage = 0;
    for (int u = 0; u < linear->unknowns; u++) {
        double by_row[HM_MAX_COORDINATES] = {0};
        double by_coordinate[HM_MAX_COORDINATES];
        for (int row = 0; row < rows->count; row++) {
            for (int v = 0; v < linear->unknowns; v++) {
                by_row[row] += t->equations.covariance[u][v] * rows->jacobian[row][v];
            }
            leverage += plain->jacobian[row][u] * by_row[row];
        }
        hm_rows_to_target(rows, linear->coordinates, by_row, by_coordinate);
        for (int k = 0; gain != NULL && k < linear->coordinates; k++) {
            gain[hm_gain_index(linear, index, k) + (size_t)u] = root_weight * by_coordinate[k];
        }
    }
    return leverage;
}

/* Leaves M and W e in the rows, and in *factors those of M. Returns the pair's redundancy. */
static double weigh_inside(const testing *t, size_t index, hm_rows *rows, hm_factors *factors)
{
    int unknowns = t->equations.linear.unknowns;
    const hm_rows plain = *rows;
    if (t->adjustment->points.problem.correlated) {
        hm_correlated_weigh(t->adjustment, unknowns, index, rows);
    } else {
        weigh_rows(unknowns, rows);
    }
    double min_pivot[HM_MAX_COMPONENTS];
    hm_factor(rows->count, rows->covariance, NULL, factors);
    for (int row = 0; row < rows->count; row++) {
        min_pivot[row] = t->min_share * fabs(factors->pivot[row]);
    }
    add_fit(&t->equations, -1, rows);
    hm_factor(rows->count, rows->covariance, min_pivot, factors);
    return rows->count - store_gain(t, index, &plain, rows);
}

static void weigh_outside(testing *t, size_t index, hm_rows *rows, hm_factors *factors)
{
    const hm_linear_model *linear = &t->equations.linear;
    double *gain = t->adjustment->adjusted->gain;
    if (t->adjustment->points.problem.correlated) {
        hm_condition_on_fit(t->adjustment, linear->unknowns, t->rows_outside, rows);
        t->rows_outside += (size_t)rows->count;
    }
    add_fit(&t->equations, 1, rows);
    hm_factor(rows->count, rows->covariance, NULL, &rows->factors);
    weigh_rows(0, rows);
    hm_factor(rows->count, rows->covariance, NULL, factors);
    if (gain != NULL) {
        memset(gain + hm_gain_index(linear, index, 0), 0,
               (size_t)(linear->coordinates * linear->unknowns) * sizeof(double));
    }
}

/* Returns whether the residual is more than rounding. */
static bool store_residual(const testing *t, size_t index, const hm_rows *rows)
{
    hm_tests *tests = t->tests;
    int coordinates = t->equations.linear.coordinates;
    double residual[HM_MAX_COORDINATES];
    bool resolved = false;
    hm_rows_to_target(rows, coordinates, rows->residual, residual);
    for (int k = 0; k < coordinates; k++) {
        resolved |= fabs(residual[k]) > tests->resolution;
        if (tests->residual[k] != NULL) {
            tests->residual[k][index] = residual[k];
        }
        if (k < HM_VELOCITY && hm_weight(t->weights, index) > 0) {
            tests->squared_lengths += hm_square(residual[k]);
        }
    }
    return resolved;
}

static bool test_pair(testing *t, size_t index)
{
    hm_adjustment *adjustment = t->adjustment;
    const hm_problem *problem = &adjustment->points.problem;
    const hm_linear_model *linear = &t->equations.linear;
    hm_tests *tests = t->tests;
    double weight = hm_test_weight(problem, t->weights, index);
    hm_rows rows;
    hm_rows_residual(adjustment, linear, index, &rows);
    if (!hm_rows_covariance(adjustment, linear, index, &rows)) {
        return hm_fail_singular_record(problem, index);
    }
    hm_rows_linearize(adjustment, linear, index, &rows);
    bool resolved = store_residual(t, index, &rows);
    scale_rows(sqrt(weight), linear->unknowns, &rows);
    if (tests->distance != NULL) {
        tests->distance[index] = hm_mahalanobis(&rows.factors, rows.residual);
    }
    hm_factors factors;
    double redundancy = 0;
    if (hm_weight(t->weights, index) > 0) {
        redundancy = weigh_inside(t, index, &rows, &factors);
    } else {
        weigh_outside(t, index, &rows, &factors);
    }
    if (tests->statistic != NULL) {
        tests->statistic[index] = resolved ? hm_mahalanobis(&factors, rows.residual) : 0;
        tests->rank[index] = factors.rank;
    }
    if (tests->redundancy != NULL) {
        tests->redundancy[index] = fmax(redundancy, 0);
    }
    if (adjustment->adjusted->blunder_variance != NULL && !problem->screening) {
        unsigned position = hm_given_coordinates(adjustment->control, index) & HM_POSITION;
        factors.size = __builtin_popcount(position);
        adjustment->adjusted->blunder_variance[index] = hm_largest_of_inverse(&factors) / weight;
    }
    return true;
}

bool hm_test_pairs(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests)
{
    hm_adjustment *adjustment = (hm_adjustment *)problem;
    hm_adjusted *adjusted = adjustment->adjusted;
    hm_subset all = {NULL, problem->count, weights, problem->correlated};
    testing t = {.adjustment = adjustment, .weights = weights, .tests = tests};
    if (!hm_form_equations(adjustment, &all, &fit->pose, &t.equations) ||
        !hm_solve_equations(adjustment, &t.equations)) {
        return false;
    }
    adjusted->pose = fit->pose;
    adjusted->linear = t.equations.linear;
    memcpy(adjusted->covariance, t.equations.covariance, sizeof adjusted->covariance);

    double scale = exp(fit->pose.log_scale);
    double size =
        scale * (hm_norm(fit->pose.pivot) + t.equations.radius) + hm_norm(fit->pose.anchor);
    tests->resolution = 16 * DBL_EPSILON * size;
    tests->squared_lengths = 0;
    t.min_share = hm_min_testable_share(&(hm_fit){.optimum.condition = t.equations.condition});
    if (problem->correlated) {
        hm_correlated_invert(adjustment, &t.equations.linear);
    }
    for (size_t i = 0; i < problem->count; i++) {
        if (!hm_may_continue_at(problem, i) || !test_pair(&t, i)) {
            return false;
        }
    }
    return true;
}
