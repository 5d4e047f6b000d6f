/* MIDAS: the median of slopes between positions a year apart, which seasons, outliers and small
 * steps hardly move. G. Blewitt, C. Kreemer, W. C. Hammond and J. Gazeaux (2016), MIDAS robust
 * trend estimator for accurate GPS station velocities without step detection, J. Geophys. Res.
 * Solid Earth 121, 2054-2068. */
#include "solver/series/departure.h"

/* Readings are a year apart if they miss it by less than half a day. */
#define YEAR_TOLERANCE (0.49 * HM_DAY)
/* Slopes further than this many sigmas from the first median are dropped. */
#define TRIM_SIGMAS 2.0
/* The paper's allowance for each reading being in about four pairs. */
#define PAIRS_PER_INDEPENDENT_SLOPE 4.0
/* Its allowance for correlated noise is 3. With that, a quarter of the velocities from the two
 * halves of a real series differ by over two sigmas. This is as far as the sigmas can be raised and
 * still compare with published ones. */
#define SIGMA_SCALE 4.2
/* No pair spans a found step of more sigmas than this, nor one that would spoil more than this
 * share of the pairs. Others stay: they may be slow slips that recur, and so belong to the
 * long-term rate. */
#define LARGE_STEP_SIGMAS 15.0
#define MOST_SPOILT_SHARE 0.25

enum {
    /* Fewer pairs, counted in both directions, say nothing about their own spread. */
    LEAST_PAIRS = 6
};

typedef struct pair {
    size_t earlier, later;
} pair;

/* A stretch of readings without a step, seen forwards or backwards. */
typedef struct stretch {
    const hm_reading *readings;
    size_t first, end;
    bool backwards;
} stretch;

static size_t index_in(const stretch *part, size_t k)
{
    return part->backwards ? part->end - 1 - k : part->first + k;
}

static double time_between(const stretch *part, size_t k, size_t l)
{
    return fabs(part->readings[index_in(part, l)].time - part->readings[index_in(part, k)].time);
}

/* A reading with no partner a year on takes the next later one that has not stood in yet. */
static size_t pair_up(const stretch *part, pair *pairs)
{
    size_t count = part->end - part->first;
    size_t found = 0;
    size_t partner = 0;
    size_t spare = 0;
    for (size_t k = 0; k < count; k++) {
        while (partner < count && time_between(part, k, partner) < HM_YEAR - YEAR_TOLERANCE) {
            partner++;
        }
        if (partner == count) {
            break;
        }
        /* Among many readings a day, the one at the same hour shares the day's cycle. */
        while (partner + 1 < count &&
               time_between(part, k, partner + 1) <= floor(HM_YEAR / HM_DAY) * HM_DAY) {
            partner++;
        }
        size_t chosen = partner;
        if (time_between(part, k, partner) > HM_YEAR + YEAR_TOLERANCE) {
            chosen = spare > partner && spare < count ? spare : partner;
            spare = chosen + 1;
        }
        size_t a = index_in(part, k);
        size_t b = index_in(part, chosen);
        pairs[found++] = part->backwards ? (pair){b, a} : (pair){a, b};
    }
    return found;
}

static bool parts_the_series(const hm_series *series, const hm_step *step)
{
    double before = step->time - series->readings[0].time;
    double after = series->readings[series->count - 1].time - step->time;
    double spoilt = fmin(fmin(before, after), HM_YEAR);
    return step->known || hm_standard_length(step->size, step->sigma) > LARGE_STEP_SIGMAS ||
           spoilt > MOST_SPOILT_SHARE * (before + after - HM_YEAR);
}

static size_t choose_pairs(const hm_series *series, pair *pairs)
{
    size_t count = 0;
    stretch part = {.readings = series->readings};
    for (size_t k = 0; k <= series->step_count; k++) {
        const hm_step *step = k < series->step_count ? &series->steps[k] : NULL;
        if (step == NULL || parts_the_series(series, step)) {
            part.first = part.end;
            part.end = step ? step->index : series->count;
            part.backwards = false;
            count += pair_up(&part, pairs + count);
            part.backwards = true;
            count += pair_up(&part, pairs + count);
        }
    }
    return count;
}

/* The scale of the sigma was found for daily positions, and more readings a day add little. */
static double readings_a_day(const hm_series *series)
{
    size_t days = 1;
    for (size_t i = 1; i < series->count; i++) {
        days += floor(series->readings[i].time / HM_DAY) !=
                floor(series->readings[i - 1].time / HM_DAY);
    }
    return (double)series->count / (double)days;
}

static double spread_about(const double *slopes, size_t count, double centre, double *scratch)
{
    for (size_t i = 0; i < count; i++) {
        scratch[i] = slopes[i];
    }
    return hm_robust_sigma(scratch, count, centre);
}

/* `slopes` has room for twice the pairs. */
static void estimate_axis(hm_series *series, const pair *pairs, int axis, double *slopes)
{
    hm_velocity *velocity = &series->velocity;
    size_t count = velocity->pairs;
    for (size_t i = 0; i < count; i++) {
        const hm_reading *earlier = &series->readings[pairs[i].earlier];
        const hm_reading *later = &series->readings[pairs[i].later];
        slopes[i] =
            (later->position[axis] - earlier->position[axis]) / (later->time - earlier->time);
    }
    double median = hm_median(slopes, count);
    double bound = TRIM_SIGMAS * spread_about(slopes, count, median, slopes + count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        slopes[kept] = slopes[i];
        kept += fabs(slopes[i] - median) <= bound;
    }
    velocity->rate[axis] = hm_median(slopes, kept);
    velocity->sigma[axis] = SIGMA_SCALE * HM_MEDIAN_INEFFICIENCY *
                            hm_robust_sigma(slopes, kept, velocity->rate[axis]) /
                            sqrt((double)kept / PAIRS_PER_INDEPENDENT_SLOPE);
}

bool hm_series_velocity(hm_series *series, const hm_series_host *host)
{
    pair *pairs = host->resize(host->context, NULL, series->count, 2 * sizeof *pairs);
    double *slopes = host->resize(host->context, NULL, series->count, 4 * sizeof *slopes);
    bool done = pairs != NULL && slopes != NULL;
    series->velocity = (hm_velocity){.rate = {NAN, NAN, NAN},
                                     .sigma = {NAN, NAN, NAN},
                                     .pairs = done ? choose_pairs(series, pairs) : 0};
    double oversampling = sqrt(readings_a_day(series));
    for (int axis = 0; done && series->velocity.pairs >= LEAST_PAIRS && axis < 3; axis++) {
        estimate_axis(series, pairs, axis, slopes);
        series->velocity.sigma[axis] *= oversampling;
    }
    host->release(slopes);
    host->release(pairs);
    return done;
}
