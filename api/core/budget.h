/* The memory that all requests in flight may hold together. Safe to share between threads. */
#ifndef API_CORE_BUDGET_H
#define API_CORE_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct api_budget {
    atomic_size_t used;
    size_t limit;
} api_budget;

/* Takes nothing and returns false if that would pass the limit. A NULL budget has no limit. */
bool api_budget_take(api_budget *budget, size_t bytes);
void api_budget_give(api_budget *budget, size_t bytes);

#endif
