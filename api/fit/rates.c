#include "api/fit/rates.h"

#include "records/dates.h"
#include "records/frames/motion.h"
#include "solver/core/algebra.h"

static bool check_side(api_call *call, const rec_table *records)
{
    if (records->dimension != 3 || records->column[REC_VELOCITY] == NULL) {
        return api_fail(
            call, API_INVALID, API_AT_OPTION("rates"),
            "Rates need 3-D positions with velocities on both sides, and '%s' has none.",
            records->name);
    }
    return records->joint == NULL || records->joint_block == HM_MAX_COORDINATES ||
           api_fail(call, API_INVALID, API_AT_OPTION("rates"),
                    "The joint covariance of '%s' leaves out its velocities. Set correlations to "
                    "false.",
                    records->name);
}

static bool is_at(const rec_table *records, size_t row, double epoch)
{
    return fabs(rec_table_get(records, row, REC_EPOCH) - epoch) < REC_SECONDS_PER_DAY;
}

/* A position with no velocity says what the transform was at its own date, and at no other. */
static bool check_pair(api_call *call, const api_pairs *pairs, size_t row, bool moves)
{
    const rec_table *source = &pairs->source;
    const rec_table *target = &pairs->target;
    double epoch = pairs->pairing.epoch;
    bool used = rec_table_get(source, row, REC_WEIGHT) != 0;
    if (used && !(is_at(source, row, epoch) && is_at(target, row, epoch))) {
        return rec_table_fail(&call->context, API_INVALID, source, row, NULL,
                              "This pair cannot be brought to the reference epoch, for want of a "
                              "velocity or a date. Give it those, exclude it, or set epoch.");
    }
    bool stated = source->column[REC_COVARIANCE] || target->column[REC_COVARIANCE];
    bool uncertain = rec_table_get(source, row, REC_VELOCITY_COVARIANCE) > 0 ||
                     rec_table_get(target, row, REC_VELOCITY_COVARIANCE) > 0;
    return !moves || stated == uncertain ||
           rec_table_fail(&call->context, API_INVALID_COVARIANCE, source, row, NULL,
                          "To be weighed against each other, positions and velocities both need "
                          "sigmas on at least one side. This pair's %s have none.",
                          stated ? "velocities" : "positions");
}

static const double *with_zeros(rec_table *records, int column)
{
    double *values = records->column[column];
    for (size_t row = 0; values != NULL && row < records->count; row++) {
        values[row] = isnan(values[row]) ? 0 : values[row];
    }
    return values;
}

static void view_velocities(rec_table *records, hm_velocities *view)
{
    for (int a = 0; a < 3; a++) {
        view->velocity[a] = with_zeros(records, REC_VELOCITY + a);
        for (int b = 0; b < 3; b++) {
            view->covariance[hm_packed[a][b]] =
                with_zeros(records, REC_VELOCITY_COVARIANCE + hm_packed[a][b]);
            view->cross_covariance[a][b] = with_zeros(records, REC_CROSS_COVARIANCE + 3 * a + b);
        }
    }
    view->joint_covariance = records->joint;
}

bool api_add_velocities(api_call *call, api_pairs *pairs, hm_control *control)
{
    size_t count = pairs->source.count;
    unsigned char *given = rec_allocate(&call->context.arena, count, sizeof *given);
    if (given == NULL || !check_side(call, &pairs->source) || !check_side(call, &pairs->target)) {
        return false;
    }
    bool whole = control->given == NULL;
    for (size_t row = 0; row < count; row++) {
        bool moves = rec_has_velocity(&pairs->source, row) && rec_has_velocity(&pairs->target, row);
        if (!check_pair(call, pairs, row, moves)) {
            return false;
        }
        given[row] = (control->given ? control->given[row] & HM_POSITION : HM_POSITION) |
                     (moves ? HM_MOTION : 0);
        whole &= moves;
    }
    if (pairs->source.column[REC_COVARIANCE] == NULL &&
        pairs->target.column[REC_COVARIANCE] == NULL) {
        api_warn(
            call, "unweighted_rates",
            "With no sigmas, a velocity is taken to be as good in a year as a position is. The "
            "parameters hardly depend on that, but their sigmas and the tests do.");
    }
    control->has_rates = true;
    control->given = whole ? NULL : given;
    view_velocities(&pairs->source, &control->velocities[HM_SOURCE]);
    view_velocities(&pairs->target, &control->velocities[HM_TARGET]);
    return true;
}

hm_kinematic *api_fitted_rates(api_call *call, const api_pairs *pairs, const hm_adjusted *adjusted)
{
    hm_kinematic *fitted = rec_allocate(&call->context.arena, 1, sizeof *fitted);
    if (fitted != NULL) {
        hm_adjusted_parameters(adjusted, fitted->value, fitted->covariance);
        fitted->epoch = rec_decimal_year(pairs->pairing.epoch);
        fitted->convention = adjusted->model.convention;
    }
    return fitted;
}
