/* Two lists in, pairs out. */
#ifndef RECORDS_PAIRING_PAIRING_H
#define RECORDS_PAIRING_PAIRING_H

#include "records/ids.h"

enum {
    REC_SOURCE,
    REC_TARGET,
    REC_SIDES
};

typedef struct rec_pairing_options {
    /* The date that positions with velocities are moved to. If NaN, a position moves to the date
     * of a partner that has no velocity, and else to the date of the target list. */
    double epoch;
    double max_time_difference; /* between paired poses, in seconds */
    /* For a series, where gaps and different dates are normal: they are neither listed nor warned
     * of. A source moves to the date of a target that cannot move. */
    bool series;
    /* Sources with no partner are wanted for themselves, and are neither listed nor warned of. */
    bool sources_may_be_alone;
    bool keep_velocities; /* a joint covariance keeps its rows for them */
} rec_pairing_options;

/* What pairing did, beyond leaving the tables paired. */
typedef struct rec_pairing {
    rec_table unmatched[REC_SIDES]; /* only the ids of the records that have no partner */
    double epoch; /* that points were moved to, or the middle of several; NaN if none was moved */
} rec_pairing;

/* Pairs by id, else by nearest time for trajectories and for series that overlap, else by order.
 * Afterwards row i of one table goes with row i of the other, in the source's order, at a common
 * epoch where velocities allow. Ids and weights are on `source`, and a joint covariance is that of
 * the paired positions. An id that stands for different sites in the two lists is left unpaired.
 *
 * Fails if nothing pairs. */
bool rec_pair_records(rec_context *context, rec_table *source, rec_table *target,
                      const rec_pairing_options *how, rec_pairing *outcome);

/* Keeps of a frame's solutions those that hold at the date, and warns where that is in doubt.
 * `pairs`, unless NULL, has the rows that pairing chose from the same list, and they stay. */
bool rec_keep_solutions_at(rec_context *context, rec_table *records, double date,
                           const rec_table *pairs);

/* Warns if paired tables would fit far better with the first two axes of one swapped. */
bool rec_check_swapped_axes(rec_context *context, const rec_table *source, const rec_table *target);

/* Sets marked[i] for each record that one of the ids in `names` stands for. A record with no id
 * answers to its index from 0. A name that fits no record is an error, unless `pairing`, which may
 * be NULL, has it as unmatched. */
bool rec_mark_ids(rec_context *context, const rec_table *records, const rec_table *names,
                  const rec_pairing *pairing, bool *marked);
/* The same, where names that fit no record are only noted in `absent`. */
bool rec_mark_known_ids(rec_context *context, const rec_table *records, const rec_table *names,
                        bool *marked, rec_id_sample *absent);

#endif
