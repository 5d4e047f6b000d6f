/* From the options to the solver. */
#include <math.h>

#include "api/request/json.h"
#include "api/request/options.h"
#include "api/series/network.h"

static void *resize(void *call, void *memory, size_t count, size_t size)
{
    return rec_resize(&((api_call *)call)->context.arena, memory, count, size);
}

static bool proceed(void *call, size_t done, size_t total)
{
    return api_continue((api_call *)call, "judging readings", done, total);
}

static bool read_limit(api_call *call, hm_series_settings *settings)
{
    const json_t *list = api_value(call, "limit");
    size_t count = json_array_size(list);
    double bounds[2] = {INFINITY, INFINITY};
    bool valid = list == NULL || count == 1 || count == 2;
    for (size_t i = 0; valid && i < count; i++) {
        const json_t *item = json_array_get(list, i);
        bounds[i] = json_number_value(item);
        if (json_is_string(item)) {
            valid = rec_span_number(rec_span_of(json_string_value(item)), &bounds[i]);
        }
        valid = valid && bounds[i] > 0;
    }
    settings->limit = count == 1 ? bounds[0] : INFINITY;
    settings->horizontal_limit = count == 2 ? bounds[0] : INFINITY;
    settings->vertical_limit = bounds[1];
    return valid || api_fail(call, API_INVALID, API_AT_OPTION("limit"),
                             "This must be a length in metres above 0, such as 0.025, or two: the "
                             "horizontal and the vertical.");
}

/* A watched station's file may be missing for a while, and the others must go on. */
static bool read_stable(api_series_job *job, hm_series_settings *settings)
{
    api_call *call = job->call;
    api_network *network = job->network;
    if (!api_is_given(call, "stable")) {
        return true;
    }
    bool *listed = rec_allocate(&call->context.arena, network->count + 1, sizeof *listed);
    rec_id_sample unknown = {0};
    if (listed == NULL || !api_network_mark(call, network, "stable", listed, &unknown)) {
        return false;
    }
    for (size_t i = 0; i < network->count; i++) {
        network->series[i].stable = listed[i];
        settings->has_stable = settings->has_stable || listed[i];
    }
    if (unknown.count > 0 && job->tolerant) {
        api_warn(call, "unknown_ids", "These stable stations are not in the series: %s.",
                 unknown.text);
        return true;
    }
    if (unknown.count > 0) {
        return api_fail(call, API_INVALID, API_AT_OPTION("stable"),
                        "These stations are not in the series: %s.", unknown.text);
    }
    return settings->has_stable ||
           api_fail(call, API_INVALID, API_AT_OPTION("stable"),
                    "This is empty. Name the stations that stand still, or leave it out.");
}

/* A limit that was meant in millimetres would never be reached, and nobody would notice. */
static void doubt_limit(const api_series_job *job, const hm_series_settings *settings)
{
    const double least_doubtful = 2;
    const double far_short = 0.1;
    double limit =
        fmin(settings->limit, fmin(settings->horizontal_limit, settings->vertical_limit));
    bool doubtful = limit >= least_doubtful && isfinite(limit);
    for (size_t i = 0; doubtful && i < job->network->count; i++) {
        const hm_series *series = &job->network->series[i];
        const double *moved = series->readings[series->count - 1].position;
        doubtful = hypot(hypot(moved[0], moved[1]), moved[2]) < far_short * limit;
    }
    if (doubtful) {
        api_warn(job->call, "assumed_unit",
                 "The limit is %g m, and no station has moved a tenth of that. It is in metres "
                 "whatever the files are in: %g mm is %g.",
                 limit, limit, limit / 1000);
    }
}

bool api_series_run(api_series_job *job)
{
    api_call *call = job->call;
    api_network *network = job->network;
    hm_series_settings settings = {.sensitivity = api_number(call, "sensitivity"),
                                   .window = (size_t)api_number(call, "window"),
                                   .scatter_window = (size_t)api_number(call, "scatter_window"),
                                   .creep_window = (size_t)api_number(call, "creep_window"),
                                   .confirmations = (size_t)api_number(call, "confirmations")};
    settings.creep_span =
        api_is_given(call, "creep_window") ? INFINITY : (double)settings.creep_window * HM_DAY;
    if (!read_limit(call, &settings) || !api_series_read(job) || !api_series_join(job) ||
        !api_series_read_known_steps(job) || !read_stable(job, &settings)) {
        return false;
    }
    doubt_limit(job, &settings);
    const hm_series_host host = {call, resize, rec_release, proceed};
    double started = rec_now();
    bool done =
        network->count == 0 || hm_series_alarms(network->series, network->count, &settings, &host);
    for (size_t i = 0; done && i < network->count; i++) {
        done = hm_series_steps(&network->series[i], &settings, &host) &&
               hm_series_velocity(&network->series[i], &host) &&
               api_continue(call, "finding steps and velocities", i, network->count);
    }
    call->summary->solve_seconds += rec_now() - started;
    network->window = settings.window;
    return done;
}
