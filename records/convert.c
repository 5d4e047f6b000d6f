#include "records/convert.h"

#include <math.h>

#include "records/geodetic.h"
#include "solver/core/algebra.h"

static const double RADIANS_PER_DEGREE = M_PI / 180;

enum {
    RECORDS_BETWEEN_POLLS = 8192
};

bool rec_converter_open(rec_context *context, rec_place place, const rec_description *description,
                        rec_converter *converter)
{
    converter->description = description;
    converter->crs = (rec_crs){0};
    return description->crs == NULL ||
           rec_crs_open(context, place, description->crs, &converter->crs);
}

void rec_converter_close(rec_converter *converter)
{
    rec_crs_close(&converter->crs);
}

/* From given values, once they are in order, to held lengths or to radians. */
static void find_factors(const rec_converter *converter, double factors[3])
{
    const rec_description *description = converter->description;
    const rec_crs *crs = &converter->crs;
    double angle = description->angle_unit > 0 ? description->angle_unit : RADIANS_PER_DEGREE;
    factors[2] = description->unit.metres / description->held_unit.metres;
    for (int a = 0; a < 2; a++) {
        factors[a] = description->system == REC_GEOGRAPHIC ? angle : factors[2];
        factors[a] *= description->flipped ? -1 : 1;
        /* Values with no compass names are the system's own, which may count west or south. */
        bool by_compass = description->naming == REC_BY_COMPASS || description->counts_east_north;
        factors[a] *= description->crs && !by_compass ? crs->axes.sign[a] : 1;
    }
    if (crs->height_unit != 0 && !description->unit_is_own && rec_is_converted(description)) {
        factors[2] = crs->height_unit;
    }
}

static void order_and_scale(const rec_converter *converter, const double given[3], double out[3])
{
    double factors[3];
    find_factors(converter, factors);
    int east = converter->description->swapped;
    const double ordered[3] = {given[east], given[1 - east], given[2]};
    for (int a = 0; a < 3; a++) {
        out[a] = factors[a] * ordered[a];
    }
}

bool rec_to_geodetic(const rec_converter *converter, const double given[3], hm_geodetic *point)
{
    const double rounding = 1e-15;
    double values[3];
    order_and_scale(converter, given, values);
    *point = (hm_geodetic){.longitude = values[0] + converter->crs.prime_meridian,
                           .latitude = values[1],
                           .height = values[2]};
    if (converter->description->system == REC_GRID) {
        return rec_crs_unproject(&converter->crs, values, point);
    }
    return fabs(values[0]) <= 2 * M_PI + rounding && fabs(values[1]) <= M_PI / 2 + rounding;
}

bool rec_to_held(const rec_converter *converter, const double given[3], double held[3])
{
    if (!rec_is_converted(converter->description)) {
        order_and_scale(converter, given, held);
        return true;
    }
    hm_geodetic point;
    bool valid = rec_to_geodetic(converter, given, &point);
    hm_geodetic_to_cartesian(&converter->description->ellipsoid, &point, held);
    return valid;
}

bool rec_to_given(const rec_converter *converter, const double held[3], double given[3])
{
    const rec_description *description = converter->description;
    double values[3] = {held[0], held[1], held[2]};
    bool valid = true;
    if (rec_is_converted(description)) {
        hm_geodetic point;
        hm_cartesian_to_geodetic(&description->ellipsoid, held, &point);
        values[0] = remainder(point.longitude - converter->crs.prime_meridian, 2 * M_PI);
        values[1] = point.latitude;
        values[2] = point.height;
        valid = description->system != REC_GRID || rec_crs_project(&converter->crs, &point, values);
    }
    double factors[3];
    find_factors(converter, factors);
    int east = description->swapped;
    given[east] = values[0] / factors[0];
    given[1 - east] = values[1] / factors[1];
    given[2] = values[2] / factors[2];
    return valid;
}

/* By central differences over a metre, which bring in the grid's convergence and scale. */
static bool step_on_grid(const rec_converter *converter, const double given[3], double turn[3][3])
{
    double step = 1 / converter->description->unit.metres;
    for (int column = 0; column < 3; column++) {
        double ahead[3] = {given[0], given[1], given[2]};
        double behind[3] = {given[0], given[1], given[2]};
        ahead[column] += step;
        behind[column] -= step;
        if (!rec_to_held(converter, ahead, ahead) || !rec_to_held(converter, behind, behind)) {
            return false;
        }
        for (int row = 0; row < 3; row++) {
            turn[row][column] = (ahead[row] - behind[row]) / (2 * step);
        }
    }
    return true;
}

bool rec_step_to_held(const rec_converter *converter, const double given[3], double turn[3][3])
{
    const rec_description *description = converter->description;
    if (description->system == REC_GRID && description->crs != NULL) {
        return step_on_grid(converter, given, turn);
    }
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double factors[3];
    find_factors(converter, factors);
    if (description->system == REC_GEOGRAPHIC) {
        hm_geodetic point;
        if (!rec_to_geodetic(converter, given, &point)) {
            return false;
        }
        hm_enu_axes_at(&point, axes);
        factors[0] = factors[1] = description->unit.metres;
    }
    for (int column = 0; column < 3; column++) {
        int axis = description->swapped && column < 2 ? 1 - column : column;
        for (int row = 0; row < 3; row++) {
            turn[row][column] = factors[axis] * axes[axis][row];
        }
    }
    return true;
}

bool rec_swap_axes(const rec_converter *converter, const double held[3], double swapped[3])
{
    double given[3];
    return rec_to_given(converter, held, given) &&
           rec_to_held(converter, (double[]){given[1], given[0], given[2]}, swapped);
}

static bool refuse_point(rec_context *context, const rec_converter *converter,
                         const rec_table *records, size_t row, const double given[3])
{
    int east = converter->description->swapped;
    if (converter->description->system == REC_GEOGRAPHIC) {
        return rec_table_fail(context, REC_INVALID, records, row, NULL,
                              "Latitude %g, longitude %g is not on the Earth. Give both in "
                              "degrees, and check that they are not swapped.",
                              given[1 - east], given[east]);
    }
    return rec_table_fail(context, REC_INVALID, records, row, NULL,
                          "East %.10g, north %.10g is outside what %.80s can project. Check the "
                          "CRS, the unit and the order of the axes.",
                          given[east], given[1 - east], converter->crs.name);
}

/* Columns that are named east and north keep their meaning when x turns out to be north. */
static bool turn_group(rec_context *context, rec_table *records, size_t row, int first, bool unswap,
                       const double turn[3][3])
{
    double own[3][3];
    for (int r = 0; r < 3; r++) {
        for (int c = 0; c < 3; c++) {
            own[r][c] = turn[r][unswap && c < 2 ? 1 - c : c];
        }
    }
    return rec_turn_record(context, records, row, first, own);
}

static bool convert_record(rec_context *context, const rec_converter *converter, rec_table *records,
                           size_t row)
{
    double given[3];
    double held[3];
    double turn[3][3];
    rec_table_position(records, row, given);
    unsigned lacks = rec_table_lacks(records, row);
    bool directed = records->column[REC_COVARIANCE] || records->column[REC_VELOCITY];
    if (lacks & REC_LACKS_PLAN && rec_is_converted(converter->description)) {
        order_and_scale(converter, given, held);
        records->column[REC_POSITION + 2][row] = held[2];
        return true;
    }
    given[2] = lacks & REC_LACKS_HEIGHT && rec_is_converted(converter->description) ? 0 : given[2];
    if (!rec_to_held(converter, given, held) ||
        (directed && !rec_step_to_held(converter, given, turn))) {
        return refuse_point(context, converter, records, row, given);
    }
    for (int a = 0; a < records->dimension && a < 3; a++) {
        records->column[REC_POSITION + a][row] = held[a];
    }
    const rec_provenance *from = &records->provenance;
    bool swapped = converter->description->swapped;
    return !directed || (turn_group(context, records, row, REC_COVARIANCE,
                                    swapped && from->local_covariance, turn) &&
                         turn_group(context, records, row, REC_VELOCITY,
                                    swapped && from->local_velocity, turn) &&
                         turn_group(context, records, row, REC_VELOCITY_COVARIANCE,
                                    swapped && from->local_velocity_covariance, turn));
}

bool rec_convert_table(rec_context *context, const rec_converter *converter, rec_table *records)
{
    const rec_description *description = converter->description;
    if (!rec_is_converted(description) && !description->swapped) {
        double factors[3];
        find_factors(converter, factors);
        rec_scale_table(records, factors);
        return true;
    }
    for (size_t row = 0; row < records->count; row++) {
        if (!(rec_table_lacks(records, row) & REC_IS_HELD) &&
            !convert_record(context, converter, records, row)) {
            return false;
        }
        if ((row + 1) % RECORDS_BETWEEN_POLLS == 0 &&
            !rec_continue(context, "converting coordinates", row, records->count)) {
            return false;
        }
    }
    return true;
}

static void scale_column(rec_table *records, int column, double factor)
{
    for (size_t row = 0; records->column[column] != NULL && row < records->count; row++) {
        records->column[column][row] *= factor;
    }
}

/* A pose's error is in its own axes, so only the size of the factors bears on its covariance. */
static void scale_pose_covariance(rec_table *records, double factor)
{
    for (int i = 0; i < 3; i++) {
        for (int j = i; j < REC_POSE_ROWS; j++) {
            scale_column(records, rec_covariance_column(REC_POSE_ROWS, i, j),
                         j < 3 ? factor * factor : factor);
        }
    }
}

void rec_scale_table(rec_table *records, const double factors[3])
{
    if (factors[0] == 1 && factors[1] == 1 && factors[2] == 1) {
        return;
    }
    for (int a = 0; a < 3; a++) {
        scale_column(records, REC_POSITION + a, factors[a]);
        scale_column(records, REC_VELOCITY + a, factors[a]);
        for (int b = 0; b < 3; b++) {
            double both = factors[a] * factors[b];
            scale_column(records, REC_CROSS_COVARIANCE + 3 * a + b, both);
            scale_column(records, REC_COVARIANCE + hm_packed[a][b], a <= b ? both : 1);
            scale_column(records, REC_VELOCITY_COVARIANCE + hm_packed[a][b], a <= b ? both : 1);
        }
    }
    scale_pose_covariance(records, fabs(factors[2]));
    size_t order = records->joint ? (size_t)records->joint_block * records->count : 0;
    size_t dimension = (size_t)records->dimension;
    for (size_t r = 0; r < order; r++) {
        for (size_t c = 0; c < order; c++) {
            records->joint[r * order + c] *= factors[r % dimension] * factors[c % dimension];
        }
    }
}
