/* Numbers as people and spreadsheets write them. */
#ifndef RECORDS_FORMATS_TABULAR_NUMBER_H
#define RECORDS_FORMATS_TABULAR_NUMBER_H

#include "records/core/span.h"

/* Reads a number with either decimal mark, which *mark is set to; '\0' if it has none. */
bool rec_parse_cell(rec_span cell, double *value, char *mark);

/* A number with separators between its thousands. */
typedef struct rec_grouped {
    double value;
    char separator; /* a point, a comma, or ' ' for any that cannot be a decimal mark */
    int separator_count;
    char mark;
} rec_grouped;

/* "1,234" is one of these, although rec_parse_cell reads it too. */
bool rec_parse_grouped(rec_span cell, rec_grouped *number);
bool rec_cell_is_grouped(rec_span cell);

/* Like rec_parse_cell, in a file whose `thousands` are known to be separated by a point or a comma.
 * If that is '\0', only blanks and apostrophes may separate them. */
bool rec_parse_number(rec_span cell, char thousands, double *value, char *mark);

#endif
