/* Positions on the Earth. Lengths are in metres and angles in radians. */
#ifndef SOLVER_GEODESY_ELLIPSOID_H
#define SOLVER_GEODESY_ELLIPSOID_H

#include <stdbool.h>

typedef struct hm_ellipsoid {
    double semi_major_axis;
    double flattening;
} hm_ellipsoid;

typedef struct hm_geodetic {
    double latitude, longitude;
    double height; /* above the ellipsoid */
} hm_geodetic;

extern const hm_ellipsoid hm_grs80;

/* Whether the position, taken as Earth-centred, lies within 12 km of the GRS80 ellipsoid. */
bool hm_is_geocentric(const double position[3]);

void hm_geodetic_to_cartesian(const hm_ellipsoid *ellipsoid, const hm_geodetic *point,
                              double position[3]);

void hm_cartesian_to_geodetic(const hm_ellipsoid *ellipsoid, const double position[3],
                              hm_geodetic *point);

/* The rows of `axes` are the unit vectors east, north and up. */
void hm_enu_axes_at(const hm_geodetic *point, double axes[3][3]);
/* The same on GRS80, for an Earth-centred position near the surface. */
void hm_enu_axes(const double position[3], double axes[3][3]);

#endif
