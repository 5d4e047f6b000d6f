/* The dates and times in a table's rows. */
#ifndef RECORDS_FORMATS_TABULAR_TIMES_H
#define RECORDS_FORMATS_TABULAR_TIMES_H

#include "records/formats/tabular/rows.h"

/* What a file's dates have shown so far. Starts as {0}. */
typedef struct rec_dating {
    unsigned orders;     /* a bit for each order that fits them all; 0 until one is needed */
    size_t untimed_line; /* the first whose time of day cannot be read */
} rec_dating;

/* Reads the current row's time in that column, with the columns that complete it. A date with a
 * zone states that its table is in UTC. */
bool rec_read_time(rec_dating *dating, const rec_rows *rows, const rec_slot *slot, double *time);

#endif
