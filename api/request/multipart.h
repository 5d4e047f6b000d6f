/* multipart/form-data (RFC 7578). */
#ifndef API_REQUEST_MULTIPART_H
#define API_REQUEST_MULTIPART_H

#include "api/core/call.h"

bool api_is_multipart(const char *content_type);

/* Splits the request's body into fields, whose values point into it. */
bool api_read_multipart(api_call *call, api_field **parts, size_t *count);

#endif
