#include "solver/fit/residual.h"

#include <float.h>
#include <math.h>

/* A record that keeps less of its variance than this all but fixes the fit by itself. */
static const double MIN_TESTABLE_SHARE = 1e-7;
/* The relative error of an inverse, for each unit of its condition number. */
static const double INVERSION_ERROR = 64 * DBL_EPSILON;

double hm_min_testable_share(const hm_fit *fit)
{
    return fmax(MIN_TESTABLE_SHARE, INVERSION_ERROR * fit->optimum.condition);
}

void hm_residual_covariance(int components, const hm_matrix jacobian, const hm_matrix parameters,
                            double weight, bool in_fit, hm_matrix covariance)
{
    hm_matrix of_fit;
    hm_propagate(components, jacobian, parameters, of_fit);
    for (int row = 0; row < components; row++) {
        for (int column = 0; column < components; column++) {
            covariance[row][column] += (in_fit ? -weight : weight) * of_fit[row][column];
        }
    }
}

double hm_residual_statistic(const hm_fit *fit, const hm_factors *own, double weight, bool in_fit,
                             hm_observation *seen, double *rank)
{
    double min_pivot[HM_MAX_COMPONENTS];
    for (int row = 0; row < own->size; row++) {
        min_pivot[row] = hm_min_testable_share(fit) * fabs(own->pivot[row]);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            seen->residual[row] -= seen->jacobian[row][p] * fit->optimum.step[p];
        }
    }
    hm_residual_covariance(own->size, seen->jacobian, fit->optimum.covariance, weight, in_fit,
                           seen->covariance);
    hm_factors factors;
    hm_factor(own->size, seen->covariance, min_pivot, &factors);
    *rank = factors.rank;
    return weight * hm_mahalanobis(&factors, seen->residual);
}
