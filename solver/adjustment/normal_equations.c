/* The normal equations of an adjustment at one pose, and their solution. */
#include <float.h>
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/fit/records.h"

/* An unknown whose effect on the control is under this share of its effect on a point of the
 * network is seen through rounding alone, as the turn about a line that lies along an axis is. */
static const double MIN_EFFECT = 3e-8;
/* Of a coordinate, after the few operations that make a residual. */
static const double RELATIVE_ROUNDING = 4 * DBL_EPSILON;

static void add_rows(const hm_rows *rows, double weight, hm_equations *equations)
{
    int unknowns = equations->linear.unknowns;
    const hm_factors *factors = &rows->factors;
    /* Each row less its part in those before it is independent of them. The residual comes last. */
    double white[HM_MAX_COORDINATES][HM_MAX_UNKNOWNS + 1];
    for (int row = 0; row < rows->count; row++) {
        memcpy(white[row], rows->jacobian[row], sizeof rows->jacobian[row]);
        white[row][unknowns] = rows->residual[row];
        for (int before = 0; before < row; before++) {
            for (int u = 0; u <= unknowns; u++) {
                white[row][u] -= factors->lower[row][before] * white[before][u];
            }
        }
        double row_weight = weight * factors->reciprocal[row];
        for (int u = 0; u < unknowns; u++) {
            double weighted = row_weight * white[row][u];
            equations->gradient[u] += weighted * white[row][unknowns];
            for (int v = 0; v <= u; v++) {
                equations->matrix[u][v] += weighted * white[row][v];
            }
        }
        equations->cost += row_weight * hm_square(white[row][unknowns]) / 2;
        equations->weight += row < HM_VELOCITY ? row_weight / fmin(rows->count, HM_VELOCITY) : 0;
    }
}

/* The largest numbers that cancel in a residual. A held translation brings in the anchor's. */
static double size_of_terms(const hm_adjustment *adjustment, const hm_pose *pose, double radius)
{
    double scale = exp(pose->log_scale);
    double size = scale * radius + hm_norm(pose->offset);
    bool pinned = adjustment->how.model.held & HM_TRANSLATION;
    return pinned ? size + scale * hm_norm(pose->pivot) : size;
}

bool hm_form_equations(hm_adjustment *adjustment, const hm_subset *subset, const hm_pose *pose,
                       hm_equations *equations)
{
    const hm_problem *problem = &adjustment->points.problem;
    const hm_linear_model *linear = &equations->linear;
    hm_linearize_model(&adjustment->how, pose, &equations->linear);
    memset(equations->matrix, 0, sizeof equations->matrix);
    memset(equations->gradient, 0, sizeof equations->gradient);
    equations->cost = equations->weight = 0;
    equations->used = equations->rows = 0;
    double squared_arms = 0;
    for (size_t k = 0; k < subset->count; k++) {
        size_t index = hm_subset_index(subset, k);
        double weight = hm_weight(subset->weights, index);
        if (!hm_may_continue_at(problem, k)) {
            return false;
        }
        if (weight <= 0) {
            continue;
        }
        hm_rows rows;
        double arm[3];
        hm_rows_residual(adjustment, linear, index, &rows);
        hm_subtract(rows.source, pose->pivot, arm);
        squared_arms += hm_dot(arm, arm);
        if (!hm_rows_covariance(adjustment, linear, index, &rows)) {
            return hm_fail_singular_record(problem, index);
        }
        hm_rows_linearize(adjustment, linear, index, &rows);
        add_rows(&rows, weight, equations);
        equations->used++;
        equations->rows += (size_t)rows.count;
    }
    equations->radius = sqrt(squared_arms / fmax((double)equations->used, 1));
    equations->rounding =
        linear->coordinates * equations->weight *
        hm_square(RELATIVE_ROUNDING * size_of_terms(adjustment, pose, equations->radius));
    if (subset->correlated && !hm_correlated_equations(adjustment, subset->weights, equations)) {
        return false;
    }
    equations->cost = isnan(equations->cost) ? INFINITY : equations->cost;
    return true;
}

/* The least diagonal entry that shows an unknown's effect. The weights of velocities are apart from
 * those of positions, so a rate is held against the rate of a shift. */
static double min_diagonal(const hm_equations *equations, int unknown)
{
    const hm_linear_model *linear = &equations->linear;
    const hm_affine *derivative = &linear->derivative[unknown];
    bool is_rate = linear->parameter[unknown] >= HM_RATE;
    double weight = is_rate ? 0 : equations->weight;
    for (int u = 0; is_rate && u < linear->unknowns; u++) {
        bool shifts =
            linear->parameter[u] >= HM_RATE && linear->parameter[u] < HM_RATE + HELMERT_DR;
        weight = shifts ? fmax(weight, equations->matrix[u][u]) : weight;
    }
    double squared_effect = 0;
    for (int row = is_rate ? HM_VELOCITY : 0, end = row + 3; row < end; row++) {
        squared_effect += hm_square(derivative->offset[row]) +
                          hm_square(equations->radius * hm_norm(derivative->matrix[row]));
    }
    return weight * hm_square(MIN_EFFECT) * squared_effect;
}

static const char *remedy_for(int parameter, int coordinates)
{
    unsigned bit = 1U << parameter;
    if (parameter >= HM_RATE) {
        return "Add stations that have velocities on both sides";
    }
    if (coordinates > 2 && (bit & HM_TILT)) {
        return "Give three heights that are not in line, choose the levelled model";
    }
    return parameter == HELMERT_DT + 2 ? "Give a height"
           : bit & HM_TRANSLATION      ? "Give a plan position"
                                       : "Give two plan positions that lie apart";
}

static bool fail_undetermined(const hm_adjustment *adjustment, const hm_equations *equations,
                              int unknown)
{
    int parameter = equations->linear.parameter[unknown];
    bool too_few =
        equations->rows < (size_t)equations->linear.unknowns && adjustment->control->given == NULL;
    return hm_fail(adjustment->points.problem.error,
                   too_few ? HELMERT_TOO_FEW_POINTS : HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                   "The control does not determine %s: it has %zu coordinates of %zu %s for %d "
                   "parameters. %s, or hold that parameter with `fixed`.",
                   hm_parameter_names[parameter], equations->rows, equations->used,
                   equations->used == 1 ? "point" : "points", equations->linear.unknowns,
                   remedy_for(parameter, equations->linear.coordinates));
}

static double column_sum_norm(int size, const double *matrix)
{
    double norm = 0;
    for (int column = 0; column < size; column++) {
        double sum = 0;
        for (int row = 0; row < size; row++) {
            sum += fabs(matrix[column * size + row]);
        }
        norm = fmax(norm, sum);
    }
    return norm;
}

/* The first unknown that those before it leave nothing to do, or `unknowns` if there is none. */
static int first_undetermined(const hm_equations *equations, const double *scaled)
{
    int size = equations->linear.unknowns;
    double lower[HM_MAX_UNKNOWNS * HM_MAX_UNKNOWNS];
    memcpy(lower, scaled, (size_t)(size * size) * sizeof(double));
    int factored = (int)hm_dense_cholesky((size_t)size, lower);
    for (int u = 0; u < factored; u++) {
        double pivot = hm_square(lower[u * size + u]);
        if (pivot <= HM_MIN_PIVOT ||
            pivot * equations->matrix[u][u] <= min_diagonal(equations, u)) {
            return u;
        }
    }
    return factored;
}

bool hm_solve_equations(const hm_adjustment *adjustment, hm_equations *equations)
{
    int size = equations->linear.unknowns;
    double scale[HM_MAX_UNKNOWNS];
    double scaled[HM_MAX_UNKNOWNS * HM_MAX_UNKNOWNS]; /* to a unit diagonal */
    double total = equations->cost;
    for (int u = 0; u < size; u++) {
        total += equations->matrix[u][u] + fabs(equations->gradient[u]);
        scale[u] = equations->matrix[u][u] > 0 ? 1 / sqrt(equations->matrix[u][u]) : 0;
        for (int v = 0; v <= u; v++) {
            scaled[u * size + v] = scaled[v * size + u] =
                equations->matrix[u][v] * scale[u] * scale[v];
        }
    }
    if (!isfinite(total)) {
        return hm_fail_singular_normal(&adjustment->points.problem);
    }
    int undetermined = size > 0 ? first_undetermined(equations, scaled) : 0;
    /* Rounding can hide that there are fewer equations than unknowns. */
    undetermined = equations->rows < (size_t)undetermined ? (int)equations->rows : undetermined;
    if (undetermined < size) {
        return fail_undetermined(adjustment, equations, undetermined);
    }
    double norm = column_sum_norm(size, scaled);
    if (size > 0 && !hm_dense_invert((size_t)size, scaled)) {
        return hm_fail_singular_normal(&adjustment->points.problem);
    }
    equations->condition = fmax(norm * column_sum_norm(size, scaled), 1);
    equations->gain = 0;
    for (int u = 0; u < size; u++) {
        equations->step[u] = 0;
        for (int v = 0; v < size; v++) {
            equations->covariance[u][v] = scaled[u * size + v] * (scale[u] * scale[v]);
            equations->step[u] += equations->covariance[u][v] * equations->gradient[v];
        }
        equations->gain += equations->step[u] * equations->gradient[u];
    }
    equations->gain = fabs(equations->gain);
    equations->least_gain = equations->rounding + hm_square(RELATIVE_ROUNDING) *
                                                      equations->condition * 2 * equations->cost;
    return true;
}
