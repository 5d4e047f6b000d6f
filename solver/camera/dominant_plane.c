#include "solver/camera/dominant_plane.h"

#include <stdlib.h>
#include <string.h>

#include "solver/camera/homography.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/random.h"
#include "solver/core/select.h"

enum {
    SAMPLE_SIZE = 4,
    SAMPLES = 64,    /* these seldom miss a plane that holds two thirds of the inliers */
    MAX_RATED = 32,  /* inliers on which the samples are compared */
    MIN_MEMBERS = 8, /* any four pairs have a homography, and a few more may fit it by chance */
    PLANE_PARAMETERS = 5, /* those of a homography beyond a rotation's */
    REFITS = 3
};
/* In noise levels: the most parallax of a pair on the plane. */
static const double ON_PLANE = 6;
/* Pairs that scatter about a homography by more than this many times their variance have depth. */
static const double MAX_RELIEF = 3;
/* The median of a chi-square with two degrees of freedom. */
static const double MEDIAN_DISTANCE = 1.386;
/* The level of the noise's upper limit. It is low because the search has had its pick of pairs. */
static const double NOISE_ALPHA = 1e-5;
/* Below this share of the usual variance, pairs are as good as exact. */
static const double EXACT_SHARE = 1e-8;
/* The level at which a plane shows that the camera has moved. */
static const double BASELINE_ALPHA = 1e-6;

static double callers_weight(const hm_plane *p, size_t index)
{
    return hm_weight(p->trial.pairs.weight, index);
}

/* With the first fit's inliers at the front. */
static void list_pairs(hm_plane *p)
{
    size_t inliers = 0;
    p->count = p->first->pairs_used;
    for (size_t i = 0; i < p->first->pairs; i++) {
        if (callers_weight(p, i) > 0) {
            p->indices[p->first->weight[i] > 0 ? inliers++ : p->count++] = i;
        }
    }
}

double hm_plane_rating(const hm_plane *plane, const hm_pose *pose, const double *weights)
{
    const hm_problem *problem = &plane->trial.problem;
    double sum = 0;
    problem->ops->score(problem, pose, HM_MAHALANOBIS, plane->indices, plane->count,
                        plane->squares);
    for (size_t k = 0; k < plane->count; k++) {
        double weight = hm_weight(weights, plane->indices[k]);
        sum += weight > 0 ? weight * plane->squares[k] : 0;
    }
    return sum;
}

/* Few residuals can understate the noise, so it is raised towards the usual one, as far as they
 * allow. */
static double likely_variance(const hm_plane *p, double variance, double redundancy)
{
    double usual = hm_usual_variance(&p->trial);
    if (variance >= usual) {
        return variance;
    }
    double most = variance * redundancy / hm_chi_square_critical(1 - NOISE_ALPHA, redundancy);
    return fmax(fmin(most, usual), EXACT_SHARE * usual);
}

static void measure_noise(hm_plane *p)
{
    const helmert_result *first = p->first;
    double redundancy = (double)first->redundancy;
    double chi_square = first->chi_square;
    if (first->noise == HELMERT_NOISE_ESTIMATED) { /* its chi-square is not in the rays' units */
        hm_pose pose = {.rotation = HM_NO_ROTATION};
        hm_pose_adopt(&pose, &first->transform, HM_TRANSLATION | HM_ROTATION);
        chi_square = hm_plane_rating(p, &pose, first->weight);
    }
    p->variance = likely_variance(p, chi_square / redundancy, redundancy);
    p->pixel_sigma = chi_square > 0 ? first->rms * sqrt((double)first->pairs_used / chi_square) : 1;
    p->first_sigma = p->pixel_sigma * sqrt(p->variance);
}

static double distance_from(const hm_plane *p, const double homography[3][3], size_t index)
{
    const hm_ray *const *rays = p->trial.rays;
    return callers_weight(p, index) *
           hm_homography_distance(homography, &rays[HM_FIRST][index], &rays[HM_SECOND][index]);
}

/* Returns whether the best homography of a few samples fits enough inliers to be worth refining. */
static bool sample_homography(hm_plane *p)
{
    hm_random random = {p->trial.problem.options.seed};
    size_t inliers = p->first->pairs_used;
    size_t rated = inliers < MAX_RATED ? inliers : MAX_RATED;
    size_t fewest_missed = rated / 2 + 1;
    double limit = hm_square(ON_PLANE) * p->variance;
    hm_random_choose(&random, p->indices, inliers, rated);
    for (int tried = 0; tried < SAMPLES && fewest_missed > 0; tried++) {
        double homography[3][3];
        size_t missed = 0;
        hm_random_choose(&random, p->indices, rated, SAMPLE_SIZE);
        hm_homography_4pt(p->trial.rays, p->indices, homography);
        for (size_t k = SAMPLE_SIZE; k < rated && missed < fewest_missed; k++) {
            missed += !(distance_from(p, homography, p->indices[k]) <= limit);
        }
        if (missed < fewest_missed) {
            fewest_missed = missed;
            memcpy(p->homography, homography, sizeof homography);
        }
    }
    return 2 * fewest_missed <= rated && rated - fewest_missed >= MIN_MEMBERS;
}

static double plane_redundancy(const hm_plane *p)
{
    return 2 * ((double)p->members - SAMPLE_SIZE);
}

/* Finds the plane's pairs among all the caller's, and returns whether they changed. They show the
 * noise better than a first fit that has let in wrong matches, and their median withstands one. */
static bool choose_members(hm_plane *p)
{
    bool changed = false;
    double sum = 0;
    p->members = 0;
    for (size_t i = 0; i < p->trial.problem.count; i++) {
        double square = distance_from(p, p->homography, i);
        bool member = callers_weight(p, i) > 0 && square <= hm_square(ON_PLANE) * p->variance;
        changed |= member != (p->on_plane[i] > 0);
        p->on_plane[i] = member ? callers_weight(p, i) : 0;
        p->squares[p->members] = square;
        p->members += member;
        sum += member ? square : 0;
    }
    if (p->members >= MIN_MEMBERS) {
        double median = hm_select(p->squares, p->members, p->members / 2);
        sum = fmin(sum, 2 * (double)p->members * median / MEDIAN_DISTANCE);
        p->plane_variance = sum / plane_redundancy(p);
        p->variance = fmin(p->variance, likely_variance(p, p->plane_variance, plane_redundancy(p)));
    }
    return changed;
}

static bool refine_homography(hm_plane *p)
{
    size_t count = p->trial.problem.count;
    memset(p->on_plane, 0, count * sizeof *p->on_plane);
    for (int round = 0; choose_members(p) && round < REFITS; round++) {
        if (!hm_may_continue(&p->trial.problem) || p->members < MIN_MEMBERS ||
            !hm_homography_dlt(p->trial.rays, p->on_plane, count, p->homography)) {
            return false;
        }
    }
    return p->members >= MIN_MEMBERS && p->plane_variance <= MAX_RELIEF * p->variance;
}

bool hm_find_plane(const hm_vision *motion, const helmert_result *first, hm_plane *plane)
{
    size_t count = motion->problem.count;
    *plane = (hm_plane){.trial = *motion, .first = first};
    plane->trial.problem.error = &plane->error;
    if (first->pairs_used < MIN_MEMBERS) {
        return false;
    }
    plane->indices = hm_allocate(&plane->error, count, sizeof *plane->indices);
    plane->on_plane = hm_allocate(&plane->error, count, 2 * sizeof *plane->on_plane);
    if (plane->indices == NULL || plane->on_plane == NULL) {
        return false;
    }
    plane->squares = plane->on_plane + count;
    list_pairs(plane);
    measure_noise(plane);
    return sample_homography(plane) && refine_homography(plane);
}

bool hm_close_plane(hm_plane *plane, const hm_vision *motion, bool failed)
{
    free(plane->indices);
    free(plane->on_plane);
    if (failed || hm_must_stop(&plane->error)) {
        *motion->problem.error = plane->error;
        return false;
    }
    return true;
}

bool hm_plane_has_baseline(const hm_plane *plane)
{
    size_t count = plane->trial.problem.count;
    double rotation[3][3];
    double sum = 0;
    hm_homography_rotation(plane->trial.rays, plane->on_plane, count, rotation);
    for (size_t i = 0; i < count; i++) {
        sum += plane->on_plane[i] > 0 ? distance_from(plane, rotation, i) : 0;
    }
    double redundancy = plane_redundancy(plane);
    double critical = 1 + hm_ratio_critical(BASELINE_ALPHA, PLANE_PARAMETERS, redundancy);
    return sum / redundancy > fmax(MAX_RELIEF * plane->variance, critical * plane->plane_variance);
}
