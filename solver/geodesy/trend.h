/* The rate of a time series. */
#ifndef SOLVER_GEODESY_TREND_H
#define SOLVER_GEODESY_TREND_H

#include <stddef.h>

typedef struct hm_sample {
    double time, value, sigma;
} hm_sample;

typedef struct hm_trend {
    double rate, sigma; /* per unit of time; NaN unless there are two different times */
} hm_trend;

/* The slope of a weighted straight line, for errors that are independent in time.
 *
 * Sigmas that were estimated from a few residuals are sometimes far too small, so none counts as
 * less than their median. The rate's sigma grows with the scatter about the line where that exceeds
 * what the sigmas predict. `scratch` has room for `count` values. */
hm_trend hm_fit_trend(const hm_sample *samples, size_t count, double *scratch);

#endif
