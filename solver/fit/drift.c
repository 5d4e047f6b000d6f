/* A fit absorbs the slowest part of a drift, which is the part that biases it. So the residuals'
 * own autocovariance is far too small. Here the errors are white noise plus a first-order
 * Gauss-Markov process, and the restricted likelihood, which allows for what the fit absorbed,
 * weighs each of a grid of such models. One run says little about which is true, so they are
 * averaged.
 *
 * D. A. Harville, "Bayesian inference for variance components using only error contrasts",
 * Biometrika 61(2), 383-385, 1974. */
#include "solver/fit/drift.h"

#include <math.h>
#include <string.h>

#include "solver/core/algebra.h"

/* Correlation times halve from twice the whole run, beyond which a drift looks like a random walk,
 * down to half a stretch. The white noise has these multiples of the process's variance. */
static const double LONGEST_TIME = 2;
static const double WHITE_SHARES[] = {0.0003, 0.003, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100};
enum {
    TIMES = 9,
    SHARES = sizeof WHITE_SHARES / sizeof WHITE_SHARES[0],
    MODELS = TIMES * SHARES
};
/* A column that keeps less than this share of its square depends on those before it. */
static const double DEPENDENT = 1e-8;

typedef struct model {
    double correlation; /* of the process, from one stretch to the next */
    double white;
} model;

/* Independent columns of a Jacobian, and after them the residuals. */
typedef struct regression {
    int stretches, rank;
    double column[HM_PARAMETERS + 1][HM_MAX_STRETCHES];
} regression;

static model model_at(int index, int stretches)
{
    double time = ldexp(LONGEST_TIME * stretches, -(index / SHARES));
    return (model){exp(-1 / time), WHITE_SHARES[index % SHARES]};
}

static double dot(int count, const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* A step of Gram-Schmidt: takes the unit columns before this one out of it, and makes it a unit
 * too. Returns its square before that last scaling. */
static double orthonormalize(regression *r, int index)
{
    double *column = r->column[index];
    for (int before = 0; before < index; before++) {
        double part = dot(r->stretches, r->column[before], column);
        for (int i = 0; i < r->stretches; i++) {
            column[i] -= part * r->column[before][i];
        }
    }
    double square = dot(r->stretches, column, column);
    double factor = square > 0 ? 1 / sqrt(square) : 0;
    for (int i = 0; i < r->stretches; i++) {
        column[i] *= factor;
    }
    return square;
}

/* At most a quarter of the stretches are spent on columns, so that a short run keeps a variance. */
static void set_up(const hm_drift_series *series, int stretches, regression *r)
{
    r->stretches = stretches;
    r->rank = 0;
    for (int p = 0; p < HM_PARAMETERS && 4 * r->rank < stretches; p++) {
        memcpy(r->column[r->rank], series->jacobian[p], sizeof series->jacobian[p]);
        double square = dot(stretches, series->jacobian[p], series->jacobian[p]);
        r->rank += orthonormalize(r, r->rank) > DEPENDENT * square;
    }
    memcpy(r->column[r->rank], series->residual, sizeof series->residual);
}

/* Replaces each column by the standardized innovations of the model's Kalman filter. Returns the
 * logarithm of the determinant of the model's covariance. */
static double whiten(model m, regression *r)
{
    double state[HM_PARAMETERS + 1] = {0};
    double variance = 1;
    double determinant = 1;
    for (int i = 0; i < r->stretches; i++) {
        double total = variance + m.white;
        double gain = variance / total;
        double factor = 1 / sqrt(total);
        for (int c = 0; c <= r->rank; c++) {
            double innovation = r->column[c][i] - state[c];
            r->column[c][i] = factor * innovation;
            state[c] = m.correlation * (state[c] + gain * innovation);
        }
        variance = 1 + hm_square(m.correlation) * (gain * m.white - 1);
        determinant *= total;
    }
    return log(determinant);
}

/* The logarithm of the restricted likelihood, with the process's variance integrated out. Sets
 * *variance to its expected value. */
static double log_likelihood(model m, const regression *plain, double *variance)
{
    regression r = *plain;
    double log_determinants = whiten(m, &r);
    for (int c = 0; c < r.rank; c++) {
        log_determinants += log(orthonormalize(&r, c));
    }
    double squares = orthonormalize(&r, r.rank);
    double dof = r.stretches - r.rank;
    *variance = squares / (dof - 2);
    return squares > 0 ? -(log_determinants + dof * log(squares)) / 2 : 0;
}

void hm_drift_autocovariances(const hm_drift_series *series, int count, int stretches,
                              double autocovariance[][HM_MAX_STRETCHES])
{
    double weight[MODELS] = {0};
    double variance[HM_MAX_COMPONENTS][MODELS];
    for (int k = 0; k < count; k++) {
        regression r;
        set_up(&series[k], stretches, &r);
        for (int m = 0; m < MODELS; m++) {
            weight[m] += log_likelihood(model_at(m, stretches), &r, &variance[k][m]);
        }
        memset(autocovariance[k], 0, sizeof autocovariance[k]);
    }
    double best = -INFINITY;
    double total = 0;
    for (int m = 0; m < MODELS; m++) {
        best = fmax(best, weight[m]);
    }
    for (int m = 0; m < MODELS; m++) {
        weight[m] = exp(weight[m] - best);
        total += weight[m];
    }
    for (int m = 0; m < MODELS; m++) {
        model own = model_at(m, stretches);
        for (int k = 0; k < count; k++) {
            double part = weight[m] / total * variance[k][m];
            autocovariance[k][0] += part * own.white;
            for (int lag = 0; lag < stretches; lag++) {
                autocovariance[k][lag] += part;
                part *= own.correlation;
            }
        }
    }
}
