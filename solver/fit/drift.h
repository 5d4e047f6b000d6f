/* The covariance of errors that drift, from their means over stretches of time. */
#ifndef SOLVER_FIT_DRIFT_H
#define SOLVER_FIT_DRIFT_H

#include "solver/core/small.h"

/* Enough to show how errors grow with time, and few enough that a fit of each model costs little.
 */
enum {
    HM_MAX_STRETCHES = 64
};

/* One component's mean over each stretch, and how a fit could have absorbed it. */
typedef struct hm_drift_series {
    double residual[HM_MAX_STRETCHES];
    double jacobian[HM_PARAMETERS][HM_MAX_STRETCHES];
} hm_drift_series;

/* For `count` independent series that drift in one way, each by its own amount: the covariance
 * between two of a series' errors, by the number of stretches between them. */
void hm_drift_autocovariances(const hm_drift_series *series, int count, int stretches,
                              double autocovariance[][HM_MAX_STRETCHES]);

#endif
