/* Delimited text: a list or a table of pairs, a row for each. */
#include "records/formats/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "records/dates.h"
#include "records/formats/tabular/sniff.h"

typedef struct table_reader {
    const rec_reading *reading;
    rec_sniff sniff;
    rec_cells row;
    rec_buffer scratch;
    char mark;           /* the decimal mark, once a number has shown it */
    size_t mark_line;    /* where that was */
    bool mark_is_sure;   /* a number's comma could not have been one between thousands */
    size_t hashed_line;  /* the first comment that might be a row, such as "#12,..." */
    size_t untimed_line; /* the first whose time of day cannot be read */
} table_reader;

static bool refuse_cell(const table_reader *reader, const rec_slot *slot, rec_span cell)
{
    bool angle = slot->heading.axis[0] >= REC_AXIS_LATITUDE && slot->column < REC_COVARIANCE;
    const char *remedy = rec_cell_is_grouped(cell) ? "Save it with no thousands separators."
                         : angle                   ? "Give it in decimal degrees."
                                                   : "Mend the row, or remove it.";
    if (cell.size == 0) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, reader->row.line,
                                "'%.*s' is empty. Mend the row, or remove it.",
                                REC_QUOTE(slot->heading.name));
    }
    return rec_reading_fail(reader->reading, REC_MALFORMED, reader->row.line,
                            "'%.*s' should be a number, but is '%.*s'. %s",
                            REC_QUOTE(slot->heading.name), REC_QUOTE(cell), remedy);
}

/* In a file that mixes the marks, one of them probably stands between thousands. */
static bool note_mark(table_reader *reader, rec_span cell, char mark)
{
    if (reader->mark == '\0') {
        reader->mark = mark;
        reader->mark_line = reader->row.line;
    }
    if (mark == ',' && !reader->mark_is_sure) {
        reader->mark_is_sure = !rec_cell_is_grouped(cell);
    }
    return mark == reader->mark ||
           rec_reading_fail(
               reader->reading, REC_MALFORMED, reader->row.line,
               "'%.*s' has a '%c', but line %zu uses '%c' as the decimal mark. Use one "
               "mark, and no thousands separators.",
               REC_QUOTE(cell), mark, reader->mark_line, reader->mark);
}

static bool read_date_with_time(table_reader *reader, const rec_slot *slot, rec_span date,
                                double *time)
{
    rec_span clock = reader->row.cells[slot->time_of_day - reader->sniff.layout->slots];
    if (clock.size == 0) {
        return false;
    }
    char text[2 * REC_TIME_SIZE];
    int size = snprintf(text, sizeof text, "%.*sT%s%.*s", REC_QUOTE(date),
                        clock.size > 1 && clock.at[1] == ':' ? "0" : "", REC_QUOTE(clock));
    bool read = (size_t)size < sizeof text && rec_time_read(text, (size_t)size, time);
    if (!read && reader->untimed_line == 0) {
        reader->untimed_line = reader->row.line;
    }
    return read;
}

static bool read_time(table_reader *reader, const rec_slot *slot, rec_span cell, double *time)
{
    if (slot->time_of_day != NULL && read_date_with_time(reader, slot, cell, time)) {
        return true;
    }
    double number = 0;
    char mark = '\0';
    if (!rec_parse_cell(cell, &number, &mark)) {
        if (rec_time_read(cell.at, cell.size, time)) {
            return true;
        }
    } else if (slot->heading.quantity != REC_IS_DATE) {
        *time = number * slot->factor;
        return true;
    } else if (rec_time_from_year(number, time)) {
        return true;
    }
    return rec_layout_fail(reader->sniff.layout, reader->row.line,
                           "'%.*s' should be a date such as 2024-01-31 or 2024.08, but is '%.*s'. "
                           "Write it so, unless the header does not match the rows.",
                           REC_QUOTE(slot->heading.name), REC_QUOTE(cell));
}

static bool read_id(table_reader *reader, rec_span cell, bool quoted)
{
    rec_table *records = reader->reading->records;
    if (quoted && memchr(cell.at, '"', cell.size) != NULL) {
        reader->scratch.size = 0;
        for (size_t i = 0; i < cell.size; i += 1 + (cell.at[i] == '"')) {
            rec_append(&reader->scratch, cell.at + i, 1);
        }
        cell = (rec_span){reader->scratch.data, reader->scratch.size};
    }
    return rec_table_set_id(reader->reading->context, records, records->count - 1, cell.at,
                            cell.size);
}

static bool read_value(table_reader *reader, const rec_slot *slot, rec_span cell, double *value)
{
    char mark = '\0';
    bool partial =
        reader->reading->file->statement[slot->records == reader->reading->targets].partial;
    if (cell.size == 0 && (partial || slot->heading.quantity != REC_IS_COORDINATE)) {
        *value = NAN;
        return true;
    }
    if (slot->column == REC_EPOCH) {
        return read_time(reader, slot, cell, value);
    }
    if (!rec_parse_cell(cell, value, &mark)) {
        return refuse_cell(reader, slot, cell);
    }
    *value *= slot->factor;
    return mark == '\0' || note_mark(reader, cell, mark);
}

static bool check_width(const table_reader *reader)
{
    const rec_cells *row = &reader->row;
    const rec_sniff *sniff = &reader->sniff;
    if (row->open_quote) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, row->line,
                                "A quote is not closed at the end of its cell. Write a quote "
                                "inside a quoted cell twice.");
    }
    if (row->count < sniff->least_cells && reader->reading->records->count == 0) {
        return rec_layout_fail(sniff->layout, row->line,
                               "The first row has %zu cells, but %zu columns are named.",
                               row->count, sniff->least_cells);
    }
    if (row->count < sniff->least_cells) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, row->line,
                                "This row has %zu of %zu cells. It is cut short or damaged; if it "
                                "is a note, start it with #.",
                                row->count, sniff->least_cells);
    }
    return row->filled <= sniff->most_cells ||
           rec_reading_fail(reader->reading, REC_MALFORMED, row->line,
                            "This row has %zu cells, not %zu. Put quotes around a cell that holds "
                            "the delimiter, or name the columns with '%s_columns'.",
                            row->filled, sniff->most_cells, reader->reading->file->prefix);
}

static bool read_row(table_reader *reader)
{
    const rec_reading *reading = reader->reading;
    const rec_cells *row = &reader->row;
    if (!check_width(reader) || !rec_reading_add(reading, reading->records, row->line) ||
        (reading->targets != NULL && !rec_reading_add(reading, reading->targets, row->line))) {
        return false;
    }
    const rec_layout *layout = reader->sniff.layout;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        double value = NAN;
        if (slot->records == NULL) {
            continue;
        }
        if (slot->heading.quantity == REC_IS_ID
                ? !read_id(reader, row->cells[i], row->quoted[i])
                : !read_value(reader, slot, row->cells[i], &value) ||
                      !rec_table_set(reading->context, slot->records, slot->records->count - 1,
                                     slot->column, value)) {
            return false;
        }
    }
    return true;
}

static bool skip_comment(table_reader *reader)
{
    rec_lines *lines = &reader->sniff.rows;
    rec_span start = lines->rest;
    while (start.size > 0 && start.at[0] == ' ') {
        start = rec_span_from(start, 1);
    }
    if (!rec_is_comment(start)) {
        return false;
    }
    rec_span line;
    rec_take_line(lines, &line);
    if (reader->hashed_line == 0 && start.size > 1 && isdigit((unsigned char)start.at[1])) {
        rec_split_line(line, reader->sniff.delimiter, &reader->row);
        reader->hashed_line = reader->row.count >= reader->sniff.least_cells ? lines->number : 0;
    }
    return true;
}

static bool read_rows(table_reader *reader)
{
    rec_lines *lines = &reader->sniff.rows;
    while (lines->rest.size > 0) {
        if (!skip_comment(reader)) {
            rec_take_row(lines, reader->sniff.delimiter, &reader->row);
            if (reader->row.filled > 0 && !read_row(reader)) {
                return false;
            }
        }
        if (!rec_reading_continue(reader->reading, lines)) {
            return false;
        }
    }
    return true;
}

static bool is_sum_of_others(const rec_table *records, size_t last)
{
    const double rounding = 1e-4;
    double sum = 0;
    double size = 0;
    for (size_t i = 0; i < last; i++) {
        sum += records->column[REC_POSITION][i];
        size += fabs(records->column[REC_POSITION][i]);
    }
    return last > 1 && fabs(sum - records->column[REC_POSITION][last]) <= rounding * size;
}

static void check_summary_row(const rec_reading *reading)
{
    rec_table *records = reading->records;
    const char *id = records->count > 0 ? rec_table_id(records, records->count - 1) : NULL;
    if (id == NULL || !rec_span_among(rec_span_of(id), "total totals sum mean average")) {
        return;
    }
    bool is_sum = is_sum_of_others(records, records->count - 1);
    rec_reading_warn(reading, "summary_row", "The last row, '%s', %s", id,
                     is_sum ? "is the sum of the others, and was left out."
                            : "was read as a point. If it is not one, remove it.");
    records->count -= is_sum;
    if (reading->targets != NULL) {
        reading->targets->count = records->count;
    }
}

static bool check_doubts(const table_reader *reader)
{
    const rec_reading *reading = reader->reading;
    check_summary_row(reading);
    if (reader->untimed_line > 0) {
        rec_reading_warn(reading, "ignored_columns",
                         "The time of day was ignored, first on line %zu. It is read as 14:30 or "
                         "14:30:15, beside a date such as 2024-01-31.",
                         reader->untimed_line);
    }
    if (reader->hashed_line > 0) {
        rec_reading_warn(reading, "skipped_lines",
                         "Line %zu looks like a row but starts like a comment, and was skipped. If "
                         "that is part of an id, put the id in quotes.",
                         reader->hashed_line);
    }
    return reader->sniff.delimiter != ',' || reader->mark != ',' || reader->mark_is_sure ||
           rec_reading_fail(reading, REC_MALFORMED, reader->mark_line,
                            "The commas in numbers such as \"1,234\" could mark decimals or "
                            "thousands. Save the file with decimal points and no separators.");
}

bool rec_read_delimited(const rec_reading *reading, const char *usual_names)
{
    table_reader reader = {.reading = reading, .scratch.arena = &reading->context->arena};
    rec_layout *layout = rec_layout_new(reading);
    bool read = layout != NULL && rec_sniff_table(&reader.sniff, layout, usual_names) &&
                read_rows(&reader) && check_doubts(&reader) && rec_layout_finish(layout);
    rec_release(reader.scratch.data);
    rec_release(layout);
    return read;
}

static bool recognise_csv(rec_span content)
{
    (void)content;
    return true;
}

static bool read_csv(const rec_reading *reading)
{
    return rec_read_delimited(reading, NULL);
}

const rec_format rec_format_csv = {.recognise = recognise_csv, .read = read_csv, .tabular = true};
