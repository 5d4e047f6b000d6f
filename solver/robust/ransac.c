/* The one sample-search loop. Poses are ranked by the threshold if there is one; for ransac
 * without one, by how unlikely their support is; and otherwise by the residual that a majority
 * stays within. */
#include <float.h>
#include <math.h>

#include "solver/core/distributions.h"
#include "solver/core/random.h"
#include "solver/core/select.h"
#include "solver/robust/screen.h"

enum {
    MAX_SAMPLES = 100000,
    SAMPLES_BETWEEN_POLLS = 64
};
/* The accepted probability of never drawing a sample of inliers. */
static const double MISS = 1e-4;

typedef struct rating {
    double cost;
    size_t support; /* among the scored candidates */
} rating;

typedef struct search {
    hm_screen *screen;
    size_t scored, majority;
    rating (*rate)(const struct search *search, const hm_pose *pose);
    hm_pose pose;
    rating best;
} search;

static double *score(const search *s, const hm_pose *pose, hm_metric metric)
{
    hm_screen *screen = s->screen;
    screen->problem->ops->score(screen->problem, pose, metric, screen->candidates, s->scored,
                                screen->squares);
    return screen->squares;
}

static rating rate_by_threshold(const search *s, const hm_pose *pose)
{
    const double *squares = score(s, pose, HM_LENGTH);
    double limit = s->screen->problem->options.threshold * s->screen->problem->options.threshold;
    rating result = {0};
    for (size_t i = 0; i < s->scored; i++) {
        result.cost += squares[i] <= limit ? squares[i] : limit;
        result.support += squares[i] <= limit;
    }
    return result;
}

static rating rate_by_majority(const search *s, const hm_pose *pose)
{
    double *squares = score(s, pose, HM_MAHALANOBIS);
    size_t below_best = 0;
    for (size_t i = 0; i < s->scored; i++) {
        squares[i] *= hm_weight(s->screen->problem->weights, s->screen->candidates[i]);
        below_best += squares[i] < s->best.cost;
    }
    bool better = below_best >= s->majority;
    return (rating){better ? hm_select(squares, s->scored, s->majority - 1) : INFINITY,
                    s->majority};
}

/* Tries supports from the majority downwards, each three quarters of the last. */
static rating rate_by_chance(const search *s, const hm_pose *pose)
{
    const hm_problem *problem = s->screen->problem;
    double *squares = score(s, pose, HM_LENGTH);
    rating result = {INFINITY, 0};
    for (size_t k = s->majority, among = s->scored; k > problem->sample_size; k = 3 * k / 4) {
        double length = sqrt(hm_select(squares, among, k - 1));
        double cost =
            hm_log_false_alarms(problem, &s->screen->background, HM_LENGTH, s->scored, k, length);
        if (cost < result.cost) {
            result = (rating){cost, k};
        }
        among = k;
    }
    return result;
}

static bool consider(search *s, const hm_pose *pose)
{
    rating found = s->rate(s, pose);
    if (!(found.cost < s->best.cost)) {
        return false;
    }
    s->best = found;
    s->pose = *pose;
    return true;
}

/* A sample's pose is rough, and misses inliers that a fit to its support finds. A fit that fails
 * here only leaves the pose as it was. */
static void improve(search *s)
{
    hm_screen *screen = s->screen;
    hm_problem *problem = screen->problem;
    for (size_t last = problem->sample_size + 1; s->best.support > last;) {
        last = s->best.support;
        hm_choose_within_threshold(screen, &s->pose);
        if (problem->ops->fit(problem, screen->weights, &s->pose, &screen->fit)) {
            consider(s, &screen->fit.pose);
        }
    }
}

static size_t samples_needed(const search *s)
{
    size_t size = s->screen->problem->sample_size;
    bool credible = s->best.support > size && (s->rate != rate_by_chance || s->best.cost < 0);
    size_t support = credible ? s->best.support : size;
    double clean = exp(hm_log_choose((double)support, (double)size) -
                       hm_log_choose((double)s->scored, (double)size));
    double needed = clean < 1 ? log(MISS) / log1p(-clean) : 0;
    /* Without a threshold nothing refines the poses, so take the best of a fair number. */
    double least = s->rate == rate_by_threshold ? 10 : 50;
    return (size_t)fmin(fmax(needed, least), MAX_SAMPLES);
}

static void draw(const hm_screen *screen, hm_random *random, size_t *sample)
{
    for (size_t drawn = 0; drawn < screen->problem->sample_size;) {
        sample[drawn] = screen->candidates[hm_random_next(random) % screen->count];
        size_t first = 0;
        while (sample[first] != sample[drawn]) {
            first++;
        }
        drawn += first == drawn;
    }
}

static search plan(hm_screen *screen)
{
    const helmert_options *options = &screen->problem->options;
    search s = {.screen = screen, .rate = rate_by_majority, .best = {INFINITY, 0}};
    s.scored = screen->count < HM_MAX_SCORED ? screen->count : HM_MAX_SCORED;
    s.majority = screen->count < HM_MAX_SCORED ? screen->majority : HM_MAX_SCORED / 2;
    if (options->threshold > 0) {
        s.rate = rate_by_threshold;
    } else if (options->robust == HELMERT_ROBUST_RANSAC && screen->background.dimension > 0 &&
               s.majority > screen->problem->sample_size) {
        s.rate = rate_by_chance;
    }
    return s;
}

/* No sample gave a pose. A fit of everything will say why, or else serve as the start. */
static bool fall_back(hm_screen *screen, hm_pose *pose, size_t *support)
{
    hm_problem *problem = screen->problem;
    if (!problem->ops->fit(problem, problem->weights, NULL, &screen->fit)) {
        return false;
    }
    *pose = screen->fit.pose;
    *support = screen->count;
    return true;
}

bool hm_ransac(hm_screen *screen, hm_pose *pose, size_t *support)
{
    hm_problem *problem = screen->problem;
    search s = plan(screen);
    hm_random random = {~problem->options.seed};
    for (size_t tried = 0, needed = samples_needed(&s); tried < needed; tried++) {
        if (tried % SAMPLES_BETWEEN_POLLS == 0 && !hm_may_continue(problem)) {
            return false;
        }
        size_t sample[HM_MAX_SAMPLE_SIZE];
        hm_pose poses[HM_MAX_SAMPLE_POSES];
        draw(screen, &random, sample);
        bool better = false;
        for (int i = 0, count = problem->ops->fit_sample(problem, sample, poses); i < count; i++) {
            better |= consider(&s, &poses[i]);
        }
        if (better && s.rate == rate_by_threshold) {
            improve(&s);
        }
        needed = better ? samples_needed(&s) : needed;
    }
    if (isinf(s.best.cost)) {
        return fall_back(screen, pose, support);
    }
    *pose = s.pose;
    *support = (size_t)((double)s.best.support * (double)screen->count / (double)s.scored);
    return true;
}
