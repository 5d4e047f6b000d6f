/* Feature matchers often list one match several times. Its copies agree exactly with each other,
 * and would pass for a consensus, or for a noise level of zero. So the first stands for them all
 * while inliers are chosen, and the others share its verdict. */
#include "solver/robust/repeats.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/random.h"
#include "solver/fit/result.h"

/* A fit with this share of repeats understates its sigmas by 5%. */
static const double NOTABLE_SHARE = 0.1;
static const size_t EMPTY = SIZE_MAX;
/* Keeps the hash table at most half full. */
enum {
    SLOTS_PER_RECORD = 2
};

size_t hm_repeats_memory(size_t count)
{
    return count * ((SLOTS_PER_RECORD + 1) * sizeof(size_t) + sizeof(double));
}

static uint64_t hash_of(const hm_problem *problem, size_t index)
{
    hm_random mixer = {problem->options.seed};
    for (int c = 0; c < HM_IDENTITY_COLUMNS; c++) {
        /* Adding zero turns -0 into 0. */
        double value = problem->identity[c] ? problem->identity[c][index] + 0.0 : 0;
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        mixer.state = hm_random_next(&mixer) ^ bits;
    }
    return hm_random_next(&mixer);
}

static bool are_same(const hm_problem *problem, size_t a, size_t b)
{
    for (int c = 0; c < HM_IDENTITY_COLUMNS; c++) {
        const double *column = problem->identity[c];
        if (column != NULL && column[a] != column[b]) {
            return false;
        }
    }
    return true;
}

/* The first record like this one that went into the table, which may be itself. */
static size_t first_like(const hm_problem *problem, size_t *table, size_t slots, size_t index)
{
    size_t slot = hash_of(problem, index) % slots;
    while (table[slot] != EMPTY && !are_same(problem, table[slot], index)) {
        slot = slot + 1 < slots ? slot + 1 : 0;
    }
    table[slot] = table[slot] == EMPTY ? index : table[slot];
    return table[slot];
}

/* Counts the repeats among the first `count` candidates, and notes them if there is room to. */
static bool count_repeats(const hm_screen *screen, size_t count, hm_repeats *repeats)
{
    size_t slots = SLOTS_PER_RECORD * count;
    if (slots == 0) {
        return true;
    }
    size_t *table = hm_allocate(screen->problem->error, slots, sizeof *table);
    if (table == NULL) {
        return false;
    }
    for (size_t slot = 0; slot < slots; slot++) {
        table[slot] = EMPTY;
    }
    repeats->count = 0;
    for (size_t k = 0; k < count; k++) {
        size_t index = screen->candidates[k];
        size_t original = first_like(screen->problem, table, slots, index);
        repeats->count += original != index;
        if (repeats->original != NULL && original != index) {
            repeats->original[index] = original;
            repeats->weights[index] = 0;
        }
    }
    free(table);
    return true;
}

bool hm_find_repeats(const hm_screen *screen, hm_repeats *repeats)
{
    const hm_problem *problem = screen->problem;
    *repeats = (hm_repeats){0};
    if (problem->identity[0] == NULL || problem->correlated) {
        return true;
    }
    /* Repeats that a random sample of this size lacks are too few to sway the choice. */
    if (!count_repeats(screen, hm_scored_count(screen), repeats)) {
        return false;
    }
    if (repeats->count == 0) {
        return true;
    }
    repeats->original = hm_allocate(problem->error, problem->count, sizeof *repeats->original);
    repeats->weights = hm_allocate(problem->error, problem->count, sizeof *repeats->weights);
    if (repeats->original == NULL || repeats->weights == NULL) {
        return false;
    }
    for (size_t i = 0; i < problem->count; i++) {
        repeats->original[i] = i;
        repeats->weights[i] = hm_weight(problem->weights, i);
    }
    return count_repeats(screen, screen->count, repeats);
}

void hm_share_verdicts(const hm_repeats *repeats, hm_screen *screen, double *factors)
{
    const hm_problem *problem = screen->problem;
    for (size_t i = 0; repeats->count > 0 && i < problem->count; i++) {
        size_t original = repeats->original[i];
        screen->weights[i] = screen->weights[original] > 0 ? hm_weight(problem->weights, i) : 0;
        if (factors != NULL) {
            factors[i] = factors[original];
        }
    }
}

void hm_warn_of_repeats(const hm_repeats *repeats, const hm_screen *screen, helmert_result *result)
{
    size_t used = 0;
    for (size_t i = 0; repeats->count > 0 && i < screen->problem->count; i++) {
        used += repeats->original[i] != i && screen->weights[i] > 0;
    }
    if ((double)used >= NOTABLE_SHARE * (double)result->pairs_used) {
        hm_warn(result, "repeated_pairs",
                "%zu of the %zu %s in the fit are exact copies of others. They counted once when "
                "the inliers were chosen, but the final fit takes them for independent, so its "
                "sigmas are too small. Remove the copies.",
                used, result->pairs_used, screen->problem->noun);
    }
}

void hm_repeats_free(hm_repeats *repeats)
{
    free(repeats->original);
    free(repeats->weights);
}
