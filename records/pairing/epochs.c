/* Moving positions along their velocities: x + t v, with the covariance of that sum. */
#include <math.h>

#include "records/dates.h"
#include "records/ids.h"
#include "records/pairing/matching.h"
#include "solver/core/algebra.h"

/* Dates nearer than this belong to one session. */
static const double day = REC_SECONDS_PER_DAY;

static bool has_velocity(const rec_table *records, size_t row)
{
    return !isnan(rec_table_get(records, row, REC_VELOCITY));
}

double rec_date_of_pair(const rec_matching *matching, const size_t rows[REC_SIDES])
{
    bool source_moves = has_velocity(matching->side[REC_SOURCE], rows[REC_SOURCE]);
    bool target_moves = has_velocity(matching->side[REC_TARGET], rows[REC_TARGET]);
    bool follows_target = matching->how->series && source_moves && !target_moves;
    if (!follows_target && (!isnan(matching->how->epoch) || !(source_moves || target_moves))) {
        return matching->how->epoch;
    }
    int fixed = source_moves ? REC_TARGET : REC_SOURCE;
    return source_moves && target_moves
               ? matching->common_epoch
               : rec_table_get(matching->side[fixed], rows[fixed], REC_EPOCH);
}

static double value_or_zero(const rec_table *records, size_t row, int column)
{
    double value = rec_table_get(records, row, column);
    return isnan(value) ? 0 : value;
}

static bool has_uncertain_velocity(const rec_table *records, size_t row)
{
    bool uncertain = false;
    for (int a = 0; a < 3; a++) {
        uncertain |= rec_table_get(records, row, REC_VELOCITY_COVARIANCE + hm_packed[a][a]) > 0;
    }
    return uncertain;
}

double rec_covariance_growth(const rec_table *records, size_t row, int a, int b, double years)
{
    double cross = value_or_zero(records, row, REC_CROSS_COVARIANCE + 3 * a + b) +
                   value_or_zero(records, row, REC_CROSS_COVARIANCE + 3 * b + a);
    int entry = REC_VELOCITY_COVARIANCE + hm_packed[a][b];
    return years * (cross + years * value_or_zero(records, row, entry));
}

/* A covariance that is absent is NaN, and stays so until it gets its default. */
static void move_record(rec_table *records, size_t row, double years)
{
    int dimension = records->dimension == 2 ? 2 : 3;
    bool joint_lacks_velocities = records->joint && records->joint_block == records->dimension;
    for (int a = 0; a < dimension; a++) {
        records->column[REC_POSITION + a][row] +=
            years * value_or_zero(records, row, REC_VELOCITY + a);
        for (int b = 0; b < dimension; b++) {
            double growth = rec_covariance_growth(records, row, a, b, years);
            double *own = records->column[REC_COVARIANCE + hm_packed[a][b]];
            if (own != NULL && a <= b) {
                own[row] += growth;
            }
            if (joint_lacks_velocities) {
                size_t first = dimension * row;
                records->joint[(first + a) * dimension * records->count + first + b] += growth;
            }
        }
    }
}

/* Turns the joint covariance of positions and velocities into that of the moved positions. */
static bool reduce_joint(rec_context *context, rec_table *records, const double *years)
{
    size_t d = (size_t)records->dimension;
    size_t order = d * records->count;
    double *reduced = rec_resize(&context->arena, NULL, order * order, sizeof(double));
    if (reduced == NULL) {
        return false;
    }
    for (size_t r = 0; r < order; r++) {
        const double *position = records->joint + (r + r / d * d) * 2 * order;
        const double *velocity = position + d * 2 * order;
        for (size_t c = 0; c <= r; c++) {
            size_t at = c + c / d * d;
            reduced[r * order + c] = reduced[c * order + r] =
                position[at] + years[c / d] * position[at + d] +
                years[r / d] * (velocity[at] + years[c / d] * velocity[at + d]);
        }
    }
    rec_release(records->joint);
    records->joint = reduced;
    records->joint_block = records->dimension;
    return true;
}

static bool move_side(rec_context *context, rec_table *records, const double *dates)
{
    double *years = rec_allocate(&context->arena, records->count, sizeof(double));
    bool moved = years != NULL;
    for (size_t i = 0; moved && i < records->count; i++) {
        if (isnan(dates[i]) || !has_velocity(records, i)) {
            continue;
        }
        years[i] = (dates[i] - rec_table_get(records, i, REC_EPOCH)) / REC_SECONDS_PER_YEAR;
        if (isnan(years[i])) {
            moved = rec_table_fail(context, REC_INVALID, records, i, NULL,
                                   "This point has a velocity but no epoch to move it from. Add "
                                   "the date of its position.");
        } else {
            move_record(records, i, years[i]);
            records->column[REC_EPOCH][i] = dates[i];
            moved = !has_uncertain_velocity(records, i) ||
                    rec_table_set(context, records, i, REC_YEARS_MOVED, years[i]);
        }
    }
    if (moved && records->joint != NULL && records->joint_block > records->dimension) {
        moved = reduce_joint(context, records, years);
    }
    rec_release(years);
    return moved;
}

/* Where stations have dates of their own, the pairing has the middle of their range. */
static void report_epoch(const rec_matching *matching, const double *dates)
{
    double earliest = NAN;
    double latest = NAN;
    for (size_t i = 0; i < matching->side[REC_SOURCE]->count; i++) {
        earliest = fmin(earliest, dates[i]);
        latest = fmax(latest, dates[i]);
    }
    if (isnan(earliest)) {
        rec_warn(matching->context, "epoch_mismatch",
                 "The velocities were not used, for want of a date to move the points to. Give "
                 "both lists an epoch, or set the option 'epoch'.");
        return;
    }
    matching->outcome->epoch = earliest + (latest - earliest) / 2;
}

/* Pairs with two dates are compared later. One with a date missing can be left behind unseen. */
static void warn_of_undated(const rec_matching *matching, const double *dates)
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    rec_id_sample behind = {0};
    bool any_moved = false;
    for (size_t i = 0; i < source->count; i++) {
        double a = rec_table_get(source, i, REC_EPOCH);
        double b = rec_table_get(target, i, REC_EPOCH);
        char digits[REC_NUMBER_SIZE];
        any_moved |= !isnan(dates[i]);
        if ((isnan(a) || isnan(b)) && (isnan(dates[i]) || fabs(fmax(a, b) - dates[i]) >= day)) {
            rec_id_sample_add(&behind, rec_row_id(source, i, digits));
        }
    }
    if (any_moved && behind.count > 0) {
        rec_warn(matching->context, "epoch_mismatch",
                 "For want of a velocity or a date, some points were not moved to the common date "
                 "with the others: %s.",
                 behind.text);
    }
}

static bool move_both(const rec_matching *matching)
{
    rec_context *context = matching->context;
    size_t count = matching->side[REC_SOURCE]->count;
    double *dates = rec_allocate(&context->arena, count, sizeof(double));
    if (dates == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        dates[i] = rec_date_of_pair(matching, (size_t[]){i, i});
    }
    bool moved = move_side(context, matching->side[REC_SOURCE], dates) &&
                 move_side(context, matching->side[REC_TARGET], dates);
    if (moved && !matching->how->series) {
        report_epoch(matching, dates);
        warn_of_undated(matching, dates);
    }
    rec_release(dates);
    return moved;
}

static void warn_of_other_dates(rec_context *context, const rec_table *source,
                                const rec_table *target)
{
    size_t differing = 0;
    double widest = 0;
    for (size_t i = 0; source->column[REC_EPOCH] && target->column[REC_EPOCH] && i < source->count;
         i++) {
        double gap = fabs(source->column[REC_EPOCH][i] - target->column[REC_EPOCH][i]);
        differing += gap >= day;
        widest = fmax(widest, gap);
    }
    if (differing > 0) {
        rec_warn(context, "epoch_mismatch",
                 "In %zu of %zu pairs the dates differ, by up to %.1f days, and there is no "
                 "velocity to close the gap. The points' motion over that time is part of the "
                 "result.",
                 differing, source->count, widest / day);
    }
}

bool rec_move_to_epoch(const rec_matching *matching)
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    if (source->column[REC_VELOCITY] != NULL || target->column[REC_VELOCITY] != NULL) {
        if (!move_both(matching)) {
            return false;
        }
    } else if (!isnan(matching->how->epoch) && !matching->how->series) {
        rec_warn(matching->context, "epoch_mismatch",
                 "No point has a velocity, so none was moved to the 'epoch' asked for.");
    }
    if (!matching->how->series) {
        warn_of_other_dates(matching->context, source, target);
    }
    return true;
}
