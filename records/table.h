/* The record table. Every reader fills these columns, and every route reads them. */
#ifndef RECORDS_TABLE_H
#define RECORDS_TABLE_H

#include "records/core/context.h"
#include "records/core/number.h"
#include "records/description.h"

/* Each name is the first of as many columns as the next name's value leaves room for. */
typedef enum rec_column {
    REC_POSITION = 0,                           /* x, y, z */
    REC_COVARIANCE = REC_POSITION + 3,          /* + HELMERT_XX ... HELMERT_ZZ */
    REC_WEIGHT = REC_COVARIANCE + 6,            /* of a pair, kept on its source */
    REC_CHECK_WEIGHT = REC_WEIGHT + 1,          /* set for a record that is to have no say */
    REC_EPOCH = REC_CHECK_WEIGHT + 1,           /* or a pose's time; see records/dates.h */
    REC_VELOCITY = REC_EPOCH + 1,               /* per year */
    REC_VELOCITY_COVARIANCE = REC_VELOCITY + 3, /* like REC_COVARIANCE */
    REC_CROSS_COVARIANCE = REC_VELOCITY_COVARIANCE + 6, /* 3x3: position rows, velocity columns */
    REC_DATA_START = REC_CROSS_COVARIANCE + 9,          /* the span of a solution's observations */
    REC_DATA_END = REC_DATA_START + 1,
    REC_QUATERNION = REC_DATA_END + 1,          /* a pose's rotation: w, x, y, z */
    REC_POSE_COVARIANCE = REC_QUATERNION + 4,   /* the upper triangle of a 6x6, by rows */
    REC_YEARS_MOVED = REC_POSE_COVARIANCE + 21, /* if its velocity has a covariance */
    REC_LACKS = REC_YEARS_MOVED + 1,            /* see rec_table_lacks */
    REC_LINE = REC_LACKS + 1,                   /* where the record stands in its file */
    /* The discontinuities between which a solution holds; infinite where there is none. */
    REC_VALID_FROM = REC_LINE + 1,
    REC_VALID_UNTIL = REC_VALID_FROM + 1,
    /* For a local east, north and up, in degrees: its station's latitude and longitude, and the
     * meridian that its east counts from. */
    REC_SITE = REC_VALID_UNTIL + 1,
    REC_MERIDIAN = REC_SITE + 2,
    REC_COLUMN_COUNT
} rec_column;

enum {
    REC_POSE_ROWS = 6
};

/* The column of entry (i, j), with i <= j, of a position's covariance, or if it has REC_POSE_ROWS
 * rows, of a pose's. */
static inline int rec_covariance_column(int rows, int i, int j)
{
    bool pose = rows == REC_POSE_ROWS;
    return (pose ? REC_POSE_COVARIANCE : REC_COVARIANCE) + i * (pose ? REC_POSE_ROWS : 3) -
           i * (i + 1) / 2 + j;
}

/* A record of partial control has NaN for what it lacks. If the table was converted, one with no
 * height is on the ellipsoid, and one with no plan position has its height in metres as its z. */
enum {
    REC_LACKS_PLAN = 1,
    REC_LACKS_HEIGHT = 2,
    REC_IS_HELD = 4 /* an Earth-centred record among geographic ones, which needs no conversion */
};

/* Text that tells a site's monuments and solutions apart. */
typedef enum rec_label {
    REC_DOMES,
    REC_POINT_CODE,
    REC_SOLUTION, /* its number, with no leading zeros */
    REC_SPARE_ID, /* from a second column that could be the id */
    /* These are only passed on. */
    REC_SITE_NAME,
    REC_MARK_NUMBER, /* what stands in the place of a DOMES number, if it is an agency's own */
    REC_TECHNIQUE,   /* SINEX's letter, such as P for GNSS */
    REC_LABELS
} rec_label;

/* Whether positions have post-seismic motion in them. */
typedef enum rec_psd_state {
    REC_PSD_UNSTATED, /* those with velocities are a frame's, and lack it; the others have it */
    REC_PSD_INCLUDED,
    REC_PSD_REMOVED
} rec_psd_state;

/* Starts as {.name = ...}; its memory is the context's. */
typedef struct rec_table {
    const char *name;     /* the request's member, such as "source" or "pairs" */
    const rec_path *path; /* where the list stands, if not at the top under `name` */
    const char *filename;
    size_t count, capacity;
    int dimension; /* 2 or 3, or 0 while empty. In 2-D the columns with a z are NULL */

    /* NULL if no record has the value; NaN for a record that lacks it. */
    double *column[REC_COLUMN_COUNT];

    size_t *id_offset; /* into id_text; NULL if no record has an id, 0 for one that lacks it */
    size_t *label_offset[REC_LABELS]; /* likewise */
    rec_buffer id_text;

    size_t *origin; /* each record's index as it was read; NULL until records are selected */

    /* The covariance between records, or NULL: a full matrix with joint_block rows a record, which
     * are its position and, when joint_block is twice the dimension, its velocity. */
    double *joint;
    int joint_block;

    rec_description description;
    rec_provenance provenance;
    bool has_solutions; /* an id may repeat, once for each of a site's solutions */
    /* Post-seismic models that are to be added when records move to a date, or NULL. */
    const struct rec_psd *psd;
    rec_psd_state psd_state;
} rec_table;

/* These return false when the work has failed: for want of memory, over the limit on records, or
 * past the deadline. */

/* Appends a record with no values; its index is count - 1. */
bool rec_table_add(rec_context *context, rec_table *records);
/* Appends `count` of them. */
bool rec_table_extend(rec_context *context, rec_table *records, size_t count);
/* Makes room for `count` in all, or as many as the limit allows. */
bool rec_table_reserve(rec_context *context, rec_table *records, size_t count);
/* Makes sure that the column exists. */
bool rec_table_need(rec_context *context, rec_table *records, int column);

static inline bool rec_table_set(rec_context *context, rec_table *records, size_t index, int column,
                                 double value)
{
    if (records->column[column] == NULL && !rec_table_need(context, records, column)) {
        return false;
    }
    records->column[column][index] = value;
    return true;
}

/* `id` is UTF-8 without NULs. Outer spaces are dropped, and an empty id is none. */
bool rec_table_set_id(rec_context *context, rec_table *records, size_t index, const char *id,
                      size_t size);

bool rec_table_set_label(rec_context *context, rec_table *records, size_t index, rec_label label,
                         const char *text, size_t size);

/* Adds a copy of both texts to the provenance's `columns` or `applied`. */
bool rec_add_note(rec_context *context, rec_notes *notes, const char *subject, rec_span text);

/* NaN if the record lacks the value. */
double rec_table_get(const rec_table *records, size_t index, int column);
/* NULL if the record has none. Valid until the next id is set. */
const char *rec_table_id(const rec_table *records, size_t index);

const char *rec_table_label(const rec_table *records, size_t index, rec_label label);
/* The index that the record had when it was read. */
size_t rec_table_origin(const rec_table *records, size_t index);
/* The record's own id, or else its index as it was read, in `digits`. `records` may be NULL. */
const char *rec_row_id(const rec_table *records, size_t index, char digits[REC_NUMBER_SIZE]);
/* In 2-D, z is 0. */
void rec_table_position(const rec_table *records, size_t index, double position[3]);
/* The bits above; 0 for a whole record. */
static inline unsigned rec_table_lacks(const rec_table *records, size_t index)
{
    double bits = records->column[REC_LACKS] ? records->column[REC_LACKS][index] : 0;
    return bits > 0 ? (unsigned)bits : 0;
}
/* Whether the table is Earth-centred, and every record near enough to the surface to have an up. */
bool rec_table_has_local_axes(const rec_table *records);

/* Entries that the record lacks are 0. */
void rec_table_covariance(const rec_table *records, size_t index, double packed[6]);

/* Like rec_fail, at a record: its line in a file, or else its member `key`, which may be NULL. */
bool rec_table_fail(rec_context *context, int code, const rec_table *records, size_t index,
                    const char *key, const char *format, ...) __attribute__((format(printf, 6, 7)));

/* Like rec_warn; the message gets the name of the table's file in front. */
void rec_table_warn(rec_context *context, const rec_table *records, const char *code,
                    const char *format, ...) __attribute__((format(printf, 4, 5)));

/* Fills `copy` with the given rows, in that order; NULL stands for the first `count`. */
bool rec_table_copy(rec_context *context, const rec_table *records, const size_t *rows,
                    size_t count, rec_table *copy);
/* The same in place. It costs nothing if the rows are those there already. */
bool rec_table_select(rec_context *context, rec_table *records, const size_t *rows, size_t count);
/* Gives the memory back before the work ends, and leaves the table empty. */
void rec_table_release(rec_table *records);

#endif
