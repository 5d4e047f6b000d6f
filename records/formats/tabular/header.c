/* Finding the line that names the columns. */
#include "records/formats/tabular/sniff.h"
#include "records/formats/tabular/unit.h"

/* Between blanks, "X (m)" is one name. */
static void join_units(rec_cells *row)
{
    size_t kept = 1;
    for (size_t i = 1; i < row->count; i++) {
        rec_span cell = row->cells[i];
        if (!row->quoted[i] && (rec_span_starts(cell, "(") || rec_span_starts(cell, "["))) {
            row->cells[kept - 1].size = (size_t)(cell.at + cell.size - row->cells[kept - 1].at);
        } else {
            row->cells[kept++] = cell;
        }
    }
    row->count = row->filled = kept;
}

/* Names the columns from the line, if it has the names of two coordinates. */
static bool try_header(rec_sniff *sniff, rec_span line, char delimiter, size_t number)
{
    rec_layout *layout = sniff->layout;
    rec_cells row;
    rec_split_line(line, delimiter, &row);
    layout->count = layout->line = 0;
    if (row.count > REC_MAX_COLUMNS || rec_count_numbers(&row) >= 2) {
        return false;
    }
    if (delimiter == ' ') {
        join_units(&row);
    }
    size_t coordinates = 0;
    for (size_t i = 0; i < row.filled; i++) {
        rec_layout_name(layout, row.cells[i]);
        layout->slots[i].title = row.cells[i];
        coordinates += layout->slots[i].heading.quantity == REC_IS_COORDINATE;
    }
    layout->count = coordinates >= 2 ? layout->count : 0;
    layout->line = coordinates >= 2 ? number : 0;
    return coordinates >= 2;
}

/* Between blanks an empty cell leaves no trace. False unless the row then has a unit for exactly
 * the columns that take one. */
static bool restore_empty_cells(const rec_layout *layout, rec_cells *row)
{
    size_t left = row->filled;
    for (size_t i = layout->count; i-- > 0;) {
        bool takes_one = rec_heading_takes_unit(&layout->slots[i].heading);
        if (takes_one && (left == 0 || rec_span_is(row->cells[left - 1], "-"))) {
            return false;
        }
        row->cells[i] = takes_one ? row->cells[--left] : rec_span_of("");
    }
    row->filled = layout->count;
    return left == 0;
}

/* A row of units may stand under the names. */
static bool try_units(rec_sniff *sniff, size_t index)
{
    rec_layout *layout = sniff->layout;
    rec_heading headings[REC_MAX_COLUMNS];
    rec_cells row;
    rec_sniff_split(sniff, index, &row);
    if (row.filled == 0 || row.filled > layout->count || rec_count_numbers(&row) > 0 ||
        (sniff->delimiter == ' ' && row.filled < layout->count &&
         !restore_empty_cells(layout, &row))) {
        return false;
    }
    size_t units = 0;
    for (size_t i = 0; i < row.filled; i++) {
        headings[i] = layout->slots[i].heading;
        if (rec_heading_set_unit(&headings[i], row.cells[i])) {
            units += rec_heading_takes_unit(&headings[i]);
        } else if (rec_heading_takes_unit(&headings[i]) && row.cells[i].size > 0 &&
                   !rec_span_is(row.cells[i], "-")) {
            return false;
        }
    }
    for (size_t i = 0; units > 0 && i < row.filled; i++) {
        layout->slots[i].heading = headings[i];
    }
    return units > 0;
}

/* Whether the line has as many cells as the last, which is sure to be past any title. */
static bool is_as_wide_as_data(const rec_sniff *sniff, const rec_cells *row)
{
    rec_cells last;
    rec_sniff_split(sniff, sniff->count - 1, &last);
    return row->filled == last.filled && rec_count_numbers(row) == rec_count_numbers(&last);
}

/* The last header above the rows, or `count`. A title above it may hold numbers, but not a row's.
 */
static size_t locate_header(rec_sniff *sniff)
{
    size_t header = sniff->count;
    for (size_t i = 0; i < sniff->count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        if (rec_count_numbers(&row) >= 2 && (header < i || is_as_wide_as_data(sniff, &row))) {
            break;
        }
        if (try_header(sniff, sniff->lines[i].text, sniff->delimiter, row.line)) {
            header = i;
        }
    }
    return header;
}

bool rec_find_header(rec_sniff *sniff)
{
    size_t header = locate_header(sniff);
    if (header == sniff->count) {
        return false;
    }
    if (sniff->first_row < header) {
        rec_sniff_warn_of_title(sniff, sniff->lines[sniff->first_row].number);
    }
    try_header(sniff, sniff->lines[header].text, sniff->delimiter, sniff->lines[header].number);
    header += header + 1 < sniff->count && try_units(sniff, header + 1);
    rec_span passed;
    rec_sniff_start_at(sniff, &sniff->lines[header]);
    rec_take_line(&sniff->rows, &passed);
    sniff->first_row = header + 1;
    return true;
}

/* Without the marks that start it; empty if there is none. */
static rec_sniffed_line last_comment_above_rows(const rec_sniff *sniff)
{
    rec_lines lines = {.rest = sniff->layout->reading->content};
    rec_sniffed_line last = {{"", 0}, 0};
    rec_span line;
    while (rec_take_line(&lines, &line) && lines.number < sniff->lines[sniff->first_row].number) {
        line = rec_span_trim(line);
        bool comment = rec_is_comment(line);
        while (line.size > 0 && strchr("#%/-= ", line.at[0]) != NULL) {
            line = rec_span_from(line, 1);
        }
        last = comment && line.size > 0 ? (rec_sniffed_line){line, lines.number} : last;
    }
    return last;
}

/* In "#,X,Y,Z", what seemed to start a comment is the first column's name. */
static void restore_number_sign(rec_layout *layout, rec_span header)
{
    rec_span mark = {header.at - 1, 1}; /* a comment has at least one */
    if (layout->slots[0].title.size == 0 && rec_span_is(mark, "#")) {
        size_t count = layout->count;
        layout->count = 0;
        rec_layout_name(layout, mark);
        layout->slots[0].title = mark;
        layout->count = count;
    }
}

/* Without such a comment the columns are read in the same order, and no id or pose is lost to a
 * name that is not known. */
static bool is_better_left_out(const rec_layout *layout)
{
    bool has_unknown = false;
    const rec_heading *first = NULL;
    for (size_t i = layout->count; i-- > 0;) {
        const rec_heading *heading = &layout->slots[i].heading;
        has_unknown |= heading->quantity == REC_IS_UNKNOWN;
        first = heading->quantity == REC_IS_COORDINATE ? heading : first;
    }
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(first ? first->name : rec_span_of(""), text);
    return has_unknown && (rec_span_starts(word, "px") || rec_span_starts(word, "eastings"));
}

/* NumPy and many others put the header in the last comment above the rows. */
bool rec_find_commented_header(rec_sniff *sniff, size_t cells)
{
    rec_sniffed_line last = last_comment_above_rows(sniff);
    for (const char *delimiter = (char[]){sniff->delimiter, ',', ' ', '\0'}; *delimiter;
         delimiter++) {
        if (try_header(sniff, last.text, *delimiter, last.number) &&
            sniff->layout->count == cells && !is_better_left_out(sniff->layout)) {
            restore_number_sign(sniff->layout, last.text);
            return true;
        }
        sniff->layout->count = sniff->layout->line = 0;
    }
    return false;
}

bool rec_find_unknown_header(const rec_sniff *sniff, size_t cells, rec_cells *header)
{
    rec_span line = sniff->first_row > 0 ? sniff->lines[sniff->first_row - 1].text
                                         : last_comment_above_rows(sniff).text;
    rec_split_line(line, sniff->delimiter, header);
    if (sniff->delimiter == ' ' && header->count <= REC_MAX_COLUMNS) {
        join_units(header);
    }
    /* Between blanks, any sentence of the right length would pass. */
    bool may_be_prose = sniff->first_row == 0 && sniff->delimiter == ' ';
    return header->filled == cells && !may_be_prose;
}
