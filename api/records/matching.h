/* The steps of api_pair_records. */
#ifndef API_RECORDS_MATCHING_H
#define API_RECORDS_MATCHING_H

#include "api/records/ids.h"
#include "api/records/pairing.h"

enum {
    API_SOURCE,
    API_TARGET,
    API_SIDES
};

typedef struct api_matching {
    api_call *call;
    api_records *side[API_SIDES];
    const api_pairing *how;
    double common_epoch; /* where a pair goes when both its positions can move; may be NaN */

    size_t count;
    size_t *rows[API_SIDES];  /* of each pair */
    bool *matched[API_SIDES]; /* for each row: it is paired, or another row speaks for its id */
} api_matching;

void api_matching_add(api_matching *matching, size_t source_row, size_t target_row);

bool api_match_by_id(api_matching *matching);
bool api_match_by_time(api_matching *matching);

/* Replaces the first rows of an id on each side by the two that belong together: those of the same
 * site, and of the solutions that hold at the date. Notes an id that stands for several sites, or
 * monuments. */
bool api_choose_solutions(const api_matching *matching, const api_id_index index[API_SIDES],
                          size_t rows[API_SIDES], api_id_sample *shared, api_id_sample *monuments);
/* Notes the pairs that lie far apart although most lie close together. */
void api_find_distant_pairs(const api_matching *matching, api_id_sample *distant);

/* The date at which two rows are to be compared; may be NaN. */
double api_date_of_pair(const api_matching *matching, const size_t rows[API_SIDES]);
/* Moves the tables, once they are paired row by row, to those dates. */
bool api_move_to_epoch(const api_matching *matching);

#endif
