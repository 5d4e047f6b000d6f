/* The memory of one piece of work, its libraries' included. Whatever is not released goes when the
 * arena closes.
 *
 * A failed allocation is remembered and decides the reply, so code that gets NULL only has to
 * return, and code that builds JSON need not check at all. */
#ifndef RECORDS_CORE_ARENA_H
#define RECORDS_CORE_ARENA_H

#include <setjmp.h>

#include "records/core/budget.h"

typedef enum rec_shortage {
    REC_SHORTAGE_NONE,
    REC_SHORTAGE_NOW,   /* the request might fit when others have finished */
    REC_SHORTAGE_ALWAYS /* it needs more than the whole budget */
} rec_shortage;

enum {
    REC_SMALL_SIZES = 8
};

typedef struct rec_arena {
    struct rec_block *blocks;
    struct rec_block *slab, *spare[REC_SMALL_SIZES];
    size_t slab_steps;
    struct rec_arena *outer;
    rec_budget *budget;
    size_t used, charged;
    size_t held;     /* what its request holds of the budget besides: the body */
    size_t lent;     /* and for now, in arenas that other threads fill for it */
    jmp_buf *escape; /* where a failed allocation of a library's goes, or NULL to return */
    rec_shortage shortage;
} rec_arena;

/* A malloc for libraries, with rec_release as its free. It draws on the calling thread's innermost
 * open arena, if there is one. */
void *rec_allocate_for_library(size_t size);

/* Arenas nest, and must be closed by the thread that opened them. */
void rec_arena_open(rec_arena *arena, rec_budget *budget);
void rec_arena_close(rec_arena *arena);
/* Frees all that it holds. An arena that libraries never use need not be opened: it may start as
 * {.budget = ...}, pass between threads, and end with this. */
void rec_arena_empty(rec_arena *arena);

/* Zeroed memory. */
void *rec_allocate(rec_arena *arena, size_t count, size_t size);
/* Like realloc: `memory` may be NULL, new bytes are not zeroed, and failure leaves it intact. */
void *rec_resize(rec_arena *arena, void *memory, size_t count, size_t size);
void rec_release(void *memory);
/* A copy that ends with a NUL. */
char *rec_copy_text(rec_arena *arena, const char *text, size_t size);

/* Charges for memory that is allocated elsewhere, such as the solver's. */
bool rec_reserve(rec_arena *arena, size_t bytes);
void rec_unreserve(rec_arena *arena, size_t bytes);

/* Lets a buffer's data outlive the arena. The caller then owes rec_release, and *charged to the
 * budget. */
void rec_detach(rec_arena *arena, void *memory, size_t *charged);

#endif
