/* What the name of a column says. */
#ifndef RECORDS_FORMATS_TABULAR_HEADING_H
#define RECORDS_FORMATS_TABULAR_HEADING_H

#include "records/description.h"

typedef enum rec_quantity {
    REC_IS_UNKNOWN,
    REC_IS_SKIPPED,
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

typedef struct rec_heading {
    rec_span name;
    rec_quantity quantity;
    rec_axis axis[2]; /* the second is for a covariance or a correlation */
    int rank;         /* of an id, the lowest being the likeliest; of a quaternion, its part */
    rec_owner owner;
    double unit;            /* in metres, degrees or seconds; 0 if the name gives none */
    const rec_unit *length; /* that unit, if it is one of length */
    rec_height height;      /* the kind that the name or its remark states */
} rec_heading;

/* Only in a table of pairs can a name have an owner, as source_x and x2 do. */
rec_heading rec_heading_read(rec_span name, bool pairs);

/* Whether the column is a coordinate or a quantity in the unit of one. */
static inline bool rec_heading_takes_unit(const rec_heading *heading)
{
    return heading->quantity >= REC_IS_COORDINATE && heading->quantity <= REC_IS_VELOCITY_SIGMA &&
           heading->quantity != REC_IS_CORRELATION;
}

/* A sentence, starting with a space, that suggests a name in place of an unknown one. */
void rec_heading_hint(rec_span name, char *hint, size_t size);

#endif
