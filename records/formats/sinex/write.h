/* Writing SINEX 2.02. */
#ifndef RECORDS_FORMATS_SINEX_WRITE_H
#define RECORDS_FORMATS_SINEX_WRITE_H

#include "records/table.h"

/* Appends a file with every record, its velocity if it has one, and all of the covariance. The
 * positions must be Earth-centred metres, and the records need dates and ids that can be codes.
 * `comment` has line ends between its paragraphs. */
bool rec_write_sinex(rec_context *context, const rec_table *stations, const char *comment,
                     rec_buffer *out);

#endif
