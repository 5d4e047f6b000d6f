#include "api/input/lists.h"

#include <math.h>

#include "api/input/frame_options.h"
#include "api/input/geojson.h"
#include "api/input/markups.h"
#include "api/input/scan.h"
#include "api/reply/inputs.h"
#include "api/request/options.h"

#include "records/ids.h"

static bool read_members(api_call *call, const json_t *object, api_list *list, api_entry *entry)
{
    const char *names[API_MOST_MEMBERS] = {0};
    size_t count = 0;
    for (const api_entry_member *member = api_entry_members(list); member->name; member++) {
        const rec_path *path = REC_KEY(entry->path, member->name);
        const json_t *value = api_member(object, member->name);
        names[count++] = member->name;
        if (value != NULL && member->read != NULL &&
            !member->read(call, path, value, list, entry)) {
            return false;
        }
        if (value != NULL && member->read == NULL &&
            !api_entry_read_slot(call, path, value, list, member->slot, entry)) {
            return false;
        }
    }
    return api_check_members(call, entry->path, object, names);
}

static bool read_entry(api_call *call, const json_t *value, api_list *list, api_entry *entry)
{
    if (json_is_array(value) && list->targets == NULL) {
        entry->bare = true;
        return api_entry_read_slot(call, entry->path, value, list, API_SLOT_POSITION, entry);
    }
    if (!json_is_object(value)) {
        return api_fail_type(call, entry->path,
                             list->targets ? "an object with a source and a target"
                                           : "[x, y, z], or an object with a position",
                             value);
    }
    return read_members(call, value, list, entry);
}

/* Leaves out the points that have a status and no position. */
static bool drop_unusable(api_call *call, rec_table *records, size_t unusable)
{
    if (unusable == 0) {
        return true;
    }
    size_t *rows = rec_allocate(&call->context.arena, records->count, sizeof *rows);
    size_t count = 0;
    for (size_t i = 0; rows != NULL && i < records->count; i++) {
        if (!isnan(rec_table_get(records, i, REC_POSITION))) {
            rows[count++] = i;
        }
    }
    api_warn(call, "unusable_points",
             "%zu of the %s points are left out, as their status is not ok.", unusable,
             records->name);
    return rows != NULL && rec_table_select(&call->context, records, rows, count);
}

static bool interpret_entries(api_call *call, const rec_statement *statement, rec_table *records)
{
    records->provenance.format = "json";
    records->description.stated |= REC_AXIS_ORDER;
    return rec_interpret(&call->context, statement, records);
}

static bool finish_entries(api_call *call, const rec_file *how, rec_table *records,
                           rec_table *targets, size_t unusable)
{
    if (how->format != NULL || how->columns != NULL) {
        api_warn_if_unused(call, records->name, "format", "is JSON");
        api_warn_if_unused(call, records->name, "columns", "is JSON");
    }
    return drop_unusable(call, records, unusable) &&
           interpret_entries(call, &how->statement[0], records) &&
           (targets == NULL || interpret_entries(call, &how->statement[1], targets));
}

/* Appends to what the list has. */
static bool read_entries(api_call *call, const rec_path *path, const json_t *array,
                         const rec_file *how, api_list list)
{
    list.partial = how->statement[list.targets != NULL].partial;
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *value = json_array_get(array, i);
        size_t index = list.records->count;
        api_entry entry;
        entry.path = REC_INDEX(path, index);
        if (!api_entry_begin(call, &list, &entry)) {
            return false;
        }
        if (!read_entry(call, value, &list, &entry) || !api_entry_store(call, &list, &entry)) {
            const char *id = json_string_value(json_object_get(value, "id"));
            return api_blame(call, id ? id : rec_table_id(list.records, index));
        }
    }
    return finish_entries(call, how, list.records, list.targets, list.unusable);
}

static bool read_file(api_call *call, const char *bytes, size_t size, rec_file file,
                      rec_table *records, rec_table *targets)
{
    file.bytes = bytes;
    file.size = size;
    api_lend_geojson_reader(call, &file);
    return rec_read_file(&call->context, &file, records, targets);
}

static bool read_json(api_call *call, const rec_path *path, const json_t *value,
                      const rec_file *how, rec_table *records, rec_table *targets)
{
    const json_t *text = json_object_get(value, "text");
    if (json_is_array(value)) {
        return read_entries(call, path, value, how,
                            (api_list){.records = records, .targets = targets});
    }
    rec_file geojson = *how;
    if (api_take_geojson(call, value, &geojson)) {
        return geojson.bytes != NULL &&
               read_file(call, geojson.bytes, geojson.size, geojson, records, targets);
    }
    if (api_is_markups(value)) {
        rec_buffer table = {.arena = &call->context.arena};
        return api_markups_as_table(call, path, value, &table) &&
               read_file(call, table.data, table.size, *how, records, targets);
    }
    if (!json_is_string(text)) {
        return api_fail_type(call, path, "an array, or {\"text\": \"a file's content\"}", value);
    }
    return api_check_members(call, path, value, (const char *const[]){"text", NULL}) &&
           read_file(call, json_string_value(text), json_string_length(text), *how, records,
                     targets);
}

bool api_open_upload(api_call *call, rec_place place, api_field *file, const json_t **json)
{
    if (!rec_decompress(&call->context, place, &file->value, &file->size) ||
        !rec_decode_unicode(&call->context, place, &file->value, &file->size)) {
        return false;
    }
    char first = api_first_byte(file->value, file->size);
    /* A table's title or first column name may be in brackets too. */
    const char *bracket = first == '[' ? memchr(file->value, '[', file->size) : NULL;
    char second = '\0';
    if (bracket != NULL) {
        second = api_first_byte(bracket + 1, (size_t)(file->value + file->size - bracket - 1));
    }
    bool is_object = first == '{' && !rec_is_geojson((rec_span){file->value, file->size});
    bool is_json = is_object || (bracket != NULL && strchr("[{]", second) != NULL);
    *json = is_json ? api_parse_json(call, place, file->value, file->size) : NULL;
    return !is_json || *json != NULL;
}

static bool read_list(api_call *call, const json_t *value, const api_field *file,
                      const rec_file *how, rec_table *records, rec_table *targets)
{
    const rec_path *top = REC_KEY(NULL, records->name);
    const rec_path *path = records->path ? records->path : top;
    records->filename = file ? file->filename : NULL;
    if (targets != NULL) {
        *targets = *records;
    }
    if (file == NULL) {
        return read_json(call, path, value, how, records, targets);
    }
    api_field opened = *file;
    if (!api_open_upload(call, (rec_place){.path = path, .filename = file->filename}, &opened,
                         &value)) {
        return false;
    }
    if (value == NULL) {
        return read_file(call, opened.value, opened.size, *how, records, targets);
    }
    return read_json(call, path, api_unwrap(call, value, targets ? "pairs" : "points"), how,
                     records, targets);
}

static bool complete(api_call *call, rec_table *records, rec_table *targets)
{
    return api_apply_frame_options(call, records, targets ? "source" : NULL) &&
           (targets == NULL || api_apply_frame_options(call, targets, "target"));
}

bool api_read_series_list(api_call *call, const json_t *value, rec_table *records)
{
    rec_file how;
    if (!api_read_file_options(call, records->name, false, &how)) {
        return false;
    }
    how.statement[0].partial = how.statement[0].series = true;
    return read_list(call, value, NULL, &how, records, NULL) && complete(call, records, NULL);
}

static bool names_a_crs(const rec_file *how)
{
    return how->statement[0].description.crs != NULL || how->statement[1].description.crs != NULL;
}

bool api_read_list(api_call *call, const json_t *value, const api_field *file, rec_table *records,
                   rec_table *targets)
{
    rec_file how;
    if (!api_read_file_options(call, records->name, targets != NULL, &how)) {
        return false;
    }
    how.statement[0].plan_suffices = !names_a_crs(&how);
    return read_list(call, value, file, &how, records, targets) && complete(call, records, targets);
}

static bool read_input(api_call *call, const rec_file *how, rec_table *records, rec_table *targets)
{
    const char *name = how->prefix;
    const api_field *file = api_next_file(call, name, NULL);
    for (api_scanned *scanned = call->scanned; scanned && !file; scanned = scanned->next) {
        if (strcmp(scanned->records.name, name) == 0) {
            *records = scanned->records;
            if (targets != NULL) {
                *targets = scanned->targets;
            }
            api_list list = {.records = records, .targets = targets, .unusable = scanned->unusable};
            return read_entries(call, REC_KEY(NULL, name), api_value(call, name), how, list);
        }
    }
    *records = (rec_table){.name = name};
    return read_list(call, api_value(call, name), file, how, records, targets);
}

static void warn_of_idle_ellipsoids(api_call *call, const rec_file *how, const rec_table *records,
                                    const rec_table *targets)
{
    static const char why[] = "has no values named latitude and longitude";
    bool idle = !rec_is_converted(&records->description);
    bool idle_in_targets = targets == NULL || !rec_is_converted(&targets->description);
    if (!((how->statement[0].description.stated | how->statement[1].description.stated) &
          REC_ELLIPSOID)) {
        return;
    }
    if (idle && idle_in_targets) {
        api_warn_if_unused(call, how->prefix, "ellipsoid", why);
    }
    if (targets != NULL && idle) {
        api_warn_if_unused(call, "source", "ellipsoid", why);
    }
    if (targets != NULL && idle_in_targets) {
        api_warn_if_unused(call, "target", "ellipsoid", why);
    }
}

bool api_read_input_for(api_call *call, const char *name, const api_input_use *use,
                        rec_table *records, rec_table *targets)
{
    rec_file how;
    if (!api_read_file_options(call, name, targets != NULL, &how)) {
        return false;
    }
    how.statement[0].control = use->control;
    how.statement[0].plan_suffices = !use->needs_heights && !names_a_crs(&how);
    how.statement[0].pixels = use->pixels[0];
    how.statement[1].pixels = use->pixels[1];
    how.statement[targets != NULL].partial = use->partial;
    if (!read_input(call, &how, records, targets) || !complete(call, records, targets)) {
        return false;
    }
    warn_of_idle_ellipsoids(call, &how, records, targets);
    if (use->is_listed_later) {
        return true;
    }
    api_note_input(call, records, targets ? "source" : NULL);
    if (targets != NULL) {
        api_note_input(call, targets, "target");
    }
    return true;
}

bool api_read_input(api_call *call, const char *name, rec_table *records, rec_table *targets)
{
    return api_read_input_for(call, name, &(api_input_use){0}, records, targets);
}

const json_t *api_unwrap(api_call *call, const json_t *value, const char *key)
{
    const json_t *inner = api_member(value, key);
    if (inner == NULL || api_member(value, "warnings") != NULL) {
        return inner ? inner : value;
    }
    rec_id_sample others = {0};
    const char *name = NULL;
    json_t *member = NULL;
    json_object_foreach ((json_t *)value, name, member) {
        if (member != inner && !json_is_null(member) && strcmp(name, "meta") != 0) {
            rec_id_sample_add(&others, name);
        }
    }
    if (others.count > 0) {
        api_warn(
            call, "ignored_members",
            "Only '%s' was taken from the object that holds it, and not: %s. If that is a whole "
            "request, send it as the request.",
            key, others.text);
    }
    return inner;
}

/* A PROJ string or an authority's code, which stands for a JSON string without its quotes. */
static json_t *definition_in(const api_field *file)
{
    const size_t longest = 4096;
    rec_span text = {file->size ? file->value : "", file->size};
    bool is_definition = rec_span_starts(text, "EPSG:") || rec_span_starts(text, "ESRI:") ||
                         rec_span_starts(text, "urn:") || rec_span_starts(text, "+") ||
                         rec_span_after(text, "proj=").at || rec_span_after(text, "towgs84=").at;
    return is_definition && text.size <= longest && !rec_span_starts(text, "\"") &&
                   memchr(text.at, '\0', text.size) == NULL
               ? json_stringn(text.at, text.size)
               : NULL;
}

const json_t *api_file_json(api_call *call, const api_field *file)
{
    rec_place place = {.path = REC_KEY(NULL, file->name), .filename = file->filename};
    api_field opened = *file;
    const json_t *value = NULL;
    if (api_open_upload(call, place, &opened, &value) && value == NULL) {
        value = definition_in(&opened);
        value = value ? value
                      : api_parse_json(call, place, opened.size ? opened.value : "", opened.size);
    }
    return value;
}

const json_t *api_input_json(api_call *call, const char *name, const char *what)
{
    const api_field *file = api_next_file(call, name, NULL);
    if (!api_is_given(call, name)) {
        api_fail_type(call, REC_KEY(NULL, name), what, NULL);
    }
    return file ? api_file_json(call, file) : api_value(call, name);
}
