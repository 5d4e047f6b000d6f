#include "solver/series/medians.h"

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

/* The first place whose value is not below `value`, which is among them. */
static size_t place_of(const double *sorted, size_t count, double value)
{
    size_t first = 0;
    while (count > 1) {
        size_t half = count / 2;
        first += sorted[first + half - 1] < value ? half : 0;
        count -= half;
    }
    return first;
}

/* The oldest value leaves a hole, which moves to where the new one belongs. */
void hm_window_push(hm_window *window, double value)
{
    double *sorted = window->sorted;
    size_t hole = window->count < window->capacity
                      ? window->count++
                      : place_of(sorted, window->count, window->ring[window->next]);
    for (; hole > 0 && sorted[hole - 1] > value; hole--) {
        sorted[hole] = sorted[hole - 1];
    }
    for (; hole + 1 < window->count && sorted[hole + 1] < value; hole++) {
        sorted[hole] = sorted[hole + 1];
    }
    sorted[hole] = value;
    window->ring[window->next] = value;
    window->next = window->next + 1 < window->capacity ? window->next + 1 : 0;
}
