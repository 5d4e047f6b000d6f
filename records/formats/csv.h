/* Delimited text, for the formats that are a kind of it. */
#ifndef RECORDS_FORMATS_CSV_H
#define RECORDS_FORMATS_CSV_H

#include "records/formats/reader.h"

/* `usual_names`, with spaces between them, are for a file that names no columns. If it is NULL they
 * are worked out from the values. */
bool rec_read_delimited(const rec_reading *reading, const char *usual_names);

#endif
