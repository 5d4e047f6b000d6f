#include "api/core/arena.h"

#include <jansson.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The budget is shared between threads, so it is charged in grains and not per allocation. */
enum {
    GRAIN = 32 << 10,
    MALLOC_OVERHEAD = 16
};

typedef struct api_block {
    alignas(max_align_t) struct api_block *next;
    union {
        struct api_block *previous;
        size_t steps; /* a small block's room, in SIZE_STEPs */
    };
    api_arena *arena; /* NULL if it belongs to none */
    size_t cost;      /* to the budget; 0 for a small block */
} api_block;

/* Small blocks, which are mostly jansson's, are cut from slabs and reused by size. Under the
 * sanitizers each is an allocation of its own, so that they can watch it. */
enum {
    SLAB = 16 << 10,
    SIZE_STEP = sizeof(api_block)
};
#ifdef HELMERT_SANITIZE
enum {
    LARGEST_SMALL = 0
};
#else
enum {
    LARGEST_SMALL = API_SMALL_SIZES * SIZE_STEP
};
#endif

static _Thread_local api_arena *innermost;

bool api_reserve(api_arena *arena, size_t bytes)
{
    if (bytes > SIZE_MAX / 2 - arena->used ||
        (arena->budget != NULL && arena->used + bytes > arena->budget->limit)) {
        arena->shortage = API_SHORTAGE_ALWAYS;
        return false;
    }
    if (arena->used + bytes > arena->charged) {
        size_t more = arena->used + bytes - arena->charged + GRAIN;
        if (arena->budget != NULL && !api_budget_take(arena->budget, more)) {
            /* With nobody else to wait for, trying again would end the same way. */
            bool alone = arena->held + arena->used + bytes + GRAIN > arena->budget->limit;
            arena->shortage = alone ? API_SHORTAGE_ALWAYS : API_SHORTAGE_NOW;
            return false;
        }
        arena->charged += more;
    }
    arena->used += bytes;
    return true;
}

void api_unreserve(api_arena *arena, size_t bytes)
{
    arena->used -= bytes;
    if (arena->charged - arena->used > 4 * (size_t)GRAIN) {
        api_budget_give(arena->budget, arena->charged - arena->used - GRAIN);
        arena->charged = arena->used + GRAIN;
    }
}

static void link_block(api_arena *arena, api_block *block)
{
    block->arena = arena;
    block->previous = NULL;
    block->next = arena->blocks;
    if (block->next != NULL) {
        block->next->previous = block;
    }
    arena->blocks = block;
}

static void unlink_block(api_block *block)
{
    *(block->previous ? &block->previous->next : &block->arena->blocks) = block->next;
    if (block->next != NULL) {
        block->next->previous = block->previous;
    }
    block->arena = NULL;
}

static void *resize_large(api_arena *arena, api_block *old, size_t bytes)
{
    size_t old_cost = old ? old->cost : 0;
    size_t cost = bytes + sizeof(api_block) + MALLOC_OVERHEAD;
    size_t growth = cost > old_cost ? cost - old_cost : 0;
    if (!api_reserve(arena, growth)) {
        return NULL;
    }
    if (old != NULL) {
        unlink_block(old);
    }
    api_block *block = realloc(old, sizeof(api_block) + bytes);
    if (block == NULL) {
        if (old != NULL) {
            link_block(arena, old);
        }
        api_unreserve(arena, growth);
        arena->shortage = API_SHORTAGE_NOW;
        return NULL;
    }
    api_unreserve(arena, old_cost + growth - cost);
    block->cost = cost;
    link_block(arena, block);
    return block + 1;
}

static void *allocate_small(api_arena *arena, size_t bytes)
{
    size_t steps = (bytes + SIZE_STEP - 1) / SIZE_STEP;
    api_block *block = arena->spare[steps - 1];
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
    *block = (api_block){.steps = steps, .arena = arena};
    return block + 1;
}

void *api_resize(api_arena *arena, void *memory, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4) {
        arena->shortage = API_SHORTAGE_ALWAYS;
        return NULL;
    }
    api_block *old = memory ? (api_block *)memory - 1 : NULL;
    if (old != NULL && old->cost > 0) {
        return resize_large(arena, old, bytes);
    }
    bool small = bytes > 0 && bytes <= LARGEST_SMALL;
    void *fresh = small ? allocate_small(arena, bytes) : resize_large(arena, NULL, bytes);
    if (fresh != NULL && old != NULL) {
        memcpy(fresh, memory, bytes < old->steps * SIZE_STEP ? bytes : old->steps * SIZE_STEP);
        api_release(memory);
    }
    return fresh;
}

void *api_allocate(api_arena *arena, size_t count, size_t size)
{
    void *memory = api_resize(arena, NULL, count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

char *api_copy_text(api_arena *arena, const char *text, size_t size)
{
    char *copy = api_allocate(arena, size + 1, 1);
    return copy && size > 0 ? memcpy(copy, text, size) : copy;
}

void api_release(void *memory)
{
    if (memory == NULL) {
        return;
    }
    api_block *block = (api_block *)memory - 1;
    if (block->arena != NULL && block->cost == 0) {
        block->next = block->arena->spare[block->steps - 1];
        block->arena->spare[block->steps - 1] = block;
        return;
    }
    if (block->arena != NULL) {
        api_unreserve(block->arena, block->cost);
        unlink_block(block);
    }
    free(block);
}

void api_detach(api_arena *arena, void *memory, size_t *charged)
{
    api_block *block = (api_block *)memory - 1;
    unlink_block(block);
    arena->used -= block->cost;
    arena->charged -= block->cost;
    *charged = block->cost;
}

void api_arena_open(api_arena *arena, api_budget *budget)
{
    *arena = (api_arena){.budget = budget, .outer = innermost};
    innermost = arena;
}

void api_arena_close(api_arena *arena)
{
    while (arena->blocks != NULL) {
        api_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    api_budget_give(arena->budget, arena->charged);
    innermost = arena->outer;
}

static void *allocate_for_jansson(size_t size)
{
    if (innermost != NULL) {
        void *memory = api_resize(innermost, NULL, size, 1);
        if (memory == NULL && innermost->escape != NULL) {
            longjmp(*innermost->escape, 1);
        }
        return memory;
    }
    api_block *block = malloc(sizeof(api_block) + size);
    if (block == NULL) {
        return NULL;
    }
    block->arena = NULL;
    return block + 1;
}

void api_arena_adopt_jansson(void)
{
    json_set_alloc_funcs(allocate_for_jansson, api_release);
}
