/* How far a station has moved over the creep window, beyond what it usually does in that time. */
#ifndef SOLVER_SERIES_CREEP_H
#define SOLVER_SERIES_CREEP_H

#include "solver/series/baseline.h"

/* What the past says about the changes over one window. */
typedef struct hm_creep_past {
    double seasons[HM_HARMONICS][3][2]; /* on each axis, their cosine and sine over the year */
    hm_habit habit;
} hm_creep_past;

typedef struct hm_creep {
    size_t window; /* 0 until the station's pace is known */
    size_t longest_window;
    double longest_span;
    hm_window levels[3]; /* of positions less the baseline's travel */
    /* A ring of smoothed positions: each a time, then a position. */
    double *history;
    size_t oldest, count;
    bool interrupted; /* by a step, which the next smoothed position will measure */

    double first_time; /* of a change */
    double rate[3], rate_count;
    /* Changes are judged by `settled`, a copy from before they began, or creep would excuse itself.
     */
    hm_creep_past latest, settling, settled;

    /* Of the latest change. */
    double span;                      /* in seconds */
    double windows;                   /* that span over the usual one */
    double phase[HM_HARMONICS][2];    /* the cosine and sine of the time of year */
    double seasonal[HM_HARMONICS][3]; /* what was taken off it for that */
} hm_creep;

/* Takes HM_CREEP_DOUBLES(window) doubles off the front of *memory. */
#define HM_CREEP_DOUBLES(window) (6 * (window) + 4)
hm_creep hm_creep_open(double **memory, const hm_series_settings *settings);

/* Leaves out what happens until the smoothing is past a step, so that it is not taken for creep. */
void hm_creep_restart(hm_creep *creep);

/* Takes in a reading that the baseline has advanced to. False if there is no change to give. */
bool hm_creep_change(hm_creep *creep, const hm_baseline *baseline, size_t index, double change[3]);
/* Whether that change spans the usual time, and so compares with others. */
bool hm_creep_is_regular(const hm_creep *creep);
/* Whether enough changes have been seen to judge one. */
bool hm_creep_is_learnt(const hm_creep *creep);
/* When that change began, had it been steady. */
double hm_creep_onset(const hm_creep *creep, const double sigma[3]);
/* Now and then it brings `long_term` up to date. */
void hm_creep_learn(hm_creep *creep, const hm_evidence *evidence, hm_long_term *long_term);

#endif
