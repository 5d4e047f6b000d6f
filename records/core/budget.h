/* The memory that all requests in flight may hold together. Safe to share between threads. */
#ifndef RECORDS_CORE_BUDGET_H
#define RECORDS_CORE_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct rec_budget {
    atomic_size_t used;
    size_t limit;
} rec_budget;

/* Takes nothing and returns false if that would pass the limit. A NULL budget has no limit. */
bool rec_budget_take(rec_budget *budget, size_t bytes);
void rec_budget_give(rec_budget *budget, size_t bytes);

#endif
