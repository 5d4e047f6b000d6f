/* Least trimmed squares over minimal samples that each hold a station said to have moved, and then
 * a full fit of the best choice.
 *
 * P. J. Rousseeuw, "Least median of squares regression", Journal of the American Statistical
 * Association 79(388), 871-880, 1984. */
#include "solver/geodesy/rival_datum.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/random.h"
#include "solver/core/select.h"
#include "solver/fit/problem.h"
#include "solver/similarity/points.h"

enum {
    /* A sample lies within a rival majority one time in eight or so, so 64 seldom all miss. */
    SAMPLES = 64,
    SAMPLE_SIZE = 3,
    /* A rival may have this many stations fewer than the datum that was found. */
    MAX_SHORTFALL = 2
};
/* A bare sample fits the others worse than a full fit does, but not by this much in squares. */
static const double MAX_SAMPLE_EXCESS = 25;
/* A rival fits worse if an F test of the two sums of squares says so at this level. */
static const double WORSE_FIT_LEVEL = 0.01;

typedef struct search {
    const helmert_pairs *pairs;
    const helmert_result *result;
    unsigned free;
    size_t count, moved; /* of the stations that may define the datum; those that moved are first */
    size_t stations[HM_MAX_RIVAL_STATIONS];
} search;

/* The best choice of so many stations. */
typedef struct choice {
    size_t size;
    double sum;
    bool chosen[HM_MAX_RIVAL_STATIONS];
} choice;

static void list_stations(search *state)
{
    for (int moved = 1; moved >= 0; moved--) {
        for (size_t i = 0; i < state->pairs->count; i++) {
            if (hm_weight(state->pairs->weight, i) > 0 && state->result->outlier[i] == moved) {
                state->stations[state->count++] = i;
            }
        }
        state->moved = moved ? state->count : state->moved;
    }
}

static void get_pair(const helmert_pairs *pairs, size_t index, double source[3], double target[3])
{
    for (int axis = 0; axis < 3; axis++) {
        source[axis] = axis < pairs->dimension ? pairs->source[axis][index] : 0;
        target[axis] = axis < pairs->dimension ? pairs->target[axis][index] : 0;
    }
}

/* Each station's squared residual under the fit of one sample. False if that is degenerate. */
static bool score_sample(const search *state, hm_random *random, double *squares)
{
    size_t order[HM_MAX_RIVAL_STATIONS];
    memcpy(order, state->stations, sizeof order);
    hm_random_choose(random, order, state->moved, 1);
    hm_random_choose(random, order + 1, state->count - 1, SAMPLE_SIZE - 1);
    double source[SAMPLE_SIZE][3], target[SAMPLE_SIZE][3];
    for (int k = 0; k < SAMPLE_SIZE; k++) {
        get_pair(state->pairs, order[k], source[k], target[k]);
    }
    hm_moments moments;
    hm_pose pose;
    hm_svd svd;
    hm_moments_of(source, target, SAMPLE_SIZE, state->free & HM_TRANSLATION, &moments);
    if (!hm_check_geometry(&moments, state->free, NULL) ||
        !hm_closed_form(&moments, state->free, HM_SYMMETRIC_SCALE, &pose, &svd)) {
        return false;
    }
    hm_mapping mapping;
    hm_mapping_of(&pose, &mapping);
    for (size_t k = 0; k < state->count; k++) {
        double residual[3];
        get_pair(state->pairs, state->stations[k], source[0], target[0]);
        hm_mapping_residual(&mapping, source[0], target[0], residual);
        squares[k] = fmin(hm_dot(residual, residual), INFINITY);
    }
    return true;
}

/* A choice that is smaller than the datum must clear more of the stations that moved. */
static void offer(const search *state, const double *squares, choice *best)
{
    double sorted[HM_MAX_RIVAL_STATIONS];
    memcpy(sorted, squares, state->count * sizeof *squares);
    double limit = hm_select(sorted, state->count, best->size - 1);
    choice next = {.size = best->size};
    size_t cleared = 0;
    for (size_t k = 0; k < state->count; k++) {
        next.chosen[k] = squares[k] <= limit;
        next.sum += next.chosen[k] ? squares[k] : 0;
        cleared += next.chosen[k] && k < state->moved;
    }
    if (next.sum < best->sum && best->size + cleared > state->count - state->moved) {
        *best = next;
    }
}

static bool is_as_good(const search *state, const helmert_result *rival)
{
    const helmert_result *result = state->result;
    bool differs = false;
    for (size_t k = 0; k < state->count; k++) {
        size_t i = state->stations[k];
        differs |= rival->outlier[i] && rival->weight[i] == 0 && !result->outlier[i];
    }
    double dof = (double)rival->redundancy;
    double own_dof = (double)result->redundancy;
    double p_value =
        result->noise == HELMERT_NOISE_GIVEN
            ? hm_chi_square_tail(rival->chi_square, dof)
            : hm_ratio_tail(rival->chi_square / (result->variance_factor * own_dof), dof, own_dof);
    return differs && p_value >= WORSE_FIT_LEVEL;
}

static bool fit_choice(const search *state, helmert_options options, const choice *best,
                       helmert_result **rival, helmert_error *error)
{
    double weights[HM_MAX_RIVAL_STATIONS] = {0};
    double check_weights[HM_MAX_RIVAL_STATIONS];
    helmert_pairs pairs = *state->pairs;
    for (size_t i = 0; i < pairs.count; i++) {
        check_weights[i] = hm_stated_weight(pairs.weight, pairs.check_weight, i);
    }
    for (size_t k = 0; k < state->count; k++) {
        weights[state->stations[k]] = best->chosen[k] ? check_weights[state->stations[k]] : 0;
    }
    pairs.weight = weights;
    pairs.check_weight = check_weights;
    options.robust = HELMERT_ROBUST_NONE;
    options.threshold = options.tuning = 0;
    options.noise = state->result->noise;
    helmert_status status = helmert_estimate(&pairs, &options, rival, error);
    if (*rival != NULL && !is_as_good(state, *rival)) {
        helmert_result_free(*rival);
        *rival = NULL;
    }
    return status != HELMERT_STOPPED && status != HELMERT_NO_MEMORY;
}

bool hm_find_rival_datum(const helmert_pairs *pairs, const helmert_options *options,
                         const helmert_result *result, helmert_result **rival, helmert_error *error)
{
    search state = {.pairs = pairs,
                    .result = result,
                    .free = hm_free_parameters(options->model, pairs->dimension)};
    *rival = NULL;
    if (pairs->count > HM_MAX_RIVAL_STATIONS || options->robust == HELMERT_ROBUST_NONE ||
        result->redundancy == 0) {
        return true;
    }
    list_stations(&state);
    choice choices[MAX_SHORTFALL + 1];
    size_t sizes = 0;
    for (size_t size = state.count - state.moved; sizes <= MAX_SHORTFALL && sizes < state.moved &&
                                                  size > SAMPLE_SIZE && 2 * size > state.count;
         size--) {
        choices[sizes++] = (choice){size, .sum = INFINITY};
    }
    hm_random random = {options->seed};
    for (int sample = 0; sizes > 0 && sample < SAMPLES; sample++) {
        double squares[HM_MAX_RIVAL_STATIONS];
        bool scored = score_sample(&state, &random, squares);
        for (size_t k = 0; scored && k < sizes; k++) {
            offer(&state, squares, &choices[k]);
        }
    }
    for (size_t k = 0; k < sizes && *rival == NULL; k++) {
        double limit = MAX_SAMPLE_EXCESS * hm_square(result->rms) * (double)choices[k].size;
        if (choices[k].sum <= limit && !fit_choice(&state, *options, &choices[k], rival, error)) {
            return false;
        }
    }
    return true;
}
