/* What the name of a column says. */
#ifndef RECORDS_FORMATS_TABULAR_HEADING_H
#define RECORDS_FORMATS_TABULAR_HEADING_H

#include "records/description.h"

typedef enum rec_quantity {
    REC_IS_UNKNOWN,
    REC_IS_SKIPPED,
    REC_IS_DATE_PART, /* it completes a year */
    REC_IS_ID,
    REC_IS_COORDINATE,
    REC_IS_SIGMA, /* along an axis, or along all if it has none */
    REC_IS_COVARIANCE,
    REC_IS_CORRELATION,
    REC_IS_VELOCITY,
    REC_IS_VELOCITY_SIGMA,
    REC_IS_WEIGHT,
    REC_IS_DATE,
    REC_IS_SECONDS,
    REC_IS_TIME, /* a date or seconds: the rest of the table decides */
    REC_IS_QUATERNION,
    REC_IS_SITE, /* a latitude or a longitude that only says where a series' station is */
    REC_QUANTITY_COUNT
} rec_quantity;

typedef enum rec_axis {
    REC_NO_AXIS,
    REC_AXIS_X,
    REC_AXIS_Y,
    REC_AXIS_Z,
    REC_AXIS_EAST,
    REC_AXIS_NORTH,
    REC_AXIS_UP,
    REC_AXIS_LATITUDE,
    REC_AXIS_LONGITUDE,
    REC_AXIS_U, /* up, or with v a pixel's x */
    REC_AXIS_V,
    REC_AXIS_COUNT
} rec_axis;

typedef enum rec_owner {
    REC_OF_EITHER,
    REC_OF_SOURCE,
    REC_OF_TARGET
} rec_owner;

/* What a plain number means in a column of dates. */
typedef enum rec_date_count {
    REC_ANY_DATE,
    REC_YEARS,
    REC_MODIFIED_JULIAN_DAYS,
    REC_JULIAN_DAYS
} rec_date_count;

typedef enum rec_date_part {
    REC_DAY_OF_YEAR,
    REC_MONTH,
    REC_DAY_OF_MONTH,
    REC_DATE_PARTS
} rec_date_part;

/* The lower the rank of an id's name, the likelier the column is to be the id. */
enum {
    REC_RANK_OF_ID,
    REC_RANK_OF_POINT_ID,
    REC_RANK_OF_POINT,
    REC_RANK_OF_NAME,
    REC_RANK_OF_NUMBER,
    REC_RANK_OF_SECONDARY /* added to that of a name that must yield to all the others */
};

typedef struct rec_heading {
    rec_span name;
    rec_quantity quantity;
    rec_axis axis[2];  /* the second is for a covariance or a correlation */
    int variant;       /* an id's rank, a quaternion's part, a rec_date_count or a rec_date_part */
    bool is_secondary; /* see secondary.c */
    rec_owner owner;
    double unit;            /* in metres, degrees or seconds; 0 if the name gives none */
    rec_span unit_text;     /* that unit with its brackets, in the name or in a row of units */
    const rec_unit *length; /* that unit, if it is one of length */
    rec_height height;      /* the kind that the name or its remark states */
} rec_heading;

/* 0, 1 or 2. Longitude and latitude go where east and north do. */
int rec_axis_component(rec_axis axis);

/* Only in a table of pairs can a name have an owner, as source_x and x2 do. */
rec_heading rec_heading_read(rec_span name, bool pairs);
/* A series has more names, such as dE and prism. They are secondary. */
rec_heading rec_heading_read_in_series(rec_span name);

/* Whether the column is a coordinate or a quantity in the unit of one. */
static inline bool rec_heading_takes_unit(const rec_heading *heading)
{
    return heading->quantity >= REC_IS_COORDINATE && heading->quantity <= REC_IS_VELOCITY_SIGMA &&
           heading->quantity != REC_IS_CORRELATION;
}

static inline bool rec_heading_is_angle(const rec_heading *heading)
{
    return (heading->quantity == REC_IS_COORDINATE || heading->quantity == REC_IS_SITE) &&
           (heading->axis[0] == REC_AXIS_LATITUDE || heading->axis[0] == REC_AXIS_LONGITUDE);
}

/* Whether it is a name such as "code", which surveyors give to the kind of a point. */
bool rec_heading_is_code(const rec_heading *heading);

/* Whether it is a name such as "X (North)". */
bool rec_heading_calls_x_north(const rec_heading *heading);

/* The date that a plain number stands for in a column of dates. */
bool rec_heading_date(const rec_heading *heading, double number, double *seconds);

/* A sentence, starting with a space, that suggests a name in place of an unknown one. */
void rec_heading_hint(rec_span name, char *hint, size_t size);

#endif
