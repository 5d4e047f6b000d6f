/* Two views of a plane. The rays of each of its points obey second = H first, up to scale. */
#ifndef SOLVER_CAMERA_HOMOGRAPHY_H
#define SOLVER_CAMERA_HOMOGRAPHY_H

#include "solver/camera/camera.h"
#include "solver/fit/pose.h"

/* From four pairs, by their indices. If three are in line, no pair will fit the result. */
void hm_homography_4pt(const hm_ray *const rays[2], const size_t sample[4], double h[3][3]);

/* From all pairs with a positive weight, with the sign that gives their points positive depths. */
bool hm_homography_dlt(const hm_ray *const rays[2], const double *weights, size_t count,
                       double h[3][3]);

/* The rotation that best takes the first rays to the second: a homography with no baseline. */
void hm_homography_rotation(const hm_ray *const rays[2], const double *weights, size_t count,
                            double h[3][3]);

/* The squared Mahalanobis distance of a pair from the homography, to first order, with two degrees
 * of freedom. It may be NaN. */
double hm_homography_distance(const double h[3][3], const hm_ray *first, const hm_ray *second);

/* The two motions that have this homography, each with a unit translation of either sign. False if
 * it is a rotation. */
bool hm_decompose_homography(const double h[3][3], hm_pose motions[2]);

#endif
