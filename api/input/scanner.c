#include "api/input/scanner.h"

#include "records/core/json_number.h"
#include "records/core/span.h"

/* Very long whole numbers change how jansson reads the rest of the request, so it is as well that
 * they count as unusual. */
static inline bool scan_number(api_scanner *s, double *value)
{
    if (s->end - s->at > 1 && s->at[0] == ' ' && s->at[1] > ' ') { /* as after most commas */
        s->at++;
    } else if (api_scan_peek(s) == '\0') {
        return false;
    }
    const char *next = rec_json_number_read(s->at, s->end, value);
    s->at = next ? next : s->end;
    return next != NULL;
}

/* After the opening bracket. A copy of the scanner can stay in registers. */
__attribute__((flatten)) static bool scan_row(api_scanner *s, api_numbers *numbers)
{
    api_scanner row = *s;
    int count = numbers->count;
    do {
        if (count == HM_PARAMETERS * HM_PARAMETERS ||
            !scan_number(&row, &numbers->values[count++])) {
            return false;
        }
    } while (api_scan_take(&row, ','));
    numbers->count = count;
    s->at = row.at;
    return api_scan_take(s, ']');
}

static bool scan_numbers(api_scanner *s, api_numbers *numbers)
{
    numbers->rows = numbers->count = 0;
    numbers->depth = api_scan_take(s, '[');
    if (numbers->depth == 0) {
        return scan_number(s, &numbers->values[numbers->count++]);
    }
    if (api_scan_peek(s) != '[') {
        return scan_row(s, numbers);
    }
    numbers->depth = 2;
    int width = 0;
    do {
        if (!api_scan_take(s, '[') || !scan_row(s, numbers)) {
            return false;
        }
        width = width ? width : numbers->count;
    } while (numbers->count == width * ++numbers->rows && api_scan_take(s, ','));
    return numbers->count == width * numbers->rows && api_scan_take(s, ']');
}

bool api_skip_string(api_scanner *s)
{
    bool plain = true;
    for (s->at++; s->at < s->end && *s->at != '"'; s->at++) {
        plain &= *s->at >= ' ' && *s->at <= '~' && *s->at != '\\';
        s->at += *s->at == '\\' && s->end - s->at > 1;
    }
    return api_scan_take(s, '"') && plain;
}

void api_skip_value(api_scanner *s)
{
    for (size_t depth = 0; s->at < s->end;) {
        char c = *s->at;
        if (depth == 0 && (c == ',' || c == '}' || c == ']')) {
            return;
        }
        if (c == '"') {
            api_skip_string(s);
            continue;
        }
        depth += c == '[' || c == '{';
        depth -= c == ']' || c == '}';
        s->at++;
    }
}

/* An id that is its own text: a plain string, or a whole number. */
static bool scan_plain_id(api_scanner *s, rec_span *id)
{
    const char *start = s->at;
    bool quoted = api_scan_peek(s) == '"';
    const char *first = s->at + quoted;
    bool plain =
        quoted ? api_skip_string(s)
               : scan_number(s, &(double){0}) && s->at == rec_take_digits(first, &(uint64_t){0});
    if (plain) {
        *id = (rec_span){first, (size_t)(s->at - quoted - first)};
    } else {
        s->at = start;
    }
    return plain;
}

static bool scan_other_member(api_scanner *s, const api_entry_member *member, api_list *list,
                              api_entry *entry)
{
    rec_span id;
    if (strcmp(member->name, "id") == 0 && scan_plain_id(s, &id)) {
        return rec_table_set_id(&s->call->context, list->records, list->records->count - 1, id.at,
                                id.size);
    }
    if (s->without_jansson) {
        return false;
    }
    const char *start = s->at;
    api_skip_value(s);
    json_t *value = api_load_json(s->call, start, (size_t)(s->at - start),
                                  JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
    bool read = json_is_null(value) || (value && member->read(s->call, NULL, value, list, entry));
    json_decref(value);
    return read;
}

static bool scan_null(api_scanner *s)
{
    bool is_null = api_scan_peek(s) == 'n' && s->end - s->at >= 4 && memcmp(s->at, "null", 4) == 0;
    s->at += is_null ? 4 : 0;
    return is_null;
}

static inline bool is_key(const api_scanner *s, const api_entry_member *member)
{
    return (size_t)(s->end - s->at) > member->size && s->at[member->size] == '"' &&
           s->at[0] == member->name[0] && memcmp(s->at, member->name, member->size) == 0;
}

/* Tries the member at *guess first, and leaves there the one that it finds. */
static const api_entry_member *scan_key(api_scanner *s, const api_entry_member *members,
                                        unsigned char *guess)
{
    if (!api_scan_take(s, '"')) {
        return NULL;
    }
    const api_entry_member *member = members + *guess;
    if (!is_key(s, member)) {
        for (member = members; member->name != NULL && !is_key(s, member);) {
            member++;
        }
        if (member->name == NULL) {
            return NULL;
        }
        *guess = (unsigned char)(member - members);
    }
    s->at += member->size + 1;
    return api_scan_take(s, ':') ? member : NULL;
}

static bool scan_members(api_scanner *s, api_list *list, api_entry *entry)
{
    if (!api_scan_take(s, '{')) {
        entry->bare = true;
        entry->present = 1U << API_SLOT_POSITION;
        return list->targets == NULL && scan_numbers(s, &entry->slot[API_SLOT_POSITION]);
    }
    const api_entry_member *members = api_entry_members(list);
    unsigned seen = 0;
    unsigned char *guess = list->order;
    do {
        const api_entry_member *member = scan_key(s, members, guess++);
        if (member == NULL || seen & 1U << (member - members)) {
            return false;
        }
        seen |= 1U << (member - members);
        if (member->read != NULL) {
            if (!scan_other_member(s, member, list, entry)) {
                return false;
            }
        } else if (!scan_null(s)) {
            entry->present |= 1U << member->slot;
            if (!scan_numbers(s, &entry->slot[member->slot])) {
                return false;
            }
        }
    } while (api_scan_take(s, ','));
    return api_scan_take(s, '}');
}

bool api_scan_entry(api_scanner *s, api_list *list)
{
    /* No number can run past such an end, and a request with any other is malformed. */
    char last = s->end[-1];
    if (last != ',' && last != '}' && last > ' ') {
        return false;
    }
    api_entry entry;
    entry.path = NULL;
    return api_entry_begin(s->call, list, &entry) && scan_members(s, list, &entry) &&
           api_entry_store(s->call, list, &entry);
}
