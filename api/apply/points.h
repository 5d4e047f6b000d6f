/* The transformed points of a reply, for apply and align. */
#ifndef API_APPLY_POINTS_H
#define API_APPLY_POINTS_H

#include "api/apply/images.h"

/* format and output_crs. */
extern const api_option api_output_options[];

/* It stays in the call's memory. The route sets the first group. */
typedef struct api_points {
    const api_saved *saved;
    rec_table source;
    const rec_table *blank_targets; /* of a table of pairs, as they were read; else NULL */
    const char *frame;              /* that the target names, or NULL */
    const api_ties *ties;           /* may be NULL */

    rec_description output; /* how the results are to be given */
    bool knows_output;      /* if not, they are just numbers */
    /* Positions and covariances; on the grid if the output is projected, and else as held. Empty if
     * the reply is the input's own file. */
    rec_table results;
    rec_converter to_latitudes; /* closed, which leaves it all that angles need */
} api_points;

/* Whether the reply is a file that holds all that the points came with, and not a table. */
bool api_returns_a_file(const api_call *call);
/* Whether that file is their own. */
bool api_returns_its_input(const api_call *call);

/* Fails at `option`, which moves the points to another date, if the reply could not say so. */
bool api_check_dates_can_change(api_call *call, const rec_table *points, const char *option);

/* Refuses covariances that are impossible, and gives missing heights a stand-in. */
bool api_check_points(api_call *call, api_points *points);

/* Transforms them, and adds `unit`, `crs` and the table `points` to the reply. */
bool api_reply_points(api_call *call, api_points *points);

/* The root of the trace of a result's covariance. */
double api_point_rms(const api_points *points, size_t row);
/* A result as a person reads it: in the output's own coordinates, east or longitude first. */
void api_point_as_given(const api_points *points, size_t row, double given[3]);
/* Whether those are angles. */
bool api_points_are_geographic(const api_points *points);

/* ---- formats.c ---- */

bool api_write_points_as_input(api_call *call, const api_points *points);
/* With the full covariance of all the points. */
bool api_write_points_as_sinex(api_call *call, const api_points *points);

/* ---- report.c ---- */

typedef struct api_point_style {
    int decimals; /* of a length */
    const char *rms_heading;
    double rms_factor; /* NaN if the errors are not known */
    int rms_decimals;  /* 0 for three significant digits */
} api_point_style;

/* The table of results, for a text report. */
void api_report_points(api_call *call, const api_points *points, const api_point_style *style);

#endif
