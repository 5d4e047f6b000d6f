/* What frames and fusion share: records that are themselves transforms, whose residual is an
 * error [dt, dr, ds] in the record's own axes. */
#ifndef SOLVER_UNCERTAINTY_MOTIONS_H
#define SOLVER_UNCERTAINTY_MOTIONS_H

#include "solver/fit/problem.h"

/* A point and an attitude on the source side, and where the record saw them on the target side. */
typedef struct hm_motion {
    double source[3], target[3];
    hm_quaternion source_rotation, target_rotation;
    double scale; /* of the axes in which the position's error is measured */
} hm_motion;

/* Fills the first six rows of the residual, resolution and Jacobian, for
 * inverse(target) after the pose after source. */
void hm_observe_motion(const hm_mapping *mapping, const hm_motion *motion, hm_observation *seen);

/* Adds weight times the motion's rotation from source to target. */
void hm_add_rotation(const hm_motion *motion, double weight, double sum[3][3]);
/* The rotation nearest to such a sum. False if the rotations cancel, so that none is. */
bool hm_mean_rotation(const double sum[3][3], int dimension, hm_quaternion *mean);

/* Goes on from the pose in `fit` by the problem's method. */
bool hm_fit_motions(hm_problem *problem, const double *weights, hm_fit *fit);
/* Fails unless the options name a method that hm_fit_motions has. */
bool hm_check_motion_method(const hm_problem *problem);
void hm_motions_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result);

#endif
