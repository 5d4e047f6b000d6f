#include "solver/geodesy/trend.h"

#include "solver/core/algebra.h"
#include "solver/core/select.h"

/* Fills the weights, and returns the sigma that has weight 1; if that is 0 they are all 1. */
static double set_weights(const hm_sample *samples, size_t count, double *weights)
{
    for (size_t i = 0; i < count; i++) {
        weights[i] = fmax(samples[i].sigma, 0);
    }
    double median = hm_select(weights, count, count / 2);
    for (size_t i = 0; i < count; i++) {
        weights[i] = median > 0 ? hm_square(median / fmax(samples[i].sigma, median)) : 1;
    }
    return median;
}

/* Summed about the first sample, so that equal times have exactly their own mean. */
static hm_sample weighted_mean(const hm_sample *samples, size_t count, const double *weights)
{
    double total = 0;
    hm_sample sum = {0};
    for (size_t i = 0; i < count; i++) {
        total += weights[i];
        sum.time += weights[i] * (samples[i].time - samples[0].time);
        sum.value += weights[i] * (samples[i].value - samples[0].value);
    }
    return (hm_sample){.time = samples[0].time + sum.time / total,
                       .value = samples[0].value + sum.value / total};
}

hm_trend hm_fit_trend(const hm_sample *samples, size_t count, double *scratch)
{
    if (count < 2) {
        return (hm_trend){NAN, NAN};
    }
    double variance = hm_square(set_weights(samples, count, scratch));
    hm_sample mean = weighted_mean(samples, count, scratch);
    double spread = 0;
    double covariation = 0;
    for (size_t i = 0; i < count; i++) {
        double time = samples[i].time - mean.time;
        spread += scratch[i] * time * time;
        covariation += scratch[i] * time * (samples[i].value - mean.value);
    }
    if (!(spread > 0)) {
        return (hm_trend){NAN, NAN};
    }
    double rate = covariation / spread;
    double scatter = 0;
    for (size_t i = 0; count > 2 && i < count; i++) {
        double residual = samples[i].value - mean.value - rate * (samples[i].time - mean.time);
        scatter += scratch[i] * residual * residual / (double)(count - 2);
    }
    return (hm_trend){rate, sqrt(fmax(variance, scatter) / spread)};
}
