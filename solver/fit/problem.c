#include "solver/fit/problem.h"

#include <math.h>
#include <stdlib.h>

#include "solver/core/algebra.h"

enum {
    MAX_ITERATIONS = 100000
};

size_t hm_count_used(const hm_problem *problem, const double *weights)
{
    if (weights == NULL) {
        return problem->count;
    }
    size_t used = 0;
    for (size_t i = 0; i < problem->count; i++) {
        used += weights[i] > 0;
    }
    return used;
}

double hm_redundancy(const hm_problem *problem, size_t used)
{
    return (double)used * problem->components - (double)problem->missing_components -
           __builtin_popcount(problem->free);
}

static bool check_ranges(const helmert_options *options, helmert_error *error)
{
    const struct {
        const char *name;
        double value, low, high;
    } ranges[] = {
        {"model", options->model, 0, HELMERT_MODEL_TRANSLATION_SCALE},
        {"method", options->method, 0, HELMERT_METHOD_UMEYAMA},
        {"noise", options->noise, 0, HELMERT_NOISE_ESTIMATED},
        {"robust", options->robust, 0, HELMERT_ROBUST_RANSAC},
        {"reweighting", options->reweighting, 0, HELMERT_REWEIGHT_RESIDUALS},
        {"max_iterations", options->max_iterations, 1, MAX_ITERATIONS},
        {"tolerance", options->tolerance, 0, 1},
        {"alpha", options->alpha, 1e-15, 0.5},
        {"tuning", options->tuning, 0, 1e3},
        {"threshold", options->threshold, 0, 1e100},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        if (!(ranges[i].value >= ranges[i].low && ranges[i].value <= ranges[i].high)) {
            return hm_fail(error, HELMERT_INVALID, ranges[i].name, HELMERT_NO_INDEX,
                           "%s is %g, but must be from %g to %g.", ranges[i].name, ranges[i].value,
                           ranges[i].low, ranges[i].high);
        }
    }
    return true;
}

static bool check_combinations(const helmert_options *options, helmert_error *error)
{
    bool reweights =
        options->robust == HELMERT_ROBUST_HUBER || options->robust == HELMERT_ROBUST_TUKEY;
    if (options->tuning > 0 && !reweights) {
        return hm_fail(error, HELMERT_INVALID, "tuning", HELMERT_NO_INDEX,
                       "tuning has no effect unless robust is huber or tukey.");
    }
    if (options->threshold > 0 && options->robust == HELMERT_ROBUST_NONE) {
        return hm_fail(error, HELMERT_INVALID, "threshold", HELMERT_NO_INDEX,
                       "threshold has no effect without a robust fit. Set robust to ransac.");
    }
    return true;
}

static bool check_initial(const helmert_transform *transform, helmert_error *error)
{
    double transposed[3][3];
    double product[3][3];
    hm_transpose(transform->rotation, transposed);
    hm_product(transform->rotation, transposed, product);
    bool valid = transform->scale > 0 && isfinite(transform->scale) &&
                 isfinite(hm_norm(transform->translation)) &&
                 hm_determinant(transform->rotation) > 0;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            valid = valid && fabs(product[row][column] - (row == column)) < HM_PRINTING_SLACK;
        }
    }
    return valid || hm_fail(error, HELMERT_INVALID, "initial", HELMERT_NO_INDEX,
                            "A transform needs a positive scale, a proper rotation and a finite "
                            "translation.");
}

bool hm_problem_adopt_options(hm_problem *problem, const helmert_options *options)
{
    const size_t first_size = offsetof(helmert_options, parallel_for) + sizeof(void (*)(void));
    helmert_options *own = &problem->options;
    *own = (helmert_options)HELMERT_OPTIONS_INIT;
    if (options != NULL &&
        !hm_adopt_struct(own, sizeof *own, options, first_size, "options", problem->error)) {
        return false;
    }
    if (own->initial != NULL && own->initial->dimension != problem->dimension) {
        return hm_fail(problem->error, HELMERT_INVALID, "initial", HELMERT_NO_INDEX,
                       "The initial transform is %d-D, but the %s are %d-D.",
                       own->initial->dimension, problem->noun, problem->dimension);
    }
    return check_ranges(own, problem->error) && check_combinations(own, problem->error) &&
           (own->initial == NULL || check_initial(own->initial, problem->error));
}

bool hm_may_continue(const hm_problem *problem)
{
    const helmert_options *options = &problem->options;
    if (options->should_stop != NULL && options->should_stop(options->context)) {
        return hm_fail(problem->error, HELMERT_STOPPED, NULL, HELMERT_NO_INDEX,
                       "The fit was stopped before it had finished.");
    }
    return true;
}

bool hm_require_records(const hm_problem *problem, size_t used)
{
    if (used >= problem->sample_size) {
        return true;
    }
    if (used < problem->count) {
        return hm_fail(problem->error, HELMERT_TOO_FEW_POINTS, NULL, HELMERT_NO_INDEX,
                       "This model needs %zu or more %s with a positive weight, but has %zu of "
                       "%zu. Exclude fewer, or give them weights above 0.",
                       problem->sample_size, problem->noun, used, problem->count);
    }
    return hm_fail(problem->error, HELMERT_TOO_FEW_POINTS, NULL, HELMERT_NO_INDEX,
                   "This model needs %zu or more %s, but has %zu. Add more, or choose a model "
                   "with fewer parameters.",
                   problem->sample_size, problem->noun, used);
}

bool hm_fail_singular_record(const hm_problem *problem, size_t index)
{
    return hm_fail(problem->error, HELMERT_INVALID_COVARIANCE, NULL, index,
                   "The two sides' covariances add up to a singular one: in some direction the "
                   "sigma is 0, or under a millionth of that in another. Give every direction a "
                   "positive sigma within that range.");
}

bool hm_fail_singular_normal(const hm_problem *problem)
{
    return hm_fail(problem->error, HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                   "The %s leave some parameter undetermined to working precision: those that "
                   "carry the weight are too nearly in line, or the weights and covariances span "
                   "too many orders of magnitude.",
                   problem->noun);
}

bool hm_history_add(hm_problem *problem, double cost, double step)
{
    hm_history *history = &problem->history;
    if (history->count == history->capacity) {
        int capacity = 2 * history->capacity + 16;
        double(*entries)[2] = hm_allocate(problem->error, (size_t)capacity, sizeof *entries);
        if (entries == NULL) {
            return false;
        }
        for (int i = 0; i < history->count; i++) {
            entries[i][0] = history->entries[i][0];
            entries[i][1] = history->entries[i][1];
        }
        free(history->entries);
        history->entries = entries;
        history->capacity = capacity;
    }
    history->entries[history->count][0] = cost;
    history->entries[history->count++][1] = step;
    return true;
}
