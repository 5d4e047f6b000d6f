/* Where the columns of a table go. A reader names them, assigns them, puts each value times
 * its factor into its record column, and then has the records finished. */
#ifndef RECORDS_FORMATS_TABULAR_LAYOUT_H
#define RECORDS_FORMATS_TABULAR_LAYOUT_H

#include "records/formats/reader.h"
#include "records/formats/tabular/heading.h"

enum {
    REC_MAX_COLUMNS = 128
};

typedef enum rec_axes {
    REC_AXES_NONE,
    REC_AXES_XYZ,
    REC_AXES_ENU,
    REC_AXES_GEODETIC
} rec_axes;

typedef struct rec_slot {
    rec_heading heading;
    rec_span title;     /* its heading in the file, even if an option overrides that; or empty */
    rec_table *records; /* NULL if the column is not read */
    int column;         /* unless it is the id */
    double factor;
    /* The columns that complete a date; each may be NULL. */
    const struct rec_slot *time_of_day, *date_parts[REC_DATE_PARTS];
} rec_slot;

/* What the columns of one list are. */
typedef struct rec_shape {
    rec_table *records;
    const rec_slot *slot[REC_COLUMN_COUNT]; /* the one that fills each record column, or NULL */
    rec_axes axes[REC_COLUMN_COUNT];        /* at the first column of a vector or a matrix */
} rec_shape;

/* The coordinates that only say where a series' stations are. See place.h. */
typedef struct rec_place_columns {
    bool found, leaves_axes_in_doubt, keeps_height;
    bool is_place[REC_MAX_COLUMNS];
} rec_place_columns;

typedef struct rec_layout {
    const rec_reading *reading;
    size_t line; /* of the header; 0 if there is none */
    size_t count;
    bool unnamed; /* the names are the usual ones, since the file has none */
    bool only_primary_names;
    bool plan_suffices;      /* see rec_statement */
    rec_place_columns place; /* as an earlier reading of the table found them */
    rec_slot slots[REC_MAX_COLUMNS];
    rec_shape shapes[2]; /* the second is for the targets of pairs */
} rec_layout;

/* NULL for want of memory. The caller passes it to rec_release. */
rec_layout *rec_layout_new(const rec_reading *reading);

/* These name the next columns: one, several with spaces between, or those of the _columns option.
 */
void rec_layout_name(rec_layout *layout, rec_span name);
void rec_layout_name_all(rec_layout *layout, const char *names);
bool rec_layout_name_from_option(rec_layout *layout);
/* The names that `count` bare coordinates stand for, or NULL if that is not a usual number. */
const char *rec_layout_usual_names(const rec_layout *layout, size_t count);

/* Joins the columns of a month and a day, or of a day of the year, to that of their year. */
void rec_layout_join_date_parts(rec_layout *layout);

bool rec_layout_assign(rec_layout *layout);
/* Turns sigmas into covariances, and reports what the names state. */
bool rec_layout_finish(const rec_layout *layout);

/* The second half of that. */
bool rec_layout_describe(const rec_layout *layout, const rec_shape *shape);

/* Fails with a message that goes on to say how the _columns option would settle the doubt. */
bool rec_layout_fail(const rec_layout *layout, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
