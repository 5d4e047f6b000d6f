/* The equations of rows.c with one large covariance in the place of many small ones. A weight
 * multiplies a pair's rows by its root, so one factor serves every set of positive weights. */
#include <stdlib.h>
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/core/dense.h"

/* A map that has changed by less than this share leaves the weights as they are, to as many digits
 * as any covariance is known to. It saves most factorizations. */
static const double SAME_MAP = 1e-8;
/* Of a row's variance. What the rows before it leave below this is the noise of printed digits. */
static const double MIN_VARIANCE_LEFT = 1e-11;

static size_t rows_in_all(const hm_control *control)
{
    return control->pairs.count * (size_t)hm_control_coordinates(control);
}

size_t hm_adjust_workspace(const hm_control *control)
{
    size_t rows = rows_in_all(control);
    bool correlated = hm_control_joint(control, HM_SOURCE) || hm_control_joint(control, HM_TARGET);
    return correlated ? rows * (rows + 5 * HM_MAX_UNKNOWNS + 3) * sizeof(double) : 0;
}

static bool open_datums(hm_adjustment *adjustment, bool singular)
{
    const hm_control *control = adjustment->control;
    const helmert_pairs *pairs = &control->pairs;
    unsigned motions = hm_datum_motions(control, &adjustment->how.model);
    for (int side = 0; side < HM_SIDES; side++) {
        hm_loose_datum *datum = &adjustment->correlated.datum[side];
        const double *joint = hm_control_joint(control, side);
        if (joint != NULL &&
            !hm_loose_datum_open(datum, joint, side == HM_SOURCE ? pairs->source : pairs->target,
                                 pairs->count, hm_control_coordinates(control), motions,
                                 adjustment->points.problem.error)) {
            return false;
        }
        if (singular) {
            hm_loose_datum_regularize(datum);
        }
    }
    return true;
}

bool hm_correlated_open(hm_adjustment *adjustment, bool singular)
{
    if (!open_datums(adjustment, singular)) {
        return false;
    }
    hm_problem *problem = &adjustment->points.problem;
    hm_correlated *own = &adjustment->correlated;
    size_t rows = rows_in_all(adjustment->control);
    own->first_row = hm_allocate(problem->error, problem->count, sizeof(size_t));
    own->lower = hm_allocate(problem->error, rows, rows * sizeof(double));
    own->system = hm_allocate(problem->error, rows, (HM_MAX_UNKNOWNS + 1) * sizeof(double));
    own->pull = hm_allocate(problem->error, rows, sizeof(double));
    problem->correlated = true;
    return own->first_row && own->lower && own->system && own->pull;
}

void hm_correlated_close(hm_adjustment *adjustment)
{
    free(adjustment->correlated.first_row);
    free(adjustment->correlated.lower);
    free(adjustment->correlated.system);
    free(adjustment->correlated.pull);
    hm_loose_datum_close(&adjustment->correlated.datum[HM_SOURCE]);
    hm_loose_datum_close(&adjustment->correlated.datum[HM_TARGET]);
}

bool hm_adjustment_covariance(const hm_adjustment *adjustment, int side, size_t a, size_t b,
                              hm_matrix block)
{
    const hm_datum *change = &adjustment->correlated.datum[side].change;
    if (!change->changed) {
        return hm_control_covariance(adjustment->control, side, a, b, block);
    }
    size_t size = (size_t)hm_control_coordinates(adjustment->control);
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            block[row][column] = hm_datum_entry(change, size * a + row, size * b + column);
        }
    }
    return true;
}

void hm_correlated_loose_part(const hm_adjustment *adjustment, const double *weights,
                              hm_unknowns_matrix covariance)
{
    const hm_problem *problem = &adjustment->points.problem;
    double total = 0;
    memset(covariance, 0, sizeof(hm_unknowns_matrix));
    for (size_t i = 0; problem->correlated && i < problem->count; i++) {
        total += hm_weight(weights, i);
    }
    for (int side = 0; total > 0 && side < HM_SIDES; side++) {
        hm_loose_datum_restore(&adjustment->correlated.datum[side], adjustment->control, side,
                               &adjustment->adjusted->linear,
                               (double)hm_count_used(problem, weights) / total, covariance);
    }
}

static bool is_in_fit(const hm_correlated *own, size_t index)
{
    return own->first_row[index] != HELMERT_NO_INDEX;
}

static void number_rows(hm_adjustment *adjustment, const double *weights)
{
    hm_correlated *own = &adjustment->correlated;
    own->rows = 0;
    for (size_t i = 0; i < adjustment->points.problem.count; i++) {
        size_t first = hm_weight(weights, i) > 0 ? own->rows : HELMERT_NO_INDEX;
        own->is_current = own->is_current && own->first_row[i] == first;
        own->first_row[i] = first;
        if (is_in_fit(own, i)) {
            own->rows += (size_t)__builtin_popcount(hm_given_coordinates(adjustment->control, i));
        }
    }
}

static bool is_same_map(const hm_affine *a, const hm_affine *b)
{
    double scale = hm_norm(a->matrix[0]);
    bool same = true;
    for (int row = 0; row < HM_MAX_COORDINATES; row++) {
        for (int column = 0; column < HM_MAX_COORDINATES; column++) {
            same &= fabs(a->matrix[row][column] - b->matrix[row][column]) <= SAME_MAP * scale;
        }
    }
    return same;
}

/* Fills a column for each row of pair b with its covariance with the pairs in the fit, from pair
 * `first` on. */
static void fill_columns(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t b,
                         const hm_rows *of_b, size_t first, double *columns)
{
    const hm_correlated *own = &adjustment->correlated;
    for (size_t a = first; a < adjustment->points.problem.count; a++) {
        if (!is_in_fit(own, a)) {
            continue;
        }
        hm_rows of_a;
        hm_matrix block;
        hm_rows_residual(adjustment, linear, a, &of_a);
        hm_rows_between(adjustment, linear, a, &of_a, b, of_b, block);
        for (size_t column = 0; column < (size_t)of_b->count; column++) {
            for (size_t row = 0; row < (size_t)of_a.count; row++) {
                columns[column * own->rows + own->first_row[a] + row] = block[row][column];
            }
        }
    }
}

static bool fail_singular(const hm_adjustment *adjustment, size_t row)
{
    const hm_correlated *own = &adjustment->correlated;
    size_t index = adjustment->points.problem.count - 1;
    while (!is_in_fit(own, index) || own->first_row[index] > row) {
        index--;
    }
    return hm_fail(adjustment->points.problem.error, HELMERT_INVALID_COVARIANCE, NULL, index,
                   "The joint covariance leaves this pair's residual no uncertainty of its own, "
                   "given the pairs before it. Add a small sigma floor, or set correlations to "
                   "false.");
}

static bool factor_covariance(hm_adjustment *adjustment, const hm_linear_model *linear)
{
    const hm_problem *problem = &adjustment->points.problem;
    hm_correlated *own = &adjustment->correlated;
    own->is_current = false;
    for (size_t b = 0; b < problem->count; b++) {
        if (is_in_fit(own, b)) {
            hm_rows of_b;
            hm_rows_residual(adjustment, linear, b, &of_b);
            fill_columns(adjustment, linear, b, &of_b, b,
                         own->lower + own->first_row[b] * own->rows);
        }
    }
    double *variance = own->pull;
    for (size_t row = 0; row < own->rows; row++) {
        variance[row] = own->lower[row * own->rows + row];
    }
    size_t factored = hm_dense_cholesky(own->rows, own->lower);
    for (size_t row = 0; row < own->rows; row++) {
        double left = row < factored ? hm_square(own->lower[row * own->rows + row]) : 0;
        if (left <= MIN_VARIANCE_LEFT * variance[row]) {
            return fail_singular(adjustment, row);
        }
    }
    own->map = linear->map;
    own->is_current = true;
    return hm_may_continue(problem);
}

/* Sets `pull` to W e, and the system's last column to the residuals times the factor's inverse. */
static void weigh_residuals(hm_adjustment *adjustment, const hm_linear_model *linear,
                            const double *weights)
{
    hm_correlated *own = &adjustment->correlated;
    double *white = own->system + (size_t)linear->unknowns * own->rows;
    for (size_t i = 0; i < adjustment->points.problem.count; i++) {
        hm_rows rows;
        hm_rows_residual(adjustment, linear, i, &rows);
        for (int row = 0; is_in_fit(own, i) && row < rows.count; row++) {
            white[own->first_row[i] + (size_t)row] =
                sqrt(hm_weight(weights, i)) * rows.residual[row];
        }
    }
    hm_dense_solve_lower(own->rows, own->lower, false, 1, white);
    memcpy(own->pull, white, own->rows * sizeof(double));
    hm_dense_solve_lower(own->rows, own->lower, true, 1, own->pull);
}

/* Sets the Jacobian's columns, at the sources' most likely places. */
static void linearize_pair(hm_adjustment *adjustment, const hm_linear_model *linear, size_t index,
                           double root_weight)
{
    const hm_control *control = adjustment->control;
    hm_correlated *own = &adjustment->correlated;
    bool joint = hm_control_joint(control, HM_SOURCE) != NULL;
    hm_rows rows;
    hm_rows_residual(adjustment, linear, index, &rows);
    for (size_t b = joint ? 0 : index; b < (joint ? control->pairs.count : index + 1); b++) {
        hm_matrix block = {{0}};
        if (!is_in_fit(own, b) ||
            !hm_adjustment_covariance(adjustment, HM_SOURCE, index, b, block)) {
            continue;
        }
        hm_rows of_b;
        double pull[HM_MAX_COORDINATES];
        hm_rows_residual(adjustment, linear, b, &of_b);
        hm_rows_to_source(linear, &of_b, own->pull + own->first_row[b], pull);
        for (int row = 0; row < linear->coordinates; row++) {
            for (int column = 0; column < linear->coordinates; column++) {
                rows.source[row] += block[row][column] * pull[column] / root_weight;
            }
        }
    }
    hm_rows_jacobian(linear, &rows);
    for (size_t u = 0; u < (size_t)linear->unknowns; u++) {
        for (size_t row = 0; row < (size_t)rows.count; row++) {
            own->system[u * own->rows + own->first_row[index] + row] =
                root_weight * rows.jacobian[row][u];
        }
    }
}

bool hm_correlated_equations(hm_adjustment *adjustment, const double *weights,
                             hm_equations *equations)
{
    const hm_linear_model *linear = &equations->linear;
    hm_correlated *own = &adjustment->correlated;
    number_rows(adjustment, weights);
    bool map_matters = !adjustment->points.columns.source_exact || adjustment->control->has_rates;
    if ((!own->is_current || (map_matters && !is_same_map(&own->map, &linear->map))) &&
        !factor_covariance(adjustment, linear)) {
        return false;
    }
    weigh_residuals(adjustment, linear, weights);
    for (size_t i = 0; i < adjustment->points.problem.count; i++) {
        if (is_in_fit(own, i)) {
            linearize_pair(adjustment, linear, i, sqrt(hm_weight(weights, i)));
        }
    }
    size_t unknowns = (size_t)linear->unknowns;
    size_t columns = unknowns + 1;
    double products[(HM_MAX_UNKNOWNS + 1) * (HM_MAX_UNKNOWNS + 1)];
    hm_dense_solve_lower(own->rows, own->lower, false, unknowns, own->system);
    hm_dense_inner_products(own->rows, columns, own->system, columns, own->system, products);
    for (size_t u = 0; u < unknowns; u++) {
        memcpy(equations->matrix[u], products + u * columns, unknowns * sizeof(double));
        equations->gradient[u] = products[u * columns + unknowns];
    }
    equations->cost = products[unknowns * columns + unknowns] / 2;
    /* Rounding is independent from row to row, and a loose datum is not: so what a row weighs is
     * the inverse of the variance that the rows before it leave. */
    double weight = 0;
    for (size_t i = 0; i < adjustment->points.problem.count; i++) {
        size_t row = own->first_row[i];
        weight += is_in_fit(own, i)
                      ? hm_weight(weights, i) / hm_square(own->lower[row * own->rows + row])
                      : 0;
    }
    equations->rounding *= fmax(weight / equations->weight, 1);
    return hm_may_continue(&adjustment->points.problem);
}

/* Adds to a pair's rows `sign` times the products of its `columns` with each other and with the
 * system. In a triangle, column k starts at row `diagonal` + k; otherwise that is NO_INDEX. */
static void add_products(const hm_correlated *own, int unknowns, const double *columns,
                         size_t diagonal, double sign, hm_rows *rows)
{
    for (size_t row = 0; row < (size_t)rows->count; row++) {
        size_t from = diagonal == HELMERT_NO_INDEX ? 0 : diagonal + row;
        size_t length = own->rows - from;
        const double *mine = columns + row * own->rows + from;
        for (size_t other = 0; other <= row; other++) {
            rows->covariance[row][other] +=
                sign * hm_dense_dot(length, mine, columns + other * own->rows + from);
            rows->covariance[other][row] = rows->covariance[row][other];
        }
        const double *system = own->system + from;
        for (int u = 0; u < unknowns; u++, system += own->rows) {
            rows->jacobian[row][u] += sign * hm_dense_dot(length, mine, system);
        }
        rows->residual[row] += sign * hm_dense_dot(length, mine, system);
    }
}

void hm_correlated_invert(hm_adjustment *adjustment, const hm_linear_model *linear)
{
    hm_correlated *own = &adjustment->correlated;
    double *between = own->lower + own->rows * own->rows;
    size_t columns = 0;
    for (size_t i = 0; i < adjustment->points.problem.count; i++) {
        if (!is_in_fit(own, i)) {
            hm_rows rows;
            hm_rows_residual(adjustment, linear, i, &rows);
            fill_columns(adjustment, linear, i, &rows, 0, between + columns * own->rows);
            columns += (size_t)rows.count;
        }
    }
    hm_dense_solve_lower(own->rows, own->lower, false, columns, between);
    hm_dense_invert_lower(own->rows, own->lower);
    own->is_current = false;
}

void hm_condition_on_fit(const hm_adjustment *adjustment, int unknowns, size_t rows_before,
                         hm_rows *rows)
{
    const hm_correlated *own = &adjustment->correlated;
    const double *between = own->lower + (own->rows + rows_before) * own->rows;
    add_products(own, unknowns, between, HELMERT_NO_INDEX, -1, rows);
}

void hm_correlated_weigh(const hm_adjustment *adjustment, int unknowns, size_t index, hm_rows *rows)
{
    const hm_correlated *own = &adjustment->correlated;
    size_t first = own->first_row[index];
    memset(rows->covariance, 0, sizeof rows->covariance);
    memset(rows->residual, 0, sizeof rows->residual);
    memset(rows->jacobian, 0, sizeof rows->jacobian);
    add_products(own, unknowns, own->lower + first * own->rows, first, 1, rows);
}
