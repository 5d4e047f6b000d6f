/* How far each station is from its reference position, how well that is known, and whether it has
 * moved. The reference is the source of the pairs. */
#ifndef SOLVER_GEODESY_DISPLACEMENT_H
#define SOLVER_GEODESY_DISPLACEMENT_H

#include "solver/helmert.h"

/* Along the target's axes, and in its unit. */
typedef struct hm_displacement {
    double value[3], covariance[3][3];
    double p_value; /* NaN if the station cannot be tested */
    bool used;      /* in the datum */
    bool moved;
} hm_displacement;

/* All but the covariance, from a result that has residuals. */
hm_displacement hm_residual_as_displacement(const helmert_result *result, size_t index);

/* helmert_estimate, with each pair's residual as a displacement. Its covariance allows for the
 * error of the transform: a pair in the fit pulls the transform along, which narrows its residual,
 * and for a pair outside that error adds, less what their correlation cancels.
 *
 * options->residuals must be set. The caller owns the result, which is NULL on failure. */
helmert_result *hm_fit_displacements(const helmert_pairs *pairs, const helmert_options *options,
                                     hm_displacement *displacements, helmert_error *error);

/* Target minus source, for a frame that is itself stable. options->model is not read.
 *
 * Unless the noise is given, its level is that of the residuals of a fit, so that a settlement or a
 * tilt of all the stations is not taken for noise. Where there are too few for that, stated
 * uncertainties count as given, and *variance_factor is NaN. */
bool hm_plain_displacements(const helmert_pairs *pairs, const helmert_options *options,
                            hm_displacement *displacements, double *variance_factor,
                            helmert_error *error);

#endif
