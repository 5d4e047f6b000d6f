/* The options that complete a list of stations, such as target_psd. */
#ifndef API_INPUT_FRAME_OPTIONS_H
#define API_INPUT_FRAME_OPTIONS_H

#include "api/core/call.h"
#include "records/table.h"

extern const char *const api_constraints_names[];

/* clang-format off */
/* The rows for positions as they were observed, and for any list of stations. */
#define API_SOLUTION_OPTIONS(input)                                                                \
    {.name = input "_psd", .kind = API_INPUT,                                                      \
     .help = "Post-seismic models for " input ", as ITRF's .dat or as SINEX"},                     \
    {.name = input "_constraints", .kind = API_CHOICE, .choices = api_constraints_names,           \
     .fallback = "keep",                                                                           \
     .help = "Whether a-priori constraints are taken out of a SINEX " input}
#define API_FRAME_OPTIONS(input)                                                                   \
    API_SOLUTION_OPTIONS(input),                                                                   \
    {.name = input "_psd_included", .kind = API_BOOLEAN,                                           \
     .help = "Whether " input " has post-seismic motion in it, as a frame has not"},               \
    {.name = input "_discontinuities", .kind = API_INPUT,                                          \
     .help = "When each solution of a site in " input " holds, as SINEX"},                         \
    {.name = input "_velocities", .kind = API_INPUT,                                               \
     .help = "A table of velocities for " input ", by id"}
/* clang-format on */

/* Applies those that start with the table's name to a table that has been read. For a side of
 * pairs, `side` is "source" or "target", whose options come first; else it is NULL. */
bool api_apply_frame_options(api_call *call, rec_table *records, const char *side);

#endif
