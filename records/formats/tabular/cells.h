/* The rows and cells of delimited text. */
#ifndef RECORDS_FORMATS_TABULAR_CELLS_H
#define RECORDS_FORMATS_TABULAR_CELLS_H

#include "records/formats/tabular/layout.h"
#include "records/formats/tabular/number.h"

typedef struct rec_cells {
    size_t line;   /* where it starts */
    size_t count;  /* of cells, which may be more than are kept */
    size_t filled; /* the count without empty cells at the end */
    bool open_quote;
    /* Trimmed and without their quotes; a quote inside a quoted cell is still doubled. */
    rec_span cells[REC_MAX_COLUMNS];
    bool quoted[REC_MAX_COLUMNS];
} rec_cells;

/* Takes a row off text that is not empty. A quoted cell may hold line ends. The delimiter ' '
 * stands for any run of spaces and tabs. */
void rec_take_row(rec_lines *lines, char delimiter, rec_cells *row);
/* The same for a single line. */
void rec_split_line(rec_span line, char delimiter, rec_cells *row);

/* How many cells are numbers, with or without thousands separators, or are a pair of angles. */
size_t rec_count_numbers(const rec_cells *row);

#endif
