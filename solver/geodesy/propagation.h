/* Propagating positions to another epoch along their velocities: x + t v, with t in years. */
#ifndef SOLVER_GEODESY_PROPAGATION_H
#define SOLVER_GEODESY_PROPAGATION_H

#include <stddef.h>

/* The uncertainty of a velocity. */
typedef struct hm_velocity_covariance {
    double own[3][3];
    double cross[3][3]; /* position rows, velocity columns */
} hm_velocity_covariance;

/* What propagation adds to the position's covariance: t (Cxv + Cvx) + t^2 Cvv. */
void hm_covariance_growth(const hm_velocity_covariance *velocity, double years,
                          double growth[3][3]);

/* `states` is the joint covariance of `count` points, each with `dimension` rows for its position
 * and as many for its velocity. `positions` gets that of the positions, each propagated by its own
 * number of years. */
void hm_propagate_joint(size_t count, size_t dimension, const double *states, const double *years,
                        double *positions);

/* The same in place, keeping the velocities. */
void hm_propagate_states(size_t count, size_t dimension, double *states, const double *years);

#endif
