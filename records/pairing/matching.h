/* The steps of rec_pair_records. */
#ifndef RECORDS_PAIRING_MATCHING_H
#define RECORDS_PAIRING_MATCHING_H

#include "records/ids.h"
#include "records/pairing/pairing.h"

typedef struct rec_matching {
    rec_context *context;
    rec_table *side[REC_SIDES];
    const rec_pairing_options *how;
    rec_pairing *outcome;
    double common_epoch; /* where a pair goes when both its positions can move; may be NaN */

    size_t count;
    size_t *rows[REC_SIDES];  /* of each pair */
    bool *matched[REC_SIDES]; /* for each row: it is paired, or another row speaks for its id */
} rec_matching;

void rec_matching_add(rec_matching *matching, size_t source_row, size_t target_row);

bool rec_match_by_id(rec_matching *matching);
bool rec_match_by_time(rec_matching *matching);
/* Whether both tables are series with no ids that share their dates where they overlap. Warns if
 * they overlap on other dates. */
bool rec_series_overlap(const rec_matching *matching, bool *overlap);

/* Replaces the first rows of an id on each side by the two that belong together: those of the same
 * site, and of the solutions that hold at the date. Notes an id that stands for several sites, or
 * monuments. */
bool rec_choose_solutions(const rec_matching *matching, const rec_id_index index[REC_SIDES],
                          size_t rows[REC_SIDES], rec_id_sample *shared, rec_id_sample *monuments);
/* Notes the pairs that lie far apart although most lie close together. */
void rec_find_distant_pairs(const rec_matching *matching, rec_id_sample *distant);

/* The date at which two rows are to be compared; may be NaN. */
double rec_date_of_pair(const rec_matching *matching, const size_t rows[REC_SIDES]);
/* Moves the tables, once they are paired row by row, to those dates. */
bool rec_move_to_epoch(const rec_matching *matching);

#endif
