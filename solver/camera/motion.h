/* The pixels of two views, as a problem.
 *
 * A pose's offset is the translation, of unit length. A step turns it by dt[0] and dt[1] towards
 * its two tangents, and turns the rotation as usual; dt[2] is not free. */
#ifndef SOLVER_CAMERA_MOTION_H
#define SOLVER_CAMERA_MOTION_H

#include "solver/camera/vision.h"

/* The rays are yet to be set. `camera` is the second. */
hm_vision hm_motion_of(const hm_camera *camera, const helmert_pairs *pairs, helmert_error *error);

/* Two unit vectors at right angles to the unit vector t, and to each other. */
void hm_tangents_of(const double t[3], double tangents[2][3]);

/* The `method` of HM_RELATIVE_LINEAR. */
bool hm_eight_point(hm_vision *vision, const double *weights, hm_fit *fit);

#endif
