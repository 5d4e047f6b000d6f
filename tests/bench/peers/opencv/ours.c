#include "tests/bench/peers/opencv/ours.h"

#include <math.h>
#include <string.h>

#include "tests/support/views.h"

static const hm_camera CAMERAS[2] = {{FOCAL_LENGTH, FOCAL_LENGTH, CENTRE_X, .cy = CENTRE_Y},
                                     {FOCAL_LENGTH, FOCAL_LENGTH, CENTRE_X, .cy = CENTRE_Y}};

void make_trial(int seed, bool relative, int outliers, trial *t)
{
    hm_random random = {(uint64_t)seed};
    view_plan plan = {POINTS, CAMERAS, .sigma = 0.5, .baseline = 1, .outliers = (size_t)outliers};
    scene s = relative ? make_two_views(&random, plan, NULL) : make_view(&random, plan);
    /* Each threshold keeps over 99.7% of the inliers. */
    *t = (trial){.relative = relative, .threshold = relative ? 1.5 : 2};
    memcpy(t->truth, s.truth.rotation, sizeof t->truth);
    for (int k = 0; k < 3; k++) {
        memcpy(t->source[k], s.source[k], sizeof t->source[k]);
        memcpy(t->target[k % 2], s.target[k % 2], sizeof t->target[0]);
    }
    for (int i = outliers; i < POINTS; i++) {
        t->inlier[i] = 1;
    }
    free_scene(&s);
}

bool solve_trial(const trial *t, bool knows_inliers, double *rotation)
{
    helmert_pairs pairs = {.count = POINTS,
                           .source = {t->source[0], t->source[1], t->source[2]},
                           .target = {t->target[0], t->target[1]},
                           .weight = knows_inliers ? t->inlier : NULL};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.robust = knows_inliers ? HELMERT_ROBUST_NONE : HELMERT_ROBUST_RANSAC;
    options.threshold = knows_inliers ? 0 : t->threshold;
    hm_camera_fit fit;
    helmert_error error;
    bool solved = t->relative ? hm_relative_pose(CAMERAS, &pairs, HM_RELATIVE_MAXIMUM_LIKELIHOOD,
                                                 &options, &fit, &error)
                              : hm_camera_pose(CAMERAS, &pairs, HM_POSE_MAXIMUM_LIKELIHOOD,
                                               &options, &fit, &error);
    if (solved) {
        memcpy(rotation, fit.result->transform.rotation, sizeof t->truth);
    }
    helmert_result_free(fit.result);
    return solved;
}

double degrees_from_truth(const trial *t, const double *rotation)
{
    helmert_transform estimate = {.scale = 1};
    helmert_transform truth = {.scale = 1};
    memcpy(estimate.rotation, rotation, sizeof estimate.rotation);
    memcpy(truth.rotation, t->truth, sizeof truth.rotation);
    return rotation_error(&estimate, &truth) * 180 / M_PI;
}
