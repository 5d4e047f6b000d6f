/* Transforms in a reply. */
#ifndef API_REPLY_TRANSFORM_H
#define API_REPLY_TRANSFORM_H

#include "api/reply/json.h"

/* "tx_m" to "scale_ppm", and the names of helmert_convention's values; each ends with NULL. */
extern const char *const api_parameter_names[HELMERT_PARAMETERS + 1];
extern const char *const api_convention_names[];

/* Which of the seven error parameters a transform of this dimension has, and how many. */
const int *api_parameter_order(int dimension);
int api_parameter_count(int dimension);

json_t *api_json_transform(const helmert_transform *transform);

/* Appends a PROJ string of the seven parameters; `operation` is such as "helmert". */
void api_append_proj(rec_buffer *text, const char *operation, const helmert_parameters *parameters,
                     helmert_convention convention);

/* The transform's geodetic parameters, `known`, with their sigmas, correlations and PROJ string. */
json_t *api_json_parameters(api_call *call, const helmert_transform *transform,
                            const helmert_parameters *known, helmert_convention convention);

/* From the call's controls: the scale that is due to the units alone, and the unit of the target's
 * lengths, or NULL if that is not known. */
double api_unit_ratio(const api_call *call);
const char *api_target_unit(const api_call *call);

/* Sets the reply's `transform`, with the call's controls, and its `units`. Fails if arithmetic has
 * carried it out of range. */
bool api_reply_transform(api_call *call, const helmert_transform *transform);
/* The same for a transform that is JSON already, which it takes over. */
void api_reply_with_controls(api_call *call, json_t *transform, int dimension, double scale);

#endif
