/* The constants that decide what is an alarm or a step. docs/series.md measures their effect. */
#ifndef SOLVER_SERIES_TUNING_H
#define SOLVER_SERIES_TUNING_H

#include "solver/series/series.h"

/* Thresholds on the length of a vector whose components are each in units of their own scatter.
 * Normal noise passes this one in three readings of 10,000; real noise has long tails and lasts for
 * days, which is why an alarm also takes several readings in a row. */
#define ALARM_THRESHOLD 4.3
/* A jump is measured on one axis, by a scatter from few values. */
#define JUMP_THRESHOLD 5.0
/* A departure that built up slowly is left to the test for creep, unless it is this large. */
#define FAST_CREEP_THRESHOLD 7.0
/* Hindsight tries every date, and a step that it invents stays in the table. */
#define HINDSIGHT_THRESHOLD 6.0
/* Once something else shows that there was a step, three sigmas say that a station shares it. */
#define CORROBORATION_THRESHOLD 3.0

/* A scatter from n independent values is widened by 1 + this / n, much as Student's t widens the
 * far tail of a normal distribution. */
#define SMALL_SAMPLE_WIDENING 6.0
/* The share of a departure's variance that is wander, and so grows with the age of its baseline. */
#define WANDER_SHARE 0.25
/* No survey resolves less than this, in metres, so constant data still has a scatter. */
#define LEAST_SCATTER 5e-5
/* Coordinates are taken to be rounded to this, in metres, until they have varied. */
#define ASSUMED_ROUNDING 1e-3

/* A daily solution that spans a step shows part of it. From this share and this many sigmas on,
 * that is its day. */
#define PARTIAL_STEP_SHARE 0.2
#define PARTIAL_STEP_THRESHOLD 2.5

/* An alarm lasts at least this long, so that one look a day cannot miss it. */
#define LEAST_ALARM_SECONDS (2 * HM_DAY)

enum {
    /* The fewest values whose median survives one outlier. */
    LEAST_MEDIAN = 3,
    /* A rate is remembered for this many windows: for daily data a year, so that seasons cancel. */
    RATE_WINDOWS = 12
};

#endif
