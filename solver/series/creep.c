#include "solver/series/creep.h"

#include "solver/series/tuning.h"

enum {
    /* Positions are smoothed over this part of the window: 15 of 90 days. */
    SMOOTHING_DIVISOR = 6,
    /* The usual change and its scatter are remembered for this many windows: three years. */
    MEMORY_WINDOWS = 12,
    /* Judging starts after changes have been seen for this many windows. */
    LEARNING_WINDOWS = 1,
    ENTRY_SIZE = 4
};

/* How far a span may differ from the usual one, as a share of it, and still compare. */
#define SPAN_TOLERANCE 0.2

hm_creep hm_creep_open(double **memory, size_t window)
{
    size_t smoothing = window / SMOOTHING_DIVISOR;
    hm_creep creep = {
        .window = window,
        .history = *memory,
        .habit = {.memory = MEMORY_WINDOWS * (double)window, .correlated = (double)window / 6}};
    *memory += ENTRY_SIZE * (window + 1);
    for (int axis = 0; axis < 3; axis++) {
        creep.levels[axis] =
            hm_window_open(memory, smoothing > LEAST_MEDIAN ? smoothing : LEAST_MEDIAN);
    }
    return creep;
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
    creep->count = 0;
}

/* The entry `offset` after the oldest. */
static double *entry_at(const hm_creep *creep, size_t offset)
{
    size_t place = creep->oldest + offset;
    return creep->history +
           ENTRY_SIZE * (place > creep->window ? place - creep->window - 1 : place);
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
    return entry;
}

bool hm_creep_is_regular(const hm_creep *creep)
{
    return fabs(creep->windows - 1) <= SPAN_TOLERANCE;
}

bool hm_creep_is_learnt(const hm_creep *creep)
{
    return creep->rate_count > LEARNING_WINDOWS * (double)creep->window;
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
    hm_habit_start(&creep->habit, scatter, creep->rate_count);
}

static void change_until(const hm_creep *creep, const double *entry, double change[3])
{
    const double *then = entry_at(creep, 0);
    for (int axis = 0; axis < 3; axis++) {
        change[axis] = entry[1 + axis] - then[1 + axis] - creep->rate[axis] * (entry[0] - then[0]);
    }
}

bool hm_creep_change(hm_creep *creep, const hm_baseline *baseline, size_t index, double change[3])
{
    const double *now = baseline->learnt ? smooth(creep, baseline, index) : NULL;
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
    }
    change_until(creep, now, change);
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

void hm_creep_learn(hm_creep *creep, const hm_evidence *evidence)
{
    double weight = 1 / hm_clamp(++creep->rate_count, 1, creep->habit.memory);
    for (int axis = 0; axis < 3; axis++) {
        double bound = HM_CLIP * creep->habit.alone[axis].sigma;
        creep->rate[axis] += weight * hm_clamp(evidence->own[axis], -bound, bound) / creep->span;
    }
    hm_habit_learn(&creep->habit, evidence);
}
