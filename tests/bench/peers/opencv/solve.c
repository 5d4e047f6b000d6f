/* This is compiled against the first release too, where solve_trial is named solve_released. */
#include <string.h>

#include "solver/camera/poses.h"
#include "tests/bench/peers/opencv/ours.h"

bool solve_trial(const trial *t, bool knows_inliers, double *rotation)
{
    const hm_camera camera = {FOCAL_LENGTH, FOCAL_LENGTH, CENTRE_X, .cy = CENTRE_Y};
    const hm_camera cameras[2] = {camera, camera};
    helmert_pairs pairs = {.count = (size_t)t->count,
                           .source = {t->source[0], t->source[1], t->source[2]},
                           .target = {t->target[0], t->target[1]},
                           .weight = knows_inliers ? t->inlier : NULL};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.robust = knows_inliers ? HELMERT_ROBUST_NONE : HELMERT_ROBUST_RANSAC;
    options.threshold = knows_inliers ? 0 : t->threshold;
    hm_camera_fit fit;
    helmert_error error;
    bool solved = t->relative ? hm_relative_pose(cameras, &pairs, HM_RELATIVE_MAXIMUM_LIKELIHOOD,
                                                 &options, &fit, &error)
                              : hm_camera_pose(cameras, &pairs, HM_POSE_MAXIMUM_LIKELIHOOD,
                                               &options, &fit, &error);
    if (solved) {
        memcpy(rotation, fit.result->transform.rotation, sizeof t->truth);
    }
    helmert_result_free(fit.result);
    return solved;
}
