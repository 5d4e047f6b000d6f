/* Writing delimited text again with new coordinates: what its two files share. */
#ifndef RECORDS_FORMATS_TABULAR_REWRITE_H
#define RECORDS_FORMATS_TABULAR_REWRITE_H

#include "records/formats/tabular/rows.h"
#include "records/formats/writer.h"

/* What a column is to hold. */
typedef struct rec_new_column {
    int group;     /* the first record column of its vector or matrix; -1 if it does not change */
    int axis[2];   /* of the result, which has east first; the second is for a matrix */
    rec_axes axes; /* that those are of */
    double factor; /* from its own unit to the result's */
    bool is_renamed, has_new_unit;
} rec_new_column;

typedef struct rec_rewriting {
    rec_writing *writing;
    rec_sniff sniff;
    const rec_shape *shape;
    rec_new_column columns[REC_MAX_COLUMNS];
    rec_axes axes;    /* of the new coordinates */
    bool counts_back; /* they are a westing called y, and a southing called x */
} rec_rewriting;

/* Fills `columns` and `axes`. */
bool rec_plan_columns(rec_rewriting *job);
/* Mends the name or the unit of any column, if it stands in this cell above the rows. */
void rec_rewrite_headings(rec_rewriting *job, rec_span cell);

#endif
