/* The one sample-search loop. Poses are ranked by the threshold if there is one; for ransac
 * without one, by how unlikely their support is; and otherwise by the residual that a majority
 * stays within.
 *
 * M. A. Fischler and R. C. Bolles, "Random sample consensus: a paradigm for model fitting with
 * applications to image analysis and automated cartography", Communications of the ACM 24(6),
 * 381-395, 1981.
 * The cost under a threshold is MSAC: P. H. S. Torr and A. Zisserman, "MLESAC: A new robust
 * estimator with application to estimating image geometry", Computer Vision and Image Understanding
 * 78(1), 138-156, 2000.
 * That of a majority is LMedS: P. J. Rousseeuw, "Least median of squares regression", Journal of
 * the American Statistical Association 79(388), 871-880, 1984. */
#include "solver/robust/ransac.h"

#include <float.h>
#include <math.h>

#include "solver/core/distributions.h"
#include "solver/core/random.h"
#include "solver/core/select.h"

enum {
    MAX_SAMPLES = 100000,    /* enough for samples of three among 95% outliers */
    MAX_BRIEF_SAMPLES = 200, /* enough for samples of two among 80% */
    /* Under a threshold each best pose is refined. Without one, take the best of a fair number. */
    MIN_REFINED_SAMPLES = 10,
    MIN_ROUGH_SAMPLES = 50,
    SAMPLES_BETWEEN_POLLS = 64,
    SCORED_BETWEEN_CHECKS = 64,
    MAX_SHORTENINGS = 20
};
/* Samples times scored records. Blind draws assume nothing of the layout, so they are kept wherever
 * they take no more than some milliseconds. */
static const double MAX_BLIND_WORK = 2e6;
/* In thresholds. A sample with a record further than this from the consensus will not lead to it.
 */
static const double GUIDE_REACH = 3;
/* Blind draws that end with less than this share of the guided search's support have missed it. */
static const double SAME_CONSENSUS = 0.8;
/* A guided search is sure to find a consensus of this share. Its work grows as the inverse square.
 */
static const double MIN_GUIDED_SHARE = 0.005;
/* The accepted probability that one check gives up on a pose that would have won. */
static const double WRONG_BAIL_OUT = 1e-7;
/* The step by which hm_search.longest falls: it need only be roughly tight. */
static const double SHORTENING = 0.7;

static double *score(const hm_search *s, const hm_pose *pose, hm_metric metric)
{
    hm_screen *screen = s->screen;
    screen->problem->ops->score(screen->problem, pose, metric, screen->candidates, s->scored,
                                screen->squares);
    return screen->squares;
}

/* Whether a pose that has `cost` after `seen` candidates can still beat the best. The candidates
 * are in random order, so Chernoff's bound limits how far a winner can lag. D. Capel, "An effective
 * bail-out test for RANSAC consensus scoring", British Machine Vision Conference, 2005. */
static bool may_win(const hm_search *s, double cost, size_t seen, double limit)
{
    double due = (double)seen * (1 - s->best.cost / (limit * (double)s->scored));
    double lag = due - ((double)seen - cost / limit);
    return cost < s->best.cost && !(lag > 0 && lag * lag > -2 * log(WRONG_BAIL_OUT) * due);
}

static hm_rating rate_by_threshold(const hm_search *s, const hm_pose *pose)
{
    const hm_problem *problem = s->screen->problem;
    double *squares = s->screen->squares;
    double limit = problem->options.threshold * problem->options.threshold;
    hm_rating result = {0};
    for (size_t seen = 0, count = 0; seen < s->scored; seen += count) {
        if (!may_win(s, result.cost, seen, limit)) {
            return (hm_rating){INFINITY, 0};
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

static hm_rating rate_by_majority(const hm_search *s, const hm_pose *pose)
{
    double *squares = score(s, pose, HM_MAHALANOBIS);
    size_t below_best = 0;
    for (size_t i = 0; i < s->scored; i++) {
        squares[i] *= hm_weight(s->screen->problem->weights, s->screen->candidates[i]);
        below_best += squares[i] < s->best.cost;
    }
    bool better = below_best >= s->majority;
    return (hm_rating){better ? hm_select(squares, s->scored, s->majority - 1) : INFINITY,
                       s->majority};
}

/* The supports that are tried run from the majority downwards. */
static size_t next_support(size_t support)
{
    return 3 * support / 4;
}

static double log_false_alarms(const hm_search *s, size_t support, double length)
{
    return hm_log_false_alarms(s->screen->problem, &s->screen->background, HM_LENGTH, s->scored,
                               support, length);
}

/* Only the lengths that could win are put in order, and a wrong pose has few of those. */
static hm_rating rate_by_chance(const hm_search *s, const hm_pose *pose)
{
    double *squares = score(s, pose, HM_LENGTH);
    bool bounded = s->longest < s->screen->background.reach;
    size_t among = 0;
    for (size_t i = 0; i < s->scored; i++) {
        double square = squares[among] = squares[i];
        among += square < s->longest * s->longest;
    }
    hm_rating result = {INFINITY, 0};
    for (size_t k = s->majority; k > s->screen->problem->sample_size; k = next_support(k)) {
        if (k > among && bounded) {
            continue;
        }
        double length = k <= among ? sqrt(hm_select(squares, among, k - 1)) : s->longest;
        double cost = log_false_alarms(s, k, length);
        if (cost < result.cost) {
            result = (hm_rating){cost, k};
        }
        among = k < among ? k : among;
    }
    return result;
}

/* Each new best lowers the bound. It starts at the reach, beyond which all lengths rate alike. */
static void shorten_longest(hm_search *s)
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

/* Only support that is measured in lengths can be won by shrinking. */
static bool has_collapsed(const hm_search *s, const hm_pose *pose, hm_rating found)
{
    bool by_length = s->rate == rate_by_threshold || (s->rate == rate_by_chance && found.cost < 0);
    if (!by_length || found.support <= s->screen->problem->sample_size) {
        return false;
    }
    return hm_scale_has_collapsed(s->screen, pose, s->scored, found.support);
}

static bool consider(hm_search *s, const hm_pose *pose)
{
    hm_rating found = s->rate(s, pose);
    if (!(found.cost < s->best.cost) || has_collapsed(s, pose, found)) {
        return false;
    }
    s->best = found;
    s->pose = *pose;
    return true;
}

/* A sample's pose is rough, and misses inliers that a fit to its support finds. A fit that fails
 * here only leaves the pose as it was. O. Chum, J. Matas and J. Kittler, "Locally optimized
 * RANSAC", Pattern Recognition (DAGM), Lecture Notes in Computer Science 2781, 236-243, 2003. */
static void improve(hm_search *s)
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

bool hm_search_offer(hm_search *search, const hm_pose *pose)
{
    bool better = consider(search, pose);
    if (better) {
        improve(search);
    }
    return better;
}

static size_t samples_needed(const hm_search *s)
{
    size_t size = s->screen->problem->sample_size;
    bool credible = s->best.support > size && (s->rate != rate_by_chance || s->best.cost < 0);
    size_t support = credible ? s->best.support : size;
    double clean = exp(hm_log_choose((double)support, (double)size) -
                       hm_log_choose((double)s->scored, (double)size));
    double needed = clean < 1 ? log(HM_SEARCH_MISS) / log1p(-clean) : 0;
    double least = s->rate == rate_by_threshold ? MIN_REFINED_SAMPLES : MIN_ROUGH_SAMPLES;
    size_t most = s->screen->max_samples > 0 ? s->screen->max_samples : MAX_SAMPLES;
    return (size_t)fmin(fmax(needed, least), (double)most);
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

static hm_search plan(hm_screen *screen)
{
    const helmert_options *options = &screen->problem->options;
    hm_search s = {.screen = screen,
                   .scored = hm_scored_count(screen),
                   .rate = rate_by_majority,
                   .pose = {.rotation = HM_NO_ROTATION},
                   .best = {INFINITY, 0}};
    s.min_support =
        (size_t)fmax((double)screen->problem->sample_size + 1, MIN_GUIDED_SHARE * (double)s.scored);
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

static bool is_near(const hm_problem *problem, const hm_pose *guide, const size_t *sample)
{
    double squares[HM_MAX_SAMPLE_SIZE];
    problem->ops->score(problem, guide, HM_LENGTH, sample, problem->sample_size, squares);
    bool near = true;
    for (size_t k = 0; k < problem->sample_size; k++) {
        near &= sqrt(squares[k]) <= GUIDE_REACH * problem->options.threshold;
    }
    return near;
}

/* Draws samples until there have been enough, or `most` in all. With a `guide`, which may be NULL,
 * it fits only those near that pose. */
static bool draw_blindly(hm_search *s, hm_random *random, size_t *tried, size_t most,
                         const hm_pose *guide)
{
    hm_problem *problem = s->screen->problem;
    for (size_t needed = samples_needed(s); *tried < needed && *tried < most; ++*tried) {
        if (*tried % SAMPLES_BETWEEN_POLLS == 0 && !hm_may_continue(problem)) {
            return false;
        }
        size_t sample[HM_MAX_SAMPLE_SIZE];
        hm_pose poses[HM_MAX_SAMPLE_POSES];
        draw(s->screen, random, sample);
        if (guide != NULL && !is_near(problem, guide, sample)) {
            continue;
        }
        bool better = false;
        for (int i = 0, count = problem->ops->fit_sample(problem, sample, poses); i < count; i++) {
            better |= consider(s, &poses[i]);
        }
        if (better && s->rate == rate_by_threshold) {
            improve(s);
        } else if (better && s->rate == rate_by_chance) {
            shorten_longest(s);
        }
        needed = better ? samples_needed(s) : needed;
    }
    return true;
}

static bool is_slow_blindly(const hm_search *s)
{
    return (double)samples_needed(s) * (double)s->scored > MAX_BLIND_WORK;
}

/* Which pairs at the very edge of the threshold end up inside depends on the sample that a fit
 * starts from. So wherever blind draws can reach the consensus they still choose that sample, and a
 * seed gives one answer whether the guided search ran or not. */
static bool run_search(hm_search *s)
{
    const hm_problem *problem = s->screen->problem;
    hm_random random = {~problem->options.seed};
    size_t tried = 0;
    bool can_guide =
        problem->guided_search != NULL && s->rate == rate_by_threshold && !s->screen->cautious;
    if (can_guide && !draw_blindly(s, &random, &tried, MIN_REFINED_SAMPLES, NULL)) {
        return false;
    }
    if (!can_guide || !is_slow_blindly(s)) {
        return draw_blindly(s, &random, &tried, MAX_SAMPLES, NULL);
    }
    hm_search guided = *s;
    if (!problem->guided_search(&guided)) {
        return false;
    }
    size_t needed = samples_needed(&guided);
    const hm_pose *guide = is_slow_blindly(&guided) ? &guided.pose : NULL;
    if (needed < MAX_SAMPLES && !draw_blindly(s, &random, &tried, MAX_SAMPLES, guide)) {
        return false;
    }
    if (needed == MAX_SAMPLES ||
        (double)s->best.support < SAME_CONSENSUS * (double)guided.best.support) {
        *s = guided;
    }
    return true;
}

bool hm_ransac(hm_screen *screen, hm_pose *pose, size_t *support)
{
    hm_search s = plan(screen);
    if (!run_search(&s)) {
        return false;
    }
    if (isinf(s.best.cost)) {
        return fall_back(screen, pose, support);
    }
    *pose = s.pose;
    *support = (size_t)((double)s.best.support * (double)screen->count / (double)s.scored);
    return true;
}

bool hm_brief_ransac(hm_screen *screen, size_t min_support, hm_pose *pose)
{
    const hm_problem *problem = screen->problem;
    hm_search s = plan(screen);
    hm_random random = {~problem->options.seed};
    size_t tried = 0;
    s.min_support = min_support;
    bool searched = problem->guided_search != NULL
                        ? problem->guided_search(&s)
                        : draw_blindly(&s, &random, &tried, MAX_BRIEF_SAMPLES, NULL);
    *pose = s.pose;
    return searched && isfinite(s.best.cost);
}

void hm_shuffle_candidates(hm_screen *screen)
{
    hm_random random = {screen->problem->options.seed};
    hm_random_choose(&random, screen->candidates, screen->count, HM_MAX_SCORED);
}
