/* The plane, if there is one, on which most inliers of a relative pose lie. */
#ifndef SOLVER_CAMERA_DOMINANT_PLANE_H
#define SOLVER_CAMERA_DOMINANT_PLANE_H

#include "solver/camera/vision.h"

/* Its variances are factors of the pairs' own. */
typedef struct hm_plane {
    hm_vision trial;             /* the motion's problem, for fits of some of its pairs */
    helmert_error error;         /* the trial's */
    const helmert_result *first; /* the fit whose inliers these are */
    size_t *indices, count;      /* of the pairs to which the caller gave a weight */

    double homography[3][3];
    double *on_plane; /* the caller's weights, with 0 for a pair that is off it */
    size_t members;
    double plane_variance; /* by their distances from the homography */

    double variance;    /* of the noise: as high as it may well be */
    double pixel_sigma; /* of an epipolar residual, at a variance of 1 */
    double first_sigma; /* the same in the first fit */
    double *squares;    /* room for a column */
} hm_plane;

/* Returns whether there is a plane. Either way, close it. `first` needs its residuals. */
bool hm_find_plane(const hm_vision *motion, const helmert_result *first, hm_plane *plane);
/* False, with the motion's error set to the trial's, if the work has `failed` or must stop. */
bool hm_close_plane(hm_plane *plane, const hm_vision *motion, bool failed);

/* Whether the homography fits its pairs far better than a rotation does. Moving past a plane looks
 * much like turning, and a few pairs' epipolar residuals cannot show the difference. */
bool hm_plane_has_baseline(const hm_plane *plane);

/* The weighted sum of squares at a pose, which counts points behind a camera too. */
double hm_plane_rating(const hm_plane *plane, const hm_pose *pose, const double *weights);

#endif
