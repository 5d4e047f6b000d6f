/* How well a fit's residuals are known, when they are read as displacements. */
#ifndef SOLVER_GEODESY_DISPLACEMENT_H
#define SOLVER_GEODESY_DISPLACEMENT_H

#include "solver/helmert.h"

/* The covariance of each pair's residual, on the scale of the result's own. It allows for the error
 * of the transform: a pair in the fit pulls the transform along, which narrows its residual, and
 * for a pair outside that error adds, less what their correlation cancels.
 *
 * `result` is that of these pairs, with residuals. `covariances` gets one matrix for each pair. */
bool hm_residual_covariances(const helmert_pairs *pairs, const helmert_result *result,
                             double (*covariances)[3][3], helmert_error *error);

/* The bytes that it allocates at most. */
size_t hm_residual_covariances_memory(const helmert_pairs *pairs);

#endif
