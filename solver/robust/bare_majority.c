/* A small network in which nearly half the pairs are wrong.
 *
 * The usual core has half the pairs and half a sample, which is the most that can never be fooled
 * by a sample that fits itself. Of 7 pairs in 3-D that is 5, so 3 outliers get into it. The 4 good
 * ones still have redundancy, and give themselves away by fitting far better than the 7. Clean data
 * have a best 4 too, so the F test between the two fits is multiplied by the number of ways to
 * choose them. */
#include "solver/robust/bare_majority.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/distributions.h"
#include "solver/fit/iterate.h"
#include "solver/fit/result.h"

enum {
    /* A clean core with so few degrees of freedom lets outliers in one by one, though together they
     * stand out. */
    FEW_DEGREES = 5,
    /* With no more than these, as in three pairs of five, clean data often have a subset that fits
     * a hundred times better. */
    FEWEST_DEGREES = 3
};
/* The share of clean networks that may lose pairs this way, as a share of alpha. */
static const double SHARE_OF_ALPHA = 0.1;
/* Below this p-value the bare majority is worth a warning, and replaces a fit that is no good. */
static const double SUSPECT = 0.01;
/* With the fewest degrees of freedom, that level would miss most slips of 25 sigmas. */
static const double SUSPECT_AMONG_FEWEST = 0.1;
/* The data are known to hold a blunder, and another of its size would explain them. Right choices
 * seldom look so, which leaves this level few false warnings. */
static const double SUSPECT_BESIDE_BLUNDER = 0.3;
/* Blunders within this factor of each other are of one size. */
static const double LIKE_BLUNDERS = 3;
/* Where there is no other consensus the records may be pure noise, so it must be below this. */
static const double ONLY_CONSENSUS = 0.002;
/* A smooth distortion also fits better in two parts, but by less than this factor in the rms. */
static const double MIN_TIE_GAIN = 3;
/* The accepted probability of drawing no sample from within either half. Most networks are not
 * tied, and all of them pay for this search. */
static const double TIE_MISS = 0.01;
/* Stands for the ratio to halves that fit exactly. */
static const double MAX_RATIO = 1e12;
/* Stated sigmas that are at most twice too small leave no room for two blocks. */
static const double MAX_VARIANCE_FACTOR = 4;

static bool is_small_network(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    bool points =
        problem->components == problem->dimension && problem->place[problem->dimension - 1] != NULL;
    return points && !hm_decides_by_threshold(problem) && screen->count <= HM_MAX_SMALL_NETWORK;
}

static bool applies(const hm_screen *screen)
{
    size_t size = screen->count / 2 + 1;
    double redundancy = hm_redundancy(screen->problem, size);
    return is_small_network(screen) && size < screen->count && redundancy > 0 &&
           (size < screen->majority || redundancy <= FEW_DEGREES);
}

/* A covariance that was estimated from the residuals makes any fit's chi-square alike. */
static double misfit_of(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    return problem->has_common_covariance ? screen->tests.squared_lengths
                                          : hm_variance_factor(problem, &screen->fit, 1) *
                                                hm_redundancy(problem, screen->fit.used);
}

static bool fit_best(hm_screen *screen, size_t size, hm_bare_majority *bare)
{
    const hm_problem *problem = screen->problem;
    *bare = (hm_bare_majority){0};
    size_t usual = screen->majority;
    size_t support = 0;
    hm_pose pose;
    screen->majority = size;
    bool found = hm_ransac(screen, &pose, &support) &&
                 hm_fit_core(screen, &pose, screen->majority) &&
                 screen->fit.used == screen->majority && hm_require_consensus(screen);
    screen->majority = usual;
    if (found) {
        double p_value = hm_chi_square_tail(hm_chi_square(&screen->fit),
                                            hm_redundancy(problem, screen->fit.used));
        bare->used = screen->fit.used;
        memcpy(bare->candidates, screen->candidates, screen->count * sizeof *bare->candidates);
        problem->ops->score(problem, &screen->fit.pose, HM_MAHALANOBIS, bare->candidates,
                            screen->count, bare->squares);
        bare->misfit = misfit_of(screen);
        bare->meets_given = screen->known_variance && p_value >= problem->options.alpha;
    }
    return found || !hm_is_fatal(problem->error);
}

bool hm_fit_bare_majority(hm_screen *screen, hm_bare_majority *bare)
{
    *bare = (hm_bare_majority){0};
    return !applies(screen) || fit_best(screen, screen->count / 2 + 1, bare);
}

static double p_value_of(const hm_screen *screen, const hm_bare_majority *bare)
{
    const hm_problem *problem = screen->problem;
    double misfit = misfit_of(screen);
    if (screen->fit.used <= bare->used || !(misfit > bare->misfit) ||
        hm_fits_exactly(problem, &screen->fit, &screen->tests)) {
        return 1;
    }
    double redundancy = hm_redundancy(problem, bare->used);
    double added = hm_redundancy(problem, screen->fit.used) - redundancy;
    double ways = exp(hm_log_choose((double)screen->fit.used, (double)bare->used));
    return ways * hm_ratio_tail(misfit / bare->misfit - 1, added, redundancy);
}

/* Whether the residuals are too large for the targets to have the sources' shape. */
static bool fits_poorly(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    double count = (double)screen->count;
    double variance = 0;
    for (int i = 0; i < problem->dimension; i++) {
        for (size_t a = 0; a < screen->count; a++) {
            for (size_t b = 0; b < a; b++) {
                const double *place = problem->place[i];
                double gap = place[screen->candidates[a]] - place[screen->candidates[b]];
                variance += gap * gap / (count * count);
            }
        }
    }
    return screen->tests.squared_lengths / (double)screen->fit.used >
           HM_POOR_SHARE * HM_POOR_SHARE * variance;
}

static bool meets_stated_sigmas(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    return problem->has_uncertainty && !problem->has_common_covariance &&
           hm_variance_factor(problem, &screen->fit, 1) <= MAX_VARIANCE_FACTOR;
}

/* On a flat site a tilt absorbs a wrong height, so the usual choice can keep a blunder and blame a
 * good record. The bare majority's fit then puts a kept record as far off as a rejected one. */
static bool keeps_a_like_blunder(const hm_screen *screen, const hm_bare_majority *bare)
{
    double worst_kept = 0;
    double best_rejected = INFINITY;
    for (size_t k = 0; k < screen->count; k++) {
        size_t i = bare->candidates[k];
        double square = bare->squares[k] * hm_weight(screen->problem->weights, i);
        if (screen->weights[i] > 0) {
            worst_kept = fmax(worst_kept, square);
        } else {
            best_rejected = fmin(best_rejected, square);
        }
    }
    return LIKE_BLUNDERS * LIKE_BLUNDERS * worst_kept > best_rejected;
}

static double warning_level(const hm_screen *screen, const hm_bare_majority *bare)
{
    if (meets_stated_sigmas(screen)) {
        return SUSPECT;
    }
    if (keeps_a_like_blunder(screen, bare)) {
        return SUSPECT_BESIDE_BLUNDER;
    }
    bool may_hide_two = screen->fit.used >= bare->used + 2 &&
                        hm_redundancy(screen->problem, bare->used) <= FEWEST_DEGREES;
    return may_hide_two ? SUSPECT_AMONG_FEWEST : SUSPECT;
}

hm_bare_verdict hm_test_bare_majority(const hm_screen *screen, const hm_bare_majority *bare,
                                      bool has_consensus)
{
    const hm_problem *problem = screen->problem;
    if (bare->used == 0) {
        return HM_BARE_IS_CHANCE;
    }
    if (bare->meets_given && (!has_consensus || screen->fit.used < bare->used)) {
        return HM_BARE_IS_RIGHT;
    }
    /* Given sigmas that the usual choice meets need no second opinion. */
    if (screen->known_variance && has_consensus) {
        return HM_BARE_IS_CHANCE;
    }
    double p_value = p_value_of(screen, bare);
    double level = SHARE_OF_ALPHA * problem->options.alpha;
    if (!has_consensus) {
        level = ONLY_CONSENSUS;
    } else if (bare->meets_given || fits_poorly(screen)) {
        level = SUSPECT;
    }
    if (p_value < level) {
        return HM_BARE_IS_RIGHT;
    }
    return p_value < warning_level(screen, bare) ? HM_BARE_IS_SUSPECT : HM_BARE_IS_CHANCE;
}

static bool may_be_tied(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    size_t half = screen->count / 2;
    return is_small_network(screen) && screen->count % 2 == 0 && screen->fit.used > half + 1 &&
           hm_redundancy(problem, half) > 0 && !problem->correlated &&
           !meets_stated_sigmas(screen) && !hm_fits_exactly(problem, &screen->fit, &screen->tests);
}

/* The best half's misfit and the rest's together; infinite if either cannot be fitted. */
static double misfit_of_halves(hm_screen *trial)
{
    double size = (double)trial->problem->sample_size;
    double count = (double)trial->count;
    double clean = 2 * exp(hm_log_choose(count / 2, size) - hm_log_choose(count, size));
    trial->max_samples = (size_t)ceil(-log(TIE_MISS) / clean);
    hm_bare_majority best;
    if (!fit_best(trial, trial->count / 2, &best) || best.used == 0) {
        return INFINITY;
    }
    for (size_t k = 0; k < trial->count; k++) {
        hm_choose(trial, trial->candidates[k], trial->weights[trial->candidates[k]] == 0);
    }
    hm_problem *problem = trial->problem;
    bool fitted = hm_refit(trial, NULL) &&
                  problem->ops->test(problem, trial->weights, &trial->fit, &trial->tests);
    return fitted ? best.misfit + misfit_of(trial) : INFINITY;
}

bool hm_test_for_tie(const hm_screen *screen, double *gain)
{
    *gain = 0;
    if (!may_be_tied(screen)) {
        return true;
    }
    hm_problem *problem = screen->problem;
    double whole = misfit_of(screen);
    hm_screen trial = *screen;
    trial.weights = hm_allocate(problem->error, problem->count, sizeof *trial.weights);
    if (trial.weights == NULL) {
        return false;
    }
    memset(trial.weights, 0, problem->count * sizeof *trial.weights);
    const hm_problem before = *problem;
    double halves = misfit_of_halves(&trial);
    free(trial.weights);
    problem->missing_components = before.missing_components;
    problem->has_common_covariance = before.has_common_covariance;
    memcpy(problem->common_covariance, before.common_covariance, sizeof(hm_matrix));

    double count = (double)screen->count;
    double redundancy = 2 * hm_redundancy(problem, screen->count / 2);
    double added = hm_redundancy(problem, screen->count) - redundancy;
    double ways = exp(hm_log_choose(count, count / 2)) / 2;
    double ratio = fmin(whole / halves, MAX_RATIO);
    if (ratio > MIN_TIE_GAIN * MIN_TIE_GAIN &&
        ways * hm_ratio_tail(ratio - 1, added, redundancy) < problem->options.alpha) {
        *gain = sqrt(ratio * redundancy / (redundancy + added));
    }
    return !hm_is_fatal(problem->error);
}
