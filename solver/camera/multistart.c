/* A pose problem has several minima: a plane gives two, and few points can give more. Each pose of
 * a minimal sample lies near a different one, so descending from those of the best few samples
 * finds the lowest minimum and its rivals. */
#include <float.h>
#include <stdlib.h>

#include "solver/camera/vision.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/random.h"

enum {
    MAX_SAMPLES = 32,
    MAX_RATED = 32,      /* pairs on which a sample's poses are compared */
    MANY_PAIRS = 20,     /* from here on there are few minima, and few samples find them */
    COSTLY_PAIRS = 1000, /* from here on a descent is slow, but needs few iterations */
    /* The samples that are drawn when there are many pairs and a guess. */
    EASY_SAMPLES = 8,
    /* The samples whose poses are descended from, with few pairs and with many. */
    STARTS = 6,
    EASY_STARTS = 2,
    /* The iterations of a descent: usually, with costly pairs, and within a robust search. */
    TRIAL_ITERATIONS = 60,
    COSTLY_ITERATIONS = 15,
    COSTLY_SCREENING_ITERATIONS = 3
};
/* In standard deviations: enough to tell minima apart. */
static const double TRIAL_TOLERANCE = 1e-2;
/* Ratings that differ by smaller shares are those of one minimum, or of one sample. */
static const double SAME_RATING = 1e-4;
static const double SAME_SAMPLE = 1e-6;
/* A pose that fits this many times worse than the best of its sample is not descended from. */
static const double MAX_RATING_RATIO = 30;
/* Minima within this many radians, and this share of the distance, are one. */
static const double SAME_MINIMUM = 0.01;
/* A start within this much of a minimum would lead to it. */
static const double SAME_BASIN = 0.1;
/* The levels at which a rival is dismissed: see max_rival_rating. */
static const double RIVAL_ALPHA = 0.01;
static const double RIVAL_MOTION_ALPHA = 0.001;
/* The condition number of a narrow valley. */
static const double NARROW_VALLEY = 1e8;
/* The score of a pair that has no residual. */
static const double MAX_SCORE = 1e100;

typedef struct sample {
    int count;
    hm_pose poses[HM_MAX_SAMPLE_POSES];
    double ratings[HM_MAX_SAMPLE_POSES], best;
} sample;

typedef struct multistart {
    hm_vision *vision;
    const double *weights;
    size_t *used, count;   /* the pairs with a weight */
    double usual_variance; /* of a score, where the residuals cannot tell */
} multistart;

/* A pair that far outweighs the rest makes a narrow, curved valley. Damped steps creep along it,
 * where full ones leave it and come back further on. */
static bool iterate(hm_problem *problem, const double *weights, hm_fit *fit)
{
    hm_iteration how = {.damped = true, .free = problem->free, .safe = fit->pose};
    if (!hm_iterate(problem, weights, &how, fit)) {
        return false;
    }
    if (fit->reason <= HELMERT_REASON_PRECISION || fit->optimum.condition < NARROW_VALLEY) {
        return true;
    }
    how.damped = false;
    how.safe = fit->pose;
    bool ended = hm_iterate(problem, weights, &how, fit);
    fit->restarted = false;
    return ended;
}

static bool descend(hm_vision *vision, const double *weights, const hm_pose *start, hm_fit *fit)
{
    hm_problem *problem = &vision->problem;
    fit->pose = *start;
    vision->prepare(vision, weights, &fit->pose);
    if (!iterate(problem, weights, fit)) {
        return false;
    }
    bool moved = vision->orient != NULL && vision->orient(vision, weights, &fit->pose);
    return !moved || hm_evaluate(problem, weights, fit);
}

/* Many pairs converge at once, or else drift for ever along a translation that they do not fix. */
static bool try_descent(hm_vision *vision, const double *weights, const hm_pose *start, hm_fit *fit)
{
    helmert_options *options = &vision->problem.options;
    const helmert_options asked = *options;
    options->tolerance = TRIAL_TOLERANCE;
    options->max_iterations = fit->used < COSTLY_PAIRS    ? TRIAL_ITERATIONS
                              : vision->problem.screening ? COSTLY_SCREENING_ITERATIONS
                                                          : COSTLY_ITERATIONS;
    bool ended = descend(vision, weights, start, fit);
    *options = asked;
    return ended;
}

bool hm_vision_descend(hm_vision *vision, const double *weights, const hm_pose *start, hm_fit *fit)
{
    hm_problem *problem = &vision->problem;
    fit->used = hm_count_used(problem, weights);
    bool ended = try_descent(vision, weights, start, fit);
    free(problem->history.entries);
    problem->history = (hm_history){0};
    return ended;
}

static double rate(const multistart *search, const hm_pose *pose, size_t count)
{
    const hm_problem *problem = &search->vision->problem;
    double sum = 0;
    for (size_t first = 0; first < count; first += MAX_RATED) {
        double squares[MAX_RATED];
        size_t size = count - first < MAX_RATED ? count - first : MAX_RATED;
        problem->ops->score(problem, pose, HM_MAHALANOBIS, search->used + first, size, squares);
        for (size_t k = 0; k < size; k++) {
            double square = squares[k] < MAX_SCORE ? squares[k] : MAX_SCORE;
            sum += hm_weight(search->weights, search->used[first + k]) * square;
        }
    }
    return sum;
}

/* The larger of the angle between two poses and their shift, as a share of the distance. */
static double gap_between(const hm_pose *a, const hm_pose *b)
{
    double rotation[3][3], arm[3], shift[3];
    hm_quaternion_to_matrix(b->rotation, rotation);
    hm_subtract(a->pivot, b->pivot, arm);
    for (int i = 0; i < 3; i++) {
        shift[i] = hm_dot(rotation[i], arm) + b->offset[i] - a->offset[i];
    }
    hm_quaternion turn = hm_quaternion_product(a->rotation, hm_quaternion_inverse(b->rotation));
    return fmax(2 * hm_norm(turn.v), hm_norm(shift) / (hm_norm(a->offset) + DBL_MIN));
}

static bool are_same(const hm_pose *a, const hm_pose *b)
{
    return gap_between(a, b) <= SAME_MINIMUM;
}

/* Keeps the minima distinct, and in order of their ratings. */
static void insert_minimum(hm_vision *vision, const hm_minimum *found)
{
    size_t place = 0;
    while (place < vision->minimum_count &&
           !are_same(&vision->minima[place].fit.pose, &found->fit.pose)) {
        place++;
    }
    place -= place == HM_MAX_MINIMA;
    if (place == vision->minimum_count) {
        vision->minimum_count++;
    } else if (!(found->rating < (1 - SAME_RATING) * vision->minima[place].rating)) {
        return;
    }
    for (; place > 0 && found->rating < vision->minima[place - 1].rating; place--) {
        vision->minima[place] = vision->minima[place - 1];
    }
    vision->minima[place] = *found;
}

/* Fails only if no other start could succeed. A start that leads nowhere is rated infinite. */
static bool try_start(const multistart *search, const hm_pose *start, hm_minimum *found)
{
    *found = (hm_minimum){.start = *start, .fit = {.used = search->count}, .rating = INFINITY};
    if (!try_descent(search->vision, search->weights, start, &found->fit)) {
        return search->vision->problem.error->status == HELMERT_DEGENERATE;
    }
    found->rating = rate(search, &found->fit.pose, search->count);
    insert_minimum(search->vision, found);
    return true;
}

static void draw_sample(const multistart *search, hm_random *random, size_t rated, sample *s)
{
    const hm_problem *problem = &search->vision->problem;
    size_t chosen[MAX_RATED];
    for (size_t k = 0; k < rated; k++) {
        chosen[k] = search->used[k];
    }
    hm_random_choose(random, chosen, rated, problem->sample_size);
    s->count = problem->ops->fit_sample(problem, chosen, s->poses);
    s->best = INFINITY;
    for (int k = 0; k < s->count; k++) {
        s->ratings[k] = rate(search, &s->poses[k], rated);
        s->best = fmin(s->best, s->ratings[k]);
    }
}

/* A known minimum accounts for the one pose of a sample that is nearest to it. */
static void skip_known_minima(const hm_vision *vision, sample *s)
{
    for (size_t m = 0; m < vision->minimum_count; m++) {
        double least = SAME_BASIN;
        double *nearest = NULL;
        for (int k = 0; k < s->count; k++) {
            double gap = gap_between(&vision->minima[m].fit.pose, &s->poses[k]);
            nearest = gap < least ? &s->ratings[k] : nearest;
            least = fmin(least, gap);
        }
        if (nearest != NULL) {
            *nearest = INFINITY;
        }
    }
}

static bool try_sample(const multistart *search, sample *s, size_t rated)
{
    double limit = MAX_RATING_RATIO * (s->best + (double)rated * search->usual_variance);
    hm_minimum found;
    if (search->count >= MANY_PAIRS) {
        skip_known_minima(search->vision, s);
    }
    for (int k = 0; k < s->count; k++) {
        if (s->ratings[k] <= limit && !try_start(search, &s->poses[k], &found)) {
            return false;
        }
    }
    return true;
}

/* A robust search has found a good pose already, and many pairs leave few minima. */
static bool try_best_samples(const multistart *search, bool has_guess)
{
    bool easy = has_guess && search->count >= MANY_PAIRS;
    size_t drawn = easy ? EASY_SAMPLES : MAX_SAMPLES;
    size_t rated = search->count < MAX_RATED ? search->count : MAX_RATED;
    sample samples[MAX_SAMPLES];
    hm_random random = {search->vision->problem.options.seed};
    hm_random_choose(&random, search->used, search->count, rated);
    for (size_t k = 0; k < drawn; k++) {
        draw_sample(search, &random, rated, &samples[k]);
    }
    double last = -1;
    for (int left = easy || search->count >= COSTLY_PAIRS ? EASY_STARTS : STARTS; left > 0;
         left--) {
        sample *next = NULL;
        for (size_t k = 0; k < drawn; k++) {
            /* The same rating again is the same sample in another order. */
            bool fresh = samples[k].best > last * (1 + SAME_SAMPLE);
            next = fresh && (!next || samples[k].best < next->best) ? &samples[k] : next;
        }
        if (next == NULL || !try_sample(search, next, rated)) {
            return next == NULL;
        }
        last = next->best;
    }
    return true;
}

/* The worst rating that neither the stated noise nor that of the residuals would rule out.
 * Two motions have different epipolar lines and so measure different parts of the noise: even if
 * both are right, as for a plane, their ratings differ like independent chi-squares. */
static double max_rival_rating(const multistart *search)
{
    const hm_problem *problem = &search->vision->problem;
    double best = search->vision->minima[0].rating;
    double dof = hm_redundancy(problem, search->count);
    double margin = search->usual_variance * hm_chi_square_critical(RIVAL_ALPHA, 1);
    if (problem->options.noise != HELMERT_NOISE_GIVEN && dof > 0) {
        margin = fmax(margin, best * hm_ratio_critical(RIVAL_ALPHA, 1, dof));
    }
    bool independent = problem->components == 1 && dof > 0;
    return fmax(best + margin,
                independent ? best * hm_ratio_critical(RIVAL_MOTION_ALPHA, dof, dof) : 0);
}

static void drop_poor_minima(const multistart *search)
{
    hm_vision *vision = search->vision;
    double limit = vision->minimum_count > 1 ? max_rival_rating(search) : INFINITY;
    size_t kept = 1;
    for (size_t k = 1; k < vision->minimum_count; k++) {
        const hm_minimum *rival = &vision->minima[k];
        if (rival->rating <= limit && rival->fit.reason <= HELMERT_REASON_PRECISION) {
            vision->minima[kept++] = *rival;
        }
    }
    vision->minimum_count = kept;
}

/* Among poses that fit about as well, the caller's start decides. */
static void prefer_initial(hm_vision *vision, const hm_minimum *own)
{
    vision->left_initial = true;
    for (size_t k = 0; isfinite(own->rating) && k < vision->minimum_count; k++) {
        if (vision->left_initial && are_same(&vision->minima[k].fit.pose, &own->fit.pose)) {
            vision->minima[k] = vision->minima[0];
            vision->minima[0] = *own;
            vision->left_initial = false;
        }
    }
}

static bool run_starts(const multistart *search, const hm_pose *guess)
{
    hm_vision *vision = search->vision;
    const helmert_transform *initial = vision->problem.options.initial;
    hm_pose plain = {.rotation = HM_NO_ROTATION};
    hm_minimum found;
    vision->minimum_count = 0;
    if ((guess && !try_start(search, guess, &found)) || !try_best_samples(search, guess != NULL) ||
        (vision->minimum_count == 0 && !try_start(search, &plain, &found))) {
        return false;
    }
    for (size_t k = 0; k < vision->start_count; k++) {
        if (!try_start(search, &vision->starts[k], &found)) {
            return false;
        }
    }
    if (initial != NULL) {
        hm_pose_adopt(&plain, initial, HM_TRANSLATION | HM_ROTATION);
        if (!try_start(search, &plain, &found)) {
            return false;
        }
    }
    if (vision->minimum_count == 0) {
        return hm_fail_singular_normal(&vision->problem);
    }
    drop_poor_minima(search);
    if (initial != NULL) {
        prefer_initial(vision, &found);
    }
    return true;
}

static bool find_minima(hm_vision *vision, const double *weights, const hm_pose *guess, size_t used)
{
    hm_problem *problem = &vision->problem;
    multistart search = {vision, weights, hm_allocate(problem->error, used, sizeof(size_t)), 0,
                         hm_usual_variance(vision)};
    for (size_t i = 0; search.used != NULL && i < problem->count; i++) {
        if (hm_weight(weights, i) > 0) {
            search.used[search.count++] = i;
        }
    }
    bool held = search.used != NULL && run_starts(&search, guess);
    free(search.used);
    return held;
}

bool hm_vision_fit(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit)
{
    hm_vision *vision = (hm_vision *)problem;
    fit->used = hm_count_used(problem, weights);
    if (!hm_require_records(problem, fit->used)) {
        return false;
    }
    if (problem->screening && guess != NULL) {
        return try_descent(vision, weights, guess, fit);
    }
    if (!find_minima(vision, weights, guess, fit->used)) {
        return false;
    }
    if (vision->method != NULL && !problem->screening) {
        return vision->method(vision, weights, fit);
    }
    return descend(vision, weights, &vision->minima[0].start, fit);
}
