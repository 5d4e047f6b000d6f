/* Records that follow each other in time, and whose errors may do so too. */
#ifndef SOLVER_FIT_SERIAL_H
#define SOLVER_FIT_SERIAL_H

#include "solver/fit/problem.h"

/* Lists the `used` records that have a positive weight, by time, or as they stand if `time` is
 * NULL. The caller frees the list; NULL if there is no memory. */
size_t *hm_order_in_time(size_t count, const double *weights, const double *time, size_t *used,
                         helmert_error *error);

/* Tests the residuals of a sequence for serial correlation. If it is there, warns, and widens the
 * result's covariance to allow for it. */
bool hm_allow_for_serial_correlation(hm_problem *problem, const hm_fit *fit,
                                     helmert_result *result);

/* The most bytes that either allocates. */
size_t hm_serial_memory(size_t count);

#endif
