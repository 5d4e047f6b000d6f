/* A jump between two readings that dwarfs the usual change from one to the next. It needs no model
 * and no network, so it shows at a new station, and at one that wanders more than it scatters. */
#ifndef SOLVER_SERIES_JUMP_H
#define SOLVER_SERIES_JUMP_H

#include "solver/series/series.h"

/* What the last digit of each coordinate is worth, as far as the readings have shown. Starts as
 * {0}. */
typedef struct hm_rounding {
    double finest[3];
} hm_rounding;

void hm_rounding_add(hm_rounding *rounding, const hm_reading *readings, size_t index);
/* The least scatter that coordinates so rounded can be said to have. */
void hm_rounding_scatter(const hm_rounding *rounding, double scatter[3]);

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
