#include "api/core/budget.h"

bool api_budget_take(api_budget *budget, size_t bytes)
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

void api_budget_give(api_budget *budget, size_t bytes)
{
    if (budget != NULL) {
        atomic_fetch_sub(&budget->used, bytes);
    }
}
