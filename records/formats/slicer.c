/* 3D Slicer's markups (.fcsv, or an exported table): points in millimetres, in the anatomical axes
 * RAS or LPS. */
#include "records/formats/csv.h"

enum {
    DEFINED_COLUMN = 4, /* of an exported table */
    STATUS_COLUMN = 14  /* of an .fcsv since version 5, after the columns that the header names */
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

static bool is_undefined(const rec_cells *row)
{
    return row->count > DEFINED_COLUMN && rec_span_among(row->cells[DEFINED_COLUMN], "0");
}

/* Fills the dialect and the axes if the first line is the header of an exported table. */
static bool read_table_header(rec_span content, rec_dialect *dialect, bool *is_lps)
{
    rec_cells header;
    if (!rec_take_line(&(rec_lines){.rest = content}, &dialect->header)) {
        return false;
    }
    for (const char *delimiter = ",;\t"; *delimiter != '\0'; delimiter++) {
        rec_split_line(dialect->header, *delimiter, &header);
        const rec_span *name = header.cells;
        if (header.count > DEFINED_COLUMN && rec_span_among(name[0], "label") &&
            rec_span_among(name[3], "s") && rec_span_among(name[DEFINED_COLUMN], "defined")) {
            dialect->delimiter = *delimiter;
            dialect->fixed_names = "label x_mm y_mm z_mm";
            dialect->is_switched_off = is_undefined;
            *is_lps = rec_span_among(name[1], "l") && rec_span_among(name[2], "p");
            return *is_lps || (rec_span_among(name[1], "r") && rec_span_among(name[2], "a"));
        }
    }
    return false;
}

static bool recognise_slicer(rec_span content)
{
    return read_table_header(content, &(rec_dialect){0}, &(bool){false}) ||
           rec_span_starts(content, "# Markups fiducial file") ||
           rec_span_starts(content, "# Fiducial List file");
}

/* A point that is not placed yet, or was skipped, has made-up coordinates. */
static bool is_unplaced(const rec_cells *row)
{
    return row->count > STATUS_COLUMN && rec_span_among(row->cells[STATUS_COLUMN], "0 3");
}

static bool read_points(const rec_reading *reading, const rec_dialect *dialect, bool is_lps)
{
    return rec_read_delimited(reading, dialect) &&
           rec_reading_define(reading, REC_CARTESIAN, is_lps ? REC_LPS : REC_RAS,
                              rec_unit_called(rec_span_of("mm")), "");
}

static bool read_fcsv(const rec_reading *reading)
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
    /* Files from before the setting are RAS. */
    return read_points(reading, &dialect, is_lps);
}

static bool read_slicer(const rec_reading *reading)
{
    rec_dialect dialect = {0};
    bool is_lps = false;
    return read_table_header(reading->content, &dialect, &is_lps)
               ? read_points(reading, &dialect, is_lps)
               : read_fcsv(reading);
}

const rec_format rec_format_slicer = {
    .recognise = recognise_slicer, .read = read_slicer, .is_also_csv = true};
