#include <math.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/select.h"
#include "solver/robust/screen.h"

/* Pure noise passes for a consensus at most this often. */
static const double MAX_FALSE_ALARMS = 0.05;
/* Stated sigmas are met if they are at most twice too small. They rule chance out if one record's
 * worth of them fixes the rotation, in radians, and the relative scale to within the second. */
static const double MAX_VARIANCE_FACTOR = 4;
static const double MAX_SIGMA_PER_RECORD = 0.02;
/* A collapsed pose leaves residuals as large as the spread of its images. A real one must do better
 * by this factor. */
static const double MIN_SPREAD_PER_RESIDUAL = 2;

bool hm_scale_has_collapsed(hm_screen *screen, const hm_pose *pose, size_t count, size_t support)
{
    const hm_problem *problem = screen->problem;
    if (!(problem->free & HM_SCALE) || problem->source_place[0] == NULL) {
        return false;
    }
    problem->ops->score(problem, pose, HM_LENGTH, screen->candidates, count, screen->squares);
    memcpy(screen->scratch, screen->squares, count * sizeof *screen->scratch);
    double limit = hm_select(screen->scratch, count, support - 1);
    double members = 0, residuals = 0, spread = 0, mean[3] = {0};
    for (size_t k = 0; k < count; k++) {
        if (screen->squares[k] > limit) {
            continue;
        }
        members++;
        residuals += screen->squares[k];
        for (int i = 0; i < problem->lengths && problem->source_place[i] != NULL; i++) {
            double gap = problem->source_place[i][screen->candidates[k]] - mean[i];
            mean[i] += gap / members;
            spread += gap * gap * (1 - 1 / members);
        }
    }
    return exp(2 * pose->log_scale) * spread < hm_square(MIN_SPREAD_PER_RESIDUAL) * residuals;
}

bool hm_fail_consensus(const hm_screen *screen, const char *why)
{
    return hm_fail(screen->problem->error, HELMERT_NO_CONSENSUS, NULL, HELMERT_NO_INDEX,
                   "The %zu %s have no consensus. %s.", screen->count, screen->problem->noun, why);
}

/* The least likely of the agreements of all the inliers, and of their best parts down to half. */
static bool is_unlikely(hm_screen *screen, const hm_background *background, hm_metric metric)
{
    const hm_problem *problem = screen->problem;
    problem->ops->score(problem, &screen->fit.pose, metric, screen->candidates, screen->count,
                        screen->squares);
    size_t inliers = 0;
    for (size_t k = 0; k < screen->count; k++) {
        if (screen->weights[screen->candidates[k]] > 0) {
            screen->squares[inliers++] = screen->squares[k];
        }
    }
    for (size_t k = inliers, among = inliers; 2 * k > inliers; k = 3 * k / 4) {
        double size = sqrt(hm_select(screen->squares, among, k - 1));
        if (hm_log_false_alarms(problem, background, metric, screen->count, k, size) <
            log(MAX_FALSE_ALARMS)) {
            return true;
        }
        among = k;
    }
    return false;
}

/* A wrong pair agrees if its target happens to lie by its source's image, so the scatter of either
 * bounds that chance. The targets' says nothing when many of them are bunched, which only a search
 * under a threshold gets past. */
static bool lengths_are_unlikely(hm_screen *screen)
{
    if (is_unlikely(screen, &screen->background, HM_LENGTH)) {
        size_t scored = hm_scored_count(screen);
        size_t support = 0;
        for (size_t k = 0; k < scored; k++) {
            support += screen->weights[screen->candidates[k]] > 0;
        }
        return support <= screen->problem->sample_size ||
               !hm_scale_has_collapsed(screen, &screen->fit.pose, scored, support);
    }
    if (!hm_decides_by_threshold(screen->problem) || screen->cautious) {
        return false;
    }
    hm_background images;
    hm_background_of(screen->problem, HM_SOURCE, screen->candidates, screen->count, &images);
    /* The root of two that guards the targets' background against a shrunken pose is not needed. */
    double scale = sqrt(2) * exp(screen->fit.pose.log_scale);
    images.reach *= scale;
    images.thickness *= scale;
    return images.dimension > 0 && is_unlikely(screen, &images, HM_LENGTH);
}

/* Lengths mislead when some points are very uncertain in some direction, such as control with no
 * height. A majority that meets its stated uncertainties, if those are small, is no chance
 * either. */
static bool meets_stated_uncertainty(const hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    const hm_fit *fit = &screen->fit;
    bool meets = problem->has_uncertainty && !problem->has_common_covariance &&
                 fit->used >= screen->majority &&
                 hm_variance_factor(problem, fit, 1) <= MAX_VARIANCE_FACTOR;
    for (int p = HELMERT_DR; p < HM_PARAMETERS; p++) {
        meets &= fit->optimum.covariance[p][p] * (double)fit->used <=
                 MAX_SIGMA_PER_RECORD * MAX_SIGMA_PER_RECORD;
    }
    return meets;
}

bool hm_require_consensus(hm_screen *screen)
{
    bool by_length = screen->background.dimension > 0;
    bool by_angle = screen->problem->angles > 0;
    if ((!by_length && !by_angle) || meets_stated_uncertainty(screen) ||
        (by_length && lengths_are_unlikely(screen)) ||
        (by_angle && is_unlikely(screen, &screen->background, HM_ANGLE))) {
        return true;
    }
    bool may_hide = screen->problem->options.robust != HELMERT_ROBUST_RANSAC;
    return hm_fail_consensus(
        screen, may_hide ? "No majority agrees better than unrelated ones would by chance. Check "
                           "the pairing; if most may be outliers, set robust to ransac"
                         : "No part of them agrees better than unrelated ones would by chance. "
                           "Check the pairing, and the threshold if you gave one");
}
