#include "solver/series/medians.h"

#include <string.h>

#include "solver/core/select.h"

enum {
    /* Enough to outvote a gap or a burst, and few enough to follow a change of schedule. */
    RECENT_INTERVALS = 31
};

double hm_median(double *values, size_t count)
{
    double upper = hm_select(values, count, count / 2);
    if (count % 2 == 1) {
        return upper;
    }
    double lower = values[0];
    for (size_t i = 1; i < count / 2; i++) {
        lower = hm_larger(lower, values[i]);
    }
    return (lower + upper) / 2;
}

double hm_robust_sigma(double *values, size_t count, double centre)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = fabs(values[i] - centre);
    }
    return HM_SIGMA_PER_MAD * hm_median(values, count);
}

void hm_median_position(const hm_reading *readings, size_t count, double position[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double values[HM_MOST_CONFIRMATIONS] = {0};
        for (size_t i = 0; i < count; i++) {
            values[i] = readings[i].position[axis];
        }
        position[axis] = hm_median(values, count);
    }
}

double hm_recent_interval(const hm_reading *readings, size_t last, double share)
{
    double intervals[RECENT_INTERVALS];
    size_t count = last < RECENT_INTERVALS ? last : RECENT_INTERVALS;
    for (size_t i = 0; i < count; i++) {
        intervals[i] = readings[last - i].time - readings[last - i - 1].time;
    }
    return count > 0 ? hm_select(intervals, count, (size_t)(share * (double)(count - 1))) : NAN;
}

hm_window hm_window_open(double **memory, size_t capacity)
{
    hm_window window = {.ring = *memory, .sorted = *memory + capacity, .capacity = capacity};
    *memory += 2 * capacity;
    return window;
}

void hm_window_clear(hm_window *window)
{
    window->count = 0;
    window->next = 0;
}

/* Two at a time, and with no branch on the values: for a short window that beats a search. */
static size_t count_below(const double *values, size_t count, double bound)
{
    typedef double two_values __attribute__((vector_size(2 * sizeof(double))));
    typedef long long two_counts __attribute__((vector_size(2 * sizeof(long long))));
    two_counts below = {0, 0};
    for (size_t i = 0; i + 1 < count; i += 2) {
        below -= (two_counts)((two_values){values[i], values[i + 1]} < bound);
    }
    return (size_t)(below[0] + below[1]) + (count % 2 == 1 && values[count - 1] < bound);
}

/* The values between the oldest one's place and the new one's shift by one. */
void hm_window_push(hm_window *window, double value)
{
    double *sorted = window->sorted;
    bool full = window->count == window->capacity;
    double oldest = full ? window->ring[window->next] : INFINITY;
    size_t hole = count_below(sorted, window->count, oldest);
    size_t place = count_below(sorted, window->count, value);
    bool up = place > hole;
    size_t first = up ? hole : place;
    memmove(sorted + first + !up, sorted + first + up,
            (up ? place - 1 - hole : hole - place) * sizeof *sorted);
    sorted[place - up] = value;
    window->count += !full;
    window->ring[window->next] = value;
    window->next = window->next + 1 < window->capacity ? window->next + 1 : 0;
}
