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

/* How well a name has fitted so far. */
typedef enum name_fit {
    UNUSED,
    AS_ALIAS,
    EXACTLY
} name_fit;

/* Whether a name fits the id in that way. One that fits some id exactly is no other's alias. */
static bool claim(const api_id_index *names, const char *id, name_fit way, name_fit *fits)
{
    bool several = false;
    size_t name = way == EXACTLY ? api_id_find(names, id) : api_id_find_alias(names, id, &several);
    if (name == API_NO_ROW || fits[name] > way) {
        return false;
    }
    fits[name] = way;
    return true;
}

static void claim_unmatched(const json_t *list, const api_id_index *names, name_fit way,
                            name_fit *fits)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        claim(names, json_string_value(json_array_get(list, i)), way, fits);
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

static bool mark(api_call *call, const api_records *records, const api_id_index *names,
                 name_fit *fits, bool *marked)
{
    const json_t *unmatched = json_object_get(call->reply, "unmatched");
    for (name_fit way = EXACTLY; way > UNUSED; way--) {
        for (size_t i = 0; i < records->count; i++) {
            char digits[API_NUMBER_SIZE];
            marked[i] |= claim(names, api_row_id(records, i, digits), way, fits);
        }
        claim_unmatched(json_object_get(unmatched, "source"), names, way, fits);
        claim_unmatched(json_object_get(unmatched, "target"), names, way, fits);
    }
    for (size_t i = 0; i < names->records->count; i++) {
        if (fits[names->by_id.first[i]] == UNUSED) {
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
    name_fit *fits = read_names(call, ids, &names) && api_id_index_open(call, &names, &index)
                         ? api_allocate(&call->arena, names.count, sizeof *fits)
                         : NULL;
    bool done = fits != NULL && mark(call, records, &index, fits, marked);
    api_release(fits);
    api_id_index_close(&index);
    api_records_release(&names);
    return done;
}
