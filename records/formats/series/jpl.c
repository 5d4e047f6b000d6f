/* JPL's series: east, north and up from a reference position. Only its name tells the station. */
#include <math.h>

#include "records/dates.h"
#include "records/formats/series/rows.h"

enum {
    YEAR,
    DISPLACEMENTS,
    SIGMAS = DISPLACEMENTS + 3,
    CORRELATIONS = SIGMAS + 3,
    SECONDS = CORRELATIONS + 3,
    NUMBERS = SECONDS + 7 /* the date follows, from its year to its second */
};

/* 2000-01-01T12:00:00, from which the seconds count. */
#define J2000 946728000.0

/* That the year and the seconds agree is what tells the format from any other 17 numbers. */
static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    const double tolerance = 2 * REC_SECONDS_PER_DAY;
    double values[NUMBERS];
    double from_year = 0;
    (void)header;
    if (!rec_take_numbers(&line, values, NUMBERS) || line.size > 0) {
        return false;
    }
    row->time = J2000 + values[SECONDS];
    rec_series_row_set(row, values + DISPLACEMENTS, values + SIGMAS, values + CORRELATIONS);
    return rec_time_from_year(values[YEAR], &from_year) && fabs(from_year - row->time) < tolerance;
}

static const rec_series_layout layout = {
    .expected =
        "17 numbers, of which the first is a year and the 11th that time in seconds from J2000",
    .parse = parse};

static bool recognise_jpl(rec_span content)
{
    return rec_starts_with_series_row(content, &layout);
}

static bool read_jpl(const rec_reading *reading)
{
    reading->records->description.kind = REC_SERIES;
    reading->records->description.stated |= REC_KIND;
    return rec_reading_define(reading, REC_DISPLACEMENTS, REC_EAST_FIRST, &rec_metre,
                              "east=2 north=3 up=4 date=11") &&
           rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout);
}

const rec_format rec_format_jpl = {
    .recognise = recognise_jpl, .read = read_jpl, .bare_numbers = true};
