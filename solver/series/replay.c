/* Replays a network in order of time. Nothing here looks at a reading before its time has come,
 * which is why later data cannot change an alarm. */
#include "solver/series/replay.h"

#include <string.h>

#include "solver/series/watch.h"

/* Readings belong to one round until a station comes again, or this share of its usual interval
 * has passed. */
#define ROUND_SHARE 0.75
/* A station is stale after this many of its longer intervals, and no sooner than this. */
#define STALE_INTERVALS 5
#define LEAST_STALE_SECONDS 3600.0

enum {
    READINGS_BETWEEN_POLLS = 1 << 15
};

/* A station whose next reading is due at `time`. */
typedef struct appointment {
    double time;
    size_t station;
} appointment;

typedef struct replay {
    const hm_series_settings *settings;
    hm_watch *watches;
    appointment *heap; /* the earliest first */
    size_t waiting;
    size_t *due; /* the stations that have a reading now */
    size_t due_count;

    hm_common_mode common[HM_CHANNELS];
    double round_start;
    double stable_displacement[3]; /* held while the stable stations are silent */
} replay;

static bool is_before(appointment a, appointment b)
{
    return a.time < b.time || (a.time == b.time && a.station < b.station);
}

/* An offer rests on the station alone, so it is made now, while the station is in the cache. */
static void schedule(replay *run, size_t station)
{
    hm_watch *watch = &run->watches[station];
    if (watch->index == watch->series->count) {
        return;
    }
    hm_watch_offer(watch);
    appointment next = {watch->series->readings[watch->index].time, station};
    size_t place = run->waiting++;
    for (; place > 0 && is_before(next, run->heap[(place - 1) / 2]); place = (place - 1) / 2) {
        run->heap[place] = run->heap[(place - 1) / 2];
    }
    run->heap[place] = next;
}

static size_t take_earliest(replay *run)
{
    appointment *heap = run->heap;
    size_t station = heap[0].station;
    appointment last = heap[--run->waiting];
    size_t place = 0;
    for (size_t child = 1; child < run->waiting; child = 2 * place + 1) {
        child += child + 1 < run->waiting && is_before(heap[child + 1], heap[child]);
        if (!is_before(heap[child], last)) {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = last;
    return station;
}

static bool starts_round(const replay *run, const hm_watch *watch, double now)
{
    return watch->index > 0 &&
           (watch->series->readings[watch->index - 1].time >= run->round_start ||
            now - run->round_start > ROUND_SHARE * watch->baseline.interval);
}

static void collect_offers(replay *run, hm_watch *watch)
{
    bool has_stable = run->settings->has_stable;
    if (has_stable && !watch->series->stable) {
        return;
    }
    bool wanted[HM_CHANNELS] = {true, hm_creep_is_regular(&watch->creep), has_stable};
    for (int channel = 0; channel < HM_CHANNELS; channel++) {
        if (wanted[channel] && watch->offers[channel].present) {
            hm_common_mode_add(&run->common[channel], &watch->offers[channel]);
        }
    }
}

/* One station can drag the median of fewer than three, unless the user vouches for them. */
static bool judge(const replay *run, hm_watch *watch)
{
    bool vouched = run->settings->has_stable && !watch->series->stable;
    double medians[HM_CHANNELS][3];
    const double *shared[HM_CHANNELS] = {[HM_DISPLACEMENT] = run->stable_displacement};
    for (int channel = HM_DEPARTURE; channel <= HM_CREEP; channel++) {
        if (hm_common_mode_without(&run->common[channel], &watch->offers[channel],
                                   vouched ? 1 : LEAST_MEDIAN, medians[channel])) {
            shared[channel] = medians[channel];
        }
    }
    return hm_watch_judge(watch, shared);
}

static bool replay_next_time(replay *run)
{
    double now = run->heap[0].time;
    bool new_round = false;
    for (run->due_count = 0; run->waiting > 0 && run->heap[0].time == now; run->due_count++) {
        size_t station = run->due[run->due_count] = take_earliest(run);
        new_round = new_round || starts_round(run, &run->watches[station], now);
    }
    for (int channel = 0; new_round && channel < HM_CHANNELS; channel++) {
        hm_common_mode_clear(&run->common[channel]);
        run->round_start = now;
    }
    for (size_t i = 0; i < run->due_count; i++) {
        collect_offers(run, &run->watches[run->due[i]]);
    }
    for (int channel = 0; channel < HM_CHANNELS; channel++) {
        hm_common_mode_update(&run->common[channel]);
    }
    hm_common_mode_without(&run->common[HM_DISPLACEMENT], NULL, 1, run->stable_displacement);
    for (size_t i = 0; i < run->due_count; i++) {
        if (i + 1 < run->due_count) {
            hm_watch_prefetch(&run->watches[run->due[i + 1]]);
        }
        if (!judge(run, &run->watches[run->due[i]])) {
            return false;
        }
        schedule(run, run->due[i]);
    }
    return true;
}

static bool replay_all(replay *run, size_t total, const hm_series_host *host)
{
    for (size_t done = 0, next_poll = 0; run->waiting > 0; done += run->due_count) {
        if (done >= next_poll && !host->proceed(host->context, done, total)) {
            return false;
        }
        next_poll = done >= next_poll ? done + READINGS_BETWEEN_POLLS : next_poll;
        if (!replay_next_time(run)) {
            return false;
        }
    }
    return true;
}

bool hm_replay(hm_series *stations, size_t count, const hm_series_settings *settings,
               const hm_series_host *host)
{
    size_t doubles = hm_watch_doubles(settings) + (size_t)3 * HM_CHANNELS;
    double *memory = host->resize(host->context, NULL, count, doubles * sizeof(double));
    replay run = {.settings = settings,
                  .watches = host->resize(host->context, NULL, count, sizeof(hm_watch)),
                  .heap = host->resize(host->context, NULL, count, sizeof(appointment)),
                  .due = host->resize(host->context, NULL, count, sizeof(size_t)),
                  .round_start = -INFINITY};
    bool done = memory != NULL && run.watches != NULL && run.heap != NULL && run.due != NULL;
    double *unused = memory;
    size_t total = 0;
    for (int channel = 0; done && channel < HM_CHANNELS; channel++) {
        run.common[channel] = hm_common_mode_open(&unused, count);
    }
    for (size_t i = 0; done && i < count; i++) {
        run.watches[i] = hm_watch_open(&unused, &stations[i], settings, host);
        schedule(&run, i);
        total += stations[i].count;
    }
    done = done && replay_all(&run, total, host);
    host->release(run.due);
    host->release(run.heap);
    host->release(run.watches);
    host->release(memory);
    return done;
}

bool hm_series_is_stale(const hm_series *series, double newest)
{
    /* The share that takes in weekends, and the pauses between sets of rounds. */
    const double longer = 0.9;
    size_t last = series->count - 1;
    double interval = last > 0 ? hm_recent_interval(series->readings, last, longer) : HM_DAY;
    return newest - series->readings[last].time >
           hm_larger(STALE_INTERVALS * interval, LEAST_STALE_SECONDS);
}
