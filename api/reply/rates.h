/* A transform's rates in a reply. */
#ifndef API_REPLY_RATES_H
#define API_REPLY_RATES_H

#include "api/core/call.h"
#include "solver/geodesy/kinematic.h"

/* Adds the rates, if there are any, to the reply's `transform`, which holds at their reference
 * epoch, and to its `helmert` if it has one. That must be in the same convention. */
bool api_reply_rates(api_call *call, const hm_kinematic *kinematic);

/* Appends its PROJ string. */
void api_write_proj(rec_buffer *out, const hm_kinematic *kinematic);

#endif
