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

/* What a format that is a kind of delimited text knows beforehand. Each member may be 0. */
typedef struct rec_dialect {
    char delimiter;
    /* Names with spaces between them: for a file that names no columns, or for any file. */
    const char *usual_names, *fixed_names;
    rec_span header; /* that goes with the fixed names, in the file */
    bool (*is_switched_off)(const rec_cells *row);
    bool switches_off_only_poses; /* a header may show that the rows are plain points */
} rec_dialect;

typedef struct rec_sniff {
    rec_layout *layout;
    const rec_dialect *dialect;
    rec_sniffed_line lines[REC_SNIFFED_LINES]; /* the first that are neither blank nor comments */
    size_t count;
    size_t first_row; /* the first of them that looks like data, or `count` */

    char delimiter;
    rec_lines rows;                 /* the text from the first row on */
    size_t least_cells, most_cells; /* in a row; the second leaves out empty cells at its end */
    bool used_secondary_names;
} rec_sniff;

/* Fills `sniff`, and names and assigns the layout's columns. */
bool rec_sniff_table(rec_sniff *sniff, rec_layout *layout, const rec_dialect *dialect);

/* The steps of that. Finding a header names the columns; a commented one must have `cells` names.
 */
char rec_find_delimiter(const rec_sniff *sniff);
bool rec_find_header(rec_sniff *sniff);
bool rec_find_commented_header(rec_sniff *sniff, size_t cells);
/* The line above the rows, if it has a heading for each of their `cells`. It names no columns. */
bool rec_find_unknown_header(const rec_sniff *sniff, size_t cells, rec_cells *header);
bool rec_name_bare_columns(const rec_sniff *sniff);
/* Forgets the secondary names that others, or the first row, contradict. */
void rec_review_secondary_names(const rec_sniff *sniff, const rec_cells *first_row);

/* What the steps share. */
void rec_sniff_split(const rec_sniff *sniff, size_t index, rec_cells *row);
void rec_sniff_start_at(rec_sniff *sniff, const rec_sniffed_line *line);
void rec_sniff_warn_of_title(const rec_sniff *sniff, size_t line);

#endif
