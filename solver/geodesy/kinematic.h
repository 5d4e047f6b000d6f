/* The time-dependent Helmert transform: seven parameters that each change at a constant rate.
 *
 * G. Petit and B. Luzum (eds.), "IERS Conventions (2010)", IERS Technical Note 36, section 4.1. */
#ifndef SOLVER_GEODESY_KINEMATIC_H
#define SOLVER_GEODESY_KINEMATIC_H

#include <math.h>

#include "solver/core/small.h"
#include "solver/helmert.h"

enum {
    HM_KINEMATIC_PARAMETERS = 2 * HM_PARAMETERS,
    HM_STATE = 6 /* a position, and then its velocity per year */
};

/* Dates are decimal years, as PROJ has them. */
typedef struct hm_kinematic {
    /* As in helmert_parameters, and then their changes per year. */
    double value[HM_KINEMATIC_PARAMETERS];
    double covariance[HM_KINEMATIC_PARAMETERS][HM_KINEMATIC_PARAMETERS];
    double epoch; /* at which the first seven hold; NaN if there are no rates */
    helmert_convention convention;
    bool small_angle; /* the matrix is linear in the angles, and so not quite a rotation */
} hm_kinematic;

static inline bool hm_kinematic_has_rates(const hm_kinematic *transform)
{
    return !isnan(transform->epoch);
}

/* The image of a state, with its derivatives. */
typedef struct hm_state_image {
    double state[HM_STATE];
    double by_state[HM_STATE][HM_STATE];
    double by_parameter[HM_STATE][HM_KINEMATIC_PARAMETERS];
} hm_state_image;

/* `year` is the date of the position, and is not used if there are no rates. The inverse undoes the
 * transform exactly, in either form. */
void hm_kinematic_apply(const hm_kinematic *transform, bool inverse, double year,
                        const double state[HM_STATE], hm_state_image *image);

/* A 3-D transform as one that does not change. */
void hm_kinematic_from(const helmert_transform *fixed, helmert_convention convention,
                       hm_kinematic *transform);

/* The functions below take the angles in the exact form. An output may be an input. */

/* The similarity at the reference epoch. */
void hm_kinematic_at_epoch(const hm_kinematic *transform, helmert_transform *fixed);

/* The rates of the results are right to first order, which for plate motion is a micrometre after
 * twenty years. A chain has the convention of `first`, and its epoch if it has rates. */
void hm_kinematic_invert(const hm_kinematic *transform, hm_kinematic *inverse);
void hm_kinematic_compose(const hm_kinematic *first, const hm_kinematic *second,
                          hm_kinematic *chain);

#endif
