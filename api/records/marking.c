/* Options that name records. */
#include <stdio.h>

#include "api/core/number.h"
#include "api/core/text.h"
#include "api/records/ids.h"
#include "api/records/pairing.h"

/* Appends a record with a string or a number as its id. */
static bool add_name(api_call *call, api_records *names, const json_t *value)
{
    char number[API_NUMBER_SIZE];
    api_number_write(json_number_value(value), number);
    if (json_is_integer(value)) {
        snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    }
    const char *id = json_is_number(value) ? number : json_string_value(value);
    return api_records_add(call, names) &&
           (id == NULL || api_records_set_id(call, names, names->count - 1, id, strlen(id)));
}

static bool read_names(api_call *call, const json_t *ids, api_records *names)
{
    size_t count = json_is_array(ids) ? json_array_size(ids) : 1;
    for (size_t i = 0; i < count; i++) {
        if (!add_name(call, names, json_is_array(ids) ? json_array_get(ids, i) : ids)) {
            return false;
        }
        if (api_records_id(names, i) == NULL) {
            return api_records_fail(call, API_INVALID, names, i, NULL,
                                    "This must be an id: a number, or text that is not empty.");
        }
    }
    return true;
}

/* Notes in `used` which of the names fit the id. */
static bool claim(const api_id_index *names, const char *id, bool *used)
{
    bool several = false;
    size_t exact = api_id_find(names, id);
    size_t alias = api_id_find_alias(names, id, &several);
    if (exact != API_NO_ROW) {
        used[exact] = true;
    }
    if (alias != API_NO_ROW) {
        used[alias] = true;
    }
    return exact != API_NO_ROW || alias != API_NO_ROW;
}

static void claim_unmatched(const json_t *list, const api_id_index *names, bool *used)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        claim(names, json_string_value(json_array_get(list, i)), used);
    }
}

static bool refuse_name(api_call *call, const api_records *records, const api_records *names,
                        size_t index)
{
    enum {
        MOST_OFFERED = 10000
    };
    api_suggestion suggestion = {.word = api_records_id(names, index)};
    for (size_t i = 0; i < records->count && i < MOST_OFFERED; i++) {
        if (api_records_id(records, i) != NULL) {
            api_suggestion_offer(&suggestion, api_records_id(records, i));
        }
    }
    return api_records_fail(call, API_INVALID, names, index, NULL, "No point has this id.%s",
                            records->id_offset ? api_suggestion_hint(&suggestion)
                                               : " Points with no id are counted from 0.");
}

static bool mark(api_call *call, const api_records *records, const api_id_index *names, bool *used,
                 bool *marked)
{
    for (size_t i = 0; i < records->count; i++) {
        char digits[API_NUMBER_SIZE];
        if (claim(names, api_row_id(records, i, digits), used)) {
            marked[i] = true;
        }
    }
    const json_t *unmatched = json_object_get(call->reply, "unmatched");
    claim_unmatched(json_object_get(unmatched, "source"), names, used);
    claim_unmatched(json_object_get(unmatched, "target"), names, used);
    for (size_t i = 0; i < names->records->count; i++) {
        if (!used[names->by_id.first[i]]) {
            return refuse_name(call, records, names->records, i);
        }
    }
    return true;
}

bool api_mark_ids(api_call *call, const api_records *records, const char *option, const json_t *ids,
                  bool *marked)
{
    if (ids == NULL) {
        return true;
    }
    api_records names = {.name = option};
    api_id_index index = {0};
    bool *used = read_names(call, ids, &names) && api_id_index_open(call, &names, &index)
                     ? api_allocate(&call->arena, names.count, sizeof(bool))
                     : NULL;
    bool done = used != NULL && mark(call, records, &index, used, marked);
    api_release(used);
    api_id_index_close(&index);
    api_records_release(&names);
    return done;
}
