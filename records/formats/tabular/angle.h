/* Latitudes and longitudes in degrees, minutes and seconds, as people spell them. */
#ifndef RECORDS_FORMATS_TABULAR_ANGLE_H
#define RECORDS_FORMATS_TABULAR_ANGLE_H

#include "records/core/span.h"

typedef struct rec_angle {
    double degrees;  /* negative to the south and west */
    char hemisphere; /* N, S, E or W, or '\0' */
    char mark;       /* the decimal mark, or '\0' */
    bool has_symbol; /* for degrees */
    /* Where its pieces stand in the cell. `sign` is the letter of the hemisphere, or else the plus
     * or minus, or else empty. */
    rec_span sign, parts[3];
    int part_count;
} rec_angle;

/* Reads such as 50°06'00.5"N, S 33 51.2, -9:06:00,5, 50d06m00.5s, 50-06-00 N and 9.1°E. */
bool rec_parse_angle(rec_span cell, rec_angle *angle);

/* Whether the cell is an angle, and could hardly be a name, a date or a time of day. */
bool rec_is_evident_angle(rec_span cell);

#endif
