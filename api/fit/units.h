/* Lists in different units. The transform maps the source's numbers to the target's, so a model
 * with no free scale holds it at the ratio of the units. It is fitted to a source in the target's
 * unit. */
#ifndef API_FIT_UNITS_H
#define API_FIT_UNITS_H

#include "api/fit/options.h"
#include "api/fit/pairs.h"

/* Goes before the fit, and after the uncertainties are settled. */
void api_match_units(api_pairs *pairs, api_fit_settings *settings);

/* Goes after it: gives the source its own numbers back, and makes the transform one from those. */
void api_restore_units(api_pairs *pairs, helmert_transform *transform);

/* That, for the fit that a route returns, whose transform then remembers the pairs.
 * `transform` is NULL before a fit that matches no units. */
bool api_remember_pairs(api_call *call, api_pairs *pairs, helmert_transform *transform);

#endif
