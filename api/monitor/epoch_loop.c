/* Going through the epochs: first those that were sent one by one, then the rounds of any series.
 */
#include <math.h>
#include <stdio.h>

#include "api/input/lists.h"
#include "api/monitor/monitor.h"
#include "api/reply/inputs.h"
#include "api/request/json.h"
#include "api/request/options.h"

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

static bool append_epoch(api_monitor *monitor, double time, const char *filename)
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
            (api_epoch){.time = index < monitor->time_count ? monitor->times[index] : time,
                        .filename = filename};
    }
    return monitor->epochs != NULL;
}

/* Returns whether the code is new to the last epoch. */
static bool note_warning(api_monitor *monitor, const char *code, const char *message, bool *noted)
{
    size_t k = 0;
    while (k < monitor->warning_count && strcmp(monitor->warnings[k].code, code) != 0) {
        k++;
    }
    if (k == API_MAX_EPOCH_WARNINGS || noted[k]) {
        return false;
    }
    api_epoch_warning *warning = &monitor->warnings[k];
    if (k == monitor->warning_count) {
        monitor->warning_count++;
        warning->first = monitor->epoch_count - 1;
        snprintf(warning->code, sizeof warning->code, "%s", code);
        snprintf(warning->message, sizeof warning->message, "%s", message);
    }
    warning->epochs++;
    return noted[k] = true;
}

static void keep_warnings(api_monitor *monitor, const api_call *inner, api_epoch *epoch)
{
    bool noted[API_MAX_EPOCH_WARNINGS] = {0};
    char codes[256] = "";
    for (size_t i = 0; i < inner->context.warning_count; i++) {
        const char *code = inner->context.warnings[i].code;
        size_t used = strlen(codes);
        if (note_warning(monitor, code, inner->context.warnings[i].message, noted)) {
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

/* Adds the row of an epoch whose reading has been tried in the inner call. */
static void fit_epoch(api_monitor *monitor, api_call *inner, const rec_table *points, double time,
                      rec_place place)
{
    if (!append_epoch(monitor, time, place.filename)) {
        return;
    }
    api_epoch *epoch = &monitor->epochs[monitor->epoch_count - 1];
    if (points != NULL && api_monitor_fit_epoch(monitor, inner, points, place)) {
        keep_warnings(monitor, inner, epoch);
    } else {
        keep_problem(monitor, &inner->context.problem, epoch);
    }
}

static bool run_input(api_monitor *monitor, api_epoch_input *input)
{
    api_call inner;
    rec_table points;
    double time = NAN;
    api_monitor_open_inner(monitor, &inner);
    bool read = api_monitor_read_points(&inner, input, &points, &time);
    bool series = read && isnan(time) && api_monitor_is_series(monitor, &inner, &points);
    if (read) {
        api_note_input(monitor->call, &points, NULL);
        read = (series ? api_monitor_add_series : api_monitor_adopt)(monitor, &inner, &points);
    }
    if (!read || !series) {
        fit_epoch(monitor, &inner, read ? &points : NULL, time,
                  (rec_place){.path = input->path, .filename = input->filename});
    }
    return api_monitor_close_inner(monitor, &inner) &&
           api_continue(monitor->call, "fitting epochs", monitor->epoch_count, 0);
}

static bool run_array(api_monitor *monitor, const json_t *array, const char *filename)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        api_epoch_input input = {.value = json_array_get(array, i),
                                 .path = REC_INDEX(&epochs_path, i),
                                 .filename = filename};
        if (!run_input(monitor, &input)) {
            return false;
        }
    }
    return true;
}

/* A file is a list, one {time, points}, or an array of those. It is parsed here only if it may have
 * times in it. Any failure comes again when the epoch is read. */
static bool run_file(api_monitor *monitor, api_epoch_input *input)
{
    api_call holder;
    api_monitor_open_inner(monitor, &holder);
    api_field file = *input->file;
    const json_t *value = NULL;
    rec_place place = {.path = input->path, .filename = input->filename};
    if (rec_decompress(&holder.context, place, &file.value, &file.size) &&
        rec_decode_unicode(&holder.context, place, &file.value, &file.size)) {
        input->file = &file;
        if (memmem(file.value, file.size, "\"time\"", sizeof "\"time\"" - 1) != NULL) {
            api_open_upload(&holder, place, &file, &value);
        }
    }
    if (json_object_get(value, "time") != NULL) {
        input->value = value;
        input->file = NULL;
    }
    bool ran = json_object_get(json_array_get(value, 0), "points") != NULL
                   ? run_array(monitor, value, file.filename)
                   : run_input(monitor, input);
    input->file = NULL;
    return api_monitor_close_inner(monitor, &holder) && ran;
}

/* `index` counts the inputs. */
typedef bool input_visitor(api_monitor *monitor, api_epoch_input *input, size_t index);

/* In JSON, `epochs` is an array of epochs, or else one list, which is then a long table. */
static bool visit_inputs(api_monitor *monitor, input_visitor *visit)
{
    api_call *call = monitor->call;
    const json_t *value = api_value(call, "epochs");
    const json_t *first = json_array_get(value, 0);
    bool one_list = json_object_get(value, "text") != NULL ||
                    (json_object_get(first, "id") && !json_object_get(first, "points"));
    if (value != NULL && !one_list && first == NULL) {
        return api_fail_type(call, &epochs_path, "an array of {time, points}, with at least one",
                             value);
    }
    if (one_list) {
        api_epoch_input input = {.value = value, .path = &epochs_path};
        return visit(monitor, &input, 0);
    }
    size_t index = 0;
    bool visited = true;
    for (; visited && index < json_array_size(value); index++) {
        api_epoch_input input = {.value = json_array_get(value, index),
                                 .path = REC_INDEX(&epochs_path, index)};
        visited = visit(monitor, &input, index);
    }
    for (const api_field *file = NULL;
         visited && (file = api_next_file(call, "epochs", file)) != NULL; index++) {
        size_t place = index > monitor->epoch_count ? index : monitor->epoch_count;
        api_epoch_input input = {
            .file = file, .path = REC_INDEX(&epochs_path, place), .filename = file->filename};
        visited = visit(monitor, &input, index);
    }
    return visited;
}

static bool run_unless_gathered(api_monitor *monitor, api_epoch_input *input, size_t index)
{
    if (monitor->in_series != NULL && monitor->in_series[index]) {
        return true;
    }
    return input->file != NULL ? run_file(monitor, input) : run_input(monitor, input);
}

/* An input that cannot be read gets its row later. Its problem is kept in case no other can be. */
static bool gather(api_monitor *monitor, api_epoch_input *input, size_t index)
{
    api_call inner;
    rec_table points;
    double time = NAN;
    api_monitor_open_inner(monitor, &inner);
    if (api_monitor_read_points(&inner, input, &points, &time) && isnan(time) &&
        api_monitor_is_series(monitor, &inner, &points)) {
        rec_table as_read = points;
        monitor->in_series[index] = api_monitor_add_series(monitor, &inner, &points);
        if (monitor->in_series[index]) {
            api_note_input(monitor->call, &as_read, NULL);
        }
    }
    if (monitor->setup_problem.code == API_OK) {
        monitor->setup_problem = inner.context.problem;
    }
    return api_monitor_close_inner(monitor, &inner) &&
           api_continue(monitor->call, "reading series", index, 0);
}

bool api_monitor_gather_series(api_monitor *monitor)
{
    api_call *call = monitor->call;
    size_t inputs = 1 + json_array_size(api_value(call, "epochs")) + call->file_count;
    monitor->in_series = rec_allocate(&call->context.arena, inputs, sizeof(bool));
    if (monitor->in_series == NULL || !visit_inputs(monitor, gather)) {
        return false;
    }
    if (monitor->series.rows.count == 0 && monitor->setup_problem.code != API_OK) {
        call->context.problem = monitor->setup_problem;
        return false;
    }
    monitor->setup_problem.code = API_OK;
    return rec_rounds_group(&call->context, &monitor->series);
}

static bool run_rounds(api_monitor *monitor)
{
    api_call *call = monitor->call;
    const rec_rounds *series = &monitor->series;
    bool ran = rec_rounds_group(&call->context, &monitor->series);
    for (size_t round = 0; ran && round < series->count; round++) {
        double time = rec_round_time(series, round);
        if (time == monitor->reference_time) {
            continue;
        }
        api_call inner;
        rec_table points;
        api_monitor_open_inner(monitor, &inner);
        bool copied = rec_round_copy(&inner.context, series, round, &points);
        fit_epoch(monitor, &inner, copied ? &points : NULL, time,
                  (rec_place){.path = &epochs_path, .filename = rec_round_filename(series, round)});
        ran = api_monitor_close_inner(monitor, &inner) &&
              api_continue(call, "fitting epochs", round, series->count);
    }
    return ran;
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
    for (size_t k = 0; k < monitor->warning_count; k++) {
        const api_epoch_warning *warning = &monitor->warnings[k];
        api_warn(monitor->call, warning->code, "In %zu of %zu epochs, first at %s: %s",
                 warning->epochs, monitor->epoch_count,
                 api_epoch_label(monitor, warning->first, label), warning->message);
    }
}

bool api_monitor_fit_epochs(api_monitor *monitor)
{
    api_call *call = monitor->call;
    if (!visit_inputs(monitor, run_unless_gathered) || !run_rounds(monitor)) {
        return false;
    }
    if (monitor->epoch_count == 0) {
        return api_fail(call, API_TOO_FEW_POINTS, REC_AT(&epochs_path),
                        "The series has only one date, so there is nothing to compare.");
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
    if (monitor->failed == monitor->epoch_count) {
        call->summary->failure = "Every epoch failed.";
    }
    sum_up_warnings(monitor);
    return true;
}
