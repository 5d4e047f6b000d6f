/* PBO's csv: north, east and up from a reference position, in millimetres. */
#include "records/dates.h"
#include "records/formats/series/pbo.h"

#define HEADINGS "Date,"

enum {
    NORTH,
    EAST,
    UP,
    SIGMAS,
    NUMBERS = SIGMAS + 3
};

/* A day's solution is dated at its noon, as in the pos file that this one is made from. */
static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    rec_span rest = rec_span_after(line, ",");
    double v[NUMBERS];
    if (rest.at == NULL) {
        return false;
    }
    size_t date_size = line.size - rest.size - 1;
    if (date_size != sizeof "YYYY-MM-DD" - 1 || !rec_time_read(line.at, date_size, &row->time) ||
        !rec_take_numbers(&rest, v, NUMBERS)) {
        return false;
    }
    row->id = ((const rec_pbo_header *)header)->id;
    row->time += REC_SECONDS_PER_DAY / 2.0;
    rec_series_row_set(row, (double[]){v[EAST], v[NORTH], v[UP]},
                       (double[]){v[SIGMAS + EAST], v[SIGMAS + NORTH], v[SIGMAS + UP]},
                       (double[3]){0});
    return true;
}

static bool finish(const rec_reading *reading, const void *header, const rec_series_row *row)
{
    (void)row;
    return reading->records->count > 1 ||
           rec_reading_set(reading, REC_SITE, ((const rec_pbo_header *)header)->site, 2);
}

static bool recognise_pbo_csv(rec_span content)
{
    return rec_is_pbo(content, HEADINGS);
}

static bool read_pbo_csv(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    rec_pbo_header header;
    if (!rec_read_pbo_header(reading, &lines, HEADINGS, &header)) {
        return false;
    }
    if (!rec_span_starts(rec_span_trim(rec_span_from(header.headings, sizeof HEADINGS - 1)),
                         "North (mm)")) {
        return rec_reading_fail(reading, REC_MALFORMED, lines.number,
                                "The column after the date should be 'North (mm)'. If the columns "
                                "were changed, remove the lines above this one.");
    }
    rec_series_layout layout = {.expected = "a date such as 2024-04-09, and six numbers",
                                .parse = parse,
                                .finish = finish,
                                .header = &header};
    return rec_reading_define(reading, REC_DISPLACEMENTS, REC_NORTH_FIRST,
                              rec_unit_called(rec_span_of("mm")),
                              "date=Date north=North east=East up=Vertical") &&
           rec_read_series_rows(reading, &lines, &layout);
}

const rec_format rec_format_pbo_csv = {.recognise = recognise_pbo_csv, .read = read_pbo_csv};
