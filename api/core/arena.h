/* One request's memory, jansson's included. Whatever is not released goes when the arena closes.
 *
 * A failed allocation is remembered and decides the reply, so code that gets NULL only has to
 * return, and code that builds JSON need not check at all. */
#ifndef API_CORE_ARENA_H
#define API_CORE_ARENA_H

#include <setjmp.h>

#include "api/core/budget.h"

typedef enum api_shortage {
    API_SHORTAGE_NONE,
    API_SHORTAGE_NOW,   /* the request might fit when others have finished */
    API_SHORTAGE_ALWAYS /* it needs more than the whole budget */
} api_shortage;

enum {
    API_SMALL_SIZES = 8
};

typedef struct api_arena {
    struct api_block *blocks;
    struct api_block *slab, *spare[API_SMALL_SIZES];
    size_t slab_steps;
    struct api_arena *outer;
    api_budget *budget;
    size_t used, charged;
    size_t held;     /* what its request holds of the budget besides: the body */
    jmp_buf *escape; /* where a failed allocation of jansson's goes, or NULL to return */
    api_shortage shortage;
} api_arena;

/* Routes jansson's allocations to the calling thread's innermost open arena, if it has one. */
void api_arena_adopt_jansson(void);

/* Arenas nest, and must be closed by the thread that opened them. */
void api_arena_open(api_arena *arena, api_budget *budget);
void api_arena_close(api_arena *arena);

/* Zeroed memory. */
void *api_allocate(api_arena *arena, size_t count, size_t size);
/* Like realloc: `memory` may be NULL, new bytes are not zeroed, and failure leaves it intact. */
void *api_resize(api_arena *arena, void *memory, size_t count, size_t size);
void api_release(void *memory);
/* A copy that ends with a NUL. */
char *api_copy_text(api_arena *arena, const char *text, size_t size);

/* Charges for memory that is allocated elsewhere, such as the solver's. */
bool api_reserve(api_arena *arena, size_t bytes);
void api_unreserve(api_arena *arena, size_t bytes);

/* Lets a buffer's data outlive the arena. The caller then owes api_release, and *charged to the
 * budget. */
void api_detach(api_arena *arena, void *memory, size_t *charged);

#endif
