/* Text in whatever encoding it was saved. */
#ifndef API_FORMATS_ENCODING_H
#define API_FORMATS_ENCODING_H

#include "api/formats/formats.h"

/* Like api_decode_unicode, and then takes text that is not UTF-8 for Windows-1252. Refuses binary
 * data, so the result is UTF-8 without NULs. Sets *doubtful if another code page is likelier. */
bool api_decode_text(api_call *call, api_place place, const char **bytes, size_t *size,
                     bool *doubtful);

#endif
