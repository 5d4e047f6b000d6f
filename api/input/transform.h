/* Transforms in a request. */
#ifndef API_INPUT_TRANSFORM_H
#define API_INPUT_TRANSFORM_H

#include "api/request/json.h"
#include "records/control.h"
#include "records/pairing/pairing.h"
#include "solver/geodesy/kinematic.h"

/* Also takes a whole reply, which stands for its `transform`. */
bool api_read_transform(api_call *call, const rec_path *path, const json_t *value,
                        helmert_transform *transform);

/* The same, with what it remembers of its source and target. If it has rates they go in *kinematic,
 * or are refused if that is NULL. */
bool api_read_saved_transform(api_call *call, const rec_path *path, const json_t *value,
                              helmert_transform *transform, rec_control controls[REC_SIDES],
                              hm_kinematic *kinematic);
bool api_has_rates(const json_t *value);
/* One of those; `value` may be NULL. */
bool api_read_control(api_call *call, const rec_path *path, const json_t *value, int dimension,
                      rec_control *control);

/* Transforms of one dimension, each with its two controls. */
typedef struct api_transforms {
    size_t count;
    helmert_transform *items;
    rec_control (*controls)[REC_SIDES];
    hm_kinematic **rates; /* NULL for each that has none */
} api_transforms;

/* The input "transforms". */
bool api_read_transforms(api_call *call, size_t least, size_t most, api_transforms *list);
/* The same for one or more, which may have rates. */
bool api_read_chain(api_call *call, api_transforms *list);
/* For measurements of one transform: warns if they remember different units or systems, and gives
 * the call the controls of them all together. */
void api_merge_controls(api_call *call, const api_transforms *list);

/* Inverts a transform, and lets its controls change places. */
void api_invert_saved(helmert_transform *transform, rec_control controls[REC_SIDES]);

/* What both forms ask of a scale and of a covariance. */
bool api_check_scale(api_call *call, const rec_path *path, double scale);
bool api_check_covariance(api_call *call, const rec_path *path, bool symmetric, int rows,
                          const hm_matrix matrix);

#endif
