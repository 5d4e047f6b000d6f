/* Alarms on several scales of time. Windows count readings, so those of a station that is read
 * every minute span only hours, and slower movement passes for its usual rate. Its hourly and daily
 * medians are therefore judged too, as series of their own. */
#include <stdlib.h>

#include "solver/series/medians.h"
#include "solver/series/replay.h"
#include "solver/series/tuning.h"

typedef struct scale {
    double span;  /* in seconds */
    size_t least; /* readings in it, for a median that says more than they do */
} scale;

static const scale scales[] = {{3600, HM_LEAST_WINDOW}, {HM_DAY, LEAST_MEDIAN}};

/* The stations that have medians on a scale. */
typedef struct thinned {
    hm_series *medians;
    hm_series **owners;
    size_t count;
} thinned;

/* The next span's first reading, or the count if the span of `first` is the last. */
static size_t end_of_span(const hm_series *series, size_t first, double span)
{
    double end_time = (floor(series->readings[first].time / span) + 1) * span;
    size_t end = first + 1;
    while (end < series->count && series->readings[end].time < end_time) {
        end++;
    }
    return end;
}

/* Counts the medians, and sets them if `medians` is not NULL. A span is whole only once the next
 * reading has come, so its median bears that time, and later data cannot change it. */
static size_t take_medians(const hm_series *series, scale by, double *scratch, hm_reading *medians)
{
    size_t count = 0;
    for (size_t first = 0, end = 0; first < series->count; first = end) {
        end = end_of_span(series, first, by.span);
        const hm_reading *next = &series->readings[end];
        if (end == series->count || end - first < by.least ||
            next->time - next[-1].time > by.span) {
            continue;
        }
        for (int axis = 0; medians != NULL && axis < 3; axis++) {
            for (size_t i = first; i < end; i++) {
                scratch[i - first] = series->readings[i].position[axis];
            }
            medians[count].time = next->time;
            medians[count].position[axis] = hm_median(scratch, end - first);
            medians[count].sigma[axis] = 0;
        }
        count++;
    }
    return count;
}

static bool thin(hm_series *series, scale by, const hm_series_host *host, thinned *network)
{
    size_t count = take_medians(series, by, NULL, NULL);
    if (count == 0) {
        return true;
    }
    hm_reading *medians = host->resize(host->context, NULL, count, sizeof *medians);
    double *scratch = host->resize(host->context, NULL, series->count, sizeof *scratch);
    network->owners[network->count] = series;
    network->medians[network->count++] = (hm_series){.readings = medians,
                                                     .count = count,
                                                     .known_steps = series->known_steps,
                                                     .known_step_count = series->known_step_count,
                                                     .stable = series->stable};
    bool done = medians != NULL && scratch != NULL;
    if (done) {
        take_medians(series, by, scratch, medians);
    }
    host->release(scratch);
    return done;
}

static int compare_raised(const void *left, const void *right)
{
    const hm_alarm *a = left;
    const hm_alarm *b = right;
    return a->raised != b->raised ? (a->raised > b->raised) - (a->raised < b->raised)
                                  : (int)a->kind - (int)b->kind;
}

/* A step is told already if any movement was active since it began, and creep if creep is active
 * still. Both arrays ascend by `raised`. Returns how many of the medians' alarms are left. */
static size_t drop_told(const hm_series *series, hm_series *medians, double span)
{
    double active_until[] = {[HM_ALARM_STEP] = -INFINITY, -INFINITY, -INFINITY};
    size_t kept = 0;
    for (size_t i = 0, k = 0; i < medians->alarm_count; i++) {
        hm_alarm alarm = medians->alarms[i];
        for (; k < series->alarm_count && series->alarms[k].raised <= alarm.raised; k++) {
            const hm_alarm *told = &series->alarms[k];
            active_until[told->kind] =
                isnan(told->cleared) ? INFINITY : fmax(active_until[told->kind], told->cleared);
        }
        alarm.onset -= span;
        bool told = alarm.kind == HM_ALARM_STEP
                        ? fmax(active_until[HM_ALARM_STEP], active_until[HM_ALARM_CREEP]) >
                              alarm.onset - span
                        : active_until[HM_ALARM_CREEP] > alarm.raised;
        if (!told) {
            medians->alarms[kept++] = alarm;
        }
    }
    return kept;
}

/* Medians stop if the readings become sparse, and then cannot clear their own alarms. */
static void clear_stranded(const hm_series *series, hm_series *medians, double span)
{
    double end =
        medians->readings[medians->count - 1].time + LEAST_ALARM_SECONDS + HM_LEAST_WINDOW * span;
    size_t later = series->count;
    while (series->readings[later - 1].time > end) {
        later--;
    }
    /* After a mere pause, the medians resume within two spans. */
    size_t last = later;
    while (last < series->count &&
           series->readings[last].time <= series->readings[later].time + 2 * span) {
        last++;
    }
    for (size_t i = 0; last < series->count && i < medians->alarm_count; i++) {
        hm_alarm *alarm = &medians->alarms[i];
        alarm->cleared = isnan(alarm->cleared) ? series->readings[last].time : alarm->cleared;
    }
}

static bool adopt_alarms(hm_series *series, hm_series *medians, double span,
                         const hm_series_host *host)
{
    clear_stranded(series, medians, span);
    size_t count = drop_told(series, medians, span);
    if (count == 0) {
        return true;
    }
    series->alarms =
        host->resize(host->context, series->alarms, series->alarm_count + count, sizeof(hm_alarm));
    if (series->alarms == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        series->alarms[series->alarm_count++] = medians->alarms[i];
    }
    qsort(series->alarms, series->alarm_count, sizeof(hm_alarm), compare_raised);
    return true;
}

static bool judge_medians(hm_series *stations, size_t count, scale by, hm_series_settings settings,
                          const hm_series_host *host)
{
    settings.limit = settings.horizontal_limit = settings.vertical_limit = INFINITY;
    thinned network = {.medians = host->resize(host->context, NULL, count, sizeof(hm_series)),
                       .owners = host->resize(host->context, NULL, count, sizeof(hm_series *))};
    bool done = network.medians != NULL && network.owners != NULL;
    for (size_t i = 0; done && i < count; i++) {
        done = thin(&stations[i], by, host, &network);
    }
    done =
        done && (network.count == 0 || hm_replay(network.medians, network.count, &settings, host));
    for (size_t i = 0; i < network.count; i++) {
        done = done && adopt_alarms(network.owners[i], &network.medians[i], by.span, host);
        host->release(network.medians[i].readings);
        host->release(network.medians[i].alarms);
    }
    host->release(network.owners);
    host->release(network.medians);
    return done;
}

bool hm_series_alarms(hm_series *stations, size_t count, const hm_series_settings *settings,
                      const hm_series_host *host)
{
    bool done = hm_replay(stations, count, settings, host);
    for (size_t i = 0; done && i < sizeof scales / sizeof scales[0]; i++) {
        done = judge_medians(stations, count, scales[i], *settings, host);
    }
    return done;
}
