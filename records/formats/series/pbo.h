/* The header that the two formats of PBO, now GAGE, share. */
#ifndef RECORDS_FORMATS_SERIES_PBO_H
#define RECORDS_FORMATS_SERIES_PBO_H

#include "records/formats/series/rows.h"

typedef struct rec_pbo_header {
    rec_span id;
    double site[2];    /* latitude and longitude in degrees, or NaN */
    rec_span headings; /* the line above the rows */
} rec_pbo_header;

/* Whether the text opens with their title, and has a line that starts with `headings`. */
bool rec_is_pbo(rec_span content, const char *headings);
/* Takes the lines up to that one, and states the frame. */
bool rec_read_pbo_header(const rec_reading *reading, rec_lines *lines, const char *headings,
                         rec_pbo_header *header);

#endif
