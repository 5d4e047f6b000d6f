/* Whether frames' positions and their rotations ask for one transform. */
#ifndef SOLVER_UNCERTAINTY_BODY_AXES_H
#define SOLVER_UNCERTAINTY_BODY_AXES_H

#include "solver/fit/problem.h"
#include "solver/uncertainty/frames.h"

/* Warns if they do not, among the frames with a positive weight. It changes no number, so a check
 * that cannot be made is passed over. */
void hm_check_body_axes(const hm_problem *problem, const hm_frames *frames, const double *weights,
                        helmert_result *result);

#endif
