#include "records/crs/crs.h"

#include <math.h>
#include <strings.h>

#include "records/crs/sandbox.h"

/* Countries stretch one zone over all their land: Norway's UTM 33 by 13 degrees of longitude. */
static const double LONGITUDE_MARGIN = 14, LATITUDE_MARGIN = 3;

typedef struct opening {
    rec_context *context;
    PJ_CONTEXT *proj;
    rec_crs *crs;
} opening;

typedef struct axis {
    const char *name, *direction, *unit_name;
    double unit;
} axis;

static axis axis_of(const opening *job, const PJ *coordinate_system, int index)
{
    axis found = {"", "", "", 0};
    libproj.cs_get_axis_info(job->proj, coordinate_system, index, &found.name, NULL,
                             &found.direction, &found.unit, &found.unit_name, NULL, NULL);
    return found;
}

static bool points(const axis *one, const char *direction)
{
    return strcasecmp(one->direction, direction) == 0;
}

/* Around a pole both axes point north, or south, and only their names tell them apart. */
static rec_crs_axes read_axes(const axis *first, const axis *second)
{
    bool polar = points(first, second->direction);
    bool north_first = polar ? strncasecmp(first->name, "north", 5) == 0
                             : points(first, "north") || points(first, "south");
    const axis *east = north_first ? second : first;
    const axis *north = north_first ? first : second;
    return (rec_crs_axes){
        north_first,
        {points(east, "west") ? -1 : 1, !polar && points(north, "south") ? -1 : 1},
        first->unit};
}

static const char *copy_of(const opening *job, const char *text)
{
    return rec_copy_text(&job->context->arena, text ? text : "", text ? strlen(text) : 0);
}

static rec_unit unit_of(const opening *job, const axis *length)
{
    const rec_unit *listed = rec_unit_of_size(length->unit);
    return listed ? *listed : (rec_unit){copy_of(job, length->unit_name), length->unit, true};
}

/* Takes over `crs`. A bound CRS is another with a datum shift attached, which is not wanted. */
static PJ *without_shift(const opening *job, PJ *crs)
{
    if (crs == NULL || libproj.get_type(crs) != PJ_TYPE_BOUND_CRS) {
        return crs;
    }
    PJ *base = libproj.get_source_crs(job->proj, crs);
    libproj.destroy(crs);
    return base;
}

static void read_heights(const opening *job, const PJ *crs, int index, rec_height kind)
{
    PJ *system = crs ? libproj.crs_get_coordinate_system(job->proj, crs) : NULL;
    if (system != NULL && libproj.cs_get_axis_count(job->proj, system) > index) {
        axis up = axis_of(job, system, index);
        job->crs->height = kind;
        job->crs->height_unit = points(&up, "down") ? -up.unit : up.unit;
        if (job->crs->system == REC_GEOGRAPHIC) {
            job->crs->unit = unit_of(job, &up);
        }
    }
    libproj.destroy(system);
}

static bool read_plan_axes(const opening *job, const PJ *crs, rec_crs_axes *axes, rec_unit *unit)
{
    PJ *system = libproj.crs_get_coordinate_system(job->proj, crs);
    bool read = system != NULL && libproj.cs_get_axis_count(job->proj, system) >= 2;
    if (read) {
        axis first = axis_of(job, system, 0);
        axis second = axis_of(job, system, 1);
        *axes = read_axes(&first, &second);
        read = first.unit > 0 && isfinite(first.unit);
        if (read && unit != NULL) {
            *unit = unit_of(job, &first);
        }
    }
    libproj.destroy(system);
    return read;
}

static bool read_datum(const opening *job, const PJ *crs)
{
    PJ *ellipsoid = libproj.get_ellipsoid(job->proj, crs);
    PJ *meridian = libproj.get_prime_meridian(job->proj, crs);
    double a = 0, b = 0, inverse_flattening = 0, longitude = 0, unit = 0;
    bool read =
        ellipsoid != NULL && meridian != NULL &&
        libproj.ellipsoid_get_parameters(job->proj, ellipsoid, &a, &b, NULL, &inverse_flattening) &&
        libproj.prime_meridian_get_parameters(job->proj, meridian, &longitude, &unit, NULL);
    job->crs->ellipsoid = (hm_ellipsoid){a, inverse_flattening > 0 ? 1 / inverse_flattening : 0};
    job->crs->prime_meridian = longitude * unit;
    libproj.destroy(ellipsoid);
    libproj.destroy(meridian);
    return read && a > 0 && a <= job->context->limits.coordinate &&
           job->crs->ellipsoid.flattening < 1 && isfinite(job->crs->prime_meridian);
}

static bool is_geographic(const PJ *crs)
{
    PJ_TYPE type = libproj.get_type(crs);
    return type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
}

/* Both ends have one datum, so this is the projection alone. */
static bool read_projection(const opening *job, const PJ *crs)
{
    PJ *geographic = libproj.crs_get_geodetic_crs(job->proj, crs);
    if (geographic != NULL && is_geographic(geographic) &&
        read_plan_axes(job, geographic, &job->crs->geographic_axes, NULL)) {
        job->crs->to_geographic =
            libproj.create_crs_to_crs_from_pj(job->proj, crs, geographic, NULL, NULL);
    }
    libproj.destroy(geographic);
    return job->crs->to_geographic != NULL && libproj.pj_info(job->crs->to_geographic).has_inverse;
}

static bool read_horizontal(const opening *job, const PJ *horizontal)
{
    rec_crs *crs = job->crs;
    PJ_TYPE type = libproj.get_type(horizontal);
    if (type == PJ_TYPE_PROJECTED_CRS) {
        crs->system = REC_GRID;
    } else if (type == PJ_TYPE_GEOCENTRIC_CRS) {
        crs->system = REC_GEOCENTRIC;
    } else if (is_geographic(horizontal) && !libproj.crs_is_derived(job->proj, horizontal)) {
        crs->system = REC_GEOGRAPHIC;
    } else {
        return false;
    }
    crs->has_area = libproj.get_area_of_use(job->proj, horizontal, &crs->west, &crs->south,
                                            &crs->east, &crs->north, NULL) &&
                    crs->west >= -180;
    if (crs->system != REC_GEOCENTRIC) {
        read_heights(job, horizontal, 2, REC_ELLIPSOIDAL);
    }
    return read_datum(job, horizontal) &&
           read_plan_axes(job, horizontal, &crs->axes,
                          crs->system == REC_GEOGRAPHIC ? NULL : &crs->unit) &&
           (crs->system != REC_GRID || read_projection(job, horizontal));
}

static bool read_compound(const opening *job, const PJ *compound)
{
    PJ *horizontal = without_shift(job, libproj.crs_get_sub_crs(job->proj, compound, 0));
    PJ *vertical = without_shift(job, libproj.crs_get_sub_crs(job->proj, compound, 1));
    bool read = horizontal != NULL && vertical != NULL &&
                libproj.get_type(vertical) == PJ_TYPE_VERTICAL_CRS &&
                read_horizontal(job, horizontal);
    read_heights(job, vertical, 0, REC_ORTHOMETRIC);
    libproj.destroy(horizontal);
    libproj.destroy(vertical);
    return read;
}

bool rec_crs_open(rec_context *context, rec_place place, const char *definition, rec_crs *crs)
{
    *crs = (rec_crs){.unit = rec_metre};
    opening job = {context, rec_proj_context(), crs};
    PJ *whole = without_shift(&job, rec_proj_create(context, place, definition, true));
    if (whole == NULL) {
        return false;
    }
    crs->name = copy_of(&job, libproj.get_name(whole));
    bool read = libproj.get_type(whole) == PJ_TYPE_COMPOUND_CRS ? read_compound(&job, whole)
                                                                : read_horizontal(&job, whole);
    libproj.destroy(whole);
    if (!read || context->arena.shortage != REC_SHORTAGE_NONE) {
        rec_crs_close(crs);
        return rec_fail(context, REC_INVALID, place,
                        "'%.60s' is not a geographic or Earth-centred system, nor one with a "
                        "projection that PROJ can invert. For a local grid, state no CRS.",
                        definition);
    }
    return true;
}

void rec_crs_close(rec_crs *crs)
{
    if (crs->to_geographic != NULL) {
        libproj.destroy(crs->to_geographic);
        crs->to_geographic = NULL;
    }
}

static bool transform(const rec_crs *crs, PJ_DIRECTION direction, const double in[2], double out[2])
{
    const rec_crs_axes *from = direction == PJ_FWD ? &crs->axes : &crs->geographic_axes;
    const rec_crs_axes *to = direction == PJ_FWD ? &crs->geographic_axes : &crs->axes;
    PJ_COORD point = {{0}};
    for (int a = 0; a < 2; a++) {
        point.v[from->north_first ? 1 - a : a] = from->sign[a] * in[a] / from->unit;
    }
    point = libproj.trans(crs->to_geographic, direction, point);
    for (int a = 0; a < 2; a++) {
        out[a] = to->sign[a] * point.v[to->north_first ? 1 - a : a] * to->unit;
    }
    return isfinite(out[0]) && isfinite(out[1]);
}

bool rec_crs_unproject(const rec_crs *crs, const double plan[2], hm_geodetic *point)
{
    double angles[2];
    bool inside = transform(crs, PJ_FWD, plan, angles);
    point->longitude = angles[0] + crs->prime_meridian;
    point->latitude = angles[1];
    return inside && fabs(point->latitude) <= M_PI / 2;
}

bool rec_crs_project(const rec_crs *crs, const hm_geodetic *point, double plan[2])
{
    return transform(crs, PJ_INV,
                     (double[]){point->longitude - crs->prime_meridian, point->latitude}, plan);
}

static bool is_in_area(const rec_crs *crs, const hm_geodetic *point, double longitude_margin,
                       double latitude_margin)
{
    double latitude = point->latitude * (180 / M_PI);
    double width = crs->east - crs->west + (crs->east < crs->west ? 360 : 0);
    double from_middle = remainder(point->longitude * (180 / M_PI) - crs->west - width / 2, 360);
    return !crs->has_area ||
           (fabs(from_middle) <= width / 2 + longitude_margin &&
            latitude >= crs->south - latitude_margin && latitude <= crs->north + latitude_margin);
}

bool rec_crs_covers(const rec_crs *crs, const hm_geodetic *point)
{
    return is_in_area(crs, point, LONGITUDE_MARGIN, LATITUDE_MARGIN);
}

bool rec_crs_contains(const rec_crs *crs, const hm_geodetic *point)
{
    return is_in_area(crs, point, 0, 0);
}
