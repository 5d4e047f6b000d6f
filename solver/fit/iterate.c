/* Gauss-Newton and Gauss-Helmert steps, and Levenberg-Marquardt damping of them.
 *
 * K. Kanatani and H. Niitsuma, "Optimal computation of 3-D similarity: Gauss-Newton vs.
 * Gauss-Helmert", Computational Statistics & Data Analysis 56(12), 4470-4483, 2012.
 * D. W. Marquardt, "An algorithm for least-squares estimation of nonlinear parameters", Journal of
 * the Society for Industrial and Applied Mathematics 11(2), 431-441, 1963. */
#include "solver/fit/iterate.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Damping is a multiple of the diagonal. It starts too small to slow a good step, and at its
 * largest leaves a step that is lost in rounding. */
static const double FIRST_DAMPING = 1e-4;
static const double MAX_DAMPING = 1e12;
static const double DAMPING_FACTOR = 10;
/* A step that lowers the cost by less than this share of the prediction has overshot. */
static const double MIN_GAIN_RATIO = 0.25;
/* A step this small, as a share of the cost and in radians, leaves the equations as they are. */
static const double NEGLIGIBLE_GAIN = 1e-12;
static const double NEGLIGIBLE_TURN = 1e-11;
/* The share by which the predicted gain must shrink to count as progress. */
static const double MIN_PROGRESS = 1e-3;
/* Costs that differ by less than this step, in standard deviations, belong to one minimum. */
static const double SAME_MINIMUM = 1e-3;
/* Undamped methods need not descend at every step. They have failed when neither the cost nor the
 * step has been at its lowest for this many iterations. */
enum {
    MAX_IDLE_ITERATIONS = 8
};
/* From a distant start the scale can run off to a plateau, where the cost falls for ever by almost
 * nothing. A method has this many iterations to do as well as the problem's own start. */
enum {
    MAX_ITERATIONS_ABOVE_START = 40
};

typedef struct descent {
    hm_problem *problem;
    const double *weights;
    const hm_iteration *how;
    hm_fit *fit;
    double safe_cost;
    double damping;
    double lowest_cost, lowest_gain;
    int idle;
} descent;

typedef enum outcome {
    GOING,
    ENDED,
    SOLVED, /* ended, with the fit's optimum and covariance filled */
    FAILED
} outcome;

double hm_step_length(const hm_problem *problem, const hm_fit *fit, double gain)
{
    double redundancy = hm_redundancy(problem, fit->used);
    if (problem->options.noise == HELMERT_NOISE_GIVEN || redundancy <= 0) {
        return sqrt(gain);
    }
    double sum = fmax(2 * fit->normal.cost, fit->normal.rounding);
    return sum > 0 ? sqrt(gain * redundancy / sum) : 0;
}

double hm_chi_square(const hm_fit *fit)
{
    /* Where the step would take away the whole cost, the difference is only rounding. */
    double left = 2 * fit->normal.cost - fit->optimum.gain;
    return left > 64 * DBL_EPSILON * fit->optimum.gain ? left : 0;
}

static bool solve_at_pose(const hm_problem *problem, hm_fit *fit)
{
    if (!hm_normal_solve(&fit->normal, problem->free, 0, &fit->optimum)) {
        return hm_fail_singular_normal(problem);
    }
    memcpy(fit->covariance, fit->optimum.covariance, sizeof(hm_matrix));
    return true;
}

bool hm_evaluate(hm_problem *problem, const double *weights, hm_fit *fit)
{
    return problem->ops->linearize(problem, &fit->pose, weights, HM_AT_CORRECTED, &fit->normal) &&
           solve_at_pose(problem, fit);
}

bool hm_accept_pose(hm_problem *problem, const double *weights, hm_fit *fit)
{
    problem->history.count = 0;
    fit->reason = HELMERT_REASON_DIRECT;
    fit->restarted = false;
    return hm_evaluate(problem, weights, fit) && hm_history_add(problem, fit->normal.cost, 0);
}

/* How far two evaluations of the same cost can differ. */
static double cost_rounding(const hm_normal *normal)
{
    return 64 * DBL_EPSILON * normal->cost + sqrt(2 * normal->cost * normal->rounding) +
           normal->rounding;
}

/* Far from the answer a covariance can overflow or turn singular. That gives the trial pose
 * an infinite cost, and is no error in the input. */
static bool linearize_trial(const descent *d, const hm_pose *pose, hm_linearization where,
                            hm_normal *normal)
{
    if (d->problem->ops->linearize(d->problem, pose, d->weights, where, normal)) {
        return true;
    }
    normal->cost = INFINITY;
    return d->problem->error->status == HELMERT_INVALID_COVARIANCE;
}

static outcome end(descent *d, helmert_reason reason)
{
    d->fit->reason = reason;
    return ENDED;
}

static outcome take_full_step(descent *d, const hm_solution *solution, hm_linearization next)
{
    hm_problem *problem = d->problem;
    hm_fit *fit = d->fit;
    double length = hm_step_length(problem, fit, solution->gain);
    if (d->how->where == HM_AT_CARRIED &&
        !problem->ops->carry(problem, &fit->pose, d->weights, solution->step)) {
        return FAILED;
    }
    if (problem->ops->advance != NULL) {
        hm_advance(problem, &fit->pose, solution->step);
    } else {
        hm_pose_advance_quaternion(&fit->pose, solution->step, d->how->free & HM_SCALE);
    }
    if (!linearize_trial(d, &fit->pose, next, &fit->normal)) {
        return FAILED;
    }
    if (!isfinite(fit->normal.cost)) {
        return end(d, HELMERT_REASON_STALLED);
    }
    return hm_history_add(problem, fit->normal.cost, length) ? GOING : FAILED;
}

static outcome take_damped_step(descent *d)
{
    hm_fit *fit = d->fit;
    hm_solution solution;
    while (d->damping < MAX_DAMPING &&
           hm_normal_solve(&fit->normal, d->how->free, d->damping, &solution)) {
        hm_pose pose = fit->pose;
        hm_normal normal;
        hm_advance(d->problem, &pose, solution.step);
        if (!linearize_trial(d, &pose, d->how->where, &normal)) {
            return FAILED;
        }
        if (normal.cost <= fit->normal.cost + cost_rounding(&fit->normal)) {
            double length = hm_step_length(d->problem, fit, solution.gain);
            double predicted = solution.gain / 2;
            double shortfall = MIN_GAIN_RATIO * predicted - (fit->normal.cost - normal.cost);
            bool overshot = shortfall > cost_rounding(&fit->normal);
            d->damping *= overshot ? DAMPING_FACTOR : 1 / DAMPING_FACTOR;
            d->damping = fmax(d->damping, DBL_EPSILON);
            fit->pose = pose;
            fit->normal = normal;
            return hm_history_add(d->problem, normal.cost, length) ? GOING : FAILED;
        }
        d->damping *= DAMPING_FACTOR;
    }
    return end(d, HELMERT_REASON_STALLED);
}

static bool is_small(const descent *d, const hm_solution *solution, helmert_reason *reason)
{
    double length = hm_step_length(d->problem, d->fit, solution->gain);
    bool within_tolerance = length <= d->problem->options.tolerance;
    *reason = within_tolerance ? HELMERT_REASON_STEP : HELMERT_REASON_PRECISION;
    return within_tolerance || solution->gain <= solution->least_gain;
}

/* A step this small leaves the equations as they are, to ten digits or so, and so it needs no
 * further pass over the records. */
static bool is_negligible(const descent *d, const hm_solution *solution)
{
    bool small = true;
    for (int p = HELMERT_DR; p < HM_PARAMETERS; p++) {
        small &= fabs(solution->step[p]) <= NEGLIGIBLE_TURN;
    }
    return small && d->how->where == HM_AT_CORRECTED && d->how->free == d->problem->free &&
           solution->gain <= NEGLIGIBLE_GAIN * d->fit->normal.cost;
}

static outcome take_negligible_step(descent *d, const hm_solution *solution, helmert_reason reason)
{
    hm_fit *fit = d->fit;
    double length = hm_step_length(d->problem, fit, solution->gain);
    hm_advance(d->problem, &fit->pose, solution->step);
    fit->normal.cost -= solution->gain / 2;
    memset(fit->normal.gradient, 0, sizeof fit->normal.gradient);
    fit->optimum =
        (hm_solution){.least_gain = solution->least_gain, .condition = solution->condition};
    memcpy(fit->optimum.covariance, solution->covariance, sizeof(hm_matrix));
    memcpy(fit->covariance, solution->covariance, sizeof(hm_matrix));
    fit->reason = reason;
    return hm_history_add(d->problem, fit->normal.cost, length) ? SOLVED : FAILED;
}

/* The last step is still taken: a millionth of a standard deviation at the points can be a tenth of
 * a millimetre at the centre of the Earth. */
static outcome finish(descent *d, const hm_solution *solution, helmert_reason reason)
{
    if (is_negligible(d, solution)) {
        return take_negligible_step(d, solution, reason);
    }
    outcome result = take_full_step(d, solution, HM_AT_CORRECTED);
    if (result != GOING) {
        return result;
    }
    if (d->how->where != HM_AT_CARRIED) {
        return end(d, reason);
    }
    /* The carried positions lag, so a small step proves nothing until the true gradient agrees. */
    hm_solution check;
    if (hm_normal_solve(&d->fit->normal, d->how->free, 0, &check) && is_small(d, &check, &reason)) {
        return end(d, reason);
    }
    return linearize_trial(d, &d->fit->pose, HM_AT_CARRIED, &d->fit->normal) ? GOING : FAILED;
}

static bool has_stalled(descent *d, double gain)
{
    double cost = d->fit->normal.cost;
    bool progress = cost < d->lowest_cost - cost_rounding(&d->fit->normal) ||
                    gain < d->lowest_gain * (1 - MIN_PROGRESS);
    d->lowest_cost = fmin(d->lowest_cost, cost);
    d->lowest_gain = fmin(d->lowest_gain, gain);
    d->idle = progress ? 0 : d->idle + 1;
    return d->idle > MAX_IDLE_ITERATIONS;
}

static outcome iterate_once(descent *d)
{
    hm_solution solution;
    helmert_reason reason = HELMERT_REASON_STEP;
    if (!hm_may_continue(d->problem)) {
        return FAILED;
    }
    if (!hm_normal_solve(&d->fit->normal, d->how->free, 0, &solution)) {
        return end(d, HELMERT_REASON_STALLED);
    }
    if (d->problem->history.count > d->problem->options.max_iterations) {
        return end(d, HELMERT_REASON_MAX_ITERATIONS);
    }
    if (is_small(d, &solution, &reason)) {
        return finish(d, &solution, reason);
    }
    if (d->problem->history.count == MAX_ITERATIONS_ABOVE_START &&
        d->fit->normal.cost > d->safe_cost) {
        return end(d, HELMERT_REASON_STALLED);
    }
    if (d->how->damped) {
        return take_damped_step(d);
    }
    return has_stalled(d, solution.gain) ? end(d, HELMERT_REASON_STALLED)
                                         : take_full_step(d, &solution, d->how->where);
}

static outcome descend(hm_problem *problem, const double *weights, const hm_iteration *how,
                       double safe_cost, hm_fit *fit)
{
    descent d = {problem, weights, how, fit, safe_cost, FIRST_DAMPING, INFINITY, INFINITY, 0};
    if (!problem->ops->linearize(problem, &fit->pose, weights, how->where, &fit->normal) ||
        !hm_history_add(problem, fit->normal.cost, 0)) {
        return FAILED;
    }
    outcome result = GOING;
    while (result == GOING) {
        result = iterate_once(&d);
    }
    return result;
}

/* Whether the iteration diverged, or came to rest at a saddle or a local minimum. */
static bool missed_minimum(const hm_problem *problem, const hm_iteration *how, double safe_cost,
                           const hm_fit *fit)
{
    if (fit->reason == HELMERT_REASON_MAX_ITERATIONS) {
        return false;
    }
    if (fit->reason == HELMERT_REASON_STALLED) {
        return how->starts_elsewhere || !how->damped;
    }
    double excess = 2 * (fit->normal.cost - safe_cost - cost_rounding(&fit->normal));
    return excess > 0 &&
           hm_step_length(problem, fit, excess) > problem->options.tolerance + SAME_MINIMUM;
}

bool hm_iterate(hm_problem *problem, const double *weights, const hm_iteration *how, hm_fit *fit)
{
    hm_normal safe = {.cost = INFINITY};
    problem->history.count = 0;
    if (how->starts_elsewhere &&
        !problem->ops->linearize(problem, &how->safe, weights, HM_AT_CORRECTED, &safe)) {
        return false;
    }
    outcome result = descend(problem, weights, how, safe.cost, fit);
    fit->restarted =
        result != FAILED &&
        missed_minimum(problem, how,
                       how->starts_elsewhere ? safe.cost : problem->history.entries[0][0], fit);
    if (fit->restarted) {
        hm_iteration damped = {.where = HM_AT_CORRECTED, .damped = true, .free = how->free};
        /* The jump back counts as an iteration, and must not pass the limit either. */
        problem->history.count -= problem->history.count > problem->options.max_iterations;
        fit->pose = how->safe;
        result = descend(problem, weights, &damped, INFINITY, fit);
    }
    if (result != ENDED) {
        return result == SOLVED;
    }
    bool converged = fit->reason <= HELMERT_REASON_PRECISION;
    return converged ? solve_at_pose(problem, fit) : hm_evaluate(problem, weights, fit);
}
