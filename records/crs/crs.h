/* A coordinate reference system: what it says of its coordinates, and its map projection. Nothing
 * here shifts a datum. Angles are in radians from Greenwich, and lengths in metres. */
#ifndef RECORDS_CRS_CRS_H
#define RECORDS_CRS_CRS_H

#include "records/core/context.h"
#include "records/description.h"

/* The first two axes of a system, as east and north. */
typedef struct rec_crs_axes {
    bool north_first;
    double sign[2]; /* -1 for a westing or a southing */
    double unit;    /* in metres or radians */
} rec_crs_axes;

/* It belongs to the thread that opened it. */
typedef struct rec_crs {
    rec_system system; /* geocentric, geographic or grid */
    const char *name;
    hm_ellipsoid ellipsoid;
    double prime_meridian;
    rec_crs_axes axes;
    rec_unit unit;      /* of its plan coordinates, or of its heights if those are angles */
    double height_unit; /* 0 if it defines no heights */
    rec_height height;
    bool has_area;
    double west, south, east, north; /* its area of use, in degrees */

    struct PJconsts *to_geographic; /* NULL unless it is projected */
    rec_crs_axes geographic_axes;
} rec_crs;

/* Whether it counts west and south, as South Africa's and Krovak's grids do. Their y is the
 * westing, and their x the southing. */
static inline bool rec_crs_counts_back(const rec_crs *crs)
{
    return crs->axes.sign[0] < 0 && crs->axes.sign[1] < 0;
}

/* After a failure there is nothing to close. */
bool rec_crs_open(rec_context *context, rec_place place, const char *definition, rec_crs *crs);
void rec_crs_close(rec_crs *crs);

/* `plan` is east and north. Both leave the height alone, and are false outside the projection. */
bool rec_crs_unproject(const rec_crs *crs, const double plan[2], hm_geodetic *point);
bool rec_crs_project(const rec_crs *crs, const hm_geodetic *point, double plan[2]);

/* Whether the point is in or near the area of use. True if the system has none. */
bool rec_crs_covers(const rec_crs *crs, const hm_geodetic *point);
/* Likewise, but near is not enough. */
bool rec_crs_contains(const rec_crs *crs, const hm_geodetic *point);

#endif
