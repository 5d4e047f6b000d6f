#include "tests/bench/peers/opencv/ours.h"

#include <math.h>
#include <string.h>

#include "tests/support/views.h"

static const hm_camera CAMERA = {FOCAL_LENGTH, FOCAL_LENGTH, CENTRE_X, .cy = CENTRE_Y};

void make_trial(int seed, bool relative, int count, int outliers, trial *t)
{
    hm_random random = {(uint64_t)seed};
    view_plan plan = {(size_t)count, &CAMERA, .sigma = 0.5, .baseline = 1,
                      .outliers = (size_t)outliers};
    scene s = relative ? make_two_views(&random, plan, NULL) : make_view(&random, plan);
    /* Each threshold keeps over 99.7% of the inliers. */
    *t = (trial){.relative = relative, .count = count, .threshold = relative ? 1.5 : 2};
    memcpy(t->truth, s.truth.rotation, sizeof t->truth);
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            t->source[axis][i] = s.source[axis][i];
        }
        t->target[0][i] = s.target[0][i];
        t->target[1][i] = s.target[1][i];
        t->inlier[i] = i >= outliers;
    }
    free_scene(&s);
}

double degrees_from_truth(const trial *t, const double *rotation)
{
    helmert_transform estimate = {.scale = 1};
    helmert_transform truth = {.scale = 1};
    memcpy(estimate.rotation, rotation, sizeof estimate.rotation);
    memcpy(truth.rotation, t->truth, sizeof truth.rotation);
    return rotation_error(&estimate, &truth) * 180 / M_PI;
}
