/* The covariance of a record's residual after a fit, and the test statistic that follows from it.
 *
 * W. Baarda, "A testing procedure for use in geodetic networks", Publications on Geodesy, New
 * Series 2(5), Netherlands Geodetic Commission, 1968. */
#ifndef SOLVER_FIT_RESIDUAL_H
#define SOLVER_FIT_RESIDUAL_H

#include "solver/fit/problem.h"

/* Replaces V, a record's covariance at unit weight, by that of its residual at unit weight:
 *
 *     V - weight J Q J'    in the fit, which absorbs part of the record's error;
 *     V + weight J Q J'    outside it, where the fit's own error is added.
 *
 * J is the record's Jacobian, and Q the covariance of the `parameters`. */
void hm_residual_covariance(int components, const hm_matrix jacobian, const hm_matrix parameters,
                            double weight, bool in_fit, hm_matrix covariance);

/* The squared Mahalanobis length of a residual at the fit's optimum, which is chi-square with *rank
 * degrees of freedom. `own` factors seen->covariance. Leaves that residual and its covariance in
 * *seen. */
double hm_residual_statistic(const hm_fit *fit, const hm_factors *own, double weight, bool in_fit,
                             hm_observation *seen, double *rank);

/* A record can be tested in a direction where the fit leaves more than this share of its variance.
 * Below it, what is left is the rounding error of the fit's covariance. */
double hm_min_testable_share(const hm_fit *fit);

#endif
