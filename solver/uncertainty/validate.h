/* The split-half check of a predicted covariance.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, sections 4.4 and 4.5. */
#ifndef SOLVER_UNCERTAINTY_VALIDATE_H
#define SOLVER_UNCERTAINTY_VALIDATE_H

#include "solver/core/small.h"
#include "solver/helmert.h"

typedef struct hm_splitting {
    size_t count;
    const double *weights; /* may be NULL */
    size_t splits;
    uint64_t seed;
    bool rescaled; /* the fits scale their covariances by their own variance factors */
    /* If set, a half is a stretch of `time`, which is as in helmert_pairs, and the other is the
     * rest. Halves drawn record by record would share one drift, and so agree too well. */
    bool in_stretches;
    const double *time;
    /* Fits the records with these weights in the place of their own; NULL on failure. */
    helmert_result *(*fit)(const void *context, const double *weights, helmert_error *error);
    const void *context;
} hm_splitting;

typedef struct hm_validation {
    double index;  /* above 1 if real errors are larger than predicted; NaN if none are predicted */
    size_t splits; /* those in which both halves could be fitted */
    size_t half;   /* the records in a half */
    /* Of a fit to one half, in the error model of the transforms, about this pivot. */
    double pivot[3];
    hm_matrix predicted, empirical;
} hm_validation;

/* `error` is not NULL. */
bool hm_validate(const hm_splitting *how, hm_validation *validation, helmert_error *error);

#endif
