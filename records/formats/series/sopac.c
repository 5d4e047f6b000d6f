/* SOPAC's neu: north, east and up from a reference position. Only its name tells the station. */
#include <math.h>

#include "records/dates.h"
#include "records/formats/series/names.h"
#include "records/formats/series/rows.h"
#include "records/formats/tabular/unit.h"

enum {
    DECIMAL_YEAR,
    YEAR,
    DAY,
    NORTH,
    EAST,
    UP,
    SIGMA_NORTH,
    SIGMA_EAST,
    SIGMA_UP,
    NORTH_EAST, /* newer files have these correlations */
    NORTH_UP,
    EAST_UP,
    NUMBERS
};

typedef struct sopac_header {
    bool is_neu;
    const rec_unit *unit; /* NULL if it names none */
    double site[2];       /* latitude and longitude in degrees, or NaN */
    rec_span id;
} sopac_header;

/* Such as "W121 54 19.47". `letters` are those of the positive and the negative side. */
static double take_angle(rec_span *rest, const char letters[2])
{
    rec_span first = rec_take_word(rest);
    double degrees = 0;
    double parts[2];
    if (first.size < 2 || memchr(letters, first.at[0], 2) == NULL ||
        !rec_span_number(rec_span_from(first, 1), &degrees) || !rec_take_numbers(rest, parts, 2)) {
        return NAN;
    }
    return (first.at[0] == letters[0] ? 1 : -1) * (degrees + parts[0] / 60 + parts[1] / 3600);
}

static void read_site(rec_span rest, double site[2])
{
    double latitude = take_angle(&rest, "NS");
    double longitude = take_angle(&rest, "EW");
    if (fabs(latitude) <= 90 && fabs(longitude) <= 360) {
        site[0] = latitude;
        site[1] = remainder(longitude, 360);
    }
}

static bool has(rec_span line, const char *text)
{
    return rec_span_after(line, text).at != NULL;
}

/* Older files are in metres, and have the terms of their model but no headings. */
static sopac_header read_header(rec_span content)
{
    enum {
        MOST_LINES = 1000
    };
    sopac_header header = {.site = {NAN, NAN}};
    rec_lines lines = {.rest = content};
    rec_span line;
    while (lines.number < MOST_LINES && rec_take_line(&lines, &line) &&
           (line.size == 0 || line.at[0] == '#')) {
        rec_span names = rec_span_after(line, "DayOfYr");
        rec_span place = rec_span_after(line, "Reference position:");
        header.is_neu = names.at != NULL ? rec_span_is(rec_take_word(&names), "N")
                                         : header.is_neu || has(line, " n component");
        if (has(line, " mm/yr") || has(line, "sig (mm)")) {
            header.unit = rec_unit_called(rec_span_of("mm"));
        } else if (has(line, " m/yr") || has(line, "sig (m)")) {
            header.unit = &rec_metre;
        }
        if (place.at != NULL) {
            read_site(place, header.site);
        }
    }
    return header;
}

/* Some files count the days of the year from 0, so the decimal year gives the day. */
static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    double v[NUMBERS] = {0};
    if (!rec_take_numbers(&line, v, NORTH_EAST) || floor(v[DECIMAL_YEAR]) != v[YEAR] ||
        !rec_time_from_year(v[DECIMAL_YEAR], &row->time) ||
        (rec_span_trim(line).size > 0 &&
         !rec_take_numbers(&line, v + NORTH_EAST, NUMBERS - NORTH_EAST))) {
        return false;
    }
    row->id = ((const sopac_header *)header)->id;
    row->time = (floor(row->time / REC_SECONDS_PER_DAY) + 0.5) * REC_SECONDS_PER_DAY;
    rec_series_row_set(row, (double[]){v[EAST], v[NORTH], v[UP]},
                       (double[]){v[SIGMA_EAST], v[SIGMA_NORTH], v[SIGMA_UP]},
                       (double[]){v[NORTH_EAST], v[EAST_UP], v[NORTH_UP]});
    return true;
}

static bool finish(const rec_reading *reading, const void *header, const rec_series_row *row)
{
    (void)row;
    return reading->records->count > 1 ||
           rec_reading_set(reading, REC_SITE, ((const sopac_header *)header)->site, 2);
}

static rec_series_layout layout_with(const sopac_header *header)
{
    return (rec_series_layout){
        .expected = "a decimal year, that year, the day, north, east, up and their three sigmas",
        .parse = parse,
        .finish = finish,
        .header = header};
}

static bool recognise_sopac(rec_span content)
{
    sopac_header header = read_header(content);
    rec_series_layout layout = layout_with(&header);
    return header.is_neu && rec_starts_with_series_row(content, &layout);
}

/* The kind of product follows the station's code, as in dam1CleanTrend. */
static rec_span without_product(rec_span name)
{
    const size_t code_size = sizeof "ssss" - 1;
    rec_span product = rec_span_from(name, code_size);
    bool has_product = rec_span_starts(product, "Raw") || rec_span_starts(product, "Clean") ||
                       rec_span_starts(product, "Filter");
    return has_product ? rec_span_part(name, 0, code_size) : name;
}

static bool read_sopac(const rec_reading *reading)
{
    sopac_header header = read_header(reading->content);
    const char *name = rec_station_of_file(reading->context, reading->records->filename);
    if (name == NULL) {
        return false;
    }
    header.id = without_product(rec_span_of(name));
    rec_span product = rec_span_from(rec_span_of(name), header.id.size);
    if (has(product, "Detrend") || has(product, "Resid")) {
        rec_reading_warn(reading, "trend_removed",
                         "By its name, the producer's trend has been taken off this series, so its "
                         "velocity is not the station's. Fetch the one called Trend.");
    }
    rec_series_layout layout = layout_with(&header);
    reading->records->description.kind = REC_SERIES;
    reading->records->description.stated |= REC_KIND;
    return rec_reading_define(reading, REC_DISPLACEMENTS, REC_NORTH_FIRST, header.unit,
                              "date=1 north=4 east=5 up=6") &&
           rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout);
}

const rec_format rec_format_sopac = {
    .recognise = recognise_sopac, .read = read_sopac, .bare_numbers = true};
