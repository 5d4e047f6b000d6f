/* The covariance that a drift of the rotation or the scale adds to a fit. */
#ifndef SOLVER_FIT_PARAMETER_DRIFT_H
#define SOLVER_FIT_PARAMETER_DRIFT_H

#include "solver/fit/drift.h"

/* A stretch's share of the normal equations: the sums of G' z and of G' G. */
typedef struct hm_stretch_equations {
    double gradient[HM_PARAMETERS];
    hm_matrix normal;
} hm_stretch_equations;

/* Raises `covariance` wherever the stretches' own estimates wander more than it allows.
 * `independent` is the inverse of the whole normal matrix. It needs 16 stretches or more. */
void hm_allow_for_parameter_drift(const hm_stretch_equations *equations, int stretches,
                                  const hm_matrix independent, const hm_matrix gradient_covariance,
                                  hm_matrix covariance);

#endif
