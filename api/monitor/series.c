/* Going through the epochs. Each is a call of its own, which takes its memory, its warnings and its
 * failure with it. */
#include <math.h>
#include <stdio.h>

#include "api/monitor/monitor.h"
#include "api/request/json.h"
#include "api/request/options.h"
#include "records/formats/formats.h"

static const rec_path epochs_path = {.key = "epochs"};

const char *api_epoch_label(const api_monitor *monitor, size_t index, char text[REC_TIME_SIZE])
{
    if (isnan(monitor->epochs[index].time)) {
        snprintf(text, REC_TIME_SIZE, "index %zu", index);
    } else {
        rec_time_write(monitor->epochs[index].time, text);
    }
    return text;
}

static void open_inner(const api_monitor *monitor, api_call *inner)
{
    api_call_open(inner, monitor->call->request, monitor->call->summary);
    inner->document = monitor->call->document;
}

/* Only a want of time or memory ends the whole request. */
static bool close_inner(const api_monitor *monitor, api_call *inner)
{
    api_call *call = monitor->call;
    if (inner->context.arena.shortage != REC_SHORTAGE_NONE) {
        call->context.arena.shortage = inner->context.arena.shortage;
    }
    if (inner->context.problem.code == API_DEADLINE_EXCEEDED ||
        inner->context.problem.code == API_OVERLOADED) {
        call->context.problem = inner->context.problem;
    }
    helmert_result_free(inner->result);
    rec_arena_close(&inner->context.arena);
    return call->context.arena.shortage == REC_SHORTAGE_NONE &&
           call->context.problem.code == API_OK;
}

static bool append_epoch(api_monitor *monitor, const api_epoch_input *input)
{
    api_call *call = monitor->call;
    size_t index = monitor->epoch_count;
    if (index == call->request->limits.records) {
        return api_fail(call, API_TOO_LARGE, REC_AT(&epochs_path),
                        "There are more than %zu epochs. Send fewer, or raise --max-records.",
                        index);
    }
    if (index == monitor->epoch_capacity) {
        monitor->epoch_capacity = 2 * index + 1;
        monitor->epochs =
            rec_resize(&call->context.arena, monitor->epochs, 2 * index + 1, sizeof(api_epoch));
    }
    if (monitor->epochs != NULL) {
        monitor->epochs[monitor->epoch_count++] =
            (api_epoch){.time = index < monitor->time_count ? monitor->times[index] : NAN,
                        .filename = input->filename};
    }
    return monitor->epochs != NULL;
}

/* Returns whether the code is new to the last epoch. */
static bool note_concern(api_monitor *monitor, const char *code, const char *message, bool *noted)
{
    size_t k = 0;
    while (k < monitor->concern_count && strcmp(monitor->concerns[k].code, code) != 0) {
        k++;
    }
    if (k == API_MOST_CONCERNS || noted[k]) {
        return false;
    }
    api_concern *concern = &monitor->concerns[k];
    if (k == monitor->concern_count) {
        monitor->concern_count++;
        concern->first = monitor->epoch_count - 1;
        snprintf(concern->code, sizeof concern->code, "%s", code);
        snprintf(concern->message, sizeof concern->message, "%s", message);
    }
    concern->epochs++;
    return noted[k] = true;
}

static void keep_warnings(api_monitor *monitor, const api_call *inner, api_epoch *epoch)
{
    bool noted[API_MOST_CONCERNS] = {0};
    char codes[256] = "";
    for (size_t i = 0; i < inner->context.warning_count; i++) {
        const char *code = inner->context.warnings[i].code;
        size_t used = strlen(codes);
        if (note_concern(monitor, code, inner->context.warnings[i].message, noted)) {
            snprintf(codes + used, sizeof codes - used, "%s%s", used ? " " : "", code);
        }
    }
    epoch->warnings =
        codes[0] ? rec_copy_text(&monitor->call->context.arena, codes, strlen(codes)) : NULL;
}

static void keep_problem(api_monitor *monitor, const rec_problem *problem, api_epoch *epoch)
{
    epoch->status = problem->code;
    epoch->detail =
        rec_copy_text(&monitor->call->context.arena, problem->detail, strlen(problem->detail));
    monitor->failed++;
    bool own =
        strcmp(problem->pointer, "/epochs") == 0 || strncmp(problem->pointer, "/epochs/", 8) == 0;
    if (!own && problem->pointer[0] != '\0' && monitor->setup_problem.code == API_OK) {
        monitor->setup_problem = *problem;
    }
}

static bool run_epoch(api_monitor *monitor, const api_epoch_input *input)
{
    if (!append_epoch(monitor, input)) {
        return false;
    }
    api_epoch *epoch = &monitor->epochs[monitor->epoch_count - 1];
    api_call inner;
    open_inner(monitor, &inner);
    if (api_monitor_fit_epoch(monitor, &inner, input)) {
        keep_warnings(monitor, &inner, epoch);
    } else {
        keep_problem(monitor, &inner.context.problem, epoch);
    }
    return close_inner(monitor, &inner) &&
           api_continue(monitor->call, "fitting epochs", monitor->epoch_count, 0);
}

static bool run_series(api_monitor *monitor, const json_t *series, const char *filename)
{
    for (size_t i = 0; i < json_array_size(series); i++) {
        api_epoch_input input = {.value = json_array_get(series, i),
                                 .path = REC_INDEX(&epochs_path, i),
                                 .filename = filename};
        if (!run_epoch(monitor, &input)) {
            return false;
        }
    }
    return true;
}

/* Unpacks the file, and parses it if it may be JSON with times in it. Any failure comes again when
 * the epoch is read. */
static const json_t *peek(api_call *call, api_field *file)
{
    api_field opened = *file;
    if (!rec_decompress(&call->context, REC_NOWHERE, &opened.value, &opened.size) ||
        !rec_decode_unicode(&call->context, REC_NOWHERE, &opened.value, &opened.size)) {
        return NULL;
    }
    *file = opened;
    char first = api_first_byte(file->value, file->size);
    bool timed = (first == '{' || first == '[') && memmem(file->value, file->size, "\"time\"", 6);
    return timed ? api_parse_json(call, REC_NOWHERE, file->value, file->size) : NULL;
}

/* A file is a list, one {time, points}, or an array of those. */
static bool run_file(api_monitor *monitor, const api_field *sent)
{
    api_call holder;
    open_inner(monitor, &holder);
    api_field file = *sent;
    const json_t *value = peek(&holder, &file);
    api_epoch_input input = {.path = REC_INDEX(&epochs_path, monitor->epoch_count),
                             .filename = file.filename};
    if (json_object_get(value, "time") != NULL) {
        input.value = value;
    } else {
        input.file = &file;
    }
    bool ran = json_object_get(json_array_get(value, 0), "points") != NULL
                   ? run_series(monitor, value, file.filename)
                   : run_epoch(monitor, &input);
    return close_inner(monitor, &holder) && ran;
}

static void sum_up_warnings(const api_monitor *monitor)
{
    char label[REC_TIME_SIZE];
    size_t first = 0;
    while (first < monitor->epoch_count && monitor->epochs[first].status == API_OK) {
        first++;
    }
    if (monitor->failed > 0) {
        api_warn(monitor->call, "failed_epochs",
                 "%zu of %zu epochs have no result. The first is at %s: %s", monitor->failed,
                 monitor->epoch_count, api_epoch_label(monitor, first, label),
                 monitor->epochs[first].detail);
    }
    for (size_t k = 0; k < monitor->concern_count; k++) {
        const api_concern *concern = &monitor->concerns[k];
        api_warn(monitor->call, concern->code, "In %zu of %zu epochs, first at %s: %s",
                 concern->epochs, monitor->epoch_count,
                 api_epoch_label(monitor, concern->first, label), concern->message);
    }
}

static bool run_all(api_monitor *monitor)
{
    api_call *call = monitor->call;
    const json_t *series = api_value(call, "epochs");
    if (series != NULL && json_array_size(series) == 0) {
        return api_fail_type(call, &epochs_path, "an array of {time, points}, with at least one",
                             series);
    }
    bool ran = run_series(monitor, series, NULL);
    for (const api_field *file = NULL;
         ran && (file = api_next_file(call, "epochs", file)) != NULL;) {
        ran = run_file(monitor, file);
    }
    return ran;
}

bool api_monitor_fit_epochs(api_monitor *monitor)
{
    api_call *call = monitor->call;
    if (!run_all(monitor)) {
        return false;
    }
    if (api_is_given(call, "times") && monitor->time_count != monitor->epoch_count) {
        return api_fail(call, API_INVALID, API_AT_OPTION("times"),
                        "There are %zu times for %zu epochs. Give one for each, in order.",
                        monitor->time_count, monitor->epoch_count);
    }
    /* A fault in an option or in the reference spoils every epoch, and is the request's. */
    if (monitor->failed == monitor->epoch_count && monitor->setup_problem.code != API_OK) {
        call->context.problem = monitor->setup_problem;
        return false;
    }
    sum_up_warnings(monitor);
    return true;
}
