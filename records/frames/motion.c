#include "records/frames/motion.h"

#include <math.h>

#include "records/dates.h"
#include "records/frames/psd.h"
#include "records/geodetic.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/propagation.h"

bool rec_has_velocity(const rec_table *records, size_t row)
{
    return !isnan(rec_table_get(records, row, REC_VELOCITY));
}

static double value_or_zero(const rec_table *records, size_t row, int column)
{
    double value = rec_table_get(records, row, column);
    return isnan(value) ? 0 : value;
}

static int axes_of(const rec_table *records)
{
    return records->dimension == 2 ? 2 : 3;
}

static hm_velocity_covariance velocity_covariance_of(const rec_table *records, size_t row)
{
    hm_velocity_covariance result;
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            result.own[a][b] =
                value_or_zero(records, row, REC_VELOCITY_COVARIANCE + hm_packed[a][b]);
            result.cross[a][b] = value_or_zero(records, row, REC_CROSS_COVARIANCE + 3 * a + b);
        }
    }
    return result;
}

double rec_covariance_growth(const rec_table *records, size_t row, int a, int b)
{
    return hm_square(value_or_zero(records, row, REC_YEARS_MOVED)) *
           value_or_zero(records, row, REC_VELOCITY_COVARIANCE + hm_packed[a][b]);
}

/* A covariance that is absent is NaN, and stays so until it gets its default. */
static void add_to_own(rec_table *records, size_t row, const double covariance[3][3])
{
    for (int a = 0; a < 3; a++) {
        for (int b = a; b < 3; b++) {
            double *own = records->column[REC_COVARIANCE + hm_packed[a][b]];
            if (own != NULL) {
                own[row] += covariance[a][b];
            }
        }
    }
}

static void add_to_joint(rec_table *records, size_t row, const double covariance[3][3])
{
    size_t block = (size_t)records->joint_block;
    size_t size = block * records->count;
    for (int a = 0; records->joint != NULL && a < axes_of(records); a++) {
        for (int b = 0; b < axes_of(records); b++) {
            records->joint[(block * row + a) * size + block * row + b] += covariance[a][b];
        }
    }
}

void rec_displace(rec_table *records, size_t row, double sign, const double displacement[3],
                  const double covariance[3][3])
{
    for (int a = 0; a < axes_of(records); a++) {
        records->column[REC_POSITION + a][row] += sign * displacement[a];
    }
    add_to_own(records, row, covariance);
    add_to_joint(records, row, covariance);
}

static bool has_joint_velocities(const rec_table *records)
{
    return records->joint != NULL && records->joint_block > records->dimension;
}

static bool move_record(rec_context *context, rec_table *records, size_t row, double years,
                        bool keep_velocities)
{
    hm_velocity_covariance uncertainty = velocity_covariance_of(records, row);
    double growth[3][3];
    hm_covariance_growth(&uncertainty, years, growth);
    for (int a = 0; a < axes_of(records); a++) {
        records->column[REC_POSITION + a][row] +=
            years * value_or_zero(records, row, REC_VELOCITY + a);
    }
    add_to_own(records, row, growth);
    if (!has_joint_velocities(records)) {
        add_to_joint(records, row, growth);
    }
    if (hm_trace(uncertainty.own) <= 0) {
        return true;
    }
    bool moved = rec_table_set(context, records, row, REC_YEARS_MOVED, years);
    for (int a = 0; keep_velocities && a < axes_of(records); a++) {
        for (int b = 0; moved && b < axes_of(records); b++) {
            moved = rec_table_set(context, records, row, REC_CROSS_COVARIANCE + 3 * a + b,
                                  uncertainty.cross[a][b] + years * uncertainty.own[a][b]);
        }
    }
    return moved;
}

static bool move_joint(rec_context *context, rec_table *records, const double *years,
                       bool keep_velocities)
{
    size_t dimension = (size_t)records->dimension;
    size_t size = dimension * records->count;
    if (keep_velocities) {
        hm_propagate_states(records->count, dimension, records->joint, years);
        return true;
    }
    double *positions = rec_resize(&context->arena, NULL, size * size, sizeof(double));
    if (positions == NULL) {
        return false;
    }
    hm_propagate_joint(records->count, dimension, records->joint, years, positions);
    rec_release(records->joint);
    records->joint = positions;
    records->joint_block = records->dimension;
    return true;
}

/* Positions that have the motion up to their own date lose it, and then move as a frame's do. */
static bool remove_post_seismic(rec_context *context, rec_table *records, const double *dates)
{
    static const double exact[3][3];
    for (size_t row = 0; row < records->count; row++) {
        double own = rec_table_get(records, row, REC_EPOCH);
        double displacement[3];
        double covariance[3][3];
        if (!isnan(dates[row]) && !isnan(own) && rec_has_velocity(records, row) &&
            rec_psd_displacement(records->psd, records, row, own, displacement, covariance)) {
            rec_displace(records, row, -1, displacement, exact);
        }
        if (!rec_continue(context, "removing post-seismic models", row, records->count)) {
            return false;
        }
    }
    return true;
}

static bool add_post_seismic(rec_context *context, rec_table *records, const double *dates)
{
    for (size_t row = 0; row < records->count; row++) {
        double displacement[3];
        double covariance[3][3];
        if (isnan(dates[row]) || !rec_has_velocity(records, row) ||
            !rec_psd_displacement(records->psd, records, row, dates[row], displacement,
                                  covariance)) {
            continue;
        }
        rec_displace(records, row, 1, displacement, covariance);
        if (!rec_continue(context, "adding post-seismic models", row, records->count)) {
            return false;
        }
    }
    records->psd = NULL;
    records->psd_state = REC_PSD_INCLUDED;
    return true;
}

bool rec_move_records(rec_context *context, rec_table *records, const double *dates,
                      bool keep_velocities)
{
    double *years = rec_allocate(&context->arena, records->count, sizeof(double));
    bool moved = years != NULL && (records->psd == NULL || records->psd_state != REC_PSD_INCLUDED ||
                                   remove_post_seismic(context, records, dates));
    for (size_t row = 0; moved && row < records->count; row++) {
        if (isnan(dates[row]) || !rec_has_velocity(records, row)) {
            continue;
        }
        years[row] = (dates[row] - rec_table_get(records, row, REC_EPOCH)) / REC_SECONDS_PER_YEAR;
        if (isnan(years[row])) {
            moved = rec_table_fail(context, REC_INVALID, records, row, NULL,
                                   "This point has a velocity but no epoch to move it from. Add "
                                   "the date of its position.");
        } else {
            records->column[REC_EPOCH][row] = dates[row];
            moved = move_record(context, records, row, years[row], keep_velocities);
        }
    }
    moved = moved && (!has_joint_velocities(records) ||
                      move_joint(context, records, years, keep_velocities));
    rec_release(years);
    return moved && (records->psd == NULL || add_post_seismic(context, records, dates));
}

bool rec_move_table(rec_context *context, rec_table *records, double date)
{
    if (records->count == 0) {
        return true;
    }
    double *dates = rec_allocate(&context->arena, records->count, sizeof *dates);
    if (dates == NULL || !rec_table_need(context, records, REC_EPOCH)) {
        return false;
    }
    rec_id_sample behind = {0};
    for (size_t row = 0; row < records->count; row++) {
        double *own = &records->column[REC_EPOCH][row];
        char digits[REC_NUMBER_SIZE];
        dates[row] = date;
        *own = isnan(*own) ? date : *own;
        if (!rec_has_velocity(records, row) && fabs(*own - date) >= REC_SECONDS_PER_DAY) {
            rec_id_sample_add(&behind, rec_row_id(records, row, digits));
        }
    }
    if (behind.count > 0) {
        rec_table_warn(context, records, "epoch_mismatch",
                       "For want of a velocity, some points were not moved to the 'epoch', and "
                       "keep their own dates: %s.",
                       behind.text);
    }
    bool moved = rec_move_records(context, records, dates, true);
    rec_release(dates);
    return moved;
}

bool rec_require_enu(rec_context *context, const rec_table *records, const char *what)
{
    const rec_description *description = &records->description;
    return records->count == 0 || description->system != REC_CARTESIAN ||
           rec_fail(context, REC_INVALID, REC_AT_KEY(records->name),
                    "%s are east, north and up, but these coordinates are neither Earth-centred "
                    "nor named by the compass. Name them so, or set '%s_crs'.",
                    what, records->name);
}

void rec_enu_to_held(const rec_table *records, size_t row, double turn[3][3])
{
    if (rec_is_geocentric(&records->description)) {
        rec_record_enu_to_xyz(records, row, turn);
        return;
    }
    memset(turn, 0, sizeof(double[3][3]));
    turn[0][0] = turn[1][1] = turn[2][2] = 1 / records->description.held_unit.metres;
}

double rec_decimal_year(double date)
{
    const double unix_origin = 1970;
    double estimate = unix_origin + date / REC_SECONDS_PER_YEAR;
    for (int offset = -1; offset <= 1; offset++) {
        double year = floor(estimate) + offset;
        double start = 0;
        double end = 0;
        if (rec_time_from_year(year, &start) && rec_time_from_year(year + 1, &end) &&
            date >= start && date < end) {
            return year + (date - start) / (end - start);
        }
    }
    return estimate;
}
