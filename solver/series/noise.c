#include "solver/series/noise.h"

#include "solver/series/medians.h"
#include "solver/series/tuning.h"

/* Less than this, in metres, is the arithmetic's own rounding. */
#define NEGLIGIBLE 1e-7
/* A straight line written to hundredths of a millimetre bends by less than this. */
#define STRAIGHT 2.5e-5

enum {
    /* In data with no noise a step bends two readings, and two steps four. More than that is noise.
     */
    LEAST_MEASURED = 5
};

static double bend_at(const hm_reading *readings, size_t index, int axis)
{
    return fabs(hm_change_at(readings, index, axis) - hm_change_at(readings, index - 1, axis));
}

bool hm_is_filled_in(const hm_reading *readings, size_t index)
{
    return index >= 2 && bend_at(readings, index, 0) < STRAIGHT &&
           bend_at(readings, index, 1) < STRAIGHT && bend_at(readings, index, 2) < STRAIGHT;
}

double hm_change_sigma(const hm_reading *readings, size_t last, int axis, double *median)
{
    /* How far back to look through what was filled in: years of daily data. */
    const size_t furthest = 2000;
    double changes[HM_MOST_CHANGES];
    size_t count = 0;
    for (size_t i = last; i > 0 && count < HM_MOST_CHANGES && last - i < furthest; i--) {
        if (!hm_is_filled_in(readings, i)) {
            changes[count++] = hm_change_at(readings, i, axis);
        }
    }
    if (count < LEAST_MEASURED) {
        for (count = 0; count < HM_MOST_CHANGES && count < last; count++) {
            changes[count] = hm_change_at(readings, last - count, axis);
        }
    }
    *median = hm_median(changes, count);
    return hm_robust_sigma(changes, count, *median);
}

/* Second differences are multiples of the last digit too, and are small at any steady speed. */
void hm_rounding_add(hm_rounding *rounding, const hm_reading *readings, size_t index)
{
    for (int axis = 0; index >= 2 && axis < 3; axis++) {
        double bend = bend_at(readings, index, axis);
        double *finest = &rounding->finest[axis];
        rounding->bends[axis] += bend > NEGLIGIBLE;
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
        double digit = rounding->bends[axis] >= LEAST_MEASURED && finest < coarsest
                           ? finest
                           : ASSUMED_ROUNDING;
        scatter[axis] = hm_larger(sigma_per_digit * digit, LEAST_SCATTER);
    }
}
