#include "solver/robust/solve.h"

#include <stdlib.h>

#include "solver/core/random.h"
#include "solver/fit/noise.h"
#include "solver/fit/result.h"
#include "solver/robust/screen.h"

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

size_t hm_solve_memory(size_t count, int components, const helmert_options *options)
{
    size_t screen = COLUMNS * sizeof(double) + sizeof(size_t);
    size_t each =
        HM_MAX_FIT_COLUMNS * sizeof(double) + (options->robust != HELMERT_ROBUST_NONE ? screen : 0);
    return count * each + hm_result_memory(count, components, options);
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
    for (size_t i = 0; i < problem->count; i++) {
        screen->weights[i] = 0;
        if (hm_weight(problem->weights, i) > 0) {
            screen->candidates[screen->count++] = i;
        }
    }
    hm_random random = {problem->options.seed};
    hm_random_choose(&random, screen->candidates, screen->count, HM_MAX_SCORED);
    size_t half = (screen->count + problem->sample_size) / 2;
    /* A bare sample counts only if it is all but one, and has some redundancy of its own. */
    bool sample_counts = screen->count == problem->sample_size + 1 &&
                         hm_redundancy(problem, problem->sample_size) > 0;
    screen->majority =
        half > problem->sample_size || sample_counts ? half : problem->sample_size + 1;
    hm_background_of(problem, screen->candidates, screen->count, &screen->background);
}

static bool choose_inliers(hm_screen *screen, double *factors)
{
    const helmert_options *options = &screen->problem->options;
    hm_pose pose;
    size_t support = 0;
    if (!hm_ransac(screen, &pose, &support)) {
        return false;
    }
    bool by_threshold = options->robust == HELMERT_ROBUST_RANSAC && options->threshold > 0;
    bool settled = by_threshold ? hm_inliers_by_threshold(screen, &pose)
                                : hm_inliers_by_test(screen, &pose, support);
    return settled && hm_require_consensus(screen) && (factors == NULL || hm_irls(screen, factors));
}

static helmert_result *screen_and_fit(hm_problem *problem, size_t *candidates, double *columns)
{
    size_t n = problem->count;
    hm_screen screen = {.problem = problem,
                        .candidates = candidates,
                        .weights = columns + WEIGHTS * n,
                        .tests = {.statistic = columns + STATISTIC * n,
                                  .rank = columns + RANK * n,
                                  .redundancy = columns + REDUNDANCY * n},
                        .known_variance = problem->options.noise == HELMERT_NOISE_GIVEN,
                        .kept_share = 1,
                        .squares = columns + SQUARES * n,
                        .scratch = columns + SCRATCH * n};
    list_candidates(&screen);

    /* Outliers are judged by the optimal fit, whichever method then fits the inliers. */
    const helmert_options asked = problem->options;
    const helmert_options defaults = HELMERT_OPTIONS_INIT;
    problem->options.method = defaults.method;
    problem->options.initial = NULL;
    problem->options.max_iterations = defaults.max_iterations;
    problem->options.tolerance = SCREENING_TOLERANCE;
    bool reweights = asked.robust == HELMERT_ROBUST_HUBER || asked.robust == HELMERT_ROBUST_TUKEY;
    double *factors = reweights ? columns + FACTORS * n : NULL;
    problem->screening = true;
    bool chosen = choose_inliers(&screen, factors);
    problem->screening = false;
    problem->options = asked;

    hm_selection selection = {screen.weights, factors, true, screen.kept_share,
                              screen.exact_majority};
    return chosen ? fit_selection(problem, &selection, &screen.fit.pose) : NULL;
}

static helmert_result *solve_robustly(hm_problem *problem)
{
    size_t *candidates = hm_allocate(problem->error, problem->count, sizeof *candidates);
    double *columns = hm_allocate(problem->error, problem->count, COLUMNS * sizeof *columns);
    helmert_result *result = NULL;
    if (candidates != NULL && columns != NULL) {
        result = screen_and_fit(problem, candidates, columns);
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
