/* A small network in which nearly half the pairs are wrong.
 *
 * The usual core has half the pairs and half a sample, which is the most that can never be fooled
 * by a sample that fits itself. Of 7 pairs in 3-D that is 5, so 3 outliers get into it. The 4 good
 * ones still have redundancy, and give themselves away by fitting far better than the 7. Clean data
 * have a best 4 too, so the F test between the two fits is multiplied by the number of ways to
 * choose them. */
#include "solver/robust/bare_majority.h"

#include <math.h>

#include "solver/core/distributions.h"
#include "solver/fit/iterate.h"
#include "solver/fit/result.h"

enum {
    MAX_SMALL_NETWORK = 31, /* in larger ones an outlier in the core cannot hide */
    /* A clean core with so few degrees of freedom lets outliers in one by one, though together they
     * stand out. */
    FEW_DEGREES = 5
};
/* The share of clean networks that may lose pairs this way, as a share of alpha. */
static const double SHARE_OF_ALPHA = 0.1;
/* Below this p-value the bare majority is worth a warning, and replaces a fit that is no good. */
static const double SUSPECT = 0.01;
/* Where there is no other consensus the records may be pure noise, so it must be below this. */
static const double ONLY_CONSENSUS = 0.002;

static bool applies(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    size_t size = screen->count / 2 + 1;
    bool points =
        problem->components == problem->dimension && problem->place[problem->dimension - 1] != NULL;
    double redundancy = hm_redundancy(problem, size);
    return points && !hm_decides_by_threshold(problem) && screen->count <= MAX_SMALL_NETWORK &&
           size < screen->count && redundancy > 0 &&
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

bool hm_fit_bare_majority(hm_screen *screen, hm_bare_majority *bare)
{
    const hm_problem *problem = screen->problem;
    *bare = (hm_bare_majority){0};
    if (!applies(screen)) {
        return true;
    }
    size_t usual = screen->majority;
    size_t support = 0;
    hm_pose pose;
    screen->majority = screen->count / 2 + 1;
    bool found = hm_ransac(screen, &pose, &support) &&
                 hm_fit_core(screen, &pose, screen->majority) &&
                 screen->fit.used == screen->majority && hm_require_consensus(screen);
    screen->majority = usual;
    if (found) {
        double p_value = hm_chi_square_tail(hm_chi_square(&screen->fit),
                                            hm_redundancy(problem, screen->fit.used));
        bare->used = screen->fit.used;
        bare->misfit = misfit_of(screen);
        bare->meets_given = screen->known_variance && p_value >= problem->options.alpha;
    }
    return found || !hm_is_fatal(problem->error);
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
    return p_value < SUSPECT ? HM_BARE_IS_SUSPECT : HM_BARE_IS_CHANCE;
}
