/* Transforms with rates in a request. */
#ifndef API_INPUT_RATES_H
#define API_INPUT_RATES_H

#include "api/request/json.h"
#include "records/table.h"
#include "solver/geodesy/kinematic.h"

typedef double api_kinematic_matrix[HM_KINEMATIC_PARAMETERS][HM_KINEMATIC_PARAMETERS];

/* Completes a saved transform, which has been read into `at_epoch`, by the `rates` of its `object`.
 * With none, kinematic->epoch is NaN and the rest is that of `at_epoch`. */
bool api_read_rates(api_call *call, const rec_path *path, const json_t *object,
                    const helmert_transform *at_epoch, hm_kinematic *kinematic);

/* Fails at the first point with no date, if the transform has rates. */
bool api_require_dates(api_call *call, const hm_kinematic *kinematic, const rec_table *points);

/* ---- What `rates` and `helmert` share ---- */

/* Fails unless the object's members are parameters from `first` on, or among `others`, which ends
 * with NULL. Reads the parameters, in either of their units, and counts them. */
bool api_read_named_values(api_call *call, const rec_path *path, const json_t *object, int first,
                           const char *const *others, double *values, int *count);
/* Leaves *convention as it is if `value` is NULL. */
bool api_read_convention(api_call *call, const rec_path *path, const json_t *value,
                         helmert_convention *convention);
/* The object's reference_epoch, which rates need. It is NaN if `optional` and there are none. */
bool api_read_reference_epoch(api_call *call, const rec_path *path, const json_t *object,
                              bool optional, hm_kinematic *kinematic);
/* An array of 14 rows, which must be symmetric and positive semidefinite. */
bool api_read_kinematic_matrix(api_call *call, const rec_path *path, const json_t *value,
                               api_kinematic_matrix matrix);

#endif
