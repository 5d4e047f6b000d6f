/* NGL's tenv: east, north and up from the station's first position. */
#include "records/formats/series/ngl.h"

/* The numbers after the site and the date. */
enum {
    DISPLACEMENTS = 4,
    SIGMAS = DISPLACEMENTS + 4,
    CORRELATIONS = SIGMAS + 3,
    NUMBERS = CORRELATIONS + 3
};

static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    double values[NUMBERS];
    (void)header;
    if (!rec_take_ngl_start(&line, row) || !rec_take_numbers(&line, values, NUMBERS)) {
        return false;
    }
    rec_series_row_set(row, values + DISPLACEMENTS, values + SIGMAS, values + CORRELATIONS);
    return line.size == 0;
}

static const rec_series_layout layout = {.expected =
                                             "a site, a date such as 24APR09, and 14 numbers",
                                         .parse = parse,
                                         .is_heading = rec_is_ngl_heading};

static bool recognise_tenv(rec_span content)
{
    return rec_starts_with_series_row(content, &layout);
}

static bool read_tenv(const rec_reading *reading)
{
    return rec_reading_define(reading, REC_DISPLACEMENTS, REC_EAST_FIRST, &rec_metre,
                              "id=1 date=2 east=7 north=8 up=9") &&
           rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout);
}

const rec_format rec_format_tenv = {.recognise = recognise_tenv, .read = read_tenv};
