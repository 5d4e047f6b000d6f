/* PBO's pos: Earth-centred positions, which each line then repeats in other forms. */
#include "records/dates.h"
#include "records/formats/series/pbo.h"

/* Version 1 goes on with MMDD, and version 2, which Ginan writes, with -MM-DD. */
#define HEADINGS "*YYYY"

/* The numbers after the date and the time. */
enum {
    POSITION = 1,
    SIGMAS = POSITION + 3,
    CORRELATIONS = SIGMAS + 3,
    NUMBERS = CORRELATIONS + 3 + 12
};

static bool take_time(rec_span *line, double *seconds)
{
    rec_span date = rec_take_word(line);
    if (date.size != sizeof "YYYYMMDD" - 1) {
        return date.size >= sizeof "YYYY-MM-DDTHH:MM:SS" - 1 &&
               rec_time_read(date.at, date.size, seconds);
    }
    rec_span clock = rec_take_word(line);
    if (clock.size != sizeof "HHMMSS" - 1) {
        return false;
    }
    const char *d = date.at;
    const char *c = clock.at;
    const char time[] = {d[0], d[1], d[2], d[3], '-',  d[4], d[5], '-',  d[6], d[7],
                         'T',  c[0], c[1], ':',  c[2], c[3], ':',  c[4], c[5]};
    return rec_time_read(time, sizeof time, seconds);
}

static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    double values[NUMBERS];
    if (!take_time(&line, &row->time) || !rec_take_numbers(&line, values, NUMBERS)) {
        return false;
    }
    row->id = ((const rec_pbo_header *)header)->id;
    rec_series_row_set(row, values + POSITION, values + SIGMAS, values + CORRELATIONS);
    return true;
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
