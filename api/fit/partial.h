/* Control that lacks a height or a plan position. The solver needs some value in every place, so
 * each blank gets a stand-in, which the fit is then told to leave out. */
#ifndef API_FIT_PARTIAL_H
#define API_FIT_PARTIAL_H

#include "api/fit/pairs.h"
#include "solver/adjustment/adjustment.h"

/* Makes a 2-D table a 3-D one whose records all lack their height. */
bool api_add_blank_heights(api_call *call, rec_table *records);

/* Gives each blank a stand-in among the table's other records, and no variance. This goes before
 * the uncertainties are settled. */
bool api_fill_blanks(api_call *call, rec_table *records);

/* After that: sets the control's `given` and `axes`, unless every pair is whole. */
bool api_describe_partial(api_call *call, api_pairs *pairs, hm_control *control);

/* On the curved Earth a height says something only at its own place. This moves each target that
 * has nothing else to where the transform puts it. Returns whether any moved enough to matter. */
bool api_place_heights(api_pairs *pairs, const helmert_transform *transform,
                       const hm_control *control);

#endif
