#include "solver/series/jump.h"

#include "solver/series/departure.h"
#include "solver/series/tuning.h"

enum {
    /* The changes that say what is usual: enough for a steady median, and still recent. */
    MOST_CHANGES = 60,
    /* A jump is this many times any change beside it, which a ramp or a burst of noise is not. */
    ISOLATION = 2
};

/* Less than this, in metres, is the arithmetic's own rounding. */
#define NEGLIGIBLE 1e-7

static double change_at(const hm_reading *readings, size_t index, int axis)
{
    return readings[index].position[axis] - readings[index - 1].position[axis];
}

/* Second differences are multiples of the last digit too, and are small at any steady speed. */
void hm_rounding_add(hm_rounding *rounding, const hm_reading *readings, size_t index)
{
    for (int axis = 0; index >= 2 && axis < 3; axis++) {
        double bend = fabs(change_at(readings, index, axis) - change_at(readings, index - 1, axis));
        double *finest = &rounding->finest[axis];
        if (bend > NEGLIGIBLE && (*finest == 0 || bend < *finest)) {
            *finest = bend;
        }
    }
}

void hm_rounding_scatter(const hm_rounding *rounding, double scatter[3])
{
    /* Rounding is uniform over a digit, and what it is compared with is rounded too. */
    const double sigma_per_digit = 0.41;
    /* Nobody rounds more coarsely. A larger bend in flat data is an event. */
    const double coarsest = 0.0101;
    for (int axis = 0; axis < 3; axis++) {
        double finest = rounding->finest[axis];
        double digit = finest > 0 && finest < coarsest ? finest : ASSUMED_ROUNDING;
        scatter[axis] = hm_larger(sigma_per_digit * digit, LEAST_SCATTER);
    }
}

static bool is_isolated(const hm_jump_test *test, size_t index, int axis)
{
    double bound = fabs(change_at(test->readings, index, axis)) / ISOLATION;
    for (size_t i = index + 1 - LEAST_MEDIAN; i < index + test->after; i++) {
        if (i != index && fabs(change_at(test->readings, i, axis)) >= bound) {
            return false;
        }
    }
    return true;
}

/* The median and the sigma of the changes around `index`, or before it if no more may be seen. */
static double usual_change(const hm_jump_test *test, size_t index, int axis, double *sigma)
{
    size_t end = index + MOST_CHANGES / 2 < test->count ? index + MOST_CHANGES / 2 : test->count;
    size_t count = end - 1 < MOST_CHANGES ? end - 1 : MOST_CHANGES;
    double changes[MOST_CHANGES];
    for (size_t i = 0; i < count; i++) {
        changes[i] = change_at(test->readings, end - 1 - i, axis);
    }
    double median = hm_median(changes, count);
    *sigma = hm_larger(hm_robust_sigma(changes, count, median), test->least_scatter[axis]) *
             (1 + SMALL_SAMPLE_WIDENING / (double)count);
    return median;
}

/* Every reading after it must be clear of every one of the last few before it. */
static bool is_jump_along(const hm_jump_test *test, size_t index, int axis, double intervals)
{
    double sigma = 0;
    double drift = usual_change(test, index, axis, &sigma) * intervals;
    double sign = change_at(test->readings, index, axis) > drift ? 1 : -1;
    double bound = test->threshold * sigma * sqrt(1 + WANDER_SHARE * (intervals - 1));
    for (size_t before = index - LEAST_MEDIAN; before < index; before++) {
        for (size_t after = index; after < index + test->after; after++) {
            double change =
                test->readings[after].position[axis] - test->readings[before].position[axis];
            if (sign * (change - drift) <= bound) {
                return false;
            }
        }
    }
    return true;
}

bool hm_is_jump(const hm_jump_test *test, size_t index, double size[3], double sigma[3])
{
    /* Over a longer gap than this many intervals, the usual change predicts too little. */
    const double longest_gap = 10;
    if (index < LEAST_MEDIAN || index + test->after > test->count ||
        test->count < HM_LEAST_WINDOW) {
        return false;
    }
    const hm_reading *readings = test->readings;
    bool found = false;
    for (int axis = 0; !found && axis < 3; axis++) {
        if (is_isolated(test, index, axis)) {
            double intervals = (readings[index].time - readings[index - 1].time) /
                               hm_recent_interval(readings, index + test->after - 1, 0.5);
            found = intervals <= longest_gap &&
                    is_jump_along(test, index, axis, hm_larger(intervals, 1));
        }
    }
    if (found) {
        double before[3];
        hm_median_position(readings + index - LEAST_MEDIAN, LEAST_MEDIAN, before);
        hm_median_position(readings + index, test->after, size);
        for (int axis = 0; axis < 3; axis++) {
            size[axis] -=
                before[axis] + LEAST_MEDIAN * usual_change(test, index, axis, &sigma[axis]);
        }
    }
    return found;
}
