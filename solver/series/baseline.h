/* Where a station's own past says that it should be: the median of its latest readings, carried
 * forward by its past rate and its seasons. */
#ifndef SOLVER_SERIES_BASELINE_H
#define SOLVER_SERIES_BASELINE_H

#include "solver/series/departure.h"

enum {
    HM_HARMONICS = 2 /* of the year: annual and semi-annual */
};

/* What the test for creep has learnt of a station. Until then it is all 0. */
typedef struct hm_long_term {
    double seasons[HM_HARMONICS][3][2]; /* of its position, on each axis */
    double wander[3], span;             /* the sigma of a change, and over how long */
} hm_long_term;

typedef struct hm_baseline {
    const hm_reading *readings;
    size_t window;
    bool learnt;  /* nothing below holds until it is */
    size_t start; /* the first reading since the last step */
    double rate[3];
    double rate_count;   /* of the slopes behind it */
    double travel[3];    /* by the rate and the seasons, up to the latest reading */
    hm_window levels[3]; /* of positions less that travel */
    double usual_sigma[3];
    double interval; /* the usual time between readings */
    hm_habit habit;
    hm_long_term long_term;
    double phases[HM_HARMONICS][2]; /* the cosine and sine of each, at the latest reading */
} hm_baseline;

/* Takes HM_BASELINE_DOUBLES(window) doubles off the front of *memory. */
#define HM_BASELINE_DOUBLES(window) (6 * (window))
hm_baseline hm_baseline_open(double **memory, const hm_reading *readings,
                             const hm_series_settings *settings);

/* Each reading is given to these three in turn. */

void hm_baseline_advance(hm_baseline *baseline, size_t index);
/* The reading less its prediction, and how much noisier than usual that is. False if there is no
 * prediction. */
bool hm_baseline_depart(const hm_baseline *baseline, size_t index, double departure[3],
                        double widening[3]);
void hm_baseline_add(hm_baseline *baseline, size_t index, const double least_scatter[3]);

/* After a step: keeps only the readings from `start` to `index`, which has been added. */
void hm_baseline_restart(hm_baseline *baseline, size_t start, size_t index);

#endif
