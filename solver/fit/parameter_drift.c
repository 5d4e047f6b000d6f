/* Odometry drifts in rotation and scale, and not only in position. On a path that goes to and fro,
 * the residuals of such a drift change sign at each pass, and look short-lived however long it
 * lasts. Their products with the Jacobian keep their sign. So those are a series of their own for
 * each parameter, and its long-run variance is that of the estimate.
 *
 * D. W. K. Andrews, "Heteroskedasticity and autocorrelation consistent covariance matrix
 * estimation", Econometrica 59(3), 817-858, 1991. */
#include "solver/fit/parameter_drift.h"

#include <stdlib.h>

#include "solver/helmert.h"

/* Only the slowest changes matter. Over shorter spans the path's own smoothness looks like drift.
 */
enum {
    SPANS = 16
};
/* One run gives either sigma only to a factor of two, so the larger would be too large on average.
 * It is taken only where the variances differ by more than that explains. */
static const double MIN_RATIO = 4;

static double dot(const double a[HM_PARAMETERS], const double b[HM_PARAMETERS])
{
    double sum = 0;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        sum += a[p] * b[p];
    }
    return sum;
}

/* The variance of the whole gradient along a direction. The fit has absorbed a constant error in
 * that direction, in proportion to each stretch's information on it. */
static double long_run_variance(const hm_stretch_equations *equations, int stretches,
                                const double direction[HM_PARAMETERS])
{
    hm_drift_series series = {0};
    for (int s = 0; s < stretches; s++) {
        int span = s * SPANS / stretches;
        series.residual[span] += dot(direction, equations[s].gradient);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            series.jacobian[0][span] += direction[p] * dot(direction, equations[s].normal[p]);
        }
    }
    double autocovariance[1][HM_MAX_STRETCHES];
    hm_drift_autocovariances(&series, 1, SPANS, autocovariance);
    double variance = 0;
    for (int lag = 1 - SPANS; lag < SPANS; lag++) {
        variance += (SPANS - abs(lag)) * autocovariance[0][abs(lag)];
    }
    return variance;
}

/* The directions are those in which the estimate's errors are uncorrelated, so that a weak one,
 * such as the roll about a straight road, does not spoil the others. */
void hm_allow_for_parameter_drift(const hm_stretch_equations *equations, int stretches,
                                  const hm_matrix independent, const hm_matrix gradient_covariance,
                                  hm_matrix covariance)
{
    hm_factors factors;
    hm_factor(HM_PARAMETERS, independent, NULL, &factors);
    for (int k = HELMERT_DR; k < HM_PARAMETERS; k++) {
        if (factors.reciprocal[k] == 0) {
            continue;
        }
        double direction[HM_PARAMETERS] = {0};
        for (int p = k; p < HM_PARAMETERS; p++) {
            direction[p] = factors.pivot[k] * (p == k ? 1 : factors.lower[p][k]);
        }
        double variance = long_run_variance(equations, stretches, direction);
        double allowed = 0;
        for (int p = 0; p < HM_PARAMETERS; p++) {
            allowed += direction[p] * dot(direction, gradient_covariance[p]);
        }
        double excess = (variance - allowed) * factors.reciprocal[k] * factors.reciprocal[k];
        for (int p = 0; variance > MIN_RATIO * allowed && p < HM_PARAMETERS; p++) {
            for (int q = 0; q < HM_PARAMETERS; q++) {
                covariance[p][q] += excess * direction[p] * direction[q];
            }
        }
    }
}
