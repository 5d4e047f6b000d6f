/* The start of a long list's text, given back to the system once its records are in columns. So a
 * request need not hold its text and its columns at once.
 *
 * If the scanner later gives up, jansson reads the request with blanks in the gap, and the list
 * goes on from the records before the gap's end. */
#ifndef API_INPUT_GAP_H
#define API_INPUT_GAP_H

#include "records/core/buffer.h"

/* Starts as {.start = ..., .end = ...}, with both the same. */
typedef struct api_gap {
    const char *start, *end;
    size_t line_ends, columns; /* the columns are characters after the last line's end */
    size_t records, unusable;  /* of the list, that it stood for */
} api_gap;

/* The text up to `end` must not be read again. */
void api_gap_extend(api_gap *gap, const char *end);

/* Appends as many lines and columns, so that a mistake after the gap keeps its place. */
void api_gap_append_blanks(const api_gap *gap, rec_buffer *out);

#endif
