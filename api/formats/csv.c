/* Delimited text: a list or a table of pairs, a row for each. */
#include "api/formats/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "api/formats/table/survey.h"
#include "api/records/time.h"

typedef struct table_reader {
    const api_reading *reading;
    api_survey survey;
    api_cells row;
    api_buffer scratch;
    char mark;           /* the decimal mark, once a number has shown it */
    size_t mark_line;    /* where that was */
    bool mark_is_sure;   /* a number's comma could not have been one between thousands */
    size_t hashed_line;  /* the first comment that might be a row, such as "#12,..." */
    size_t untimed_line; /* the first whose time of day cannot be read */
} table_reader;

static bool refuse_cell(const table_reader *reader, const api_slot *slot, api_span cell)
{
    bool angle = slot->heading.axis[0] >= API_AXIS_LATITUDE && slot->column < API_COVARIANCE;
    const char *remedy = api_cell_is_grouped(cell) ? "Save it with no thousands separators."
                         : angle                   ? "Give it in decimal degrees."
                                                   : "Mend the row, or remove it.";
    if (cell.size == 0) {
        return api_reading_fail(reader->reading, API_MALFORMED, reader->row.line,
                                "'%.*s' is empty. Mend the row, or remove it.",
                                API_QUOTE(slot->heading.name));
    }
    return api_reading_fail(reader->reading, API_MALFORMED, reader->row.line,
                            "'%.*s' should be a number, but is '%.*s'. %s",
                            API_QUOTE(slot->heading.name), API_QUOTE(cell), remedy);
}

/* In a file that mixes the marks, one of them probably stands between thousands. */
static bool note_mark(table_reader *reader, api_span cell, char mark)
{
    if (reader->mark == '\0') {
        reader->mark = mark;
        reader->mark_line = reader->row.line;
    }
    if (mark == ',' && !reader->mark_is_sure) {
        reader->mark_is_sure = !api_cell_is_grouped(cell);
    }
    return mark == reader->mark ||
           api_reading_fail(
               reader->reading, API_MALFORMED, reader->row.line,
               "'%.*s' has a '%c', but line %zu uses '%c' as the decimal mark. Use one "
               "mark, and no thousands separators.",
               API_QUOTE(cell), mark, reader->mark_line, reader->mark);
}

static bool read_date_with_time(table_reader *reader, const api_slot *slot, api_span date,
                                double *time)
{
    api_span clock = reader->row.cells[slot->time_of_day - reader->survey.layout->slots];
    if (clock.size == 0) {
        return false;
    }
    char text[2 * API_TIME_SIZE];
    int size = snprintf(text, sizeof text, "%.*sT%s%.*s", API_QUOTE(date),
                        clock.size > 1 && clock.at[1] == ':' ? "0" : "", API_QUOTE(clock));
    bool read = (size_t)size < sizeof text && api_time_read(text, (size_t)size, time);
    if (!read && reader->untimed_line == 0) {
        reader->untimed_line = reader->row.line;
    }
    return read;
}

static bool read_time(table_reader *reader, const api_slot *slot, api_span cell, double *time)
{
    if (slot->time_of_day != NULL && read_date_with_time(reader, slot, cell, time)) {
        return true;
    }
    double number = 0;
    char mark = '\0';
    if (!api_parse_cell(cell, &number, &mark)) {
        if (api_time_read(cell.at, cell.size, time)) {
            return true;
        }
    } else if (slot->heading.quantity != API_IS_DATE) {
        *time = number * slot->factor;
        return true;
    } else if (api_time_from_year(number, time)) {
        return true;
    }
    return api_layout_fail(reader->survey.layout, reader->row.line,
                           "'%.*s' should be a date such as 2024-01-31 or 2024.08, but is '%.*s'. "
                           "Write it so, unless the header does not match the rows.",
                           API_QUOTE(slot->heading.name), API_QUOTE(cell));
}

static bool read_id(table_reader *reader, api_span cell, bool quoted)
{
    api_records *records = reader->reading->records;
    if (quoted && memchr(cell.at, '"', cell.size) != NULL) {
        reader->scratch.size = 0;
        for (size_t i = 0; i < cell.size; i += 1 + (cell.at[i] == '"')) {
            api_append(&reader->scratch, cell.at + i, 1);
        }
        cell = (api_span){reader->scratch.data, reader->scratch.size};
    }
    return api_records_set_id(reader->reading->call, records, records->count - 1, cell.at,
                              cell.size);
}

static bool read_value(table_reader *reader, const api_slot *slot, api_span cell, double *value)
{
    char mark = '\0';
    if (cell.size == 0 && slot->heading.quantity != API_IS_COORDINATE) {
        *value = NAN;
        return true;
    }
    if (slot->column == API_EPOCH) {
        return read_time(reader, slot, cell, value);
    }
    if (!api_parse_cell(cell, value, &mark)) {
        return refuse_cell(reader, slot, cell);
    }
    *value *= slot->factor;
    return mark == '\0' || note_mark(reader, cell, mark);
}

static bool check_width(const table_reader *reader)
{
    const api_cells *row = &reader->row;
    const api_survey *survey = &reader->survey;
    if (row->open_quote) {
        return api_reading_fail(reader->reading, API_MALFORMED, row->line,
                                "A quote is not closed at the end of its cell. Write a quote "
                                "inside a quoted cell twice.");
    }
    if (row->count < survey->least_cells && reader->reading->records->count == 0) {
        return api_layout_fail(survey->layout, row->line,
                               "The first row has %zu cells, but %zu columns are named.",
                               row->count, survey->least_cells);
    }
    if (row->count < survey->least_cells) {
        return api_reading_fail(reader->reading, API_MALFORMED, row->line,
                                "This row has %zu of %zu cells. It is cut short or damaged; if it "
                                "is a note, start it with #.",
                                row->count, survey->least_cells);
    }
    return row->filled <= survey->most_cells ||
           api_reading_fail(reader->reading, API_MALFORMED, row->line,
                            "This row has %zu cells, not %zu. Put quotes around a cell that holds "
                            "the delimiter, or name the columns with '%s_columns'.",
                            row->filled, survey->most_cells, reader->reading->file->prefix);
}

static bool read_row(table_reader *reader)
{
    const api_reading *reading = reader->reading;
    const api_cells *row = &reader->row;
    if (!check_width(reader) || !api_reading_add(reading, reading->records, row->line) ||
        (reading->targets != NULL && !api_reading_add(reading, reading->targets, row->line))) {
        return false;
    }
    const api_layout *layout = reader->survey.layout;
    for (size_t i = 0; i < layout->count; i++) {
        const api_slot *slot = &layout->slots[i];
        double value = NAN;
        if (slot->records == NULL) {
            continue;
        }
        if (slot->heading.quantity == API_IS_ID
                ? !read_id(reader, row->cells[i], row->quoted[i])
                : !read_value(reader, slot, row->cells[i], &value) ||
                      !api_records_set(reading->call, slot->records, slot->records->count - 1,
                                       slot->column, value)) {
            return false;
        }
    }
    return true;
}

static bool skip_comment(table_reader *reader)
{
    api_lines *lines = &reader->survey.rows;
    api_span start = lines->rest;
    while (start.size > 0 && start.at[0] == ' ') {
        start = api_span_from(start, 1);
    }
    if (!api_is_comment(start)) {
        return false;
    }
    api_span line;
    api_take_line(lines, &line);
    if (reader->hashed_line == 0 && start.size > 1 && isdigit((unsigned char)start.at[1])) {
        api_split_line(line, reader->survey.delimiter, &reader->row);
        reader->hashed_line = reader->row.count >= reader->survey.least_cells ? lines->number : 0;
    }
    return true;
}

static bool read_rows(table_reader *reader)
{
    api_lines *lines = &reader->survey.rows;
    while (lines->rest.size > 0) {
        if (!skip_comment(reader)) {
            api_take_row(lines, reader->survey.delimiter, &reader->row);
            if (reader->row.filled > 0 && !read_row(reader)) {
                return false;
            }
        }
        if (!api_reading_continue(reader->reading, lines)) {
            return false;
        }
    }
    return true;
}

static bool is_sum_of_others(const api_records *records, size_t last)
{
    const double rounding = 1e-4;
    double sum = 0;
    double size = 0;
    for (size_t i = 0; i < last; i++) {
        sum += records->column[API_POSITION][i];
        size += fabs(records->column[API_POSITION][i]);
    }
    return last > 1 && fabs(sum - records->column[API_POSITION][last]) <= rounding * size;
}

static void check_summary_row(const api_reading *reading)
{
    api_records *records = reading->records;
    const char *id = records->count > 0 ? api_records_id(records, records->count - 1) : NULL;
    if (id == NULL || !api_span_among(api_span_of(id), "total totals sum mean average")) {
        return;
    }
    bool is_sum = is_sum_of_others(records, records->count - 1);
    api_reading_warn(reading, "summary_row", "The last row, '%s', %s", id,
                     is_sum ? "is the sum of the others, and was left out."
                            : "was read as a point. If it is not one, remove it.");
    records->count -= is_sum;
    if (reading->targets != NULL) {
        reading->targets->count = records->count;
    }
}

static bool check_doubts(const table_reader *reader)
{
    const api_reading *reading = reader->reading;
    check_summary_row(reading);
    if (reader->untimed_line > 0) {
        api_reading_warn(reading, "ignored_columns",
                         "The time of day was ignored, first on line %zu. It is read as 14:30 or "
                         "14:30:15, beside a date such as 2024-01-31.",
                         reader->untimed_line);
    }
    if (reader->hashed_line > 0) {
        api_reading_warn(reading, "skipped_lines",
                         "Line %zu looks like a row but starts like a comment, and was skipped. If "
                         "that is part of an id, put the id in quotes.",
                         reader->hashed_line);
    }
    return reader->survey.delimiter != ',' || reader->mark != ',' || reader->mark_is_sure ||
           api_reading_fail(reading, API_MALFORMED, reader->mark_line,
                            "The commas in numbers such as \"1,234\" could mark decimals or "
                            "thousands. Save the file with decimal points and no separators.");
}

bool api_read_delimited(const api_reading *reading, const char *usual_names)
{
    table_reader reader = {.reading = reading, .scratch.arena = &reading->call->arena};
    api_layout *layout = api_layout_new(reading);
    bool read = layout != NULL && api_survey_table(&reader.survey, layout, usual_names) &&
                read_rows(&reader) && check_doubts(&reader) && api_layout_finish(layout);
    api_release(reader.scratch.data);
    api_release(layout);
    return read;
}

static bool recognise_csv(api_span content)
{
    (void)content;
    return true;
}

static bool read_csv(const api_reading *reading)
{
    return api_read_delimited(reading, NULL);
}

const api_format api_format_csv = {.recognise = recognise_csv, .read = read_csv, .tabular = true};
