/* 3D Slicer's markups (.fcsv): points in millimetres, in the anatomical axes RAS or LPS. */
#include "records/formats/csv.h"

/* Since version 5, after the columns that the header names. */
enum {
    STATUS_COLUMN = 14
};

/* The value in a comment such as "# columns = ..." above the rows; empty if there is none. */
static rec_span setting(rec_span content, const char *name)
{
    rec_lines lines = {.rest = content};
    for (rec_span line; rec_take_line(&lines, &line) && (line.size == 0 || line.at[0] == '#');) {
        rec_span value = rec_span_after(line, "=");
        if (value.at != NULL && rec_span_starts(rec_span_trim(rec_span_from(line, 1)), name)) {
            return rec_span_trim(value);
        }
    }
    return rec_span_of("");
}

static bool recognise_slicer(rec_span content)
{
    return rec_span_starts(content, "# Markups fiducial file") ||
           rec_span_starts(content, "# Fiducial List file");
}

/* A point that is not placed yet, or was skipped, has made-up coordinates. */
static bool is_unplaced(const rec_cells *row)
{
    return row->count > STATUS_COLUMN && rec_span_among(row->cells[STATUS_COLUMN], "0 3");
}

static bool read_slicer(const rec_reading *reading)
{
    rec_span system = setting(reading->content, "CoordinateSystem");
    bool is_lps = rec_span_among(system, "LPS 1");
    if (!is_lps && system.size > 0 && !rec_span_among(system, "RAS 0")) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "The coordinate system is '%.*s'. Save the points in LPS or RAS.",
                                REC_QUOTE(system));
    }
    rec_dialect dialect = {.delimiter = ',',
                           .header = setting(reading->content, "columns"),
                           .is_switched_off = is_unplaced};
    /* The first column is now the program's own key, and the user's name for a point its label. */
    dialect.fixed_names = rec_span_starts(dialect.header, "label")
                              ? "label x_mm y_mm z_mm"
                              : "skip x_mm y_mm z_mm skip skip skip skip skip skip skip label";
    if (!rec_read_delimited(reading, &dialect)) {
        return false;
    }
    /* Files from before the setting are RAS. */
    return rec_reading_define(reading, REC_CARTESIAN, is_lps ? REC_LPS : REC_RAS,
                              rec_unit_called(rec_span_of("mm")), "");
}

const rec_format rec_format_slicer = {
    .recognise = recognise_slicer, .read = read_slicer, .is_also_csv = true};
