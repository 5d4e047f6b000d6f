/* The input `helmert`: geodetic parameters by name, as a PROJ string, or as an EPSG operation. */
#ifndef API_INPUT_PARAMETERS_H
#define API_INPUT_PARAMETERS_H

#include "api/request/json.h"
#include "records/crs/operation.h"
#include "records/table.h"

typedef struct api_parameters {
    hm_kinematic kinematic;
    rec_operation published;       /* if they came as text */
    bool has_convention, has_form; /* stated, and not taken by default */
    bool is_fitted;                /* they come from a reply */
} api_parameters;

/* They follow the `convention` option unless they name their own. */
bool api_read_helmert(api_call *call, const rec_path *path, const json_t *value,
                      api_parameters *parameters);

/* Whether they have to go through hm_kinematic_apply. Else hm_kinematic_at_epoch gives the same. */
bool api_needs_kinematic(const api_parameters *parameters);

/* Refuses points that the parameters cannot be for, and warns where another reading of them would
 * put these points elsewhere. It follows the `inverse` option. */
bool api_check_helmert_points(api_call *call, const api_parameters *parameters,
                              const rec_table *points);

#endif
