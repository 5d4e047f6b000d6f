/* Where the columns of a table go. A reader names them, settles the layout, puts each value times
 * its factor into its record column, and then has the records finished. */
#ifndef API_FORMATS_TABLE_LAYOUT_H
#define API_FORMATS_TABLE_LAYOUT_H

#include "api/formats/reader.h"
#include "api/formats/table/heading.h"

enum {
    API_MOST_COLUMNS = 128
};

typedef enum api_axes {
    API_AXES_NONE,
    API_AXES_XYZ,
    API_AXES_ENU,
    API_AXES_GEODETIC
} api_axes;

typedef struct api_slot {
    api_heading heading;
    api_records *records; /* NULL if the column is not read */
    int column;           /* unless it is the id */
    double factor;
    const struct api_slot *time_of_day; /* the column that completes a date, or NULL */
} api_slot;

/* What the columns of one list are. */
typedef struct api_shape {
    api_records *records;
    const api_slot *slot[API_COLUMN_COUNT]; /* the one that fills each record column, or NULL */
    api_axes axes[API_COLUMN_COUNT];        /* at the first column of a vector or a matrix */
} api_shape;

typedef struct api_layout {
    const api_reading *reading;
    size_t line; /* of the header; 0 if there is none */
    size_t count;
    api_slot slots[API_MOST_COLUMNS];
    api_shape shapes[2]; /* the second is for the targets of pairs */
} api_layout;

/* NULL for want of memory. The caller passes it to api_release. */
api_layout *api_layout_new(const api_reading *reading);

/* These name the next columns: one, several with spaces between, or those of the _columns option.
 */
void api_layout_name(api_layout *layout, api_span name);
void api_layout_name_all(api_layout *layout, const char *names);
bool api_layout_name_from_option(api_layout *layout);
/* The names that `count` bare coordinates stand for, or NULL if that is not a usual number. */
const char *api_layout_usual_names(const api_layout *layout, size_t count);

bool api_layout_settle(api_layout *layout);
/* Turns sigmas into covariances and geodetic values into Cartesian ones. */
bool api_layout_finish(const api_layout *layout);

/* Fails with a message that goes on to say how the _columns option would settle the doubt. */
bool api_layout_fail(const api_layout *layout, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
