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
    SAMPLES_BETWEEN_POLLS = 64,
    SCORED_BETWEEN_CHECKS = 64,
    MAX_SHORTENINGS = 20
};
/* The accepted probability of never drawing a sample of inliers. */
static const double MISS = 1e-4;
/* The accepted probability that one check gives up on a pose that would have won. */
static const double WRONG_BAIL_OUT = 1e-7;
/* The step by which search.longest falls: it need only be roughly tight. */
static const double SHORTENING = 0.7;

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
    double longest; /* without a threshold: no support of this length or more can beat the best */
} search;

static double *score(const search *s, const hm_pose *pose, hm_metric metric)
{
    hm_screen *screen = s->screen;
    screen->problem->ops->score(screen->problem, pose, metric, screen->candidates, s->scored,
                                screen->squares);
    return screen->squares;
}

/* Whether a pose that has `cost` after `seen` candidates can still beat the best. The candidates
 * are in random order, so Chernoff's bound limits how far a winner can lag. D. Capel, "An effective
 * bail-out test for RANSAC consensus scoring", British Machine Vision Conference, 2005. */
static bool may_win(const search *s, double cost, size_t seen, double limit)
{
    double due = (double)seen * (1 - s->best.cost / (limit * (double)s->scored));
    double lag = due - ((double)seen - cost / limit);
    return cost < s->best.cost && !(lag > 0 && lag * lag > -2 * log(WRONG_BAIL_OUT) * due);
}

static rating rate_by_threshold(const search *s, const hm_pose *pose)
{
    const hm_problem *problem = s->screen->problem;
    double *squares = s->screen->squares;
    double limit = problem->options.threshold * problem->options.threshold;
    rating result = {0};
    for (size_t seen = 0, count = 0; seen < s->scored; seen += count) {
        if (!may_win(s, result.cost, seen, limit)) {
            return (rating){INFINITY, 0};
        }
        count = s->scored - seen < SCORED_BETWEEN_CHECKS ? s->scored - seen : SCORED_BETWEEN_CHECKS;
        problem->ops->score(problem, pose, HM_LENGTH, s->screen->candidates + seen, count, squares);
        for (size_t i = 0; i < count; i++) {
            result.cost += squares[i] < limit ? squares[i] : limit;
            result.support += squares[i] <= limit;
        }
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

/* The supports that are tried run from the majority downwards. */
static size_t next_support(size_t support)
{
    return 3 * support / 4;
}

static double log_false_alarms(const search *s, size_t support, double length)
{
    return hm_log_false_alarms(s->screen->problem, &s->screen->background, HM_LENGTH, s->scored,
                               support, length);
}

/* Only the lengths that could win are put in order, and a wrong pose has few of those. */
static rating rate_by_chance(const search *s, const hm_pose *pose)
{
    double *squares = score(s, pose, HM_LENGTH);
    bool bounded = s->longest < s->screen->background.reach;
    size_t among = 0;
    for (size_t i = 0; i < s->scored; i++) {
        double square = squares[among] = squares[i];
        among += square < s->longest * s->longest;
    }
    rating result = {INFINITY, 0};
    for (size_t k = s->majority; k > s->screen->problem->sample_size; k = next_support(k)) {
        if (k > among && bounded) {
            continue;
        }
        double length = k <= among ? sqrt(hm_select(squares, among, k - 1)) : s->longest;
        double cost = log_false_alarms(s, k, length);
        if (cost < result.cost) {
            result = (rating){cost, k};
        }
        among = k < among ? k : among;
    }
    return result;
}

/* Each new best lowers the bound. It starts at the reach, beyond which all lengths rate alike. */
static void shorten_longest(search *s)
{
    for (int step = 0; step < MAX_SHORTENINGS; step++) {
        double shorter = SHORTENING * s->longest;
        for (size_t k = s->majority; k > s->screen->problem->sample_size; k = next_support(k)) {
            if (log_false_alarms(s, k, shorter) < s->best.cost) {
                return;
            }
        }
        s->longest = shorter;
    }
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
        s.longest = screen->background.reach;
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
        } else if (better && s.rate == rate_by_chance) {
            shorten_longest(&s);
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
