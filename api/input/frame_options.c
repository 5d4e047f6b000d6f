#include "api/input/frame_options.h"

#include <math.h>
#include <stdio.h>

#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/request/options.h"
#include "records/formats/frame_files.h"
#include "records/frames/discontinuities.h"
#include "records/frames/velocities.h"

const char *const api_constraints_names[] = {"keep", "remove", NULL};

/* What was sent for one option: a file's content, or else JSON. */
typedef struct attachment {
    rec_table table; /* with the option's name */
    rec_span bytes;
    const json_t *json;
} attachment;

static bool is_frame_option(const char *name)
{
    return strstr(name, "_psd") != NULL || strstr(name, "_velocities") != NULL ||
           strstr(name, "_discontinuities") != NULL || strstr(name, "_constraints") != NULL;
}

static bool has_frame_options(const api_call *call)
{
    for (void *member = json_object_iter(call->document); member != NULL;
         member = json_object_iter_next(call->document, member)) {
        if (is_frame_option(json_object_iter_key(member))) {
            return true;
        }
    }
    for (size_t i = 0; i < call->file_count; i++) {
        if (is_frame_option(call->files[i].name)) {
            return true;
        }
    }
    return false;
}

/* The route's own copy of the option's name, or NULL if it was not given. */
static const char *given_name(const api_call *call, const char *input, const char *suffix)
{
    char name[64];
    snprintf(name, sizeof name, "%s_%s", input ? input : "", suffix);
    return api_is_given(call, name) ? api_option_find(call->request->route, name)->name : NULL;
}

static bool open_attachment(api_call *call, const char *name, attachment *sent)
{
    const api_field *file = api_next_file(call, name, NULL);
    const rec_path *path = REC_KEY(NULL, name);
    *sent = (attachment){.table.name = name, .json = api_value(call, name)};
    if (file != NULL) {
        api_field opened = *file;
        sent->table.filename = file->filename;
        if (!api_open_upload(call, (rec_place){.path = path, .filename = file->filename}, &opened,
                             &sent->json)) {
            return false;
        }
        sent->bytes = (rec_span){opened.size > 0 ? opened.value : "", opened.size};
    }
    const json_t *text = json_object_get(sent->json, "text");
    if (!json_is_string(text)) {
        return true;
    }
    sent->bytes = (rec_span){json_string_value(text), json_string_length(text)};
    const json_t *object = sent->json;
    sent->json = NULL;
    return api_check_members(call, path, object, (const char *const[]){"text", NULL});
}

static bool open_file(api_call *call, const char *name, attachment *sent)
{
    return open_attachment(call, name, sent) &&
           (sent->json == NULL ||
            api_fail_type(call, REC_KEY(NULL, name), "a file, or {\"text\": \"its content\"}",
                          sent->json));
}

static bool read_velocity_row(api_call *call, const rec_path *path, const json_t *row,
                              const rec_span *names, const rec_velocity_layout *layout,
                              rec_table *velocities)
{
    double values[REC_VELOCITY_VALUES];
    for (int k = 0; k < REC_VELOCITY_VALUES; k++) {
        const char *name = layout->column[k] == REC_NO_ROW ? NULL : names[layout->column[k]].at;
        const json_t *value = name ? api_member(row, name) : NULL;
        values[k] = NAN;
        if (value != NULL && !api_read_number(call, REC_KEY(path, name), value, &values[k])) {
            return false;
        }
    }
    char digits[REC_NUMBER_SIZE];
    const char *key = names[layout->id].at;
    const char *id = api_read_id(call, REC_KEY(path, key), api_member(row, key), digits);
    return id != NULL && rec_table_add(&call->context, velocities) &&
           rec_table_set_id(&call->context, velocities, velocities->count - 1, id, strlen(id)) &&
           rec_velocities_set(&call->context, layout, values, velocities);
}

/* Flat rows, whose members are named like columns, or a reply that has them as `velocities`. */
static bool read_velocity_rows(api_call *call, const json_t *value, rec_table *velocities)
{
    const rec_path *path = REC_KEY(NULL, velocities->name);
    const json_t *rows = api_unwrap(call, value, "velocities");
    json_t *first = json_array_get(rows, 0);
    if (!json_is_object(first)) {
        return api_fail_type(call, path, "a table, or an array of {id, east, north, up}", rows);
    }
    rec_span *names = rec_allocate(&call->context.arena, json_object_size(first), sizeof *names);
    size_t count = 0;
    for (void *member = json_object_iter(first); names != NULL && member != NULL;
         member = json_object_iter_next(first, member)) {
        names[count++] = rec_span_of(json_object_iter_key(member));
    }
    rec_velocity_layout layout;
    bool read =
        names != NULL && rec_velocities_begin(&call->context, names, count, &layout, velocities);
    for (size_t i = 0; read && i < json_array_size(rows); i++) {
        read = read_velocity_row(call, REC_INDEX(path, i), json_array_get(rows, i), names, &layout,
                                 velocities);
    }
    if (read) {
        rec_velocities_end(&call->context, &layout, velocities);
    }
    return read;
}

static bool state_psd(api_call *call, const char *name, rec_table *records)
{
    records->psd_state = api_boolean(call, name) ? REC_PSD_INCLUDED : REC_PSD_REMOVED;
    return true;
}

static bool apply_velocities(api_call *call, const char *name, rec_table *records)
{
    attachment sent;
    bool applied = open_attachment(call, name, &sent) &&
                   (sent.json ? read_velocity_rows(call, sent.json, &sent.table)
                              : rec_read_velocities(&call->context, sent.bytes, &sent.table)) &&
                   rec_apply_velocities(&call->context, &sent.table, records);
    rec_table_release(&sent.table);
    return applied;
}

static bool apply_discontinuities(api_call *call, const char *name, rec_table *records)
{
    attachment sent;
    bool applied = open_file(call, name, &sent) &&
                   rec_read_discontinuities(&call->context, sent.bytes, &sent.table) &&
                   rec_apply_discontinuities(&call->context, &sent.table, records);
    rec_table_release(&sent.table);
    return applied;
}

/* These take the place of any in the list's own file. */
static bool apply_psd(api_call *call, const char *name, rec_table *records)
{
    attachment sent;
    const rec_psd *psd =
        open_file(call, name, &sent) ? rec_read_psd(&call->context, sent.bytes, &sent.table) : NULL;
    return psd != NULL && rec_apply_psd(&call->context, psd, records);
}

static bool warn_unless_sinex(api_call *call, const char *name, rec_table *records)
{
    const char *format = records->provenance.format;
    if (api_choice(call, name) > 0 && strcmp(format, "sinex") != 0) {
        api_warn(call, "ignored_members", "%s was not used, as the list is %s and not SINEX.", name,
                 format);
    }
    return true;
}

bool api_apply_frame_options(api_call *call, rec_table *records, const char *side)
{
    /* The models come after what says whether a list is a frame. */
    static const struct {
        const char *suffix;
        bool (*apply)(api_call *call, const char *name, rec_table *records);
    } steps[] = {{"psd_included", state_psd},
                 {"velocities", apply_velocities},
                 {"discontinuities", apply_discontinuities},
                 {"psd", apply_psd},
                 {"constraints", warn_unless_sinex}};
    const rec_psd *own = records->psd;
    bool undecided =
        records->column[REC_VELOCITY] == NULL && records->psd_state == REC_PSD_UNSTATED;
    bool any = records->count > 0 && has_frame_options(call);
    for (size_t k = 0; any && k < sizeof steps / sizeof steps[0]; k++) {
        const char *name = given_name(call, side, steps[k].suffix);
        name = name ? name : given_name(call, records->name, steps[k].suffix);
        if (name != NULL && !steps[k].apply(call, name, records)) {
            return false;
        }
        undecided = undecided && !(name != NULL && steps[k].apply == state_psd);
    }
    return (own == NULL || records->psd != own || rec_apply_psd(&call->context, own, records)) &&
           (!undecided || rec_check_assumed_psd(&call->context, records));
}
