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
    double common_epoch;     /* where a pair goes when both its positions can move; may be NaN */
    bool repeats[REC_SIDES]; /* some id has several rows */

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

/* The ids whose rows could not be chosen with certainty. Starts as {0}. */
typedef struct rec_doubts {
    rec_id_sample shared;    /* by several sites of one list */
    rec_id_sample monuments; /* of sites with several */
    rec_id_sample guessed;   /* with the solution that was taken */
} rec_doubts;

/* Replaces the first rows of an id on each side by the two that belong together: those of the same
 * site and monument, and of the solutions that hold at the date. */
bool rec_choose_solutions(const rec_matching *matching, const rec_id_index index[REC_SIDES],
                          size_t rows[REC_SIDES], rec_doubts *doubts);
/* Undoes the pairs whose rows are of different sites. Warns of those, and of pairs of different
 * monuments, or with a solution that does not hold at their date. */
void rec_check_sites(rec_matching *matching, const rec_id_index index[REC_SIDES]);

/* In metres. Datums differ by up to about a kilometre, and a site's monuments by less. */
#define REC_SAME_SITE 2e3
/* The distance between two records; NaN unless both tables are Earth-centred. */
double rec_separation(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row);

/* The date at which two rows are to be compared; may be NaN. */
double rec_date_of_pair(const rec_matching *matching, const size_t rows[REC_SIDES]);
/* The date at which one side's solution should hold: that, or else its partner's. A velocity
 * carries no jump, so a list with one solution for each site is matched where it was observed. */
double rec_date_wanted(const rec_matching *matching, const size_t rows[REC_SIDES], int side);
/* Moves the tables, once they are paired row by row, to those dates. */
bool rec_move_to_epoch(const rec_matching *matching);

#endif
