/* Data snooping: a chi-square test of each record where the variance factor is known, and otherwise
 * an F test of its externally studentized residual.
 *
 * W. Baarda, "A testing procedure for use in geodetic networks", Publications on Geodesy, New
 * Series 2(5), Netherlands Geodetic Commission, 1968. */
#include "solver/fit/outlier_test.h"

#include <float.h>
#include <math.h>

#include "solver/core/distributions.h"
#include "solver/fit/iterate.h"
#include "solver/fit/noise.h"

/* Rank 2 has critical values in closed form. From here on it pays to search for the full rank's. */
enum {
    MANY_RECORDS = 5000
};
/* The variance factor of rounding alone, where the sigmas are ten times the last digit. */
static const double FINE_PRINTING = 1 / 600.0;
/* Keeps a quick bound below the critical value, whatever the rounding in either. */
static const double BOUND_MARGIN = 0.999;

/* Each side's rounding has a variance of a twelfth of its step squared. Stated uncertainties are
 * taken to include it. */
static double least_variance_factor(const hm_problem *problem, const hm_fit *fit)
{
    double weight = 0;
    for (int i = 0; i < problem->dimension; i++) {
        weight += fit->normal.matrix[i][i] / ((double)fit->used * problem->dimension);
    }
    double least = weight * problem->rounding_step * problem->rounding_step / 6;
    return problem->has_uncertainty && !problem->has_common_covariance ? fmin(least, 1) : least;
}

double hm_variance_factor(const hm_problem *problem, const hm_fit *fit, double kept_share)
{
    double redundancy = hm_redundancy(problem, fit->used);
    return redundancy > 0 ? fmax(hm_chi_square(fit) / redundancy / kept_share,
                                 least_variance_factor(problem, fit))
                          : NAN;
}

bool hm_fits_exactly(const hm_problem *problem, const hm_fit *fit, const hm_tests *tests)
{
    /* Rounding to a few digits makes an exact fit look like a slightly noisy one. But where the
     * stated sigmas are ten last digits or more, noise cannot explain residuals as small as one
     * side's rounding. */
    bool finely_printed =
        problem->has_uncertainty && least_variance_factor(problem, fit) <= FINE_PRINTING;
    double each = fmax(tests->resolution * tests->resolution,
                       finely_printed ? problem->rounding_step * problem->rounding_step / 3 : 0);
    return problem->lengths > 0 && tests->squared_lengths <= each * (double)fit->used;
}

/* Just under the critical value for this rank and every higher one, in the fit or out of it. */
static double lower_critical(const hm_outlier_test *test, double rank)
{
    if (test->known_variance) {
        return BOUND_MARGIN *
               (rank == 2 ? -2 * log(test->alpha) : hm_chi_square_critical(test->alpha, rank));
    }
    if (test->dof <= 0) {
        return 0;
    }
    double ratio = rank == 2 ? expm1(-2 * log(test->alpha) / test->dof)
                             : hm_ratio_critical(test->alpha, rank, test->dof);
    return BOUND_MARGIN * test->sum / (1 + 1 / ratio);
}

hm_outlier_test hm_outlier_test_of(const hm_problem *problem, const hm_fit *fit,
                                   bool known_variance, double kept_share)
{
    hm_outlier_test test = {.known_variance = known_variance,
                            .dof = hm_redundancy(problem, fit->used),
                            .alpha = problem->options.alpha};
    test.sum = test.dof > 0 ? test.dof * hm_variance_factor(problem, fit, kept_share) : 0;
    if (problem->has_common_covariance && hm_noise_has_shape(problem, fit->used)) {
        /* Hotelling's test: each direction has its own variance, estimated from one component. */
        test.sum /= problem->components;
        test.dof /= problem->components;
        test.lost_dof = problem->components - 1;
    }
    test.least_variance = least_variance_factor(problem, fit);
    test.sure_rank = problem->count < MANY_RECORDS ? 2 : problem->components;
    test.surely_passes = lower_critical(&test, test.sure_rank);
    return test;
}

double hm_outlier_p_value(const hm_outlier_test *test, double statistic, double rank, bool in_fit)
{
    if (rank < 1) {
        return NAN;
    }
    if (test->known_variance || isinf(statistic)) {
        return hm_chi_square_tail(statistic, rank);
    }
    /* The record's own part is taken out of the noise level, or an outlier would hide itself. */
    double others = in_fit ? fmax(test->sum - statistic, DBL_EPSILON * test->sum) : test->sum;
    double dof = test->dof - (in_fit ? rank : test->lost_dof);
    if (dof <= 0) {
        return NAN;
    }
    others = fmax(others, test->least_variance * dof);
    return statistic > 0 ? hm_ratio_tail(statistic / others, rank, dof) : 1;
}

double hm_outlier_critical_value(const hm_outlier_test *test, double rank)
{
    if (test->known_variance) {
        return hm_chi_square_critical(test->alpha, rank);
    }
    double dof = test->dof - test->lost_dof;
    return dof > 0 ? test->sum * hm_ratio_critical(test->alpha, rank, dof) : INFINITY;
}
