#include "api/input/scan.h"

#include <math.h>

#include "api/input/read_ahead.h"
#include "api/request/verbatim.h"

static const size_t FEWEST_FOR_A_FORECAST = 4096;
/* Bounds on a forecast, since the text that is left may be unlike what has been read. */
static const double LEAST_GROWTH = 1.1, MOST_GROWTH = 16;
/* Columns take their pages when they grow, which must not run far ahead of the text given back. */
static const double MOST_GROWTH_IN_STEP = 2;

/* Growing columns a little at a time copies them often. So when a long list fills them, its length
 * is forecast from the text that it has taken since `start`. */
static bool make_room(const api_scanner *s, const char *start, const api_list *list, size_t more)
{
    size_t count = list->records->count + more;
    if (count <= list->records->capacity || count < FEWEST_FOR_A_FORECAST) {
        return true;
    }
    bool half_is_target = list->targets == NULL && strcmp(list->records->name, "source") == 0;
    double growth = 1.02 * (double)(s->end - start) / (double)(s->at - start);
    double most = s->call->request->discard_step > 0 ? MOST_GROWTH_IN_STEP : MOST_GROWTH;
    growth = fmin(fmax(half_is_target ? growth / 2 : growth, LEAST_GROWTH), most);
    size_t forecast = (size_t)(growth * (double)count);
    return rec_table_reserve(&s->call->context, list->records, forecast) &&
           (list->targets == NULL || rec_table_reserve(&s->call->context, list->targets, forecast));
}

static bool scan_entries(api_scanner *s, api_list *list, api_gap *gap, api_read_ahead *ahead)
{
    size_t step = s->call->request->discard_step;
    do {
        size_t read = api_read_ahead_scan(ahead, s, list);
        if (!make_room(s, gap->start, list, read + 1) ||
            (read > 0 && !api_read_ahead_append(ahead, s->call, list))) {
            return false;
        }
        const char *before = s->at;
        size_t unusable = list->unusable;
        if (!api_scan_entry(s, list)) {
            return false;
        }
        /* A good entry stays after the gap, or jansson would miss a comma too many. */
        if (step > 0 && (size_t)(before - gap->end) >= step) {
            api_gap_extend(gap, before);
            gap->records = list->records->count - 1;
            gap->unusable = unusable;
        }
    } while (api_scan_take(s, ','));
    return api_scan_take(s, ']');
}

static bool scan_list(api_scanner *s, const char *name, api_scanned **link)
{
    api_scanned *scanned = *link = rec_allocate(&s->call->context.arena, 1, sizeof *scanned);
    if (scanned == NULL) {
        return false;
    }
    *scanned = (api_scanned){
        .records.name = name, .targets.name = name, .gap = {.start = s->at, .end = s->at}};
    api_list list = {.records = &scanned->records,
                     .targets = strcmp(name, "pairs") == 0 ? &scanned->targets : NULL};
    api_read_ahead ahead = api_read_ahead_open(s);
    bool complete = scan_entries(s, &list, &scanned->gap, &ahead);
    api_read_ahead_close(&ahead, s->call);
    scanned->unusable = list.unusable;
    return complete;
}

/* The name of the list of records that a key stands for on this route, or NULL. */
static const char *list_named(const api_scanner *s, const char *key, size_t size)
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
static bool scan_members(api_scanner *s, rec_buffer *rest)
{
    const char *copied = s->at;
    api_scanned **link = &s->call->scanned;
    for (bool more = api_scan_take(s, '{'); more && api_scan_peek(s) == '"';
         more = api_scan_take(s, ',')) {
        const char *key = s->at + 1;
        const char *name =
            api_skip_string(s) ? list_named(s, key, (size_t)(s->at - 1 - key)) : NULL;
        if (!api_scan_take(s, ':')) {
            return false;
        }
        if (name != NULL && api_scan_take(s, '[')) {
            rec_append(rest, copied, (size_t)(s->at - copied));
            if (!scan_list(s, name, link)) {
                return false;
            }
            link = &(*link)->next;
            copied = s->at - 1;
        } else {
            api_skip_value(s);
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
    api_scanner s = {call, text, text + size, false};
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
