#include "api/reply/pieces.h"

/* A piece takes a fraction of a millisecond, and its text stays in the cache. */
enum {
    ROWS_IN_PIECE = 256,
    PIECES_IN_ROUND = 16,
    ROWS_IN_ROUND = ROWS_IN_PIECE * PIECES_IN_ROUND,
    MOST_ROUNDS_FORECAST = 32
};

typedef struct piece {
    rec_arena arena;
    rec_buffer text;
    char *place; /* in the reply, once the text's size is known */
} piece;

typedef struct writing {
    api_piece_writer *write;
    const void *context;
    size_t first, end; /* of this round's rows */
    piece pieces[PIECES_IN_ROUND];
} writing;

/* The last round's text is moved here, so that the workers share the reply's fresh pages too. */
static void move_and_write(void *argument, size_t index)
{
    writing *job = argument;
    piece *own = &job->pieces[index];
    if (own->text.size > 0) {
        memcpy(own->place, own->text.data, own->text.size);
    }
    /* On the stack, its size shares no cache line with another worker's. */
    rec_buffer text = {
        .arena = &own->arena, .data = own->text.data, .capacity = own->text.capacity};
    size_t first = job->first + index * ROWS_IN_PIECE;
    size_t end = first + ROWS_IN_PIECE;
    job->write(job->context, first, end < job->end ? end : job->end, &text);
    own->text = text;
}

/* A reply that must grow makes room for the rounds to come too, as far as this one tells. */
static bool find_places(writing *job, size_t rows, rec_buffer *out)
{
    size_t size = 0;
    out->arena->lent = 0;
    for (const piece *own = job->pieces; own < job->pieces + PIECES_IN_ROUND; own++) {
        if (own->arena.shortage != REC_SHORTAGE_NONE) {
            return false;
        }
        size += own->text.size;
        out->arena->lent += own->arena.charged;
    }
    size_t rounds = 1 + (rows - job->end + ROWS_IN_ROUND - 1) / ROWS_IN_ROUND;
    size_t forecast = size * (rounds < MOST_ROUNDS_FORECAST ? rounds : MOST_ROUNDS_FORECAST);
    if (size >= out->capacity - out->size && !rec_buffer_grow(out, forecast)) {
        return false;
    }
    for (piece *own = job->pieces; own < job->pieces + PIECES_IN_ROUND; own++) {
        own->place = out->data + out->size;
        out->size += own->text.size;
    }
    out->data[out->size] = '\0';
    return true;
}

size_t api_write_pieces(api_call *call, size_t rows, api_piece_writer *write, const void *context)
{
    const rec_host *host = &call->request->host;
    if (rows < ROWS_IN_ROUND || host->parallel_for == NULL) {
        return 0;
    }
    writing job = {.write = write, .context = context};
    for (int k = 0; k < PIECES_IN_ROUND; k++) {
        job.pieces[k].arena.budget = host->budget;
    }
    /* The last round has no rows, and only moves text. */
    for (;; job.first = job.end) {
        job.end = rows - job.first > ROWS_IN_ROUND ? job.first + ROWS_IN_ROUND : rows;
        host->parallel_for(host->context, PIECES_IN_ROUND, move_and_write, &job);
        if (job.first == rows || !api_continue(call, "writing the reply", job.first, rows) ||
            !find_places(&job, rows, &call->out)) {
            break;
        }
    }
    for (int k = 0; k < PIECES_IN_ROUND; k++) {
        rec_arena_empty(&job.pieces[k].arena);
    }
    call->context.arena.lent = 0;
    return job.first;
}
