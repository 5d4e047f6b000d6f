/* The transform between matched frames.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, section 2.5.2. */
#ifndef SOLVER_UNCERTAINTY_FRAMES_H
#define SOLVER_UNCERTAINTY_FRAMES_H

#include "solver/helmert.h"

enum {
    HM_FRAME_COMPONENTS = 6,
    HM_FRAME_COVARIANCE = 21
};

/* One side's poses, as columns. Each takes body coordinates to that side's. */
typedef struct hm_poses {
    const double *position[3];
    const double *quaternion[4]; /* w, x, y, z, of unit length */
    /* The upper triangle, by rows, of the right error [dt, dr]; NULL if this side is exact. */
    const double *covariance[HM_FRAME_COVARIANCE];
} hm_poses;

typedef struct hm_frames {
    size_t count;
    hm_poses source, target;
    /* As in helmert_pairs. */
    const double *weight, *check_weight;
    bool is_sequence;
    const double *time;
} hm_frames;

/* As helmert_estimate, for a rigid or a similarity model; NULL on failure. A residual is the
 * [dt, dr] of inverse(target) after the transform after source. `error` is not NULL. */
helmert_result *hm_estimate_frames(const hm_frames *frames, const helmert_options *options,
                                   helmert_error *error);

#endif
