/* Delimited text: a list or a table of pairs, a row for each. */
#include "records/formats/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "records/formats/series/placeholder.h"
#include "records/formats/tabular/angle.h"
#include "records/formats/tabular/identity.h"
#include "records/formats/tabular/place.h"
#include "records/formats/tabular/times.h"

/* What one attempt at reading a table assumes, and what it found that another could. */
typedef struct attempt {
    char thousands; /* see rec_parse_number */
    bool only_primary_names;
    rec_place_columns place;
    char found_thousands;
    bool used_secondary_names;
} attempt;

typedef struct table_reader {
    const rec_reading *reading;
    rec_sniff sniff;
    rec_rows rows;
    rec_dating dating;
    char thousands;
    char mark;              /* the decimal mark, once a number has shown it */
    size_t mark_line;       /* where that was */
    bool mark_is_sure;      /* a number's comma could not have been one between thousands */
    bool doubts_separators; /* a failure may be due to those */
    const rec_slot *status; /* the column that says why a row has no position, or NULL */
    size_t description;     /* the column from which free text ends each row, or 0 */
    size_t left_out, first_left_out_line;
} table_reader;

static bool refuse_cell(table_reader *reader, const rec_slot *slot, rec_span cell)
{
    size_t line = reader->rows.row.line;
    if (cell.size == 0) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, line,
                                "'%.*s' is empty. Mend the row, or remove it.",
                                REC_QUOTE(slot->heading.name));
    }
    const char *remedy = "Mend the row, or remove it.";
    reader->doubts_separators = rec_cell_is_grouped(cell);
    if (rec_heading_is_angle(&slot->heading)) {
        remedy = "Give it in decimal degrees, or like 50 06 30.5 N, with N or S for a latitude "
                 "and E or W for a longitude.";
    } else if (reader->doubts_separators) {
        remedy = "Save it with no thousands separators.";
    } else if (rec_is_evident_angle(cell)) {
        remedy = "Angles need columns called latitude and longitude.";
    }
    return rec_reading_fail(reader->reading, REC_MALFORMED, line,
                            "'%.*s' should be a number, but is '%.*s'. %s",
                            REC_QUOTE(slot->heading.name), REC_QUOTE(cell), remedy);
}

/* In a file that mixes the marks, one of them probably stands between thousands. */
static bool note_mark(table_reader *reader, rec_span cell, char mark)
{
    size_t line = reader->rows.row.line;
    if (mark == reader->thousands) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, line,
                                "'%.*s' has '%c' as its decimal mark, but other numbers have it "
                                "between thousands. Use one mark, and no thousands separators.",
                                REC_QUOTE(cell), mark);
    }
    if (reader->mark == '\0') {
        reader->mark = mark;
        reader->mark_line = line;
    }
    if (mark == ',' && !reader->mark_is_sure) {
        rec_grouped number;
        reader->mark_is_sure = !rec_parse_grouped(cell, &number) || number.separator != ',';
    }
    reader->doubts_separators = mark != reader->mark;
    return mark == reader->mark ||
           rec_reading_fail(
               reader->reading, REC_MALFORMED, line,
               "'%.*s' has a '%c', but line %zu uses '%c' as the decimal mark. Use one "
               "mark, and no thousands separators.",
               REC_QUOTE(cell), mark, reader->mark_line, reader->mark);
}

static bool read_angle(table_reader *reader, const rec_slot *slot, rec_span cell, double *degrees)
{
    const char *hemispheres = slot->heading.axis[0] == REC_AXIS_LATITUDE ? "NS" : "EW";
    rec_angle angle;
    if (!rec_heading_is_angle(&slot->heading) || slot->factor != 1 ||
        !rec_parse_angle(cell, &angle) || strchr(hemispheres, angle.hemisphere) == NULL) {
        return refuse_cell(reader, slot, cell);
    }
    *degrees = angle.degrees;
    slot->records->provenance.angle_unit_stated = true;
    return true;
}

/* How loggers, databases and spreadsheets write a reading that was missed. */
static bool is_gap_mark(rec_span cell)
{
    return rec_span_among(cell, "nan -nan na n/a #n/a null none - -- ---");
}

/* A logger's -9999 can be no angle, sigma or correlation, so that is a gap or is not known. Whether
 * it is a length shows only beside the station's other readings. */
static double less_placeholder(const rec_slot *slot, double value)
{
    const double full_turn = 360;
    bool is_angle = rec_heading_is_angle(&slot->heading) && fabs(value) > full_turn;
    bool is_spread = (slot->heading.quantity == REC_IS_SIGMA && value < 0) ||
                     slot->heading.quantity == REC_IS_CORRELATION;
    if ((is_angle || is_spread) && rec_is_all_nines(value)) {
        return is_angle ? NAN : 0;
    }
    return value;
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
        return rec_read_time(&reader->dating, &reader->rows, slot, value);
    }
    /* No angle has thousands: "50 063" is a damaged one. */
    bool is_number = rec_heading_is_angle(&slot->heading)
                         ? rec_parse_cell(cell, value, &mark)
                         : rec_parse_number(cell, reader->thousands, value, &mark);
    if (!is_number && reader->reading->file->statement[0].series && is_gap_mark(cell)) {
        *value = NAN;
        return true;
    }
    if (!is_number) {
        return read_angle(reader, slot, cell, value);
    }
    if (reader->reading->file->statement[0].series) {
        *value = less_placeholder(slot, *value);
    }
    *value *= slot->factor;
    return mark == '\0' || note_mark(reader, cell, mark);
}

static bool starts_with_word(const rec_cells *row, size_t column)
{
    return column < row->filled && column < REC_MAX_COLUMNS && row->cells[column].size > 0 &&
           isalpha((unsigned char)row->cells[column].at[0]) && !is_gap_mark(row->cells[column]);
}

/* Two numbers after a word may be the next row, whose line end was lost. */
static bool is_description(const rec_cells *row, size_t column)
{
    size_t numbers = 0;
    for (size_t i = column; i < row->count && i < REC_MAX_COLUMNS; i++) {
        numbers += rec_parse_cell(row->cells[i], &(double){0}, &(char){0});
    }
    return starts_with_word(row, column) && numbers < 2;
}

/* Field software writes a point's description last, with no quotes. Only the first row's cells are
 * known to be in their places, so it must show the description as text. */
static size_t find_description(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    size_t column = layout->count;
    while (column > 0 && layout->slots[column - 1].records == NULL) {
        column--;
    }
    if (sniff->first_row >= sniff->count || sniff->dialect->fixed_names != NULL) {
        return 0;
    }
    rec_cells row;
    rec_sniff_split(sniff, sniff->first_row, &row);
    return is_description(&row, column) ? column : 0;
}

/* A description may hold the delimiter: a word in its place shows that no number before it was
 * split. With no header it may be absent too, but not from a last line that could be cut. */
static bool differs_in_description(const table_reader *reader)
{
    const rec_cells *row = &reader->rows.row;
    rec_span content = reader->reading->content;
    bool is_whole = reader->rows.lines.rest.size > 0 || content.at[content.size - 1] == '\n';
    if (reader->description == 0) {
        return false;
    }
    if (row->count >= reader->sniff.least_cells) {
        return is_description(row, reader->description);
    }
    return reader->sniff.layout->line == 0 && is_whole &&
           (row->count == reader->description || is_description(row, reader->description));
}

static bool check_width(const table_reader *reader)
{
    const rec_cells *row = &reader->rows.row;
    const rec_sniff *sniff = &reader->sniff;
    if (row->open_quote) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, row->line,
                                "A quote is not closed at the end of its cell. Write a quote "
                                "inside a quoted cell twice.");
    }
    bool is_usual = row->count >= sniff->least_cells && row->filled <= sniff->most_cells;
    if (is_usual || differs_in_description(reader)) {
        return true;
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
    return rec_reading_fail(reader->reading, REC_MALFORMED, row->line,
                            "This row has %zu cells, not %zu. Put quotes around a cell that holds "
                            "the delimiter, or name the columns with '%s_columns'.",
                            row->filled, sniff->most_cells, reader->reading->file->prefix);
}

/* Only rows with ids can be left out, since others pair by their order. */
static const rec_slot *find_status(rec_layout *layout)
{
    for (size_t i = 0; i < layout->count && rec_choose_id(layout) != NULL; i++) {
        if (rec_span_is(layout->slots[i].heading.name, "status")) {
            return &layout->slots[i];
        }
    }
    return NULL;
}

static bool is_left_out(const table_reader *reader)
{
    const rec_rows *rows = &reader->rows;
    const rec_shape *shape = &reader->sniff.layout->shapes[0];
    const rec_dialect *dialect = reader->sniff.dialect;
    if (dialect->is_switched_off != NULL) {
        bool is_pose = shape->slot[REC_EPOCH] != NULL || shape->slot[REC_QUATERNION] != NULL;
        return (is_pose || !dialect->switches_off_only_poses) &&
               dialect->is_switched_off(&rows->row);
    }
    if (reader->status == NULL) {
        return false;
    }
    rec_span status = rec_row_cell(rows, reader->status);
    bool left_out = status.size > 0 && !rec_span_is(status, "ok");
    for (int axis = 0; axis < shape->records->dimension; axis++) {
        left_out = left_out && rec_row_cell(rows, shape->slot[REC_POSITION + axis]).size == 0;
    }
    return left_out;
}

static bool read_row(table_reader *reader)
{
    const rec_reading *reading = reader->reading;
    const rec_cells *row = &reader->rows.row;
    if (!check_width(reader)) {
        return false;
    }
    if (is_left_out(reader)) {
        reader->first_left_out_line = reader->left_out++ ? reader->first_left_out_line : row->line;
        return true;
    }
    if (!rec_reading_add(reading, reading->records, row->line) ||
        (reading->targets != NULL && !rec_reading_add(reading, reading->targets, row->line))) {
        return false;
    }
    const rec_layout *layout = reader->sniff.layout;
    size_t index = reading->records->count - 1;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        double value = NAN;
        if (slot->records == NULL) {
            continue;
        }
        if (slot->heading.quantity == REC_IS_ID
                ? !rec_read_id(&reader->rows, slot, index)
                : !read_value(reader, slot, row->cells[i], &value) ||
                      !rec_table_set(reading->context, slot->records, index, slot->column, value)) {
            return false;
        }
    }
    return true;
}

static bool read_rows(table_reader *reader)
{
    reader->status = find_status(reader->sniff.layout);
    reader->description = find_description(&reader->sniff);
    for (rec_rows_open(&reader->rows, &reader->sniff); rec_rows_next(&reader->rows);) {
        if (!read_row(reader)) {
            return false;
        }
    }
    return !reader->rows.is_late;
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

static bool note_rows_left_out(const table_reader *reader)
{
    char text[80];
    snprintf(text, sizeof text, "%zu row%s that the file marks, the first on line %zu",
             reader->left_out, reader->left_out == 1 ? "" : "s", reader->first_left_out_line);
    return reader->left_out == 0 ||
           rec_add_note(reader->reading->context, &reader->reading->records->provenance.applied,
                        "left_out", rec_span_of(text));
}

static bool check_doubts(table_reader *reader)
{
    const rec_reading *reading = reader->reading;
    check_summary_row(reading);
    if (reader->dating.untimed_line > 0) {
        rec_reading_warn(reading, "ignored_columns",
                         "The time of day was ignored, first on line %zu. It is read as 14:30 or "
                         "2:30:15 PM, beside a date such as 2024-01-31.",
                         reader->dating.untimed_line);
    }
    if (reader->rows.hashed_line > 0) {
        rec_reading_warn(reading, "skipped_lines",
                         "Line %zu looks like a row but starts like a comment, and was skipped. If "
                         "that is part of an id, put the id in quotes.",
                         reader->rows.hashed_line);
    }
    return reader->sniff.delimiter != ',' || reader->mark != ',' || reader->mark_is_sure ||
           rec_reading_fail(reading, REC_MALFORMED, reader->mark_line,
                            "The commas in numbers such as \"1,234\" could mark decimals or "
                            "thousands. Save the file with decimal points and no separators.");
}

static bool read_table(const rec_reading *reading, const rec_dialect *dialect, attempt *plan)
{
    table_reader reader = {.reading = reading, .thousands = plan->thousands};
    rec_layout *layout = rec_layout_new(reading);
    if (layout == NULL) {
        return false;
    }
    layout->only_primary_names = plan->only_primary_names;
    layout->place = plan->place;
    bool read =
        rec_sniff_table(&reader.sniff, layout, dialect) && read_rows(&reader) &&
        check_doubts(&reader) && rec_review_ids(&reader.sniff) && note_rows_left_out(&reader) &&
        rec_layout_finish(layout) &&
        (plan->only_primary_names || plan->place.found || rec_find_place(layout, &plan->place));
    if (!read && reader.doubts_separators) {
        plan->found_thousands = rec_find_thousands(&reader.sniff);
    }
    plan->used_secondary_names = reader.sniff.used_secondary_names;
    rec_release(layout);
    return read;
}

/* The state of the work before a table was read. */
typedef struct checkpoint {
    rec_table records, targets;
    size_t warning_count;
} checkpoint;

static void start_again(const rec_reading *reading, const checkpoint *start)
{
    reading->context->problem = (rec_problem){0};
    reading->context->warning_count = start->warning_count;
    rec_table_release(reading->records);
    *reading->records = start->records;
    if (reading->targets != NULL) {
        rec_table_release(reading->targets);
        *reading->targets = start->targets;
    }
}

/* False if it was not the table's content that failed the work. */
static bool roll_back(const rec_reading *reading, const checkpoint *start)
{
    rec_context *context = reading->context;
    int code = context->problem.code;
    if (context->arena.shortage != REC_SHORTAGE_NONE ||
        (code != REC_MALFORMED && code != REC_INVALID && code != REC_INVALID_COVARIANCE)) {
        return false;
    }
    start_again(reading, start);
    return true;
}

/* Most files have no thousands separators, so only a failure starts a search for them. */
static bool read_with_any_separators(const rec_reading *reading, const rec_dialect *dialect,
                                     const checkpoint *start, attempt *plan)
{
    if (read_table(reading, dialect, plan)) {
        return true;
    }
    plan->thousands = plan->found_thousands;
    return plan->thousands != '\0' && roll_back(reading, start) &&
           read_table(reading, dialect, plan);
}

bool rec_read_delimited(const rec_reading *reading, const rec_dialect *dialect)
{
    rec_context *context = reading->context;
    checkpoint start = {.records = *reading->records, .warning_count = context->warning_count};
    if (reading->targets != NULL) {
        start.targets = *reading->targets;
    }
    attempt with_all_names = {0};
    bool read = read_with_any_separators(reading, dialect, &start, &with_all_names);
    if (read && with_all_names.place.found) {
        start_again(reading, &start);
        return read_table(reading, dialect, &with_all_names);
    }
    if (read || with_all_names.place.found) {
        return read;
    }
    rec_problem problem = context->problem;
    if (!with_all_names.used_secondary_names || !roll_back(reading, &start)) {
        return false;
    }
    if (!read_with_any_separators(reading, dialect, &start,
                                  &(attempt){.only_primary_names = true})) {
        context->problem = roll_back(reading, &start) ? problem : context->problem;
        return false;
    }
    rec_reading_warn(reading, "ignored_columns",
                     "Only the columns with the usual English names were read, since with the "
                     "others line %zu fails: %.400s",
                     problem.line, problem.detail + problem.place_size);
    return rec_add_note(context, &reading->records->provenance.applied, rec_primary_names_note,
                        rec_span_of("only the usual English ones"));
}

static bool recognise_csv(rec_span content)
{
    (void)content;
    return true;
}

static bool read_csv(const rec_reading *reading)
{
    return rec_read_delimited(reading, &(rec_dialect){0});
}

static bool write_csv(rec_writing *writing)
{
    return rec_write_delimited(writing, &(rec_dialect){0});
}

const rec_format rec_format_csv = {.recognise = recognise_csv,
                                   .read = read_csv,
                                   .write = write_csv,
                                   .media_types = REC_MEDIA_TYPES("text/csv"),
                                   .tabular = true};
