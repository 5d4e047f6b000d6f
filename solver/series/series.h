/* A station's positions through time, and what is found in them. Lengths are in metres, times in
 * seconds and rates in metres a second. Vectors are east, north and up; in 2-D, up is 0. */
#ifndef SOLVER_SERIES_SERIES_H
#define SOLVER_SERIES_SERIES_H

#include <stdbool.h>
#include <stddef.h>

#define HM_DAY 86400.0
#define HM_YEAR (365.25 * HM_DAY)

typedef struct hm_reading {
    double time;
    double position[3];
    float sigma[3];     /* formal; 0 if there is none */
    float departure[3]; /* from what its past predicted, set by hm_series_alarms; or NaN */
} hm_reading;

/* A jump that is known to lie within these times, which may be equal. */
typedef struct hm_known_step {
    double from, until;
} hm_known_step;

typedef enum hm_alarm_kind {
    HM_ALARM_STEP,
    HM_ALARM_CREEP,
    HM_ALARM_LIMIT
} hm_alarm_kind;

/* Only `cleared` depends on readings after `raised`. */
typedef struct hm_alarm {
    hm_alarm_kind kind;
    bool network_wide; /* the network as a whole moved too */
    double onset, raised;
    double cleared; /* NaN while it is active */
    double size[3];
} hm_alarm;

typedef struct hm_step {
    size_t index; /* of the first reading after it */
    double time;  /* of that reading, or as given if it is known and falls between readings */
    bool known;
    double size[3], sigma[3];
} hm_step;

typedef struct hm_velocity {
    double rate[3], sigma[3]; /* NaN if there are too few pairs */
    size_t pairs;
} hm_velocity;

typedef struct hm_series {
    /* Given. Times ascend strictly, and known steps ascend. */
    hm_reading *readings;
    size_t count; /* at least 1 */
    hm_known_step *known_steps;
    size_t known_step_count;
    bool stable;

    /* Set by hm_series_alarms. The vectors are those of the last reading, and NaN while learning.
     */
    hm_alarm *alarms;
    size_t alarm_count;
    bool learning;
    double scatter[3], smallest_step[3];

    /* Set by hm_series_steps and hm_series_velocity. */
    hm_step *steps;
    size_t step_count;
    hm_velocity velocity;
} hm_series;

/* Windows count readings, so that they follow the sampling without a look at later data. */
typedef struct hm_series_settings {
    double sensitivity;    /* divides every threshold but the limit */
    size_t window;         /* whose median predicts the next reading; at least HM_LEAST_WINDOW */
    size_t scatter_window; /* that the scatter remembers */
    size_t creep_window;   /* over which creep is measured; at least HM_LEAST_WINDOW */
    double creep_span;     /* where readings are sparse, that window shrinks to this; or infinity */
    size_t confirmations;  /* in a row that raise an alarm; from 1 to HM_MOST_CONFIRMATIONS */
    /* Bounds on the displacement's length, and on its horizontal and vertical parts; or infinity.
     */
    double limit, horizontal_limit, vertical_limit;
    bool has_stable; /* only stable stations say what the network shares */
} hm_series_settings;

enum {
    HM_LEAST_WINDOW = 10,
    HM_MOST_CONFIRMATIONS = 10
};

/* The caller's memory and deadline. After a failure, what was allocated is the caller's to free. */
typedef struct hm_series_host {
    void *context;
    void *(*resize)(void *context, void *memory, size_t count, size_t size); /* like realloc */
    void (*release)(void *memory);
    bool (*proceed)(void *context, size_t done, size_t total);
} hm_series_host;

/* These are called in this order, and return false if the host refused. */

/* Goes through a network's readings in order of time, as if each had just arrived. */
bool hm_series_alarms(hm_series *stations, size_t count, const hm_series_settings *settings,
                      const hm_series_host *host);
/* Dates and measures the known steps, and those that hindsight finds. */
bool hm_series_steps(hm_series *series, const hm_series_settings *settings,
                     const hm_series_host *host);
bool hm_series_velocity(hm_series *series, const hm_series_host *host);

/* Whether the station has missed several readings by the time `newest`. */
bool hm_series_is_stale(const hm_series *series, double newest);

#endif
