/* Generated pairs of poses, with known errors. */
#ifndef TESTS_SUPPORT_POSES_H
#define TESTS_SUPPORT_POSES_H

#include "solver/uncertainty/frames.h"
#include "tests/support/scene.h"

typedef struct pose_plan {
    size_t count;
    helmert_model model;
    double extent[3];                  /* of the box that holds the sources */
    double position_sigma, turn_sigma; /* per axis, on both sides */
    bool isotropic;                    /* otherwise each pose has a full covariance of its own */
} pose_plan;

typedef struct pose_scene {
    hm_frames frames;
    helmert_transform truth;
    double *memory;
} pose_scene;

pose_scene make_pose_scene(hm_random *random, pose_plan plan);
void free_pose_scene(pose_scene *s);
/* The positions alone, with their covariances if those are isotropic. */
helmert_pairs positions_of(const pose_scene *s);
/* Replaces a target's attitude by an unrelated one, and moves it by `distance`. */
void spoil_pose(hm_random *random, pose_scene *s, size_t index, double distance);

#endif
