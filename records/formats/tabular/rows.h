/* Walking over the rows of a table that has been sniffed. */
#ifndef RECORDS_FORMATS_TABULAR_ROWS_H
#define RECORDS_FORMATS_TABULAR_ROWS_H

#include "records/formats/tabular/sniff.h"

typedef struct rec_rows {
    const rec_sniff *sniff;
    rec_lines lines;
    rec_cells row;
    size_t hashed_line; /* the first comment that might be a row, such as "#12,..." */
    bool is_late;       /* the deadline ended the walk, and has failed the work */
} rec_rows;

void rec_rows_open(rec_rows *rows, const rec_sniff *sniff);
/* Takes the next row that is neither blank nor a comment. False when there is none. */
bool rec_rows_next(rec_rows *rows);
/* Goes on to the row that gave this record, which must not have been passed. */
bool rec_rows_seek(rec_rows *rows, const rec_table *records, size_t index);

/* The row's cell in that column; empty if the row is too short. */
rec_span rec_row_cell(const rec_rows *rows, const rec_slot *slot);

/* Between blanks, "50 06 00.5 N" is one cell in a row that would otherwise be too long. */
void rec_join_angle_parts(const rec_sniff *sniff, rec_cells *row);

/* The point or comma that some number shows to separate thousands, or '\0'. */
char rec_find_thousands(const rec_sniff *sniff);

#endif
