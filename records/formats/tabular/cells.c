#include "records/formats/tabular/cells.h"

#include "records/formats/tabular/angle.h"

enum {
    LONGEST_QUOTED = 64 << 10
};

typedef struct scanner {
    const char *at, *end;
    char delimiter;
    size_t line_ends; /* passed inside quotes */
} scanner;

static bool at_row_end(const scanner *scan)
{
    return scan->at == scan->end || rec_is_line_end(*scan->at);
}

static bool ends_cell(char c, char delimiter)
{
    return c == delimiter ||
           ((unsigned char)c < ' ' && (rec_is_line_end(c) || (c == '\t' && delimiter == ' ')));
}

static void skip_padding(scanner *scan)
{
    while (scan->at < scan->end &&
           (*scan->at == ' ' || (*scan->at == '\t' && scan->delimiter != '\t'))) {
        scan->at++;
    }
}

static rec_span take_plain(scanner *scan)
{
    const char *first = scan->at;
    const char *at = first;
    while (at < scan->end && !ends_cell(*at, scan->delimiter)) {
        at++;
    }
    scan->at = at;
    return (rec_span){first, (size_t)(at - first)};
}

/* False, having taken nothing, unless the quote closes and the cell ends there. */
static bool take_quoted(scanner *scan, rec_span *cell)
{
    const char *first = scan->at + 1;
    const char *end = scan->end - first > LONGEST_QUOTED ? first + LONGEST_QUOTED : scan->end;
    scanner after = *scan;
    const char *at = first;
    for (; at < end && (*at != '"' || (at + 1 < end && at[1] == '"')); at += 1 + (*at == '"')) {
        after.line_ends += *at == '\r' || (*at == '\n' && at[-1] != '\r');
    }
    if (at == end) {
        return false;
    }
    after.at = at + 1;
    if (rec_span_trim(take_plain(&after)).size > 0) {
        return false;
    }
    *cell = (rec_span){first, (size_t)(at - first)};
    *scan = after;
    return true;
}

static void take_cell(scanner *scan, rec_cells *row)
{
    rec_span cell;
    bool quote = scan->at < scan->end && *scan->at == '"';
    bool quoted = quote && take_quoted(scan, &cell);
    row->open_quote |= quote && !quoted;
    cell = rec_span_trim(quoted ? cell : take_plain(scan));
    if (row->count < REC_MAX_COLUMNS) {
        row->cells[row->count] = cell;
        row->quoted[row->count] = quoted;
    }
    row->count++;
    row->filled = cell.size > 0 ? row->count : row->filled;
}

/* Whether another cell follows. Between blanks, a lone # starts a comment. */
static bool pass_delimiter(scanner *scan)
{
    if (scan->delimiter != ' ') {
        bool more = !at_row_end(scan);
        scan->at += more;
        skip_padding(scan);
        return more;
    }
    skip_padding(scan);
    return !at_row_end(scan) && *scan->at != '#';
}

void rec_take_row(rec_lines *lines, char delimiter, rec_cells *row)
{
    scanner scan = {lines->rest.at, lines->rest.at + lines->rest.size, delimiter, 0};
    row->line = lines->number + 1;
    row->count = row->filled = 0;
    row->open_quote = false;
    skip_padding(&scan);
    do {
        take_cell(&scan, row);
    } while (pass_delimiter(&scan));

    rec_span remainder;
    lines->rest = (rec_span){scan.at, (size_t)(scan.end - scan.at)};
    rec_take_line(lines, &remainder);
    lines->number = row->line + scan.line_ends;
}

void rec_split_line(rec_span line, char delimiter, rec_cells *row)
{
    rec_take_row(&(rec_lines){.rest = line}, delimiter, row);
}

size_t rec_count_numbers(const rec_cells *row)
{
    size_t numbers = 0;
    size_t angles = 0;
    for (size_t i = 0; i < row->filled && i < REC_MAX_COLUMNS; i++) {
        double value = 0;
        char mark = '\0';
        if (rec_parse_cell(row->cells[i], &value, &mark) || rec_cell_is_grouped(row->cells[i])) {
            numbers++;
        } else {
            angles += rec_is_evident_angle(row->cells[i]);
        }
    }
    return numbers + (angles >= 2 ? angles : 0);
}
