/* Robust statistics: of a batch, of a sliding window, and of a stream. No value may be NaN. */
#ifndef SOLVER_SERIES_MEDIANS_H
#define SOLVER_SERIES_MEDIANS_H

#include <math.h>

#include "solver/series/series.h"

/* A normal distribution's sigma over its median absolute deviation. */
#define HM_SIGMA_PER_MAD 1.4826
/* The standard error of a median over that of a mean: the root of pi / 2. */
#define HM_MEDIAN_INEFFICIENCY 1.2533

/* Reorders the values. `count` is at least 1. */
double hm_median(double *values, size_t count);
/* The sigma that the median absolute deviation from `centre` stands for. Overwrites the values. */
double hm_robust_sigma(double *values, size_t count, double centre);
/* The median position of a few readings: from 1 to HM_MOST_CONFIRMATIONS. */
void hm_median_position(const hm_reading *readings, size_t count, double position[3]);
/* The time between readings that the given share of the latest, up to `last`, stay within. NaN if
 * `last` is 0. */
double hm_recent_interval(const hm_reading *readings, size_t last, double share);

/* The latest values, up to a capacity. */
typedef struct hm_window {
    double *ring, *sorted;
    size_t capacity, count, next;
} hm_window;

/* Takes 2 * capacity doubles off the front of *memory. */
hm_window hm_window_open(double **memory, size_t capacity);
void hm_window_clear(hm_window *window);
void hm_window_push(hm_window *window, double value);

static inline double hm_window_median(const hm_window *window)
{
    return (window->sorted[(window->count - 1) / 2] + window->sorted[window->count / 2]) / 2;
}

/* The scatter of a stream about 0, which forgets at a steady rate. It is the scale of Huber's
 * proposal 2 in recursive form: steadier than a median deviation, and not 0 on rounded data.
 * P. J. Huber (1964), Robust estimation of a location parameter, Ann. Math. Statist. 35, 73-101. */
typedef struct hm_scatter {
    double sigma;
    double count; /* of the values behind it */
} hm_scatter;

/* Values count as if they were no further out than this many sigmas. */
#define HM_CLIP 2.5

/* Unlike fmax and fmin, each of these is one instruction. */
static inline double hm_larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double hm_smaller(double a, double b)
{
    return a < b ? a : b;
}

static inline double hm_clamp(double value, double low, double high)
{
    return hm_smaller(hm_larger(value, low), high);
}

/* `memory` is a number of values, and the sigma stays at or above `least`. */
static inline void hm_scatter_add(hm_scatter *scatter, double value, double memory, double least)
{
    const double clipped_normal_variance = 0.9776;
    double variance = scatter->sigma * scatter->sigma;
    double square = hm_smaller(value * value, HM_CLIP * HM_CLIP * variance);
    scatter->count++;
    variance +=
        (square * (1 / clipped_normal_variance) - variance) / hm_smaller(scatter->count, memory);
    scatter->sigma = hm_larger(sqrt(variance), least);
}

#endif
