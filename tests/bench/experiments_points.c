#include <stdio.h>

#include "api/fit/options.h"
#include "tests/bench/experiments.h"
#include "tests/support/fit.h"

static const double SIGMA = 0.002;

void covariance_experiment(void)
{
    enum {
        PAIRS = 10,
        TRIALS = 20000
    };
    printf("## Covariances\n\n| Method | RMS rotation error (mrad) | Index, `given` | Index, "
           "`scaled` | Flagged at "
           "alpha = 0.001 |\n"
           "|---|--:|--:|--:|--:|\n");
    for (int method = 0; method < METHODS; method++) {
        hm_random random = {1};
        honesty given = {0};
        honesty scaled = {0};
        double squares = 0;
        double flagged = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            scene s = make_scene(
                &random,
                (scene_plan){.count = PAIRS, .source_sigma = SIGMA, .target_sigma = SIGMA});
            const helmert_result *result = fit(&s.pairs, OPTIONS(.method = method));
            honesty_add_transform(&scaled, &result->transform, &s.truth);
            squares += pow(rotation_error(&result->transform, &s.truth), 2);
            flagged += (double)result->outliers;
            result = fit(&s.pairs, OPTIONS(.method = method, .noise = HELMERT_NOISE_GIVEN));
            honesty_add_transform(&given, &result->transform, &s.truth);
            free_scene(&s);
        }
        printf("| `%s` | %.3f | %.3f | %.3f | %.4f |\n", api_method_names[method],
               1e3 * sqrt(squares / TRIALS), honesty_index(&given), honesty_index(&scaled),
               flagged / TRIALS / PAIRS);
    }
}

static void outlier_row(helmert_robust robust, double threshold, size_t count, size_t outliers)
{
    enum {
        TRIALS = 1000
    };
    hm_random random = {2};
    honesty sums = {0};
    double squares[2] = {0};
    double caught = 0;
    double wronged = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        scene s = make_scene(
            &random, (scene_plan){.count = count, .source_sigma = SIGMA, .target_sigma = SIGMA});
        add_outliers(&random, &s, outliers, 0.5);
        helmert_options options = OPTIONS(.robust = robust, .threshold = threshold);
        helmert_result *result = NULL;
        if (helmert_estimate(&s.pairs, &options, &result, NULL) == HELMERT_OK) {
            size_t found = 0;
            for (size_t i = 0; i < outliers; i++) {
                found += result->outlier[i];
                s.weight[i] = 0;
            }
            s.pairs.weight = s.weight;
            caught += found == outliers;
            wronged += (double)(result->outliers - found);
            honesty_add_transform(&sums, &result->transform, &s.truth);
            squares[0] += pow(rotation_error(&result->transform, &s.truth), 2);
            squares[1] +=
                pow(rotation_error(&fit(&s.pairs, OPTIONS(.seed = 0))->transform, &s.truth), 2);
        }
        helmert_result_free(result);
        free_scene(&s);
    }
    printf("| `%s`%s | %zu | %zu | %.1f%% | %.2f%% | %.3f | %.3f |\n", api_robust_names[robust],
           threshold > 0 ? " with a threshold" : "", count, outliers, 100 * caught / TRIALS,
           100 * wronged / TRIALS / (double)(count - outliers), sqrt(squares[0] / squares[1]),
           honesty_index(&sums));
}

void outlier_experiment(void)
{
    printf("## Outliers\n\n| `robust` | Pairs | Outliers | Trials with all found | Good pairs "
           "rejected | Error "
           "over that of the true inliers' fit | Index |\n"
           "|---|--:|--:|--:|--:|--:|--:|\n");
    outlier_row(HELMERT_ROBUST_HUBER, 0, 100, 10);
    outlier_row(HELMERT_ROBUST_CHI_SQUARE, 0, 100, 30);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 100, 40);
    outlier_row(HELMERT_ROBUST_RANSAC, 0, 100, 70);
    outlier_row(HELMERT_ROBUST_RANSAC, 0.04, 100, 90);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 100, 0);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 10, 0);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 10, 2);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 5, 0);
    outlier_row(HELMERT_ROBUST_TUKEY, 0, 5, 1);
}
