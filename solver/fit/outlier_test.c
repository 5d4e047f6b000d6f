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

/* Each side's rounding has a variance of a twelfth of the quantum squared. Stated uncertainties are
 * taken to include it. */
static double least_variance_factor(const hm_problem *problem, const hm_fit *fit)
{
    double weight = 0;
    for (int i = 0; i < problem->dimension; i++) {
        weight += fit->normal.matrix[i][i] / ((double)fit->used * problem->dimension);
    }
    double least = weight * problem->quantum * problem->quantum / 6;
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
    /* Printed digits hide exactness. But where the stated sigmas are ten last digits or more, noise
     * cannot explain residuals as small as one side's rounding. */
    bool finely_printed =
        problem->has_uncertainty && least_variance_factor(problem, fit) <= 1 / 600.0;
    double each = fmax(tests->resolution * tests->resolution,
                       finely_printed ? problem->quantum * problem->quantum / 3 : 0);
    return problem->lengths > 0 && tests->squared_lengths <= each * (double)fit->used;
}

/* Just under the critical value for this rank and every higher one, in the fit or out of it. */
static double lower_critical(const hm_judge *judge, double rank)
{
    const double margin = 0.999;
    if (judge->face_value) {
        return margin *
               (rank == 2 ? -2 * log(judge->alpha) : hm_chi_square_critical(judge->alpha, rank));
    }
    if (judge->dof <= 0) {
        return 0;
    }
    double ratio = rank == 2 ? expm1(-2 * log(judge->alpha) / judge->dof)
                             : hm_ratio_critical(judge->alpha, rank, judge->dof);
    return margin * judge->sum / (1 + 1 / ratio);
}

hm_judge hm_judge_of(const hm_problem *problem, const hm_fit *fit, bool face_value,
                     double kept_share)
{
    hm_judge judge = {.face_value = face_value,
                      .dof = hm_redundancy(problem, fit->used),
                      .alpha = problem->options.alpha};
    judge.sum = judge.dof > 0 ? judge.dof * hm_variance_factor(problem, fit, kept_share) : 0;
    if (problem->has_common_covariance && hm_noise_has_shape(problem, fit->used)) {
        /* Hotelling's test: each direction has its own variance, estimated from one component. */
        judge.sum /= problem->components;
        judge.dof /= problem->components;
        judge.lost_dof = problem->components - 1;
    }
    judge.least_variance = least_variance_factor(problem, fit);
    judge.sure_rank = problem->count < MANY_RECORDS ? 2 : problem->components;
    judge.surely_passes = lower_critical(&judge, judge.sure_rank);
    return judge;
}

double hm_judge_p_value(const hm_judge *judge, double statistic, double rank, bool in_fit)
{
    if (rank < 1) {
        return NAN;
    }
    if (judge->face_value || isinf(statistic)) {
        return hm_chi_square_tail(statistic, rank);
    }
    /* The record's own part is taken out of the noise level, or an outlier would hide itself. */
    double others = in_fit ? fmax(judge->sum - statistic, DBL_EPSILON * judge->sum) : judge->sum;
    double dof = judge->dof - (in_fit ? rank : judge->lost_dof);
    if (dof <= 0) {
        return NAN;
    }
    others = fmax(others, judge->least_variance * dof);
    return statistic > 0 ? hm_ratio_tail(statistic / others, rank, dof) : 1;
}

double hm_judge_critical(const hm_judge *judge, double rank)
{
    if (judge->face_value) {
        return hm_chi_square_critical(judge->alpha, rank);
    }
    double dof = judge->dof - judge->lost_dof;
    return dof > 0 ? judge->sum * hm_ratio_critical(judge->alpha, rank, dof) : INFINITY;
}
