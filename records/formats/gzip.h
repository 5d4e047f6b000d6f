/* Gzip as a coding around any content. */
#ifndef RECORDS_FORMATS_GZIP_H
#define RECORDS_FORMATS_GZIP_H

#include "records/core/context.h"

/* Replaces gzip by its content, whatever that is; leaves anything else as it is. */
bool rec_unpack_gzip(rec_context *context, rec_place place, const char **bytes, size_t *size);

/* Appends the compressed bytes to `out`. Fails for want of memory or time. */
bool rec_gzip(rec_context *context, const char *bytes, size_t size, rec_buffer *out);

#endif
