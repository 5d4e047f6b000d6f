/* Records that are exact copies of others. */
#ifndef SOLVER_ROBUST_REPEATS_H
#define SOLVER_ROBUST_REPEATS_H

#include "solver/robust/screen.h"

/* The columns are NULL if there are no repeats. */
typedef struct hm_repeats {
    size_t count;
    size_t *original; /* for each record, the one that stands for it: usually itself */
    double *weights;  /* the caller's, with 0 for each repeat */
} hm_repeats;

/* Looks among the screen's candidates. Free the repeats even if this fails. */
bool hm_find_repeats(const hm_screen *screen, hm_repeats *repeats);
void hm_repeats_free(hm_repeats *repeats);
size_t hm_repeats_memory(size_t count);

/* Gives each repeat its original's verdict, and its robust weight unless `factors` is NULL. */
void hm_share_verdicts(const hm_repeats *repeats, hm_screen *screen, double *factors);
void hm_warn_of_repeats(const hm_repeats *repeats, const hm_screen *screen, helmert_result *result);

#endif
