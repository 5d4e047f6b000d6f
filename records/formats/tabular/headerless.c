/* Naming the columns of a table with no header, where their values leave no doubt. */
#include <ctype.h>

#include "records/dates.h"
#include "records/formats/tabular/sniff.h"
#include "records/formats/tabular/spelt_date.h"

/* Where a feature code may stand, counting from 0. */
enum {
    CODE_AFTER_ID = 1,
    CODE_AFTER_HEIGHT = 4
};

/* What the surveyed rows hold in one column. */
typedef struct tally {
    size_t text, whole, other_numbers, dates;
    size_t misspelt; /* those of the other numbers that cannot be read */
    double last;
    bool is_blank;
    bool falls, jumps; /* whether a number is no more than the last, or other than one more */
} tally;

/* Such as (12.5) or 12.5m. Taken for a remark, it would silently cost the points a coordinate. */
static bool is_misspelt_number(rec_span cell)
{
    size_t digits = 0;
    for (size_t i = 0; i < cell.size; i++) {
        digits += isdigit((unsigned char)cell.at[i]) != 0;
    }
    unsigned char first = (unsigned char)cell.at[0];
    return 3 * digits >= cell.size && first < 0x80 && !isalpha(first);
}

static void count_cell(tally *column, rec_span cell, bool may_be_id)
{
    double value = 0;
    char mark = '\0';
    if (rec_parse_cell(cell, &value, &mark) || rec_cell_is_grouped(cell)) {
        bool is_first = column->whole + column->other_numbers == 0;
        column->falls |= !is_first && value <= column->last;
        column->jumps |= !is_first && value != column->last + 1;
        column->last = value;
        *(rec_span_is_digits(cell) ? &column->whole : &column->other_numbers) += 1;
    } else if (rec_time_read(cell.at, cell.size, &value) ||
               (!may_be_id && rec_parse_date(cell, &(rec_spelt_date){0}) &&
                is_misspelt_number(cell))) {
        column->dates++;
    } else if (cell.size > 0) {
        bool is_misspelt = !may_be_id && is_misspelt_number(cell);
        *(is_misspelt ? &column->other_numbers : &column->text) += 1;
        column->misspelt += is_misspelt;
    }
}

/* The first row's empty cells at its end count if another row fills them. */
static size_t find_width(const rec_sniff *sniff)
{
    rec_cells first;
    rec_sniff_split(sniff, sniff->first_row, &first);
    size_t width = first.filled;
    for (size_t i = sniff->first_row + 1; i < sniff->count && width < first.count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        width = row.filled > width && row.count == first.count ? row.filled : width;
    }
    return width < REC_MAX_COLUMNS ? width : REC_MAX_COLUMNS;
}

static size_t count_cells(const rec_sniff *sniff, tally columns[REC_MAX_COLUMNS])
{
    size_t width = find_width(sniff);
    for (size_t i = sniff->first_row; i < sniff->count; i++) {
        rec_cells row;
        rec_split_line(sniff->lines[i].text, sniff->delimiter, &row);
        for (size_t c = 0; c < width && c < row.count; c++) {
            count_cell(&columns[c], row.cells[c], c == 0);
        }
    }
    /* So would a column that is empty, unless tabs only line the others up. */
    for (size_t c = 1; c < width && sniff->delimiter != '\t'; c++) {
        tally *column = &columns[c];
        column->is_blank =
            column->text + column->whole + column->other_numbers + column->dates == 0;
        column->other_numbers += column->is_blank;
    }
    return width;
}

static bool holds_numbers(const tally *column)
{
    return column->other_numbers > 0 || column->whole > column->text;
}

/* A surveyor's point has an id, three coordinates and a feature code, which is often a whole
 * number. After the height, 10IP is a code too; before it, that may be a damaged coordinate. */
static bool has_numeric_codes(const rec_layout *layout, const tally *columns, size_t at)
{
    const rec_reading *reading = layout->reading;
    const tally *codes = &columns[at];
    bool has = reading->targets == NULL && !reading->file->statement[0].series &&
               columns[0].other_numbers + columns[0].dates == 0 && holds_numbers(codes) &&
               codes->other_numbers == (at == CODE_AFTER_ID ? codes->is_blank : codes->misspelt);
    for (size_t c = 1; c <= CODE_AFTER_HEIGHT; c++) {
        has = has && (c == at || (columns[c].other_numbers > columns[c].whole &&
                                  (at == CODE_AFTER_HEIGHT || !columns[c].is_blank)));
    }
    return has;
}

/* With no word among them, they could also be weights or years. */
static void pass_over_codes(const rec_layout *layout, tally *columns, size_t at)
{
    if (!has_numeric_codes(layout, columns, at)) {
        return;
    }
    if (columns[at].text == 0 && !columns[at].is_blank) {
        rec_reading_warn(layout->reading, "ignored_columns",
                         "The numbers in column %zu were taken for feature codes, and not read. If "
                         "they are something else, set '%s_columns'.",
                         at + 1, layout->reading->file->prefix);
    }
    columns[at] = (tally){0};
}

/* Whole numbers in the first column may be ids or coordinates. False if both readings are likely.
 */
static bool decide_first(const rec_layout *layout, const tally *first, size_t numeric,
                         bool decimals_elsewhere, bool *is_id)
{
    bool as_id = first->whole > 0 && first->other_numbers == 0 &&
                 rec_layout_usual_names(layout, numeric - 1) != NULL;
    if (rec_layout_usual_names(layout, numeric) != NULL) {
        *is_id = false;
        return !(as_id && decimals_elsewhere && !first->falls && first->whole >= 3);
    }
    *is_id = true;
    return as_id && (decimals_elsewhere || first->text > 0 || !first->jumps);
}

static void name_columns(rec_layout *layout, const tally *columns, size_t width, size_t id,
                         const char *coordinates)
{
    rec_span names = rec_span_of(coordinates);
    for (size_t c = 0; c < width; c++) {
        const tally *column = &columns[c];
        bool dates = column->dates > column->text;
        /* Text after the coordinates is often the kind of point, which may repeat. */
        rec_layout_name(layout, c == id                 ? rec_span_of(c == 0 ? "id" : "code")
                                : holds_numbers(column) ? rec_take_word(&names)
                                                        : rec_span_of(dates ? "epoch" : "skip"));
    }
}

bool rec_name_bare_columns(const rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    tally columns[REC_MAX_COLUMNS] = {0};
    size_t width = count_cells(sniff, columns);
    pass_over_codes(layout, columns, CODE_AFTER_HEIGHT);
    pass_over_codes(layout, columns, CODE_AFTER_ID);
    size_t numeric = 0;
    size_t id = width;
    bool decimals_elsewhere = false;
    for (size_t c = width; c-- > 0;) {
        numeric += holds_numbers(&columns[c]);
        decimals_elsewhere |= c > 0 && columns[c].other_numbers > 0;
        id = !holds_numbers(&columns[c]) && columns[c].text > columns[c].dates ? c : id;
    }
    size_t line = sniff->lines[sniff->first_row].number;
    bool first_is_id = false;
    if (holds_numbers(&columns[0]) &&
        !decide_first(layout, &columns[0], numeric, decimals_elsewhere, &first_is_id) &&
        rec_layout_usual_names(layout, numeric - 1) != NULL) {
        return rec_layout_fail(layout, line,
                               "There is no header, and the first of the %zu columns of numbers "
                               "could hold ids or coordinates.",
                               numeric);
    }
    const char *coordinates = rec_layout_usual_names(layout, numeric - first_is_id);
    if (coordinates == NULL) {
        return rec_layout_fail(layout, line,
                               "There is no header, and %zu columns of numbers could mean several "
                               "things%s.",
                               numeric,
                               layout->reading->targets && numeric <= 3
                                   ? "; if this is one list, send it as 'source' with a 'target'"
                                   : "");
    }
    layout->unnamed = true;
    name_columns(layout, columns, width, first_is_id ? 0 : id, coordinates);
    return true;
}
