/* One transform from several measurements of it.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, section 2.5.3. */
#ifndef SOLVER_UNCERTAINTY_FUSE_H
#define SOLVER_UNCERTAINTY_FUSE_H

#include "solver/helmert.h"

/* The parameters that fusion estimates, a bit for each: those that the first measurement has a
 * variance for. With no covariances they are all, less the scale if every scale is the same. */
unsigned hm_fused_parameters(const helmert_transform *transforms, size_t count);

/* As helmert_estimate, for one or more transforms of one dimension; NULL on failure. A residual has
 * the fused parameters of the error, about a measurement's own pivot, that takes it to the result.
 * `error` is not NULL. */
helmert_result *hm_fuse(const helmert_transform *transforms, size_t count,
                        const helmert_options *options, helmert_error *error);

#endif
