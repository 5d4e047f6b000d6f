/* A similarity in the form that iteration works on:
 *
 *     x -> anchor + offset + exp(log_scale) * R * (x - pivot)
 *
 * Pivot and anchor lie among the source and target points and do not move during a fit, so the
 * large part of the coordinates cancels exactly and `offset` stays small.
 *
 * A step [dt, w, ds] is taken in the target frame, about the image of the pivot. A point whose arm
 * from that image is a moves by dt + w x a + ds a. */
#ifndef SOLVER_FIT_POSE_H
#define SOLVER_FIT_POSE_H

#include "solver/core/rotation.h"
#include "solver/core/small.h"
#include "solver/helmert.h"

typedef struct hm_pose {
    hm_quaternion rotation;
    double log_scale;
    double pivot[3], anchor[3], offset[3];
    /* Only for the wider models of solver/adjustment: see its parameters.h. */
    double angles[3], rates[HM_PARAMETERS];
} hm_pose;

/* Sets of parameters, a bit for each. */
enum {
    HM_TRANSLATION = 7 << HELMERT_DT,
    HM_ROTATION = 7 << HELMERT_DR,
    HM_SCALE = 1 << HELMERT_DS,
    HM_PLANAR = 3 << HELMERT_DT | 4 << HELMERT_DR | HM_SCALE
};

unsigned hm_free_parameters(helmert_model model, int dimension);

/* A pose made ready for many points. The residual of a pair (x, y) is
 *
 *     ((y - carried * x) - shift) - remainder * (x - pivot) - offset
 *
 * Near the identity, carried is 1 and remainder is S - I, so that y - x cancels exactly before
 * anything is rounded. Otherwise carried is 0 and remainder is S. */
typedef struct hm_mapping {
    hm_pose pose;
    double scale;
    double rotation[3][3];
    double linear[3][3]; /* S = scale * R */
    double carried;
    double remainder[3][3];
    double shift[3], offset[3];
} hm_mapping;

void hm_mapping_of(const hm_pose *pose, hm_mapping *mapping);
/* y minus the image of x. */
void hm_mapping_residual(const hm_mapping *mapping, const double x[3], const double y[3],
                         double residual[3]);
/* S (x - pivot) */
void hm_mapping_arm(const hm_mapping *mapping, const double x[3], double arm[3]);
/* Fills three rows with the derivative of a point's image with respect to a step. */
void hm_arm_jacobian(const double arm[3], double rows[][HM_PARAMETERS]);

/* R <- Exp(w) R and scale <- exp(ds) scale. */
void hm_pose_advance(hm_pose *pose, const double step[HM_PARAMETERS]);
/* The same step to first order, added to the quaternion whose squared length is the scale. */
void hm_pose_advance_quaternion(hm_pose *pose, const double step[HM_PARAMETERS],
                                bool scale_is_free);

/* Takes the `free` parameters from the transform, keeping the pose's pivot and anchor. */
void hm_pose_adopt(hm_pose *pose, const helmert_transform *transform, unsigned free);
/* `covariance` is that of a step; the transform gets that of its own error model. */
void hm_pose_to_transform(const hm_pose *pose, const hm_matrix covariance, int dimension,
                          helmert_transform *transform);

#endif
