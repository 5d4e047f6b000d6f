/* From a record's test statistic to its p-value, allowing for how well the noise level is known. */
#ifndef SOLVER_FIT_OUTLIER_TEST_H
#define SOLVER_FIT_OUTLIER_TEST_H

#include "solver/fit/problem.h"

typedef struct hm_outlier_test {
    bool known_variance; /* a chi-square test; otherwise an F test against the other residuals */
    double sum;          /* the fit's chi-square, which includes the records in the fit */
    double dof;          /* of that sum */
    double lost_dof;     /* for a record outside the fit, because the noise's shape was estimated */
    double least_variance; /* factor, for the other records */
    double alpha;
    double surely_passes, sure_rank; /* a statistic below the first, with at least that rank */
} hm_outlier_test;

/* The variance factor, which is never put below what rounding of the coordinates alone would give.
 * NaN if there is no redundancy. */
double hm_variance_factor(const hm_problem *problem, const hm_fit *fit, double kept_share);
/* Whether the residuals are no more than rounding. */
bool hm_fits_exactly(const hm_problem *problem, const hm_fit *fit, const hm_tests *tests);

/* `kept_share` is the share of the noise variance that survives the rejection of outliers. */
hm_outlier_test hm_outlier_test_of(const hm_problem *problem, const hm_fit *fit,
                                   bool known_variance, double kept_share);

/* NaN if the record cannot be tested. */
double hm_outlier_p_value(const hm_outlier_test *test, double statistic, double rank, bool in_fit);

static inline bool hm_is_sure_inlier(const hm_outlier_test *test, double statistic, double rank)
{
    return statistic <= test->surely_passes && rank >= test->sure_rank;
}

static inline bool hm_is_outlier(const hm_outlier_test *test, double statistic, double rank,
                                 bool in_fit)
{
    return !hm_is_sure_inlier(test, statistic, rank) &&
           hm_outlier_p_value(test, statistic, rank, in_fit) < test->alpha;
}

/* The statistic at which a record outside the fit is rejected. */
double hm_outlier_critical_value(const hm_outlier_test *test, double rank);

#endif
