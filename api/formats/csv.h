/* Delimited text, for the formats that are a kind of it. */
#ifndef API_FORMATS_CSV_H
#define API_FORMATS_CSV_H

#include "api/formats/reader.h"

/* `usual_names`, with spaces between them, are for a file that names no columns. If it is NULL they
 * are worked out from the values. */
bool api_read_delimited(const api_reading *reading, const char *usual_names);

#endif
