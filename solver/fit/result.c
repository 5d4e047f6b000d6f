#include "solver/fit/result.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/distributions.h"
#include "solver/fit/iterate.h"
#include "solver/fit/noise.h"
#include "solver/fit/outlier_test.h"
#include "solver/fit/serial.h"

enum {
    RECORDS_IN_TASK = 2048,
    MAX_WARNINGS = 16, /* more than there are kinds */
    TEST_COLUMNS = 2   /* each record's statistic and rank, while it is tested */
};

/* A result and all its arrays but the blocks are one allocation. */
typedef struct storage {
    helmert_result result;
    helmert_warning warnings[MAX_WARNINGS];
    double numbers[];
} storage;

void helmert_result_free(helmert_result *result)
{
    if (result != NULL) {
        free(result->blocks);
    }
    free(result);
}

void hm_warn(helmert_result *result, const char *code, const char *format, ...)
{
    bool is_new = true;
    for (size_t i = 0; i < result->warning_count; i++) {
        is_new &= strcmp(result->warnings[i].code, code) != 0;
    }
    if (is_new && result->warning_count < MAX_WARNINGS) {
        helmert_warning *warning = &result->warnings[result->warning_count++];
        warning->code = code;
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(warning->message, sizeof warning->message, format, arguments);
        va_end(arguments);
    }
}

static double *take(double **next, size_t count)
{
    *next += count;
    return *next - count;
}

/* The residual's components; distance, p-value, redundancy and weight; perhaps the robust weight.
 */
static size_t result_columns(int components, bool has_robust_weights)
{
    return (size_t)components + 4 + has_robust_weights;
}

size_t hm_result_memory(size_t count, int components, const helmert_options *options)
{
    size_t kept = result_columns(components, true) * sizeof(double) + sizeof(bool);
    return count * (TEST_COLUMNS * sizeof(double) + (options->residuals ? kept : 0)) +
           hm_serial_memory(count);
}

static helmert_result *allocate(const hm_problem *problem, bool has_robust_weights)
{
    size_t steps = (size_t)problem->history.count;
    size_t rows = problem->options.residuals ? problem->count : 0;
    size_t columns = result_columns(problem->components, has_robust_weights);
    size_t bytes = sizeof(storage) + (2 * steps + columns * rows) * sizeof(double) + rows;
    storage *memory = hm_allocate(problem->error, bytes, 1);
    if (memory == NULL) {
        return NULL;
    }
    helmert_result *result = &memory->result;
    double *next = memory->numbers;
    *result = (helmert_result){.warnings = memory->warnings, .components = problem->components};
    result->history_cost = take(&next, steps);
    result->history_step = take(&next, steps);
    if (problem->options.residuals) {
        for (int k = 0; k < problem->components; k++) {
            result->residual[k] = take(&next, rows);
        }
        result->distance = take(&next, rows);
        result->pair_p_value = take(&next, rows);
        result->pair_redundancy = take(&next, rows);
        result->weight = take(&next, rows);
        result->robust_weight = has_robust_weights ? take(&next, rows) : NULL;
        result->outlier = (bool *)next;
    }
    return result;
}

static void describe_convergence(const hm_problem *problem, const hm_fit *fit,
                                 helmert_result *result)
{
    result->reason = fit->reason;
    result->converged = fit->reason <= HELMERT_REASON_DIRECT;
    result->iterations = problem->history.count - 1;
    result->condition_number = fit->optimum.condition;
    for (int i = 0; i < problem->history.count; i++) {
        result->history_cost[i] = problem->history.entries[i][0];
        result->history_step[i] = problem->history.entries[i][1];
    }
}

static void describe_statistics(const hm_problem *problem, double kept_share, const hm_fit *fit,
                                helmert_result *result)
{
    double redundancy = hm_redundancy(problem, fit->used);
    bool testable = redundancy > 0 && problem->has_uncertainty && !problem->has_common_covariance;
    result->pairs = problem->count;
    result->pairs_used = fit->used;
    result->redundancy = (size_t)fmax(redundancy, 0);
    result->cost = fit->normal.cost;
    result->chi_square = hm_chi_square(fit);
    result->variance_factor = hm_variance_factor(problem, fit, kept_share);
    result->p_value =
        testable ? hm_chi_square_tail(result->chi_square / kept_share, redundancy) : NAN;
}

static void describe_transform(const hm_problem *problem, double kept_share, const hm_fit *fit,
                               helmert_result *result)
{
    bool rescaled = problem->options.noise != HELMERT_NOISE_GIVEN && result->redundancy > 0;
    double factor = rescaled ? result->variance_factor : 1;

    hm_matrix covariance;
    memcpy(covariance, fit->covariance, sizeof covariance);
    if (problem->ops->to_usual_steps != NULL) {
        problem->ops->to_usual_steps(&fit->pose, covariance);
    }
    hm_pose_to_transform(&fit->pose, covariance, problem->dimension, &result->transform);
    double inflation[HM_PARAMETERS];
    for (int p = 0; p < HM_PARAMETERS; p++) {
        inflation[p] = hm_noise_inflation(problem, fit->used, p);
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            /* Which records a test rejects depends on the estimate's error, and that feedback
             * widens its variance by the same share again. */
            result->transform.covariance[p][q] *= factor / kept_share * inflation[p] * inflation[q];
            result->noise_covariance[p][q] = factor * problem->common_covariance[p][q];
        }
    }
}

typedef struct p_values {
    const hm_outlier_test *test;
    const hm_tests *tests;
    helmert_result *result;
    size_t count;
} p_values;

static void find_p_values(void *argument, size_t task)
{
    const p_values *job = argument;
    for (size_t i = task * RECORDS_IN_TASK; i < (task + 1) * RECORDS_IN_TASK && i < job->count;
         i++) {
        job->result->pair_p_value[i] = hm_outlier_p_value(
            job->test, job->tests->statistic[i], job->tests->rank[i], job->result->weight[i] > 0);
    }
}

/* These take longer than the fit, so other threads help. */
static void fill_p_values(const helmert_options *options, p_values job)
{
    size_t tasks = (job.count + RECORDS_IN_TASK - 1) / RECORDS_IN_TASK;
    if (tasks > 1 && options->parallel_for != NULL) {
        options->parallel_for(options->context, tasks, find_p_values, &job);
        return;
    }
    for (size_t task = 0; task < tasks; task++) {
        find_p_values(&job, task);
    }
}

static void flag_outliers(const hm_problem *problem, const hm_selection *selection,
                          const hm_outlier_test *test, const hm_tests *tests,
                          helmert_result *result)
{
    size_t outliers = 0;
    bool only_counting = result->outlier == NULL && !selection->screened;
    for (size_t i = 0; i < problem->count; i++) {
        if (only_counting && hm_is_sure_inlier(test, tests->statistic[i], tests->rank[i])) {
            continue;
        }
        double weight = hm_weight(selection->weights, i);
        bool screened = selection->screened && hm_weight(problem->weights, i) > 0;
        bool outlier = screened
                           ? weight == 0
                           : hm_is_outlier(test, tests->statistic[i], tests->rank[i], weight > 0);
        outliers += outlier;
        if (result->outlier != NULL) {
            result->distance[i] = sqrt(result->distance[i]);
            result->weight[i] = weight;
            result->outlier[i] = outlier;
        }
    }
    result->outliers = outliers;
    if (result->outlier != NULL) {
        fill_p_values(&problem->options, (p_values){test, tests, result, problem->count});
    }
}

/* Stations that were held fixed fit exactly, and show nothing of the others' noise. Returns whether
 * stated uncertainties must stand in for it. */
static bool warn_of_exact_fit(const hm_problem *problem, const hm_selection *selection,
                              const hm_fit *fit, const hm_tests *tests, helmert_result *result)
{
    bool points = problem->lengths == problem->dimension && problem->lengths == problem->components;
    bool exact = selection->exact_majority ||
                 (fit->used < problem->count && hm_redundancy(problem, fit->used) > 0 &&
                  hm_fits_exactly(problem, fit, tests));
    if (!points || !exact || problem->options.noise == HELMERT_NOISE_GIVEN) {
        return false;
    }
    bool stated = problem->has_uncertainty && problem->options.noise == HELMERT_NOISE_SCALED;
    hm_warn(result, "exact_fit",
            "Most of the %s in the fit agree exactly, as if they had been held fixed, and show no "
            "noise level. %s",
            problem->noun,
            stated ? "The stated uncertainties are taken at face value."
                   : "Beside them almost any difference is an outlier. Give realistic sigmas and "
                     "set noise to given.");
    return stated;
}

static bool describe_records(hm_problem *problem, const hm_selection *selection, const hm_fit *fit,
                             helmert_result *result)
{
    double *columns = hm_allocate(problem->error, problem->count, TEST_COLUMNS * sizeof(double));
    if (columns == NULL) {
        return false;
    }
    bool known_variance = problem->options.noise == HELMERT_NOISE_GIVEN;
    hm_outlier_test test = hm_outlier_test_of(problem, fit, known_variance, selection->kept_share);
    bool verdicts_only = !problem->options.residuals && !problem->correlated;
    hm_tests tests = {.harmless = verdicts_only ? test.surely_passes : 0,
                      .statistic = columns,
                      .rank = columns + problem->count,
                      .distance = result->distance,
                      .redundancy = result->pair_redundancy};
    memcpy(tests.residual, result->residual, sizeof tests.residual);
    bool tested = problem->ops->test(problem, selection->weights, fit, &tests);
    if (tested && warn_of_exact_fit(problem, selection, fit, &tests, result)) {
        problem->options.noise = HELMERT_NOISE_GIVEN;
        test = hm_outlier_test_of(problem, fit, true, selection->kept_share);
        if (tests.harmless > 0) { /* the first test's bound no longer holds */
            tests.harmless = 0;
            tested = problem->ops->test(problem, selection->weights, fit, &tests);
        }
    }
    result->noise = problem->options.noise;
    if (tested) {
        flag_outliers(problem, selection, &test, &tests, result);
        result->rms = sqrt(tests.squared_lengths / (double)fit->used);
        result->noise_free = problem->lengths > 0 && result->rms <= tests.resolution;
    }
    if (result->robust_weight != NULL && selection->robust_weights != NULL) {
        memcpy(result->robust_weight, selection->robust_weights, problem->count * sizeof(double));
    }
    free(columns);
    return tested;
}

helmert_result *hm_result_of(hm_problem *problem, const hm_selection *selection, const hm_fit *fit)
{
    helmert_result *result = allocate(problem, selection->robust_weights != NULL);
    if (result == NULL || !describe_records(problem, selection, fit, result)) {
        helmert_result_free(result);
        return NULL;
    }
    describe_convergence(problem, fit, result);
    describe_statistics(problem, selection->kept_share, fit, result);
    describe_transform(problem, selection->kept_share, fit, result);
    if (!hm_allow_for_serial_correlation(problem, fit, result)) {
        helmert_result_free(result);
        return NULL;
    }
    hm_add_fit_warnings(problem, selection, fit, result);
    if (problem->ops->add_warnings != NULL) {
        problem->ops->add_warnings(problem, fit, result);
    }
    return result;
}
