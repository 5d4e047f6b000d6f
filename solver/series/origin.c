#include "solver/series/origin.h"

#include "solver/series/medians.h"

void hm_origin_add(hm_origin *origin, const double position[3])
{
    for (int axis = 0; axis < 3; axis++) {
        origin->recent[axis][origin->count % LEAST_MEDIAN] = position[axis];
    }
    origin->count++;
    for (int axis = 0; origin->count == LEAST_MEDIAN && axis < 3; axis++) {
        origin->position[axis] =
            hm_median(origin->recent[axis], LEAST_MEDIAN) - origin->carried[axis];
    }
}

void hm_origin_restart(hm_origin *origin)
{
    for (int axis = 0; hm_origin_is_set(origin) && axis < 3; axis++) {
        origin->carried[axis] =
            hm_median(origin->recent[axis], LEAST_MEDIAN) - origin->position[axis];
    }
    origin->count = 0;
}
