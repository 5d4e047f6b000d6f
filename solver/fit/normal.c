#include "solver/fit/normal.h"

#include <float.h>
#include <math.h>

#include "solver/core/dense.h"

/* Beyond this the covariance would not have one correct digit. */
static const double WORST_CONDITION = 0.1 / DBL_EPSILON;

/* The free rows and columns, scaled to a unit diagonal so that units do not matter. */
typedef struct reduced {
    int size;
    int parameter[HM_PARAMETERS];
    double scale[HM_PARAMETERS];
    double matrix[HM_PARAMETERS * HM_PARAMETERS];
} reduced;

static bool reduce(const hm_normal *normal, unsigned free, double damping, reduced *system)
{
    int n = 0;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (free & 1U << p) {
            if (!(normal->matrix[p][p] > 0 && isfinite(normal->gradient[p]))) {
                return false;
            }
            system->parameter[n] = p;
            system->scale[n++] = 1 / sqrt(normal->matrix[p][p]);
        }
    }
    system->size = n;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double entry = normal->matrix[system->parameter[i]][system->parameter[j]];
            system->matrix[i * n + j] = entry * system->scale[i] * system->scale[j];
        }
        system->matrix[i * n + i] += damping;
    }
    return true;
}

static double one_norm(const reduced *system)
{
    double norm = 0;
    for (int i = 0; i < system->size; i++) {
        double sum = 0;
        for (int j = 0; j < system->size; j++) {
            sum += fabs(system->matrix[i * system->size + j]);
        }
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

/* Replaces the Cholesky factor by the inverse of the matrix that it came from. */
static void invert_factored(reduced *system)
{
    int n = system->size;
    double *lower = system->matrix;
    hm_matrix inverse_lower = {{0}};
    for (int i = 0; i < n; i++) {
        double reciprocal = 1 / lower[i * n + i];
        inverse_lower[i][i] = reciprocal;
        for (int k = 0; k < i; k++) {
            double factor = lower[k * n + i] * reciprocal;
            for (int j = 0; j <= k; j++) {
                inverse_lower[i][j] -= factor * inverse_lower[k][j];
            }
        }
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int k = i; k < n; k++) {
                sum += inverse_lower[k][i] * inverse_lower[k][j];
            }
            system->matrix[i * n + j] = system->matrix[j * n + i] = sum;
        }
    }
}

bool hm_normal_solve(const hm_normal *normal, unsigned free, double damping, hm_solution *solution)
{
    reduced system;
    if (!isfinite(normal->cost) || !reduce(normal, free, damping, &system)) {
        return false;
    }
    int n = system.size;
    double norm = one_norm(&system);
    if (!isfinite(norm) || hm_dense_cholesky((size_t)n, system.matrix) < (size_t)n) {
        return false;
    }
    invert_factored(&system);
    *solution = (hm_solution){.condition = norm * one_norm(&system)};
    for (int i = 0; i < n; i++) {
        int p = system.parameter[i];
        for (int j = 0; j < n; j++) {
            int q = system.parameter[j];
            solution->covariance[p][q] =
                system.matrix[i * n + j] * (system.scale[i] * system.scale[j]);
            solution->step[p] += solution->covariance[p][q] * normal->gradient[q];
        }
        solution->gain += solution->step[p] * normal->gradient[p];
    }
    solution->gain = fabs(solution->gain);
    /* Rounding in the gradient's sums is amplified by the condition; that in the residuals is not.
     */
    double sum_rounding = 4 * DBL_EPSILON;
    solution->least_gain =
        normal->rounding + sum_rounding * sum_rounding * solution->condition * 2 * normal->cost;
    return solution->condition < WORST_CONDITION && isfinite(solution->gain);
}
