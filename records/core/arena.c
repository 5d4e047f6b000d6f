#include "records/core/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "records/core/pages.h"

/* The budget is shared between threads, so it is charged in grains and not per allocation. */
enum {
    GRAIN = 32 << 10,
    MALLOC_OVERHEAD = 16
};

typedef struct rec_block {
    alignas(max_align_t) struct rec_block *next;
    union {
        struct rec_block *previous;
        size_t steps; /* a small block's room, in SIZE_STEPs */
    };
    rec_arena *arena; /* NULL if it belongs to none */
    size_t cost;      /* to the budget; 0 for a small block */
} rec_block;

/* Small blocks, which are mostly a parser's, are cut from slabs and reused by size. Under the
 * sanitizers each is an allocation of its own, so that they can watch it. */
enum {
    SLAB = 16 << 10,
    SIZE_STEP = sizeof(rec_block)
};
#ifdef HELMERT_SANITIZE
enum {
    LARGEST_SMALL = 0
};
#else
enum {
    LARGEST_SMALL = REC_SMALL_SIZES * SIZE_STEP
};
#endif

static _Thread_local rec_arena *innermost;

/* What the request holds of the budget outside this arena. All the thread's open arenas are one
 * request's, and the outermost knows what that holds in none. */
static size_t held_outside(const rec_arena *arena)
{
    size_t charged = 0;
    size_t held = arena->held;
    for (const rec_arena *open = innermost; open != NULL; open = open->outer) {
        if (open->budget == arena->budget) {
            charged += open->lent + (open != arena ? open->charged : 0);
            held = open->held;
        }
    }
    return charged + held;
}

bool rec_reserve(rec_arena *arena, size_t bytes)
{
    if (bytes > SIZE_MAX / 2 - arena->used ||
        (arena->budget != NULL && arena->used + bytes > arena->budget->limit)) {
        arena->shortage = REC_SHORTAGE_ALWAYS;
        return false;
    }
    if (arena->used + bytes > arena->charged) {
        size_t more = arena->used + bytes - arena->charged + GRAIN;
        if (arena->budget != NULL && !rec_budget_take(arena->budget, more)) {
            /* With nobody else to wait for, trying again would end the same way. */
            bool alone = held_outside(arena) + arena->used + bytes + GRAIN > arena->budget->limit;
            arena->shortage = alone ? REC_SHORTAGE_ALWAYS : REC_SHORTAGE_NOW;
            return false;
        }
        arena->charged += more;
    }
    arena->used += bytes;
    return true;
}

void rec_unreserve(rec_arena *arena, size_t bytes)
{
    arena->used -= bytes;
    if (arena->charged - arena->used > 4 * (size_t)GRAIN) {
        rec_budget_give(arena->budget, arena->charged - arena->used - GRAIN);
        arena->charged = arena->used + GRAIN;
    }
}

static void link_block(rec_arena *arena, rec_block *block)
{
    block->arena = arena;
    block->previous = NULL;
    block->next = arena->blocks;
    if (block->next != NULL) {
        block->next->previous = block;
    }
    arena->blocks = block;
}

static void unlink_block(rec_block *block)
{
    *(block->previous ? &block->previous->next : &block->arena->blocks) = block->next;
    if (block->next != NULL) {
        block->next->previous = block->previous;
    }
    block->arena = NULL;
}

static void *resize_large(rec_arena *arena, rec_block *old, size_t bytes)
{
    size_t old_cost = old ? old->cost : 0;
    size_t cost = bytes + sizeof(rec_block) + MALLOC_OVERHEAD;
    size_t growth = cost > old_cost ? cost - old_cost : 0;
    if (!rec_reserve(arena, growth)) {
        return NULL;
    }
    if (old != NULL) {
        unlink_block(old);
    }
    rec_block *block = realloc(old, sizeof(rec_block) + bytes);
    if (block == NULL) {
        if (old != NULL) {
            link_block(arena, old);
        }
        rec_unreserve(arena, growth);
        arena->shortage = REC_SHORTAGE_NOW;
        return NULL;
    }
    rec_unreserve(arena, old_cost + growth - cost);
    if (bytes >= 2 * (size_t)REC_HUGE_PAGE) {
        rec_pages_prefer_huge(block);
    }
    block->cost = cost;
    link_block(arena, block);
    return block + 1;
}

static void *allocate_small(rec_arena *arena, size_t bytes)
{
    size_t steps = (bytes + SIZE_STEP - 1) / SIZE_STEP;
    rec_block *block = arena->spare[steps - 1];
    if (block != NULL) {
        arena->spare[steps - 1] = block->next;
        return block + 1;
    }
    if (arena->slab_steps <= steps) {
        arena->slab = resize_large(arena, NULL, SLAB);
        arena->slab_steps = arena->slab ? SLAB / SIZE_STEP : 0;
        if (arena->slab == NULL) {
            return NULL;
        }
    }
    block = arena->slab;
    arena->slab += 1 + steps;
    arena->slab_steps -= 1 + steps;
    *block = (rec_block){.steps = steps, .arena = arena};
    return block + 1;
}

void *rec_resize(rec_arena *arena, void *memory, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4) {
        arena->shortage = REC_SHORTAGE_ALWAYS;
        return NULL;
    }
    rec_block *old = memory ? (rec_block *)memory - 1 : NULL;
    if (old != NULL && old->cost > 0) {
        return resize_large(arena, old, bytes);
    }
    bool small = bytes > 0 && bytes <= LARGEST_SMALL;
    void *fresh = small ? allocate_small(arena, bytes) : resize_large(arena, NULL, bytes);
    if (fresh != NULL && old != NULL) {
        memcpy(fresh, memory, bytes < old->steps * SIZE_STEP ? bytes : old->steps * SIZE_STEP);
        rec_release(memory);
    }
    return fresh;
}

void *rec_allocate(rec_arena *arena, size_t count, size_t size)
{
    void *memory = rec_resize(arena, NULL, count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

char *rec_copy_text(rec_arena *arena, const char *text, size_t size)
{
    char *copy = rec_allocate(arena, size + 1, 1);
    return copy && size > 0 ? memcpy(copy, text, size) : copy;
}

void rec_release(void *memory)
{
    if (memory == NULL) {
        return;
    }
    rec_block *block = (rec_block *)memory - 1;
    if (block->arena != NULL && block->cost == 0) {
        block->next = block->arena->spare[block->steps - 1];
        block->arena->spare[block->steps - 1] = block;
        return;
    }
    if (block->arena != NULL) {
        rec_unreserve(block->arena, block->cost);
        unlink_block(block);
    }
    free(block);
}

void rec_detach(rec_arena *arena, void *memory, size_t *charged)
{
    rec_block *block = (rec_block *)memory - 1;
    unlink_block(block);
    arena->used -= block->cost;
    arena->charged -= block->cost;
    *charged = block->cost;
}

void rec_arena_open(rec_arena *arena, rec_budget *budget)
{
    *arena = (rec_arena){.budget = budget, .outer = innermost};
    innermost = arena;
}

void rec_arena_empty(rec_arena *arena)
{
    while (arena->blocks != NULL) {
        rec_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    rec_budget_give(arena->budget, arena->charged);
    *arena =
        (rec_arena){.budget = arena->budget, .outer = arena->outer, .shortage = arena->shortage};
}

void rec_arena_close(rec_arena *arena)
{
    rec_arena_empty(arena);
    innermost = arena->outer;
}

void *rec_allocate_for_library(size_t size)
{
    if (innermost != NULL) {
        void *memory = rec_resize(innermost, NULL, size, 1);
        if (memory == NULL && innermost->escape != NULL) {
            longjmp(*innermost->escape, 1);
        }
        return memory;
    }
    rec_block *block = malloc(sizeof(rec_block) + size);
    if (block == NULL) {
        return NULL;
    }
    block->arena = NULL;
    return block + 1;
}
