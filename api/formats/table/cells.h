/* The rows, cells and numbers of delimited text. */
#ifndef API_FORMATS_TABLE_CELLS_H
#define API_FORMATS_TABLE_CELLS_H

#include "api/formats/table/layout.h"

typedef struct api_cells {
    size_t line;   /* where it starts */
    size_t count;  /* of cells, which may be more than are kept */
    size_t filled; /* the count without empty cells at the end */
    bool open_quote;
    /* Trimmed and without their quotes; a quote inside a quoted cell is still doubled. */
    api_span cells[API_MOST_COLUMNS];
    bool quoted[API_MOST_COLUMNS];
} api_cells;

/* Takes a row off text that is not empty. A quoted cell may hold line ends. The delimiter ' '
 * stands for any run of spaces and tabs. */
void api_take_row(api_lines *lines, char delimiter, api_cells *row);
/* The same for a single line. */
void api_split_line(api_span line, char delimiter, api_cells *row);

/* Reads a number with either decimal mark, which *mark is set to; '\0' if it has none. */
bool api_parse_cell(api_span cell, double *value, char *mark);
/* Whether the cell is digits with separators between the thousands. */
bool api_cell_is_grouped(api_span cell);
/* How many cells are numbers, with or without such separators. */
size_t api_count_numbers(const api_cells *row);

#endif
