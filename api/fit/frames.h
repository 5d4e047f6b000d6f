/* Pairs of poses, for the routes that fit frames. */
#ifndef API_FIT_FRAMES_H
#define API_FIT_FRAMES_H

#include "api/fit/pairs.h"
#include "solver/uncertainty/frames.h"

/* Checks that paired records are poses, and settles their uncertainty. */
bool api_settle_frames(api_call *call, api_pairs *pairs);

/* The library's view of them, which borrows their columns. */
hm_frames api_view_frames(const api_pairs *pairs);

/* Headings for the components of an error [dt, dr, ds]. */
extern const char *const api_error_headings[HELMERT_PARAMETERS];

#endif
