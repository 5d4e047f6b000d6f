/* Bringing pairs to a common date. */
#include <math.h>

#include "records/dates.h"
#include "records/frames/discontinuities.h"
#include "records/frames/motion.h"
#include "records/frames/psd.h"
#include "records/ids.h"
#include "records/pairing/matching.h"
#include "solver/core/algebra.h"

/* Dates nearer than this belong to one session. */
static const double day = REC_SECONDS_PER_DAY;

double rec_date_of_pair(const rec_matching *matching, const size_t rows[REC_SIDES])
{
    bool source_moves = rec_has_velocity(matching->side[REC_SOURCE], rows[REC_SOURCE]);
    bool target_moves = rec_has_velocity(matching->side[REC_TARGET], rows[REC_TARGET]);
    bool follows_target = matching->how->series && source_moves && !target_moves;
    if (!follows_target && (!isnan(matching->how->epoch) || !(source_moves || target_moves))) {
        return matching->how->epoch;
    }
    int fixed = source_moves ? REC_TARGET : REC_SOURCE;
    return source_moves && target_moves
               ? matching->common_epoch
               : rec_table_get(matching->side[fixed], rows[fixed], REC_EPOCH);
}

/* `date` itself, unless the record is known to have been observed at another time. Then it is the
 * nearest date that is well inside the data, since frames may date one jump weeks apart. */
static double date_observed(const rec_table *records, size_t row, double date)
{
    rec_interval span = rec_interval_of(records, row);
    double length = span.until - span.from;
    double own = rec_table_get(records, row, REC_EPOCH);
    if ((span.bounded || !isfinite(length)) && records->psd_state == REC_PSD_INCLUDED &&
        !isnan(own)) {
        return own;
    }
    if (span.bounded || rec_time_outside(span, date) == 0) {
        return date;
    }
    double margin = fmin(90 * day, length / 2);
    return date < span.from ? span.from + margin : span.until - margin;
}

double rec_date_wanted(const rec_matching *matching, const size_t rows[REC_SIDES], int side)
{
    double date = rec_date_of_pair(matching, rows);
    const rec_table *partner = matching->side[1 - side];
    size_t row = rows[1 - side];
    if (isnan(date)) {
        return rec_table_get(partner, row, REC_EPOCH);
    }
    return !matching->repeats[1 - side] && rec_has_velocity(partner, row)
               ? date_observed(partner, row, date)
               : date;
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

static bool psd_changes(const rec_table *records, size_t row, double from, double to)
{
    double before[3];
    double after[3];
    double covariance[3][3];
    if (!rec_psd_displacement(records->psd, records, row, from, before, covariance) ||
        !rec_psd_displacement(records->psd, records, row, to, after, covariance)) {
        return false;
    }
    double change[3] = {after[0] - before[0], after[1] - before[1], after[2] - before[2]};
    return hm_norm(change) * records->description.held_unit.metres > REC_NEGLIGIBLE_PSD;
}

/* The other side's models would stand at the new date, and this side's motion at its own. */
static void warn_of_lacking_psd(const rec_matching *matching, const double *dates, int side)
{
    const rec_table *records = matching->side[side];
    const rec_table *other = matching->side[1 - side];
    if (records->psd_state != REC_PSD_INCLUDED || records->psd != NULL || other->psd == NULL) {
        return;
    }
    rec_id_sample lacking = {0};
    for (size_t i = 0; i < records->count; i++) {
        double own = rec_table_get(records, i, REC_EPOCH);
        char digits[REC_NUMBER_SIZE];
        if (rec_has_velocity(records, i) && fabs(dates[i] - own) >= day &&
            psd_changes(other, i, own, dates[i])) {
            rec_id_sample_add(&lacking, rec_row_id(records, i, digits));
        }
    }
    if (lacking.count > 0) {
        rec_table_warn(matching->context, records, "epoch_mismatch",
                       "Some stations were moved by their velocities alone, though the other list "
                       "has post-seismic models for them: %s. Give the models as '%s_psd' too.",
                       lacking.text, records->name);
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
    warn_of_lacking_psd(matching, dates, REC_SOURCE);
    warn_of_lacking_psd(matching, dates, REC_TARGET);
    bool keep = matching->how->keep_velocities;
    bool moved = rec_move_records(context, matching->side[REC_SOURCE], dates, keep) &&
                 rec_move_records(context, matching->side[REC_TARGET], dates, keep);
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

static bool stays_without_psd(const rec_table *records)
{
    return records->psd_state == REC_PSD_REMOVED && records->psd == NULL;
}

bool rec_move_to_epoch(const rec_matching *matching)
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    if ((source->psd != NULL && stays_without_psd(target)) ||
        (target->psd != NULL && stays_without_psd(source))) {
        return rec_fail(matching->context, REC_INVALID,
                        REC_AT_KEY(stays_without_psd(source) ? source->name : target->name),
                        "Post-seismic motion would count twice: it was taken out of this list, and "
                        "is added to the other. Give the models to the list with velocities only.");
    }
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
