/* The extended Kalman filter in information form.
 *
 * The first records cannot determine a pose, so the filter starts with a prior as strong as one
 * average record. It is taken out again at the end, and so has no say in the result.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, appendix C. */
#include <math.h>
#include <stdlib.h>

#include "solver/fit/iterate.h"
#include "solver/fit/records.h"

/* How near the filter must come to the batch answer, in standard deviations. */
static const double NEAR_ENOUGH = 0.1;

typedef struct ranked {
    double distance;
    size_t index;
} ranked;

static int by_distance(const void *first, const void *second)
{
    const ranked *a = first;
    const ranked *b = second;
    if (a->distance != b->distance) {
        return a->distance < b->distance ? -1 : 1;
    }
    return a->index < b->index ? -1 : 1;
}

static ranked *rank_records(const hm_problem *problem, const double *weights, const hm_fit *fit)
{
    ranked *order = hm_allocate(problem->error, fit->used, sizeof *order);
    if (order == NULL) {
        return NULL;
    }
    for (size_t i = 0, k = 0; i < problem->count && k < fit->used; i++) {
        if (hm_weight(weights, i) > 0) {
            double square = 0;
            problem->ops->score(problem, &fit->pose, HM_MAHALANOBIS, &i, 1, &square);
            order[k++] = (ranked){hm_weight(weights, i) * square, i};
        }
    }
    qsort(order, fit->used, sizeof *order, by_distance);
    return order;
}

/* The measurement update: takes the Newton step, after which the gradient is zero. */
static bool update(const hm_problem *problem, hm_normal *information, hm_pose *pose,
                   double moved[HM_PARAMETERS])
{
    hm_solution solution;
    if (!hm_normal_solve(information, problem->free, 0, &solution)) {
        return hm_fail_singular_normal(problem);
    }
    hm_advance(problem, pose, solution.step);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        moved[p] += solution.step[p];
        information->gradient[p] = 0;
    }
    return true;
}

static bool sweep(hm_problem *problem, const double *weights, const ranked *order, hm_fit *fit)
{
    hm_normal information = {0};
    double moved[HM_PARAMETERS] = {0};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            information.matrix[p][q] = fit->normal.matrix[p][q] / (double)fit->used;
        }
    }
    const hm_normal prior = information;
    for (size_t k = 0; k < fit->used; k++) {
        size_t i = order[k].index;
        hm_mapping mapping;
        hm_mapping_of(&fit->pose, &mapping);
        if (!hm_may_continue_at(problem, k) ||
            !hm_add_record(problem, &mapping, i, hm_weight(weights, i), &information) ||
            !update(problem, &information, &fit->pose, moved)) {
            return false;
        }
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            information.matrix[p][q] -= prior.matrix[p][q];
            information.gradient[p] += prior.matrix[p][q] * moved[q];
        }
    }
    return update(problem, &information, &fit->pose, moved);
}

bool hm_ekf(hm_problem *problem, const double *weights, hm_fit *fit)
{
    if (!hm_accept_pose(problem, weights, fit)) {
        return false;
    }
    double length = hm_step_length(problem, fit, fit->optimum.gain);
    ranked *order = rank_records(problem, weights, fit);
    bool swept = order != NULL && sweep(problem, weights, order, fit);
    free(order);
    if (!swept || !hm_evaluate(problem, weights, fit)) {
        return false;
    }
    if (hm_step_length(problem, fit, fit->optimum.gain) > NEAR_ENOUGH &&
        fit->optimum.gain > fit->optimum.least_gain) {
        fit->reason = HELMERT_REASON_STALLED;
    }
    return hm_history_add(problem, fit->normal.cost, length);
}
