#include "tests/support/sweeps.h"

#include <math.h>

static const double NETWORK_SIGMA = 0.002;
static const double DRIFT_SIGMA = 0.01;
static const double OUTLIER_RADIUS = 5;
static const double THRESHOLD_SIGMAS = 5.54;

static double match_sigma(match_plan plan)
{
    return plan.crowded ? 0.001 : 0.01;
}

static void draw_wrong_target(hm_random *random, match_plan plan, const scene *s, double target[3])
{
    double point[3] = {0};
    for (int k = 0; plan.crowded && k < plan.dimension; k++) {
        point[k] = draw_uniform(random, -0.5, 0.5);
    }
    map_exactly(&s->truth, point, target);
    if (!plan.crowded) {
        double radius = OUTLIER_RADIUS * pow(draw_uniform(random, 0, 1), 1.0 / plan.dimension);
        draw_direction(random, plan.dimension, point);
        for (int k = 0; k < 3; k++) {
            target[k] += radius * point[k];
        }
    }
}

scene make_matches(hm_random *random, match_plan plan)
{
    scene s = make_scene(random, (scene_plan){.count = plan.count, plan.dimension, plan.model});
    for (size_t i = 0; i < plan.count; i++) {
        double point[3], image[3];
        for (int k = 0; k < 3; k++) {
            point[k] = s.source[k][i] /= 2;
        }
        if (i < plan.inliers) {
            map_exactly(&s.truth, point, image);
        } else {
            draw_wrong_target(random, plan, &s, image);
        }
        for (int k = 0; k < plan.dimension; k++) {
            s.target[k][i] = image[k] + match_sigma(plan) * draw_normal(random);
        }
    }
    return s;
}

helmert_options match_options(match_plan plan)
{
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.model = plan.model;
    options.robust = HELMERT_ROBUST_RANSAC;
    options.threshold = THRESHOLD_SIGMAS * match_sigma(plan);
    return options;
}

static size_t count_kept(const helmert_result *result, size_t first, size_t end)
{
    size_t kept = 0;
    for (size_t i = first; result != NULL && i < end; i++) {
        kept += !result->outlier[i];
    }
    return kept;
}

static void tally(const helmert_result *result, bool right, outcomes *sums)
{
    if (result == NULL) {
        sums->refused++;
    } else if (right) {
        sums->right++;
    } else if (result->warning_count > 0) {
        sums->warned++;
    } else {
        sums->silent++;
    }
}

outcomes sweep_matches(match_plan plan, int trials)
{
    hm_random random = {plan.count + plan.inliers};
    helmert_options options = match_options(plan);
    outcomes sums = {0};
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_matches(&random, plan);
        helmert_result *result = NULL;
        options.seed = (uint64_t)trial;
        helmert_estimate(&s.pairs, &options, &result, NULL);
        tally(result,
              result != NULL && 10 * count_kept(result, 0, plan.inliers) >= 9 * plan.inliers &&
                  result->pairs_used <= 2 * plan.inliers,
              &sums);
        helmert_result_free(result);
        free_scene(&s);
    }
    return sums;
}

static void draw_on_outline(hm_random *random, double point[3])
{
    double angle = draw_uniform(random, 0, 2 * M_PI);
    point[0] = 0.5 * cos(angle);
    point[1] = 0.35 * sin(angle);
    point[2] = 0;
}

outcomes sweep_outlines(size_t count, size_t inliers, double sigma, int trials)
{
    hm_random random = {count + inliers};
    helmert_options options = match_options((match_plan){.model = HELMERT_MODEL_RIGID});
    options.threshold = THRESHOLD_SIGMAS * sigma;
    outcomes sums = {0};
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_scene(&random, (scene_plan){.count = count, 2, HELMERT_MODEL_RIGID});
        for (size_t i = 0; i < count; i++) {
            double point[3], image[3];
            draw_on_outline(&random, point);
            s.source[0][i] = point[0];
            s.source[1][i] = point[1];
            if (i >= inliers) {
                draw_on_outline(&random, point);
            }
            map_exactly(&s.truth, point, image);
            for (int k = 0; k < 2; k++) {
                s.target[k][i] = image[k] + sigma * draw_normal(&random);
            }
        }
        helmert_result *result = NULL;
        helmert_estimate(&s.pairs, &options, &result, NULL);
        tally(result, inliers > 0 && 10 * count_kept(result, 0, inliers) >= 9 * inliers, &sums);
        helmert_result_free(result);
        free_scene(&s);
    }
    return sums;
}

static scene make_network(hm_random *random, size_t count, int dimension, bool stated)
{
    scene s = make_scene(random, (scene_plan){.count = count, .dimension = dimension});
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < dimension; k++) {
            s.target[k][i] += NETWORK_SIGMA * draw_normal(random);
        }
        s.target_covariance[HELMERT_XX][i] = s.target_covariance[HELMERT_YY][i] =
            s.target_covariance[HELMERT_ZZ][i] = NETWORK_SIGMA * NETWORK_SIGMA;
    }
    for (int k = 0; stated && k < 6; k++) {
        s.pairs.target_covariance[k] = s.target_covariance[k];
    }
    return s;
}

outcomes sweep_networks(network_plan plan, int trials, size_t *lost)
{
    hm_random random = {100 * plan.count + plan.outliers};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.robust = plan.robust;
    options.noise = plan.noise;
    outcomes sums = {0};
    for (int trial = 0; trial < trials; trial++) {
        scene s =
            make_network(&random, plan.count, plan.dimension, plan.noise == HELMERT_NOISE_GIVEN);
        add_outliers(&random, &s, plan.outliers, plan.slip);
        helmert_result *result = NULL;
        options.seed = (uint64_t)trial;
        helmert_estimate(&s.pairs, &options, &result, NULL);
        tally(result, count_kept(result, 0, plan.outliers) == 0, &sums);
        if (result != NULL) {
            *lost += plan.count - plan.outliers - count_kept(result, plan.outliers, plan.count);
        }
        helmert_result_free(result);
        free_scene(&s);
    }
    return sums;
}

scene make_slipped_network(hm_random *random, slip_plan plan)
{
    scene s = make_network(random, plan.count, 3, false);
    double direction[3];
    draw_direction(random, 3, direction);
    for (size_t i = 0; plan.how == TOGETHER && i < plan.slipped; i++) {
        for (int k = 0; k < 3; k++) {
            s.target[k][i] += plan.slip * direction[k];
        }
    }
    for (size_t i = 0; plan.how == IN_HEIGHT && i < plan.slipped; i++) {
        s.target[2][i] += draw_uniform(random, -2 * plan.slip, 2 * plan.slip);
    }
    add_outliers(random, &s, plan.how == SCATTERED ? plan.slipped : 0, plan.slip);
    return s;
}

int sweep_blocks(slip_plan plan, int trials)
{
    hm_random random = {100 * plan.count + plan.slipped};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.robust = HELMERT_ROBUST_TUKEY;
    int listed = 0;
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_slipped_network(&random, plan);
        helmert_result *result = NULL;
        helmert_estimate(&s.pairs, &options, &result, NULL);
        listed += result != NULL && result->block_count > 0;
        helmert_result_free(result);
        free_scene(&s);
    }
    return listed;
}

scene make_trajectory(hm_random *random, drift_plan plan)
{
    scene s = make_scene(random, (scene_plan){.count = plan.count, .model = HELMERT_MODEL_RIGID});
    double loops[3], phase[3], drift[3];
    for (int k = 0; k < 3; k++) {
        loops[k] = draw_uniform(random, 0.5, 2) + 2 * k + (plan.of_scale ? 6 : 0);
        phase[k] = draw_uniform(random, 0, 1);
        drift[k] = draw_normal(random);
    }
    for (size_t i = 0; i < plan.count; i++) {
        double point[3], image[3];
        for (int k = 0; k < 3; k++) {
            point[k] = s.source[k][i] =
                sin(2 * M_PI * (phase[k] + loops[k] * (double)i / (double)plan.count));
        }
        for (int k = 0; plan.of_scale && k < 3; k++) {
            point[k] *= 1 + DRIFT_SIGMA * drift[0];
        }
        map_exactly(&s.truth, point, image);
        for (int k = 0; k < 3; k++) {
            drift[k] = plan.correlation * drift[k] +
                       sqrt(1 - plan.correlation * plan.correlation) * draw_normal(random);
            double shift = plan.of_scale ? 0 : drift[k];
            s.target[k][i] = image[k] + DRIFT_SIGMA * (shift + plan.white * draw_normal(random));
        }
    }
    s.pairs.is_sequence = true;
    return s;
}

drift_outcome sweep_drift(drift_plan plan, int trials)
{
    hm_random random = {plan.count};
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.model = plan.of_scale ? HELMERT_MODEL_SIMILARITY : HELMERT_MODEL_RIGID;
    options.residuals = false;
    honesty sums[2] = {{0}};
    int warned = 0;
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_trajectory(&random, plan);
        for (int allowed = 0; allowed < 2; allowed++) {
            helmert_result *result = NULL;
            s.pairs.is_sequence = allowed;
            if (helmert_estimate(&s.pairs, &options, &result, NULL) == HELMERT_OK) {
                honesty_add_transform(&sums[allowed], &result->transform, &s.truth);
                warned += result->serially_correlated;
            } else {
                sums[allowed].squares = NAN;
            }
            helmert_result_free(result);
        }
        free_scene(&s);
    }
    return (drift_outcome){honesty_index(&sums[1]), honesty_index(&sums[0]), warned};
}
