/* A trajectory's errors drift, so a thousand poses may say no more than five independent ones.
 *
 * The run is cut into stretches of time. With each residual z and Jacobian G scaled to unit
 * variance, the estimate's error is Q sum G' z, which is in two parts: one from the stretches'
 * means of G and z, whose covariance drift.c models; and one from the variation within each
 * stretch, which is taken to be independent between stretches, and is measured by its own scatter.
 * Where the rotation or the scale drifts that is too little, and parameter_drift.c adds the rest.
 */
#include "solver/fit/serial.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/parameter_drift.h"
#include "solver/fit/records.h"
#include "solver/fit/result.h"

/* In standard deviations. Each of up to four tests takes white noise for drift once in 10,000. */
static const double CRITICAL_CORRELATION = 3.72;
/* The slow test looks back over this share of the run. The fit absorbs what is much slower. */
static const double SLOW_TIME = 0.04;
/* Sigmas that would grow by less than this factor are left as they are, with no warning. */
static const double MIN_GROWTH = 1.1;
enum {
    MIN_RECORDS = 16, /* the statistic cannot exceed the root of their number */
    GROUPS = 2        /* lengths and angles, which may drift in different ways */
};

/* A residual and its Jacobian, or their means over a stretch. */
typedef struct standardized {
    double residual[HM_MAX_COMPONENTS];
    hm_matrix jacobian;
} standardized;

/* The products of each residual with a fading sum of those before it. Their sum over the root of
 * their squares is about normal if there is no correlation, even where the noise level varies. */
typedef struct lag_test {
    double memory; /* the share of the sum that is left after each record */
    double past[HM_MAX_COMPONENTS];
    double products[GROUPS], squared_products[GROUPS];
} lag_test;

typedef struct run {
    hm_problem *problem;
    int stretches;
    double size[HM_MAX_STRETCHES];
    standardized mean[HM_MAX_STRETCHES];
    hm_stretch_equations equations[HM_MAX_STRETCHES];
    hm_matrix gradient_covariance; /* of sum G' z */
    /* A slow drift can hide under the noise of single records, and still show against their sum. */
    lag_test fast, slow;
    bool resolved[GROUPS]; /* the residuals are more than rounding */

    /* The means as independent series, and how much each one's error adds to the gradient. */
    hm_drift_series series[HM_MAX_COMPONENTS];
    double influence[HM_MAX_COMPONENTS][HM_MAX_STRETCHES][HM_PARAMETERS];
} run;

typedef struct stamp {
    double time;
    size_t index;
} stamp;

size_t hm_serial_memory(size_t count)
{
    return count < MIN_RECORDS ? 0 : sizeof(run) + count * (sizeof(size_t) + sizeof(stamp));
}

static int by_time(const void *first, const void *second)
{
    const stamp *a = first;
    const stamp *b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->index > b->index) - (a->index < b->index);
}

static bool sort_by_time(const double *time, size_t *order, size_t count, helmert_error *error)
{
    stamp *stamps = hm_allocate(error, count, sizeof *stamps);
    if (stamps == NULL) {
        return false;
    }
    for (size_t k = 0; k < count; k++) {
        stamps[k] = (stamp){isnan(time[order[k]]) ? INFINITY : time[order[k]], order[k]};
    }
    qsort(stamps, count, sizeof *stamps, by_time);
    for (size_t k = 0; k < count; k++) {
        order[k] = stamps[k].index;
    }
    free(stamps);
    return true;
}

size_t *hm_order_in_time(size_t count, const double *weights, const double *time, size_t *used,
                         helmert_error *error)
{
    size_t *order = hm_allocate(error, count, sizeof *order);
    bool sorted = true;
    *used = 0;
    for (size_t i = 0; order != NULL && i < count; i++) {
        if (hm_weight(weights, i) > 0) {
            sorted = sorted && (time == NULL || *used == 0 || !(time[i] < time[order[*used - 1]]));
            order[(*used)++] = i;
        }
    }
    if (!sorted && !sort_by_time(time, order, *used, error)) {
        free(order);
        return NULL;
    }
    return order;
}

static int group_of(const hm_problem *problem, int component)
{
    return component >= problem->lengths;
}

static void add_to_test(const hm_problem *problem, const double *residual, lag_test *test)
{
    double product[GROUPS] = {0};
    for (int k = 0; k < problem->components; k++) {
        product[group_of(problem, k)] += residual[k] * test->past[k];
        test->past[k] = test->memory * test->past[k] + residual[k];
    }
    for (int g = 0; g < GROUPS; g++) {
        test->products[g] += product[g];
        test->squared_products[g] += product[g] * product[g];
    }
}

static bool is_correlated(const run *r, const lag_test *test)
{
    bool correlated = false;
    for (int g = 0; g < GROUPS; g++) {
        correlated |= r->resolved[g] &&
                      test->products[g] > CRITICAL_CORRELATION * sqrt(test->squared_products[g]);
    }
    return correlated;
}

/* A frame's residual is in its body's axes, but drift builds up in the world's. The first columns
 * of its Jacobian are the turn between the two. */
static void turn_to_world(const double axes[3][3], standardized *record)
{
    for (int first = 0; first < 6; first += 3) {
        double turned[3];
        hm_transposed_times(axes, record->residual + first, turned);
        memcpy(record->residual + first, turned, sizeof turned);
        double(*rows)[HM_PARAMETERS] = record->jacobian + first;
        for (int p = 0; p < HM_PARAMETERS; p++) {
            hm_transposed_times(axes, (double[3]){rows[0][p], rows[1][p], rows[2][p]}, turned);
            for (int i = 0; i < 3; i++) {
                rows[i][p] = turned[i];
            }
        }
    }
}

static void standardize(run *r, const hm_mapping *mapping, size_t index, double weight,
                        standardized *record)
{
    const hm_problem *problem = r->problem;
    hm_observation seen;
    hm_factors factors;
    double axes[3][3];
    hm_observe(problem, mapping, index, &seen);
    for (int k = 0; k < problem->components; k++) {
        r->resolved[group_of(problem, k)] |=
            fabs(seen.residual[k]) > fmax(seen.resolution[k], problem->rounding_step);
    }
    for (int row = 0; problem->angles == 3 && row < 3; row++) {
        memcpy(axes[row], seen.jacobian[row], sizeof axes[row]);
    }
    hm_factor(problem->components, seen.covariance, NULL, &factors);
    hm_decorrelate_observation(&factors, &seen);
    for (int k = 0; k < problem->components; k++) {
        double factor = sqrt(weight * factors.reciprocal[k]);
        record->residual[k] = factor * seen.residual[k];
        for (int p = 0; p < HM_PARAMETERS; p++) {
            record->jacobian[k][p] = problem->free >> p & 1 ? factor * seen.jacobian[k][p] : 0;
        }
    }
    if (problem->angles == 3) {
        turn_to_world(axes, record);
    }
}

/* gradient += factor G' z */
static void add_gradient(int components, const standardized *record, double factor,
                         double gradient[HM_PARAMETERS])
{
    for (int k = 0; k < components; k++) {
        for (int p = 0; p < HM_PARAMETERS; p++) {
            gradient[p] += factor * record->jacobian[k][p] * record->residual[k];
        }
    }
}

static void add_outer_product(const double a[HM_PARAMETERS], const double b[HM_PARAMETERS],
                              hm_matrix sum)
{
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            sum[p][q] += a[p] * b[q];
        }
    }
}

static bool add_stretch(run *r, const hm_fit *fit, const size_t *members, size_t size, int stretch)
{
    const hm_problem *problem = r->problem;
    standardized *mean = &r->mean[stretch];
    double share = 1 / (double)size;
    hm_stretch_equations *equations = &r->equations[stretch];
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    for (size_t m = 0; m < size; m++) {
        if (!hm_may_continue_at(problem, members[m])) {
            return false;
        }
        standardized record = {0};
        standardize(r, &mapping, members[m], hm_weight(fit->weights, members[m]), &record);
        add_to_test(problem, record.residual, &r->fast);
        add_to_test(problem, record.residual, &r->slow);
        add_gradient(problem->components, &record, 1, equations->gradient);
        for (int k = 0; k < problem->components; k++) {
            add_outer_product(record.jacobian[k], record.jacobian[k], equations->normal);
            mean->residual[k] += share * record.residual[k];
            for (int p = 0; p < HM_PARAMETERS; p++) {
                mean->jacobian[k][p] += share * record.jacobian[k][p];
            }
        }
    }
    r->size[stretch] = (double)size;
    double within[HM_PARAMETERS];
    memcpy(within, equations->gradient, sizeof within);
    add_gradient(problem->components, mean, -(double)size, within);
    add_outer_product(within, within, r->gradient_covariance);
    return true;
}

/* Components are correlated with each other too. The changes from one stretch to the next show
 * how, and are not swayed by the drift. */
static void separate_components(run *r)
{
    int components = r->problem->components;
    hm_matrix changes = {{0}};
    for (int s = 1; s < r->stretches; s++) {
        double change[HM_MAX_COMPONENTS] = {0};
        for (int k = 0; k < components; k++) {
            change[k] = r->mean[s].residual[k] - r->mean[s - 1].residual[k];
        }
        add_outer_product(change, change, changes);
    }
    hm_factors factors;
    hm_factor(components, changes, NULL, &factors);
    for (int s = 0; s < r->stretches; s++) {
        hm_observation separate;
        memcpy(separate.residual, r->mean[s].residual, sizeof separate.residual);
        memcpy(separate.jacobian, r->mean[s].jacobian, sizeof separate.jacobian);
        hm_decorrelate_observation(&factors, &separate);
        for (int k = 0; k < components; k++) {
            r->series[k].residual[s] = separate.residual[k];
            for (int p = 0; p < HM_PARAMETERS; p++) {
                double sum = r->mean[s].jacobian[k][p];
                for (int later = k + 1; later < components; later++) {
                    sum += factors.lower[later][k] * r->mean[s].jacobian[later][p];
                }
                r->influence[k][s][p] = r->size[s] * sum;
                r->series[k].jacobian[p][s] = separate.jacobian[k][p];
            }
        }
    }
}

static void add_drift(run *r)
{
    const hm_problem *problem = r->problem;
    double autocovariance[HM_MAX_COMPONENTS][HM_MAX_STRETCHES];
    separate_components(r);
    hm_drift_autocovariances(r->series, problem->lengths, r->stretches, autocovariance);
    hm_drift_autocovariances(r->series + problem->lengths, problem->components - problem->lengths,
                             r->stretches, autocovariance + problem->lengths);
    for (int k = 0; k < problem->components; k++) {
        for (int s = 0; s < r->stretches; s++) {
            double shared[HM_PARAMETERS] = {0};
            for (int other = 0; other < r->stretches; other++) {
                for (int p = 0; p < HM_PARAMETERS; p++) {
                    shared[p] += autocovariance[k][abs(s - other)] * r->influence[k][other][p];
                }
            }
            add_outer_product(r->influence[k][s], shared, r->gradient_covariance);
        }
    }
}

/* No sigma is put below what it was. */
static void widen(const run *r, const hm_fit *fit, helmert_result *result)
{
    helmert_transform *transform = &result->transform;
    hm_matrix covariance;
    helmert_transform widened;
    hm_propagate(HM_PARAMETERS, fit->optimum.covariance, r->gradient_covariance, covariance);
    hm_allow_for_parameter_drift(r->equations, r->stretches, fit->optimum.covariance,
                                 r->gradient_covariance, covariance);
    if (r->problem->ops->note_drift != NULL) {
        r->problem->ops->note_drift(r->problem, covariance);
    }
    hm_pose_to_transform(&fit->pose, covariance, r->problem->dimension, &widened);
    double growth = 1;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double before = transform->covariance[p][p];
        widened.covariance[p][p] = fmax(widened.covariance[p][p], before);
        growth = before > 0 ? fmax(growth, widened.covariance[p][p] / before) : growth;
    }
    result->serially_correlated = sqrt(growth) >= MIN_GROWTH;
    if (result->serially_correlated) {
        memcpy(transform->covariance, widened.covariance, sizeof widened.covariance);
        hm_warn(
            result, "serial_correlation",
            "The residuals are correlated in time, as when a trajectory drifts, so the %s are "
            "worth fewer independent ones. The transform's sigmas allow for that, and are up "
            "to %.1f times larger for it. The global test and the tests of single records do not.",
            r->problem->noun, sqrt(growth));
    }
}

static bool examine(run *r, const hm_fit *fit, const size_t *order, size_t used,
                    helmert_result *result)
{
    r->stretches = used < HM_MAX_STRETCHES ? (int)used : HM_MAX_STRETCHES;
    r->slow.memory = exp(-1 / (SLOW_TIME * (double)used));
    for (int s = 0; s < r->stretches; s++) {
        size_t first = used * (size_t)s / (size_t)r->stretches;
        size_t end = used * (size_t)(s + 1) / (size_t)r->stretches;
        if (!add_stretch(r, fit, order + first, end - first, s)) {
            return false;
        }
    }
    if (is_correlated(r, &r->fast) || is_correlated(r, &r->slow)) {
        add_drift(r);
        widen(r, fit, result);
    }
    return true;
}

bool hm_allow_for_serial_correlation(hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    if (!problem->is_sequence || problem->correlated || fit->used < MIN_RECORDS) {
        return true;
    }
    size_t used = 0;
    size_t *order =
        hm_order_in_time(problem->count, fit->weights, problem->time, &used, problem->error);
    run *r = order ? hm_allocate(problem->error, 1, sizeof *r) : NULL;
    bool examined = false;
    if (r != NULL) {
        memset(r, 0, sizeof *r);
        r->problem = problem;
        examined = examine(r, fit, order, used, result);
    }
    free(order);
    free(r);
    return examined;
}
