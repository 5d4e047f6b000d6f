/* Two lists in, pairs out. */
#ifndef API_RECORDS_PAIRING_H
#define API_RECORDS_PAIRING_H

#include "api/records/records.h"

typedef struct api_pairing {
    /* The date that positions with velocities are moved to. If NaN, a position moves to the date
     * of a partner that has no velocity, and else to the date of the target list. */
    double epoch;
    double max_time_difference; /* between paired poses, in seconds */
    /* For a series, where gaps and different dates are normal: the reply gets neither `unmatched`
     * nor `epoch`, nor the warnings that go with them. A source moves to the date of a target that
     * cannot move. */
    bool series;
} api_pairing;

/* Pairs by id, else by nearest time for poses, else by order. Afterwards row i of one table goes
 * with row i of the other, in the source's order, at a common epoch where velocities allow. Ids and
 * weights are on `source`, and a joint covariance is that of the paired positions.
 *
 * Adds `unmatched` and `epoch` to the reply where they apply. Fails if nothing pairs. */
bool api_pair_records(api_call *call, api_records *source, api_records *target,
                      const api_pairing *how);

/* What moving a position by `years` adds to entry (a, b) of its covariance. */
double api_covariance_growth(const api_records *records, size_t row, int a, int b, double years);

/* Sets marked[i] for each record that one of `ids`, the value of `option`, names. A record with no
 * id answers to its index from 0. An id that fits no record is an error, unless the reply lists it
 * as unmatched. `ids` may be NULL. */
bool api_mark_ids(api_call *call, const api_records *records, const char *option, const json_t *ids,
                  bool *marked);

#endif
