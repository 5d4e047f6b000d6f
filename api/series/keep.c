/* A network that outlives its call: one block that holds a copy of everything. */
#include <stdalign.h>
#include <stdlib.h>

#include "api/input/document.h"
#include "api/reply/body.h"
#include "api/reply/inputs.h"
#include "api/request/options.h"
#include "api/series/view.h"

/* With no memory it only measures. */
typedef struct block {
    char *memory;
    size_t used;
} block;

static void *copy(block *into, const void *items, size_t count, size_t size)
{
    char *place = into->memory ? into->memory + into->used : NULL;
    if (place != NULL && count > 0) {
        memcpy(place, items, count * size);
    }
    into->used += (count * size / alignof(max_align_t) + 1) * alignof(max_align_t);
    return place;
}

static const char *copy_text(block *into, const char *text)
{
    return copy(into, text, strlen(text) + 1, 1);
}

static void copy_stations(block *into, const api_network *from, api_network *kept)
{
    kept->stations = copy(into, from->stations, from->count, sizeof(api_station));
    kept->series = copy(into, from->series, from->count, sizeof(hm_series));
    for (size_t i = 0; i < from->count; i++) {
        hm_series series = from->series[i];
        const char *id = copy_text(into, from->stations[i].id);
        series.readings = copy(into, series.readings, series.count, sizeof(hm_reading));
        series.alarms = copy(into, series.alarms, series.alarm_count, sizeof(hm_alarm));
        series.steps = copy(into, series.steps, series.step_count, sizeof(hm_step));
        series.known_steps = NULL;
        series.known_step_count = 0;
        if (into->memory != NULL) {
            kept->stations[i].id = id;
            kept->series[i] = series;
        }
    }
}

static api_network *copy_network(block *into, const api_network *from)
{
    api_network kept = *from;
    api_network *start = copy(into, from, 1, sizeof *from);
    copy_stations(into, from, &kept);
    kept.skipped = copy(into, from->skipped, from->skipped_count, sizeof(api_skipped_file));
    for (size_t i = 0; i < from->skipped_count; i++) {
        const char *filename = copy_text(into, from->skipped[i].filename);
        const char *reason = copy_text(into, from->skipped[i].reason);
        if (start != NULL) {
            kept.skipped[i] = (api_skipped_file){filename, reason};
        }
    }
    kept.inputs = copy_text(into, from->inputs);
    kept.warnings = copy(into, from->warnings, from->warning_count, sizeof(rec_warning));
    for (size_t i = 0; i < from->warning_count; i++) {
        const char *code = copy_text(into, from->warnings[i].code);
        const char *message = copy_text(into, from->warnings[i].message);
        if (start != NULL) {
            kept.warnings[i] = (rec_warning){code, message};
        }
    }
    if (start != NULL) {
        *start = kept;
    }
    return start;
}

static api_network *keep(api_call *call, api_network *network)
{
    block into = {0};
    network->inputs = call->inputs.size > 0 && call->inputs.data[0] == '[' ? call->inputs.data : "";
    network->warnings = call->context.warnings;
    network->warning_count = call->context.warning_count;
    copy_network(&into, network);
    network->budget = call->request->host.budget;
    network->charged = into.used;
    /* The arena says whether a shortage is for now or for good. */
    if (call->context.arena.shortage != REC_SHORTAGE_NONE ||
        !rec_reserve(&call->context.arena, network->charged)) {
        return NULL;
    }
    rec_unreserve(&call->context.arena, network->charged);
    if (!rec_budget_take(network->budget, network->charged)) {
        return NULL;
    }
    into = (block){malloc(network->charged), 0};
    if (into.memory == NULL) {
        rec_budget_give(network->budget, network->charged);
        return NULL;
    }
    return copy_network(&into, network);
}

api_network *api_network_analyse(const api_request *request, const api_skipped_file *unread,
                                 size_t unread_count, api_reply *problem)
{
    api_request own = *request;
    own.route = api_route_find("series");
    if (own.body_size == 0) {
        own.body = "{}";
        own.body_size = strlen(own.body);
    }
    api_call call;
    *problem = (api_reply){0};
    api_call_open(&call, &own, problem);
    api_network network = {0};
    api_series_job job = {.call = &call, .network = &network, .tolerant = true};
    bool done = api_read_document(&call, false);
    for (size_t i = 0; done && i < unread_count; i++) {
        done = api_series_skip(&job, unread[i].filename, unread[i].reason);
    }
    api_network *kept = done && api_series_run(&job) ? keep(&call, &network) : NULL;
    if (kept == NULL) {
        api_call_finish(&call, false);
    } else {
        rec_arena_close(&call.context.arena);
    }
    return kept;
}

void api_network_free(api_network *network)
{
    if (network != NULL) {
        rec_budget_give(network->budget, network->charged);
        free(network);
    }
}

/* A poll for one table is spared them. */
static bool add_inputs(api_call *call, const api_network *network)
{
    const char *format = json_string_value(api_value(call, "format"));
    if (!api_is_given(call, "table") && (format == NULL || strcmp(format, "json") == 0)) {
        call->inputs.arena = &call->context.arena;
        rec_append_text(&call->inputs, network->inputs);
        api_reply_inputs(call);
    }
    return true;
}

void api_network_render(const api_network *network, const api_request *request, api_reply *reply)
{
    static const api_option *const options[] = {api_view_options, NULL};
    static const api_route route = {
        .name = "networks", .options = options, .report = api_series_report};
    api_request own = *request;
    own.route = &route;
    api_call call;
    *reply = (api_reply){0};
    double started = rec_now();
    api_call_open(&call, &own, reply);
    for (size_t i = 0; i < network->warning_count; i++) {
        api_warn(&call, network->warnings[i].code, "%s", network->warnings[i].message);
    }
    api_call_finish(&call, api_read_query(&call) && api_series_reply(&call, network) &&
                               add_inputs(&call, network) && api_write_reply(&call));
    reply->write_seconds = rec_now() - started;
}
