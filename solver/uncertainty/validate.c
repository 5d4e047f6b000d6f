#include "solver/uncertainty/validate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/random.h"
#include "solver/fit/serial.h"
#include "solver/uncertainty/transform.h"

typedef struct tally {
    hm_validation *validation;
    double squares, parameters;
} tally;

/* Scaling by an estimated variance factor makes the statistic F, not chi-square. Pooling the two
 * halves' factors makes that exact, and the factor returned makes its mean equal the rank. */
static double pool(helmert_result *const halves[2])
{
    double redundancy = (double)(halves[0]->redundancy + halves[1]->redundancy);
    double pooled = 0;
    for (int h = 0; h < 2; h++) {
        pooled += halves[h]->variance_factor * (double)halves[h]->redundancy / redundancy;
    }
    for (int h = 0; h < 2; h++) {
        double ratio = halves[h]->variance_factor > 0 ? pooled / halves[h]->variance_factor : 1;
        for (int p = 0; p < HM_PARAMETERS; p++) {
            for (int q = 0; q < HM_PARAMETERS; q++) {
                halves[h]->transform.covariance[p][q] *= ratio;
            }
        }
    }
    return redundancy > 2 ? (redundancy - 2) / redundancy : 1;
}

static void add_split(const hm_splitting *how, helmert_result *const halves[2], tally *sums)
{
    hm_validation *validation = sums->validation;
    double unbias = how->rescaled && !how->in_stretches ? pool(halves) : 1;
    if (validation->splits++ == 0) {
        for (int i = 0; i < 3; i++) {
            validation->pivot[i] =
                (halves[0]->transform.pivot[i] + halves[1]->transform.pivot[i]) / 2;
        }
    }
    hm_comparison comparison;
    hm_move_pivot(&halves[0]->transform, validation->pivot);
    hm_move_pivot(&halves[1]->transform, validation->pivot);
    hm_compare(&halves[0]->transform, &halves[1]->transform, &comparison);
    /* Residuals that are only rounding follow no noise model, so there is no index. */
    bool noise_free = how->rescaled && halves[0]->noise_free && halves[1]->noise_free;
    sums->squares += noise_free ? NAN : unbias * comparison.chi_square;
    sums->parameters += comparison.degrees_of_freedom;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            validation->predicted[p][q] +=
                halves[0]->transform.covariance[p][q] + halves[1]->transform.covariance[p][q];
            validation->empirical[p][q] += comparison.error[p] * comparison.error[q];
        }
    }
}

/* The records in use. A half is `size` of them from some start, going round at the end. */
typedef struct ring {
    size_t *order;
    size_t used, size;
} ring;

static helmert_result *fit_half(const hm_splitting *how, const ring *records, size_t start,
                                double *weights, helmert_error *error)
{
    memset(weights, 0, how->count * sizeof *weights);
    for (size_t k = start; k < start + records->size; k++) {
        size_t i = records->order[k < records->used ? k : k - records->used];
        weights[i] = hm_weight(how->weights, i);
    }
    helmert_result *result = how->fit(how->context, weights, error);
    if (result != NULL && (!result->converged || (how->rescaled && result->redundancy == 0))) {
        hm_fail(error, result->converged ? HELMERT_TOO_FEW_POINTS : HELMERT_DEGENERATE, NULL,
                HELMERT_NO_INDEX, "Its fit %s.",
                result->converged ? "has no redundancy" : "did not converge");
        helmert_result_free(result);
        return NULL;
    }
    return result;
}

/* A half can be degenerate by bad luck, and is then passed over. Other failures are final. */
static bool is_bad_luck(const helmert_error *error)
{
    return error->status == HELMERT_DEGENERATE || error->status == HELMERT_NO_CONSENSUS;
}

static bool run_splits(const hm_splitting *how, ring *records, double *weights, tally *sums,
                       helmert_error *error)
{
    size_t half = records->size = sums->validation->half = records->used / 2;
    hm_random random = {how->seed};
    for (size_t split = 0; split < how->splits; split++) {
        size_t start = how->in_stretches ? half * split / how->splits : 0;
        if (!how->in_stretches) {
            hm_random_choose(&random, records->order, records->used, records->used);
        }
        helmert_result *halves[2] = {fit_half(how, records, start, weights, error), NULL};
        halves[1] = halves[0] ? fit_half(how, records, start + half, weights, error) : NULL;
        bool fitted = halves[1] != NULL;
        if (fitted) {
            add_split(how, halves, sums);
        }
        helmert_result_free(halves[0]);
        helmert_result_free(halves[1]);
        if (!fitted && !is_bad_luck(error)) {
            return false;
        }
    }
    return sums->validation->splits > 0;
}

bool hm_validate(const hm_splitting *how, hm_validation *validation, helmert_error *error)
{
    *validation = (hm_validation){0};
    tally sums = {.validation = validation};
    ring records = {0};
    records.order = hm_order_in_time(how->count, how->weights, how->in_stretches ? how->time : NULL,
                                     &records.used, error);
    double *weights = hm_allocate(error, how->count, sizeof *weights);
    bool finished = records.order != NULL && weights != NULL &&
                    run_splits(how, &records, weights, &sums, error);
    free(records.order);
    free(weights);
    if (!finished) {
        return error->status == HELMERT_TOO_FEW_POINTS &&
               hm_fail(error, HELMERT_TOO_FEW_POINTS, NULL, HELMERT_NO_INDEX,
                       "Validation fits each half on its own, and a half of %zu is too few for "
                       "that. Add more, or choose a model with fewer parameters.",
                       validation->half);
    }
    validation->index = sqrt(sums.squares / sums.parameters);
    /* A difference between two halves has twice the covariance of one. */
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            validation->predicted[p][q] /= 2 * (double)validation->splits;
            validation->empirical[p][q] /= 2 * (double)validation->splits;
        }
    }
    return true;
}
