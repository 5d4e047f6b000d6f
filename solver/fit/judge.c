#include "solver/fit/judge.h"

#include <float.h>
#include <math.h>

#include "solver/core/distributions.h"
#include "solver/fit/iterate.h"
#include "solver/fit/noise.h"

hm_judge hm_judge_of(const hm_problem *problem, const hm_fit *fit, bool face_value,
                     double kept_share)
{
    hm_judge judge = {.face_value = face_value,
                      .sum = hm_chi_square(fit) / kept_share,
                      .dof = hm_redundancy(problem, fit->used),
                      .alpha = problem->options.alpha};
    if (problem->has_common_covariance && hm_noise_has_shape(problem, fit->used)) {
        /* Hotelling's test: each direction has its own variance, estimated from one component. */
        judge.sum /= problem->components;
        judge.dof /= problem->components;
        judge.lost_dof = problem->components - 1;
    }
    /* The critical values for rank 2 have a closed form, and those for higher ranks are larger. */
    judge.surely_passes = face_value      ? -2 * log(judge.alpha)
                          : judge.dof > 0 ? -judge.sum * expm1(2 * log(judge.alpha) / judge.dof)
                                          : 0;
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
