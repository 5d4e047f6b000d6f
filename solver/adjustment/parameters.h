/* How the unknowns of a model move its pose, and the affine map that results.
 *
 * The unknowns are shifts at the pivot, turns and the logarithm of the scale, so their equations
 * are well conditioned far from the origin. A held translation is one at the origin, and so its
 * shift follows the other unknowns. If any angle or rate is held, or there are rates, the turns are
 * the geodetic angles themselves, which the pose then keeps in `angles`. Its `rates` are the yearly
 * changes of the seven unknowns. */
#ifndef SOLVER_ADJUSTMENT_PARAMETERS_H
#define SOLVER_ADJUSTMENT_PARAMETERS_H

#include "solver/adjustment/adjustment.h"

typedef struct hm_parametrization {
    hm_model model;
    int coordinates;
    bool geocentric[HM_SIDES];
    bool by_angles;    /* otherwise turns are about the target's axes, or its vertical */
    bool holds_height; /* the shifts are east, north and up, and the last is held */
    unsigned free;
} hm_parametrization;

/* The model, and what the control leaves it no way to estimate. */
hm_parametrization hm_parametrize(const hm_control *control, const hm_model *model);

/* Rows east, north and up at a pose's pivot or anchor; x, y and z if that side is flat. */
void hm_level_axes(const hm_parametrization *how, const hm_pose *pose, int side, double axes[3][3]);

/* Gives a pose the held values, and the rotation and the shifts that follow from them. */
void hm_hold_parameters(const hm_parametrization *how, hm_pose *pose);
/* Sets the pose's `angles` from its rotation. Each rotation has two sets: `branch` is 0 or 1. */
void hm_take_angles(const hm_parametrization *how, int branch, hm_pose *pose);

void hm_linearize_model(const hm_parametrization *how, const hm_pose *pose,
                        hm_linear_model *linear);
/* `step` has a value for each of the linear model's unknowns. */
void hm_advance_unknowns(const hm_parametrization *how, const hm_linear_model *linear,
                         const double *step, hm_pose *pose);

/* Turns the covariance of the unknowns into that of the steps of fit/pose.h. */
void hm_usual_covariance(const hm_linear_model *linear, const hm_unknowns_matrix unknowns,
                         hm_matrix usual);

/* out = a m a', where a has `rows` rows and `size` columns. */
void hm_propagate_unknowns(int rows, int size, const double a[][HM_MAX_UNKNOWNS],
                           const hm_unknowns_matrix m, hm_unknowns_matrix out);

#endif
