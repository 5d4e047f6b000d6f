/* Whether geodetic parameters suit the points that they are applied to. */
#include "api/input/parameters.h"
#include "api/input/rates.h"
#include "api/request/options.h"
#include "records/frames/motion.h"
#include "solver/core/algebra.h"

enum {
    SAMPLE_SIZE = 64
};

/* In metres: what another convention, another form and another ellipsoid must change to matter. */
static const double CONVENTION_MATTERS = 1e-4, FORM_MATTERS = 1e-3, ELLIPSOID_MATTERS = 1e-3;
/* In arcseconds. Nobody means more than this in the small-angle form. */
static const double LARGEST_SMALL_ANGLE = 1000;
/* The shifts between datums stay within these, in metres, arcseconds and ppm. They tilt the axes,
 * or move them along z by more than the heights of two grids would differ. */
static const double LARGEST_SHIFT = 2500, LARGEST_TURN = 100, LARGEST_PPM = 300, LEAST_RISE = 10;
/* In metres. Coordinates this far from their origin are those of a map. */
static const double MAP_COORDINATE = 1e5;
/* In years, from the only date at which an operation holds. */
static const double SAME_EPOCH = 0.01;

static size_t sample_step(const rec_table *points)
{
    return 1 + points->count / SAMPLE_SIZE;
}

static double year_of(const rec_table *points, size_t row)
{
    return rec_decimal_year(rec_table_get(points, row, REC_EPOCH));
}

static double largest_gap(const hm_kinematic *one, const hm_kinematic *other,
                          const rec_table *points)
{
    double largest = 0;
    for (size_t row = 0; row < points->count; row += sample_step(points)) {
        double state[HM_STATE] = {0};
        hm_state_image images[2];
        rec_table_position(points, row, state);
        hm_kinematic_apply(one, false, year_of(points, row), state, &images[0]);
        hm_kinematic_apply(other, false, year_of(points, row), state, &images[1]);
        hm_subtract(images[0].state, images[1].state, state);
        largest = fmax(largest, hm_norm(state));
    }
    return largest;
}

static void warn_of_other_readings(api_call *call, const api_parameters *parameters,
                                   const rec_table *points)
{
    const hm_kinematic *taken = &parameters->kinematic;
    const char *unit = points->description.held_unit.name;
    hm_kinematic other = *taken;
    other.convention = HELMERT_COORDINATE_FRAME;
    double gap = parameters->has_convention ? 0 : largest_gap(taken, &other, points);
    if (gap > CONVENTION_MATTERS) {
        api_warn(call, "assumed_convention",
                 "The rotations state no convention, and were taken as position_vector. As "
                 "coordinate_frame they put the points up to %.3g %s away. State 'convention'.",
                 gap, unit);
    }
    other = *taken;
    other.small_angle = true;
    bool open = !parameters->has_form && hm_norm(taken->value + HELMERT_DR) < LARGEST_SMALL_ANGLE;
    gap = open ? largest_gap(taken, &other, points) : 0;
    if (gap > FORM_MATTERS) {
        api_warn(call, "assumed_exact_form",
                 "The rotations were applied exactly. In the small-angle form, which the EPSG's "
                 "entries use, they put the points up to %.3g %s away. State 'small_angle'.",
                 gap, unit);
    }
}

static bool looks_like_datum_shift(const hm_kinematic *kinematic)
{
    const double *shift = kinematic->value + HELMERT_DT;
    const double *turn = kinematic->value + HELMERT_DR;
    return hm_norm(shift) < LARGEST_SHIFT && hm_norm(turn) < LARGEST_TURN &&
           fabs(kinematic->value[HELMERT_DS]) < LARGEST_PPM &&
           (hypot(turn[0], turn[1]) > 0 || hm_kinematic_has_rates(kinematic) ||
            (fabs(shift[2]) > LEAST_RISE && hypot(shift[0], shift[1]) > 0));
}

/* Near the equator x, y and z could be either, and are given the benefit of the doubt. */
static bool looks_like_map(const rec_table *points)
{
    double position[3];
    rec_table_position(points, 0, position);
    return hypot(position[0], position[1]) > MAP_COORDINATE && fabs(position[2]) < MAP_COORDINATE &&
           (points->description.system == REC_GRID || !hm_is_geocentric(position));
}

static bool check_ellipsoid(api_call *call, const rec_operation *operation, const rec_table *points)
{
    const rec_operation_end *end = &operation->ends[api_boolean(call, "inverse")];
    const hm_ellipsoid *own = &points->description.ellipsoid;
    double gap = fabs(own->semi_major_axis - end->ellipsoid.semi_major_axis) +
                 own->semi_major_axis * fabs(own->flattening - end->ellipsoid.flattening);
    if (!rec_is_converted(&points->description) || gap < ELLIPSOID_MATTERS) {
        return true;
    }
    if ((points->description.stated & REC_ELLIPSOID) == 0) {
        return api_fail(call, API_INVALID, API_AT_OPTION(points->name),
                        "These latitudes state no ellipsoid, and '%.100s' takes %s, which is not "
                        "on GRS80. Set '%s_crs' to that.",
                        operation->name, end->code, points->name);
    }
    api_warn(call, "mixed_systems",
             "'%.100s' takes %s, but the points are on another ellipsoid. Check the operation, and "
             "whether it should be inverted.",
             operation->name, end->code);
    return true;
}

static void check_only_epoch(api_call *call, const rec_operation *operation,
                             const rec_table *points)
{
    for (size_t row = 0; !isnan(operation->only_epoch) && row < points->count; row++) {
        if (!(fabs(year_of(points, row) - operation->only_epoch) <= SAME_EPOCH)) {
            api_warn(call, "epoch_mismatch",
                     "'%.100s' holds only for positions at %.2f, and some points have another date "
                     "or none. Give them velocities, and set 'epoch' to that year.",
                     operation->name, operation->only_epoch);
            return;
        }
    }
}

bool api_check_helmert_points(api_call *call, const api_parameters *parameters,
                              const rec_table *points)
{
    const rec_operation *operation = &parameters->published;
    bool geocentric = rec_is_geocentric(&points->description);
    if (points->count == 0) {
        return true;
    }
    if (operation->name != NULL && !geocentric) {
        return api_fail(call, API_INVALID, API_AT_OPTION(points->name),
                        "'%.100s' acts on Earth-centred coordinates, and nothing shows that these "
                        "are. State their system in '%s_crs', and they are converted.",
                        operation->name, points->name);
    }
    if (!api_require_dates(call, &parameters->kinematic, points) ||
        (operation->name != NULL && !check_ellipsoid(call, operation, points))) {
        return false;
    }
    if (!geocentric && !parameters->is_fitted && looks_like_datum_shift(&parameters->kinematic) &&
        looks_like_map(points)) {
        api_warn(call, "datum_shift_on_grid",
                 "The parameters look like a shift between datums, which acts on Earth-centred "
                 "coordinates, but were applied to map coordinates as they are. State their system "
                 "in '%s_crs', and they are converted first.",
                 points->name);
    }
    check_only_epoch(call, operation, points);
    warn_of_other_readings(call, parameters, points);
    return true;
}
