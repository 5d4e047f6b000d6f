/* The parts of the SINEX reader. */
#ifndef RECORDS_FORMATS_SINEX_SINEX_H
#define RECORDS_FORMATS_SINEX_SINEX_H

#include "records/formats/reader.h"

enum {
    REC_SINEX_PARTS = 6, /* of a station: x, y, z and their velocities */
    REC_SINEX_UNLISTED = -2,
    REC_SINEX_OTHER = -1
};

typedef struct rec_sinex_block {
    rec_lines lines;  /* its content; `number` is that of the line that opens it, or 0 */
    rec_span options; /* the rest of that line */
} rec_sinex_block;

typedef struct rec_sinex {
    const rec_reading *reading;
    rec_sinex_block estimates, epochs, matrix;

    /* For each parameter's index: REC_SINEX_PARTS * record + part, or one of the two above. */
    int *parameters;
    size_t last_index;
} rec_sinex;

/* Takes a block's next line that is neither blank nor a comment. False at the end, and once the
 * call has failed. */
bool rec_sinex_take_line(const rec_sinex *sinex, rec_lines *lines, rec_span *line);

/* A record for each solution of each station, with its sigmas as its covariance. */
bool rec_sinex_read_stations(rec_sinex *sinex);
/* Replaces those covariances by the matrix, unless that is empty. */
bool rec_sinex_read_matrix(const rec_sinex *sinex);

/* The record column that holds the covariance of two parts of a station. */
int rec_sinex_covariance_column(int part, int other_part);

#endif
