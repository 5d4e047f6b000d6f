#include "records/formats/series/earth_centred.h"

#include "records/convert.h"
#include "records/formats/series/ngl.h"
#include "records/geodetic.h"
#include "solver/core/algebra.h"

static const double RADIANS_PER_DEGREE = HM_PI / 180;

/* Puts a record at `point` plus `offset`, which like its covariance is east, north and up there. */
static bool place_record(rec_context *context, rec_table *records, size_t row,
                         const hm_geodetic *point, const double offset[3])
{
    double axes[3][3], turn[3][3], origin[3];
    hm_geodetic_to_cartesian(&hm_grs80, point, origin);
    hm_enu_axes_at(point, axes);
    hm_transpose(axes, turn);
    for (int axis = 0; axis < 3; axis++) {
        records->column[REC_POSITION + axis][row] = origin[axis] + hm_dot(turn[axis], offset);
    }
    return rec_turn_record(context, records, row, REC_COVARIANCE, turn);
}

static void mark_geocentric(rec_table *records)
{
    records->description.system = REC_GEOCENTRIC;
    records->description.held_unit = rec_metre;
}

bool rec_unproject_ngl(rec_context *context, rec_table *records)
{
    bool placed = true;
    for (size_t row = 0; placed && row < records->count; row++) {
        double given[3];
        rec_table_position(records, row, given);
        double longitude =
            records->column[REC_MERIDIAN][row] + given[0] / rec_ngl_metres_per_degree(given[1]);
        hm_geodetic point = {.latitude = rec_ngl_latitude(given[1]) * RADIANS_PER_DEGREE,
                             .longitude = longitude * RADIANS_PER_DEGREE,
                             .height = given[2]};
        placed = place_record(context, records, row, &point, (double[3]){0});
    }
    mark_geocentric(records);
    return placed;
}

bool rec_place_displacements(rec_context *context, rec_table *records)
{
    double metres = records->description.held_unit.metres;
    hm_geodetic site = {.latitude = records->column[REC_SITE][0] * RADIANS_PER_DEGREE,
                        .longitude = records->column[REC_SITE + 1][0] * RADIANS_PER_DEGREE};
    rec_scale_table(records, (double[]){metres, metres, metres});
    bool placed = true;
    for (size_t row = 0; placed && row < records->count; row++) {
        double offset[3];
        rec_table_position(records, row, offset);
        placed = place_record(context, records, row, &site, offset);
    }
    mark_geocentric(records);
    return placed;
}
