/* The only place that decides what a table's numbers mean.
 *
 * What the input or an option states wins. The rest is assumed, marked so, and warned of if the
 * data leave real doubt. */
#ifndef RECORDS_INTERPRET_H
#define RECORDS_INTERPRET_H

#include "records/control.h"

/* What is known of an input from outside it. */
typedef struct rec_statement {
    const char *prefix; /* of the options that stated it, for messages; NULL for the table's name */
    /* Only its `stated` aspects count: CRS, axis order, unit, ellipsoid and kind of height. */
    rec_description description;
    const rec_control *control; /* of the transform that the points are for, or NULL */
    bool pixels;                /* a list that states no unit is in pixels, not metres */
    bool partial;               /* a record may lack its height, its plan position, or both */
    bool series;                /* the records are stations' positions through time */
    bool plan_suffices;         /* nothing in the request calls for heights */
} rec_statement;

/* Completes the description that a reader left, and turns the numbers into those that tables hold:
 * x, east or longitude first; geographic and projected coordinates as Earth-centred metres; times
 * as seconds. */
bool rec_interpret(rec_context *context, const rec_statement *statement, rec_table *records);

/* For two tables that are to be compared: brings the source to the target's anatomical axes and two
 * trajectories to Unix seconds if one is in them, and warns of a unit that only one states. */
void rec_reconcile(rec_context *context, rec_table *source, rec_table *target);

/* Warns if the table is in another unit than metres, for when `other`, such as "the transform", has
 * no known unit. */
void rec_warn_of_lone_unit(rec_context *context, const rec_table *records, const char *other);

#endif
