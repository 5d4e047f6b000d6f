/* Files in, records out. */
#ifndef API_FORMATS_FORMATS_H
#define API_FORMATS_FORMATS_H

#include "api/records/records.h"

typedef struct api_file {
    const char *bytes; /* as uploaded: perhaps compressed, in any encoding, with no final NUL */
    size_t size;
    /* The overrides, from the options that start with the input's name; NULL when absent. */
    const char *prefix; /* that name, such as "source", for messages */
    const char *format;
    const json_t *columns;   /* an array of names */
    const json_t *ellipsoid; /* a name, or an object that defines one */
} api_file;

/* The values of the *_format options, ending with NULL. */
extern const char *const api_format_names[];

/* Reads a list into `records`, which has its name and filename set. If `targets` is not NULL the
 * file is a table of pairs: `records` gets the sources, ids and weights. */
bool api_read_file(api_call *call, const api_file *file, api_records *records,
                   api_records *targets);

/* Replaces gzip by its content, in the call's memory and within the body limit; refuses other
 * compression by name; leaves anything else as it is. */
bool api_decompress(api_call *call, api_place place, const char **bytes, size_t *size);

/* Drops a byte-order mark and turns UTF-16 into UTF-8; leaves anything else as it is. This is all
 * that JSON needs, and takes no time on text that has neither. */
bool api_decode_unicode(api_call *call, api_place place, const char **bytes, size_t *size);

#endif
