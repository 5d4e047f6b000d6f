#include "records/formats/tabular/rows.h"

#include <ctype.h>

#include "records/formats/tabular/angle.h"

enum {
    MOST_ANGLE_CELLS = 4 /* degrees, minutes, seconds and hemisphere */
};

void rec_rows_open(rec_rows *rows, const rec_sniff *sniff)
{
    *rows = (rec_rows){.sniff = sniff, .lines = sniff->rows};
}

static bool skip_comment(rec_rows *rows)
{
    rec_span start = rows->lines.rest;
    while (start.size > 0 && start.at[0] == ' ') {
        start = rec_span_from(start, 1);
    }
    if (!rec_is_comment(start)) {
        return false;
    }
    rec_span line;
    rec_take_line(&rows->lines, &line);
    if (rows->hashed_line == 0 && start.size > 1 && isdigit((unsigned char)start.at[1])) {
        rec_split_line(line, rows->sniff->delimiter, &rows->row);
        rows->hashed_line = rows->row.count >= rows->sniff->least_cells ? rows->lines.number : 0;
    }
    return true;
}

/* A series grows by appending, and a logger writes its header again whenever it starts. */
static bool repeats_header(const rec_rows *rows)
{
    const rec_layout *layout = rows->sniff->layout;
    bool repeats = layout->reading->file->statement[0].series && layout->count > 0;
    for (size_t i = 0; repeats && i < layout->count; i++) {
        rec_span title = layout->slots[i].title;
        rec_span cell = rec_row_cell(rows, &layout->slots[i]);
        repeats =
            cell.size == title.size && (cell.size == 0 || !memcmp(cell.at, title.at, cell.size));
    }
    return repeats;
}

bool rec_rows_next(rec_rows *rows)
{
    const rec_sniff *sniff = rows->sniff;
    while (rows->lines.rest.size > 0) {
        bool is_comment = skip_comment(rows);
        if (!is_comment) {
            rec_take_row(&rows->lines, sniff->delimiter, &rows->row);
        }
        if (!rec_reading_continue(sniff->layout->reading, &rows->lines)) {
            rows->is_late = true;
            return false;
        }
        if (!is_comment && rows->row.filled > 0 && !repeats_header(rows)) {
            rec_join_angle_parts(sniff, &rows->row);
            return true;
        }
    }
    return false;
}

bool rec_rows_seek(rec_rows *rows, const rec_table *records, size_t index)
{
    while (rec_rows_next(rows)) {
        if ((double)rows->row.line == records->column[REC_LINE][index]) {
            return true;
        }
    }
    return false;
}

rec_span rec_row_cell(const rec_rows *rows, const rec_slot *slot)
{
    size_t column = (size_t)(slot - rows->sniff->layout->slots);
    return column < rows->row.count ? rows->row.cells[column] : rec_span_of("");
}

/* Joins `size` cells for each angle, unless one of them is then no angle. */
static bool try_joining(const rec_layout *layout, size_t size, rec_cells *row)
{
    rec_cells joined = *row;
    size_t next = 0;
    for (joined.count = 0; next < row->count; joined.count++) {
        rec_span cell = row->cells[next];
        joined.quoted[joined.count] = row->quoted[next];
        if (joined.count < layout->count &&
            rec_heading_is_angle(&layout->slots[joined.count].heading)) {
            rec_angle angle;
            next += size - 1;
            if (next >= row->count) {
                return false;
            }
            cell.size = (size_t)(row->cells[next].at + row->cells[next].size - cell.at);
            if (!rec_parse_angle(cell, &angle)) {
                return false;
            }
        }
        joined.cells[joined.count] = cell;
        next++;
    }
    joined.filled = joined.count;
    *row = joined;
    return true;
}

void rec_join_angle_parts(const rec_sniff *sniff, rec_cells *row)
{
    const rec_layout *layout = sniff->layout;
    if (sniff->delimiter != ' ' || row->count <= layout->count || row->count > REC_MAX_COLUMNS) {
        return;
    }
    size_t angles = 0;
    for (size_t i = 0; i < layout->count; i++) {
        angles += rec_heading_is_angle(&layout->slots[i].heading);
    }
    for (size_t size = 2; size <= MOST_ANGLE_CELLS; size++) {
        if (row->count == layout->count + angles * (size - 1) && try_joining(layout, size, row)) {
            return;
        }
    }
}

/* A spreadsheet that mistakes decimal points writes 4.027.893.675 for 4027893.675, so points alone
 * show nothing. */
static bool shows_thousands(const rec_grouped *number)
{
    return number->separator != ' ' &&
           (number->mark != '\0' || (number->separator == ',' && number->separator_count > 1));
}

char rec_find_thousands(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    rec_rows rows;
    for (rec_rows_open(&rows, sniff); rec_rows_next(&rows);) {
        for (size_t i = 0; i < layout->count; i++) {
            const rec_slot *slot = &layout->slots[i];
            rec_grouped number;
            if (slot->records != NULL && rec_heading_takes_unit(&slot->heading) &&
                rec_parse_grouped(rec_row_cell(&rows, slot), &number) && shows_thousands(&number)) {
                return number.separator;
            }
        }
    }
    return '\0';
}
