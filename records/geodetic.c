#include "records/geodetic.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "records/core/text.h"
#include "solver/core/algebra.h"

/* Each goes by PROJ's name, and some by a common one too. */
static const struct {
    const char *name, *other_name;
    double semi_major_axis, inverse_flattening;
} ellipsoids[] = {
    {"GRS80", "GRS1980", 6378137, 298.257222101},
    {"WGS84", "WGS1984", 6378137, 298.257223563},
    {"WGS72", "WGS1972", 6378135, 298.26},
    {"GRS67", "GRS1967", 6378160, 298.247167427},
    {"PZ90", "PZ1990", 6378136, 298.25784},
    {"airy", "Airy1830", 6377563.396, 299.3249646},
    {"aust_SA", "ANS", 6378160, 298.25},
    {"bessel", "Bessel1841", 6377397.155, 299.1528128},
    {"clrk66", "Clarke1866", 6378206.4, 6378206.4 / (6378206.4 - 6356583.8)},
    {"clrk80", "Clarke1880", 6378249.145, 293.4663},
    {"evrst30", "Everest1830", 6377276.345, 300.8017},
    {"helmert", "Helmert1906", 6378200, 298.3},
    {"intl", "International1924", 6378388, 297},
    {"krass", "Krassovsky1940", 6378245, 298.3},
};

/* Whatever the case, spaces and punctuation. */
static bool same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " _-");
        b += strspn(b, " _-");
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == *b;
        }
    }
}

bool rec_ellipsoid_named(rec_context *context, rec_place place, const char *name,
                         hm_ellipsoid *ellipsoid)
{
    rec_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < sizeof ellipsoids / sizeof ellipsoids[0]; i++) {
        if (same_name(name, ellipsoids[i].name) || same_name(name, ellipsoids[i].other_name)) {
            *ellipsoid =
                (hm_ellipsoid){ellipsoids[i].semi_major_axis, 1 / ellipsoids[i].inverse_flattening};
            return true;
        }
        rec_suggestion_offer(&suggestion, ellipsoids[i].name);
        rec_suggestion_offer(&suggestion, ellipsoids[i].other_name);
    }
    return rec_fail(context, REC_INVALID, place,
                    "There is no ellipsoid called '%.60s'.%s Any other can be given as "
                    "{\"a\": 6378137, \"rf\": 298.257}.",
                    name, rec_suggestion_hint(&suggestion));
}

static void turn_vector(rec_table *records, size_t index, int first, double axes[3][3])
{
    double local[3];
    for (int a = 0; a < 3; a++) {
        local[a] = rec_table_get(records, index, first + a);
    }
    for (int a = 0; a < 3 && records->column[first + a] != NULL; a++) {
        records->column[first + a][index] =
            axes[0][a] * local[0] + axes[1][a] * local[1] + axes[2][a] * local[2];
    }
}

static bool turn_covariance(rec_context *context, rec_table *records, size_t index, int first,
                            double axes[3][3])
{
    if (isnan(rec_table_get(records, index, first))) {
        return true;
    }
    double turned[6] = {0};
    for (int k = 0; k < 9; k++) {
        double local = rec_table_get(records, index, first + hm_packed[k / 3][k % 3]);
        for (int a = 0; a < 3 && !isnan(local); a++) {
            for (int b = a; b < 3; b++) {
                turned[hm_packed[a][b]] += axes[k / 3][a] * local * axes[k % 3][b];
            }
        }
    }
    bool set = true;
    for (int entry = 0; set && entry < 6; entry++) {
        set = rec_table_set(context, records, index, first + entry, turned[entry]);
    }
    return set;
}

bool rec_record_from_geodetic(rec_context *context, rec_table *records, size_t index,
                              const hm_ellipsoid *ellipsoid)
{
    double latitude = records->column[REC_POSITION][index];
    double longitude = records->column[REC_POSITION + 1][index];
    if (!(fabs(latitude) <= 90 && fabs(longitude) <= 360)) {
        return rec_table_fail(context, REC_INVALID, records, index, NULL,
                              "Latitude %g, longitude %g is not on the Earth. Give both in "
                              "degrees, and check that they are not swapped.",
                              latitude, longitude);
    }
    hm_geodetic point = {.latitude = latitude * (M_PI / 180),
                         .longitude = longitude * (M_PI / 180),
                         .height = records->column[REC_POSITION + 2][index]};
    double position[3];
    double axes[3][3];
    hm_geodetic_to_cartesian(ellipsoid, &point, position);
    hm_enu_axes_at(&point, axes);
    for (int a = 0; a < 3; a++) {
        records->column[REC_POSITION + a][index] = position[a];
    }
    records->coordinates = REC_GEODETIC;
    turn_vector(records, index, REC_VELOCITY, axes);
    return turn_covariance(context, records, index, REC_COVARIANCE, axes) &&
           turn_covariance(context, records, index, REC_VELOCITY_COVARIANCE, axes);
}

bool rec_record_from_enu(rec_context *context, rec_table *records, size_t index, int first)
{
    double position[3];
    double axes[3][3];
    rec_table_position(records, index, position);
    if (!hm_is_geocentric(position)) {
        return rec_table_fail(context, REC_INVALID, records, index, NULL,
                              "East, north and up mean nothing here, since x, y and z are not "
                              "Earth-centred metres. Use the same axes for every value.");
    }
    hm_enu_axes(position, axes);
    if (first == REC_VELOCITY) {
        turn_vector(records, index, first, axes);
        return true;
    }
    return turn_covariance(context, records, index, first, axes);
}

void rec_record_enu_to_xyz(const rec_table *records, size_t index, double turn[3][3])
{
    double position[3];
    double axes[3][3];
    rec_table_position(records, index, position);
    hm_enu_axes(position, axes);
    hm_transpose(axes, turn);
}

void rec_joint_from_enu(rec_table *records)
{
    size_t size = 3 * records->count;
    for (size_t i = 0; i < records->count; i++) {
        double turn[3][3];
        rec_record_enu_to_xyz(records, i, turn);
        for (size_t k = 0; k < size; k++) {
            double *across = records->joint + k * size + 3 * i;
            hm_times(turn, (double[]){across[0], across[1], across[2]}, across);
        }
        for (size_t k = 0; k < size; k++) {
            double *down = records->joint + 3 * i * size + k;
            double turned[3];
            hm_times(turn, (double[]){down[0], down[size], down[2 * size]}, turned);
            for (size_t a = 0; a < 3; a++) {
                down[a * size] = turned[a];
            }
        }
    }
}
