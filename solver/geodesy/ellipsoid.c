#include "solver/geodesy/ellipsoid.h"

#include <math.h>
#include <string.h>

const hm_ellipsoid hm_grs80 = {.semi_major_axis = 6378137, .flattening = 1 / 298.257222101};

static double eccentricity_squared(const hm_ellipsoid *ellipsoid)
{
    return ellipsoid->flattening * (2 - ellipsoid->flattening);
}

bool hm_is_geocentric(const double position[3])
{
    /* Deeper than any trench and higher than any mountain. */
    const double reach = 12e3;
    double x = position[0];
    double y = position[1];
    double z = position[2] / (1 - hm_grs80.flattening);
    return fabs(sqrt(x * x + y * y + z * z) - hm_grs80.semi_major_axis) <= reach;
}

void hm_geodetic_to_cartesian(const hm_ellipsoid *ellipsoid, const hm_geodetic *point,
                              double position[3])
{
    double e2 = eccentricity_squared(ellipsoid);
    double sine = sin(point->latitude);
    double prime_vertical = ellipsoid->semi_major_axis / sqrt(1 - e2 * sine * sine);
    double from_axis = (prime_vertical + point->height) * cos(point->latitude);
    position[0] = from_axis * cos(point->longitude);
    position[1] = from_axis * sin(point->longitude);
    position[2] = (prime_vertical * (1 - e2) + point->height) * sine;
}

static void fill_axes(double cos_lat, double sin_lat, double cos_lon, double sin_lon,
                      double axes[3][3])
{
    const double rows[3][3] = {{-sin_lon, cos_lon, 0},
                               {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat},
                               {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat}};
    memcpy(axes, rows, sizeof rows);
}

void hm_enu_axes_at(const hm_geodetic *point, double axes[3][3])
{
    fill_axes(cos(point->latitude), sin(point->latitude), cos(point->longitude),
              sin(point->longitude), axes);
}

/* One step from the reduced latitude, after B. R. Bowring, "Transformation from spatial to
 * geographical coordinates", Survey Review 23 (181), 323-327, 1976. */
static double bowring_step(const hm_ellipsoid *ellipsoid, double from_axis, double z,
                           double reduced)
{
    double a = ellipsoid->semi_major_axis;
    double b = a * (1 - ellipsoid->flattening);
    double e2 = eccentricity_squared(ellipsoid);
    double s = sin(reduced);
    double c = cos(reduced);
    return atan2(z + e2 / (1 - e2) * b * s * s * s, from_axis - e2 * a * c * c * c);
}

/* The first step, which is good to 1e-12 radians near the surface. */
static double latitude_of(const hm_ellipsoid *ellipsoid, const double position[3])
{
    double a = ellipsoid->semi_major_axis;
    double b = a * (1 - ellipsoid->flattening);
    double from_axis = hypot(position[0], position[1]);
    return bowring_step(ellipsoid, from_axis, position[2], atan2(a * position[2], b * from_axis));
}

/* A second step leaves only rounding, as high as satellites fly. */
void hm_cartesian_to_geodetic(const hm_ellipsoid *ellipsoid, const double position[3],
                              hm_geodetic *point)
{
    double from_axis = hypot(position[0], position[1]);
    double first = latitude_of(ellipsoid, position);
    double reduced = atan2((1 - ellipsoid->flattening) * sin(first), cos(first));
    double latitude = bowring_step(ellipsoid, from_axis, position[2], reduced);
    double sine = sin(latitude);
    double surface =
        ellipsoid->semi_major_axis * sqrt(1 - eccentricity_squared(ellipsoid) * sine * sine);
    *point = (hm_geodetic){.latitude = latitude,
                           .longitude = atan2(position[1], position[0]),
                           .height = from_axis * cos(latitude) + position[2] * sine - surface};
}

/* The cosine and sine of atan2(y, x). */
static void direction_of(double x, double y, double *cosine, double *sine)
{
    double length = sqrt(x * x + y * y);
    *cosine = length > 0 ? x / length : 1;
    *sine = length > 0 ? y / length : 0;
}

/* Every residual needs these, so this is latitude_of with directions in place of angles. */
void hm_enu_axes(const double position[3], double axes[3][3])
{
    double a = hm_grs80.semi_major_axis;
    double b = a * (1 - hm_grs80.flattening);
    double e2 = eccentricity_squared(&hm_grs80);
    double from_axis = sqrt(position[0] * position[0] + position[1] * position[1]);
    double c, s, cos_lat, sin_lat, cos_lon, sin_lon;
    direction_of(b * from_axis, a * position[2], &c, &s);
    direction_of(from_axis - e2 * a * c * c * c, position[2] + e2 / (1 - e2) * b * s * s * s,
                 &cos_lat, &sin_lat);
    direction_of(position[0], position[1], &cos_lon, &sin_lon);
    fill_axes(cos_lat, sin_lat, cos_lon, sin_lon, axes);
}
