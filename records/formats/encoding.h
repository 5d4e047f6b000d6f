/* Text in whatever encoding it was saved. */
#ifndef RECORDS_FORMATS_ENCODING_H
#define RECORDS_FORMATS_ENCODING_H

#include "records/formats/formats.h"

/* Like rec_decode_unicode, and then takes text that is not UTF-8 for Windows-1252. Refuses binary
 * data, so the result is UTF-8 without NULs. Sets *doubtful if another code page is likelier. */
bool rec_decode_text(rec_context *context, rec_place place, const char **bytes, size_t *size,
                     bool *doubtful);

typedef enum rec_charset {
    REC_UTF8,
    REC_WINDOWS_1252,
    REC_UTF16LE,
    REC_UTF16BE,
    REC_UTF32LE,
    REC_UTF32BE
} rec_charset;

/* A copy of a text in its own encoding, with parts replaced. */
typedef struct rec_splice {
    rec_span raw;        /* what is yet to be copied */
    const char *decoded; /* where that starts in the decoded text */
    rec_charset charset;
    rec_buffer *out;
} rec_splice;

/* `decoded` is what rec_decode_text made of `raw`. */
void rec_splice_open(rec_splice *splice, rec_span raw, rec_span decoded, rec_buffer *out);
/* `old` is a part of the decoded text. It is left alone unless it comes after the last one. */
void rec_splice_replace(rec_splice *splice, rec_span old, rec_span ascii);
/* Copies the rest. */
void rec_splice_close(rec_splice *splice);

#endif
