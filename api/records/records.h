/* The record table. Every reader fills these columns, and every route reads them. */
#ifndef API_RECORDS_RECORDS_H
#define API_RECORDS_RECORDS_H

#include "api/core/call.h"
#include "api/core/number.h"

/* Each name is the first of as many columns as the next name's value leaves room for. */
typedef enum api_column {
    API_POSITION = 0,                           /* x, y, z */
    API_COVARIANCE = API_POSITION + 3,          /* + HELMERT_XX ... HELMERT_ZZ */
    API_WEIGHT = API_COVARIANCE + 6,            /* of a pair, kept on its source */
    API_CHECK_WEIGHT = API_WEIGHT + 1,          /* set for a record that is to have no say */
    API_EPOCH = API_CHECK_WEIGHT + 1,           /* or a pose's time; see api/records/time.h */
    API_VELOCITY = API_EPOCH + 1,               /* per year */
    API_VELOCITY_COVARIANCE = API_VELOCITY + 3, /* like API_COVARIANCE */
    API_CROSS_COVARIANCE = API_VELOCITY_COVARIANCE + 6, /* 3x3: position rows, velocity columns */
    API_VALID_FROM = API_CROSS_COVARIANCE + 9,          /* the span of one of a site's solutions */
    API_VALID_UNTIL = API_VALID_FROM + 1,
    API_QUATERNION = API_VALID_UNTIL + 1,       /* a pose's rotation: w, x, y, z */
    API_POSE_COVARIANCE = API_QUATERNION + 4,   /* the upper triangle of a 6x6, by rows */
    API_YEARS_MOVED = API_POSE_COVARIANCE + 21, /* if its velocity has a covariance */
    API_LINE = API_YEARS_MOVED + 1,             /* where the record stands in its file */
    API_MONUMENT = API_LINE + 1,                /* a number that tells a site's monuments apart */
    API_COLUMN_COUNT
} api_column;

enum {
    API_POSE_ROWS = 6
};

/* The column of entry (i, j), with i <= j, of a position's covariance, or if it has API_POSE_ROWS
 * rows, of a pose's. */
static inline int api_covariance_column(int rows, int i, int j)
{
    bool pose = rows == API_POSE_ROWS;
    return (pose ? API_POSE_COVARIANCE : API_COVARIANCE) + i * (pose ? API_POSE_ROWS : 3) -
           i * (i + 1) / 2 + j;
}

/* What the input says that its positions are. */
typedef enum api_coordinates {
    API_UNSTATED,
    API_GRID,       /* east, north and up */
    API_GEOCENTRIC, /* Earth-centred metres */
    API_GEODETIC    /* those too, but given as latitude, longitude and height */
} api_coordinates;

/* Starts as {.name = ...}; its memory is the call's. */
typedef struct api_records {
    const char *name;     /* the request's member, such as "source" or "pairs" */
    const api_path *path; /* where the list stands, if not at the top under `name` */
    const char *filename;
    size_t count, capacity;
    int dimension; /* 2 or 3, or 0 while empty. In 2-D the columns with a z are NULL */

    /* NULL if no record has the value; NaN for a record that lacks it. */
    double *column[API_COLUMN_COUNT];

    size_t *id_offset; /* into id_text; NULL if no record has an id, 0 for one that lacks it */
    api_buffer id_text;

    size_t *origin; /* each record's index as it was read; NULL until records are selected */

    /* The covariance between records, or NULL: a full matrix with joint_block rows a record, which
     * are its position and, when joint_block is twice the dimension, its velocity. */
    double *joint;
    int joint_block;

    /* Set by readers that know. */
    api_coordinates coordinates;
    bool has_solutions; /* an id may repeat, once for each of a site's solutions */
    bool timed;         /* a trajectory, which pairs by time */
} api_records;

/* These return false when the call has failed: for want of memory, over the limit on records, or
 * past the deadline. */

/* Appends a record with no values; its index is count - 1. */
bool api_records_add(api_call *call, api_records *records);
/* Appends `count` of them. */
bool api_records_extend(api_call *call, api_records *records, size_t count);
/* Makes room for `count` in all, or as many as the limit allows. */
bool api_records_reserve(api_call *call, api_records *records, size_t count);
/* Makes sure that the column exists. */
bool api_records_need(api_call *call, api_records *records, int column);

static inline bool api_records_set(api_call *call, api_records *records, size_t index, int column,
                                   double value)
{
    if (records->column[column] == NULL && !api_records_need(call, records, column)) {
        return false;
    }
    records->column[column][index] = value;
    return true;
}

/* `id` is UTF-8 without NULs. Outer spaces are dropped, and an empty id is none. */
bool api_records_set_id(api_call *call, api_records *records, size_t index, const char *id,
                        size_t size);

/* NaN if the record lacks the value. */
double api_records_get(const api_records *records, size_t index, int column);
/* NULL if the record has none. Valid until the next id is set. */
const char *api_records_id(const api_records *records, size_t index);

/* The index that the record had when it was read. */
size_t api_records_origin(const api_records *records, size_t index);
/* The record's own id, or else its index as it was read, in `digits`. `records` may be NULL. */
const char *api_row_id(const api_records *records, size_t index, char digits[API_NUMBER_SIZE]);
/* In 2-D, z is 0. */
void api_records_position(const api_records *records, size_t index, double position[3]);
/* Whether every position is near the Earth's surface, taken as Earth-centred metres, and they
 * cannot be those of a map grid. */
bool api_records_are_geocentric(const api_records *records);

/* Entries that the record lacks are 0. */
void api_records_covariance(const api_records *records, size_t index, double packed[6]);

/* Like api_fail, at a record: its line in a file, or else its member `key`, which may be NULL. */
bool api_records_fail(api_call *call, api_code code, const api_records *records, size_t index,
                      const char *key, const char *format, ...)
    __attribute__((format(printf, 6, 7)));

/* Fills `copy` with the given rows, in that order; NULL stands for the first `count`. */
bool api_records_copy(api_call *call, const api_records *records, const size_t *rows, size_t count,
                      api_records *copy);
/* The same in place. It costs nothing if the rows are those there already. */
bool api_records_select(api_call *call, api_records *records, const size_t *rows, size_t count);
/* Gives the memory back before the call ends, and leaves the table empty. */
void api_records_release(api_records *records);

#endif
