/* Pixels with y up, like points with left-handed axes, are the mirror image of what a camera sees.
 * No rotation gives that, but one fits any flat part of the scene, and a robust fit settles on it.
 * A camera with a negative fy sees the mirror image, so its fit is the one to compare with. */
#include <stdlib.h>
#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/camera/pnp.h"
#include "solver/core/distributions.h"
#include "solver/core/random.h"
#include "solver/fit/result.h"

enum {
    INLIER_SAMPLES = 8,
    MAX_SAMPLES = 5000,
    SAMPLES_BETWEEN_POLLS = 256,
    RATED_INLIERS = 32, /* poses are compared on enough pairs to hold about this many */
    MAX_RATED = 512,
    MIN_GAIN = 3 /* inliers */
};
/* The mirror image wins by this share more inliers, at no more than MAX_RMS_RATIO times the rms...
 */
static const double MIN_GAIN_SHARE = 0.2;
static const double MAX_RMS_RATIO = 2;
/* ...or by a variance so many times smaller, if that is significant at ALPHA. */
static const double MIN_VARIANCE_RATIO = 4;
static const double ALPHA = 0.001;
/* Residuals below this share of the pixels' spread are as good as exact. */
static const double EXACT_SHARE = 1e-5;
/* The accepted probability of missing a mirror image with twice the fit's inliers. */
static const double MISS = 0.01;
/* In units of the fit's rms: a longer residual is an outlier's. */
static const double INLIER = 3;

#define ADVICE                                                                                     \
    "The pixels' y probably runs up, where it must run down; or the points' axes are left-handed."

typedef struct rated_pairs {
    size_t indices[MAX_RATED], count;
    double squares[MAX_RATED], limit;
} rated_pairs;

static double truncated_cost(const hm_problem *problem, const hm_pose *pose, rated_pairs *rated)
{
    double cost = 0;
    problem->ops->score(problem, pose, HM_LENGTH, rated->indices, rated->count, rated->squares);
    for (size_t k = 0; k < rated->count; k++) {
        cost += rated->squares[k] < rated->limit ? rated->squares[k] : rated->limit;
    }
    return cost;
}

static void choose_rated(const hm_problem *problem, size_t inliers, rated_pairs *rated)
{
    size_t stride = inliers / RATED_INLIERS + 1;
    rated->count = 0;
    for (size_t i = 0, seen = 0; i < problem->count && rated->count < MAX_RATED; i++) {
        if (hm_weight(problem->weights, i) > 0 && seen++ % stride == 0) {
            rated->indices[rated->count++] = i;
        }
    }
}

/* Whether any of so many samples from `pool` gives the mirror image a pose below `cost`. */
static bool beats(const hm_vision *mirror, size_t *pool, size_t count, int samples,
                  rated_pairs *rated, double cost)
{
    hm_random random = {mirror->problem.options.seed};
    for (int tried = 1; count >= 3 && tried <= samples; tried++) {
        double points[3][3], directions[3][3];
        hm_pose poses[4];
        if (tried % SAMPLES_BETWEEN_POLLS == 0 && !hm_may_continue(&mirror->problem)) {
            break;
        }
        hm_random_choose(&random, pool, count, 3);
        for (int k = 0; k < 3; k++) {
            hm_source_at(mirror, pool[k], points[k]);
            memcpy(directions[k], mirror->rays[HM_SECOND][pool[k]].direction, sizeof directions[k]);
            directions[k][1] = -directions[k][1];
        }
        for (int k = hm_p3p(points, directions, poses) - 1; k >= 0; k--) {
            if (truncated_cost(&mirror->problem, &poses[k], rated) < cost) {
                return true;
            }
        }
    }
    return false;
}

/* A few samples show whether a whole second fit is worth its time. Mirrored or not, the fit's
 * inliers are mostly right matches, unless they are a small share; then all pairs are sampled too.
 * The mirror's rays are still the camera's own. */
static bool may_be_mirrored(const hm_vision *vision, const hm_vision *mirror,
                            const helmert_result *result)
{
    rated_pairs rated;
    size_t pool[MAX_RATED];
    size_t inliers = 0;
    rated.limit = hm_square(fmax(hm_tolerable_rms(vision), INLIER * result->rms));
    choose_rated(&vision->problem, result->pairs_used, &rated);
    double cost = truncated_cost(&vision->problem, &vision->minima[0].fit.pose, &rated);
    for (size_t k = 0; k < rated.count; k++) {
        pool[inliers] = rated.indices[k];
        inliers += rated.squares[k] < rated.limit;
    }
    if (beats(mirror, pool, inliers, INLIER_SAMPLES, &rated, cost)) {
        return true;
    }
    double share = 2 * (double)result->pairs_used / (double)(result->pairs_used + result->outliers);
    double samples = share < 1 ? log(MISS) / log1p(-share * share * share) : 0;
    memcpy(pool, rated.indices, rated.count * sizeof *pool);
    return beats(mirror, pool, rated.count, (int)fmin(ceil(samples), MAX_SAMPLES), &rated, cost);
}

static bool fits_far_better(const hm_vision *vision, const helmert_result *mirrored,
                            const helmert_result *result)
{
    double gain = (double)mirrored->pairs_used - (double)result->pairs_used;
    if (gain >= fmax(MIN_GAIN, MIN_GAIN_SHARE * (double)result->pairs_used)) {
        return mirrored->rms <= fmax(MAX_RMS_RATIO * result->rms, hm_tolerable_rms(vision) / 2);
    }
    double ratio = hm_square(result->rms / mirrored->rms);
    double dof = (double)result->redundancy;
    bool comparable = gain >= -MIN_GAIN_SHARE * (double)result->pairs_used ||
                      result->rms > hm_tolerable_rms(vision);
    return comparable && dof > 0 && mirrored->redundancy > 0 &&
           result->rms > EXACT_SHARE * vision->spread && ratio > MIN_VARIANCE_RATIO &&
           ratio * (double)result->pairs_used / (double)mirrored->pairs_used >
               hm_ratio_critical(ALPHA, dof, (double)mirrored->redundancy);
}

static helmert_result *fit_mirror(hm_vision *mirror)
{
    hm_problem *problem = &mirror->problem;
    hm_camera_fit fit = {0};
    hm_ray *rays =
        hm_rays_of(mirror->camera, &mirror->pairs, HM_SECOND, &problem->options, problem->error);
    mirror->rays[HM_SECOND] = rays;
    mirror->method = NULL;
    problem->options.initial = NULL;
    problem->options.residuals = false;
    problem->has_common_covariance = false;
    if (rays != NULL) {
        hm_vision_solve(mirror, &fit);
    }
    free(rays);
    return fit.result;
}

bool hm_check_mirrored(const hm_pnp *pnp, helmert_result *result)
{
    const hm_vision *vision = &pnp->vision;
    helmert_error error = {0};
    hm_camera camera = *vision->camera;
    hm_pnp mirror = *pnp;
    camera.fy = -camera.fy;
    mirror.vision.camera = &camera;
    mirror.vision.problem.error = &error;
    bool suspect = result == NULL || may_be_mirrored(vision, &mirror.vision, result);
    helmert_result *mirrored = suspect ? fit_mirror(&mirror.vision) : NULL;
    if (mirrored != NULL && result == NULL) {
        hm_fail(vision->problem.error, HELMERT_NO_CONSENSUS, NULL, HELMERT_NO_INDEX,
                "The pairs have no consensus, but %zu agree once they are mirrored. " ADVICE,
                mirrored->pairs_used);
    } else if (mirrored != NULL && fits_far_better(vision, mirrored, result)) {
        hm_warn(result, "mirrored",
                "The mirror image fits far better: %zu pairs to %.2g pixels, against %zu to "
                "%.2g. " ADVICE,
                mirrored->pairs_used, mirrored->rms, result->pairs_used, result->rms);
    }
    helmert_result_free(mirrored);
    if (hm_must_stop(&error)) {
        *vision->problem.error = error;
    }
    return !hm_must_stop(&error);
}
