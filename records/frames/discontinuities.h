/* The dates at which a site's position jumps, and another of its solutions takes over. */
#ifndef RECORDS_FRAMES_DISCONTINUITIES_H
#define RECORDS_FRAMES_DISCONTINUITIES_H

#include "records/table.h"

/* `intervals` has a record for each solution, with an id, labels, REC_VALID_FROM and
 * REC_VALID_UNTIL. Each of `records` gets the interval of its solution, or if it names none, the
 * one that holds its date. */
bool rec_apply_discontinuities(rec_context *context, const rec_table *intervals,
                               rec_table *records);

/* When a solution holds: between its discontinuities if those are known, or else while it has data.
 * An end that is not known is NaN. */
typedef struct rec_interval {
    double from, until;
    bool bounded; /* by discontinuities */
} rec_interval;

rec_interval rec_interval_of(const rec_table *records, size_t row);
/* Positive if the date is outside the interval, which holds its start and not its end. */
double rec_time_outside(rec_interval interval, double date);

#endif
