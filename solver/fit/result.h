/* From a finished fit to the caller's result. */
#ifndef SOLVER_FIT_RESULT_H
#define SOLVER_FIT_RESULT_H

#include "solver/fit/problem.h"

/* Residuals of this share of the spread no longer describe the same shape. */
#define HM_POOR_SHARE 0.1

/* Which records the final fit used, and how they were chosen. */
typedef struct hm_selection {
    const double *weights;        /* the caller's, with 0 for the records that were rejected */
    const double *robust_weights; /* NULL unless a weight function chose them */
    bool screened;                /* false if no robust method made a choice */
    double kept_share;            /* of the noise variance; 1 unless a test cut its tail off */
    bool
        exact_majority; /* a majority fitted exactly, so the stated uncertainties made the choice */
} hm_selection;

/* NULL on failure. */
helmert_result *hm_result_of(hm_problem *problem, const hm_selection *selection, const hm_fit *fit);

/* The most bytes that hm_result_of allocates for `count` records. */
size_t hm_result_memory(size_t count, int components, const helmert_options *options);

/* Adds nothing if the result has a warning with this code. */
void hm_warn(helmert_result *result, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds the warnings that hold for any kind of data. */
void hm_add_fit_warnings(const hm_problem *problem, const hm_selection *selection,
                         const hm_fit *fit, helmert_result *result);

/* With no uncertainties to test against, warns of residuals that are large beside `spread`, the
 * root mean square distance of the targets from their centre. */
void hm_warn_of_large_residuals(const hm_problem *problem, double spread, helmert_result *result);

#endif
