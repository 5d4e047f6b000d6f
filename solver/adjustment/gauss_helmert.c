/* The modified Gauss-Helmert iteration of rows.c, with a line search, from each likely start. */
#include <float.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"

enum {
    /* Enough to tell which minimum a start leads to, and for a minimal sample to fit. */
    TRIAL_ITERATIONS = 12,
    MAX_HALVINGS = 12,
    /* With a translation held at a distant origin, the valley of the cost is so curved that a good
     * step lands on its side, and the next one comes down. */
    UPHILL_STEPS = 4,
    /* More pairs than this have a closed form that can be trusted, or else no model. */
    MAX_PAIRS_FOR_GRID = 2000
};
/* In standard deviations. Over so short a step the cost changes by less than it is known to. */
static const double SHORT_STEP = 1e-2;
/* Residuals above this share of the network's size may be those of a false minimum. */
static const double DOUBTFUL_FIT = 0.01;
/* A later start must do this much better, so that of two exact fits the upright one stays. */
static const double CLEARLY_LOWER = 0.9;

typedef struct descent {
    hm_adjustment *adjustment;
    const hm_subset *subset;
    int max_iterations;
    bool recorded; /* in the problem's history */
    int uphill_steps;
} descent;

/* In standard deviations of the estimate. */
static double step_length(const hm_problem *problem, const hm_equations *equations)
{
    double redundancy = (double)equations->rows - equations->linear.unknowns;
    double squares = fmax(2 * equations->cost, equations->rounding);
    bool scaled = problem->options.noise != HELMERT_NOISE_GIVEN && redundancy > 0 && squares > 0;
    return sqrt(scaled ? equations->gain * redundancy / squares : equations->gain);
}

/* Sets *moved if some share of the step leads to a pose that is no worse, and can be solved. */
static bool search_line(descent *d, double length, hm_estimate *estimate, bool *moved)
{
    hm_adjustment *adjustment = d->adjustment;
    const hm_equations *from = &estimate->equations;
    double slack = sqrt(2 * from->cost * from->rounding) + from->rounding;
    hm_estimate trial;
    *moved = false;
    for (int halvings = 0; halvings <= MAX_HALVINGS && !*moved; halvings++) {
        double step[HM_MAX_UNKNOWNS];
        for (int u = 0; u < from->linear.unknowns; u++) {
            step[u] = ldexp(from->step[u], -halvings);
        }
        trial.pose = estimate->pose;
        hm_advance_unknowns(&adjustment->how, &from->linear, step, &trial.pose);
        if (!hm_form_equations(adjustment, d->subset, &trial.pose, &trial.equations)) {
            if (adjustment->points.problem.error->status == HELMERT_STOPPED) {
                return false;
            }
            continue;
        }
        bool no_worse = trial.equations.cost <= from->cost + slack || length <= SHORT_STEP;
        *moved =
            (no_worse || d->uphill_steps-- > 0) && hm_solve_equations(adjustment, &trial.equations);
    }
    if (*moved) {
        *estimate = trial;
    }
    return true;
}

static bool record(const descent *d, const hm_estimate *estimate, double length)
{
    return !d->recorded ||
           hm_history_add(&d->adjustment->points.problem, estimate->equations.cost, length);
}

/* The last step is still taken: a millionth of a standard deviation at the points can be a tenth of
 * a millimetre at the centre of the Earth. */
static bool descend(descent d, hm_estimate *estimate)
{
    hm_problem *problem = &d.adjustment->points.problem;
    hm_equations *equations = &estimate->equations;
    d.uphill_steps = d.adjustment->how.model.held & HM_TRANSLATION ? UPHILL_STEPS : 0;
    if (!hm_form_equations(d.adjustment, d.subset, &estimate->pose, equations) ||
        !hm_solve_equations(d.adjustment, equations) || !record(&d, estimate, 0)) {
        return false;
    }
    for (int iteration = 0; iteration < d.max_iterations; iteration++) {
        double length = step_length(problem, equations);
        bool short_enough = length <= problem->options.tolerance;
        bool last = short_enough || equations->gain <= equations->least_gain;
        bool moved = false;
        if (!hm_may_continue(problem) || !search_line(&d, length, estimate, &moved) ||
            (moved && !record(&d, estimate, length))) {
            return false;
        }
        if (last || !moved) {
            estimate->reason = short_enough ? HELMERT_REASON_STEP
                               : last       ? HELMERT_REASON_PRECISION
                                            : HELMERT_REASON_STALLED;
            return true;
        }
    }
    estimate->reason = HELMERT_REASON_MAX_ITERATIONS;
    return true;
}

static bool is_doubtful(const hm_estimate *estimate)
{
    const hm_equations *equations = &estimate->equations;
    double size = exp(estimate->pose.log_scale) * equations->radius;
    return 2 * equations->cost > equations->weight * hm_square(DOUBTFUL_FIT * size);
}

/* Tries the starts in turn, as if the pairs were independent. If none can be solved, the error is
 * that of the first. */
static bool choose_start(hm_adjustment *adjustment, const hm_subset *subset, hm_estimate *best,
                         hm_pose *start)
{
    helmert_error *error = adjustment->points.problem.error;
    hm_subset independent = *subset;
    independent.correlated = false;
    descent d = {adjustment, &independent, .max_iterations = TRIAL_ITERATIONS};
    bool may_search = subset->indices == NULL && subset->count <= MAX_PAIRS_FOR_GRID;
    helmert_error first = {.status = HELMERT_OK};
    bool found = false;
    for (int number = 0; number < HM_STARTS; number++) {
        if (number == HM_LIKELY_STARTS && !(may_search && found && is_doubtful(best))) {
            break;
        }
        hm_pose pose;
        if (!hm_starting_pose(adjustment, subset, number, &pose)) {
            continue;
        }
        hm_estimate trial = {.pose = pose};
        if (!descend(d, &trial)) {
            if (error->status == HELMERT_STOPPED) {
                return false;
            }
            first = first.status == HELMERT_OK ? *error : first;
        } else if (!found || trial.equations.cost + trial.equations.rounding <
                                 CLEARLY_LOWER * best->equations.cost) {
            *best = trial;
            *start = pose;
            found = true;
        }
    }
    if (!found) {
        *error = first;
    }
    return found;
}

bool hm_gauss_helmert(hm_adjustment *adjustment, const hm_subset *subset, hm_estimate *estimate)
{
    hm_problem *problem = &adjustment->points.problem;
    bool is_sample = subset->indices != NULL;
    hm_pose start;
    if (!is_sample && hm_stays_level(&adjustment->how) && !subset->correlated) {
        hm_starting_pose(adjustment, subset, 0, &start);
    } else if (!choose_start(adjustment, subset, estimate, &start)) {
        return false;
    }
    if (is_sample) {
        return true;
    }
    /* Correlated pairs go on from the independent fit, since each of their steps is costly. */
    estimate->pose = subset->correlated ? estimate->pose : start;
    problem->history.count = 0;
    return descend((descent){adjustment, subset, problem->options.max_iterations, .recorded = true},
                   estimate);
}
