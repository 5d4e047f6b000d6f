/* The bytes of an upload or a file. They are charged to the budget as they arrive, so announcing a
 * large body reserves nothing. */
#ifndef SERVER_BASE_BYTES_H
#define SERVER_BASE_BYTES_H

#include <stdio.h>

#include "api/api.h"

/* Starts as {.budget = ..., .limit = ...}. `data` is NULL while it is empty. */
typedef struct bytes {
    rec_budget *budget;
    size_t limit; /* the size is never more, and nor is the memory */
    char *data;
    size_t size, charged, capacity; /* each no more than the next */
    bool in_small_pages; /* from when it next grows: slower in all, but with no long pause */
} bytes;

/* API_OK; API_TOO_LARGE past the limit; API_OVERLOADED for want of memory. */
api_code bytes_append(bytes *buffer, const char *more, size_t size);

/* Appends the rest of a stream, as bytes_append does. Stops at an error, which ferror then tells.
 */
api_code bytes_read_stream(bytes *buffer, FILE *stream);
/* Appends a file, or standard input for "-". Complains if it cannot. */
bool bytes_read_file(bytes *buffer, const char *path);

/* Leaves it empty. */
void bytes_free(bytes *buffer);

#endif
