/* The input `known_steps`, handed out to the stations. */
#include "records/formats/series/known_steps.h"

#include <math.h>
#include <stdlib.h>

#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/request/options.h"
#include "api/series/network.h"

static const rec_path steps_path = {.key = "known_steps"};

bool api_series_add_known_step(api_call *call, hm_series *series, hm_known_step step)
{
    size_t count = series->known_step_count;
    /* The array doubles whenever its count reaches a power of two. */
    if ((count & (count - 1)) == 0) {
        series->known_steps =
            rec_resize(&call->context.arena, series->known_steps, 2 * count + 1, sizeof step);
    }
    if (series->known_steps != NULL) {
        series->known_steps[series->known_step_count++] = step;
    }
    return series->known_steps != NULL;
}

/* A date with no time of day stands for the whole day, and the id * for every station. */
static bool hand_out(api_series_job *job, const rec_table *steps)
{
    api_network *network = job->network;
    size_t used = 0;
    for (size_t row = 0; row < steps->count; row++) {
        const char *id = rec_table_id(steps, row) ? rec_table_id(steps, row) : "";
        double time = steps->column[REC_EPOCH][row];
        hm_known_step step = {time, fmod(time, HM_DAY) == 0 ? time + HM_DAY : time};
        bool all = strcmp(id, "*") == 0;
        size_t first = all ? 0 : api_network_find(network, id);
        size_t end = all ? network->count : first + (first != REC_NO_ROW);
        for (size_t i = first; i < end; i++, used++) {
            if (!api_series_add_known_step(job->call, &network->series[i], step)) {
                return false;
            }
        }
    }
    if (used == 0 && steps->count > 0 && network->count > 0) {
        rec_table_warn(
            &job->call->context, steps, "unknown_ids",
            "None of these steps is of a station in the series. The first is of '%.40s'.",
            rec_table_id(steps, 0) ? rec_table_id(steps, 0) : "");
    }
    return true;
}

/* A row of the reply's `steps` will do, so its other members are let pass. */
static bool read_entry(api_call *call, const rec_path *path, const json_t *entry, rec_table *steps)
{
    if (!json_is_object(entry)) {
        return api_fail_type(call, path, "an object with an id and a date", entry);
    }
    char digits[REC_NUMBER_SIZE];
    const char *id = api_read_id(call, REC_KEY(path, "id"), json_object_get(entry, "id"), digits);
    double time = 0;
    return id != NULL &&
           api_read_date(call, REC_KEY(path, "date"), json_object_get(entry, "date"), &time) &&
           rec_table_add(&call->context, steps) &&
           rec_table_set_id(&call->context, steps, steps->count - 1, id, strlen(id)) &&
           rec_table_set(&call->context, steps, steps->count - 1, REC_EPOCH, time);
}

static bool read_json(api_call *call, const json_t *value, rec_table *steps)
{
    const json_t *text = json_object_get(value, "text");
    if (json_is_string(text)) {
        return rec_read_known_steps(
            &call->context, (rec_span){json_string_value(text), json_string_length(text)}, steps);
    }
    bool read = json_is_array(value) ||
                api_fail_type(call, &steps_path,
                              "an array of {id, date}, or {\"text\": \"a file's content\"}", value);
    for (size_t i = 0; read && i < json_array_size(value); i++) {
        read = read_entry(call, REC_INDEX(&steps_path, i), json_array_get(value, i), steps);
    }
    return read;
}

static bool read_one(api_series_job *job, const json_t *value, api_field file)
{
    api_call *call = job->call;
    rec_table steps = {.name = steps_path.key, .filename = file.filename};
    rec_place place = {.path = &steps_path, .filename = file.filename};
    bool read =
        (value != NULL || api_open_upload(call, place, &file, &value)) &&
        (value ? read_json(call, value, &steps)
               : rec_read_known_steps(&call->context, (rec_span){file.value, file.size}, &steps)) &&
        hand_out(job, &steps);
    rec_table_release(&steps);
    return read;
}

static int compare_steps(const void *left, const void *right)
{
    const hm_known_step *a = left;
    const hm_known_step *b = right;
    return a->from != b->from ? (a->from > b->from) - (a->from < b->from)
                              : (a->until > b->until) - (a->until < b->until);
}

bool api_series_read_known_steps(api_series_job *job)
{
    api_call *call = job->call;
    const json_t *value = api_value(call, steps_path.key);
    if (value != NULL && !read_one(job, value, (api_field){0})) {
        return false;
    }
    for (const api_field *file = NULL;
         (file = api_next_file(call, steps_path.key, file)) != NULL;) {
        if (!read_one(job, NULL, *file) && !api_series_forgive(job, file->filename)) {
            return false;
        }
    }
    for (size_t i = 0; i < job->network->count; i++) {
        hm_series *series = &job->network->series[i];
        if (series->known_step_count > 1) {
            qsort(series->known_steps, series->known_step_count, sizeof(hm_known_step),
                  compare_steps);
        }
    }
    return true;
}
