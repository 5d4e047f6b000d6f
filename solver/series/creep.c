#include "solver/series/creep.h"

#include <string.h>

#include "solver/series/tuning.h"

enum {
    /* Positions are smoothed over this part of the window: 15 of 90 days. */
    SMOOTHING_DIVISOR = 6,
    /* The usual change and its scatter are remembered for this many windows: three years. */
    MEMORY_WINDOWS = 12,
    /* The seasons are remembered for twice as long. */
    SEASON_WINDOWS = 2 * MEMORY_WINDOWS,
    /* Until a station is this many years old, its scatter may have a shorter memory. */
    SETTLED_YEARS = 3,
    FORGETTING_WINDOWS = 4,
    ENTRY_SIZE = 4
};

/* How far a span may differ from the usual one, as a share of it, and still compare. */
#define SPAN_TOLERANCE 0.2
/* From this trust on, a season is most of the scatter that was learnt with it. */
#define STRONG_SEASON 0.75

hm_creep hm_creep_open(double **memory, const hm_series_settings *settings)
{
    hm_creep creep = {.longest_window = settings->creep_window,
                      .longest_span = settings->creep_span,
                      .history = *memory};
    *memory += HM_CREEP_DOUBLES(settings->creep_window);
    return creep;
}

/* Sparse readings get a shorter window. If they become much denser, as when a campaign's mark gets
 * a permanent receiver, it grows and the learning starts again. */
static void fit_window(hm_creep *creep, double interval)
{
    double longest = (double)creep->longest_window;
    double fitting = hm_clamp(rint(creep->longest_span / interval), HM_LEAST_WINDOW, longest);
    size_t window = (size_t)(fitting * (1 + SPAN_TOLERANCE) > longest ? longest : fitting);
    if (2 * window <= 3 * creep->window) {
        return;
    }
    size_t smoothing =
        window / SMOOTHING_DIVISOR > LEAST_MEDIAN ? window / SMOOTHING_DIVISOR : LEAST_MEDIAN;
    *creep = (hm_creep){.window = window,
                        .longest_window = creep->longest_window,
                        .longest_span = creep->longest_span,
                        .history = creep->history,
                        .latest.habit = {.memory = MEMORY_WINDOWS * (double)window,
                                         .correlated = (double)smoothing}};
    double *memory = creep->history + ENTRY_SIZE * (window + 1);
    for (int axis = 0; axis < 3; axis++) {
        creep->levels[axis] = hm_window_open(&memory, smoothing);
    }
}

static void clear_levels(hm_creep *creep)
{
    for (int axis = 0; axis < 3; axis++) {
        hm_window_clear(&creep->levels[axis]);
    }
}

void hm_creep_restart(hm_creep *creep)
{
    clear_levels(creep);
    creep->interrupted = true;
}

/* The entry `offset` after the oldest. */
static double *entry_at(const hm_creep *creep, size_t offset)
{
    size_t place = creep->oldest + offset;
    return creep->history +
           ENTRY_SIZE * (place > creep->window ? place - creep->window - 1 : place);
}

/* Moves the history by the step between its last two entries. */
static void bridge_step(hm_creep *creep)
{
    const double *before = entry_at(creep, creep->count - 2);
    const double *after = entry_at(creep, creep->count - 1);
    for (int axis = 0; axis < 3; axis++) {
        double step =
            after[1 + axis] - before[1 + axis] - creep->rate[axis] * (after[0] - before[0]);
        for (size_t i = 0; i + 1 < creep->count; i++) {
            entry_at(creep, i)[1 + axis] += step;
        }
    }
}

/* Adds the smoothed position to the history and returns it, or NULL if there is none yet. */
static const double *smooth(hm_creep *creep, const hm_baseline *baseline, size_t index)
{
    const hm_reading *reading = &baseline->readings[index];
    size_t smoothing = creep->levels[0].capacity;
    if (reading->time - reading[-1].time > (double)creep->window / 3 * baseline->interval) {
        clear_levels(creep);
    }
    for (int axis = 0; axis < 3; axis++) {
        hm_window_push(&creep->levels[axis], reading->position[axis] - baseline->travel[axis]);
    }
    if (creep->levels[0].count < smoothing) {
        return NULL;
    }
    /* The oldest entry kept is the last that is a whole window old. */
    double start = reading->time - (double)creep->window * baseline->interval;
    while (creep->count > creep->window ||
           (creep->count > 2 * smoothing && entry_at(creep, 1)[0] <= start)) {
        creep->oldest = creep->oldest < creep->window ? creep->oldest + 1 : 0;
        creep->count--;
    }
    double *entry = entry_at(creep, creep->count++);
    entry[0] = reading->time;
    for (int axis = 0; axis < 3; axis++) {
        entry[1 + axis] = hm_window_median(&creep->levels[axis]) + baseline->travel[axis];
    }
    if (creep->interrupted && creep->count > 1) {
        bridge_step(creep);
    }
    creep->interrupted = false;
    return entry;
}

bool hm_creep_is_regular(const hm_creep *creep)
{
    return fabs(creep->windows - 1) <= SPAN_TOLERANCE;
}

bool hm_creep_is_learnt(const hm_creep *creep)
{
    return creep->rate_count > (double)creep->window;
}

/* In flicker noise, a smoothed position wanders about as far as single readings scatter. */
static void start_habit(hm_creep *creep, const hm_baseline *baseline)
{
    double scatter[3];
    for (int axis = 0; axis < 3; axis++) {
        scatter[axis] = baseline->habit.alone[axis].sigma;
        creep->rate[axis] = baseline->rate[axis];
    }
    creep->rate_count = (double)creep->window / 2;
    hm_habit_start(&creep->latest.habit, scatter, creep->rate_count);
    creep->settling = creep->latest;
    creep->settled = creep->latest;
}

static void change_until(const hm_creep *creep, const double *entry, double change[3])
{
    const double *then = entry_at(creep, 0);
    for (int axis = 0; axis < 3; axis++) {
        change[axis] = entry[1 + axis] - then[1 + axis] - creep->rate[axis] * (entry[0] - then[0]);
    }
}

/* A season counts once a year of it has been seen, and as far as it stands out from what so many
 * years of noise would give. */
static double trust_in(const hm_creep *creep, const double terms[2], int axis, double years)
{
    double power = years * (terms[0] * terms[0] + terms[1] * terms[1]);
    double sigma = creep->settled.habit.alone[axis].sigma;
    return years > 1 && hm_creep_is_regular(creep) ? power / (power + sigma * sigma) : 0;
}

static void remove_seasons(hm_creep *creep, const hm_baseline *baseline, double time,
                           double change[3])
{
    double years = (time - creep->first_time) / HM_YEAR;
    bool strong = false;
    memcpy(creep->phase, baseline->phases, sizeof creep->phase);
    for (int harmonic = 0; harmonic < HM_HARMONICS; harmonic++) {
        const double *phase = creep->phase[harmonic];
        for (int axis = 0; axis < 3; axis++) {
            const double *terms = creep->settled.seasons[harmonic][axis];
            double trust = trust_in(creep, terms, axis, years);
            creep->seasonal[harmonic][axis] = trust * (terms[0] * phase[0] + terms[1] * phase[1]);
            change[axis] -= creep->seasonal[harmonic][axis];
            strong = strong || trust > STRONG_SEASON;
        }
    }
    /* The first years' scatter had a strong season in it, and is soon forgotten. */
    bool forgetting = strong && years < SETTLED_YEARS;
    creep->latest.habit.memory =
        (forgetting ? FORGETTING_WINDOWS : MEMORY_WINDOWS) * (double)creep->window;
}

bool hm_creep_change(hm_creep *creep, const hm_baseline *baseline, size_t index, double change[3])
{
    if (!baseline->learnt) {
        return false;
    }
    if (creep->window < creep->longest_window) {
        fit_window(creep, baseline->interval);
    }
    const double *now = smooth(creep, baseline, index);
    if (now == NULL || creep->count <= creep->levels[0].capacity) {
        return false;
    }
    creep->span = now[0] - entry_at(creep, 0)[0];
    creep->windows = creep->span / ((double)creep->window * baseline->interval);
    if (creep->rate_count == 0 && !hm_creep_is_regular(creep)) {
        return false;
    }
    if (creep->rate_count == 0) {
        start_habit(creep, baseline);
        creep->first_time = now[0];
    }
    change_until(creep, now, change);
    remove_seasons(creep, baseline, now[0], change);
    return true;
}

/* Twice as long ago as it was half done, and earlier by the lag of the smoothing. */
double hm_creep_onset(const hm_creep *creep, const double sigma[3])
{
    size_t last = creep->count - 1;
    double whole[3];
    double part[3];
    change_until(creep, entry_at(creep, last), whole);
    size_t back = 0;
    do {
        change_until(creep, entry_at(creep, last - ++back), part);
    } while (back < last && hm_share_of(part, whole, sigma) > 0.5);
    back = 2 * back + creep->levels[0].capacity / 2;
    return entry_at(creep, back < last ? last - back : 0)[0];
}

/* From the seasons of the change over the window to those of the position. A change over very
 * little of a cycle, or over nearly all of it, says too little of them. */
static void sum_up(const hm_creep *creep, hm_long_term *long_term)
{
    double years = (entry_at(creep, creep->count - 1)[0] - creep->first_time) / HM_YEAR;
    *long_term = (hm_long_term){.span = creep->span};
    for (int axis = 0; axis < 3; axis++) {
        long_term->wander[axis] = creep->latest.habit.alone[axis].sigma;
        for (int harmonic = 0; harmonic < HM_HARMONICS; harmonic++) {
            const double *terms = creep->settled.seasons[harmonic][axis];
            double half_turn = (harmonic + 1) * M_PI * creep->span / HM_YEAR;
            if (half_turn > 0.2 && half_turn < 2) {
                double weight = trust_in(creep, terms, axis, years) / 2;
                double *position = long_term->seasons[harmonic][axis];
                position[0] = weight * (terms[0] - terms[1] / tan(half_turn));
                position[1] = weight * (terms[1] + terms[0] / tan(half_turn));
            }
        }
    }
}

/* The rate and the seasonal terms are clipped running means. */
void hm_creep_learn(hm_creep *creep, const hm_evidence *evidence, hm_long_term *long_term)
{
    hm_creep_past *past = &creep->latest;
    double count = ++creep->rate_count;
    double rate_weight = 1 / hm_clamp(count, 1, MEMORY_WINDOWS * (double)creep->window);
    double season_weight = 1 / hm_clamp(count, 1, SEASON_WINDOWS * (double)creep->window);
    for (int axis = 0; axis < 3; axis++) {
        double bound = HM_CLIP * past->habit.alone[axis].sigma;
        double surprise = hm_clamp(evidence->own[axis], -bound, bound);
        creep->rate[axis] += rate_weight * surprise / creep->span;
        for (int harmonic = 0; harmonic < HM_HARMONICS; harmonic++) {
            double *terms = past->seasons[harmonic][axis];
            for (int term = 0; term < 2; term++) {
                double seen =
                    2 * creep->phase[harmonic][term] * (creep->seasonal[harmonic][axis] + surprise);
                terms[term] += season_weight * (seen - terms[term]);
            }
        }
    }
    hm_habit_learn(&past->habit, evidence);
    if ((size_t)count % (creep->window / 2) == 0) {
        creep->settled = creep->settling;
        creep->settling = *past;
        sum_up(creep, long_term);
    }
}
