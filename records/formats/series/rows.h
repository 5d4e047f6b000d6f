/* What the formats of station series share: a line for each date, with sigmas and correlations. */
#ifndef RECORDS_FORMATS_SERIES_ROWS_H
#define RECORDS_FORMATS_SERIES_ROWS_H

#include "records/formats/reader.h"

/* Lengths are in the format's unit, and axes in a table's order: x, east or longitude first. */
typedef struct rec_series_row {
    rec_span id; /* empty if the format has none */
    double time;
    double position[3];
    double sigma[3];       /* 0 if the file has none */
    double correlation[3]; /* of the axes 1 and 2, 1 and 3, and 2 and 3 */
    bool is_left_out;
    double meridian; /* see REC_MERIDIAN */
} rec_series_row;

typedef struct rec_series_layout {
    const char *expected; /* goes on from "This line should have" */
    /* False if the line is not a whole row. */
    bool (*parse)(const void *header, rec_span line, rec_series_row *row);
    /* These may be NULL. One tells a line of headings, and the other adds to the last record. */
    bool (*is_heading)(rec_span line);
    bool (*finish)(const rec_reading *reading, const void *header, const rec_series_row *row);
    const void *header;
} rec_series_layout;

/* Reads the rest of the lines as rows. */
bool rec_read_series_rows(const rec_reading *reading, rec_lines *lines,
                          const rec_series_layout *layout);
/* Whether the first line that is neither a comment nor headings is a row. */
bool rec_starts_with_series_row(rec_span content, const rec_series_layout *layout);

/* Takes `count` numbers off `rest`, each followed by blanks, a comma or the end. */
bool rec_take_numbers(rec_span *rest, double *values, size_t count);

/* Copies three values to each. */
void rec_series_row_set(rec_series_row *row, const double *position, const double *sigma,
                        const double *correlation);

/* Whether the line is only delimiters, as a spreadsheet saves an empty row. */
bool rec_is_empty_row(rec_span line);

#endif
