#include "solver/series/jump.h"

#include "solver/series/departure.h"
#include "solver/series/tuning.h"

enum {
    /* A jump is this many times any change beside it, which a ramp or a burst of noise is not. */
    ISOLATION = 2
};

static bool is_isolated(const hm_jump_test *test, size_t index, int axis)
{
    double beside = 0;
    for (size_t i = index + 1 - LEAST_MEDIAN; i < index + test->after; i++) {
        beside = hm_larger(beside, i == index ? 0 : fabs(hm_change_at(test->readings, i, axis)));
    }
    double change = fabs(hm_change_at(test->readings, index, axis));
    return change > hm_larger(ISOLATION * beside, test->least_scatter[axis]);
}

/* The median and the sigma of the changes around `index`, or before it if no more may be seen. */
static double usual_change(const hm_jump_test *test, size_t index, int axis, double *sigma)
{
    size_t ahead = index + HM_MOST_CHANGES / 2;
    size_t last = (ahead < test->count ? ahead : test->count) - 1;
    double median = 0;
    double found = hm_change_sigma(test->readings, last, axis, &median);
    *sigma = hm_larger(found, test->least_scatter[axis]) *
             (1 + SMALL_SAMPLE_WIDENING / hm_clamp((double)last, 1, HM_MOST_CHANGES));
    return median;
}

/* At least 1. A change into or out of a poor solution is expected to be larger. */
static double ratio_of_sigmas(const hm_reading *a, const hm_reading *b, int axis)
{
    double smaller = hm_smaller(a->sigma[axis], b->sigma[axis]);
    return smaller > 0 ? hm_larger(a->sigma[axis], b->sigma[axis]) / smaller : 1;
}

/* Every reading after it must be clear of every one of the last few before it. */
static bool is_jump_along(const hm_jump_test *test, size_t index, int axis, double intervals)
{
    double sigma = 0;
    double drift = usual_change(test, index, axis, &sigma) * intervals;
    double sign = hm_change_at(test->readings, index, axis) > drift ? 1 : -1;
    double bound = test->threshold * sigma * sqrt(1 + WANDER_SHARE * (intervals - 1));
    for (size_t before = index - LEAST_MEDIAN; before < index; before++) {
        for (size_t after = index; after < index + test->after; after++) {
            const hm_reading *from = &test->readings[before];
            const hm_reading *to = &test->readings[after];
            double change = to->position[axis] - from->position[axis];
            if (sign * (change - drift) <= bound * ratio_of_sigmas(from, to, axis)) {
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
