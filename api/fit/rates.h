/* rates=true: fourteen parameters from positions and velocities. */
#ifndef API_FIT_RATES_H
#define API_FIT_RATES_H

#include "api/fit/pairs.h"
#include "solver/adjustment/adjustment.h"
#include "solver/geodesy/kinematic.h"

/* Gives the control the pairs' velocities, and leaves out those that only one side has. The pairs
 * are at their reference epoch, and their uncertainties and partial positions are settled. */
bool api_add_velocities(api_call *call, api_pairs *pairs, hm_control *control);

/* The fitted transform, in the call's memory; NULL on failure. */
hm_kinematic *api_fitted_rates(api_call *call, const api_pairs *pairs, const hm_adjusted *adjusted);

#endif
