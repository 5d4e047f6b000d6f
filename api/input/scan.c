#include "api/input/scan.h"

#include <math.h>

#include "api/request/verbatim.h"
#include "records/core/json_number.h"
#include "records/core/span.h"

static const size_t FEWEST_FOR_A_FORECAST = 4096;
/* Bounds on a forecast, since the text that is left may be unlike what has been read. */
static const double LEAST_GROWTH = 1.1, MOST_GROWTH = 16;

typedef struct scanner {
    api_call *call;
    const char *at, *end;
    api_scanned **next_list;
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
    if ((s->at == s->end || *s->at != expected) && peek(s) != expected) {
        return false;
    }
    s->at++;
    return true;
}

/* Very long whole numbers change how jansson reads the rest of the request, so it is as well that
 * they count as unusual. */
static inline bool scan_number(scanner *s, double *value)
{
    peek(s);
    const char *next = rec_json_number_read(s->at, s->end, value);
    s->at = next ? next : s->end;
    return next != NULL;
}

/* After the opening bracket. A copy of the scanner can stay in registers. */
__attribute__((flatten)) static bool scan_row(scanner *s, api_numbers *numbers)
{
    scanner row = *s;
    int count = numbers->count;
    do {
        if (count == HM_PARAMETERS * HM_PARAMETERS ||
            !scan_number(&row, &numbers->values[count++])) {
            return false;
        }
    } while (take(&row, ','));
    numbers->count = count;
    s->at = row.at;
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

/* An id that is its own text: a plain string, or a whole number. */
static bool scan_plain_id(scanner *s, rec_span *id)
{
    const char *start = s->at;
    bool quoted = peek(s) == '"';
    const char *first = s->at + quoted;
    bool plain = quoted ? skip_string(s)
                        : scan_number(s, &(double){0}) &&
                              s->at == rec_take_digits(first, s->end, &(uint64_t){0});
    if (plain) {
        *id = (rec_span){first, (size_t)(s->at - quoted - first)};
    } else {
        s->at = start;
    }
    return plain;
}

static bool scan_other_member(scanner *s, const api_entry_member *member, api_list *list,
                              api_entry *entry)
{
    rec_span id;
    if (strcmp(member->name, "id") == 0 && scan_plain_id(s, &id)) {
        return rec_table_set_id(&s->call->context, list->records, list->records->count - 1, id.at,
                                id.size);
    }
    const char *start = s->at;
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
    *scanned = (api_scanned){
        .records.name = name, .targets.name = name, .gap = {.start = s->at, .end = s->at}};
    *s->next_list = scanned;
    s->next_list = &scanned->next;
    api_list list = {.records = &scanned->records,
                     .targets = strcmp(name, "pairs") == 0 ? &scanned->targets : NULL};
    api_entry entry;
    entry.path = NULL;
    api_gap *gap = &scanned->gap;
    size_t step = s->call->request->discard_step;
    do {
        const char *before = s->at;
        if (!make_room(s, gap->start, &list) || !api_entry_begin(s->call, &list, &entry) ||
            !scan_entry(s, &list, &entry) || !api_entry_store(s->call, &list, &entry)) {
            return false;
        }
        /* A good entry stays after the gap, or jansson would miss a comma too many. */
        if (step > 0 && (size_t)(before - gap->end) >= step) {
            api_gap_extend(gap, before);
            gap->records = list.records->count - 1;
            gap->unusable = list.unusable - entry.unusable;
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

/* Keeps only the records whose text is gone. jansson's reader will write the others again. */
static void keep_gaps(api_call *call)
{
    for (api_scanned **link = &call->scanned; *link != NULL;) {
        api_scanned *list = *link;
        rec_table *records = &list->records;
        if (list->gap.records == 0) {
            rec_table_release(records);
            rec_table_release(&list->targets);
            *link = list->next;
            continue;
        }
        while (records->id_offset != NULL && records->count > list->gap.records) {
            records->id_offset[--records->count] = 0;
        }
        records->count = list->gap.records;
        list->targets.count = list->targets.count > 0 ? records->count : 0;
        list->unusable = list->gap.unusable;
        link = &list->next;
    }
}

static json_t *parse_around_gaps(api_call *call, const char *text, size_t size)
{
    rec_buffer mended = {.arena = &call->context.arena};
    const char *copied = text;
    for (const api_scanned *list = call->scanned; list != NULL; list = list->next) {
        rec_append(&mended, copied, (size_t)(list->gap.start - copied));
        api_gap_append_blanks(&list->gap, &mended);
        copied = list->gap.end;
    }
    rec_append(&mended, copied, (size_t)(text + size - copied));
    json_t *document = api_parse_request(call, mended.data ? mended.data : "", mended.size);
    rec_release(mended.data);
    return document;
}

json_t *api_scan_document(api_call *call, const char *text, size_t size)
{
    scanner s = {call, text, text + size, &call->scanned};
    rec_buffer rest = {.arena = &call->context.arena};
    json_t *document = NULL;
    if (scan_members(&s, &rest) && rest.data != NULL) {
        document = api_parse_request(call, rest.data, rest.size);
    }
    rec_release(rest.data);
    if (document != NULL) {
        return document;
    }
    keep_gaps(call);
    /* Reading it all again would only take longer to meet the same limit. */
    if (call->context.problem.code == API_TOO_LARGE ||
        call->context.problem.code == API_DEADLINE_EXCEEDED) {
        return NULL;
    }
    call->context.problem.code = API_OK;
    return call->scanned ? parse_around_gaps(call, text, size) : NULL;
}
