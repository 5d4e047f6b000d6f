/* Transforms in a request. */
#ifndef API_INPUT_TRANSFORM_H
#define API_INPUT_TRANSFORM_H

#include "api/request/json.h"

/* Also takes a whole reply, which stands for its `transform`. */
bool api_read_transform(api_call *call, const rec_path *path, const json_t *value,
                        helmert_transform *transform);

/* The input "transforms": at least `least` of them, all of one dimension. NULL on failure. */
helmert_transform *api_read_transforms(api_call *call, size_t least, size_t most, size_t *count);

/* The seven geodetic parameters. They follow the `convention` option unless they name their own. */
bool api_read_parameters(api_call *call, const rec_path *path, const json_t *value,
                         helmert_transform *transform);

/* What both forms ask of a scale and of a covariance. */
bool api_check_scale(api_call *call, const rec_path *path, double scale);
bool api_check_covariance(api_call *call, const rec_path *path, bool symmetric, int rows,
                          const hm_matrix matrix);

#endif
