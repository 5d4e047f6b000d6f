/* When part of a network slides as one, a robust fit follows the larger part and calls the other
 * outliers. This searches the rejected records for further transforms, at the inliers' noise level.
 *
 * Stations that are each a few centimetres off all agree closely, beside the size of the network.
 * So chance is measured against each one's own displacement: an unrelated blunder of size D falls
 * within r of a prediction with a probability of r / D. That takes blunders to lie along one line,
 * as wrong heights do, and overstates the chance for any that scatter more widely. */
#include "solver/robust/blocks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/distributions.h"
#include "solver/core/select.h"
#include "solver/fit/result.h"

/* Scattered outliers make a block at most this often. */
static const double MAX_FALSE_ALARMS = 0.01;
/* Values that fill a window evenly have a root mean square of over half its half-width. */
static const double WINDOW_PER_RMS = 2;
/* A record that is displaced over this many times as far as any member could not have joined by
 * chance. Counting it would let wrong matches, metres off, hide a block that moved a little. */
static const double RIVAL_REACH = 4;
/* Few inliers know their noise poorly. Their F test may widen a block's limit by this factor in
 * variance, beyond which it would take in anything. */
static const double MAX_WIDENING = 4;
/* In roundings. A block's own fit loses a few digits that the inliers' fit did not. */
static const double MIN_LIMIT = 1e3;
/* The search is only sure to find a block that has the first share of the rejected records, or the
 * second share of them and half as many as the inliers. Smaller ones would cost more than the fit.
 */
static const double LARGE_SHARE = 1.0 / 8;
static const double SMALL_SHARE = 1.0 / 50;

enum {
    MIN_BLOCK = 3, /* two stations that slip alike are too weak a sign */
    MAX_REFITS = 5 /* the members stop changing after one or two */
};

typedef struct block_search {
    const hm_screen *inliers;
    hm_screen rest; /* its candidates are the rejected records that are in no block yet */
    hm_metric metric;
    double limit; /* of a member's square in that metric */
    double noise; /* the least mean square that the members are taken to have */
    double variance_factor;
} block_search;

size_t hm_blocks_memory(size_t count)
{
    return count * (sizeof(unsigned char) + sizeof(size_t) + sizeof(double));
}

static void score_rest(const block_search *b, const hm_pose *pose, hm_metric metric, size_t count,
                       double *squares)
{
    const hm_problem *problem = b->rest.problem;
    problem->ops->score(problem, pose, metric, b->rest.candidates, count, squares);
    for (size_t k = 0; metric == HM_MAHALANOBIS && k < count; k++) {
        squares[k] *= hm_weight(problem->weights, b->rest.candidates[k]);
    }
}

/* The usual variance of a rejected record in the direction of its residual. */
static double usual_variance(const block_search *b)
{
    size_t count = hm_scored_count(&b->rest);
    double *lengths = b->rest.squares;
    double *distances = b->rest.scratch;
    score_rest(b, &b->inliers->fit.pose, HM_LENGTH, count, lengths);
    score_rest(b, &b->inliers->fit.pose, HM_MAHALANOBIS, count, distances);
    for (size_t k = 0; k < count; k++) {
        lengths[k] = distances[k] > 0 && isfinite(distances[k]) ? lengths[k] / distances[k] : 0;
    }
    return hm_select(lengths, count, count / 2);
}

/* Members meet what the inliers met: the threshold, or else the test. Returns that as a length. */
static double set_limit(block_search *b)
{
    const hm_screen *inliers = b->inliers;
    const hm_problem *problem = inliers->problem;
    double factor = hm_variance_factor(problem, &inliers->fit, inliers->kept_share);
    b->variance_factor = inliers->known_variance || isnan(factor) ? 1 : factor;
    if (hm_decides_by_threshold(problem)) {
        b->metric = HM_LENGTH;
        b->limit = problem->options.threshold * problem->options.threshold;
        return problem->options.threshold;
    }
    hm_outlier_test test =
        hm_outlier_test_of(problem, &inliers->fit, inliers->known_variance, inliers->kept_share);
    double critical = hm_chi_square_critical(problem->options.alpha, problem->components);
    double variance = usual_variance(b);
    double rounding = MIN_LIMIT * inliers->tests.resolution;
    b->metric = HM_MAHALANOBIS;
    b->noise = problem->components * b->variance_factor;
    b->limit = fmin(hm_outlier_critical_value(&test, problem->components),
                    MAX_WIDENING * critical * b->variance_factor);
    b->limit = fmax(b->limit, rounding * rounding / variance);
    return sqrt(b->limit * variance);
}

/* Chooses the records within the limit of a pose. Returns how many, and whether that is a change.
 */
static size_t choose_members(block_search *b, const hm_pose *pose, bool *changed)
{
    hm_screen *rest = &b->rest;
    size_t members = 0;
    score_rest(b, pose, b->metric, rest->count, rest->squares);
    *changed = false;
    for (size_t k = 0; k < rest->count; k++) {
        bool member = rest->squares[k] <= b->limit;
        *changed |= hm_choose(rest, rest->candidates[k], member);
        members += member;
    }
    return members;
}

/* The records that could have been members. Their squared displacements are in `scratch`. */
static double count_rivals(const hm_screen *rest, double largest_square)
{
    double rivals = 0;
    for (size_t k = 0; k < rest->count; k++) {
        rivals += !(rest->scratch[k] > RIVAL_REACH * RIVAL_REACH * largest_square);
    }
    return rivals;
}

/* For the members under a pose that `fitted` of them would be enough to fix. */
static double log_false_alarms(const block_search *b, const hm_pose *pose, size_t fitted)
{
    const hm_screen *rest = &b->rest;
    score_rest(b, pose, b->metric, rest->count, rest->squares);
    score_rest(b, &b->inliers->fit.pose, b->metric, rest->count, rest->scratch);
    double members = 0;
    double squares = 0;
    double log_displacements = 0;
    double largest_square = 0;
    for (size_t k = 0; k < rest->count; k++) {
        if (rest->weights[rest->candidates[k]] > 0) {
            members++;
            squares += rest->squares[k];
            log_displacements += log(rest->scratch[k]) / 2;
            largest_square = fmax(largest_square, rest->scratch[k]);
        }
    }
    double unfitted = members - (double)fitted;
    if (unfitted <= 0) {
        return INFINITY;
    }
    double window = WINDOW_PER_RMS * sqrt(fmax(squares / unfitted, b->noise));
    double count = (double)rest->count;
    return log(count - members + 1) + hm_log_choose(count_rivals(rest, largest_square), members) +
           unfitted * (log(window) - log_displacements / members);
}

/* A block that has only shifted spends one record on its pose, so three can show it. */
static double least_log_false_alarms(const block_search *b, const hm_pose *pose)
{
    hm_pose shifted = *pose;
    shifted.rotation = b->inliers->fit.pose.rotation;
    shifted.log_scale = b->inliers->fit.pose.log_scale;
    const double hypotheses = 2;
    return log(hypotheses) + fmin(log_false_alarms(b, pose, b->rest.problem->sample_size),
                                  log_false_alarms(b, &shifted, 1));
}

static size_t min_support(const block_search *b)
{
    double count = (double)b->rest.count;
    double size =
        fmin(LARGE_SHARE * count, fmax(SMALL_SHARE * count, (double)b->inliers->fit.used / 2));
    return (size_t)fmax(size / count * (double)hm_scored_count(&b->rest), MIN_BLOCK);
}

/* Leaves a possible block as the choice of b->rest, and sets the logarithm of its false alarms.
 * False if there is none that chance would give less than once, or on an error. */
static bool find_block(block_search *b, double *log_alarms)
{
    hm_screen *rest = &b->rest;
    hm_problem *problem = rest->problem;
    hm_pose pose;
    if (!hm_brief_ransac(rest, min_support(b), &pose)) {
        return false;
    }
    for (int round = 0; round < MAX_REFITS; round++) {
        bool changed = false;
        if (choose_members(b, &pose, &changed) < MIN_BLOCK) {
            return false;
        }
        if (!changed && round > 0) {
            break;
        }
        if (!problem->ops->fit(problem, rest->weights, &pose, &rest->fit)) {
            return false;
        }
        pose = rest->fit.pose;
    }
    *log_alarms = least_log_false_alarms(b, &pose);
    return *log_alarms < 0;
}

static void take_block(block_search *b, hm_blocks *blocks)
{
    hm_screen *rest = &b->rest;
    hm_matrix covariance;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            covariance[p][q] = b->variance_factor * rest->fit.covariance[p][q];
        }
    }
    hm_pose_to_transform(&rest->fit.pose, covariance, rest->problem->dimension,
                         &blocks->transforms[blocks->count]);
    size_t left = 0;
    for (size_t k = 0; k < rest->count; k++) {
        size_t i = rest->candidates[k];
        if (hm_choose(rest, i, false)) {
            blocks->member_of[i] = (unsigned char)blocks->count;
        } else {
            rest->candidates[left++] = i;
        }
    }
    rest->count = left;
    blocks->count++;
}

static bool search_rest(block_search *b, hm_blocks *blocks)
{
    const hm_screen *inliers = b->inliers;
    hm_problem *problem = inliers->problem;
    for (size_t i = 0; i < problem->count; i++) {
        b->rest.weights[i] = 0;
        blocks->member_of[i] = inliers->weights[i] > 0 ? 0 : HM_MAX_BLOCKS;
    }
    for (size_t k = 0; k < inliers->count; k++) {
        if (inliers->weights[inliers->candidates[k]] == 0) {
            b->rest.candidates[b->rest.count++] = inliers->candidates[k];
        }
    }
    hm_shuffle_candidates(&b->rest);
    double threshold = problem->options.threshold;
    double length = set_limit(b);
    problem->options.threshold = length;
    problem->error->status = HELMERT_OK;
    /* Each of two blocks looks like chance among the other's records, so one that falls short
     * waits, and is judged together with the next. */
    size_t proven = blocks->count;
    double own = 0;
    double waiting = 0;
    while (length > 0 && blocks->count < HM_MAX_BLOCKS && b->rest.count >= MIN_BLOCK &&
           find_block(b, &own)) {
        take_block(b, blocks);
        waiting += own;
        if (waiting < (double)(blocks->count - proven) * log(MAX_FALSE_ALARMS)) {
            proven = blocks->count;
            waiting = 0;
        }
    }
    blocks->count = proven;
    problem->options.threshold = threshold;
    return !hm_is_fatal(problem->error);
}

bool hm_find_blocks(const hm_screen *screen, hm_blocks *blocks)
{
    hm_problem *problem = screen->problem;
    blocks->count = 1;
    blocks->member_of = NULL;
    size_t rejected = screen->count - hm_count_used(problem, screen->weights);
    if (!problem->has_blocks || rejected < MIN_BLOCK) {
        return true;
    }
    block_search b = {
        .inliers = screen,
        .rest = {.problem = problem,
                 .candidates = hm_allocate(problem->error, rejected, sizeof(size_t)),
                 .weights = hm_allocate(problem->error, problem->count, sizeof(double)),
                 .squares = screen->squares,
                 .scratch = screen->scratch}};
    blocks->member_of = hm_allocate(problem->error, problem->count, sizeof *blocks->member_of);
    bool searched = b.rest.candidates != NULL && b.rest.weights != NULL &&
                    blocks->member_of != NULL && search_rest(&b, blocks);
    free(b.rest.candidates);
    free(b.rest.weights);
    return searched;
}

/* By insertion, which keeps the inliers first among equals. */
static void sort_by_size(helmert_block *blocks, size_t count)
{
    for (size_t k = 1; k < count; k++) {
        helmert_block block = blocks[k];
        size_t place = k;
        for (; place > 0 && blocks[place - 1].count < block.count; place--) {
            blocks[place] = blocks[place - 1];
        }
        blocks[place] = block;
    }
}

bool hm_report_blocks(const hm_problem *problem, const hm_blocks *blocks, const size_t *original,
                      helmert_result *result)
{
    if (blocks->count < 2) {
        return true;
    }
    size_t bytes = blocks->count * sizeof(helmert_block) + problem->count * sizeof(size_t);
    helmert_block *list = result->blocks = hm_allocate(problem->error, bytes, 1);
    if (list == NULL) {
        return false;
    }
    size_t *next = (size_t *)(list + blocks->count);
    size_t rejected = 0;
    for (size_t k = 0; k < blocks->count; k++) {
        list[k] = (helmert_block){k == 0 ? result->transform : blocks->transforms[k], 0, next};
        for (size_t i = 0; i < problem->count; i++) {
            if (blocks->member_of[original ? original[i] : i] == k) {
                next[list[k].count++] = i;
            }
        }
        next += list[k].count;
        rejected += k > 0 ? list[k].count : 0;
    }
    result->block_count = blocks->count;
    sort_by_size(list, blocks->count);
    hm_warn(result, "several_blocks",
            "%zu of the rejected %s are no scattered outliers: they agree on %s, as a part does "
            "that has slid or bent. The fit follows a block of %zu, but the data cannot tell which "
            "block stood still. If you know, fit that one alone: name it in stable, or exclude "
            "the others.",
            rejected, problem->noun, blocks->count > 2 ? "other transforms" : "another transform",
            result->pairs_used);
    return true;
}
