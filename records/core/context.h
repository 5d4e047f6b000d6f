/* What a piece of work on records runs in: its memory, its limits, its warnings and its problem. */
#ifndef RECORDS_CORE_CONTEXT_H
#define RECORDS_CORE_CONTEXT_H

#include "records/core/arena.h"
#include "records/core/buffer.h"
#include "records/core/host.h"

/* A place in a tree of named inputs, as a chain on the stack. The root is NULL. */
typedef struct rec_path {
    const struct rec_path *parent;
    const char *key; /* NULL for an array's element */
    size_t index;
} rec_path;

#define REC_KEY(parent_path, name) (&(const rec_path){.parent = (parent_path), .key = (name)})
#define REC_INDEX(parent_path, i) (&(const rec_path){.parent = (parent_path), .index = (i)})

/* Where something is wrong. Each member is optional. */
typedef struct rec_place {
    const rec_path *path;
    const char *filename;
    size_t line; /* from 1 */
    const char *id;
} rec_place;

#define REC_AT(tree_path) ((rec_place){.path = (tree_path)})
#define REC_AT_KEY(name) REC_AT(REC_KEY(NULL, name))
#define REC_NOWHERE ((rec_place){0})

typedef struct rec_problem {
    int code; /* a rec_code, or one that a higher layer adds */
    char detail[1024];
    char pointer[256];
    char id[128];
    size_t line;
    size_t place_size; /* of the start of `detail` that names the place */
} rec_problem;

typedef struct rec_warning {
    const char *code, *message;
} rec_warning;

typedef struct rec_context {
    rec_arena arena;
    rec_limits limits;
    const rec_host *host;
    rec_problem problem;
    rec_warning *warnings;
    size_t warning_count;
} rec_context;

/* Opens the arena, and borrows `host`. rec_arena_close(&context->arena) ends the work. */
void rec_context_open(rec_context *context, const rec_limits *limits, const rec_host *host);

/* Records the problem, unless there is one, and returns false. The message is whole sentences that
 * say what is wrong and how to mend it; the place is put in front of it. */
bool rec_fail(rec_context *context, int code, rec_place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* Names the record in a problem that has just been recorded without one. `id` may be NULL. */
bool rec_blame(rec_context *context, const char *id);

void rec_warn(rec_context *context, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool rec_has_warned(const rec_context *context, const char *code);

/* Long loops call this now and then. It fails the work once its deadline has passed. */
bool rec_continue(rec_context *context, const char *stage, size_t done, size_t total);

/* Seconds on a clock that never goes back. */
double rec_now(void);

#endif
