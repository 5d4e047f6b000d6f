/* NGL's tenv3: east, north and up, each as whole metres and the rest. */
#include <math.h>

#include "records/formats/series/ngl.h"

/* The numbers after the site and the date. Newer files go on with latitude, longitude and height.
 */
enum {
    MERIDIAN = 4,
    COORDINATES,
    SIGMAS = COORDINATES + 7,
    CORRELATIONS = SIGMAS + 3,
    NUMBERS = CORRELATIONS + 3
};

static bool parse(const void *header, rec_span line, rec_series_row *row)
{
    double values[NUMBERS];
    if (!rec_take_ngl_start(&line, row) || !rec_take_numbers(&line, values, NUMBERS)) {
        return false;
    }
    (void)header;
    for (int axis = 0; axis < 3; axis++) {
        row->position[axis] = values[COORDINATES + 2 * axis] + values[COORDINATES + 2 * axis + 1];
        row->sigma[axis] = values[SIGMAS + axis];
        row->correlation[axis] = values[CORRELATIONS + axis];
    }
    row->meridian = values[MERIDIAN];
    return true;
}

/* A station's place is worked out once for each run of its rows. */
static bool finish(const rec_reading *reading, const void *header, const rec_series_row *row)
{
    const rec_table *records = reading->records;
    size_t last = records->count - 1;
    (void)header;
    if (!rec_reading_set(reading, REC_MERIDIAN, &row->meridian, 1)) {
        return false;
    }
    const char *previous = last > 0 ? rec_table_id(records, last - 1) : NULL;
    if (previous != NULL && rec_span_is(row->id, previous)) {
        return true;
    }
    double north = row->position[1];
    double longitude = row->meridian + row->position[0] / rec_ngl_metres_per_degree(north);
    return rec_reading_set(reading, REC_SITE,
                           (double[]){rec_ngl_latitude(north), remainder(longitude, 360)}, 2);
}

static const rec_series_layout layout = {
    .expected = "a site, a date such as 24APR09, and at least 18 numbers",
    .parse = parse,
    .is_heading = rec_is_ngl_heading,
    .finish = finish};

static bool recognise_tenv3(rec_span content)
{
    return rec_starts_with_series_row(content, &layout) ||
           (rec_is_ngl_heading(content) && rec_span_after(content, "_e0(m)").at != NULL);
}

static bool read_tenv3(const rec_reading *reading)
{
    return rec_reading_define(reading, REC_GRID, REC_EAST_FIRST, &rec_metre,
                              "id=site date=YYMMMDD east=e0+east north=n0+north up=u0+up") &&
           rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout);
}

const rec_format rec_format_tenv3 = {.recognise = recognise_tenv3, .read = read_tenv3};
