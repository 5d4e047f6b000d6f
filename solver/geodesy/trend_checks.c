#include "solver/geodesy/trend_checks.h"

#include <stdlib.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/select.h"

enum {
    MIN_EPOCHS_FOR_CORRELATION = 20, /* in fewer, removing the line hides most of it */
    MIN_EPOCHS_FOR_DRIFT = 3,        /* two leave no scatter */
    MIN_EPOCHS_FOR_OWN_NOISE = 30,   /* which give a sigma to an eighth */
    MIN_STRAINING_STATIONS = 3
};
/* With this correlation from epoch to epoch, a slope's sigma is too small by a quarter or more. */
static const double HARMFUL_CORRELATION = 0.25;
/* White noise gives the median correlation a sigma of sqrt(pi / 2 / samples). */
static const double SIGNIFICANT_SIGMAS = 4;
static const double DRIFT_TEST_LEVEL = 0.001;
/* In the coordinates' unit. Less scatter than this is rounding, and no noise. */
static const double MIN_SCATTER = 1e-7;
/* Of the variance that the datum's changes add to a velocity, over its own. */
static const double TOLERATED_BIAS_RATIO = 0.5;
/* Of a station's part in that, over the greatest. */
static const double NOTABLE_BIAS_SHARE = 0.1;

static int by_time(const void *first, const void *second)
{
    double a = ((const hm_sample *)first)->time;
    double b = ((const hm_sample *)second)->time;
    return (a > b) - (a < b);
}

hm_line_misfit hm_line_misfit_of(hm_sample *samples, size_t count)
{
    hm_timeline line = {0};
    double mean_value = 0;
    bool sorted = true;
    for (size_t i = 0; i < count; i++) {
        hm_timeline_add(&line, samples[i].time, 0);
        mean_value += samples[i].value / (double)count;
        sorted = sorted && (i == 0 || samples[i - 1].time <= samples[i].time);
    }
    if (!(line.spread > 0)) {
        return (hm_line_misfit){0};
    }
    if (!sorted) {
        qsort(samples, count, sizeof *samples, by_time);
    }
    double slope = 0;
    for (size_t i = 0; i < count; i++) {
        slope += (samples[i].time - line.mean) * (samples[i].value - mean_value) / line.spread;
    }
    hm_line_misfit misfit = {.count = count, .explained = slope * slope * line.spread};
    double previous = 0;
    for (size_t i = 0; i < count; i++) {
        double residual = samples[i].value - mean_value - slope * (samples[i].time - line.mean);
        misfit.residual += residual * residual;
        misfit.lagged += residual * previous;
        previous = residual;
    }
    return misfit;
}

double hm_serial_correlation(const hm_line_misfit *misfits, size_t count, double *scratch)
{
    size_t series = 0;
    double samples = 0;
    for (size_t i = 0; i < count; i++) {
        double length = (double)misfits[i].count;
        if (length >= MIN_EPOCHS_FOR_CORRELATION &&
            misfits[i].residual > length * hm_square(MIN_SCATTER)) {
            scratch[series++] = misfits[i].lagged / misfits[i].residual;
            samples += length;
        }
    }
    if (series == 0) {
        return 0;
    }
    double median = hm_select(scratch, series, (series - 1) / 2);
    double chance = SIGNIFICANT_SIGMAS * sqrt(HM_PI / 2 / samples);
    return median > fmax(HARMFUL_CORRELATION, chance) ? median : 0;
}

/* Stations with few epochs share a noise level on each axis. A station drifts if its slopes fail an
 * F test and also explain as much variance as the noise has. */
size_t hm_count_straining(const hm_line_misfit *misfits, size_t stations, int dimension)
{
    size_t axes = (size_t)dimension;
    double scatter[3] = {0};
    double dof = 0;
    size_t tested = 0;
    for (size_t s = 0; s < stations; s++) {
        const hm_line_misfit *own = misfits + s * axes;
        if (own->count >= MIN_EPOCHS_FOR_DRIFT) {
            tested++;
            dof += (double)own->count - 2;
            for (size_t axis = 0; axis < axes; axis++) {
                scatter[axis] += own[axis].residual;
            }
        }
    }
    if (tested < MIN_STRAINING_STATIONS) {
        return 0;
    }
    double critical = dof * hm_ratio_critical(DRIFT_TEST_LEVEL, dimension, dof);
    size_t drifting = 0;
    for (size_t s = 0; s < stations; s++) {
        const hm_line_misfit *own = misfits + s * axes;
        double statistic = 0;
        for (size_t axis = 0; own->count >= MIN_EPOCHS_FOR_DRIFT && axis < axes; axis++) {
            double variance = own->count >= MIN_EPOCHS_FOR_OWN_NOISE
                                  ? own[axis].residual / ((double)own->count - 2)
                                  : scatter[axis] / dof;
            statistic += own[axis].explained / fmax(variance, hm_square(MIN_SCATTER));
        }
        drifting += statistic > fmax(critical, (double)own->count);
    }
    return 2 * drifting >= tested && drifting >= MIN_STRAINING_STATIONS ? drifting : 0;
}

/* B. P. Welford, "Note on a method for calculating corrected sums of squares and products",
 * Technometrics 4(3), 419-420, 1962. */
void hm_timeline_add(hm_timeline *timeline, double time, size_t stations_used)
{
    double offset = time - timeline->mean;
    timeline->epochs++;
    timeline->mean += offset / timeline->epochs;
    timeline->spread += offset * (time - timeline->mean);
    timeline->stations_used += ((double)stations_used - timeline->stations_used) / timeline->epochs;
}

/* A station that joins or leaves the datum brings the error of its reference position along, so
 * every series takes a small step, and a step has a slope.
 *
 * With N stations in the datum, the variance of that slope over the variance of a velocity is about
 * 2 E / N^2. E is the sum of squares that time explains in "this station is used", over stations.
 */
bool hm_datum_changes_bias(const hm_timeline *timeline, const double *moments, size_t stations,
                           double *notable_moment)
{
    double total = 0;
    double greatest = 0;
    for (size_t s = 0; s < stations; s++) {
        total += hm_square(moments[s]);
        greatest = fmax(greatest, hm_square(moments[s]));
    }
    *notable_moment = sqrt(NOTABLE_BIAS_SHARE * greatest);
    return timeline->spread > 0 &&
           2 * total / timeline->spread > TOLERATED_BIAS_RATIO * hm_square(timeline->stations_used);
}
