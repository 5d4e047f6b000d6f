/* Two views of one point. A point x of the first camera's frame is R x + t in the second's. */
#ifndef SOLVER_CAMERA_EPIPOLAR_H
#define SOLVER_CAMERA_EPIPOLAR_H

#include "solver/camera/camera.h"
#include "solver/fit/pose.h"

enum {
    HM_MAX_CORRECTIONS = 50
};
/* The relative change that ends a correction. The misfit is then right to its square. */
#define HM_CORRECTION_TOLERANCE 1e-7
/* A ray that moves by less than this has moved by rounding alone. */
#define HM_RAY_ROUNDING 1e-15

/* A pair of rays, moved as little as their noise allows until they meet. */
typedef struct hm_correction {
    double direction[2][3];
    double gradient[2][3]; /* of second' E first there, with respect to each direction */
    double misfit;         /* the gradient times how far the rays were moved */
    double variance;       /* of the misfit */
} hm_correction;

/* E = [t]x R */
static inline void hm_essential_of(const double rotation[3][3], const double t[3],
                                   double essential[3][3])
{
    for (int j = 0; j < 3; j++) {
        essential[0][j] = t[1] * rotation[2][j] - t[2] * rotation[1][j];
        essential[1][j] = t[2] * rotation[0][j] - t[0] * rotation[2][j];
        essential[2][j] = t[0] * rotation[1][j] - t[1] * rotation[0][j];
    }
}

/* The map that takes weighted rays to a centroid of 0 and a variance of 1 in x and y, which
 * conditions a linear fit. `weights` may be NULL. */
void hm_hartley_normalizer(const hm_ray *rays, const double *weights, size_t count,
                           double map[3][3]);

/* One of the four poses that have this essential matrix, with a unit translation as its offset. */
bool hm_pose_of_essential(const double essential[3][3], hm_pose *pose);

/* Moves two rays until they meet. It uses their `unit` noise if `alike`. */
void hm_optimal_correction(const double essential[3][3], const hm_ray *first, const hm_ray *second,
                           bool alike, hm_correction *correction);

/* Turns a pose into that one of its four which best puts the pairs of rays in front of both
 * cameras. `weights` may be NULL. Returns whether it changed, and sets *behind to how many pairs
 * are still behind, where one that is only just so counts as a fraction. */
bool hm_choose_by_cheirality(const hm_ray *first, const hm_ray *second, const double *weights,
                             size_t count, hm_pose *pose, double *behind);

#endif
