/* What a transform remembers of one side of the points that it was fitted to. */
#ifndef RECORDS_CONTROL_H
#define RECORDS_CONTROL_H

#include "records/table.h"

typedef struct rec_control {
    bool known; /* if not, nothing else counts */
    rec_description description;
    double low[3], high[3]; /* the corners of the points' box, as the table holds them */
} rec_control;

/* Of the records whose weight is above 0; `weights` may be NULL for all. */
rec_control rec_control_of(const rec_table *records, const double *weights);

/* How far a position is outside the box, in diagonals of it. A single point has no size to judge
 * by, and nothing is outside it. */
double rec_distance_outside(const rec_control *control, const double position[3]);

/* Widens `control` to hold `other` too. False, leaving it, if they are known to differ in unit or
 * in system. */
bool rec_control_merge(rec_control *control, const rec_control *other);

/* Warns of points that lie far outside the control, and says if swapping two axes would mend it. */
bool rec_check_extent(rec_context *context, const rec_control *control, const rec_table *points);

#endif
