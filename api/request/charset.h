/* Text in the character set that a request declares for it. */
#ifndef API_REQUEST_CHARSET_H
#define API_REQUEST_CHARSET_H

#include "api/core/call.h"

/* Turns the field's value into UTF-8, unless it is that already or is binary: many HTTP libraries
 * declare a character set whatever they send. Warns if the declaration cannot be followed.
 * `charset` may be NULL. */
bool api_decode_charset(api_call *call, const char *charset, api_field *field);

/* A file's name as UTF-8, in the call's memory if it was not; NULL for want of memory. */
const char *api_decode_filename(api_call *call, const char *filename);

#endif
