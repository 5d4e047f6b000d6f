/* A plane allows two motions, and fixes each only loosely. A sample search settles on one, and
 * bends it to put a few wrong matches on their epipolar lines. Those then seem to rule out the
 * other, and shrink the covariance. So pairs off the plane have a say only if more of them agree
 * than chance would allow.
 *
 * O. Chum, T. Werner and J. Matas, "Two-view geometry estimation unaffected by a dominant plane",
 * IEEE Conference on Computer Vision and Pattern Recognition, 2005, treat the uncalibrated case. */
#include "solver/camera/plane.h"

#include <stdlib.h>
#include <string.h>

#include "solver/camera/dominant_plane.h"
#include "solver/camera/homography.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"

enum {
    SURE_PLANE = 12,     /* so many pairs seldom lie on one by chance */
    WIDEST_BOUND = 3,    /* at which a motion's refinement starts, in inliers' bounds */
    MAX_REMEMBERED = 64, /* pairs off the plane whose copies are looked for */
    /* The wrong matches that a plane's motion can be bent to fit, if each is within BENDING times
     * an inlier's bound. */
    BENT_PAIRS = 3
};
static const double BENDING = 10;
/* In sigmas: the longest residual of an inlier, if there is no threshold. */
static const double INLIER = 3.3;
/* Among few pairs, a plane with a smaller share of the inliers is often there by chance. */
static const double MIN_PLANE_SHARE = 0.8;
/* Wrong matches may pass for a scene's depth this often. */
static const double MAX_FALSE_ALARMS = 0.01;
/* The level at which its residuals rule a motion out, and at which the first fit is overruled. */
static const double ALPHA = 0.001;
/* A fit of few pairs may understate their variance this many times. Any more scatter about the
 * homography is depth, which passed for noise beside the first fit's wrong matches. */
static const double UNDERSTATED = 3;
/* In standard deviations: a motion so far from every other is listed as one of its own. */
static const double DISTINCT = 6;
/* In radians: motions this close are one, whatever their covariances. */
static const double SAME_MOTION = 1e-3;

/* The pairs that fit a motion. */
typedef struct support {
    size_t on_plane, off_plane;
} support;

/* In pixels, as is `sigma`. */
static double inlier_bound(const hm_plane *p, double sigma)
{
    double threshold = p->trial.problem.options.threshold;
    return threshold > 0 ? threshold : INLIER * sigma;
}

/* Whether so many of the pairs off the plane could not come within `bound` pixels of one of its
 * motions by chance. */
static bool is_beyond_chance(const hm_plane *p, double agreeing, double bound)
{
    double chance = fmin(bound / p->trial.spread, 1);
    return agreeing > 0 && hm_log_choose((double)(p->count - p->members), agreeing) +
                                   agreeing * log(chance) +
                                   fmin(agreeing, BENT_PAIRS) * log(BENDING) <
                               log(MAX_FALSE_ALARMS);
}

static bool are_copies(const hm_plane *p, size_t a, size_t b)
{
    const helmert_pairs *pairs = &p->trial.pairs;
    return pairs->source[0][a] == pairs->source[0][b] &&
           pairs->source[1][a] == pairs->source[1][b] &&
           pairs->target[0][a] == pairs->target[0][b] && pairs->target[1][a] == pairs->target[1][b];
}

/* The pairs with a weight that are off the plane. A repeated match counts once. */
static size_t count_off_plane(const hm_plane *p, const double *weights)
{
    size_t seen[MAX_REMEMBERED];
    size_t count = 0;
    for (size_t i = 0; i < p->trial.problem.count; i++) {
        bool counts = weights[i] > 0 && p->on_plane[i] == 0;
        for (size_t k = 0; counts && k < count && k < MAX_REMEMBERED; k++) {
            counts = !are_copies(p, seen[k], i);
        }
        if (counts && count < MAX_REMEMBERED) {
            seen[count] = i;
        }
        count += counts;
    }
    return count;
}

/* Sets `weights` to the plane's pairs, and those others that fit a pose. */
static support choose_inliers(const hm_plane *p, const hm_pose *pose, double bound, double *weights)
{
    const hm_problem *problem = &p->trial.problem;
    support found = {0};
    memcpy(weights, p->on_plane, problem->count * sizeof *weights);
    problem->ops->score(problem, pose, HM_LENGTH, p->indices, p->count, p->squares);
    for (size_t k = 0; k < p->count; k++) {
        size_t i = p->indices[k];
        if (p->squares[k] <= bound * bound) {
            found.on_plane += p->on_plane[i] > 0;

            weights[i] = hm_weight(p->trial.pairs.weight, i);
        }
    }
    found.off_plane = count_off_plane(p, weights);
    return found;
}

/* Refines one of the plane's motions on its own inliers, within a bound that narrows. */
static support refine_motion(hm_plane *p, hm_pose pose, double bound, double *weights)
{
    for (int widening = WIDEST_BOUND; widening > 1; widening--) {
        hm_fit fit;
        choose_inliers(p, &pose, widening * bound, weights);
        if (!hm_vision_descend(&p->trial, weights, &pose, &fit)) {
            break;
        }
        pose = fit.pose;
    }
    return choose_inliers(p, &pose, bound, weights);
}

/* The squared Mahalanobis distance of a motion from a fit, by the fit's covariance. */
static double distance_between(const helmert_transform *fit, const helmert_transform *motion)
{
    double shift[3], along[3], error[HM_PARAMETERS] = {0};
    hm_quaternion back = hm_quaternion_inverse(hm_quaternion_from_matrix(fit->rotation));
    hm_quaternion turn = hm_quaternion_product(back, hm_quaternion_from_matrix(motion->rotation));
    hm_quaternion_to_vector(turn, error + HELMERT_DR);
    hm_subtract(motion->translation, fit->translation, shift);
    hm_transposed_times(fit->rotation, shift, error + HELMERT_DT);

    /* The translation's length has no variance, and is given that of its direction. */
    hm_matrix covariance;
    hm_factors factors;
    memcpy(covariance, fit->covariance, sizeof covariance);
    hm_transposed_times(fit->rotation, fit->translation, along);
    double variance = covariance[0][0] + covariance[1][1] + covariance[2][2];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            covariance[row][column] += variance * along[row] * along[column];
        }
    }
    hm_factor(HELMERT_DS, covariance, NULL, &factors);

    bool same = hm_norm(shift) + hm_norm(error + HELMERT_DR) < SAME_MOTION;
    return same ? 0 : hm_mahalanobis(&factors, error);
}

static void add_alternative(hm_camera_fit *fit, const hm_alternative *alternative)
{
    bool distinct =
        fit->alternative_count < HM_MAX_MINIMA &&
        distance_between(&fit->result->transform, &alternative->transform) > hm_square(DISTINCT);
    for (size_t k = 0; k < fit->alternative_count; k++) {
        distinct &= distance_between(&fit->alternatives[k].transform, &alternative->transform) >
                    hm_square(DISTINCT);
    }
    if (distinct) {
        fit->alternatives[fit->alternative_count++] = *alternative;
    }
}

/* Where the two motions are close, the epipolar cost has one long valley, whose lowest point may be
 * near neither. The homography uses both components of each pair, and its motions stay apart. */
static void add_plane_motions(hm_plane *p, hm_camera_fit *fit)
{
    const helmert_result *planar = fit->result;
    hm_problem *problem = &p->trial.problem;
    hm_pose pose = {.rotation = HM_NO_ROTATION};
    hm_pose_adopt(&pose, &planar->transform, HM_TRANSLATION | HM_ROTATION);
    double own = hm_plane_rating(p, &pose, planar->weight) / fmax((double)planar->redundancy, 1);
    double variance = fmin(fmin(p->plane_variance, p->variance),
                           fmax(UNDERSTATED * own, hm_usual_variance(&p->trial)));
    double limit = variance * hm_chi_square_critical(ALPHA, (double)planar->pairs_used);
    for (int k = 0; k < 2; k++) {
        hm_fit there = {.pose = p->trial.starts[k], .used = planar->pairs_used};
        if (hm_plane_rating(p, &there.pose, planar->weight) <= limit &&
            hm_evaluate(problem, planar->weight, &there)) {
            hm_alternative alternative = hm_alternative_of(problem, planar, &there);
            add_alternative(fit, &alternative);
        }
    }
}

/* The first fit stands if it is one of the planar fit's poses, to within its own covariance. It
 * then gains the others as alternatives. If the caller gave a start, it must be the one chosen. */
static bool confirm(const hm_plane *p, const hm_camera_fit *planar, hm_camera_fit *fit)
{
    const hm_problem *problem = &p->trial.problem;
    hm_alternative poses[HM_MAX_MINIMA + 1] = {{planar->result->transform, planar->result->cost}};
    size_t count = 1 + planar->alternative_count;
    double limit = hm_chi_square_critical(ALPHA, __builtin_popcount(problem->free));
    size_t nearest = count;
    memcpy(poses + 1, planar->alternatives, planar->alternative_count * sizeof *poses);
    for (size_t k = 0; k < (problem->options.initial ? 1 : count); k++) {
        double distance = distance_between(&p->first->transform, &poses[k].transform);
        nearest = distance <= limit ? k : nearest;
        limit = fmin(limit, distance);
    }
    for (size_t k = 0; nearest < count && k < count; k++) {
        if (k != nearest) {
            add_alternative(fit, &poses[k]);
        }
    }
    return nearest < count;
}

/* On these pairs alone. The trial starts from both of the plane's motions too. */
static bool solve_on(hm_plane *p, const double *weights, bool by_method, hm_camera_fit *fit)
{
    hm_vision motion = p->trial;
    motion.problem.weights = weights;
    motion.method = by_method ? motion.method : NULL;

    if (!hm_vision_solve(&motion, fit)) {
        return false;
    }
    add_plane_motions(p, fit);
    return true;
}

/* A trial that finds no fit leaves the first one standing. */
static bool refit(hm_plane *p, const double *weights, hm_camera_fit *fit)
{
    hm_camera_fit planar;
    if (!solve_on(p, weights, false, &planar)) {
        return !hm_must_stop(&p->error);
    }
    bool stands = confirm(p, &planar, fit);
    if (!stands && p->trial.method != NULL) {
        helmert_result_free(planar.result);
        if (!solve_on(p, weights, true, &planar)) {
            return false;
        }
    }
    if (stands) {
        helmert_result_free(planar.result);
    } else {
        helmert_result_free(fit->result);
        *fit = planar;
    }
    if (fit->alternative_count > 0) {
        hm_warn_ambiguous(fit->result);
    }
    return !hm_must_stop(&p->error);
}

/* `own` is room for each motion's inliers. */
static bool weigh(hm_plane *p, double *const own[2], hm_camera_fit *fit)
{
    const helmert_result *first = p->first;
    double bound = inlier_bound(p, p->pixel_sigma * sqrt(p->variance));
    support found[2];
    for (int k = 0; k < 2; k++) {
        found[k] = refine_motion(p, p->trial.starts[k], bound, own[k]);
        if (hm_must_stop(&p->error)) {
            return false;
        }
    }
    /* The first fit's pairs off the plane, less any on it that it gave up to fit them. */
    double gain =
        (double)first->pairs_used - fmax((double)found[0].on_plane, (double)found[1].on_plane);
    gain = fmin(gain, (double)count_off_plane(p, first->weight));
    bool has_depth = is_beyond_chance(p, gain, inlier_bound(p, p->first_sigma));

    int best = found[1].off_plane > found[0].off_plane;
    if (is_beyond_chance(p, (double)found[best].off_plane - (has_depth ? gain : 0), bound)) {
        return refit(p, own[best], fit);
    }
    bool by_chance =
        p->members < SURE_PLANE && (double)p->members < MIN_PLANE_SHARE * (double)first->pairs_used;
    return has_depth || by_chance || refit(p, p->on_plane, fit);
}

bool hm_weigh_plane(const hm_vision *motion, hm_camera_fit *fit)
{
    hm_plane p;
    hm_pose motions[2];
    if (!hm_find_plane(motion, fit->result, &p) ||
        !hm_decompose_homography(p.homography, motions)) {
        return hm_close_plane(&p, motion, false);
    }
    for (int k = 0; k < 2; k++) {
        motion->orient(motion, p.on_plane, &motions[k]);
    }
    p.trial.starts = motions;
    p.trial.start_count = 2;
    bool weighed = false;
    if (fit->result->pairs_used == p.count) { /* no match is in doubt */
        weighed = refit(&p, motion->pairs.weight, fit);
    } else {
        size_t count = motion->problem.count;
        double *columns = hm_allocate(&p.error, count, 2 * sizeof *columns);
        weighed = columns != NULL && weigh(&p, (double *[2]){columns, columns + count}, fit);
        free(columns);
    }
    return hm_close_plane(&p, motion, !weighed);
}
