/* Files in, records out. */
#ifndef RECORDS_FORMATS_FORMATS_H
#define RECORDS_FORMATS_FORMATS_H

#include "records/interpret.h"

/* How dates such as 01/02/2024 are meant. */
typedef enum rec_date_order {
    REC_DATES_UNSTATED,
    REC_DAY_FIRST,
    REC_MONTH_FIRST
} rec_date_order;

struct rec_reading;

typedef struct rec_file {
    const char *bytes; /* as uploaded: perhaps compressed, in any encoding, with no final NUL */
    size_t size;
    /* The overrides, from the options that start with the input's name; NULL when absent. */
    const char *prefix; /* that name, such as "source", for messages */
    const char *format;
    const char *const *columns;
    size_t column_count;
    const char *sheet;
    rec_date_order date_order;
    bool uncorrelated;          /* covariances between points are not wanted */
    bool unconstrained;         /* a solution's a-priori constraints are to be taken out */
    bool keeps_equipment;       /* for a SINEX that is to be written */
    rec_statement statement[2]; /* the second is for the targets of pairs */
    /* GeoJSON needs a JSON parser, which the caller lends. Both may be NULL. */
    bool (*read_geojson)(void *lender, const struct rec_reading *reading);
    void *lender;
} rec_file;

/* The values of the *_format options, ending with NULL. */
extern const char *const rec_format_names[];

/* Reads and interprets a list, into `records`, which has its name and filename set. If `targets` is
 * not NULL the file is a table of pairs: `records` gets the sources, ids and weights. */
bool rec_read_file(rec_context *context, const rec_file *file, rec_table *records,
                   rec_table *targets);

/* Where a record goes. All three are in the held coordinates of the results. */
typedef struct rec_moved {
    double position[3]; /* NaN empties a cell */
    double turn[3][3];  /* its derivative by the held position, for sigmas, velocities and poses */
    double velocity[3]; /* preset to NaN, which stands for the record's own, turned */
} rec_moved;

/* New coordinates for all the records of a file. */
typedef struct rec_output {
    const rec_table *records; /* as they were read */
    const rec_table *targets; /* NULL, or those of a table of pairs, which are then what changes */
    const rec_description *description; /* of the results; NULL if it is that of the records */
    bool (*move)(const void *state, size_t row, rec_moved *moved); /* false if it failed the work */
    const void *state;
    double scale; /* roughly, from the old held lengths to the new, for their digits; 0 for 1 */
} rec_output;

/* Appends the file again, unpacked, with only its coordinates and what turns with them changed.
 * *media_type is a constant. */
bool rec_write_file(rec_context *context, const rec_file *file, const rec_output *output,
                    rec_buffer *out, const char **media_type);

/* Replaces gzip or Unix compress by its content, in the call's memory and within the body limit;
 * refuses other compression by name; leaves anything else as it is. */
bool rec_decompress(rec_context *context, rec_place place, const char **bytes, size_t *size);

/* Drops a byte-order mark and turns UTF-16 into UTF-8; leaves anything else as it is. This is all
 * that JSON needs, and takes no time on text that has neither. */
bool rec_decode_unicode(rec_context *context, rec_place place, const char **bytes, size_t *size);

#endif
