/* What the first lines of delimited text show: its delimiter, its header and where its rows start.
 */
#ifndef RECORDS_FORMATS_TABULAR_SNIFF_H
#define RECORDS_FORMATS_TABULAR_SNIFF_H

#include "records/formats/tabular/cells.h"

enum {
    REC_SNIFFED_LINES = 200
};

typedef struct rec_sniffed_line {
    rec_span text;
    size_t number;
} rec_sniffed_line;

typedef struct rec_sniff {
    rec_layout *layout;
    rec_sniffed_line lines[REC_SNIFFED_LINES]; /* the first that are neither blank nor comments */
    size_t count;
    size_t first_row; /* the first of them that looks like data, or `count` */

    char delimiter;
    rec_lines rows;                 /* the text from the first row on */
    size_t least_cells, most_cells; /* in a row; the second leaves out empty cells at its end */
} rec_sniff;

/* Fills the survey and names the layout's columns. `usual_names`, which may be NULL, are for a file
 * that names none. */
bool rec_sniff_table(rec_sniff *sniff, rec_layout *layout, const char *usual_names);

/* The steps of that. Finding a header names the columns; a commented one must have `cells` names.
 */
char rec_find_delimiter(const rec_sniff *sniff);
bool rec_find_header(rec_sniff *sniff);
bool rec_find_commented_header(rec_sniff *sniff, size_t cells);
bool rec_name_bare_columns(const rec_sniff *sniff);

/* What the steps share. */
void rec_sniff_split(const rec_sniff *sniff, size_t index, rec_cells *row);
void rec_sniff_start_at(rec_sniff *sniff, const rec_sniffed_line *line);
void rec_sniff_warn_of_title(const rec_sniff *sniff, size_t line);

#endif
