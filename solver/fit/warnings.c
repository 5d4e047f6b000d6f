/* The reasons to doubt a fit that hold for any kind of data. */
#include "solver/fit/noise.h"
#include "solver/fit/result.h"

static void warn_of_convergence(const hm_fit *fit, helmert_result *result)
{
    if (fit->restarted) {
        hm_warn(result, "restarted",
                "The method did not find the minimum from where it started, so "
                "levenberg_marquardt took over from the closed form. The history shows both runs.");
    }
    if (fit->reason == HELMERT_REASON_MAX_ITERATIONS) {
        hm_warn(result, "not_converged",
                "The iteration reached max_iterations (%d) before it converged. Raise that limit, "
                "start nearer, or look for gross errors in the data.",
                result->iterations);
    } else if (fit->reason == HELMERT_REASON_STALLED) {
        hm_warn(result, "not_converged",
                "The method could get no nearer to the minimum. Try levenberg_marquardt, or look "
                "for gross errors in the data.");
    }
}

static void warn_of_noise(const hm_problem *problem, helmert_result *result)
{
    if (result->p_value < problem->options.alpha) {
        hm_warn(result, "poor_fit",
                "The residuals are larger than the covariances allow: the variance factor is "
                "%.4g. Some points have moved, the covariances are optimistic, or the model does "
                "not hold.",
                result->variance_factor);
    }
    if (result->redundancy == 0) {
        hm_warn(result, "no_redundancy",
                "The %s determine the transform exactly, so nothing checks it, and its covariance "
                "takes theirs at face value.",
                problem->noun);
    }
    if (problem->options.noise == HELMERT_NOISE_GIVEN && !problem->has_uncertainty) {
        hm_warn(result, "unit_noise",
                "noise is 'given' but no uncertainties were, so the covariance and the tests "
                "assume a standard deviation of 1.");
    }
    if (problem->has_common_covariance && !hm_noise_has_shape(problem, result->pairs_used)) {
        hm_warn(result, "isotropic_noise",
                "There are too few %s to estimate the shape of the noise, so it is taken to be the "
                "same in every direction.",
                problem->noun);
    }
}

void hm_add_fit_warnings(const hm_problem *problem, const hm_selection *selection,
                         const hm_fit *fit, helmert_result *result)
{
    warn_of_convergence(fit, result);
    warn_of_noise(problem, result);
    if (problem->options.robust != HELMERT_ROBUST_NONE && !selection->screened) {
        hm_warn(result, "not_robust",
                "There are too few %s to tell an outlier from the rest, so all were used.",
                problem->noun);
    } else if (selection->screened && result->outliers == 0 &&
               problem->options.noise != HELMERT_NOISE_GIVEN &&
               result->redundancy < (size_t)problem->components + 3) {
        hm_warn(result, "not_robust",
                "With so few %s and an unknown noise level, even a large outlier passes. Give "
                "realistic sigmas and set noise to given.",
                problem->noun);
    }
}

void hm_warn_of_large_residuals(const hm_problem *problem, double spread, helmert_result *result)
{
    bool untested = !problem->has_uncertainty || problem->has_common_covariance;
    if (untested && spread > 0 && result->rms > HM_POOR_SHARE * spread) {
        hm_warn(result, "poor_fit",
                "The residuals are %.0f%% of the spread of the points. Check that the %s "
                "correspond, or try a robust fit.",
                100 * result->rms / spread, problem->noun);
    }
}
