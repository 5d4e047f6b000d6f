#include "records/formats/tabular/cells.h"

#include <ctype.h>

#include "records/core/number.h"

enum {
    LONGEST_QUOTED = 64 << 10,
    LONGEST_NUMBER = 64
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

/* A decimal comma, a typographic minus, or a comment after the number. */
static bool read_unusual_number(rec_span cell, double *value, char *mark)
{
    static const char minus[] = "\xE2\x88\x92";
    rec_span rest = cell;
    cell = rec_take_word(&rest);
    if (cell.size >= LONGEST_NUMBER ||
        (rest.size > 0 && !rec_span_starts(rec_span_trim(rest), "#"))) {
        return false;
    }
    char text[LONGEST_NUMBER];
    size_t size = 0;
    if (rec_span_starts(cell, minus)) {
        text[size++] = '-';
        cell = rec_span_from(cell, sizeof minus - 1);
    }
    for (size_t i = 0; i < cell.size; i++) {
        text[size++] = cell.at[i];
        if (cell.at[i] == ',' || cell.at[i] == '.') {
            *mark = cell.at[i];
            text[size - 1] = '.';
        }
    }
    /* "1," is a number and a delimiter. */
    return size > 0 && !(*mark == ',' && text[size - 1] == '.') &&
           rec_number_read(text, text + size, value) == text + size;
}

bool rec_parse_cell(rec_span cell, double *value, char *mark)
{
    *mark = '\0';
    if (rec_number_read(cell.at, cell.at + cell.size, value) != cell.at + cell.size) {
        return read_unusual_number(cell, value, mark);
    }
    if (memchr(cell.at, '.', cell.size) != NULL) {
        *mark = '.';
    }
    return true;
}

static rec_span take_digits(rec_span *rest)
{
    size_t size = 0;
    while (size < rest->size && isdigit((unsigned char)rest->at[size])) {
        size++;
    }
    rec_span digits = rec_span_part(*rest, 0, size);
    *rest = rec_span_from(*rest, size);
    return digits;
}

bool rec_cell_is_grouped(rec_span cell)
{
    static const char *const separators[] = {",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF"};
    rec_span rest = rec_span_from(cell, rec_span_starts(cell, "-"));
    size_t leading = take_digits(&rest).size;
    for (size_t i = 0; leading >= 1 && leading <= 3 && i < sizeof separators / sizeof *separators;
         i++) {
        if (!rec_span_starts(rest, separators[i])) {
            continue;
        }
        while (rec_span_starts(rest, separators[i])) {
            rest = rec_span_from(rest, strlen(separators[i]));
            if (take_digits(&rest).size != 3) {
                return false;
            }
        }
        return rest.size == 0 ||
               (strchr(".,", rest.at[0]) != NULL && rec_span_is_digits(rec_span_from(rest, 1)));
    }
    return false;
}

size_t rec_count_numbers(const rec_cells *row)
{
    size_t numbers = 0;
    for (size_t i = 0; i < row->filled && i < REC_MAX_COLUMNS; i++) {
        double value = 0;
        char mark = '\0';
        numbers +=
            rec_parse_cell(row->cells[i], &value, &mark) || rec_cell_is_grouped(row->cells[i]);
    }
    return numbers;
}
