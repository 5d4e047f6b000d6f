/* A fit, and all of its source's points after it. */
#ifndef API_ALIGN_ALIGNMENT_H
#define API_ALIGN_ALIGNMENT_H

#include "api/apply/points.h"
#include "api/fit/points.h"

typedef struct api_alignment {
    api_point_fit fit;
    api_points points;
    rec_table targets; /* of a table of pairs, as they were read */
    api_ties ties;
    size_t worst; /* the new point with the largest predicted error, or REC_NO_ROW */
} api_alignment;

bool api_align(api_call *call, api_alignment *alignment);

/* ---- datum.c ---- */

/* Takes a loose datum out of the points' joint covariance, and brings the fit's gain in step. */
bool api_cancel_datum(api_call *call, api_alignment *alignment);

/* ---- report.c ---- */

/* For a call whose `state` is an alignment. */
void api_report_alignment(api_call *call);

#endif
