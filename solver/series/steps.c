/* Steps in hindsight. Dates come from the known steps, from jumps, from peaks in the difference of
 * the medians on either side, and from the alarms. Each is then measured between its neighbours. */
#include <string.h>

#include "solver/series/departure.h"
#include "solver/series/jump.h"
#include "solver/series/tuning.h"

/* A step of more sigmas is measured from the nearest readings: noise matters less to it than the
 * settling that may follow. */
#define GREAT_STEP_SIGMAS 40.0

/* Why a step is put before a reading, from the weakest reason to the strongest. */
typedef enum step_mark {
    UNMARKED,
    SUSPECTED, /* it stays only if its size bears it out */
    JUMP,
    KNOWN
} step_mark;

typedef struct hindsight {
    hm_series *series;
    const hm_series_settings *settings;
    size_t side; /* the readings in the median on each side */
    unsigned char *marks;
    double *contrast[3]; /* at each reading, the median from it on less the median before it */
    double *scratch;
    double rate[3];
    double contrast_sigma[3], reading_sigma[3];
    double least_scatter[3];
} hindsight;

static double level_at(const hindsight *look, size_t index, int axis)
{
    const hm_reading *readings = look->series->readings;
    return readings[index].position[axis] -
           look->rate[axis] * (readings[index].time - readings[0].time);
}

static double median_level(const hindsight *look, size_t first, size_t end, int axis)
{
    for (size_t i = first; i < end; i++) {
        look->scratch[i - first] = level_at(look, i, axis);
    }
    return hm_median(look->scratch, end - first);
}

/* A long series is sampled, since this many values fix a median well enough. */
static size_t stride_for(size_t count)
{
    const size_t enough = 500;
    return 1 + count / enough;
}

/* Slopes span a tenth of the series, so that noise matters little and most of them miss a step. */
static void measure_rate_and_noise(hindsight *look, int axis)
{
    const hm_reading *readings = look->series->readings;
    size_t count = look->series->count;
    size_t lag = 1 + count / 10;
    size_t used = 0;
    for (size_t i = lag; i < count; i += stride_for(count)) {
        look->scratch[used++] = (readings[i].position[axis] - readings[i - lag].position[axis]) /
                                (readings[i].time - readings[i - lag].time);
    }
    look->rate[axis] = hm_median(look->scratch, used);
    used = 0;
    for (size_t i = 1; i < count; i += stride_for(count)) {
        look->scratch[used++] = level_at(look, i, axis) - level_at(look, i - 1, axis);
    }
    look->reading_sigma[axis] =
        hm_larger(hm_robust_sigma(look->scratch, used, 0) / M_SQRT2, look->least_scatter[axis]);
}

static double white_sigma(const hindsight *look, size_t before, size_t after, int axis)
{
    return HM_MEDIAN_INEFFICIENCY * look->reading_sigma[axis] *
           sqrt(1 / (double)before + 1 / (double)after);
}

static void measure_contrast(hindsight *look, int axis)
{
    size_t count = look->series->count;
    size_t side = look->side;
    double *contrast = look->contrast[axis];
    double *memory = look->scratch;
    hm_window window = hm_window_open(&memory, side);
    memset(contrast, 0, count * sizeof *contrast);
    for (size_t end = 1; end <= count; end++) {
        hm_window_push(&window, level_at(look, end - 1, axis));
        if (end >= side && end + side <= count) {
            contrast[end] -= hm_window_median(&window);
        }
        if (end >= 2 * side) {
            contrast[end - side] += hm_window_median(&window);
        }
    }
    size_t used = 0;
    for (size_t i = side; i + side <= count; i += stride_for(count)) {
        look->scratch[used++] = contrast[i];
    }
    double sigma = used > 0 ? hm_robust_sigma(look->scratch, used, 0) : 0;
    sigma =
        hm_larger(hm_larger(sigma, white_sigma(look, side, side, axis)), look->least_scatter[axis]);
    look->contrast_sigma[axis] = sigma * (1 + SMALL_SAMPLE_WIDENING * (double)side / (double)count);
}

/* The step before readings[index], from the readings on either side, up to the next mark. */
static hm_step measure_step(const hindsight *look, size_t index, size_t side)
{
    const hm_reading *readings = look->series->readings;
    size_t first = index - 1;
    size_t end = index + 1;
    while (first > 0 && index - first < side && look->marks[first] == UNMARKED) {
        first--;
    }
    while (end < look->series->count && end - index < side && look->marks[end] == UNMARKED) {
        end++;
    }
    /* Across a gap the station has had longer to wander. */
    double span = readings[(index + end) / 2].time - readings[(first + index) / 2].time;
    double interval = hm_recent_interval(readings, end - 1, 0.5);
    double wander = sqrt(hm_larger(span / ((double)look->side * interval), 1));
    hm_step step = {
        .index = index, .time = readings[index].time, .known = look->marks[index] == KNOWN};
    for (int axis = 0; axis < 3; axis++) {
        step.size[axis] =
            median_level(look, index, end, axis) - median_level(look, first, index, axis);
        double white = white_sigma(look, index - first, end - index, axis);
        double usual_white = white_sigma(look, look->side, look->side, axis);
        double usual = look->contrast_sigma[axis] * wander;
        step.sigma[axis] = sqrt(usual * usual + white * white - usual_white * usual_white);
    }
    return step;
}

static size_t near_side(const hindsight *look)
{
    return look->side / 4 > LEAST_MEDIAN ? look->side / 4 : LEAST_MEDIAN;
}

/* The date from `first` to `last` at which two levels fit with the least absolute deviations. */
static size_t best_date(const hindsight *look, size_t centre, size_t first, size_t last)
{
    size_t count = look->series->count;
    size_t start = centre > look->side ? centre - look->side : 0;
    size_t end = centre + look->side < count ? centre + look->side : count;
    double before[3];
    double after[3];
    for (int axis = 0; axis < 3; axis++) {
        before[axis] = median_level(look, start, centre, axis);
        after[axis] = median_level(look, centre, end, axis);
    }
    size_t best = first;
    double cost = 0;
    double least = 0;
    for (size_t i = first; i < last; i++) {
        for (int axis = 0; axis < 3; axis++) {
            double level = level_at(look, i, axis);
            cost += (fabs(level - before[axis]) - fabs(level - after[axis])) /
                    look->reading_sigma[axis];
        }
        best = cost < least ? i + 1 : best;
        least = cost < least ? cost : least;
    }
    return best;
}

/* One reading earlier, if that one clearly shows part of the step. */
static size_t first_sign_of(const hindsight *look, size_t index)
{
    if (index <= LEAST_MEDIAN || look->marks[index - 1] != UNMARKED) {
        return index;
    }
    hm_step step = measure_step(look, index, look->side);
    size_t first = index > look->side ? index - look->side : 0;
    double part[3];
    for (int axis = 0; axis < 3; axis++) {
        part[axis] = level_at(look, index - 1, axis) - median_level(look, first, index, axis);
    }
    double share = hm_share_of(part, step.size, look->reading_sigma);
    bool partial =
        share > PARTIAL_STEP_SHARE &&
        share * hm_standard_length(step.size, look->reading_sigma) > PARTIAL_STEP_THRESHOLD;
    return index - partial;
}

/* Marks closer than the fewest readings that give a level are one step. */
static void mark(hindsight *look, size_t index, step_mark reason)
{
    size_t first = index >= LEAST_MEDIAN ? index + 1 - LEAST_MEDIAN : 0;
    for (size_t i = first; i < index + LEAST_MEDIAN && i < look->series->count; i++) {
        if (look->marks[i] != UNMARKED && reason != KNOWN) {
            return;
        }
    }
    look->marks[index] = (unsigned char)reason;
}

static size_t first_at_or_after(const hm_series *series, size_t from, double time)
{
    while (from < series->count && series->readings[from].time < time) {
        from++;
    }
    return from;
}

/* Of a day's readings, the step goes before the one that fits best. */
static void mark_known_steps(hindsight *look)
{
    const hm_series *series = look->series;
    size_t first = 0;
    for (size_t k = 0; k < series->known_step_count; k++) {
        first = first_at_or_after(series, first, series->known_steps[k].from);
        size_t end = first_at_or_after(series, first, series->known_steps[k].until);
        size_t index = first;
        if (end > first + 1) {
            index = best_date(look, (first + end) / 2, first, end);
        }
        if (index > 0 && index < series->count) {
            mark(look, index, KNOWN);
        }
    }
}

static void mark_jumps(hindsight *look)
{
    hm_jump_test test = {look->series->readings, look->series->count, LEAST_MEDIAN,
                         JUMP_THRESHOLD / look->settings->sensitivity, look->least_scatter};
    for (size_t i = 1; i < test.count; i++) {
        double size[3];
        double sigma[3];
        if (hm_is_jump(&test, i, size, sigma)) {
            mark(look, first_sign_of(look, i), JUMP);
        }
    }
}

static double contrast_at(const hindsight *look, size_t index)
{
    double contrast[3];
    for (int axis = 0; axis < 3; axis++) {
        contrast[axis] = look->contrast[axis][index];
    }
    return hm_standard_length(contrast, look->contrast_sigma);
}

static bool is_peak(const hindsight *look, size_t index, double threshold)
{
    double height = contrast_at(look, index);
    for (size_t away = 1; height > threshold && away <= look->side / 2; away++) {
        if (contrast_at(look, index - away) >= height || contrast_at(look, index + away) > height) {
            return false;
        }
    }
    return height > threshold;
}

/* Whether the step is clear of how the readings spread on either side, which in a daily cycle or a
 * burst of noise it is not. */
static bool stands_out(const hindsight *look, const hm_step *step)
{
    size_t index = step->index;
    size_t first = index > look->side ? index - look->side : 0;
    size_t end =
        index + look->side < look->series->count ? index + look->side : look->series->count;
    double spread[3];
    for (int axis = 0; axis < 3; axis++) {
        double before = median_level(look, first, index, axis);
        double after = median_level(look, index, end, axis);
        for (size_t i = first; i < end; i++) {
            look->scratch[i - first] = level_at(look, i, axis) - (i < index ? before : after);
        }
        spread[axis] =
            hm_larger(hm_robust_sigma(look->scratch, end - first, 0), look->reading_sigma[axis]);
    }
    return hm_standard_length(step->size, spread) >
           CORROBORATION_THRESHOLD / look->settings->sensitivity;
}

/* A ramp gives a contrast too, but then a quarter of the readings show only a quarter of it. */
static void mark_peaks(hindsight *look)
{
    double threshold = HINDSIGHT_THRESHOLD / look->settings->sensitivity;
    size_t side = look->side;
    for (size_t i = side; i + side <= look->series->count; i++) {
        if (!is_peak(look, i, threshold)) {
            continue;
        }
        size_t index = best_date(look, i, i - side + 1, i + side - 1);
        hm_step whole = measure_step(look, index, side);
        hm_step near = measure_step(look, index, near_side(look));
        if (hm_standard_length(whole.size, whole.sigma) > threshold &&
            hm_share_of(near.size, whole.size, whole.sigma) > 2.0 / 3 && stands_out(look, &whole)) {
            mark(look, first_sign_of(look, index), SUSPECTED);
        }
    }
}

static void mark_alarms(hindsight *look)
{
    const hm_series *series = look->series;
    size_t index = 0;
    for (size_t k = 0; k < series->alarm_count; k++) {
        if (series->alarms[k].kind == HM_ALARM_STEP) {
            index = first_at_or_after(series, index, series->alarms[k].onset);
            mark(look, index, SUSPECTED);
        }
    }
}

static void date_known_steps(hm_series *series)
{
    size_t k = 0;
    for (size_t i = 0; i < series->step_count; i++) {
        hm_step *step = &series->steps[i];
        double previous = series->readings[step->index - 1].time;
        while (k < series->known_step_count && series->known_steps[k].from <= previous) {
            k++;
        }
        if (step->known && k < series->known_step_count &&
            series->known_steps[k].until <= step->time) {
            step->time = series->known_steps[k].from;
        }
    }
}

static bool list_steps(hindsight *look, const hm_series_host *host)
{
    hm_series *series = look->series;
    size_t marked = 0;
    for (size_t i = 1; i < series->count; i++) {
        if (look->marks[i] == SUSPECTED) {
            hm_step step = measure_step(look, i, look->side);
            bool borne_out = hm_standard_length(step.size, step.sigma) >
                             CORROBORATION_THRESHOLD / look->settings->sensitivity;
            look->marks[i] = borne_out ? SUSPECTED : UNMARKED;
        }
        marked += look->marks[i] != UNMARKED;
    }
    series->steps = host->resize(host->context, NULL, marked + 1, sizeof(hm_step));
    if (series->steps == NULL) {
        return false;
    }
    for (size_t i = 1; i < series->count; i++) {
        if (look->marks[i] != UNMARKED) {
            hm_step step = measure_step(look, i, look->side);
            bool great = hm_standard_length(step.size, step.sigma) > GREAT_STEP_SIGMAS;
            series->steps[series->step_count++] =
                great ? measure_step(look, i, near_side(look)) : step;
        }
    }
    date_known_steps(series);
    return true;
}

static void mark_steps(hindsight *look)
{
    const hm_series *series = look->series;
    hm_rounding rounding = {0};
    for (size_t i = 0; i < series->count; i++) {
        hm_rounding_add(&rounding, series->readings, i);
    }
    hm_rounding_scatter(&rounding, look->least_scatter);
    for (int axis = 0; axis < 3; axis++) {
        measure_rate_and_noise(look, axis);
        measure_contrast(look, axis);
    }
    memset(look->marks, UNMARKED, series->count);
    mark_known_steps(look);
    mark_jumps(look);
    mark_peaks(look);
    mark_alarms(look);
}

bool hm_series_steps(hm_series *series, const hm_series_settings *settings,
                     const hm_series_host *host)
{
    /* A step spoils the contrast for two sides, and must leave most of the series unspoilt. */
    const size_t least_sides = 8;
    size_t count = series->count;
    if (count < (size_t)2 * LEAST_MEDIAN) {
        return true;
    }
    size_t side = 2 * settings->window / 3;
    side = count / least_sides < side ? count / least_sides : side;
    hindsight look = {.series = series,
                      .settings = settings,
                      .side = side > LEAST_MEDIAN ? side : LEAST_MEDIAN,
                      .marks = host->resize(host->context, NULL, count, 1),
                      .scratch = host->resize(host->context, NULL, count, 4 * sizeof(double))};
    bool done = look.marks != NULL && look.scratch != NULL;
    if (done) {
        for (size_t axis = 0; axis < 3; axis++) {
            look.contrast[axis] = look.scratch + (1 + axis) * count;
        }
        mark_steps(&look);
        done = list_steps(&look, host);
    }
    host->release(look.scratch);
    host->release(look.marks);
    return done;
}
