/* A jump between two readings that dwarfs the usual change from one to the next. It needs no model
 * and no network, so it shows at a new station, and at one that wanders more than it scatters. */
#ifndef SOLVER_SERIES_JUMP_H
#define SOLVER_SERIES_JUMP_H

#include "solver/series/noise.h"

typedef struct hm_jump_test {
    const hm_reading *readings;
    size_t count; /* that may be looked at */
    size_t after; /* how many must stay at the new place: from 1 to HM_MOST_CONFIRMATIONS */
    double threshold;
    const double *least_scatter;
} hm_jump_test;

/* Whether there is one just before readings[index]. If so, sets its size and the sigma of a change
 * between readings. */
bool hm_is_jump(const hm_jump_test *test, size_t index, double size[3], double sigma[3]);

#endif
