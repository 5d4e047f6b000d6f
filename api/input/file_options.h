/* The options that describe an input, such as source_columns. */
#ifndef API_INPUT_FILE_OPTIONS_H
#define API_INPUT_FILE_OPTIONS_H

#include "api/core/call.h"
#include "records/formats/formats.h"

/* The value of INPUT_SUFFIX, or NULL. */
const json_t *api_file_option(const api_call *call, const char *input, const char *suffix);

/* Fails if a _format, _columns or _ellipsoid option names an input that was not sent. */
bool api_check_file_options(api_call *call);

/* Warns if that option was given. `why` goes on from "as the list". */
void api_warn_if_unused(api_call *call, const char *input, const char *suffix, const char *why);

bool api_read_ellipsoid(api_call *call, const char *prefix, hm_ellipsoid *ellipsoid);
bool api_read_column_names(api_call *call, const char *input, rec_file *file);

#endif
