/* The parts of the SINEX reader. */
#ifndef API_FORMATS_SINEX_SINEX_H
#define API_FORMATS_SINEX_SINEX_H

#include "api/formats/reader.h"

enum {
    API_SINEX_PARTS = 6, /* of a station: x, y, z and their velocities */
    API_SINEX_UNLISTED = -2,
    API_SINEX_OTHER = -1
};

typedef struct api_sinex_block {
    api_lines lines;  /* its content; `number` is that of the line that opens it, or 0 */
    api_span options; /* the rest of that line */
} api_sinex_block;

typedef struct api_sinex {
    const api_reading *reading;
    api_sinex_block estimates, epochs, matrix;

    /* For each parameter's index: API_SINEX_PARTS * record + part, or one of the two above. */
    int *parameters;
    size_t last_index;
} api_sinex;

/* Takes a block's next line that is neither blank nor a comment. False at the end, and once the
 * call has failed. */
bool api_sinex_take_line(const api_sinex *sinex, api_lines *lines, api_span *line);

/* A record for each solution of each station, with its sigmas as its covariance. */
bool api_sinex_read_stations(api_sinex *sinex);
/* Replaces those covariances by the matrix, unless that is empty. */
bool api_sinex_read_matrix(const api_sinex *sinex);

/* The record column that holds the covariance of two parts of a station. */
int api_sinex_covariance_column(int part, int other_part);

#endif
