/* Moving positions along their velocities: x + t v, with the covariance of that sum. */
#include <math.h>

#include "api/records/ids.h"
#include "api/records/matching.h"
#include "api/records/time.h"
#include "solver/core/algebra.h"

/* Dates nearer than this belong to one session. */
static const double day = API_SECONDS_PER_DAY;

static bool has_velocity(const api_records *records, size_t row)
{
    return !isnan(api_records_get(records, row, API_VELOCITY));
}

double api_date_of_pair(const api_matching *matching, const size_t rows[API_SIDES])
{
    bool source_moves = has_velocity(matching->side[API_SOURCE], rows[API_SOURCE]);
    bool target_moves = has_velocity(matching->side[API_TARGET], rows[API_TARGET]);
    bool follows_target = matching->how->series && source_moves && !target_moves;
    if (!follows_target && (!isnan(matching->how->epoch) || !(source_moves || target_moves))) {
        return matching->how->epoch;
    }
    int fixed = source_moves ? API_TARGET : API_SOURCE;
    return source_moves && target_moves
               ? matching->common_epoch
               : api_records_get(matching->side[fixed], rows[fixed], API_EPOCH);
}

static double value_or_zero(const api_records *records, size_t row, int column)
{
    double value = api_records_get(records, row, column);
    return isnan(value) ? 0 : value;
}

static bool has_uncertain_velocity(const api_records *records, size_t row)
{
    bool uncertain = false;
    for (int a = 0; a < 3; a++) {
        uncertain |= api_records_get(records, row, API_VELOCITY_COVARIANCE + hm_packed[a][a]) > 0;
    }
    return uncertain;
}

double api_covariance_growth(const api_records *records, size_t row, int a, int b, double years)
{
    double cross = value_or_zero(records, row, API_CROSS_COVARIANCE + 3 * a + b) +
                   value_or_zero(records, row, API_CROSS_COVARIANCE + 3 * b + a);
    int entry = API_VELOCITY_COVARIANCE + hm_packed[a][b];
    return years * (cross + years * value_or_zero(records, row, entry));
}

/* A covariance that is absent is NaN, and stays so until it gets its default. */
static void move_record(api_records *records, size_t row, double years)
{
    int dimension = records->dimension == 2 ? 2 : 3;
    bool joint_lacks_velocities = records->joint && records->joint_block == records->dimension;
    for (int a = 0; a < dimension; a++) {
        records->column[API_POSITION + a][row] +=
            years * value_or_zero(records, row, API_VELOCITY + a);
        for (int b = 0; b < dimension; b++) {
            double growth = api_covariance_growth(records, row, a, b, years);
            double *own = records->column[API_COVARIANCE + hm_packed[a][b]];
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
static bool reduce_joint(api_call *call, api_records *records, const double *years)
{
    size_t d = (size_t)records->dimension;
    size_t order = d * records->count;
    double *reduced = api_resize(&call->arena, NULL, order * order, sizeof(double));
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
    api_release(records->joint);
    records->joint = reduced;
    records->joint_block = records->dimension;
    return true;
}

static bool move_side(api_call *call, api_records *records, const double *dates)
{
    double *years = api_allocate(&call->arena, records->count, sizeof(double));
    bool moved = years != NULL;
    for (size_t i = 0; moved && i < records->count; i++) {
        if (isnan(dates[i]) || !has_velocity(records, i)) {
            continue;
        }
        years[i] = (dates[i] - api_records_get(records, i, API_EPOCH)) / API_SECONDS_PER_YEAR;
        if (isnan(years[i])) {
            moved = api_records_fail(call, API_INVALID, records, i, NULL,
                                     "This point has a velocity but no epoch to move it from. Add "
                                     "the date of its position.");
        } else {
            move_record(records, i, years[i]);
            records->column[API_EPOCH][i] = dates[i];
            moved = !has_uncertain_velocity(records, i) ||
                    api_records_set(call, records, i, API_YEARS_MOVED, years[i]);
        }
    }
    if (moved && records->joint != NULL && records->joint_block > records->dimension) {
        moved = reduce_joint(call, records, years);
    }
    api_release(years);
    return moved;
}

/* Where stations have dates of their own, the reply gives the middle of their range. */
static void report_epoch(const api_matching *matching, const double *dates)
{
    double earliest = NAN;
    double latest = NAN;
    for (size_t i = 0; i < matching->side[API_SOURCE]->count; i++) {
        earliest = fmin(earliest, dates[i]);
        latest = fmax(latest, dates[i]);
    }
    if (isnan(earliest)) {
        api_warn(matching->call, "epoch_mismatch",
                 "The velocities were not used, for want of a date to move the points to. Give "
                 "both lists an epoch, or set the option 'epoch'.");
        return;
    }
    char text[API_TIME_SIZE];
    api_time_write(earliest + (latest - earliest) / 2, text);
    json_object_set_new(matching->call->reply, "epoch", json_string(text));
}

/* Pairs with two dates are compared later. One with a date missing can be left behind unseen. */
static void warn_of_undated(const api_matching *matching, const double *dates)
{
    const api_records *source = matching->side[API_SOURCE];
    const api_records *target = matching->side[API_TARGET];
    api_id_sample behind = {0};
    bool any_moved = false;
    for (size_t i = 0; i < source->count; i++) {
        double a = api_records_get(source, i, API_EPOCH);
        double b = api_records_get(target, i, API_EPOCH);
        char digits[API_NUMBER_SIZE];
        any_moved |= !isnan(dates[i]);
        if ((isnan(a) || isnan(b)) && (isnan(dates[i]) || fabs(fmax(a, b) - dates[i]) >= day)) {
            api_id_sample_add(&behind, api_row_id(source, i, digits));
        }
    }
    if (any_moved && behind.count > 0) {
        api_warn(matching->call, "epoch_mismatch",
                 "For want of a velocity or a date, some points were not moved to the common date "
                 "with the others: %s.",
                 behind.text);
    }
}

static bool move_both(const api_matching *matching)
{
    api_call *call = matching->call;
    size_t count = matching->side[API_SOURCE]->count;
    double *dates = api_allocate(&call->arena, count, sizeof(double));
    if (dates == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        dates[i] = api_date_of_pair(matching, (size_t[]){i, i});
    }
    bool moved = move_side(call, matching->side[API_SOURCE], dates) &&
                 move_side(call, matching->side[API_TARGET], dates);
    if (moved && !matching->how->series) {
        report_epoch(matching, dates);
        warn_of_undated(matching, dates);
    }
    api_release(dates);
    return moved;
}

static void warn_of_other_dates(api_call *call, const api_records *source,
                                const api_records *target)
{
    size_t differing = 0;
    double widest = 0;
    for (size_t i = 0; source->column[API_EPOCH] && target->column[API_EPOCH] && i < source->count;
         i++) {
        double gap = fabs(source->column[API_EPOCH][i] - target->column[API_EPOCH][i]);
        differing += gap >= day;
        widest = fmax(widest, gap);
    }
    if (differing > 0) {
        api_warn(call, "epoch_mismatch",
                 "In %zu of %zu pairs the dates differ, by up to %.1f days, and there is no "
                 "velocity to close the gap. The points' motion over that time is part of the "
                 "result.",
                 differing, source->count, widest / day);
    }
}

bool api_move_to_epoch(const api_matching *matching)
{
    const api_records *source = matching->side[API_SOURCE];
    const api_records *target = matching->side[API_TARGET];
    if (source->column[API_VELOCITY] != NULL || target->column[API_VELOCITY] != NULL) {
        if (!move_both(matching)) {
            return false;
        }
    } else if (!isnan(matching->how->epoch) && !matching->how->series) {
        api_warn(matching->call, "epoch_mismatch",
                 "No point has a velocity, so none was moved to the 'epoch' asked for.");
    }
    if (!matching->how->series) {
        warn_of_other_dates(matching->call, source, target);
    }
    return true;
}
