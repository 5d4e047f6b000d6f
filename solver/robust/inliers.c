/* From a rough pose to a choice of inliers that agrees with its own fit.
 *
 * The choice by test starts from a core of the best records, admits those that agree with it, and
 * then rejects those that do not. Every test is against the other records' residuals, by the F
 * distribution, so it keeps its level with five stations, where a median would not.
 *
 * The core is found by concentration steps: P. J. Rousseeuw and K. Van Driessen, "Computing LTS
 * regression for large data sets", Data Mining and Knowledge Discovery 12(1), 29-45, 2006. */
#include <math.h>

#include "solver/core/distributions.h"
#include "solver/core/select.h"
#include "solver/fit/iterate.h"
#include "solver/fit/noise.h"
#include "solver/robust/screen.h"

enum {
    MAX_ROUNDS = 60,
    ROUNDS_TO_READMIT = 20,  /* after these the choice only shrinks, so it cannot cycle */
    CONCENTRATION_STEPS = 2, /* the core only has to be clean, not the best */
    LARGE_CORE = 15,         /* records that show their own noise level well enough */
    FEW_RECORDS = 20         /* among which one outlier distorts the others' residuals */
};

bool hm_refit(hm_screen *screen, const hm_pose *guess)
{
    hm_problem *problem = screen->problem;
    if (hm_count_used(problem, screen->weights) < problem->sample_size) {
        return hm_fail_consensus(screen, "Too few of them agree with any one transform");
    }
    return hm_may_continue(problem) &&
           hm_fit_with_noise(problem, screen->weights, guess, &screen->fit);
}

static bool refit_and_test(hm_screen *screen, const hm_pose *guess)
{
    return hm_refit(screen, guess) && screen->problem->ops->test(screen->problem, screen->weights,
                                                                 &screen->fit, &screen->tests);
}

bool hm_choose(hm_screen *screen, size_t index, bool inlier)
{
    bool was_inlier = screen->weights[index] > 0;
    screen->weights[index] = inlier ? hm_weight(screen->problem->weights, index) : 0;
    return inlier != was_inlier;
}

static void score_candidates(hm_screen *screen, const hm_pose *pose, hm_metric metric)
{
    screen->problem->ops->score(screen->problem, pose, metric, screen->candidates, screen->count,
                                screen->squares);
}

bool hm_choose_within_threshold(hm_screen *screen, const hm_pose *pose)
{
    double threshold = screen->problem->options.threshold;
    bool changed = false;
    score_candidates(screen, pose, HM_LENGTH);
    for (size_t k = 0; k < screen->count; k++) {
        changed |=
            hm_choose(screen, screen->candidates[k], screen->squares[k] <= threshold * threshold);
    }
    return changed;
}

bool hm_inliers_by_threshold(hm_screen *screen, const hm_pose *pose)
{
    hm_choose_within_threshold(screen, pose);
    bool fitted = hm_refit(screen, pose);
    for (int round = 0; fitted && round < ROUNDS_TO_READMIT; round++) {
        if (!hm_choose_within_threshold(screen, &screen->fit.pose)) {
            break;
        }
        fitted = hm_refit(screen, &screen->fit.pose);
    }
    return fitted;
}

/* Chooses the `size` candidates that fit the pose best. Returns whether the choice changed. */
static bool choose_best(hm_screen *screen, const hm_pose *pose, size_t size)
{
    score_candidates(screen, pose, HM_MAHALANOBIS);
    for (size_t k = 0; k < screen->count; k++) {
        screen->squares[k] *= hm_weight(screen->problem->weights, screen->candidates[k]);
        screen->scratch[k] = screen->squares[k];
    }
    double limit = hm_select(screen->scratch, screen->count, size - 1);
    bool changed = false;
    for (size_t k = 0; k < screen->count; k++) {
        changed |= hm_choose(screen, screen->candidates[k], screen->squares[k] <= limit);
    }
    return changed;
}

/* A core that happens to be degenerate, such as points along a road, is widened until it is not. */
bool hm_fit_core(hm_screen *screen, const hm_pose *start, size_t size)
{
    hm_pose pose = *start;
    for (int round = 0; round < CONCENTRATION_STEPS; round++) {
        if (!choose_best(screen, &pose, size) && round > 0) {
            break;
        }
        while (!hm_refit(screen, &pose)) {
            if (screen->problem->error->status != HELMERT_DEGENERATE || size == screen->count) {
                return false;
            }
            size += (screen->count - size + 1) / 2;
            choose_best(screen, &pose, size);
        }
        pose = screen->fit.pose;
    }
    return screen->problem->ops->test(screen->problem, screen->weights, &screen->fit,
                                      &screen->tests);
}

/* The share of the noise variance left if the present choice is the best part of clean data. */
static double share_of_best(const hm_screen *screen)
{
    double left_out = 1 - (double)screen->fit.used / (double)screen->count;
    return hm_truncated_mean_share(left_out, screen->problem->components);
}

static bool rejects(const hm_screen *screen, const hm_outlier_test *test, size_t index)
{
    return hm_is_outlier(test, screen->tests.statistic[index], screen->tests.rank[index],
                         screen->weights[index] > 0);
}

static bool admit(hm_screen *screen, const hm_outlier_test *test)
{
    bool changed = false;
    for (size_t k = 0; k < screen->count; k++) {
        size_t i = screen->candidates[k];
        if (screen->weights[i] == 0 && !rejects(screen, test, i)) {
            changed |= hm_choose(screen, i, true);
        }
    }
    return changed;
}

/* An outlier in the fit makes its neighbours look bad too, so the worst go first: one at a time
 * while the records are few, and otherwise all that are within half of the worst. */
static bool reject_worst(hm_screen *screen, const hm_outlier_test *test)
{
    const double *statistic = screen->tests.statistic;
    size_t count = screen->problem->count;
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        if (screen->weights[i] > 0 && statistic[i] > worst && rejects(screen, test, i)) {
            worst = statistic[i];
        }
    }
    double limit = screen->fit.used > FEW_RECORDS ? worst / 2 : worst;
    for (size_t i = 0; worst > 0 && i < count; i++) {
        if (screen->weights[i] > 0 && statistic[i] >= limit && rejects(screen, test, i)) {
            hm_choose(screen, i, false);
        }
    }
    return worst > 0;
}

/* Where most records may be outliers, taking the rest for the best part of clean data would
 * overstate the noise, and let in one outlier after another. A large core grows without that. */
static bool grow(hm_screen *screen)
{
    bool may_be_few = screen->problem->options.robust == HELMERT_ROBUST_RANSAC;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        bool large = screen->fit.used >= LARGE_CORE;
        double share = may_be_few && large ? screen->kept_share : share_of_best(screen);
        hm_outlier_test test =
            hm_outlier_test_of(screen->problem, &screen->fit, screen->known_variance, share);
        if (!admit(screen, &test)) {
            break;
        }
        if (!refit_and_test(screen, &screen->fit.pose)) {
            return false;
        }
    }
    return true;
}

static bool prune(hm_screen *screen)
{
    for (int round = 0; round < MAX_ROUNDS; round++) {
        hm_outlier_test test = hm_outlier_test_of(screen->problem, &screen->fit,
                                                  screen->known_variance, screen->kept_share);
        if (!reject_worst(screen, &test) && (round >= ROUNDS_TO_READMIT || !admit(screen, &test))) {
            break;
        }
        if (!refit_and_test(screen, &screen->fit.pose)) {
            return false;
        }
    }
    return true;
}

/* Huber and Tukey find their own noise level when even the core contradicts the one given. */
static void test_given_variance(hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    helmert_robust robust = problem->options.robust;
    bool trimmed = screen->fit.used < screen->count;
    if (screen->known_variance && trimmed &&
        (robust == HELMERT_ROBUST_HUBER || robust == HELMERT_ROBUST_TUKEY)) {
        double chi_square = hm_chi_square(&screen->fit) / share_of_best(screen);
        double p_value = hm_chi_square_tail(chi_square, hm_redundancy(problem, screen->fit.used));
        screen->known_variance = p_value >= problem->options.alpha;
    }
}

/* Stations that were held fixed, or rounded alike, fit exactly, and beside them any other is an
 * outlier. They show nothing of the noise, so the stated uncertainties must serve. */
static bool lacks_noise_level(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    return !screen->known_variance && problem->has_uncertainty && !problem->has_common_covariance &&
           screen->fit.used < screen->count &&
           hm_fits_exactly(problem, &screen->fit, &screen->tests);
}

bool hm_inliers_by_test(hm_screen *screen, const hm_pose *pose, size_t support)
{
    const hm_problem *problem = screen->problem;
    size_t size = support > problem->sample_size ? support : problem->sample_size + 1;
    size = size < screen->majority ? size : screen->majority;
    screen->kept_share = hm_truncated_mean_share(problem->options.alpha, problem->components);
    if (!hm_fit_core(screen, pose, size)) {
        return false;
    }
    test_given_variance(screen);
    if (!grow(screen) || !prune(screen)) {
        return false;
    }
    if (lacks_noise_level(screen)) {
        screen->known_variance = screen->exact_majority = true;
        if (!grow(screen) || !prune(screen)) {
            return false;
        }
    }
    if (screen->known_variance && 2 * screen->fit.used <= screen->count &&
        screen->fit.used < size) {
        return hm_fail_consensus(screen, "Most of them fail the test at the covariances given. If "
                                         "those are optimistic, set noise to scaled");
    }
    return true;
}
