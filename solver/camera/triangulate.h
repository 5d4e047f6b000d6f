/* Points in space from their pixels in two cameras whose poses are known. */
#ifndef SOLVER_CAMERA_TRIANGULATE_H
#define SOLVER_CAMERA_TRIANGULATE_H

#include "solver/camera/pixels.h"

typedef enum hm_point_status {
    HM_TRIANGULATED,
    HM_BEHIND_CAMERA,
    HM_AT_INFINITY,  /* the rays are parallel */
    HM_ON_BASELINE,  /* a ray runs through the other camera's centre */
    HM_OUTSIDE_LENS, /* the lens model reaches no such pixel */
    HM_POINT_STATUSES
} hm_point_status;

/* Its numbers are NaN unless it was HM_TRIANGULATED. */
typedef struct hm_stereo_point {
    hm_point_status status;
    double position[3], covariance[6]; /* in the world's frame */
    double reprojection_error;         /* the root mean square over the two images, in pixels */
    double chi_square;                 /* of the pixels' disagreement, with one degree of freedom */
    double depth_share;                /* the sigma of the depth, over the depth */
} hm_stereo_point;

/* `poses` are from world to camera. A weight divides a pair's covariances, unless it is 0. Only
 * the hooks of `options` are read. */
bool hm_triangulate(const hm_camera cameras[2], const helmert_transform poses[2],
                    const helmert_pairs *pairs, const helmert_options *options,
                    hm_stereo_point *points, helmert_error *error);

/* How many points have no position, rays that miss by more than their noise, or a vague depth. */
typedef struct hm_stereo_faults {
    size_t unusable, mismatched, weak;
} hm_stereo_faults;

hm_stereo_faults hm_count_stereo_faults(const hm_stereo_point *points, size_t count);

#endif
