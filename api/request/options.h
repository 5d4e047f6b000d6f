/* The value of a checked option, or its default. `name` must be in the route's table. */
#ifndef API_REQUEST_OPTIONS_H
#define API_REQUEST_OPTIONS_H

#include "api/core/call.h"

/* The index in the option's choices. */
int api_choice(const api_call *call, const char *name);
bool api_boolean(const api_call *call, const char *name);
/* NaN if it is absent and has no default. */
double api_number(const api_call *call, const char *name);
/* NULL if it is absent. */
const json_t *api_value(const api_call *call, const char *name);
/* The file that was sent for an input, or NULL; `after` is the one before, for a repeated input. */
const api_field *api_next_file(const api_call *call, const char *name, const api_field *after);
bool api_is_given(const api_call *call, const char *name);

/* Fails with the nearest name unless the route has the option. */
const api_option *api_require_option(api_call *call, const char *name);
/* The JSON that the text of a query parameter, form field or flag stands for. */
json_t *api_option_from_text(api_call *call, const api_option *option, const char *text,
                             size_t size);
/* A copy of the document in which each query parameter or flag of a list is one item, commas and
 * all, as OpenAPI's form style has it. NULL if none was split at a comma. */
json_t *api_with_whole_items(api_call *call, const char *name);
/* Checks every member of the document against the route's table, and drops those that are null. */
bool api_check_options(api_call *call);

#endif
