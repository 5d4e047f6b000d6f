/* NGL's txyz2: Earth-centred positions. */
#include "records/formats/series/ngl.h"

/* The numbers after the site and the date: a year first, and the antenna's height last. */
enum {
    POSITION = 1,
    SIGMAS = POSITION + 3,
    XY = SIGMAS + 3,
    YZ,
    XZ,
    NUMBERS = XZ + 2
};

static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    double values[NUMBERS];
    (void)header;
    if (!rec_take_ngl_start(&line, row) || !rec_take_numbers(&line, values, NUMBERS)) {
        return false;
    }
    rec_series_row_set(row, values + POSITION, values + SIGMAS,
                       (double[]){values[XY], values[XZ], values[YZ]});
    return line.size == 0;
}

static const rec_series_layout layout = {.expected =
                                             "a site, a date such as 24APR09, and 11 numbers",
                                         .parse = parse,
                                         .is_heading = rec_is_ngl_heading};

static bool recognise_txyz2(rec_span content)
{
    return rec_starts_with_series_row(content, &layout);
}

static bool read_txyz2(const rec_reading *reading)
{
    return rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                              "id=1 date=2 x=4 y=5 z=6") &&
           rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout);
}

const rec_format rec_format_txyz2 = {.recognise = recognise_txyz2, .read = read_txyz2};
