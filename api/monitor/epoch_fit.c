/* One epoch against the reference. */
#include <math.h>

#include "api/fit/model.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/fit/units.h"
#include "api/monitor/monitor.h"
#include "api/request/options.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"
#include "solver/geodesy/rival_datum.h"

/* In metres: more than stations move, and little enough to keep a double good to a nanometre. */
static const double ORIGIN_SPACING = 1000;

typedef struct comparison {
    api_monitor *monitor;
    api_call *call; /* the inner one, whose result is NULL if the model is none */
    api_epoch *epoch;
    rec_place place;
    api_pairs pairs;
    api_fit_settings settings;
    helmert_transform transform;
    hm_displacement *displacements;
} comparison;

/* An epoch with no time of its own has the middle of its points' dates. */
static bool complete_dates(comparison *work)
{
    rec_table *points = &work->pairs.target;
    if (!rec_table_need(&work->call->context, points, REC_EPOCH)) {
        return false;
    }
    double *dates = points->column[REC_EPOCH];
    double earliest = NAN;
    double latest = NAN;
    for (size_t i = 0; i < points->count; i++) {
        earliest = fmin(earliest, dates[i]);
        latest = fmax(latest, dates[i]);
    }
    api_epoch *epoch = work->epoch;
    epoch->time = isnan(epoch->time) ? earliest + (latest - earliest) / 2 : epoch->time;
    if (work->monitor->reference.column[REC_VELOCITY] != NULL &&
        points->column[REC_VELOCITY] == NULL &&
        (earliest - epoch->time >= REC_SECONDS_PER_DAY ||
         epoch->time - latest >= REC_SECONDS_PER_DAY)) {
        api_warn(work->call, "epoch_mismatch",
                 "The points have dates of their own, a day or more from the epoch's time. The "
                 "reference was moved to theirs.");
    }
    for (size_t i = 0; i < points->count; i++) {
        dates[i] = isnan(dates[i]) ? epoch->time : dates[i];
    }
    return !isnan(epoch->time) ||
           api_fail(work->call, API_INVALID, work->place,
                    "This epoch has no date. Give it a 'time' or an epoch column, or list the "
                    "dates of all epochs in 'times'.");
}

static bool pair_with_reference(comparison *work)
{
    api_call *call = work->call;
    const rec_table *reference = &work->monitor->reference;
    api_pairs *pairs = &work->pairs;
    int dimension = reference->dimension;
    if (pairs->target.dimension != dimension) {
        return api_fail(call, API_INVALID, work->place,
                        "These points have %d coordinates, but the reference has %d.",
                        pairs->target.dimension, dimension);
    }
    if (pairs->target.description.system == REC_DISPLACEMENTS && work->monitor->enu) {
        return api_fail(call, API_INVALID, work->place,
                        "These are displacements, each from an origin of its own, but the "
                        "reference has positions. Leave the reference out, and one of their own "
                        "dates serves as one.");
    }
    rec_pairing_options how = {.epoch = work->epoch->time, .series = true};
    if (!api_monitor_select_reference(work->monitor, call, &pairs->target, &pairs->source,
                                      &work->epoch->unmatched) ||
        !rec_pair_records(&call->context, &pairs->source, &pairs->target, &how, &pairs->pairing)) {
        return false;
    }
    return api_settle_weights(call, &pairs->source) && api_settle_points(call, pairs);
}

static bool solve(comparison *work, helmert_result **rival)
{
    api_call *call = work->call;
    helmert_pairs view = api_view_pairs(&work->pairs);
    helmert_options *options = &work->settings.options;
    size_t workspace = api_joint_workspace(&work->pairs);
    api_match_units(&work->pairs, &work->settings);
    unsigned free = work->monitor->plain ? 0 : hm_free_parameters(options->model, view.dimension);
    if (!api_monitor_check_datum(call, &work->pairs, free) ||
        !rec_reserve(&call->context.arena, workspace) ||
        !api_begin_solving(call, view.count, view.dimension, options)) {
        return false;
    }
    helmert_error error;
    bool solved = false;
    if (work->monitor->plain) {
        helmert_identity(view.dimension, &work->transform);
        solved = hm_plain_displacements(&view, options, work->displacements,
                                        &work->epoch->variance_factor, &error);
    } else {
        call->result = hm_fit_displacements(&view, options, work->displacements, &error);
        solved = call->result && hm_find_rival_datum(&view, options, call->result, rival, &error);
    }
    rec_unreserve(&call->context.arena, workspace);
    return api_end_solving(call, solved, &error, &work->pairs);
}

static void warn_of_rival(const comparison *work, const helmert_result *rival)
{
    const helmert_result *result = work->call->result;
    const char *unit = api_monitor_unit(work->monitor);
    rec_id_sample reported = {0};
    rec_id_sample others = {0};
    double farthest = 0;
    for (size_t i = 0; i < result->pairs; i++) {
        char digits[REC_NUMBER_SIZE];
        double residual[3] = {0};
        for (int axis = 0; axis < rival->components; axis++) {
            residual[axis] = rival->residual[axis][i];
        }
        if (result->outlier[i] != rival->outlier[i]) {
            rec_id_sample_add(result->outlier[i] ? &reported : &others,
                              rec_row_id(&work->pairs.source, i, digits));
            farthest = fmax(farthest, rival->outlier[i] ? hm_norm(residual) : 0);
        }
    }
    if (reported.count > 0) {
        api_warn(work->call, "ambiguous_datum",
                 "Two readings explain the data equally well. The reply says that %s moved. Under "
                 "another tilt or shift of the datum they stood still, and %s moved, by up to "
                 "%.3g%s%s. Name the stations that you trust in 'stable', or set model to none if "
                 "the frame itself is stable.",
                 reported.text, others.text, farthest, unit ? " " : "", unit ? unit : "");
    }
}

/* A fit judges agreement against the spread of the points, which displacements lack. So each
 * station gets an origin far from the others, which neither a translation nor a difference can see.
 */
static void separate_origins(api_pairs *pairs)
{
    double *source = pairs->source.column[REC_POSITION];
    double *target = pairs->target.column[REC_POSITION];
    double spacing = round(ORIGIN_SPACING / pairs->source.description.held_unit.metres);
    double ratio = rec_unit_ratio(&pairs->source.description, &pairs->target.description);
    for (size_t i = 0; i < pairs->source.count; i++) {
        source[i] += (double)i * spacing;
        target[i] += (double)i * spacing * ratio;
    }
}

static bool fit(comparison *work)
{
    work->settings = work->monitor->settings;
    if (work->settings.options.initial != NULL) {
        work->settings.options.initial = &work->settings.initial;
    }
    if (work->monitor->reference.description.system == REC_DISPLACEMENTS &&
        work->settings.options.model == HELMERT_MODEL_TRANSLATION) {
        separate_origins(&work->pairs);
    }
    helmert_result *rival = NULL;
    work->displacements =
        rec_allocate(&work->call->context.arena, work->pairs.source.count, sizeof(hm_displacement));
    if (work->displacements == NULL) {
        return false;
    }
    bool solved = api_asks_for_adjustment(work->call)
                      ? api_monitor_adjust(work->call, &work->pairs, &work->settings.options,
                                           work->displacements)
                      : solve(work, &rival);
    const helmert_result *result = work->call->result;
    if (solved && result != NULL) {
        work->transform = result->transform;
        work->epoch->variance_factor = result->variance_factor;
        api_tally_fit(&work->call->summary->fits, result->iterations, result->converged);
        api_pass_on_warnings(work->call, result);
    }
    if (rival != NULL) {
        warn_of_rival(work, rival);
        helmert_result_free(rival);
    }
    return solved;
}

static void describe_epoch(comparison *work)
{
    api_epoch *epoch = work->epoch;
    helmert_parameters parameters;
    api_restore_units(&work->pairs, &work->transform);
    helmert_to_parameters(&work->transform,
                          (helmert_convention)api_choice(work->call, "convention"), &parameters);
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        epoch->value[p] = parameters.value[p];
        epoch->sigma[p] = sqrt(parameters.covariance[p][p]);
    }
    double squares = 0;
    epoch->stations = work->pairs.source.count;
    for (size_t i = 0; i < epoch->stations; i++) {
        const hm_displacement *station = &work->displacements[i];
        epoch->stations_used += station->used;
        epoch->moved += station->moved;
        squares += hm_dot(station->value, station->value);
    }
    epoch->rms =
        work->monitor->plain ? sqrt(squares / (double)epoch->stations) : work->call->result->rms;
}

/* The axes are those at the transformed reference, which a wild position does not turn. */
static bool find_axes(const comparison *work, size_t index, double axes[3][3])
{
    double position[3];
    rec_table_position(&work->pairs.source, index, position);
    helmert_apply(&work->transform, position, NULL, position, NULL);
    hm_enu_axes(position, axes);
    bool placed = !work->monitor->plain || rec_is_geocentric(&work->pairs.target.description);
    return (placed && hm_is_geocentric(position)) ||
           api_fail(work->call, API_INVALID, work->place,
                    "These points are not Earth-centred metres, as those of the reference are.");
}

static bool describe_station(const comparison *work, size_t index, api_displacement *out)
{
    const api_monitor *monitor = work->monitor;
    hm_displacement *found = &work->displacements[index];
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (monitor->enu && !find_axes(work, index, axes)) {
        return false;
    }
    bool by_id = monitor->indexed && work->pairs.target.id_offset != NULL;
    const char *id = rec_table_id(&work->pairs.source, index);
    *out = (api_displacement){.epoch = monitor->epoch_count - 1,
                              .station = by_id ? rec_id_find(&monitor->index, id) : index,
                              .p_value = found->p_value,
                              .used = found->used,
                              .moved = found->moved};
    hm_times(axes, found->value, out->value);
    hm_sandwich(axes, found->covariance, found->covariance);
    for (int axis = 0; axis < 3; axis++) {
        double variance = found->covariance[axis][axis];
        out->sigma[axis] = variance < 0 ? 0 : sqrt(variance);
    }
    return true;
}

/* The limit is the whole request's, and so is the failure. */
static bool make_room(api_monitor *monitor, size_t more)
{
    api_call *call = monitor->call;
    size_t needed = monitor->displacement_count + more;
    if (needed > call->request->limits.records) {
        return api_fail(call, API_TOO_LARGE, API_AT_OPTION("epochs"),
                        "The epochs have more than %zu records together. Send fewer, or raise "
                        "--max-records.",
                        call->request->limits.records);
    }
    if (needed > monitor->displacement_capacity) {
        monitor->displacement_capacity = needed + needed / 2;
        monitor->displacements =
            rec_resize(&call->context.arena, monitor->displacements, monitor->displacement_capacity,
                       sizeof(api_displacement));
    }
    return monitor->displacements != NULL;
}

static bool add_displacements(const comparison *work)
{
    api_monitor *monitor = work->monitor;
    size_t count = work->pairs.source.count;
    bool added = make_room(monitor, count);
    for (size_t i = 0; added && i < count; i++) {
        added = describe_station(work, i, &monitor->displacements[monitor->displacement_count + i]);
    }
    monitor->displacement_count += added ? count : 0;
    return added;
}

bool api_monitor_fit_epoch(api_monitor *monitor, api_call *inner, const rec_table *points,
                           rec_place place)
{
    comparison work = {.monitor = monitor,
                       .call = inner,
                       .epoch = &monitor->epochs[monitor->epoch_count - 1],
                       .place = place,
                       .pairs.target = *points};
    work.pairs.target.description.kind = REC_LIST;
    if (!complete_dates(&work) || !pair_with_reference(&work) || !fit(&work) ||
        !add_displacements(&work)) {
        return false;
    }
    describe_epoch(&work);
    return true;
}
