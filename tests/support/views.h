/* Generated ground truth for cameras. Its projection is its own, so that it checks the solver's. */
#ifndef TESTS_SUPPORT_VIEWS_H
#define TESTS_SUPPORT_VIEWS_H

#include "solver/camera/poses.h"
#include "tests/support/scene.h"

/* All see 640 by 480 pixels. The warped one has skew and all five terms of distortion, and the long
 * one a focal length of 11,000. */
extern const hm_camera PLAIN_CAMERA, WARPED_CAMERA, LONG_CAMERA, RATIONAL_CAMERA, FISHEYE_CAMERA;

/* Returns the point's depth. */
double photograph(const hm_camera *camera, const helmert_transform *pose, const double point[3],
                  double pixel[2]);

typedef struct view_plan {
    size_t count;
    const hm_camera *camera; /* NULL is the plain one */
    bool planar;             /* or else at depths from 4 to 8 */
    double sigma;            /* of the pixels */
    bool stated;             /* each pixel has an ellipse of its own, and the pairs say so */
    double point_sigma;      /* for one view: each point has a stated ellipsoid of this size */
    double baseline;         /* for two views */
    size_t outliers;         /* the first targets, which fall anywhere in the image */
} view_plan;

/* Points and their pixels. The truth is from world to camera. */
scene make_view(hm_random *random, view_plan plan);

/* The pixels of two cameras that look at the same place from any two sides. The truth is from the
 * first to the second. `points` may be NULL, or gets the points in the first camera's frame. */
scene make_two_views(hm_random *random, view_plan plan, double (*points)[3]);

/* The angle between two rotations plus the distance between their translations. */
double pose_error(const helmert_transform *estimate, const helmert_transform *truth);

bool result_warns(const helmert_result *result, const char *code);

/* The angle between two translations, in radians. */
double heading_error(const helmert_transform *estimate, const helmert_transform *truth);

/* As honesty_add_transform, over the five parameters of a relative pose. */
void honesty_add_motion(honesty *sums, const helmert_transform *estimate,
                        const helmert_transform *truth);

/* A relative pose is wrong if its rotation is over 3 degrees off. */
typedef struct motion_tally {
    int silently_wrong; /* with no warning */
    int refused, ambiguous;
    int truth_unlisted; /* ambiguous, and every alternative is wrong too */
} motion_tally;

/* Fits seeded scenes by ransac. `threshold` may be 0. */
motion_tally sweep_motions(view_plan plan, double threshold, int scenes);

#endif
