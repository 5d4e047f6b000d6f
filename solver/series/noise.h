/* How much a series changes from one reading to the next, allowing for rounding and for gaps that
 * were filled in. */
#ifndef SOLVER_SERIES_NOISE_H
#define SOLVER_SERIES_NOISE_H

#include "solver/series/series.h"

enum {
    /* Enough changes for a steady median, and still recent. */
    HM_MOST_CHANGES = 60
};

static inline double hm_change_at(const hm_reading *readings, size_t index, int axis)
{
    return readings[index].position[axis] - readings[index - 1].position[axis];
}

/* Whether the reading lies on the line through the two before it, and so says nothing of noise. */
bool hm_is_filled_in(const hm_reading *readings, size_t index);

/* The robust sigma of the latest changes up to readings[last], which is not the first, and
 * their median. */
double hm_change_sigma(const hm_reading *readings, size_t last, int axis, double *median);

/* What the last digit of each coordinate is worth, as far as the readings have shown. Starts as
 * {0}. */
typedef struct hm_rounding {
    double finest[3];
    size_t bends[3]; /* that were not 0 */
} hm_rounding;

void hm_rounding_add(hm_rounding *rounding, const hm_reading *readings, size_t index);
/* The least scatter that coordinates so rounded can be said to have. */
void hm_rounding_scatter(const hm_rounding *rounding, double scatter[3]);

#endif
