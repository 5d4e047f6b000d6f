/* A sheet's cells, as delimited text. */
#include <math.h>
#include <stdlib.h>

#include "records/dates.h"
#include "records/formats/reader.h"
#include "records/formats/xlsx/workbook.h"

/* Excel's limits. */
enum {
    MOST_ROWS = 1 << 20,
    MOST_COLUMNS = 1 << 14
};

/* Collects the runs of a text, or a value, without the phonetic guides beside them. */
typedef struct text_reader {
    rec_buffer *text;
    bool in_text, in_guide;
} text_reader;

typedef struct string_reader {
    text_reader runs; /* first, for take_text */
    rec_workbook *workbook;
} string_reader;

typedef struct sheet_reader {
    text_reader runs; /* likewise */
    rec_workbook *workbook;
    rec_buffer *out;
    size_t row, column; /* of the current cell, from 1 */
    size_t written;     /* the column that the text has reached */
    size_t width;       /* the greatest of those */
    bool is_shared, is_number;
    rec_cell_style style;
} sheet_reader;

static void follow_runs(text_reader *reader, const char *name, bool starts)
{
    if (strcmp(name, "t") == 0 || strcmp(name, "v") == 0) {
        reader->in_text = starts;
    } else if (strcmp(name, "rPh") == 0) {
        reader->in_guide = starts;
    }
}

static void take_text(void *state, const char *text, size_t size)
{
    const text_reader *reader = state;
    if (reader->in_text && !reader->in_guide) {
        rec_append(reader->text, text, size);
    }
}

static void start_string(void *state, const char *name, const char **attributes)
{
    (void)attributes;
    string_reader *reader = state;
    rec_workbook *workbook = reader->workbook;
    follow_runs(&reader->runs, name, true);
    if (strcmp(name, "si") == 0) {
        rec_append(&workbook->string_offsets, (const char *)&workbook->strings.size,
                   sizeof(size_t));
    }
}

static void end_string(void *state, const char *name)
{
    follow_runs(state, name, false);
}

bool rec_read_shared_strings(rec_workbook *workbook)
{
    string_reader reader = {.runs.text = &workbook->strings, .workbook = workbook};
    return rec_buffer_grow(&workbook->strings, 1) &&
           rec_parse_xml(&workbook->zip, "xl/sharedStrings.xml",
                         &(rec_xml_handlers){start_string, end_string, take_text}, &reader);
}

static bool refuse(const sheet_reader *reader, const char *fault)
{
    rec_place place = reader->workbook->zip.place;
    place.line = reader->row;
    return rec_fail(reader->workbook->zip.context, REC_MALFORMED, place,
                    "The sheet is damaged: %s. Save it again, or as CSV.", fault);
}

static bool look_up(const sheet_reader *reader, rec_span *text)
{
    const rec_workbook *workbook = reader->workbook;
    size_t count = workbook->string_offsets.size / sizeof(size_t);
    size_t index = rec_span_is_digits(*text) ? strtoul(text->at, NULL, 10) : count;
    if (index >= count) {
        return refuse(reader, "a cell's text is missing");
    }
    size_t bounds[2] = {0, workbook->strings.size};
    memcpy(bounds, workbook->string_offsets.data + index * sizeof(size_t),
           (index + 1 < count ? 2 : 1) * sizeof(size_t));
    *text = (rec_span){workbook->strings.data + bounds[0], bounds[1] - bounds[0]};
    return true;
}

/* A line end would upset the rows' numbers. "# A note" is left to be a comment, but "#A" is not. */
static void write_text(rec_buffer *out, rec_span text, bool starts_row)
{
    bool is_note = starts_row && rec_span_starts(text, "# ");
    rec_append(out, "\"", !is_note);
    for (size_t i = 0; i < text.size; i++) {
        char c = text.at[i];
        rec_append(out, c == '"' ? "\"\"" : rec_is_line_end(c) ? " " : &c, 1 + (c == '"'));
    }
    rec_append(out, "\"", !is_note);
}

static void write_date(rec_buffer *out, double days, bool counts_from_1904)
{
    const double day_of_1970 = counts_from_1904 ? 24107 : 25569;
    char text[REC_TIME_SIZE];
    rec_time_write((days - day_of_1970) * REC_SECONDS_PER_DAY, text);
    /* A workbook states no zone, so the Z goes. */
    rec_append(out, text, days == floor(days) ? sizeof "YYYY-MM-DD" - 1 : strlen(text) - 1);
}

/* This is also how spreadsheets hold degrees, minutes and seconds, which need the decimals. */
static void write_duration(rec_buffer *out, double days)
{
    const double steps_in_a_second = 1e7;
    double seconds =
        round(fabs(days) * REC_SECONDS_PER_DAY * steps_in_a_second) / steps_in_a_second;
    rec_printf(out, "%s%.0f:%02.0f:%010.7f", days < 0 ? "-" : "", floor(seconds / 3600),
               floor(fmod(seconds, 3600) / 60), fmod(seconds, 60));
}

static void pad_to(sheet_reader *reader, size_t column)
{
    for (; reader->written < column; reader->written++) {
        rec_append(reader->out, ";", 1);
    }
    reader->width = column > reader->width ? column : reader->width;
}

static void write_cell(sheet_reader *reader)
{
    rec_span text = {reader->runs.text->data, reader->runs.text->size};
    double number = 0;
    if (text.size == 0 || (reader->is_shared && !look_up(reader, &text))) {
        return;
    }
    pad_to(reader, reader->column);
    if (!reader->is_number || !rec_span_number(text, &number)) {
        write_text(reader->out, text, reader->column == 1);
    } else if (reader->style == REC_SHOWS_DATE) {
        write_date(reader->out, number, reader->workbook->counts_from_1904);
    } else if (reader->style == REC_SHOWS_DURATION) {
        write_duration(reader->out, number);
    } else {
        rec_append(reader->out, text.at, text.size);
    }
}

/* Empty rows and cells are not stored, and one with no reference follows the last. */
static void start_row(sheet_reader *reader, const char *reference)
{
    size_t row = reference[0] != '\0' ? strtoul(reference, NULL, 10) : reader->row + 1;
    if (row <= reader->row || row > MOST_ROWS) {
        refuse(reader, "its rows are out of order");
        return;
    }
    for (size_t line = reader->row > 0 ? reader->row : 1; line < row; line++) {
        rec_append(reader->out, "\n", 1);
    }
    reader->row = row;
    reader->column = 0;
    reader->written = 1;
}

static void start_cell(sheet_reader *reader, const char **attributes)
{
    const rec_buffer *styles = &reader->workbook->styles;
    const char *type = rec_xml_attribute(attributes, "t");
    size_t style = strtoul(rec_xml_attribute(attributes, "s"), NULL, 10);
    size_t column = 0;
    for (const char *at = rec_xml_attribute(attributes, "r");
         *at >= 'A' && *at <= 'Z' && column <= MOST_COLUMNS; at++) {
        column = 26 * column + (size_t)(*at - 'A' + 1);
    }
    column = column > 0 ? column : reader->column + 1;
    if (column <= reader->column || column > MOST_COLUMNS) {
        refuse(reader, "its cells are out of order");
        return;
    }
    reader->column = column;
    reader->is_shared = strcmp(type, "s") == 0;
    reader->is_number = type[0] == '\0' || strcmp(type, "n") == 0;
    reader->style = style < styles->size ? (rec_cell_style)styles->data[style] : REC_SHOWS_NUMBER;
    reader->runs.text->size = 0;
}

static void start_in_sheet(void *state, const char *name, const char **attributes)
{
    sheet_reader *reader = state;
    if (strcmp(name, "c") == 0) {
        start_cell(reader, attributes);
    } else if (strcmp(name, "row") == 0) {
        start_row(reader, rec_xml_attribute(attributes, "r"));
    } else {
        follow_runs(&reader->runs, name, true);
    }
}

static void end_in_sheet(void *state, const char *name)
{
    sheet_reader *reader = state;
    if (strcmp(name, "c") == 0) {
        write_cell(reader);
    } else if (strcmp(name, "row") == 0) {
        pad_to(reader, reader->width);
    } else {
        follow_runs(&reader->runs, name, false);
    }
    /* Shared texts and far columns can make much out of little. */
    rec_check_unpacked_size(reader->workbook->zip.context, reader->workbook->zip.place,
                            reader->out->size);
}

bool rec_read_sheet(rec_workbook *workbook, const char *member, rec_buffer *out)
{
    rec_buffer value = {.arena = out->arena};
    sheet_reader reader = {.runs.text = &value, .workbook = workbook, .out = out};
    bool read =
        rec_buffer_grow(out, 1) &&
        rec_parse_xml(&workbook->zip, member,
                      &(rec_xml_handlers){start_in_sheet, end_in_sheet, take_text}, &reader);
    rec_release(value.data);
    return read;
}
