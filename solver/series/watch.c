#include "solver/series/watch.h"

#include <string.h>

/* Creep is over once it has fallen to this share of its threshold, so that it does not flap. */
#define CREEP_RELEASE 0.6

size_t hm_watch_doubles(const hm_series_settings *settings)
{
    return HM_BASELINE_DOUBLES(settings->window) + HM_CREEP_DOUBLES(settings->creep_window);
}

hm_watch hm_watch_open(double **memory, hm_series *series, const hm_series_settings *settings,
                       const hm_series_host *host)
{
    hm_watch watch = {.series = series, .settings = settings, .host = host};
    watch.baseline = hm_baseline_open(memory, series->readings, settings);
    watch.creep = hm_creep_open(memory, settings);
    series->learning = true;
    for (int axis = 0; axis < 3; axis++) {
        series->scatter[axis] = NAN;
        series->smallest_step[axis] = NAN;
    }
    return watch;
}

static inline void prefetch(const void *memory, size_t size)
{
    const size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line) {
        __builtin_prefetch((const char *)memory + offset);
    }
}

static inline void prefetch_window(const hm_window *window)
{
    if (window->count > 0) {
        __builtin_prefetch(window->ring + window->next);
        prefetch(window->sorted, window->count * sizeof(double));
    }
}

void hm_watch_prefetch(const hm_watch *watch)
{
    const hm_reading *reading = watch->baseline.readings + watch->index;
    prefetch(watch, offsetof(hm_watch, runs));
    for (int axis = 0; axis < 3; axis++) {
        prefetch_window(&watch->baseline.levels[axis]);
        prefetch_window(&watch->creep.levels[axis]);
    }
    if (watch->baseline.learnt) {
        const size_t recent = 2 * (size_t)LEAST_MEDIAN;
        prefetch(reading - recent, (recent + 2) * sizeof *reading);
        prefetch(reading - watch->baseline.window / 2, sizeof *reading);
        prefetch(reading - watch->baseline.window, sizeof *reading);
    }
}

static double time_at(const hm_watch *watch, size_t index)
{
    return watch->series->readings[index].time;
}

/* The event of this kind that is still going on, or NULL. */
static const hm_alarm *ongoing(const hm_watch *watch, hm_alarm_kind kind)
{
    return watch->index < watch->quiet_from[kind] ? &watch->series->alarms[watch->latest[kind] - 1]
                                                  : NULL;
}

/* An event is over after half a window without a sign of it. */
static void prolong(hm_watch *watch, hm_alarm_kind kind)
{
    watch->quiet_from[kind] = watch->index + watch->settings->window / 2;
}

static bool raise_alarm(hm_watch *watch, hm_alarm alarm)
{
    hm_series *series = watch->series;
    size_t count = series->alarm_count;
    /* The array doubles whenever its count reaches a power of two. */
    if (series->alarms == NULL || (count & (count - 1)) == 0) {
        series->alarms =
            watch->host->resize(watch->host->context, series->alarms, 2 * count + 1, sizeof alarm);
        if (series->alarms == NULL) {
            return false;
        }
    }
    alarm.raised = time_at(watch, watch->index);
    alarm.cleared = NAN;
    series->alarms[series->alarm_count++] = alarm;
    watch->latest[alarm.kind] = series->alarm_count;
    prolong(watch, alarm.kind);
    return true;
}

static void clear_alarms(hm_watch *watch)
{
    hm_series *series = watch->series;
    double now = time_at(watch, watch->index);
    for (size_t i = watch->first_active; i < series->alarm_count; i++) {
        hm_alarm *alarm = &series->alarms[i];
        if (now < alarm->raised + LEAST_ALARM_SECONDS) {
            break;
        }
        if (isnan(alarm->cleared) && alarm != ongoing(watch, alarm->kind)) {
            alarm->cleared = now;
        }
        watch->first_active += i == watch->first_active && !isnan(alarm->cleared);
    }
}

/* Returns whether the run is long enough for an alarm, and if so sets its median. */
static bool extend_run(hm_run *run, const hm_verdict *verdict, size_t needed, double median[3])
{
    if (verdict->score <= 1) {
        run->count = 0;
        return false;
    }
    if (run->count > 0 &&
        hm_share_of(verdict->departure, run->values[run->count - 1], verdict->sigma) <= 0) {
        run->count = 0;
    }
    memcpy(run->values[run->count++], verdict->departure, sizeof verdict->departure);
    if (run->count < needed) {
        return false;
    }
    for (int axis = 0; axis < 3; axis++) {
        double values[HM_MOST_CONFIRMATIONS];
        for (size_t i = 0; i < needed; i++) {
            values[i] = run->values[i][axis];
        }
        median[axis] = hm_median(values, needed);
    }
    run->count = 0;
    return true;
}

/* Whether a known step may lie between the last reading and this one. */
static bool follows_known_step(hm_watch *watch)
{
    const hm_series *series = watch->series;
    if (watch->index == 0) {
        return false;
    }
    const hm_known_step *steps = series->known_steps;
    size_t *next = &watch->next_known_step;
    while (*next < series->known_step_count &&
           steps[*next].until <= time_at(watch, watch->index - 1)) {
        ++*next;
    }
    return *next < series->known_step_count && steps[*next].from <= time_at(watch, watch->index);
}

static void start_afresh(hm_watch *watch, size_t start, size_t last_added)
{
    hm_baseline_restart(&watch->baseline, start, last_added);
    hm_creep_restart(&watch->creep);
    watch->runs[HM_DEPARTURE].count = 0;
    watch->runs[HM_CREEP].count = 0;
}

void hm_watch_offer(hm_watch *watch)
{
    size_t index = watch->index;
    hm_offer *offers = watch->offers;
    memset(offers, 0, sizeof watch->offers);
    hm_baseline_advance(&watch->baseline, index);
    if (follows_known_step(watch)) {
        start_afresh(watch, index, index - 1);
        hm_origin_restart(&watch->origin);
    }
    offers[HM_DEPARTURE].present =
        hm_baseline_depart(&watch->baseline, index, offers[HM_DEPARTURE].value, watch->widening);
    offers[HM_CREEP].present =
        hm_creep_change(&watch->creep, &watch->baseline, index, offers[HM_CREEP].value);
    offers[HM_DISPLACEMENT].present = hm_origin_is_set(&watch->origin);
    for (int axis = 0; axis < 3; axis++) {
        offers[HM_DISPLACEMENT].value[axis] =
            watch->series->readings[index].position[axis] - watch->origin.position[axis];
    }
}

/* The readings that a baseline starts from depart from it by nothing. */
static void past_departure(const hm_watch *watch, size_t index, double departure[3])
{
    const float *kept = watch->series->readings[index].departure;
    bool judged = index >= watch->baseline.start + LEAST_MEDIAN && !isnan(kept[0]);
    for (int axis = 0; axis < 3; axis++) {
        departure[axis] = judged ? kept[axis] : 0;
    }
}

/* The first of the readings, up to the confirming ones, that are at least half of the way. */
static size_t find_onset(const hm_watch *watch, const double size[3], const double sigma[3])
{
    size_t onset = watch->index + 1 - watch->settings->confirmations;
    double departure[3];
    for (; onset < watch->index; onset++) {
        past_departure(watch, onset, departure);
        if (hm_share_of(departure, size, sigma) > PARTIAL_STEP_SHARE) {
            break;
        }
    }
    for (; onset + watch->settings->window / 2 > watch->index; onset--) {
        past_departure(watch, onset - 1, departure);
        if (hm_share_of(departure, size, sigma) <= 0.5) {
            break;
        }
    }
    return onset;
}

/* The median of the first few departures from `onset` on, less that of the last few before. */
static void change_at_onset(const hm_watch *watch, size_t onset, double change[3])
{
    size_t available = watch->index + 1 - onset;
    size_t after = available < LEAST_MEDIAN ? available : LEAST_MEDIAN;
    double values[3][2 * LEAST_MEDIAN];
    for (size_t i = 0; i < LEAST_MEDIAN + after; i++) {
        double departure[3];
        past_departure(watch, onset - LEAST_MEDIAN + i, departure);
        for (int axis = 0; axis < 3; axis++) {
            values[axis][i] = departure[axis];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        change[axis] =
            hm_median(values[axis] + LEAST_MEDIAN, after) - hm_median(values[axis], LEAST_MEDIAN);
    }
}

/* A step that undoes the one before, while that event lasts, is part of it: a load taken off, or
 * snow that slid from the antenna. */
static bool report_step(hm_watch *watch, hm_alarm alarm, size_t onset, const double sigma[3])
{
    const hm_alarm *earlier = ongoing(watch, HM_ALARM_STEP);
    start_afresh(watch, onset, watch->index);
    if (earlier != NULL && fabs(hm_share_of(alarm.size, earlier->size, sigma) + 1) < 0.5) {
        prolong(watch, HM_ALARM_STEP);
        return true;
    }
    alarm.kind = HM_ALARM_STEP;
    alarm.onset = time_at(watch, onset);
    return raise_alarm(watch, alarm);
}

static bool report_lasting(hm_watch *watch, const hm_alarm *alarm)
{
    if (ongoing(watch, alarm->kind) == NULL) {
        return raise_alarm(watch, *alarm);
    }
    prolong(watch, alarm->kind);
    return true;
}

/* A departure that came at once is a step, and one that built up is creep. So is one that dates
 * from the first readings after a step: that is the ground settling. */
static bool report_departure(hm_watch *watch, hm_alarm alarm, const double sigma[3])
{
    size_t onset = find_onset(watch, alarm.size, sigma);
    double change[3];
    change_at_onset(watch, onset, change);
    size_t start = watch->baseline.start;
    bool settling = start > 0 && onset < start + (size_t)2 * LEAST_MEDIAN;
    bool creeping = ongoing(watch, HM_ALARM_CREEP) != NULL;
    bool sudden = hm_share_of(change, alarm.size, sigma) >= 0.5 &&
                  (!creeping || hm_standard_length(change, sigma) >
                                    ALARM_THRESHOLD / watch->settings->sensitivity);
    if (!sudden && hm_standard_length(alarm.size, sigma) <
                       FAST_CREEP_THRESHOLD / watch->settings->sensitivity) {
        return true;
    }
    if (sudden && !settling) {
        return report_step(watch, alarm, onset, sigma);
    }
    alarm.kind = HM_ALARM_CREEP;
    alarm.onset = time_at(watch, onset);
    return report_lasting(watch, &alarm);
}

static hm_verdict judge_departure(hm_watch *watch, const double *shared, const double least[3])
{
    hm_series *series = watch->series;
    double threshold = ALARM_THRESHOLD / watch->settings->sensitivity;
    hm_verdict verdict = {.departure = {NAN, NAN, NAN}};
    if (watch->offers[HM_DEPARTURE].present) {
        hm_evidence evidence = {.own = watch->offers[HM_DEPARTURE].value, .network = shared};
        memcpy(evidence.widening, watch->widening, sizeof evidence.widening);
        memcpy(evidence.least_scatter, least, sizeof evidence.least_scatter);
        /* A few departures widen a young station's scatter so much that a step excuses itself. */
        const hm_habit *habit = &watch->baseline.habit;
        bool running = watch->runs[HM_DEPARTURE].count > 0 && habit->alone[0].count < habit->memory;
        verdict = hm_habit_judge(running ? &watch->before_run : habit, &evidence, threshold);
        if (!running && verdict.score > 1) {
            watch->before_run = *habit;
        }
        if (!hm_is_filled_in(series->readings, watch->index)) {
            hm_habit_learn(&watch->baseline.habit, &evidence);
        }
        series->learning = false;
        for (int axis = 0; axis < 3; axis++) {
            series->scatter[axis] = verdict.scatter[axis];
            series->smallest_step[axis] = threshold * verdict.sigma[axis];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        series->readings[watch->index].departure[axis] = (float)verdict.departure[axis];
    }
    return verdict;
}

static bool watch_for_step(hm_watch *watch, const double *shared, const double least[3])
{
    size_t needed = watch->settings->confirmations;
    hm_verdict verdict = judge_departure(watch, shared, least);
    hm_baseline_add(&watch->baseline, watch->index, least);
    hm_alarm alarm = {.network_wide = verdict.network_wide};
    bool departed = extend_run(&watch->runs[HM_DEPARTURE], &verdict, needed, alarm.size);

    hm_jump_test test = {watch->series->readings, watch->index + 1, needed,
                         JUMP_THRESHOLD / watch->settings->sensitivity, least};
    size_t onset = watch->index + 1 - needed;
    double sigma[3];
    if (watch->index + 1 >= watch->baseline.start + LEAST_MEDIAN + needed &&
        hm_is_jump(&test, onset, alarm.size, sigma)) {
        return report_step(watch, alarm, onset, sigma);
    }
    return !departed || report_departure(watch, alarm, verdict.sigma);
}

static bool watch_for_creep(hm_watch *watch, const double *shared, const double least[3])
{
    hm_creep *creep = &watch->creep;
    if (!watch->offers[HM_CREEP].present || creep->interrupted) {
        return true;
    }
    bool regular = hm_creep_is_regular(creep);
    hm_evidence evidence = {.own = watch->offers[HM_CREEP].value,
                            .network = regular ? shared : NULL};
    for (int axis = 0; axis < 3; axis++) {
        evidence.widening[axis] = hm_larger(creep->windows, 1);
        evidence.least_scatter[axis] = least[axis];
    }
    hm_verdict verdict = hm_habit_judge(&creep->settled.habit, &evidence,
                                        ALARM_THRESHOLD / watch->settings->sensitivity);
    bool learnt = hm_creep_is_learnt(creep);
    if (regular) {
        hm_creep_learn(creep, &evidence, &watch->baseline.long_term);
    }
    if (learnt && verdict.score > CREEP_RELEASE && ongoing(watch, HM_ALARM_CREEP) != NULL) {
        prolong(watch, HM_ALARM_CREEP);
    }
    hm_alarm alarm = {.kind = HM_ALARM_CREEP, .network_wide = verdict.network_wide};
    if (!learnt ||
        !extend_run(&watch->runs[HM_CREEP], &verdict, watch->settings->confirmations, alarm.size)) {
        return true;
    }
    alarm.onset = hm_creep_onset(creep, verdict.sigma);
    return report_lasting(watch, &alarm);
}

static bool watch_for_limit(hm_watch *watch, const double *shared)
{
    const hm_series_settings *settings = watch->settings;
    if (isinf(settings->limit) && isinf(settings->horizontal_limit)) {
        return true;
    }
    double position[3];
    hm_verdict verdict = {.sigma = {1, 1, 1}};
    double *displacement = verdict.departure;
    for (int axis = 0; axis < 3; axis++) {
        position[axis] =
            watch->series->readings[watch->index].position[axis] - (shared ? shared[axis] : 0);
    }
    hm_origin_add(&watch->origin, position);
    if (!hm_origin_is_set(&watch->origin)) {
        if (ongoing(watch, HM_ALARM_LIMIT) != NULL) {
            prolong(watch, HM_ALARM_LIMIT);
        }
        return true;
    }
    for (int axis = 0; axis < 3; axis++) {
        displacement[axis] = position[axis] - watch->origin.position[axis];
    }
    double horizontal = sqrt(displacement[0] * displacement[0] + displacement[1] * displacement[1]);
    verdict.score = hm_larger(hm_standard_length(displacement, verdict.sigma) / settings->limit,
                              hm_larger(horizontal / settings->horizontal_limit,
                                        fabs(displacement[2]) / settings->vertical_limit));
    if (verdict.score > 1 && ongoing(watch, HM_ALARM_LIMIT) != NULL) {
        prolong(watch, HM_ALARM_LIMIT);
    }
    hm_alarm alarm = {.kind = HM_ALARM_LIMIT};
    if (!extend_run(&watch->runs[HM_DISPLACEMENT], &verdict, settings->confirmations, alarm.size)) {
        return true;
    }
    alarm.onset = time_at(watch, watch->index + 1 - settings->confirmations);
    return report_lasting(watch, &alarm);
}

bool hm_watch_judge(hm_watch *watch, const double *const shared[HM_CHANNELS])
{
    size_t lag = watch->settings->confirmations;
    double least[3];
    if (watch->index >= lag) {
        hm_rounding_add(&watch->rounding, watch->series->readings, watch->index - lag);
    }
    hm_rounding_scatter(&watch->rounding, least);
    if (!watch_for_step(watch, shared[HM_DEPARTURE], least) ||
        !watch_for_creep(watch, shared[HM_CREEP], least) ||
        !watch_for_limit(watch, shared[HM_DISPLACEMENT])) {
        return false;
    }
    clear_alarms(watch);
    watch->index++;
    return true;
}
