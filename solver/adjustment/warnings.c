/* The reasons to doubt an adjustment that come from the layout of its control. */
#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/fit/result.h"

/* Beyond this standard deviation in a turn or the relative scale, first-order errors mislead. */
static const double VAGUE = 0.1;

/* Whether a reflection of the plan fits far better than a turn. Two points fit either. */
static bool is_mirrored_in_plan(const hm_moments *plan, size_t points)
{
    hm_points flat = {.problem.dimension = 2, .moments = *plan};
    hm_svd_of(plan->cross, &flat.cross);
    return points > 2 && hm_is_mirrored(&flat);
}

static void warn_of_vague_turns(const hm_problem *problem, const hm_adjusted *adjusted,
                                helmert_result *result)
{
    bool unit_noise = !problem->has_uncertainty &&
                      (result->redundancy == 0 || result->noise == HELMERT_NOISE_GIVEN);
    double factor = result->noise != HELMERT_NOISE_GIVEN && result->redundancy > 0
                        ? result->variance_factor
                        : 1;
    for (int u = 0; !unit_noise && u < adjusted->linear.unknowns; u++) {
        int p = adjusted->linear.parameter[u];
        double sigma = sqrt(factor * adjusted->covariance[u][u]);
        if (p >= HELMERT_DR && p < HM_RATE && sigma > VAGUE) {
            hm_warn(result, "weak_geometry",
                    "The control is spread too little for its noise: %s is uncertain by %.2g, in "
                    "radians or as a share. Add control, or hold it with `fixed`.",
                    hm_parameter_names[p], sigma);
        }
    }
}

void hm_adjustment_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    const hm_adjustment *adjustment = (const hm_adjustment *)problem;
    const hm_parametrization *how = &adjustment->how;
    hm_subset used = {.count = problem->count, .weights = fit->weights};
    double level[HM_SIDES][3][3];
    hm_moments plan;
    hm_level_axes(how, &fit->pose, HM_SOURCE, level[HM_SOURCE]);
    hm_level_axes(how, &fit->pose, HM_TARGET, level[HM_TARGET]);
    size_t points = hm_control_moments(adjustment->control, &used, HM_PLAN, level, &plan);

    hm_points spatial = {.problem.dimension = 3};
    size_t complete =
        hm_control_moments(adjustment->control, &used, HM_POSITION, NULL, &spatial.moments);
    hm_svd_of(spatial.moments.cross, &spatial.cross);
    bool by_plan = hm_stays_level(how) || adjustment->control->given != NULL;
    if (by_plan ? is_mirrored_in_plan(&plan, points) : complete > 3 && hm_is_mirrored(&spatial)) {
        hm_warn(result, "mirrored", "A reflection fits far better than any rotation. %s",
                HM_MIRRORED_ADVICE);
    }
    hm_warn_of_large_residuals(
        problem, hm_moments_radius(by_plan ? &plan : &spatial.moments, HM_TARGET), result);
    warn_of_vague_turns(problem, adjustment->adjusted, result);
}
