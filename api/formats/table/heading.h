/* What the name of a column says. */
#ifndef API_FORMATS_TABLE_HEADING_H
#define API_FORMATS_TABLE_HEADING_H

#include "api/formats/span.h"

typedef enum api_quantity {
    API_IS_UNKNOWN,
    API_IS_SKIPPED,
    API_IS_ID,
    API_IS_COORDINATE,
    API_IS_SIGMA, /* along an axis, or along all if it has none */
    API_IS_COVARIANCE,
    API_IS_CORRELATION,
    API_IS_VELOCITY,
    API_IS_VELOCITY_SIGMA,
    API_IS_WEIGHT,
    API_IS_DATE,
    API_IS_SECONDS,
    API_IS_TIME, /* a date or seconds: the rest of the table decides */
    API_IS_QUATERNION,
    API_QUANTITY_COUNT
} api_quantity;

typedef enum api_axis {
    API_NO_AXIS,
    API_AXIS_X,
    API_AXIS_Y,
    API_AXIS_Z,
    API_AXIS_EAST,
    API_AXIS_NORTH,
    API_AXIS_UP,
    API_AXIS_LATITUDE,
    API_AXIS_LONGITUDE,
    API_AXIS_U, /* up, or with v a pixel's x */
    API_AXIS_V,
    API_AXIS_COUNT
} api_axis;

typedef enum api_owner {
    API_OF_EITHER,
    API_OF_SOURCE,
    API_OF_TARGET
} api_owner;

typedef struct api_heading {
    api_span name;
    api_quantity quantity;
    api_axis axis[2]; /* the second is for a covariance or a correlation */
    int rank;         /* of an id, the lowest being the likeliest; of a quaternion, its part */
    api_owner owner;
    double unit; /* in metres, degrees or seconds; 0 if the name gives none */
} api_heading;

/* Only in a table of pairs can a name have an owner, as source_x and x2 do. */
api_heading api_heading_read(api_span name, bool pairs);

/* A sentence, starting with a space, that suggests a name in place of an unknown one. */
void api_heading_hint(api_span name, char *hint, size_t size);

#endif
