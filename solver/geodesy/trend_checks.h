/* Whether straight lines through a network's displacements deserve their sigmas. */
#ifndef SOLVER_GEODESY_TREND_CHECKS_H
#define SOLVER_GEODESY_TREND_CHECKS_H

#include <stdbool.h>

#include "solver/geodesy/trend.h"

/* Sums of squares about the unweighted line through one component of one station's series. */
typedef struct hm_line_misfit {
    size_t count;
    double explained; /* by the slope */
    double residual;
    double lagged; /* the products of successive residuals */
} hm_line_misfit;

/* Sorts the samples by time. */
hm_line_misfit hm_line_misfit_of(hm_sample *samples, size_t count);

/* The median over the series of the correlation between successive residuals, if it is both large
 * and significant, and otherwise 0. One station's slip does not move a median. `scratch` has room
 * for `count` values. */
double hm_serial_correlation(const hm_line_misfit *misfits, size_t count, double *scratch);

/* How many stations drift by more than the noise, if they are at least half, and otherwise 0.
 * `misfits` has `dimension` for each station. */
size_t hm_count_straining(const hm_line_misfit *misfits, size_t stations, int dimension);

/* The times at which a network was observed. Starts as {0}. */
typedef struct hm_timeline {
    double epochs;
    double mean, spread;  /* the spread is the sum of squares about the mean */
    double stations_used; /* on average */
} hm_timeline;

void hm_timeline_add(hm_timeline *timeline, double time, size_t stations_used);

/* Whether stations that join or leave the datum bias the velocities. A station's moment is the sum
 * of time - timeline->mean over the epochs that use it. Those whose moments are at least
 * *notable_moment in size are the cause. */
bool hm_datum_changes_bias(const hm_timeline *timeline, const double *moments, size_t stations,
                           double *notable_moment);

#endif
