#include "api/input/read_ahead.h"

#include <math.h>

/* A piece takes a fraction of a millisecond. */
enum {
    PIECE_BYTES = 128 << 10,
    MOST_PIECES = 16
};

typedef struct api_piece {
    api_call call; /* for its memory and its problem, which nobody is told */
    rec_table records, targets;
    bool of_pairs;
    const char *start, *end;
    const char *reached; /* the end of the last comma after a whole entry */
    size_t count;        /* of those entries */
} api_piece;

static size_t bytes_from(const char *at, const api_scanner *s)
{
    return (size_t)(s->end - at);
}

static void pause_for(api_read_ahead *ahead, const api_scanner *s, size_t bytes)
{
    ahead->next_try = bytes < bytes_from(s->at, s) ? s->at + bytes : s->end;
}

api_read_ahead api_read_ahead_open(const api_scanner *s)
{
    api_read_ahead ahead = {0};
    pause_for(&ahead, s, s->call->request->host.parallel_for ? PIECE_BYTES : SIZE_MAX);
    return ahead;
}

void api_read_ahead_close(api_read_ahead *ahead, api_call *call)
{
    for (size_t k = 0; ahead->pieces != NULL && k < MOST_PIECES; k++) {
        rec_arena_empty(&ahead->pieces[k].call.context.arena);
    }
    rec_release(ahead->pieces);
    ahead->pieces = NULL;
    call->context.arena.lent = 0;
}

static bool make_pieces(api_read_ahead *ahead, api_call *call, const api_list *list)
{
    static const rec_host nobody = {0};
    ahead->pieces = rec_allocate(&call->context.arena, MOST_PIECES, sizeof(api_piece));
    for (size_t k = 0; ahead->pieces != NULL && k < MOST_PIECES; k++) {
        api_piece *piece = &ahead->pieces[k];
        piece->call.request = call->request;
        piece->call.context.arena.budget = call->context.arena.budget;
        piece->call.context.limits = call->context.limits;
        piece->call.context.host = &nobody;
        piece->records.name = piece->targets.name = list->records->name;
        piece->of_pairs = list->targets != NULL;
    }
    return ahead->pieces != NULL;
}

/* After the first comma between two objects, or two arrays, as `opening` says; or NULL. */
static const char *guess_entry(const char *from, const char *end, char opening)
{
    api_scanner s = {.at = from, .end = end};
    while ((s.at = memchr(s.at, opening == '{' ? '}' : ']', (size_t)(end - s.at))) != NULL) {
        s.at++;
        const char *entry = api_scan_take(&s, ',') ? s.at : NULL;
        if (entry != NULL && api_scan_peek(&s) == opening) {
            return entry;
        }
    }
    return NULL;
}

/* Returns how many pieces there are. */
static size_t cut_text(api_piece *pieces, api_scanner s)
{
    const char *start = s.at;
    char opening = api_scan_peek(&s);
    size_t count = 0;
    for (; count < MOST_PIECES && bytes_from(start, &s) >= 2 * (size_t)PIECE_BYTES; count++) {
        pieces[count].start = start;
        start = guess_entry(start + PIECE_BYTES, start + 2 * (size_t)PIECE_BYTES, opening);
        if (start == NULL) {
            break;
        }
        pieces[count].end = start;
    }
    return count;
}

static void empty_table(rec_table *records)
{
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        for (size_t i = 0; records->column[c] != NULL && i < records->count; i++) {
            records->column[c][i] = NAN;
        }
    }
    if (records->id_offset != NULL) {
        memset(records->id_offset, 0, records->count * sizeof *records->id_offset);
    }
    records->count = records->id_text.size = 0;
}

static void scan_piece(void *argument, size_t index)
{
    api_piece *piece = (api_piece *)argument + index;
    api_scanner s = {&piece->call, piece->start, piece->end, .without_jansson = true};
    api_list list = {.records = &piece->records,
                     .targets = piece->of_pairs ? &piece->targets : NULL};
    empty_table(&piece->records);
    empty_table(&piece->targets);
    piece->reached = s.at;
    piece->count = 0;
    while (s.at < s.end && api_scan_entry(&s, &list) && api_scan_take(&s, ',')) {
        piece->reached = s.at;
        piece->count++;
    }
}

static void describe_like(rec_table *part, const rec_table *whole)
{
    part->dimension = whole->dimension;
    part->description = whole->description;
}

static bool tells_nothing_new(const rec_table *part, const rec_table *whole)
{
    bool known = part->description.system == whole->description.system &&
                 (part->id_offset == NULL || whole->id_offset != NULL) && whole->dimension != 0;
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        known &= part->column[c] == NULL || whole->column[c] != NULL;
    }
    return known;
}

static bool continues_list(const api_piece *piece, const api_scanner *s, const api_list *list)
{
    return piece->start == s->at && tells_nothing_new(&piece->records, list->records) &&
           (list->targets == NULL || tells_nothing_new(&piece->targets, list->targets));
}

size_t api_read_ahead_scan(api_read_ahead *ahead, api_scanner *s, const api_list *list)
{
    if (s->at < ahead->next_try || bytes_from(s->at, s) < 3 * (size_t)PIECE_BYTES ||
        (ahead->pieces == NULL && !make_pieces(ahead, s->call, list))) {
        return 0;
    }
    api_piece *pieces = ahead->pieces;
    size_t count = cut_text(pieces, *s);
    for (size_t k = 0; k < count; k++) {
        describe_like(&pieces[k].records, list->records);
        describe_like(&pieces[k].targets, list->targets ? list->targets : list->records);
    }
    const rec_host *host = &s->call->request->host;
    host->parallel_for(host->context, count, scan_piece, pieces);
    s->call->context.arena.lent = 0;
    for (size_t k = 0; k < MOST_PIECES; k++) {
        s->call->context.arena.lent += pieces[k].call.context.arena.charged;
    }

    size_t records = 0;
    size_t k = 0;
    for (; k < count && continues_list(&pieces[k], s, list); k++) {
        records += pieces[k].count;
        s->at = pieces[k].reached;
    }
    ahead->accepted = k;
    if (count == 0 || s->at != pieces[count - 1].end) { /* so that little work is ever wasted */
        pause_for(ahead, s, (size_t)MOST_PIECES * PIECE_BYTES);
    }
    return records;
}

static bool append_rows(rec_context *context, const rec_table *part, size_t count, rec_table *whole)
{
    size_t first = whole->count;
    if (!rec_table_extend(context, whole, count)) {
        return false;
    }
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        if (part->column[c] != NULL) {
            memcpy(whole->column[c] + first, part->column[c], count * sizeof(double));
        }
    }
    if (part->id_text.size == 0) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        size_t offset = part->id_offset[i];
        whole->id_offset[first + i] = offset ? whole->id_text.size + offset : 0;
    }
    rec_append(&whole->id_text, part->id_text.data, part->id_text.size);
    return context->arena.shortage == REC_SHORTAGE_NONE;
}

bool api_read_ahead_append(const api_read_ahead *ahead, api_call *call, const api_list *list)
{
    for (const api_piece *piece = ahead->pieces; piece < ahead->pieces + ahead->accepted; piece++) {
        if (!append_rows(&call->context, &piece->records, piece->count, list->records) ||
            (list->targets != NULL &&
             !append_rows(&call->context, &piece->targets, piece->count, list->targets))) {
            return false;
        }
    }
    return api_continue(call, "reading records", list->records->count, 0);
}
