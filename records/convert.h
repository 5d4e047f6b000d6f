/* Between coordinates as an input gives them and as a table holds them. This decides nothing: it
 * does what a description says.
 *
 * Given coordinates are as a reader stores them: x, east or longitude first, or in the order of the
 * input if they have no names; angles in degrees; lengths in the description's `unit`. */
#ifndef RECORDS_CONVERT_H
#define RECORDS_CONVERT_H

#include "records/crs/crs.h"
#include "records/table.h"

typedef struct rec_converter {
    const rec_description *description; /* borrowed */
    rec_crs crs;                        /* if the description has one */
} rec_converter;

/* `place` is where the CRS was stated. After a failure there is nothing to close. */
bool rec_converter_open(rec_context *context, rec_place place, const rec_description *description,
                        rec_converter *converter);
void rec_converter_close(rec_converter *converter);

/* Each is false for a point that the system cannot express. An output may be the input. */
bool rec_to_held(const rec_converter *converter, const double given[3], double held[3]);
bool rec_to_given(const rec_converter *converter, const double held[3], double given[3]);
/* For a description that is converted. */
bool rec_to_geodetic(const rec_converter *converter, const double given[3], hm_geodetic *point);
/* What a small step in the given axes becomes in the held ones. Beside angles, a step is east,
 * north and up, in the description's `unit`. */
bool rec_step_to_held(const rec_converter *converter, const double given[3], double turn[3][3]);
/* Where a point would be held if the first two of its given coordinates changed places. */
bool rec_swap_axes(const rec_converter *converter, const double held[3], double swapped[3]);

/* Turns a table from given to held: its positions, velocities and covariances. */
bool rec_convert_table(rec_context *context, const rec_converter *converter, rec_table *records);

/* Multiplies the lengths of all records, along each axis by its factor. */
void rec_scale_table(rec_table *records, const double factors[3]);

#endif
