/* The readings of one station in one file, before they are joined with its others. */
#ifndef API_SERIES_PIECES_H
#define API_SERIES_PIECES_H

#include "api/series/network.h"

/* What a file's readings are in. Lengths are metres by now. */
typedef struct api_source {
    const char *filename; /* may be NULL */
    const char *format;   /* may be NULL */
    const char *frame;    /* NULL unless the file names it */
    bool geocentric;      /* positions are x, y and z; sigmas are east, north and up regardless */
    bool has_own_origin;  /* so its east, north and up compare only with others of its format */
    double unit;          /* that the file was written in, in metres */
    int dimension;
    bool height_may_be_place; /* see rec_provenance. A blank one is NaN until the join. */
    int grade;                /* see rec_provenance */
} api_source;

typedef struct api_piece {
    const char *id;
    const api_source *source;
    hm_reading *readings; /* at least one, in strictly ascending time */
    size_t count;
    int dimension;
    double site[2];  /* latitude and longitude in degrees, or NaN */
    double meridian; /* that east is measured from, or NaN */
} api_piece;

/* Adds a table's stations to the job. `reader` is the table's context, and gets any problem. */
bool api_series_add_pieces(api_series_job *job, rec_context *reader, const rec_table *records);

#endif
