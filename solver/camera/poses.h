/* The pose of a camera, from points in space or from another camera's pixels. */
#ifndef SOLVER_CAMERA_POSES_H
#define SOLVER_CAMERA_POSES_H

#include "solver/camera/pixels.h"

typedef enum hm_pose_method {
    HM_POSE_MAXIMUM_LIKELIHOOD,
    HM_POSE_LINEARIZED,
    HM_POSE_DEPTH_SCALING,
    HM_POSE_DEPTH_PROJECTION
} hm_pose_method;

typedef enum hm_relative_method {
    HM_RELATIVE_MAXIMUM_LIKELIHOOD,
    HM_RELATIVE_LINEAR
} hm_relative_method;

enum {
    HM_MAX_MINIMA = 10
};

/* Another pose that fits about as well. */
typedef struct hm_alternative {
    helmert_transform transform;
    double cost;
} hm_alternative;

typedef struct hm_camera_fit {
    helmert_result *result; /* the caller's to free; NULL on failure */
    size_t alternative_count;
    hm_alternative alternatives[HM_MAX_MINIMA];
} hm_camera_fit;

/* In both, the options' model and method are not read, and the coordinates must be finite. */

/* World to camera, from 3-D sources and their pixels. A residual is the pixel less its point's
 * projection. */
bool hm_camera_pose(const hm_camera *camera, const helmert_pairs *pairs, hm_pose_method method,
                    const helmert_options *options, hm_camera_fit *fit, helmert_error *error);

/* First camera to second, with a translation of unit length. A residual is one signed number: how
 * far the two pixels must move, together, for their rays to meet. If no baseline shows, the
 * translation is zero and a residual is the second pixel less the image of the first. */
bool hm_relative_pose(const hm_camera cameras[2], const helmert_pairs *pairs,
                      hm_relative_method method, const helmert_options *options, hm_camera_fit *fit,
                      helmert_error *error);

/* A pose's rotation vector in radians, as OpenCV gives it, and the covariance of that vector. */
void hm_rotation_vector_of(const helmert_transform *pose, double vector[3],
                           double covariance[3][3]);

#endif
