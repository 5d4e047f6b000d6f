#include "solver/series/baseline.h"

#include "solver/series/noise.h"
#include "solver/series/tuning.h"

enum {
    /* Neighbouring departures share a baseline and the weather. */
    CORRELATED_READINGS = 2,
    /* A first scatter beyond this many times that between readings comes from a step. */
    MOST_WANDER = 3
};

hm_baseline hm_baseline_open(double **memory, const hm_reading *readings,
                             const hm_series_settings *settings)
{
    hm_baseline baseline = {
        .readings = readings,
        .window = settings->window,
        .interval = NAN,
        .habit = {.memory = (double)settings->scatter_window, .correlated = CORRELATED_READINGS}};
    for (int axis = 0; axis < 3; axis++) {
        baseline.levels[axis] = hm_window_open(memory, settings->window);
    }
    return baseline;
}

/* Readings may come in bursts, and then the time between most of them says little of the pace. */
static double usual_interval(const hm_reading *readings, size_t index)
{
    const size_t stretch = HM_LEAST_WINDOW;
    const double bursty = 1.5;
    double interval = hm_recent_interval(readings, index, 0.5);
    if (index < LEAST_MEDIAN * stretch) {
        return interval;
    }
    double paces[LEAST_MEDIAN];
    for (size_t i = 0; i < LEAST_MEDIAN; i++) {
        size_t end = index - i * stretch;
        paces[i] = (readings[end].time - readings[end - stretch].time) / (double)stretch;
    }
    double pace = hm_median(paces, LEAST_MEDIAN);
    return pace > bursty * interval ? pace : interval;
}

static void follow_seasons(hm_baseline *baseline, double time)
{
    double cosine = cos(2 * M_PI * time / HM_YEAR);
    double sine = sin(2 * M_PI * time / HM_YEAR);
    const double now[HM_HARMONICS][2] = {{cosine, sine},
                                         {cosine * cosine - sine * sine, 2 * cosine * sine}};
    for (int harmonic = 0; harmonic < HM_HARMONICS; harmonic++) {
        for (int term = 0; term < 2; term++) {
            double turn = now[harmonic][term] - baseline->phases[harmonic][term];
            for (int axis = 0; axis < 3; axis++) {
                baseline->travel[axis] += baseline->long_term.seasons[harmonic][axis][term] * turn;
            }
            baseline->phases[harmonic][term] = now[harmonic][term];
        }
    }
}

void hm_baseline_advance(hm_baseline *baseline, size_t index)
{
    const hm_reading *readings = baseline->readings;
    if (index > 0 && (index < HM_LEAST_WINDOW || index % HM_LEAST_WINDOW == 0)) {
        baseline->interval = usual_interval(readings, index);
    }
    for (int axis = 0; baseline->learnt && axis < 3; axis++) {
        baseline->travel[axis] +=
            baseline->rate[axis] * (readings[index].time - readings[index - 1].time);
    }
    follow_seasons(baseline, readings[index].time);
}

/* In intervals: how much older than usual the middle of the baseline is, as it is after a gap. */
static double excess_age(const hm_baseline *baseline, size_t index)
{
    const hm_reading *readings = baseline->readings;
    size_t count = baseline->levels[0].count;
    double age = (readings[index].time - readings[index - count / 2 - 1].time) / baseline->interval;
    return hm_larger(age - (double)baseline->window / 2 - 1, 0);
}

/* In variance. A short baseline is itself uncertain, and an old one has wandered off and has been
 * carried far by an uncertain rate. */
static double baseline_widening(const hm_baseline *baseline, double excess)
{
    size_t count = baseline->levels[0].count;
    double window = (double)baseline->window;
    double rate_error = 2 * excess / hm_clamp(baseline->rate_count, 1, RATE_WINDOWS * window);
    double shortness = 1 / (double)count - 1 / window;
    return 1 + HM_MEDIAN_INEFFICIENCY * HM_MEDIAN_INEFFICIENCY * shortness +
           WANDER_SHARE * excess / (window / 2) + rate_error * rate_error;
}

bool hm_baseline_depart(const hm_baseline *baseline, size_t index, double departure[3],
                        double widening[3])
{
    if (!baseline->learnt || baseline->levels[0].count < LEAST_MEDIAN) {
        return false;
    }
    const hm_reading *reading = &baseline->readings[index];
    const hm_long_term *long_term = &baseline->long_term;
    double excess = excess_age(baseline, index);
    double extra = baseline_widening(baseline, excess) - 1;
    double spans =
        long_term->span > 0 ? hm_smaller(excess * baseline->interval / long_term->span, 1) : 0;
    for (int axis = 0; axis < 3; axis++) {
        double usual = baseline->usual_sigma[axis];
        double formal = usual > 0 ? hm_larger(reading->sigma[axis] / usual, 1) : 1;
        departure[axis] = reading->position[axis] - baseline->travel[axis] -
                          hm_window_median(&baseline->levels[axis]);
        /* Some stations are known to wander further in such a time. */
        double wander = spans * long_term->wander[axis] / baseline->habit.alone[axis].sigma;
        widening[axis] = sqrt(formal * formal + hm_larger(extra, wander * wander));
    }
    return true;
}

static double detrended(const hm_baseline *baseline, size_t index, size_t now, int axis)
{
    const hm_reading *reading = &baseline->readings[index];
    return reading->position[axis] - baseline->travel[axis] -
           baseline->rate[axis] * (reading->time - baseline->readings[now].time);
}

void hm_baseline_restart(hm_baseline *baseline, size_t start, size_t index)
{
    baseline->start = start;
    for (int axis = 0; baseline->learnt && axis < 3; axis++) {
        hm_window_clear(&baseline->levels[axis]);
        for (size_t i = start; i <= index; i++) {
            hm_window_push(&baseline->levels[axis], detrended(baseline, i, index, axis));
        }
    }
}

/* Sets the rate from the first window, and returns the scatter about it. Slopes span a quarter of
 * the window, so that most of them miss a step. */
static double learn_axis(hm_baseline *baseline, int axis)
{
    const hm_reading *readings = baseline->readings;
    size_t count = baseline->window;
    size_t lag = count / 4;
    double *values = baseline->levels[axis].sorted;
    for (size_t i = lag; i < count; i++) {
        values[i - lag] = (readings[i].position[axis] - readings[i - lag].position[axis]) /
                          (readings[i].time - readings[i - lag].time);
    }
    baseline->rate[axis] = hm_median(values, count - lag);
    double between_readings = hm_change_sigma(readings, count - 1, axis, &(double){0});
    for (size_t i = 0; i < count; i++) {
        values[i] = detrended(baseline, i, 0, axis);
    }
    /* A prediction misses by more than a fit does: by no less than one reading misses the next. */
    return hm_clamp(hm_robust_sigma(values, count, hm_median(values, count)), between_readings,
                    MOST_WANDER * between_readings);
}

static void learn(hm_baseline *baseline, const double least_scatter[3])
{
    double scatter[3];
    for (int axis = 0; axis < 3; axis++) {
        scatter[axis] = hm_larger(learn_axis(baseline, axis), least_scatter[axis]);
    }
    baseline->learnt = true;
    baseline->rate_count = (double)baseline->window / 2;
    hm_habit_start(&baseline->habit, scatter, (double)baseline->window / 2);
    hm_baseline_restart(baseline, baseline->start, baseline->window - 1);
}

/* The rate is a clipped running mean of slopes over one window. */
static void follow_rate(hm_baseline *baseline, size_t index)
{
    if (index < baseline->start + baseline->window) {
        return;
    }
    const hm_reading *now = &baseline->readings[index];
    const hm_reading *then = now - baseline->window;
    double span = now->time - then->time;
    double weight =
        1 / hm_clamp(++baseline->rate_count, 1, RATE_WINDOWS * (double)baseline->window);
    for (int axis = 0; axis < 3; axis++) {
        double bound = HM_CLIP * M_SQRT2 * baseline->habit.alone[axis].sigma;
        double surprise = now->position[axis] - then->position[axis] - baseline->rate[axis] * span;
        baseline->rate[axis] += weight * hm_clamp(surprise, -bound, bound) / span;
    }
}

/* A clipped running mean too, since one bad day's sigma can be a thousand times the usual. */
static void follow_sigma(hm_baseline *baseline, size_t index)
{
    double weight = 1 / hm_clamp((double)index + 1, 1, (double)baseline->window);
    for (int axis = 0; axis < 3; axis++) {
        double sigma = baseline->readings[index].sigma[axis];
        double *usual = &baseline->usual_sigma[axis];
        if (sigma > 0) {
            *usual += *usual > 0 ? weight * (hm_clamp(sigma, 0, 2 * *usual) - *usual) : sigma;
        }
    }
}

void hm_baseline_add(hm_baseline *baseline, size_t index, const double least_scatter[3])
{
    follow_sigma(baseline, index);
    if (!baseline->learnt) {
        if (index + 1 == baseline->window) {
            learn(baseline, least_scatter);
        }
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        hm_window_push(&baseline->levels[axis], detrended(baseline, index, index, axis));
    }
    follow_rate(baseline, index);
}
