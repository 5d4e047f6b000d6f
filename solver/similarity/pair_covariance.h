/* The covariance of target minus transformed source, from the caller's pairs, with the transform
 * taken as known. hm_residual_covariance adds what the fit does to it. */
#ifndef SOLVER_SIMILARITY_PAIR_COVARIANCE_H
#define SOLVER_SIMILARITY_PAIR_COVARIANCE_H

#include "solver/helmert.h"

/* S Vx S' + Vy between pairs a and b, at unit weight, where S is `linear`. If the pairs state no
 * uncertainty, Vy is the identity. Rows and columns beyond their dimension are 0. */
void hm_pair_block(const helmert_pairs *pairs, const double linear[3][3], size_t a, size_t b,
                   double block[3][3]);

/* The factor by which a result scales the stated covariances: 1 unless its noise is scaled. */
double hm_noise_factor(const helmert_result *result);

/* One pair's covariance as a result has it: under its noise model, and at the pair's weight. */
void hm_pair_covariance(const helmert_pairs *pairs, const helmert_result *result, size_t index,
                        double covariance[3][3]);

#endif
