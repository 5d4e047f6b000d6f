/* One epoch against the reference. */
#include <math.h>

#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/monitor/monitor.h"
#include "api/request/options.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/displacement.h"
#include "solver/geodesy/ellipsoid.h"

typedef struct comparison {
    api_monitor *monitor;
    api_call *call;
    api_epoch *epoch;
    rec_place place;
    rec_path points_path;
    api_pairs pairs;
    bool by_id;
} comparison;

static bool read_points(comparison *work, const api_epoch_input *input)
{
    static const char *const members[] = {"time", "points", NULL};
    const json_t *list = input->value;
    rec_table *points = &work->pairs.target;
    *points = (rec_table){.name = "epochs", .path = input->path};
    if (json_is_object(list) && json_object_get(list, "text") == NULL) {
        const json_t *time = api_member(list, "time");
        double own = NAN;
        if (time != NULL && !api_read_date(work->call, REC_KEY(input->path, "time"), time, &own)) {
            return false;
        }
        work->epoch->time = isnan(work->epoch->time) ? own : work->epoch->time; /* `times` wins */
        if (!api_check_members(work->call, input->path, list, members)) {
            return false;
        }
        work->points_path = (rec_path){.parent = input->path, .key = "points"};
        points->path = &work->points_path;
        list = api_member(list, "points");
    }
    return api_read_list(work->call, list, input->file, points, NULL) &&
           (points->count > 0 ||
            api_fail(work->call, API_TOO_FEW_POINTS, work->place, "This epoch has no points."));
}

/* An epoch with no time of its own has the middle of its points' dates. */
static bool settle_time(comparison *work)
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

static void note_strangers(const comparison *work)
{
    const rec_table *points = &work->pairs.target;
    const rec_id_index *index = &work->monitor->index;
    rec_id_sample strangers = {0};
    for (size_t i = 0; work->by_id && i < points->count; i++) {
        const char *id = rec_table_id(points, i);
        bool several = false;
        if (id != NULL && rec_id_find(index, id) == REC_NO_ROW &&
            rec_id_find_alias(index, id, &several) == REC_NO_ROW) {
            rec_id_sample_add(&strangers, id);
        }
    }
    work->epoch->unmatched = strangers.count;
    if (strangers.count > 0) {
        api_warn(work->call, "unmatched_points",
                 "Stations that the reference lacks have no displacement: %s.", strangers.text);
    }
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
    work->by_id = reference->id_offset != NULL && pairs->target.id_offset != NULL;
    note_strangers(work);
    rec_pairing_options how = {.epoch = work->epoch->time, .series = true};
    if (!rec_table_copy(&call->context, reference, NULL, reference->count, &pairs->source) ||
        !rec_pair_records(&call->context, &pairs->source, &pairs->target, &how, &pairs->pairing)) {
        return false;
    }
    return api_settle_weights(call, &pairs->source) &&
           api_settle_uncertainty(call, &pairs->source, "source", dimension) &&
           api_settle_uncertainty(call, &pairs->target, "target", dimension);
}

static void describe_fit(const comparison *work, const helmert_result *result)
{
    api_epoch *epoch = work->epoch;
    helmert_parameters parameters;
    helmert_to_parameters(&result->transform,
                          (helmert_convention)api_choice(work->call, "convention"), &parameters);
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        epoch->value[p] = parameters.value[p];
        epoch->sigma[p] = sqrt(parameters.covariance[p][p]);
    }
    epoch->variance_factor = result->variance_factor;
    epoch->rms = result->rms;
    epoch->stations = result->pairs;
    epoch->stations_used = result->pairs_used;
    for (size_t i = 0; i < result->pairs; i++) {
        epoch->moved += result->outlier[i];
    }
    api_pass_on_warnings(work->call, result);
}

/* The axes are those at the transformed reference, which a wild position does not turn. */
static bool find_axes(const comparison *work, size_t index, double axes[3][3])
{
    double position[3];
    rec_table_position(&work->pairs.source, index, position);
    helmert_apply(&work->call->result->transform, position, NULL, position, NULL);
    hm_enu_axes(position, axes);
    return hm_is_geocentric(position) ||
           api_fail(work->call, API_INVALID, work->place,
                    "These points are not Earth-centred metres, as those of the reference are.");
}

static bool describe_station(const comparison *work, size_t index, double covariance[3][3],
                             api_displacement *out)
{
    const api_monitor *monitor = work->monitor;
    const helmert_result *result = work->call->result;
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (monitor->enu && !find_axes(work, index, axes)) {
        return false;
    }
    *out = (api_displacement){
        .epoch = monitor->epoch_count - 1,
        .station = work->by_id
                       ? rec_id_find(&monitor->index, rec_table_id(&work->pairs.source, index))
                       : index,
        .p_value = result->pair_p_value[index],
        .used = result->weight[index] > 0,
        .moved = result->outlier[index]};
    double residual[3] = {0};
    for (int a = 0; a < result->components; a++) {
        residual[a] = result->residual[a][index];
    }
    hm_times(axes, residual, out->value);
    hm_sandwich(axes, covariance, covariance);
    for (int a = 0; a < 3; a++) {
        out->sigma[a] = sqrt(fmax(covariance[a][a], 0));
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

static bool add_displacements(const comparison *work, const helmert_result *result)
{
    api_monitor *monitor = work->monitor;
    api_call *call = work->call;
    helmert_pairs view = api_view_pairs(&work->pairs);
    double(*covariances)[3][3] =
        rec_allocate(&call->context.arena, view.count, sizeof *covariances);
    if (covariances == NULL || !make_room(monitor, view.count) ||
        !rec_reserve(&call->context.arena, hm_residual_covariances_memory(&view)) ||
        !api_begin_solving(call, 0, 0, &monitor->settings.options)) {
        return false;
    }
    helmert_error error;
    bool added = hm_residual_covariances(&view, result, covariances, &error);
    added = api_end_solving(call, added, &error, &work->pairs);
    for (size_t i = 0; added && i < view.count; i++) {
        added = describe_station(work, i, covariances[i],
                                 &monitor->displacements[monitor->displacement_count + i]);
    }
    monitor->displacement_count += added ? view.count : 0;
    return added;
}

bool api_monitor_fit_epoch(api_monitor *monitor, api_call *call, const api_epoch_input *input)
{
    comparison work = {.monitor = monitor,
                       .call = call,
                       .epoch = &monitor->epochs[monitor->epoch_count - 1],
                       .place = {.path = input->path, .filename = input->filename}};
    if (!read_points(&work, input) || !settle_time(&work) || !pair_with_reference(&work)) {
        return false;
    }
    call->result = api_estimate(call, &work.pairs, &monitor->settings.options);
    if (call->result == NULL || !add_displacements(&work, call->result)) {
        return false;
    }
    describe_fit(&work, call->result);
    return true;
}
