/* Calling the library from a route. */
#ifndef API_FIT_SOLVE_H
#define API_FIT_SOLVE_H

#include "api/fit/pairs.h"

/* Goes before a call to the library: charges the budget for what it will allocate for `count`
 * records, and starts the clock. */
bool api_begin_solving(api_call *call, size_t count, int components,
                       const helmert_options *options);

/* Goes after it. If there is no result, fails the call at the record or option that the error
 * names. `pairs` is NULL if the records are the input "transforms". */
bool api_end_solving(api_call *call, bool solved, const helmert_error *error,
                     const api_pairs *pairs);

/* The further bytes that the library needs if the pairs are correlated. */
size_t api_joint_workspace(const api_pairs *pairs);

/* Whether the pairs follow each other in time. Sets *time as in helmert_pairs. */
bool api_is_sequence(const api_pairs *pairs, const double **time);

/* helmert_estimate between those two. The caller owns the result, which is NULL on failure. */
helmert_result *api_estimate(api_call *call, const api_pairs *pairs,
                             const helmert_options *options);

#endif
