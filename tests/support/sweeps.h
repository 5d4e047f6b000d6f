/* Seeded trials of the robust fits: a few in the tests, and many in the benchmark. */
#ifndef TESTS_SUPPORT_SWEEPS_H
#define TESTS_SUPPORT_SWEEPS_H

#include "tests/support/scene.h"

/* Feature matches, with sources in a unit cube and scales from 1/2 to 2. The right ones come first.
 */
typedef struct match_plan {
    size_t count, inliers;
    int dimension;
    helmert_model model;
    /* Wrong targets lie among the right ones, which have a sigma of 0.001. Otherwise they fill a
     * ball of radius 5 and the sigma is 0.01, as in TEASER's experiments. */
    bool crowded;
} match_plan;

scene make_matches(hm_random *random, match_plan plan);
/* ransac with a threshold of 5.54 sigmas. */
helmert_options match_options(match_plan plan);

/* Each trial ends in one of these. */
typedef struct outcomes {
    int right;
    int refused;
    int warned; /* wrong, with a warning */
    int silent; /* wrong, with none */
} outcomes;

/* Right is keeping at least nine in ten of the right matches, among no more than twice as many. */
outcomes sweep_matches(match_plan plan, int trials);
/* The same for a rigid 2-D fit whose points, right and wrong, lie along an ellipse 2.7 around. */
outcomes sweep_outlines(size_t count, size_t inliers, double sigma, int trials);

/* A similarity in a cube of side 2 with a sigma of 0.002 and no stated uncertainty, unless noise is
 * given. The outliers are off by `slip` to twice that. */
typedef struct network_plan {
    size_t count, outliers;
    int dimension;
    double slip;
    helmert_robust robust;
    helmert_noise noise;
} network_plan;

/* Right is rejecting every outlier. Adds the good pairs that were rejected to *lost. */
outcomes sweep_networks(network_plan plan, int trials, size_t *lost);

/* Stations as in sweep_networks under `tukey`, of which the first slip. */
typedef struct slip_plan {
    size_t count, slipped;
    double slip;
    enum {
        TOGETHER,
        SCATTERED,
        IN_HEIGHT /* each by its own amount */
    } how;
} slip_plan;

scene make_slipped_network(hm_random *random, slip_plan plan);
/* The number of trials that list blocks. */
int sweep_blocks(slip_plan plan, int trials);

/* A rigid fit along a looping path, whose errors are a first-order Gauss-Markov process with a
 * sigma of 0.01, and white noise. */
typedef struct drift_plan {
    size_t count;
    double correlation; /* from one pair to the next */
    double white;       /* in sigmas of the process */
    bool of_scale;      /* it is the scale that drifts, along a path that goes to and fro */
} drift_plan;

typedef struct drift_outcome {
    double index, independent_index; /* against the truth, with and without is_sequence */
    int warned;
} drift_outcome;

scene make_trajectory(hm_random *random, drift_plan plan);
drift_outcome sweep_drift(drift_plan plan, int trials);

#endif
