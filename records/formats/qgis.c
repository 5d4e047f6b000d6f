/* The ground control points of QGIS's georeferencer: the map's x and y, the source's, whether the
 * point is enabled, and its residuals. */
#include <stdio.h>

#include "records/formats/csv.h"

enum {
    ENABLE_COLUMN = 4
};

/* Returns the number of its line, or 0 if it is not QGIS's. */
static size_t find_header(rec_span content, rec_span *header)
{
    rec_lines lines = {.rest = content};
    bool found = rec_take_content_line(&lines, header) &&
                 (rec_span_starts(*header, "mapX,mapY,sourceX,sourceY") ||
                  rec_span_starts(*header, "mapX,mapY,pixelX,pixelY"));
    return found ? lines.number : 0;
}

static bool recognise_qgis(rec_span content)
{
    return find_header(content, &(rec_span){0}) > 0;
}

static bool is_disabled(const rec_cells *row)
{
    return row->count > ENABLE_COLUMN && rec_span_is(row->cells[ENABLE_COLUMN], "0");
}

/* As the georeferencer does, from 0 and with the disabled points. */
static bool number_points(const rec_reading *reading, size_t header_line)
{
    rec_table *records = reading->records;
    for (size_t row = 0; row < records->count; row++) {
        char id[REC_NUMBER_SIZE];
        double number = records->column[REC_LINE][row] - (double)header_line - 1;
        if (!rec_table_set_id(reading->context, records, row, id, rec_number_write(number, id))) {
            return false;
        }
    }
    return true;
}

static bool read_qgis(const rec_reading *reading)
{
    rec_dialect dialect = {.delimiter = ',',
                           .fixed_names = "target_x target_y source_x source_y",
                           .is_switched_off = is_disabled};
    size_t header_line = find_header(reading->content, &dialect.header);
    if (header_line == 0) {
        return rec_reading_fail(reading, REC_MALFORMED, 0,
                                "QGIS's points have the header 'mapX,mapY,sourceX,sourceY'.");
    }
    if (reading->targets == NULL) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "QGIS's points are pairs, not one list. Send the file alone, as "
                                "'pairs'.");
    }
    /* The points have no heights, so they are fitted in the map's plane whatever its CRS. */
    if (rec_span_starts(reading->content, "#CRS: GEOG")) {
        rec_reading_warn(reading, "not_metres",
                         "The map's coordinates are degrees, and were fitted as if they were "
                         "lengths. Save the points in a projected CRS.");
    }
    return rec_read_delimited(reading, &dialect) && number_points(reading, header_line);
}

const rec_format rec_format_qgis = {
    .recognise = recognise_qgis, .read = read_qgis, .tabular = true, .is_also_csv = true};
