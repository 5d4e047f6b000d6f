#ifndef SOLVER_CORE_SELECT_H
#define SOLVER_CORE_SELECT_H

#include <stddef.h>

/* The value that would stand at `rank`, from 0, if the values were sorted. Reorders them so that
 * none before it is larger. None may be NaN. */
double hm_select(double *values, size_t count, size_t rank);

#endif
