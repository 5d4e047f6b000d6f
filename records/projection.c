#include "records/projection.h"

#include <math.h>

#include "records/crs/pipeline.h"
#include "records/geodetic.h"
#include "solver/core/algebra.h"

enum {
    RECORDS_BETWEEN_POLLS = 8192
};

static const double DEGREE = M_PI / 180;
/* The central meridians of UTM and of the Gauss-Krueger grids are all multiples of this. */
static const double ZONE_STEP = 3 * DEGREE;
/* Their eastings are 500 km on that meridian, perhaps after the zone's number in millions, and
 * their northings may count from 10,000 km south of the equator. */
static const double FALSE_EASTING = 5e5, ZONE_PREFIX = 1e6, FALSE_NORTHING = 1e7;
/* In metres. They allow for a datum shift, a grid's scale, and the sphere that stands in here. */
static const double EASTING_SLACK = 3e3, NORTHING_SLACK = 4e4;

bool rec_projection_open(rec_context *context, rec_place place, const char *definition,
                         rec_projection *projection)
{
    projection->description = (rec_description){.system = REC_GRID,
                                                .crs = definition,
                                                .unit = rec_metre,
                                                .held_unit = rec_metre,
                                                .unit_is_own = true,
                                                .naming = REC_BY_COMPASS};
    if (!rec_converter_open(context, place, &projection->description, &projection->converter)) {
        return false;
    }
    projection->description.ellipsoid = projection->converter.crs.ellipsoid;
    return projection->converter.crs.system == REC_GRID ||
           rec_fail(context, REC_INVALID, place, "'%.60s' is not a map projection.", definition);
}

/* Far from its central meridian a grid's scale changes by millimetres a kilometre from one side of
 * a site to the other, which no similarity can follow. So if the grid's numbers are those of a zone
 * of transverse Mercator, this is that zone's meridian; otherwise it is the point's own.
 *
 * J. P. Snyder, Map Projections: A Working Manual, USGS Professional Paper 1395, 1987, (8-1) and
 * (8-3), for the sphere. */
static double central_meridian(const hm_ellipsoid *ellipsoid, const hm_geodetic *point,
                               const double grid[3])
{
    double flattening = ellipsoid->flattening;
    double squared_eccentricity = flattening * (2 - flattening);
    double radius = ellipsoid->semi_major_axis /
                    sqrt(1 - squared_eccentricity * hm_square(sin(point->latitude)));
    double east = remainder(grid[0] - FALSE_EASTING, ZONE_PREFIX);
    double from_meridian = asin(tanh(east / radius) / cos(point->latitude));
    double meridian = ZONE_STEP * round((point->longitude - from_meridian) / ZONE_STEP);
    double across = point->longitude - meridian;
    double zone_east = radius * atanh(cos(point->latitude) * sin(across));
    double zone_north = ellipsoid->semi_major_axis * (1 - flattening / 2) *
                        atan2(tan(point->latitude), cos(across));
    bool is_zone = fabs(zone_east - east) < EASTING_SLACK &&
                   fabs(remainder(grid[1] - zone_north, FALSE_NORTHING)) < NORTHING_SLACK;
    return is_zone ? meridian : point->longitude;
}

static void find_centre(const rec_table *records, double centre[3])
{
    centre[0] = centre[1] = centre[2] = 0;
    for (size_t row = 0; row < records->count; row++) {
        double position[3];
        rec_table_position(records, row, position);
        for (int a = 0; a < 3; a++) {
            centre[a] += position[a] / (double)records->count;
        }
    }
}

const char *rec_choose_projection(rec_context *context, const rec_table *curved,
                                  const rec_table *partner)
{
    const rec_description *description = &curved->description;
    rec_converter own;
    if (!rec_converter_open(context, REC_NOWHERE, description, &own)) {
        return NULL;
    }
    rec_converter_close(&own);
    if (description->crs != NULL && own.crs.system == REC_GRID) {
        return description->crs;
    }
    double centre[3];
    hm_geodetic point;
    find_centre(curved, centre);
    hm_cartesian_to_geodetic(&description->ellipsoid, centre, &point);
    double meridian = point.longitude;
    if (!rec_is_geocentric(&partner->description)) {
        find_centre(partner, centre);
        for (int a = 0; a < 2; a++) {
            centre[a] *= partner->description.held_unit.metres;
        }
        meridian = central_meridian(&description->ellipsoid, &point, centre);
    }
    rec_buffer text = {.arena = &context->arena};
    rec_printf(&text, "+proj=tmerc +lat_0=%.4f +lon_0=%.4f +k=1", point.latitude / DEGREE,
               meridian / DEGREE);
    rec_append_ellipsoid(&text, &description->ellipsoid);
    return text.data;
}

bool rec_step_to_given(const rec_converter *converter, const double held[3], double given[3],
                       double turn[3][3])
{
    double back[3][3];
    if (!rec_to_given(converter, held, given) || !rec_step_to_held(converter, given, back)) {
        return false;
    }
    double cofactors[3][3];
    for (int row = 0; row < 3; row++) {
        hm_cross(back[(row + 1) % 3], back[(row + 2) % 3], cofactors[row]);
    }
    hm_transpose(cofactors, turn);
    hm_scale_matrix(1 / hm_determinant(back), turn, turn);
    return true;
}

/* Turns one record's rows and columns of the joint covariance of positions. */
static void turn_joint(rec_table *records, size_t row, const double turn[3][3])
{
    size_t size = 3 * records->count;
    for (int pass = 0; pass < 2; pass++) {
        size_t along = pass == 0 ? 1 : size;
        size_t across = pass == 0 ? size : 1;
        for (size_t k = 0; k < size; k++) {
            double *first = records->joint + k * across + 3 * row * along;
            double turned[3];
            hm_times(turn, (double[]){first[0], first[along], first[2 * along]}, turned);
            for (size_t a = 0; a < 3; a++) {
                first[a * along] = turned[a];
            }
        }
    }
}

static bool project_record(rec_context *context, const rec_converter *converter, rec_table *records,
                           size_t row)
{
    double position[3];
    double turn[3][3];
    bool has_covariance = records->column[REC_COVARIANCE] != NULL;
    rec_table_position(records, row, position);
    bool needs_turn = has_covariance || records->joint != NULL;
    if (!(needs_turn ? rec_step_to_given(converter, position, position, turn)
                     : rec_to_given(converter, position, position))) {
        return rec_table_fail(context, REC_INVALID, records, row, NULL,
                              "This point is outside what the site's projection can show.");
    }
    for (int a = 0; a < 3; a++) {
        records->column[REC_POSITION + a][row] = position[a];
    }
    if (records->joint != NULL) {
        turn_joint(records, row, turn);
    }
    return !has_covariance || rec_turn_record(context, records, row, REC_COVARIANCE, turn);
}

bool rec_project_table(rec_context *context, const char *definition, rec_table *records)
{
    rec_projection projection;
    bool projected = rec_projection_open(context, REC_NOWHERE, definition, &projection);
    for (size_t row = 0; projected && row < records->count; row++) {
        projected = project_record(context, &projection.converter, records, row) &&
                    ((row + 1) % RECORDS_BETWEEN_POLLS != 0 ||
                     rec_continue(context, "projecting", row, records->count));
    }
    rec_converter_close(&projection.converter);
    records->description.system = REC_GRID;
    records->description.crs = NULL;
    records->description.swapped = false;
    records->description.unit = rec_metre;
    records->description.stated |= REC_UNIT;
    return projected;
}
