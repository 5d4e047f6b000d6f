/* Without a baseline every direction of translation fits, and noise picks one. So the general
 * motion has to show that it explains the pairs better than a turn alone. */
#include "solver/camera/baseline.h"

#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/camera/resection.h"
#include "solver/core/distributions.h"
#include "solver/fit/result.h"

/* The level of the tests for a baseline. It is low because the general motion has had its pick of
 * directions, and a robust one its pick of pairs. */
static const double LEVEL = 1e-5;
/* A pair whose parallax is this many noise levels has moved. */
static const double MOVED = 8;

enum {
    MANY_PAIRS = 20,
    MOST_STRAYS = 200
};

/* The turn's sources lie in the plane z = 1, and so do their errors. */
void hm_lay_out_directions(hm_views *v, double *columns)
{
    size_t n = v->motion.pairs.count;
    double *zeros = columns + 6 * n;
    for (size_t i = 0; i < n; i++) {
        const hm_ray *ray = &v->motion.rays[HM_FIRST][i];
        const double values[HM_TURN_COLUMNS] = {
            ray->direction[0], ray->direction[1], 1, ray->noise.xx,
            ray->noise.xy,     ray->noise.yy,     0};
        for (size_t k = 0; k < HM_TURN_COLUMNS; k++) {
            columns[k * n + i] = values[k];
        }
    }
    const double *covariance[6] = {columns + 3 * n, columns + 4 * n, zeros,
                                   columns + 5 * n, zeros,           zeros};
    v->directions = v->motion.pairs;
    for (size_t k = 0; k < 6; k++) {
        v->directions.source[k % 3] = columns + k % 3 * n;
        v->directions.source_covariance[k] = covariance[k];
        if (!v->motion.problem.has_uncertainty) {
            bool diagonal = k == HELMERT_XX || k == HELMERT_YY;
            v->directions.target_covariance[k] = diagonal ? columns + 2 * n : zeros;
        }
    }
}

/* A trial model that does not fit is no failure, unless the caller must stop. */
static bool may_go_on(const hm_views *v, const helmert_error *error)
{
    bool stops = error->status == HELMERT_STOPPED || error->status == HELMERT_NO_MEMORY;
    if (stops) {
        *v->motion.problem.error = *error;
    }
    return !stops;
}

static bool fit_turn(const hm_views *v, const double *weights, const helmert_options *options,
                     helmert_result **result)
{
    helmert_error error = {0};
    hm_resection turn = hm_resection_of(v->motion.camera, &v->directions, HM_ROTATION, &error);
    hm_vision *vision = &turn.vision;
    hm_camera_fit fit = {0};
    vision->pairs.weight = weights;
    vision->rays[HM_SECOND] = v->motion.rays[HM_SECOND];
    vision->spread = v->motion.spread;
    if (hm_vision_open(vision, options, vision->problem.sample_size)) {
        vision->problem.has_uncertainty = v->motion.problem.has_uncertainty;
        hm_vision_solve(vision, &fit);
    }
    *result = fit.result;
    return fit.result != NULL || may_go_on(v, &error);
}

/* Whether the turn leaves out more of the motion's pairs than could fit that by chance. Any two
 * can, as the translation is free to suit them. */
static bool some_have_moved(const hm_views *v, const helmert_result *motion,
                            const helmert_result *turn)
{
    double moved = 0;
    for (size_t i = 0; i < motion->pairs; i++) {
        bool near = hm_square(turn->distance[i]) <= MOVED * MOVED * turn->variance_factor;
        moved += motion->weight[i] > 0 && turn->weight[i] == 0 && !near;
    }
    double strays = (double)hm_count_used(&v->motion.problem, v->motion.pairs.weight) -
                    (double)motion->pairs_used + moved;
    double chance = fmin(1, fmax(3 * motion->rms, 2 * turn->rms) / v->motion.spread);
    return moved > 2 && hm_log_choose(strays, moved) + hm_log_choose(moved, 2) +
                                (moved - 2) * log(fmax(chance, 1e-12)) <
                            log(1e3 * LEVEL);
}

/* Whether the turn's pairs scatter more along the epipolar lines than across them. */
static bool shows_parallax(const hm_views *v, const helmert_result *motion,
                           const helmert_result *turn)
{
    double across = 0;
    double used = (double)turn->pairs_used;
    for (size_t i = 0; i < motion->pairs; i++) {
        across += turn->weight[i] > 0 ? hm_square(motion->distance[i]) : 0;
    }
    double along = fmax(turn->chi_square - across, 0);
    if (v->options.noise == HELMERT_NOISE_GIVEN && !(motion->p_value < v->options.alpha)) {
        return hm_chi_square_tail(along, used + 2) < LEVEL;
    }
    return used > 5 && hm_ratio_tail(along / fmax(across, 1e-300), used + 2, used - 5) < LEVEL;
}

/* Few pairs cannot show a baseline by their own scatter, so the turn must also fit in itself. */
static bool fits_in_itself(const hm_views *v, const helmert_result *motion,
                           const helmert_result *turn)
{
    bool stated = v->motion.problem.has_uncertainty && motion != NULL &&
                  !(motion->p_value < v->options.alpha);
    return stated ? turn->variance_factor <= 4 || turn->p_value >= v->options.alpha
                  : turn->rms <= hm_tolerable_rms(&v->motion);
}

/* Residuals below this are rounding. */
static double exact_rms(const hm_views *v)
{
    return 1e-10 * v->motion.camera->fx;
}

static helmert_options plain_options(const hm_views *v)
{
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.tolerance = 1e-2;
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

/* A turn keeps the angles between rays. If most have plainly changed, none need be fitted. */
static bool angles_change(const hm_views *v, const helmert_result *motion)
{
    const hm_ray *const *rays = v->motion.rays;
    size_t changed = 0;
    for (size_t i = 0, last = SIZE_MAX; i < motion->pairs; i++) {
        if (motion->weight[i] > 0 && last != SIZE_MAX) {
            double change = chord(rays[HM_FIRST], i, last) - chord(rays[HM_SECOND], i, last);
            double blur =
                rays[0][i].unit.xx + rays[0][i].unit.yy + rays[1][i].unit.xx + rays[1][i].unit.yy;
            changed += hm_square(change) > hm_square(MOVED * motion->rms) * blur / 4 + 1e-24;
        }
        last = motion->weight[i] > 0 ? i : last;
    }
    return motion->pairs_used >= MANY_PAIRS && 3 * changed > motion->pairs_used;
}

bool hm_judge_baseline(const hm_views *v, const helmert_result *motion, hm_verdict *verdict)
{
    *verdict = HM_MOVES;
    if (angles_change(v, motion)) {
        return true;
    }
    helmert_options options = plain_options(v);
    options.robust = v->options.robust ? HELMERT_ROBUST_CHI_SQUARE : HELMERT_ROBUST_NONE;
    helmert_result *turn = NULL;
    bool going = fit_turn(v, motion->weight, &options, &turn);
    if (turn != NULL && fits_in_itself(v, motion, turn)) {
        bool moves = some_have_moved(v, motion, turn) ||
                     (turn->rms > exact_rms(v) && shows_parallax(v, motion, turn));
        *verdict = moves ? HM_MOSTLY_TURNS : HM_ONLY_TURNS;
    }
    helmert_result_free(turn);
    return going;
}

bool hm_fit_pure_rotation(const hm_views *v, bool motion_failed, helmert_result **turn)
{
    helmert_options options = v->options;
    options.threshold *= sqrt(2); /* its residual holds the noise of both images */
    options.initial = NULL;
    bool going = fit_turn(v, v->directions.weight, &options, turn);
    /* A second try at finding a consensus needs more than the few pairs that chance can offer. */
    if (*turn != NULL && motion_failed &&
        !(fits_in_itself(v, NULL, *turn) && (*turn)->pairs_used >= v->motion.problem.sample_size)) {
        helmert_result_free(*turn);
        *turn = NULL;
    }
    if (*turn != NULL) {
        hm_warn(*turn, "pure_rotation",
                "A turn alone explains the pairs, so the translation is given as zero. The cameras "
                "share a centre, or the points are too far away for the baseline to show.");
    }
    return going;
}

/* Spreads its choice over the turn's outliers, and returns how many it took. */
static size_t choose_strays(const hm_views *v, const helmert_result *turn, double *weights)
{
    size_t stride = turn->outliers / MOST_STRAYS + 1;
    size_t seen = 0;
    for (size_t i = 0; i < turn->pairs; i++) {
        double own = hm_weight(v->motion.pairs.weight, i);
        bool stray = own > 0 && turn->weight[i] == 0;
        weights[i] = stray && seen % stride == 0 ? own : 0;
        seen += stray;
    }
    return seen / stride;
}

bool hm_seek_parallax(hm_views *v, const helmert_result *turn, double *weights)
{
    if (v->options.robust == HELMERT_ROBUST_NONE || choose_strays(v, turn, weights) < 3) {
        return true;
    }
    helmert_error error = {0};
    hm_camera_fit fit;
    hm_vision shift = v->motion;
    hm_problem *problem = &shift.problem;
    double threshold =
        v->options.threshold > 0 ? v->options.threshold : 2 * turn->rms + exact_rms(v);
    v->hint = (hm_pose){.rotation = hm_quaternion_from_matrix(turn->transform.rotation)};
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
        return may_go_on(v, &error);
    }
    memcpy(v->hint.offset, fit.result->transform.translation, sizeof v->hint.offset);
    v->motion.hint = &v->hint;
    v->motion.problem.options.threshold = threshold;
    helmert_result_free(fit.result);
    return true;
}
