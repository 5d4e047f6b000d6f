/* Without a baseline every direction of translation fits, and noise picks one. So the general
 * motion has to show that it explains the pairs better than a rotation alone. */
#include "solver/camera/pure_rotation.h"

#include <float.h>
#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/camera/pnp.h"
#include "solver/core/distributions.h"
#include "solver/fit/result.h"

/* The level of the tests for a baseline. It is low because the general motion has had its pick of
 * directions, and a robust one its pick of pairs. */
static const double BASELINE_ALPHA = 1e-5;
/* A pair whose parallax is this many noise levels has moved. */
static const double CLEAR_PARALLAX = 8;

/* Wrong matches may pass for parallax this often. */
static const double MAX_FALSE_ALARMS = 0.01;
/* Keeps the logarithm of a chance finite for exact data. */
static const double MIN_CHANCE = 1e-12;
/* Stated sigmas may be optimistic by a factor of two before a rotation is said not to fit. */
static const double MAX_VARIANCE_FACTOR = 4;
/* Residuals below this share of the focal length, and changes below this chord, are rounding. */
static const double EXACT_SHARE = 1e-10;
static const double EXACT_CHORD = 1e-12;
/* In standard deviations: enough for a fit that is only compared with another. */
static const double TRIAL_TOLERANCE = 1e-2;

enum {
    MANY_PAIRS = 20,         /* enough to judge by the angles between rays alone */
    MAX_PARALLAX_PAIRS = 200 /* in which a translation is sought */
};

/* The rotation's sources lie in the plane z = 1, and so do their errors. */
void hm_lay_out_directions(hm_views *v, double *columns)
{
    size_t n = v->motion.pairs.count;
    double *zeros = columns + 6 * n;
    for (size_t i = 0; i < n; i++) {
        const hm_ray *ray = &v->motion.rays[HM_FIRST][i];
        const double values[HM_DIRECTION_COLUMNS] = {
            ray->direction[0], ray->direction[1], 1, ray->noise.xx,
            ray->noise.xy,     ray->noise.yy,     0};
        for (size_t k = 0; k < HM_DIRECTION_COLUMNS; k++) {
            columns[k * n + i] = values[k];
        }
    }
    const double *covariance[6] = {columns + 3 * n, columns + 4 * n, zeros,
                                   columns + 5 * n, zeros,           zeros};
    v->directions = v->motion.pairs;
    for (size_t axis = 0; axis < 3; axis++) {
        v->directions.source[axis] = columns + axis * n;
    }
    for (size_t k = 0; k < 6; k++) {
        v->directions.source_covariance[k] = covariance[k];
        if (!v->motion.problem.has_uncertainty) {
            bool diagonal = k == HELMERT_XX || k == HELMERT_YY;
            v->directions.target_covariance[k] = diagonal ? columns + 2 * n : zeros;
        }
    }
}

/* A trial model that does not fit is no failure, unless the caller must stop. */
static bool may_continue(const hm_views *v, const helmert_error *error)
{
    bool stops = hm_must_stop(error);
    if (stops) {
        *v->motion.problem.error = *error;
    }
    return !stops;
}

static bool fit_rotation(const hm_views *v, const double *weights, const helmert_options *options,
                         helmert_result **result)
{
    helmert_error error = {0};
    hm_pnp rotation = hm_pnp_of(v->motion.camera, &v->directions, HM_ROTATION, &error);
    hm_vision *vision = &rotation.vision;
    hm_camera_fit fit = {0};
    vision->pairs.weight = weights;
    vision->rays[HM_SECOND] = v->motion.rays[HM_SECOND];
    vision->spread = v->motion.spread;
    if (hm_vision_open(vision, options, vision->problem.sample_size)) {
        vision->problem.has_uncertainty = v->motion.problem.has_uncertainty;
        hm_vision_solve(vision, &fit);
    }
    *result = fit.result;
    return fit.result != NULL || may_continue(v, &error);
}

/* Whether the rotation leaves out more of the motion's pairs than could fit that by chance. Any two
 * can, as the translation is free to suit them. */
static bool outliers_show_parallax(const hm_views *v, const helmert_result *motion,
                                   const helmert_result *rotation)
{
    double moved = 0;
    for (size_t i = 0; i < motion->pairs; i++) {
        bool near = hm_square(rotation->distance[i]) <=
                    CLEAR_PARALLAX * CLEAR_PARALLAX * rotation->variance_factor;
        moved += motion->weight[i] > 0 && rotation->weight[i] == 0 && !near;
    }
    double outliers = (double)hm_count_used(&v->motion.problem, v->motion.pairs.weight) -
                      (double)motion->pairs_used + moved;
    double chance = fmin(1, fmax(3 * motion->rms, 2 * rotation->rms) / v->motion.spread);
    return moved > 2 && hm_log_choose(outliers, moved) + hm_log_choose(moved, 2) +
                                (moved - 2) * log(fmax(chance, MIN_CHANCE)) <
                            log(MAX_FALSE_ALARMS);
}

/* Whether the rotation's pairs scatter more along the epipolar lines than across them. */
static bool inliers_show_parallax(const hm_views *v, const helmert_result *motion,
                                  const helmert_result *rotation)
{
    double across = 0;
    double used = (double)rotation->pairs_used;
    for (size_t i = 0; i < motion->pairs; i++) {
        across += rotation->weight[i] > 0 ? hm_square(motion->distance[i]) : 0;
    }
    double along = fmax(rotation->chi_square - across, 0);
    if (v->options.noise == HELMERT_NOISE_GIVEN && !(motion->p_value < v->options.alpha)) {
        return hm_chi_square_tail(along, used + 2) < BASELINE_ALPHA;
    }
    return used > 5 &&
           hm_ratio_tail(along / fmax(across, DBL_MIN), used + 2, used - 5) < BASELINE_ALPHA;
}

/* Few pairs cannot show a baseline by their own scatter, so the rotation must also fit in itself.
 */
static bool rotation_fits(const hm_views *v, const helmert_result *motion,
                          const helmert_result *rotation)
{
    bool stated = v->motion.problem.has_uncertainty && motion != NULL &&
                  !(motion->p_value < v->options.alpha);
    return stated ? rotation->variance_factor <= MAX_VARIANCE_FACTOR ||
                        rotation->p_value >= v->options.alpha
                  : rotation->rms <= hm_tolerable_rms(&v->motion);
}

static double exact_rms(const hm_views *v)
{
    return EXACT_SHARE * v->motion.camera->fx;
}

static helmert_options plain_options(const hm_views *v)
{
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.tolerance = TRIAL_TOLERANCE;
    options.seed = v->options.seed;
    options.context = v->options.context;
    options.should_stop = v->options.should_stop;
    return options;
}

static double chord(const hm_ray *rays, size_t i, size_t j)
{
    double a[3], b[3];
    hm_unit_vector(rays[i].direction, a);
    hm_unit_vector(rays[j].direction, b);
    hm_subtract(a, b, a);
    return hm_norm(a);
}

/* A rotation keeps the angles between rays. If most have plainly changed, none need be fitted. */
static bool angles_change(const hm_views *v, const helmert_result *motion)
{
    const hm_ray *const *rays = v->motion.rays;
    size_t changed = 0;
    for (size_t i = 0, last = SIZE_MAX; i < motion->pairs; i++) {
        if (motion->weight[i] > 0 && last != SIZE_MAX) {
            double change = chord(rays[HM_FIRST], i, last) - chord(rays[HM_SECOND], i, last);
            double variance =
                rays[0][i].unit.xx + rays[0][i].unit.yy + rays[1][i].unit.xx + rays[1][i].unit.yy;
            changed += hm_square(change) > hm_square(CLEAR_PARALLAX * motion->rms) * variance / 4 +
                                               hm_square(EXACT_CHORD);
        }
        last = motion->weight[i] > 0 ? i : last;
    }
    return motion->pairs_used >= MANY_PAIRS && 3 * changed > motion->pairs_used;
}

bool hm_classify_motion(const hm_views *v, const helmert_result *motion, hm_motion_kind *kind)
{
    *kind = HM_GENERAL_MOTION;
    if (angles_change(v, motion)) {
        return true;
    }
    helmert_options options = plain_options(v);
    options.robust = v->options.robust ? HELMERT_ROBUST_CHI_SQUARE : HELMERT_ROBUST_NONE;
    helmert_result *rotation = NULL;
    bool going = fit_rotation(v, motion->weight, &options, &rotation);
    if (rotation != NULL && rotation_fits(v, motion, rotation)) {
        bool moves = outliers_show_parallax(v, motion, rotation) ||
                     (rotation->rms > exact_rms(v) && inliers_show_parallax(v, motion, rotation));
        *kind = moves ? HM_MOSTLY_ROTATION : HM_PURE_ROTATION;
    }
    helmert_result_free(rotation);
    return going;
}

bool hm_fit_pure_rotation(const hm_views *v, bool motion_failed, helmert_result **rotation)
{
    helmert_options options = v->options;
    options.threshold *= sqrt(2); /* its residual holds the noise of both images */
    options.initial = NULL;
    bool going = fit_rotation(v, v->directions.weight, &options, rotation);
    /* A second try at finding a consensus needs more than the few pairs that chance can offer. */
    if (*rotation != NULL && motion_failed &&
        !(rotation_fits(v, NULL, *rotation) &&
          (*rotation)->pairs_used >= v->motion.problem.sample_size)) {
        helmert_result_free(*rotation);
        *rotation = NULL;
    }
    if (*rotation != NULL) {
        hm_warn(*rotation, "pure_rotation",
                "A turn alone explains the pairs, so the translation is given as zero. The cameras "
                "share a centre, or the points are too far away for the baseline to show.");
    }
    return going;
}

/* Spreads its choice over the rotation's outliers, and returns how many it took. */
static size_t choose_outliers(const hm_views *v, const helmert_result *rotation, double *weights)
{
    size_t stride = rotation->outliers / MAX_PARALLAX_PAIRS + 1;
    size_t seen = 0;
    for (size_t i = 0; i < rotation->pairs; i++) {
        double own = hm_weight(v->motion.pairs.weight, i);
        bool outlier = own > 0 && rotation->weight[i] == 0;
        weights[i] = outlier && seen % stride == 0 ? own : 0;
        seen += outlier;
    }
    return seen / stride;
}

bool hm_seek_parallax(hm_views *v, const helmert_result *rotation, double *weights)
{
    if (v->options.robust == HELMERT_ROBUST_NONE || choose_outliers(v, rotation, weights) < 3) {
        return true;
    }
    helmert_error error = {0};
    hm_camera_fit fit;
    hm_vision shift = v->motion;
    hm_problem *problem = &shift.problem;
    double threshold =
        v->options.threshold > 0 ? v->options.threshold : 2 * rotation->rms + exact_rms(v);
    v->hint = (hm_pose){.rotation = hm_quaternion_from_matrix(rotation->transform.rotation)};
    shift.hint = &v->hint;
    shift.method = NULL;
    problem->free &= ~(unsigned)HM_ROTATION;
    problem->sample_size = 2;
    problem->weights = weights;
    problem->error = &error;
    problem->options = plain_options(v);
    problem->options.robust = HELMERT_ROBUST_RANSAC;
    problem->options.threshold = threshold;
    if (!hm_vision_solve(&shift, &fit)) {
        return may_continue(v, &error);
    }
    memcpy(v->hint.offset, fit.result->transform.translation, sizeof v->hint.offset);
    v->motion.hint = &v->hint;
    v->motion.problem.options.threshold = threshold;
    helmert_result_free(fit.result);
    return true;
}
