/* Huber's and Tukey's M-estimates, by iteratively reweighted least squares (IRLS) from the inliers
 * that testing has chosen.
 *
 * R. M. Haralick, H. Joo, C.-N. Lee, X. Zhuang, V. G. Vaidya and M. B. Kim, "Pose estimation from
 * corresponding point data", IEEE Transactions on Systems, Man, and Cybernetics 19(6), 1426-1446,
 * 1989, sections II.C and IV.C. */
#include <math.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/select.h"
#include "solver/fit/iterate.h"
#include "solver/robust/screen.h"

/* Convergence is linear, and slowest with modified residuals. */
enum {
    MAX_ROUNDS = 200
};
/* In standard deviations of the estimate. Only the verdicts are kept, so this is ample. */
static const double IRLS_TOLERANCE = 1e-3;
/* Huber's weight never reaches zero, and one source point far enough away would outweigh all the
 * rest. So it ends at this multiple of the critical distance. */
static const double HUBER_CUTOFF = 3;

typedef struct weighting {
    helmert_robust function;
    double tuning;
    double variance; /* of the noise, as a multiple of the covariances */
    double critical; /* distance, in noise levels */
} weighting;

double hm_default_tuning(helmert_robust robust, int components)
{
    static const double huber[HM_MAX_COMPONENTS] = {1.345, 1.501, 1.628, 1.731,
                                                    1.812, 1.869, 1.897};
    static const double tukey[HM_MAX_COMPONENTS] = {4.685, 5.123, 5.490, 5.810,
                                                    6.096, 6.356, 6.596};
    return robust == HELMERT_ROBUST_HUBER ? huber[components - 1] : tukey[components - 1];
}

static double weight_at(const weighting *how, double distance)
{
    if (how->function == HELMERT_ROBUST_TUKEY) {
        return distance < how->tuning ? hm_square(1 - hm_square(distance / how->tuning)) : 0;
    }
    if (distance <= how->tuning) {
        return 1;
    }
    return distance <= HUBER_CUTOFF * how->critical ? how->tuning / distance : 0;
}

/* The median gives the noise level. It is fragile for few records, so the level is never put below
 * the one at which the F test of the inliers would draw the line. */
static weighting plan(hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    const helmert_options *options = &problem->options;
    double critical = hm_chi_square_critical(options->alpha, problem->components);
    weighting how = {options->robust, options->tuning, 1, sqrt(critical)};
    if (how.tuning == 0) {
        how.tuning = hm_default_tuning(options->robust, problem->components);
    }
    if (!screen->known_variance) {
        size_t inliers = 0;
        for (size_t i = 0; i < problem->count; i++) {
            if (screen->weights[i] > 0) {
                screen->scratch[inliers++] = screen->tests.statistic[i];
            }
        }
        hm_outlier_test test = hm_outlier_test_of(problem, &screen->fit, false, screen->kept_share);
        how.variance = fmax(hm_select(screen->scratch, inliers, inliers / 2) /
                                hm_chi_square_critical(0.5, problem->components),
                            hm_outlier_critical_value(&test, problem->components) / critical);
    }
    return how;
}

/* A record's distance from the fit of the others, in noise levels. The test was made at the
 * record's present weight; its leverage undoes that, or a falling weight would feed on itself. */
static double distance_of(const hm_screen *screen, const weighting *how, const double *weights,
                          size_t index)
{
    double statistic = screen->tests.statistic[index];
    if (weights[index] > 0) {
        double factor = weights[index] / hm_weight(screen->problem->weights, index);
        double leverage = 1 - screen->tests.redundancy[index] / screen->problem->components;
        statistic /= factor + (1 - factor) * fmax(leverage, 0);
    }
    return statistic > 0 ? sqrt(statistic / how->variance) : 0;
}

/* From the last tests: each candidate's distance into `squares`, its factor, and its new weight. */
static void weigh(hm_screen *screen, const weighting *how, double *factors, double *weights)
{
    for (size_t k = 0; k < screen->count; k++) {
        size_t i = screen->candidates[k];
        screen->squares[i] = distance_of(screen, how, weights, i);
        factors[i] = weight_at(how, screen->squares[i]);
        weights[i] = factors[i] * hm_weight(screen->problem->weights, i);
    }
}

/* Modified weights solve the reweighted equations. Modified residuals shrink each residual by its
 * factor instead, which gives the same gradient, and keep the matrix that they started with. */
static void choose_step(const hm_screen *screen, const hm_fit *fit, double step[HM_PARAMETERS])
{
    bool keep_matrix = screen->problem->options.reweighting == HELMERT_REWEIGHT_RESIDUALS;
    const hm_solution *inverse = keep_matrix ? &screen->fit.optimum : &fit->optimum;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        step[p] = 0;
        for (int q = 0; q < HM_PARAMETERS; q++) {
            step[p] += inverse->covariance[p][q] * fit->normal.gradient[q];
        }
    }
}

static bool iterate(hm_screen *screen, const weighting *how, double *factors, double *weights)
{
    hm_problem *problem = screen->problem;
    hm_fit fit = screen->fit;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (!hm_may_continue(problem) || !hm_evaluate(problem, weights, &fit)) {
            return false;
        }
        if (fit.optimum.gain <=
            fmax(IRLS_TOLERANCE * IRLS_TOLERANCE * how->variance, fit.optimum.least_gain)) {
            break;
        }
        double step[HM_PARAMETERS];
        choose_step(screen, &fit, step);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            fit.optimum.step[p] = step[p];
        }
        if (!problem->ops->test(problem, weights, &fit, &screen->tests)) {
            return false;
        }
        hm_advance(problem, &fit.pose, step);
        weigh(screen, how, factors, weights);
    }
    return true;
}

/* For a problem with equations of its own, which is fitted anew in each round. */
static bool refit_repeatedly(hm_screen *screen, const weighting *how, double *factors,
                             double *weights)
{
    hm_problem *problem = screen->problem;
    double cost = INFINITY;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        hm_fit fit;
        if (!problem->ops->fit(problem, weights, &screen->fit.pose, &fit) ||
            !problem->ops->test(problem, weights, &fit, &screen->tests)) {
            return false;
        }
        weigh(screen, how, factors, weights);
        if (fabs(fit.normal.cost - cost) <=
            IRLS_TOLERANCE * fmax(how->variance, IRLS_TOLERANCE * fit.normal.cost)) {
            break;
        }
        cost = fit.normal.cost;
    }
    return true;
}

bool hm_irls(hm_screen *screen, double *factors)
{
    hm_problem *problem = screen->problem;
    weighting how = plan(screen);
    double *weights = screen->scratch;
    for (size_t i = 0; i < problem->count; i++) {
        weights[i] = screen->weights[i];
        factors[i] = 0;
    }
    weigh(screen, &how, factors, weights);
    /* Rescaling one record would break its correlations, so there the first weights stand. */
    if (!problem->correlated &&
        !(problem->ops->linearize ? iterate : refit_repeatedly)(screen, &how, factors, weights)) {
        return problem->error->status == HELMERT_DEGENERATE
                   ? hm_fail_consensus(screen, "Too few of them keep any weight. Raise tuning")
                   : false;
    }
    for (size_t k = 0; k < screen->count; k++) {
        size_t i = screen->candidates[k];
        bool inlier = factors[i] > 0 && screen->squares[i] <= how.critical;
        screen->weights[i] = inlier ? hm_weight(problem->weights, i) : 0;
    }
    if (how.function == HELMERT_ROBUST_TUKEY && how.tuning < how.critical) {
        double tail = hm_chi_square_tail(how.tuning * how.tuning, problem->components);
        screen->kept_share = hm_truncated_mean_share(tail, problem->components);
    }
    return true;
}
