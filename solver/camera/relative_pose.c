/* hm_relative_pose: fits the general motion, and then weighs it against a rotation alone. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/camera/dominant_plane.h"
#include "solver/camera/motion.h"
#include "solver/camera/plane.h"
#include "solver/camera/pure_rotation.h"

/* A leverage point has this much more leverage than the average pair. More than a few of them are
 * part of the scene, and they are sought only where there are many inliers and some outliers. */
static const double LEVERAGE_EXCESS = 0.3;
enum {
    MAX_LEVERAGE_POINTS = 3,
    MIN_INLIERS = 20,
    MIN_OUTLIERS = 5
};
/* No refit brings back a pair whose residual is this many times the usual one. */
static const double GROSS_RESIDUAL = 16;

static void replace(hm_camera_fit *fit, helmert_result *result)
{
    helmert_result_free(fit->result);
    fit->result = result;
    fit->alternative_count = 0;
}

static bool classify(const hm_views *v, const helmert_result *motion, hm_motion_kind *kind)
{
    if (!hm_classify_motion(v, motion, kind)) {
        return false;
    }
    if (*kind == HM_GENERAL_MOTION) {
        return true;
    }
    hm_plane plane;
    if (hm_find_plane(&v->motion, motion, &plane) && hm_plane_has_baseline(&plane)) {
        *kind = HM_GENERAL_MOTION;
    }
    return hm_close_plane(&plane, &v->motion, false);
}

/* The kind is always judged by the optimal motion, under the covariances as they are stated. */
static bool fit_and_classify(const hm_views *v, hm_motion_kind *kind, hm_camera_fit *fit)
{
    hm_vision motion = v->motion;
    helmert_options *options = &motion.problem.options;
    motion.method = NULL;
    options->noise = options->noise == HELMERT_NOISE_GIVEN ? options->noise : HELMERT_NOISE_SCALED;
    if (hm_vision_solve(&motion, fit)) {
        return classify(v, fit->result, kind);
    }
    helmert_status status = motion.problem.error->status;
    *kind = HM_PURE_ROTATION;
    return status == HELMERT_DEGENERATE || status == HELMERT_NO_CONSENSUS;
}

static bool is_leverage_point(const helmert_result *motion, size_t index)
{
    double average = 1 - (double)motion->redundancy / (double)motion->pairs_used;
    return motion->weight[index] > 0 &&
           1 - motion->pair_redundancy[index] > LEVERAGE_EXCESS + average;
}

/* Among many wrong matches a few lie on their epipolar lines. Their depths are far from the rest,
 * so they bend the pose to suit themselves, and no other pair can contradict them. Gives the
 * problem weights without those, and without the gross outliers, which need not be sought again. */
static bool leave_out_leverage_points(hm_problem *problem, const helmert_result *motion,
                                      double *weights)
{
    size_t leverage_points = 0;
    for (size_t i = 0; i < motion->pairs; i++) {
        leverage_points += is_leverage_point(motion, i);
    }
    if (problem->options.robust == HELMERT_ROBUST_NONE || motion->outliers < MIN_OUTLIERS ||
        motion->pairs_used < MIN_INLIERS || leverage_points == 0 ||
        leverage_points > MAX_LEVERAGE_POINTS) {
        return false;
    }
    for (size_t i = 0; i < motion->pairs; i++) {
        bool near =
            motion->weight[i] > 0 || fabs(motion->residual[0][i]) < GROSS_RESIDUAL * motion->rms;
        weights[i] = near && !is_leverage_point(motion, i) ? hm_weight(problem->weights, i) : 0;
    }
    problem->weights = weights;
    return true;
}

/* What was left out beforehand is an outlier too, and not a check point. */
static void mark_left_out(const double *callers, helmert_result *result)
{
    for (size_t i = 0; i < result->pairs; i++) {
        if (hm_weight(callers, i) > 0 && result->weight[i] == 0 && !result->outlier[i]) {
            result->outlier[i] = true;
            result->outliers++;
        }
    }
}

static void refit_as_asked(const hm_views *v, double *weights, hm_camera_fit *fit)
{
    hm_vision motion = v->motion;
    if (leave_out_leverage_points(&motion.problem, fit->result, weights) || motion.method != NULL ||
        v->options.noise == HELMERT_NOISE_ESTIMATED) {
        replace(fit, NULL);
        hm_vision_solve(&motion, fit);
    }
}

/* Where a rotation fits most pairs, the motion gets a second try from those that it does not fit.
 */
static bool retry_with_parallax(hm_views *v, double *weights, hm_motion_kind *kind,
                                helmert_result **rotation, hm_camera_fit *fit)
{
    if (!hm_fit_pure_rotation(v, fit->result == NULL, rotation) ||
        (*rotation != NULL && !hm_seek_parallax(v, *rotation, weights))) {
        return false;
    }
    if (v->motion.hint == NULL) {
        return true;
    }
    hm_motion_kind second = HM_GENERAL_MOTION;
    hm_camera_fit retried;
    bool going = fit_and_classify(v, &second, &retried);
    if (retried.result == NULL) {
        v->motion.hint = NULL;
        v->motion.problem.options = v->options;
        return going;
    }
    replace(fit, NULL);
    *fit = retried;
    *kind = second;
    return going;
}

/* If the rotation will not do after all, the motion's result or its error stands. */
static void choose_model(hm_views *v, double *weights, hm_camera_fit *fit)
{
    hm_motion_kind kind = HM_GENERAL_MOTION;
    helmert_result *rotation = NULL;
    bool going =
        fit_and_classify(v, &kind, fit) &&
        (kind == HM_GENERAL_MOTION || retry_with_parallax(v, weights, &kind, &rotation, fit));
    if (going && kind == HM_PURE_ROTATION && rotation != NULL) {
        replace(fit, rotation);
        return;
    }
    helmert_result_free(rotation);
    if (!going) {
        replace(fit, NULL);
    } else if (fit->result != NULL) {
        refit_as_asked(v, weights, fit);
    }
    if (fit->result != NULL && kind == HM_GENERAL_MOTION && !hm_weigh_plane(&v->motion, fit)) {
        replace(fit, NULL);
    }
    if (fit->result != NULL) {
        mark_left_out(v->motion.pairs.weight, fit->result);
    }
}

static void hide_columns(helmert_result *result)
{
    memset(result->residual, 0, sizeof result->residual);
    result->distance = result->pair_p_value = result->pair_redundancy = NULL;
    result->weight = result->robust_weight = NULL;
    result->outlier = NULL;
}

/* The choice of model reads the residuals, whether or not the caller wants them. */
static void solve(hm_views *v, hm_camera_fit *fit)
{
    hm_problem *problem = &v->motion.problem;
    bool wants_residuals = problem->options.residuals;
    double *columns =
        hm_allocate(problem->error, problem->count, (1 + HM_DIRECTION_COLUMNS) * sizeof(double));
    problem->options.residuals = true;
    v->options = problem->options;
    if (columns != NULL) {
        hm_lay_out_directions(v, columns + problem->count);
        choose_model(v, columns, fit);
    }
    if (fit->result != NULL && !wants_residuals) {
        hide_columns(fit->result);
    }
    free(columns);
}

bool hm_relative_pose(const hm_camera cameras[2], const helmert_pairs *pairs,
                      hm_relative_method method, const helmert_options *options, hm_camera_fit *fit,
                      helmert_error *error)
{
    bool linear = method == HM_RELATIVE_LINEAR;
    hm_views v = {.motion = hm_motion_of(&cameras[HM_SECOND], pairs, error)};
    const helmert_options *hooks = &v.motion.problem.options;
    v.motion.method = linear ? hm_eight_point : NULL;
    fit->result = NULL;
    if (!hm_vision_open(&v.motion, options, linear ? 8 : 5)) {
        return false;
    }
    hm_ray *first = hm_rays_of(&cameras[HM_FIRST], pairs, HM_FIRST, hooks, error);
    hm_ray *second = first ? hm_rays_of(&cameras[HM_SECOND], pairs, HM_SECOND, hooks, error) : NULL;
    v.motion.rays[HM_FIRST] = first;
    v.motion.rays[HM_SECOND] = second;
    if (second != NULL && hm_vision_check_input(&v.motion)) {
        solve(&v, fit);
    }
    free(second);
    free(first);
    return fit->result != NULL;
}
