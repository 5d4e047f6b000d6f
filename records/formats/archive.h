/* What libarchive unpacks: Unix compress, and the members of a zip. */
#ifndef RECORDS_FORMATS_ARCHIVE_H
#define RECORDS_FORMATS_ARCHIVE_H

#include "records/core/context.h"
#include "records/core/span.h"

/* Replaces .Z by its content, within the body limit; leaves anything else as it is. */
bool rec_unpack_compress(rec_context *context, rec_place place, const char **bytes, size_t *size);

typedef struct rec_zip {
    rec_context *context;
    rec_place place;
    rec_span bytes;
    size_t unpacked; /* so far; all members together obey the body limit */
} rec_zip;

bool rec_is_zip(rec_span bytes);
/* Fills `out`, which stays empty if there is no such member. */
bool rec_unzip(rec_zip *zip, const char *member, rec_buffer *out);

/* Fails the work if `size` is beyond the body limit. */
bool rec_check_unpacked_size(rec_context *context, rec_place place, size_t size);

#endif
