/* Coordinates that were printed to a few decimals often agree exactly, and so can seem to have no
 * noise at all. They have at least that of their rounding. */
#include <float.h>

#include "solver/core/algebra.h"
#include "solver/similarity/points.h"

/* So many pairs do not all end in a zero by chance. */
enum {
    MAX_EXAMINED = 16
};

static bool all_multiples(const hm_points *points, double steps_per_unit)
{
    for (size_t i = 0; i < points->problem.count && i < MAX_EXAMINED; i++) {
        double both[HM_SIDES][3];
        hm_points_get(points, i, both[HM_SOURCE], both[HM_TARGET]);
        for (int side = 0; side < HM_SIDES; side++) {
            for (int k = 0; k < 3; k++) {
                double steps = both[side][k] * steps_per_unit;
                if (!(fabs(steps - nearbyint(steps)) <= 2 * DBL_EPSILON * fabs(steps))) {
                    return false;
                }
            }
        }
    }
    return true;
}

double hm_points_rounding_step(const hm_points *points)
{
    static const double steps_per_unit[] = {1e2, 1e3, 1e4, 1e5, 1e6};
    /* Whole numbers and tenths are more likely made up, and exact, than measured. */
    if (!all_multiples(points, 1e6) || all_multiples(points, 10)) {
        return 0;
    }
    size_t k = 0;
    while (steps_per_unit[k] < 1e6 && !all_multiples(points, steps_per_unit[k])) {
        k++;
    }
    return 1 / steps_per_unit[k];
}
