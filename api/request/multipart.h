/* multipart/form-data (RFC 7578). */
#ifndef API_REQUEST_MULTIPART_H
#define API_REQUEST_MULTIPART_H

#include "api/core/call.h"
#include "records/core/span.h"

bool api_is_multipart(const char *content_type);

/* The value of a header's parameter, as in `; name="value"`, in the call's memory. NULL if it has
 * none of that name, or if the header is NULL. */
char *api_header_parameter(api_call *call, const char *header, const char *name);

/* Splits the request's body into fields, and leaves out those that are blank. */
bool api_read_multipart(api_call *call, rec_span body, api_field **parts, size_t *count);

#endif
