/* PBO's pos: Earth-centred positions, which each line then repeats in other forms. */
#include "records/dates.h"
#include "records/formats/series/pbo.h"

#define HEADINGS "*YYYYMMDD"

/* The numbers after the date and the time. */
enum {
    POSITION = 1,
    SIGMAS = POSITION + 3,
    CORRELATIONS = SIGMAS + 3,
    NUMBERS = CORRELATIONS + 3 + 12
};

static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    rec_span date = rec_take_word(&line);
    rec_span clock = rec_take_word(&line);
    double values[NUMBERS];
    if (date.size != sizeof "YYYYMMDD" - 1 || clock.size != sizeof "HHMMSS" - 1 ||
        !rec_take_numbers(&line, values, NUMBERS)) {
        return false;
    }
    const char *d = date.at;
    const char *c = clock.at;
    const char time[] = {d[0], d[1], d[2], d[3], '-',  d[4], d[5], '-',  d[6], d[7],
                         'T',  c[0], c[1], ':',  c[2], c[3], ':',  c[4], c[5]};
    row->id = ((const rec_pbo_header *)header)->id;
    rec_series_row_set(row, values + POSITION, values + SIGMAS, values + CORRELATIONS);
    return rec_time_read(time, sizeof time, &row->time);
}

static bool recognise_pbo_pos(rec_span content)
{
    return rec_is_pbo(content, HEADINGS);
}

static bool read_pbo_pos(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    rec_pbo_header header;
    rec_series_layout layout = {.expected = "a date such as 20240409, a time, and 22 numbers",
                                .parse = parse,
                                .header = &header};
    return rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                              "date=YYYYMMDD x=X y=Y z=Z") &&
           rec_read_pbo_header(reading, &lines, HEADINGS, &header) &&
           rec_read_series_rows(reading, &lines, &layout);
}

const rec_format rec_format_pbo_pos = {.recognise = recognise_pbo_pos, .read = read_pbo_pos};
