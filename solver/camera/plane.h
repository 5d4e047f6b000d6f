/* The two motions of a plane. */
#ifndef SOLVER_CAMERA_PLANE_H
#define SOLVER_CAMERA_PLANE_H

#include "solver/camera/vision.h"

/* Weighs a fit of `motion` against both motions of its plane, if it has one. It may give the
 * fit alternatives, or replace it with one in which the pairs that were left out are check points.
 * The fit needs its residuals. This fails if it is stopped, lacks memory, or the caller's method
 * refuses the plane. */
bool hm_weigh_plane(const hm_vision *motion, hm_camera_fit *fit);

#endif
