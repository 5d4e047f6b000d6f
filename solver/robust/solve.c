#include "solver/robust/solve.h"

#include <stdlib.h>
#include <string.h>

#include "solver/fit/noise.h"
#include "solver/fit/result.h"
#include "solver/robust/bare_majority.h"
#include "solver/robust/blocks.h"
#include "solver/robust/crossed_pairs.h"
#include "solver/robust/ransac.h"
#include "solver/robust/repeats.h"

enum {
    WEIGHTS,
    STATISTIC,
    RANK,
    REDUNDANCY,
    SQUARES,
    SCRATCH,
    FACTORS,
    COLUMNS
};

/* In standard deviations. The trial fits only decide which records are inliers. */
static const double SCREENING_TOLERANCE = 1e-2;
/* Of wrong pairs giving a minority its support. The search picks the luckiest of many poses, so on
 * an outline pure noise is often as low as 0.01, but seldom as low as this. */
static const double WEAK_CONSENSUS_CHANCE = 1e-4;

typedef struct robust_fit {
    hm_screen screen;
    double *factors; /* Huber's or Tukey's weights; NULL for the other methods */
    hm_repeats repeats;
    hm_blocks blocks;
    size_t suspect_majority; /* the size of a bare majority that may be the only inliers; or 0 */
    double tie_gain;         /* as in hm_test_for_tie */
    bool may_be_chance;      /* wrong pairs alone could give as many inliers */
} robust_fit;

size_t hm_solve_memory(size_t count, int components, const helmert_options *options)
{
    size_t screen = count * (COLUMNS * sizeof(double) + sizeof(size_t)) + hm_repeats_memory(count) +
                    hm_blocks_memory(count) + HM_GUIDED_SEARCH_MEMORY;
    return count * HM_MAX_FIT_COLUMNS * sizeof(double) +
           (options->robust != HELMERT_ROBUST_NONE ? screen : 0) +
           hm_result_memory(count, components, options);
}

static helmert_result *fit_selection(hm_problem *problem, const hm_selection *selection,
                                     const hm_pose *guess)
{
    hm_fit fit;
    if (!hm_fit_with_noise(problem, selection->weights, guess, &fit)) {
        return NULL;
    }
    problem->final_fit = fit;
    return hm_result_of(problem, selection, &fit);
}

static void list_candidates(hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    screen->count = 0;
    for (size_t i = 0; i < problem->count; i++) {
        if (hm_weight(problem->weights, i) > 0) {
            screen->candidates[screen->count++] = i;
        }
    }
    hm_shuffle_candidates(screen);
    size_t half = (screen->count + problem->sample_size) / 2;
    /* A bare sample counts only if it is all but one, and has some redundancy of its own. */
    bool sample_counts = screen->count == problem->sample_size + 1 &&
                         hm_redundancy(problem, problem->sample_size) > 0;
    screen->majority =
        half > problem->sample_size || sample_counts ? half : problem->sample_size + 1;
    hm_background_of(problem, HM_TARGET, screen->candidates, screen->count, &screen->background);
}

/* Forgets any earlier choice, and the noise that was estimated from it. */
static hm_screen *start_afresh(hm_screen *screen)
{
    hm_problem *problem = screen->problem;
    memset(screen->weights, 0, problem->count * sizeof *screen->weights);
    screen->fit.used = 0;
    screen->known_variance = problem->options.noise == HELMERT_NOISE_GIVEN;
    screen->exact_majority = false;
    screen->kept_share = 1;
    problem->has_common_covariance &= problem->options.noise != HELMERT_NOISE_ESTIMATED;
    return screen;
}

static bool choose_usual_inliers(hm_screen *screen)
{
    hm_pose pose;
    size_t support = 0;
    return hm_ransac(screen, &pose, &support) &&
           (hm_decides_by_threshold(screen->problem)
                ? hm_inliers_by_threshold(screen, &pose)
                : hm_inliers_by_test(screen, &pose, support)) &&
           hm_require_consensus(screen);
}

/* Very few inliers leave the noise level so vague that the weight function would let an outlier
 * back in. Then they alone are reweighted. */
static bool reweight_inliers_only(hm_screen *screen, double *factors)
{
    size_t count = screen->count;
    screen->count = 0;
    for (size_t k = 0; k < count; k++) {
        size_t i = screen->candidates[k];
        if (screen->weights[i] > 0) {
            screen->candidates[k] = screen->candidates[screen->count];
            screen->candidates[screen->count++] = i;
        }
    }
    bool reweighted = hm_irls(screen, factors);
    screen->count = count;
    return reweighted;
}

/* An outlier that keeps some of Huber's weight can drag the fit away from a handful of inliers,
 * until they look like outliers too. */
static bool reweight(hm_screen *screen, double *factors)
{
    size_t least = screen->fit.used < screen->majority ? screen->fit.used : screen->majority;
    if (!hm_irls(screen, factors)) {
        return false;
    }
    bool dragged = screen->problem->options.robust == HELMERT_ROBUST_HUBER &&
                   hm_count_used(screen->problem, screen->weights) < least;
    return !dragged ||
           (choose_usual_inliers(start_afresh(screen)) && reweight_inliers_only(screen, factors));
}

static bool choose_inliers(robust_fit *robust)
{
    hm_screen *screen = &robust->screen;
    hm_bare_majority bare;
    if (!hm_fit_bare_majority(start_afresh(screen), &bare)) {
        return false;
    }
    bool chosen = choose_usual_inliers(start_afresh(screen));
    if (!chosen && screen->problem->error->status != HELMERT_NO_CONSENSUS) {
        return false;
    }
    hm_bare_verdict verdict = hm_test_bare_majority(screen, &bare, chosen);
    if (verdict == HM_BARE_IS_RIGHT) {
        return hm_fit_bare_majority(start_afresh(screen), &bare) &&
               (robust->factors == NULL || reweight_inliers_only(screen, robust->factors));
    }
    robust->suspect_majority = verdict == HM_BARE_IS_SUSPECT ? bare.used : 0;
    return chosen && (robust->factors == NULL || reweight(screen, robust->factors));
}

/* The crossed pairs cast doubt on right minorities too, so they cannot refuse one. But the keener
 * the search, the luckier the chance agreement that it finds. So a doubtful consensus stands only
 * if a cautious search has one, and is then that one. */
static bool weigh_chance(robust_fit *robust)
{
    hm_screen *screen = &robust->screen;
    robust->may_be_chance = screen->problem->options.robust == HELMERT_ROBUST_RANSAC &&
                            hm_chance_of_support(screen) > WEAK_CONSENSUS_CHANCE;
    if (!robust->may_be_chance || !hm_decides_by_threshold(screen->problem)) {
        return true;
    }
    screen->cautious = true;
    bool chosen = choose_usual_inliers(start_afresh(screen));
    screen->cautious = false;
    return chosen;
}

/* Outliers are found by the optimal fit, whichever method then fits the inliers. */
static bool screen_records(robust_fit *robust)
{
    hm_screen *screen = &robust->screen;
    hm_problem *problem = screen->problem;
    const double *weights = problem->weights;
    list_candidates(screen);
    if (!hm_find_repeats(screen, &robust->repeats)) {
        return false;
    }
    if (robust->repeats.count > 0 && screen->count - robust->repeats.count > problem->sample_size) {
        problem->weights = robust->repeats.weights;
        list_candidates(screen);
    }
    const helmert_options asked = problem->options;
    const helmert_options defaults = HELMERT_OPTIONS_INIT;
    problem->options.method = defaults.method;
    problem->options.initial = NULL;
    problem->options.max_iterations = defaults.max_iterations;
    problem->options.tolerance = SCREENING_TOLERANCE;
    problem->screening = true;
    bool chosen = choose_inliers(robust) && hm_test_for_tie(screen, &robust->tie_gain) &&
                  weigh_chance(robust) && hm_find_blocks(screen, &robust->blocks);
    problem->screening = false;
    problem->options = asked;
    problem->weights = weights;
    return chosen;
}

static void warn_of_few_inliers(const robust_fit *robust, helmert_result *result)
{
    const hm_problem *problem = robust->screen.problem;
    if (robust->tie_gain > 0) {
        hm_warn(result, "not_robust",
                "The %s fall into two halves, which each fit %.0f times as closely as the whole. "
                "Neither is a majority, so the fit is a compromise. Set robust to ransac, with a "
                "threshold, to list them as blocks.",
                problem->noun, robust->tie_gain);
    } else if (robust->suspect_majority > 0) {
        hm_warn(result, "not_robust",
                "%zu of the %s agree far better than the %zu in the fit, but are too few to prove "
                "the others wrong. Give realistic sigmas and set noise to given.",
                robust->suspect_majority, problem->noun, result->pairs_used);
    } else if (result->pairs_used == problem->sample_size &&
               result->pairs_used < robust->screen.majority) {
        hm_warn(result, "not_robust",
                "Only %zu of the %s agree, the fewest that fix the transform, so a wrong one can "
                "hide among them. Check the result on another.",
                result->pairs_used, problem->noun);
    }
    if (robust->may_be_chance) {
        hm_warn(
            result, "weak_consensus",
            "Only %zu of the %s agree, and wrong ones lie so thickly that this could be chance. "
            "Use a smaller threshold if the noise allows, or get better matches.",
            result->pairs_used, problem->noun);
    }
}

static helmert_result *screen_and_fit(robust_fit *robust)
{
    hm_screen *screen = &robust->screen;
    hm_problem *problem = screen->problem;
    if (!screen_records(robust)) {
        return NULL;
    }
    hm_share_verdicts(&robust->repeats, screen, robust->factors);
    hm_selection selection = {screen->weights, robust->factors, true, screen->kept_share,
                              screen->exact_majority};
    helmert_result *result = fit_selection(problem, &selection, &screen->fit.pose);
    if (result == NULL ||
        !hm_report_blocks(problem, &robust->blocks, robust->repeats.original, result)) {
        helmert_result_free(result);
        return NULL;
    }
    hm_warn_of_repeats(&robust->repeats, screen, result);
    warn_of_few_inliers(robust, result);
    return result;
}

static helmert_result *solve_robustly(hm_problem *problem)
{
    size_t n = problem->count;
    size_t *candidates = hm_allocate(problem->error, n, sizeof *candidates);
    double *columns = hm_allocate(problem->error, n, COLUMNS * sizeof *columns);
    helmert_result *result = NULL;
    if (candidates != NULL && columns != NULL) {
        helmert_robust method = problem->options.robust;
        bool reweights = method == HELMERT_ROBUST_HUBER || method == HELMERT_ROBUST_TUKEY;
        robust_fit robust = {.screen = {.problem = problem,
                                        .candidates = candidates,
                                        .weights = columns + WEIGHTS * n,
                                        .tests = {.statistic = columns + STATISTIC * n,
                                                  .rank = columns + RANK * n,
                                                  .redundancy = columns + REDUNDANCY * n},
                                        .squares = columns + SQUARES * n,
                                        .scratch = columns + SCRATCH * n},
                             .factors = reweights ? columns + FACTORS * n : NULL};
        result = screen_and_fit(&robust);
        hm_repeats_free(&robust.repeats);
        free(robust.blocks.member_of);
    }
    free(candidates);
    free(columns);
    return result;
}

helmert_result *hm_solve(hm_problem *problem)
{
    if (!hm_may_continue(problem)) {
        return NULL;
    }
    helmert_result *result = NULL;
    if (problem->options.robust != HELMERT_ROBUST_NONE &&
        hm_count_used(problem, problem->weights) > problem->sample_size) {
        result = solve_robustly(problem);
    } else {
        hm_selection everything = {.weights = problem->weights, .kept_share = 1};
        result = fit_selection(problem, &everything, NULL);
    }
    free(problem->history.entries);
    problem->history = (hm_history){0};
    return result;
}
