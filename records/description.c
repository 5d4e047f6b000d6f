#include "records/description.h"

const char *const rec_kind_names[] = {"list", "series", "trajectory", NULL};
const char *const rec_system_names[] = {"cartesian", "geocentric",    "geographic",
                                        "grid",      "displacements", NULL};
const char *const rec_height_names[] = {"plain", "ellipsoidal", "orthometric", NULL};
const char *const rec_time_scale_names[] = {"none", "utc", "gps", "own_clock", NULL};
const char *const rec_aspect_names[] = {"kind",      "system", "crs",        "axis_order", "unit",
                                        "ellipsoid", "height", "time_scale", NULL};

const char *rec_axis_order_name(rec_system system, rec_axis_order order)
{
    static const char *const names[][2] = {
        [REC_CARTESIAN] = {"x,y", "y,x"},
        [REC_GEOCENTRIC] = {"x,y", "y,x"},
        [REC_GEOGRAPHIC] = {"longitude,latitude", "latitude,longitude"},
        [REC_GRID] = {"east,north", "north,east"},
        [REC_DISPLACEMENTS] = {"east,north", "north,east"},
    };
    return order == REC_RAS ? "RAS" : order == REC_LPS ? "LPS" : names[system][order];
}

unsigned rec_assumed_aspects(const rec_description *description)
{
    unsigned aspects = REC_KIND | REC_SYSTEM | REC_AXIS_ORDER | REC_UNIT;
    aspects |= description->crs != NULL ? REC_CRS : 0;
    aspects |= rec_is_converted(description) ? REC_ELLIPSOID : 0;
    aspects |= description->height != REC_PLAIN_HEIGHT ? REC_HEIGHT : 0;
    aspects |= description->time_scale != REC_NO_TIME ? REC_TIME_SCALE : 0;
    return aspects & ~description->stated;
}

static bool are_lengths(const rec_description *source, const rec_description *target)
{
    return rec_has_unit(source) && rec_has_unit(target) && source->held_unit.is_length &&
           target->held_unit.is_length;
}

double rec_unit_ratio(const rec_description *source, const rec_description *target)
{
    return are_lengths(source, target) ? source->held_unit.metres / target->held_unit.metres : 1;
}

bool rec_systems_agree(const rec_description *a, const rec_description *b)
{
    return a->system == REC_CARTESIAN || b->system == REC_CARTESIAN ||
           rec_is_geocentric(a) == rec_is_geocentric(b);
}

bool rec_are_opposed(const rec_description *a, const rec_description *b)
{
    return a->axis_order >= REC_RAS && b->axis_order >= REC_RAS &&
           (a->axis_order != b->axis_order) != (a->flipped != b->flipped);
}
