/* Where a station's displacement is measured from: the median of its first readings. It moves with
 * each known step, so that those count for nothing. */
#ifndef SOLVER_SERIES_ORIGIN_H
#define SOLVER_SERIES_ORIGIN_H

#include "solver/series/tuning.h"

/* Starts as {0}. */
typedef struct hm_origin {
    double position[3];
    double carried[3]; /* the displacement before the last known step */
    double recent[3][LEAST_MEDIAN];
    size_t count; /* of readings since that step */
} hm_origin;

static inline bool hm_origin_is_set(const hm_origin *origin)
{
    return origin->count >= LEAST_MEDIAN;
}

void hm_origin_add(hm_origin *origin, const double position[3]);
void hm_origin_restart(hm_origin *origin);

#endif
