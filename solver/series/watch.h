/* One station's alarms, raised and cleared as its readings arrive. */
#ifndef SOLVER_SERIES_WATCH_H
#define SOLVER_SERIES_WATCH_H

#include "solver/series/common_mode.h"
#include "solver/series/creep.h"
#include "solver/series/jump.h"
#include "solver/series/origin.h"

/* The vectors that a network's stations compare, one for each kind of alarm. */
typedef enum hm_channel {
    HM_DEPARTURE = HM_ALARM_STEP,     /* from the baseline */
    HM_CREEP = HM_ALARM_CREEP,        /* the change over the creep window */
    HM_DISPLACEMENT = HM_ALARM_LIMIT, /* from the origin */
    HM_CHANNELS
} hm_channel;

/* The latest readings in a row that are significant in one direction. */
typedef struct hm_run {
    size_t count;
    double values[HM_MOST_CONFIRMATIONS][3];
} hm_run;

typedef struct hm_watch {
    hm_series *series;
    const hm_series_settings *settings;
    const hm_series_host *host;
    size_t index; /* of the reading in hand */

    hm_rounding rounding; /* a few readings behind, so that a jump is not taken for a digit */
    hm_baseline baseline;
    hm_creep creep;
    hm_offer offers[HM_CHANNELS];
    double widening[3]; /* of the departure on offer */
    hm_run runs[HM_CHANNELS];
    size_t next_known_step;
    hm_habit before_run; /* of departures */

    hm_origin origin;

    size_t first_active;            /* no alarm before this one is active */
    size_t latest[HM_CHANNELS];     /* alarm of each kind, from 1; 0 if there is none */
    size_t quiet_from[HM_CHANNELS]; /* the reading at which that one is over */
} hm_watch;

/* Takes hm_watch_doubles(settings) doubles off the front of *memory. */
size_t hm_watch_doubles(const hm_series_settings *settings);
hm_watch hm_watch_open(double **memory, hm_series *series, const hm_series_settings *settings,
                       const hm_series_host *host);

/* A large network does not fit in the processor's cache. This asks for what the next turn needs. */
void hm_watch_prefetch(const hm_watch *watch);

/* Sets the offers for the reading in hand. */
void hm_watch_offer(hm_watch *watch);
/* Judges that reading, and moves on. `shared` is what the network has on each channel, or NULL. */
bool hm_watch_judge(hm_watch *watch, const double *const shared[HM_CHANNELS]);

#endif
