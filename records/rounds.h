/* Station series from any number of inputs, regrouped into rounds: lists of the stations that were
 * observed together, such as a day's solutions or one pass of a total station. */
#ifndef RECORDS_ROUNDS_H
#define RECORDS_ROUNDS_H

#include "records/table.h"

/* Starts as {.rows.name = ...}. */
typedef struct rec_rounds {
    rec_table rows;
    const char **filenames; /* of each row; NULL for one that had no file */
    size_t filename_capacity;

    /* Set by rec_rounds_group. Round r has the rows order[start[r]] to order[start[r + 1] - 1]. */
    size_t count;
    size_t *order, *start;
    size_t *twin; /* for each round, the place in `order` of a station's second row, or 0 */
} rec_rounds;

/* Fails `context` if the series lacks ids or dates, or does not go with those added before. */
bool rec_rounds_check(rec_context *context, const rec_rounds *rounds, const rec_table *series);
/* Appends a series that has passed that check. Its file's name is borrowed. */
bool rec_rounds_add(rec_context *context, rec_rounds *rounds, const rec_table *series);

/* A round ends where a station would be in it twice, or at a pause of over half the usual interval
 * between a station's dates. Rows with equal dates stay together. Rounds are in order of time.
 * It costs nothing if no row has been added since. */
bool rec_rounds_group(rec_context *context, rec_rounds *rounds);

/* The middle of a round's dates. */
double rec_round_time(const rec_rounds *rounds, size_t round);
/* The file that all its rows came from, or NULL. */
const char *rec_round_filename(const rec_rounds *rounds, size_t round);
/* Fails if a station has two rows with one date. */
bool rec_round_copy(rec_context *context, const rec_rounds *rounds, size_t round, rec_table *list);
/* The earliest of the rounds that have the most rows. */
size_t rec_fullest_round(const rec_rounds *rounds);

#endif
