/* The minimal detectable blunder: the shortest error in one pair that its test finds with a given
 * probability, in whichever direction the error lies. Its square is the product of the test's
 * noncentrality and the pair's blunder variance.
 *
 * W. Baarda, "A testing procedure for use in geodetic networks", Publications on Geodesy, New
 * Series 2(5), Netherlands Geodetic Commission, 1968. */
#ifndef SOLVER_ADJUSTMENT_DETECTABLE_H
#define SOLVER_ADJUSTMENT_DETECTABLE_H

#include "solver/core/small.h"
#include "solver/helmert.h"

/* Baarda's choice, and surveying's since. */
#define HM_DETECTION_POWER 0.8

/* The noncentrality at which a test of `rank` degrees of freedom and level `alpha` has that power.
 * The noise level comes from `dof` further degrees of freedom, or is known if that is infinite. */
double hm_noncentrality(double alpha, int rank, double dof);

/* The variance, in its worst direction, of the blunder that would be estimated for one of
 * independent pairs, under the result's noise model. The result is the most likely one, and has its
 * per-pair columns. Infinite if in some direction nothing checks the pair. */
double hm_blunder_variance(const helmert_pairs *pairs, const helmert_result *result, size_t index);

/* The largest eigenvalue of the inverse of a matrix of up to three rows; infinite if it has none.
 */
double hm_largest_of_inverse(const hm_factors *factors);

#endif
