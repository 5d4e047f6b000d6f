/* Text in whatever encoding it was saved. */
#ifndef RECORDS_FORMATS_ENCODING_H
#define RECORDS_FORMATS_ENCODING_H

#include "records/formats/formats.h"

/* Like rec_decode_unicode, and then takes text that is not UTF-8 for Windows-1252. Refuses binary
 * data, so the result is UTF-8 without NULs. Sets *doubtful if another code page is likelier. */
bool rec_decode_text(rec_context *context, rec_place place, const char **bytes, size_t *size,
                     bool *doubtful);

#endif
