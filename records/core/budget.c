#include "records/core/budget.h"

bool rec_budget_take(rec_budget *budget, size_t bytes)
{
    if (budget == NULL) {
        return true;
    }
    size_t used = atomic_load(&budget->used);
    do {
        if (bytes > budget->limit - used) {
            return false;
        }
    } while (!atomic_compare_exchange_weak(&budget->used, &used, used + bytes));
    return true;
}

void rec_budget_give(rec_budget *budget, size_t bytes)
{
    if (budget != NULL) {
        atomic_fetch_sub(&budget->used, bytes);
    }
}
