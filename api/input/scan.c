#include "api/input/scan.h"

#include <math.h>

#include "api/request/verbatim.h"
#include "records/core/number.h"

static const size_t FEWEST_FOR_A_FORECAST = 4096;
/* Bounds on a forecast, since the text that is left may be unlike what has been read. */
static const double LEAST_GROWTH = 1.1, MOST_GROWTH = 16;

typedef struct scanner {
    api_call *call;
    const char *at, *end;
} scanner;

/* The next byte that is not white space, or NUL at the end. */
static inline char peek(scanner *s)
{
    for (; s->at < s->end; s->at++) {
        char c = *s->at;
        if (c > ' ' || (c != ' ' && c != '\n' && c != '\r' && c != '\t')) {
            return c;
        }
    }
    return '\0';
}

static inline bool take(scanner *s, char expected)
{
    if (peek(s) != expected) {
        return false;
    }
    s->at++;
    return true;
}

static inline bool is_digit_at(const scanner *s, const char *at)
{
    return at < s->end && *at >= '0' && *at <= '9';
}

/* JSON allows fewer spellings than the converter does. Very long whole numbers change how jansson
 * reads the rest of the request, so they count as unusual. */
static inline bool scan_number(scanner *s, double *value)
{
    enum {
        MOST_WHOLE_DIGITS = 18
    };
    bool negative = peek(s) == '-';
    const char *digits = s->at + negative;
    const char *after = digits;
    while (is_digit_at(s, after)) {
        after++;
    }
    bool point = after < s->end && *after == '.';
    if (after == digits || after - digits > MOST_WHOLE_DIGITS ||
        (*digits == '0' && after - digits > 1) || (point && !is_digit_at(s, after + 1))) {
        return false;
    }
    const char *next = rec_number_read(s->at, s->end, value);
    if (next == after) {
        *value += 0.0; /* as an integer, -0 is 0 */
    }
    s->at = next ? next : s->end;
    return next != NULL;
}

/* After the opening bracket. */
static inline bool scan_row(scanner *s, api_numbers *numbers)
{
    do {
        if (numbers->count == HM_PARAMETERS * HM_PARAMETERS ||
            !scan_number(s, &numbers->values[numbers->count++])) {
            return false;
        }
    } while (take(s, ','));
    return take(s, ']');
}

static bool scan_numbers(scanner *s, api_numbers *numbers)
{
    numbers->rows = numbers->count = 0;
    numbers->depth = take(s, '[');
    if (numbers->depth == 0) {
        return scan_number(s, &numbers->values[numbers->count++]);
    }
    if (peek(s) != '[') {
        return scan_row(s, numbers);
    }
    numbers->depth = 2;
    int width = 0;
    do {
        if (!take(s, '[') || !scan_row(s, numbers)) {
            return false;
        }
        width = width ? width : numbers->count;
    } while (numbers->count == width * ++numbers->rows && take(s, ','));
    return numbers->count == width * numbers->rows && take(s, ']');
}

/* Passes over a string, and tells whether it is printable ASCII with no escapes. */
static bool skip_string(scanner *s)
{
    bool plain = true;
    for (s->at++; s->at < s->end && *s->at != '"'; s->at++) {
        plain &= *s->at >= ' ' && *s->at <= '~' && *s->at != '\\';
        s->at += *s->at == '\\' && s->end - s->at > 1;
    }
    return take(s, '"') && plain;
}

/* Finds the end of a value, and leaves judging it to jansson. */
static void skip_value(scanner *s)
{
    for (size_t depth = 0; s->at < s->end;) {
        char c = *s->at;
        if (depth == 0 && (c == ',' || c == '}' || c == ']')) {
            return;
        }
        if (c == '"') {
            skip_string(s);
            continue;
        }
        depth += c == '[' || c == '{';
        depth -= c == ']' || c == '}';
        s->at++;
    }
}

static bool scan_other_member(scanner *s, const api_entry_member *member, api_list *list,
                              api_entry *entry)
{
    const char *start = s->at;
    if (peek(s) == '"' && strcmp(member->name, "id") == 0) {
        const char *id = s->at + 1;
        if (skip_string(s)) {
            return rec_table_set_id(&s->call->context, list->records, list->records->count - 1, id,
                                    (size_t)(s->at - 1 - id));
        }
        s->at = start;
    }
    skip_value(s);
    json_t *value = api_load_json(s->call, start, (size_t)(s->at - start),
                                  JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
    bool read = json_is_null(value) || (value && member->read(s->call, NULL, value, list, entry));
    json_decref(value);
    return read;
}

static bool scan_null(scanner *s)
{
    bool is_null = peek(s) == 'n' && s->end - s->at >= 4 && memcmp(s->at, "null", 4) == 0;
    s->at += is_null ? 4 : 0;
    return is_null;
}

static const api_entry_member *scan_key(scanner *s, const api_entry_member *members)
{
    if (!take(s, '"')) {
        return NULL;
    }
    for (const api_entry_member *member = members; member->name != NULL; member++) {
        if ((size_t)(s->end - s->at) > member->size && s->at[member->size] == '"' &&
            s->at[0] == member->name[0] && memcmp(s->at, member->name, member->size) == 0) {
            s->at += member->size + 1;
            return take(s, ':') ? member : NULL;
        }
    }
    return NULL;
}

static bool scan_entry(scanner *s, api_list *list, api_entry *entry)
{
    if (!take(s, '{')) {
        entry->bare = true;
        entry->present = 1U << API_SLOT_POSITION;
        return list->targets == NULL && scan_numbers(s, &entry->slot[API_SLOT_POSITION]);
    }
    const api_entry_member *members = api_entry_members(list);
    unsigned seen = 0;
    do {
        const api_entry_member *member = scan_key(s, members);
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
    } while (take(s, ','));
    return take(s, '}');
}

/* Growing columns a little at a time copies them often. So when a long list fills them, its length
 * is forecast from the text that it has taken since `start`. */
static bool make_room(const scanner *s, const char *start, const api_list *list)
{
    size_t count = list->records->count;
    if (count < list->records->capacity || count < FEWEST_FOR_A_FORECAST) {
        return true;
    }
    bool half_is_target = list->targets == NULL && strcmp(list->records->name, "source") == 0;
    double growth = 1.02 * (double)(s->end - start) / (double)(s->at - start);
    growth = fmin(fmax(half_is_target ? growth / 2 : growth, LEAST_GROWTH), MOST_GROWTH);
    size_t forecast = (size_t)(growth * (double)count);
    return rec_table_reserve(&s->call->context, list->records, forecast) &&
           (list->targets == NULL || rec_table_reserve(&s->call->context, list->targets, forecast));
}

static bool scan_list(scanner *s, const char *name)
{
    api_scanned *scanned = rec_allocate(&s->call->context.arena, 1, sizeof *scanned);
    if (scanned == NULL) {
        return false;
    }
    *scanned = (api_scanned){s->call->scanned, {.name = name}, {.name = name}, 0};
    s->call->scanned = scanned;
    api_list list = {.records = &scanned->records,
                     .targets = strcmp(name, "pairs") == 0 ? &scanned->targets : NULL};
    api_entry entry;
    entry.path = NULL;
    const char *start = s->at;
    do {
        if (!make_room(s, start, &list) || !api_entry_begin(s->call, &list, &entry) ||
            !scan_entry(s, &list, &entry) || !api_entry_store(s->call, &list, &entry)) {
            return false;
        }
    } while (take(s, ','));
    scanned->unusable = list.unusable;
    return take(s, ']');
}

/* The name of the list of records that a key stands for on this route, or NULL. */
static const char *list_named(const scanner *s, const char *key, size_t size)
{
    static const char *const lists[] = {"pairs", "source", "target", "points", "reference"};
    for (size_t i = 0; i < sizeof lists / sizeof lists[0]; i++) {
        if (size == strlen(lists[i]) && memcmp(key, lists[i], size) == 0) {
            return api_option_find(s->call->request->route, lists[i]) ? lists[i] : NULL;
        }
    }
    return NULL;
}

/* Copies the text to `rest`, less the entries of its lists. */
static bool scan_members(scanner *s, rec_buffer *rest)
{
    const char *copied = s->at;
    for (bool more = take(s, '{'); more && peek(s) == '"'; more = take(s, ',')) {
        const char *key = s->at + 1;
        const char *name = skip_string(s) ? list_named(s, key, (size_t)(s->at - 1 - key)) : NULL;
        if (!take(s, ':')) {
            return false;
        }
        if (name != NULL && take(s, '[')) {
            rec_append(rest, copied, (size_t)(s->at - copied));
            if (!scan_list(s, name)) {
                return false;
            }
            copied = s->at - 1;
        } else {
            skip_value(s);
        }
    }
    if (s->call->scanned != NULL) {
        rec_append(rest, copied, (size_t)(s->end - copied));
    }
    return s->call->scanned != NULL;
}

json_t *api_scan_document(api_call *call, const char *text, size_t size)
{
    scanner s = {call, text, text + size};
    rec_buffer rest = {.arena = &call->context.arena};
    json_t *document = NULL;
    if (scan_members(&s, &rest) && rest.data != NULL) {
        document = api_parse_request(call, rest.data, rest.size);
    }
    rec_release(rest.data);
    if (document != NULL) {
        return document;
    }
    for (; call->scanned != NULL; call->scanned = call->scanned->next) {
        rec_table_release(&call->scanned->records);
        rec_table_release(&call->scanned->targets);
    }
    /* Reading it all again would only take longer to meet the same limit. */
    if (call->context.problem.code != API_TOO_LARGE &&
        call->context.problem.code != API_DEADLINE_EXCEEDED) {
        call->context.problem.code = API_OK;
    }
    return NULL;
}
