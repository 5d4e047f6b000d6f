/* A second opinion on the inliers of a small network: the best of just over half its records. */
#ifndef SOLVER_ROBUST_BARE_MAJORITY_H
#define SOLVER_ROBUST_BARE_MAJORITY_H

#include "solver/robust/screen.h"

enum {
    HM_MAX_SMALL_NETWORK = 31 /* in larger ones an outlier in the core cannot hide */
};

typedef struct hm_bare_majority {
    size_t used; /* 0 if there is none */
    size_t candidates[HM_MAX_SMALL_NETWORK];
    double squares[HM_MAX_SMALL_NETWORK]; /* of their Mahalanobis distances from its fit */
    double misfit;
    bool meets_given; /* it passes the global test, under HELMERT_NOISE_GIVEN */
} hm_bare_majority;

typedef enum hm_bare_verdict {
    HM_BARE_IS_CHANCE,
    HM_BARE_IS_SUSPECT,
    HM_BARE_IS_RIGHT
} hm_bare_verdict;

/* Makes it the screen's choice, if there is one. False only if the whole fit must end. */
bool hm_fit_bare_majority(hm_screen *screen, hm_bare_majority *bare);

/* Tests it against the usual choice, which the screen now holds. */
hm_bare_verdict hm_test_bare_majority(const hm_screen *screen, const hm_bare_majority *bare,
                                      bool has_consensus);

/* Two blocks of one size leave no majority, and the screen's choice then takes in both. If so, sets
 * *gain to its rms residual over theirs, and otherwise to 0. False only if the whole fit must end.
 */
bool hm_test_for_tie(const hm_screen *screen, double *gain);

#endif
