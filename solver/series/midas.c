/* MIDAS: the median of slopes between positions a year apart, which seasons, outliers and small
 * steps hardly move. G. Blewitt, C. Kreemer, W. C. Hammond and J. Gazeaux (2016), MIDAS robust
 * trend estimator for accurate GPS station velocities without step detection, J. Geophys. Res.
 * Solid Earth 121, 2054-2068. */
#include "solver/series/departure.h"
#include "solver/series/noise.h"
#include "solver/series/tuning.h"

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
 * share of the pairs, nor a sudden one. Others stay: they may be slow slips that recur, and so
 * belong to the long-term rate. */
#define LARGE_STEP_SIGMAS 15.0
#define MOST_SPOILT_SHARE 0.25
/* A step is sudden if the readings next to it show this share of it. */
#define SUDDEN_SHARE 0.7
/* A step that pairs have to span is measured from the readings within this time of it. */
#define BRIDGE_SIDE (15 * HM_DAY)
/* A step has lasted if the readings within this time of it show this share of it. */
#define LASTING_SIDE (HM_YEAR / 3)
#define LASTING_SHARE 0.5
/* With less than this share of all pairs, those between steps come from a few days of the year. */
#define LEAST_FREE_SHARE 0.05
/* With less than this share, they may all span one step that was not found. They are then not
 * believed if they miss the rate across the steps by this many sigmas. */
#define SURE_FREE_SHARE 0.25
#define MOST_MISS_SIGMAS 3.0

enum {
    /* Fewer pairs, counted in both directions, say nothing about their own spread. */
    LEAST_PAIRS = 6,
    /* The sizes of such steps depend a little on the rate, so the two are found in turn. */
    BRIDGE_PASSES = 5,
    /* Fewer steps are no habit of the station. */
    LEAST_FREQUENT_STEPS = 4,
    LEAST_SEASONS = 3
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

/* The median of readings[first] to before readings[end], each carried to `time` at `rate`. */
static double level_between(const hm_reading *readings, size_t first, size_t end, int axis,
                            double time, double rate, double *scratch)
{
    for (size_t i = first; i < end; i++) {
        scratch[i - first] = readings[i].position[axis] - rate * (readings[i].time - time);
    }
    return hm_median(scratch, end - first);
}

/* Whether a jump, taken along the step, comes to more than that share of it. */
static bool shows_share(const hm_step *step, const double jump[3], double share)
{
    double shown = 0;
    for (int axis = 0; axis < 3; axis++) {
        shown += jump[axis] * step->size[axis] / (step->sigma[axis] * step->sigma[axis]);
    }
    double length = hm_standard_length(step->size, step->sigma);
    return shown > share * length * length;
}

static bool is_sudden(const hm_series *series, const hm_step *step)
{
    size_t index = step->index;
    if (index < LEAST_MEDIAN || index + LEAST_MEDIAN > series->count) {
        return false;
    }
    double scratch[LEAST_MEDIAN];
    double jump[3];
    for (int axis = 0; axis < 3; axis++) {
        jump[axis] =
            level_between(series->readings, index, index + LEAST_MEDIAN, axis, 0, 0, scratch) -
            level_between(series->readings, index - LEAST_MEDIAN, index, axis, 0, 0, scratch);
    }
    return shows_share(step, jump, SUDDEN_SHARE);
}

/* The share of all pairs that would span the step. */
static double spoilt_share(const hm_series *series, const hm_step *step)
{
    double before = step->time - series->readings[0].time;
    double after = series->readings[series->count - 1].time - step->time;
    double spoilt = fmin(fmin(before, after), HM_YEAR);
    return spoilt < before + after - HM_YEAR ? spoilt / (before + after - HM_YEAR) : 1;
}

static bool parts_the_series(const hm_series *series, const hm_step *step)
{
    return step->known || hm_standard_length(step->size, step->sigma) > LARGE_STEP_SIGMAS ||
           spoilt_share(series, step) > MOST_SPOILT_SHARE || is_sudden(series, step);
}

static size_t pair_both_ways(const hm_series *series, size_t first, size_t end, pair *pairs)
{
    size_t count = pair_up(&(stretch){series->readings, first, end, false}, pairs);
    return count + pair_up(&(stretch){series->readings, first, end, true}, pairs + count);
}

static size_t choose_pairs(const hm_series *series, pair *pairs)
{
    size_t count = 0;
    size_t first = 0;
    for (size_t k = 0; k < series->step_count; k++) {
        if (parts_the_series(series, &series->steps[k])) {
            count += pair_both_ways(series, first, series->steps[k].index, pairs + count);
            first = series->steps[k].index;
        }
    }
    return count + pair_both_ways(series, first, series->count, pairs + count);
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

/* The last digit of the coordinate, or 0 if the readings vary too seldom to show it. */
static double last_digit(const hm_series *series, int axis)
{
    const size_t most_readings_a_bend = 20;
    hm_rounding rounding = {0};
    for (size_t i = 0; i < series->count; i++) {
        hm_rounding_add(&rounding, series->readings, i);
    }
    return most_readings_a_bend * rounding.bends[axis] > series->count ? rounding.finest[axis] : 0;
}

/* What one axis is estimated from. */
typedef struct workspace {
    pair *pairs;
    double *levels;   /* each reading's coordinate, less any steps that pairs span */
    hm_step *lasting; /* with room for every step */
    double *slopes;   /* with room for twice the pairs */
} workspace;

/* The median of rounded differences would be a whole digit, with no spread. So they are spread
 * evenly over their digit, which interpolates it as for grouped data. */
static void estimate_axis(hm_series *series, const workspace *work, int axis)
{
    const double golden_ratio = 0.6180339887498949;
    hm_velocity *velocity = &series->velocity;
    size_t count = velocity->pairs;
    double *slopes = work->slopes;
    double digit = last_digit(series, axis);
    double fraction = 0;
    for (size_t i = 0; i < count; i++) {
        size_t earlier = work->pairs[i].earlier;
        size_t later = work->pairs[i].later;
        fraction += golden_ratio - (fraction + golden_ratio > 0.5);
        slopes[i] = (work->levels[later] - work->levels[earlier] + fraction * digit) /
                    (series->readings[later].time - series->readings[earlier].time);
    }
    double median = hm_median(slopes, count);
    double bound = TRIM_SIGMAS * spread_about(slopes, count, median, slopes + count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        slopes[kept] = slopes[i];
        kept += fabs(slopes[i] - median) <= bound;
    }
    velocity->rate[axis] = hm_median(slopes, kept);
    velocity->sigma[axis] =
        SIGMA_SCALE * HM_MEDIAN_INEFFICIENCY * hm_robust_sigma(slopes, kept, velocity->rate[axis]) /
        sqrt((double)kept / PAIRS_PER_INDEPENDENT_SLOPE / readings_a_day(series));
}

/* The readings around steps[k] that are near it, and short of its neighbours. */
static stretch around_step(const hm_series *series, size_t k)
{
    const hm_step *step = &series->steps[k];
    size_t least = k > 0 ? step[-1].index : 0;
    size_t most = k + 1 < series->step_count ? step[1].index : series->count;
    stretch near = {series->readings, step->index, step->index, false};
    while (near.first > least && step->time - near.readings[near.first - 1].time <= BRIDGE_SIDE) {
        near.first--;
    }
    while (near.end < most && near.readings[near.end].time - step->time <= BRIDGE_SIDE) {
        near.end++;
    }
    return near;
}

/* A step in a gap cannot be told from the rate, and nor can steps that take up much of the time. */
static bool can_bridge_steps(const hm_series *series)
{
    for (size_t k = 0; k < series->step_count; k++) {
        stretch near = around_step(series, k);
        if (near.first == series->steps[k].index || near.end == series->steps[k].index) {
            return false;
        }
    }
    double span = series->readings[series->count - 1].time - series->readings[0].time;
    return (double)series->step_count * BRIDGE_SIDE < MOST_SPOILT_SHARE * span;
}

/* Sets the levels, less the first `steps` steps as they measure at that rate. */
static void take_levels(const hm_series *series, size_t steps, int axis, double rate,
                        const workspace *work)
{
    const hm_reading *readings = series->readings;
    double total = 0;
    for (size_t i = 0, k = 0; i < series->count; i++) {
        if (k < steps && series->steps[k].index == i) {
            stretch near = around_step(series, k);
            double time = series->steps[k++].time;
            total += level_between(readings, i, near.end, axis, time, rate, work->slopes) -
                     level_between(readings, near.first, i, axis, time, rate, work->slopes);
        }
        work->levels[i] = readings[i].position[axis] - total;
    }
}

/* Where no year is free of steps, they are taken off, and their errors join the velocity's. */
static void bridge_steps(hm_series *series, const workspace *work, int axis)
{
    hm_velocity *velocity = &series->velocity;
    for (int pass = 0; pass < BRIDGE_PASSES; pass++) {
        take_levels(series, series->step_count, axis, pass > 0 ? velocity->rate[axis] : 0, work);
        estimate_axis(series, work, axis);
    }
    for (size_t k = 0; k < series->step_count; k++) {
        const hm_step *step = &series->steps[k];
        velocity->sigma[axis] =
            hypot(velocity->sigma[axis], spoilt_share(series, step) * step->sigma[axis] / HM_YEAR);
    }
}

static void estimate_across_steps(hm_series *series, const workspace *work)
{
    series->velocity.pairs = pair_both_ways(series, 0, series->count, work->pairs);
    for (int axis = 0; series->velocity.pairs >= LEAST_PAIRS && axis < 3; axis++) {
        bridge_steps(series, work, axis);
    }
}

/* Returns whether steps had to be bridged. */
static bool estimate(hm_series *series, const workspace *work)
{
    hm_velocity *velocity = &series->velocity;
    size_t all = pair_both_ways(series, 0, series->count, work->pairs);
    velocity->pairs = choose_pairs(series, work->pairs);
    if ((double)velocity->pairs < fmax(LEAST_PAIRS, LEAST_FREE_SHARE * (double)all) &&
        can_bridge_steps(series)) {
        estimate_across_steps(series, work);
        return velocity->pairs >= LEAST_PAIRS;
    }
    for (int axis = 0; velocity->pairs >= LEAST_PAIRS && axis < 3; axis++) {
        take_levels(series, 0, axis, 0, work);
        estimate_axis(series, work, axis);
    }
    return false;
}

/* The answer leans on the rate, which leans on the answer. So it is judged halfway between the rate
 * with the steps taken off and `plain_rate`, with them left in. */
static bool has_lasted(const hm_series *series, const hm_step *step, const double plain_rate[3],
                       double *scratch)
{
    const hm_reading *readings = series->readings;
    size_t first = step->index - 1;
    size_t end = step->index + 1;
    while (first > 0 && step->time - readings[first - 1].time <= LASTING_SIDE) {
        first--;
    }
    while (end < series->count && readings[end].time - step->time <= LASTING_SIDE) {
        end++;
    }
    double jump[3];
    for (int axis = 0; axis < 3; axis++) {
        double rate = (series->velocity.rate[axis] + plain_rate[axis]) / 2;
        jump[axis] = level_between(readings, step->index, end, axis, step->time, rate, scratch) -
                     level_between(readings, first, step->index, axis, step->time, rate, scratch);
    }
    return shows_share(step, jump, LASTING_SHARE);
}

/* Whether the steps that were found all fall in one season, of three years or more. */
static bool recur_with_the_seasons(const hm_series *series)
{
    const hm_step *first = NULL;
    double earliest = 0;
    double latest = 0;
    int years = 0;
    for (size_t k = 0, last_year = 0; k < series->step_count; k++) {
        const hm_step *step = &series->steps[k];
        if (!step->known) {
            first = first ? first : step;
            size_t year = 1 + (size_t)lround((step->time - first->time) / HM_YEAR);
            double offset = remainder(step->time - first->time, HM_YEAR);
            earliest = fmin(earliest, offset);
            latest = fmax(latest, offset);
            years += year != last_year;
            last_year = year;
        }
    }
    return years >= LEAST_SEASONS && latest - earliest < HM_YEAR / 4;
}

/* Snow builds up for weeks and goes in a day. To take off only its going would make a rate of each
 * winter. So if most steps pass like that, those that do are left to the median. So are steps that
 * come each year, since ice that melts slowly would seem to have lasted. */
static void leave_passing_steps_in(hm_series *series, const workspace *work)
{
    hm_series rest = *series;
    rest.steps = work->lasting;
    rest.step_count = 0;
    for (size_t k = 0; k < series->step_count; k++) {
        if (series->steps[k].known) {
            rest.steps[rest.step_count++] = series->steps[k];
        }
    }
    size_t known = rest.step_count;
    estimate(&rest, work);
    rest.step_count = 0;
    bool seasonal = recur_with_the_seasons(series);
    for (size_t k = 0; k < series->step_count; k++) {
        const hm_step *step = &series->steps[k];
        if (step->known ||
            (!seasonal && has_lasted(series, step, rest.velocity.rate, work->slopes))) {
            rest.steps[rest.step_count++] = *step;
        }
    }
    if (2 * (rest.step_count - known) < series->step_count - known) {
        estimate(&rest, work);
        series->velocity = rest.velocity.pairs >= LEAST_PAIRS ? rest.velocity : series->velocity;
    }
}

/* Where steps are frequent, a year that seems free of them is likely to hide one. */
static void check_few_pairs(hm_series *series, const workspace *work)
{
    const hm_velocity *between = &series->velocity;
    if (between->pairs < LEAST_PAIRS || series->step_count < LEAST_FREQUENT_STEPS ||
        !can_bridge_steps(series)) {
        return;
    }
    size_t all = pair_both_ways(series, 0, series->count, work->pairs);
    if ((double)between->pairs >= SURE_FREE_SHARE * (double)all) {
        return;
    }
    hm_series across = *series;
    estimate_across_steps(&across, work);
    leave_passing_steps_in(&across, work);
    bool missed = false;
    for (int axis = 0; axis < 3; axis++) {
        missed |= fabs(across.velocity.rate[axis] - between->rate[axis]) >
                  MOST_MISS_SIGMAS * hypot(across.velocity.sigma[axis], between->sigma[axis]);
    }
    series->velocity = missed ? across.velocity : series->velocity;
}

bool hm_series_velocity(hm_series *series, const hm_series_host *host)
{
    workspace work = {host->resize(host->context, NULL, series->count, 2 * sizeof(pair)),
                      host->resize(host->context, NULL, series->count, sizeof(double)),
                      host->resize(host->context, NULL, series->step_count + 1, sizeof(hm_step)),
                      host->resize(host->context, NULL, series->count, 4 * sizeof(double))};
    bool done =
        work.pairs != NULL && work.levels != NULL && work.lasting != NULL && work.slopes != NULL;
    series->velocity = (hm_velocity){.rate = {NAN, NAN, NAN}, .sigma = {NAN, NAN, NAN}};
    if (done && estimate(series, &work)) {
        leave_passing_steps_in(series, &work);
    } else if (done) {
        check_few_pairs(series, &work);
    }
    host->release(work.slopes);
    host->release(work.lasting);
    host->release(work.levels);
    host->release(work.pairs);
    return done;
}
