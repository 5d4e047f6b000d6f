/* From a request's lists to pairs that are ready to fit. */
#ifndef API_FIT_PAIRS_H
#define API_FIT_PAIRS_H

#include "api/core/call.h"
#include "records/pairing/pairing.h"

/* Row i of `source` goes with row i of `target`. Ids and weights are on `source`. */
typedef struct api_pairs {
    rec_table source, target;
    rec_pairing pairing;
    /* These five are set before reading. */
    bool needs_heights; /* or else a list has them only under a primary name */
    bool pixels[2];     /* whether the sources are pixels, and whether the targets are */
    bool partial;       /* a point may lack its height, and a target its plan position, or both */
    /* If not NULL, each gets a copy of its side as it was read. Sources with no partner are then
     * wanted, and are not listed as unmatched. */
    rec_table *all_sources, *all_targets;
    double source_factor; /* that api_match_units has multiplied the source by, or 0 */
} api_pairs;

/* source and target with their file options, exclude and max_time_difference. */
extern const api_option api_list_options[];
/* pairs with its file options. */
extern const api_option api_pair_table_options[];
/* For each side: _sigma, _covariance_scale and _sigma_floor. */
extern const api_option api_uncertainty_options[];
/* Joint covariances, correlations and epoch. */
extern const api_option api_network_options[];

/* Reads `pairs`, or `source` and `target`, and pairs them up. Afterwards the source has either no
 * weights or one for every pair, with 0 for those in `exclude`. */
bool api_read_pairs(api_call *call, api_pairs *pairs);

/* Marks as check points the records whose ids the option has, or if `named` is false, lacks.
 * `pairing` is NULL if they are not paired yet. */
bool api_mark_check_points(api_call *call, rec_table *records, const rec_pairing *pairing,
                           const char *option, bool named);
/* After pairing: completes the weights, and moves those of check points aside. */
bool api_settle_weights(api_call *call, rec_table *records);

/* Applies the options PREFIX_sigma, PREFIX_covariance_scale and PREFIX_sigma_floor, and
 * `correlations`. Afterwards either every record has a covariance or none has. `rows` is the
 * dimension for points, and 6 for poses. */
bool api_settle_uncertainty(api_call *call, rec_table *records, const char *prefix, int rows);

/* Checks that both sides are points of one dimension, and settles their uncertainty. */
bool api_settle_points(api_call *call, api_pairs *pairs);

/* The library's view of the pairs, which borrows their columns. */
helmert_pairs api_view_pairs(const api_pairs *pairs);

#endif
