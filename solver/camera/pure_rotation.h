/* Whether two views have a baseline, and their rotation if they have none. */
#ifndef SOLVER_CAMERA_PURE_ROTATION_H
#define SOLVER_CAMERA_PURE_ROTATION_H

#include "solver/camera/vision.h"

enum {
    HM_DIRECTION_COLUMNS = 7
};

typedef enum hm_motion_kind {
    HM_GENERAL_MOTION,
    HM_MOSTLY_ROTATION, /* a rotation fits most of the pairs, but there is a baseline too */
    HM_PURE_ROTATION
} hm_motion_kind;

typedef struct hm_views {
    hm_vision motion;
    helmert_options options;
    helmert_pairs directions; /* the first view's rays as 3-D sources, for the rotation */
    hm_pose hint;
} hm_views;

/* Sets `directions`, in HM_DIRECTION_COLUMNS columns that stay the caller's. */
void hm_lay_out_directions(hm_views *v, double *columns);

/* These fail only if they are stopped or lack memory. */

/* Judges by the pairs that the general motion used. */
bool hm_classify_motion(const hm_views *v, const helmert_result *motion, hm_motion_kind *kind);

/* Fits a rotation alone, under the caller's options. *rotation is NULL if none will do. */
bool hm_fit_pure_rotation(const hm_views *v, bool motion_failed, helmert_result **rotation);

/* Where most points are far away, samples seldom hold two near ones, and those pass for outliers.
 * If the rotation's outliers agree on a translation, this sets the motion's hint to it, and gives
 * the motion a threshold by which that can win. `weights` is room for a column. */
bool hm_seek_parallax(hm_views *v, const helmert_result *rotation, double *weights);

#endif
