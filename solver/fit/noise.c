/* The common covariance is the restricted maximum-likelihood one: the mean of e e' plus the part
 * that the fit has absorbed, U Q U'. Pennec and Thirion leave the second term out.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, section 3.2. */
#include "solver/fit/noise.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "solver/fit/records.h"

/* Of fitting and estimating in turn; this only bounds the loop. */
enum {
    MAX_ROUNDS = 50
};
/* Far below the estimate's own sampling error. */
static const double NOISE_TOLERANCE = 1e-4;
/* Keeps the covariance invertible when the residuals lie in a plane. */
static const double RIDGE = 1e-9;
/* Keeps it invertible when they are all exactly zero. */
static const double MIN_VARIANCE = 1e-100;

bool hm_noise_has_shape(const hm_problem *problem, size_t used)
{
    return used >= 3 * (size_t)problem->components + 3;
}

/* The first factor is the mean of an inverse Wishart matrix. The second is exact for the
 * growth-curve model, in which the other components act as covariates; it spares the translation.
 */
double hm_noise_inflation(const hm_problem *problem, size_t used, int parameter)
{
    if (!problem->has_common_covariance || !hm_noise_has_shape(problem, used)) {
        return 1;
    }
    double dof = hm_redundancy(problem, used) / problem->components;
    double covariates = parameter >= HELMERT_DR && problem->place[0] ? problem->lengths - 1 : 0;
    return sqrt(dof / (dof - problem->components - 1) * dof * (dof - 1) /
                ((dof - covariates) * (dof - covariates - 1)));
}

typedef struct scatter {
    hm_matrix seen, absorbed;
    double resolution[HM_MAX_COMPONENTS]; /* squared */
} scatter;

static bool gather(const hm_problem *problem, const double *weights, const hm_fit *fit,
                   scatter *sums)
{
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    for (size_t i = 0; i < problem->count; i++) {
        double w = hm_weight(weights, i);
        hm_observation seen;
        if (!hm_may_continue_at(problem, i)) {
            return false;
        }
        if (w <= 0 || !hm_observe(problem, &mapping, i, &seen)) {
            continue;
        }
        hm_matrix absorbed;
        hm_propagate(problem->components, seen.jacobian, fit->optimum.covariance, absorbed);
        for (int j = 0; j < problem->components; j++) {
            for (int k = 0; k < problem->components; k++) {
                sums->seen[j][k] += w * (seen.residual[j] * seen.residual[k]);
                sums->absorbed[j][k] += w * absorbed[j][k];
            }
            sums->resolution[j] =
                fmax(sums->resolution[j], seen.resolution[j] * seen.resolution[j]);
        }
    }
    return true;
}

static void make_isotropic(const hm_problem *problem, hm_matrix covariance)
{
    int bounds[] = {0, problem->lengths, problem->lengths + problem->angles, problem->components};
    hm_matrix isotropic = {{0}};
    for (int block = 0; block < 3; block++) {
        for (int j = bounds[block]; j < bounds[block + 1]; j++) {
            for (int k = bounds[block]; k < bounds[block + 1]; k++) {
                isotropic[j][j] += covariance[k][k] / (bounds[block + 1] - bounds[block]);
            }
        }
    }
    memcpy(covariance, isotropic, sizeof isotropic);
}

static void estimate(const hm_problem *problem, const hm_fit *fit, const scatter *sums,
                     hm_matrix covariance)
{
    /* Applying the variance factor to the absorbed part gets the overall level right at once. */
    double factor = 2 * fit->normal.cost / hm_redundancy(problem, fit->used);
    memset(covariance, 0, sizeof(hm_matrix));
    for (int j = 0; j < problem->components; j++) {
        for (int k = 0; k < problem->components; k++) {
            covariance[j][k] =
                (sums->seen[j][k] + factor * sums->absorbed[j][k]) / (double)fit->used;
        }
    }
    if (!hm_noise_has_shape(problem, fit->used)) {
        make_isotropic(problem, covariance);
    }
    for (int j = 0; j < problem->components; j++) {
        covariance[j][j] += RIDGE * covariance[j][j] + fmax(sums->resolution[j], MIN_VARIANCE);
    }
}

static bool has_converged(int size, const hm_matrix old, const hm_matrix next)
{
    for (int j = 0; j < size; j++) {
        for (int k = 0; k <= j; k++) {
            if (!(fabs(next[j][k] - old[j][k]) <=
                  NOISE_TOLERANCE * sqrt(next[j][j] * next[k][k]))) {
                return false;
            }
        }
    }
    return true;
}

bool hm_fit_with_noise(hm_problem *problem, const double *weights, const hm_pose *guess,
                       hm_fit *fit)
{
    hm_pose start = guess ? *guess : (hm_pose){0};
    fit->weights = weights;
    if (!problem->ops->fit(problem, weights, guess ? &start : NULL, fit)) {
        return false;
    }
    if (problem->options.noise != HELMERT_NOISE_ESTIMATED) {
        return true;
    }
    if (hm_redundancy(problem, fit->used) <= 0) {
        return hm_fail(problem->error, HELMERT_TOO_FEW_POINTS, "noise", HELMERT_NO_INDEX,
                       "The %s determine the transform exactly, which leaves no residuals to "
                       "estimate the noise from.",
                       problem->noun);
    }
    for (int round = 0; round < MAX_ROUNDS; round++) {
        scatter sums = {0};
        hm_matrix next;
        if (!gather(problem, weights, fit, &sums)) {
            return false;
        }
        estimate(problem, fit, &sums, next);
        if (problem->has_common_covariance &&
            has_converged(problem->components, problem->common_covariance, next)) {
            break;
        }
        memcpy(problem->common_covariance, next, sizeof next);
        problem->has_common_covariance = true;
        start = fit->pose;
        if (!problem->ops->fit(problem, weights, &start, fit)) {
            return false;
        }
    }
    return true;
}
