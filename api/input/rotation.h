/* A rotation in JSON, in any of its forms. */
#ifndef API_INPUT_ROTATION_H
#define API_INPUT_ROTATION_H

#include "api/request/json.h"
#include "solver/core/rotation.h"

/* Two forms of one thing must agree this well, relative to its size. */
#define API_AGREEMENT 1e-9

/* Returns the rotation's dimension, or 0 on failure. A 2-D one is a turn about z. */
int api_read_rotation(api_call *call, const rec_path *path, const json_t *value,
                      double matrix[3][3]);

/* Splits the first `dimension` rows of a matrix into a scale and a proper rotation, allowing for
 * the digits lost in printing. `scale` is NULL if it must be 1. */
bool api_split_matrix(api_call *call, const rec_path *path, const hm_matrix given, int dimension,
                      double *scale, double rotation[3][3]);

bool api_rotations_agree(const double a[3][3], const double b[3][3]);

#endif
