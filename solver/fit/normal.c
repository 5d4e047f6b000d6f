#include "solver/fit/normal.h"

#include <float.h>
#include <math.h>

/* Beyond this the covariance would not have one correct digit. */
static const double WORST_CONDITION = 0.1 / DBL_EPSILON;

/* A small fit spends much of its time here, so the loops have a fixed size and are unrolled. */
#define FOR(index, first, end)                                                                     \
    _Pragma("GCC unroll 7") for (int(index) = (first); (index) < (end); (index)++)

/* The lower triangle of a symmetric matrix, scaled to a unit diagonal so that units do not matter.
 * A parameter that is not free has zeros in its row and column. */
typedef struct reduced {
    double scale[HM_PARAMETERS];
    hm_matrix matrix;
} reduced;

static bool reduce(const hm_normal *normal, unsigned free, double damping, reduced *system)
{
    FOR (p, 0, HM_PARAMETERS) {
        bool is_free = free & 1U << p;
        if (is_free && !(normal->matrix[p][p] > 0 && isfinite(normal->gradient[p]))) {
            return false;
        }
        system->scale[p] = is_free ? 1 / sqrt(normal->matrix[p][p]) : 0;
        FOR (q, 0, p + 1) {
            double entry = is_free && free & 1U << q ? normal->matrix[p][q] : 0;
            system->matrix[p][q] = entry * system->scale[p] * system->scale[q];
        }
        system->matrix[p][p] += is_free ? damping : 0;
    }
    return true;
}

static double one_norm(const reduced *system)
{
    double norm = 0;
    FOR (p, 0, HM_PARAMETERS) {
        double sum = 0;
        FOR (q, 0, HM_PARAMETERS) {
            sum += fabs(q <= p ? system->matrix[p][q] : system->matrix[q][p]);
        }
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

/* In place, by way of L D L'. False unless the free part is positive definite. */
static bool invert(reduced *system, unsigned free)
{
    double(*m)[HM_PARAMETERS] = system->matrix;
    double reciprocal[HM_PARAMETERS];
    FOR (k, 0, HM_PARAMETERS) { /* L takes the place of the entries below the diagonal */
        if (free & 1U << k && !(m[k][k] > 0)) {
            return false;
        }
        reciprocal[k] = free & 1U << k ? 1 / m[k][k] : 0;
        FOR (i, k + 1, HM_PARAMETERS) {
            double entry = m[i][k];
            m[i][k] *= reciprocal[k];
            FOR (j, k + 1, i + 1) {
                m[i][j] -= entry * m[j][k];
            }
        }
    }
    FOR (i, 1, HM_PARAMETERS) { /* then its inverse does */
        FOR (j, 0, i) {
            FOR (k, j + 1, i) {
                m[i][j] += m[i][k] * m[k][j];
            }
            m[i][j] = -m[i][j];
        }
    }
    FOR (i, 0, HM_PARAMETERS) {
        m[i][i] = 1;
        FOR (j, 0, i + 1) {
            m[i][j] *= reciprocal[i];
            FOR (k, i + 1, HM_PARAMETERS) {
                m[i][j] += m[k][i] * reciprocal[k] * m[k][j];
            }
        }
    }
    return true;
}

bool hm_normal_solve(const hm_normal *normal, unsigned free, double damping, hm_solution *solution)
{
    reduced system;
    if (!isfinite(normal->cost) || !reduce(normal, free, damping, &system)) {
        return false;
    }
    double norm = one_norm(&system);
    if (!isfinite(norm) || !invert(&system, free)) {
        return false;
    }
    solution->condition = norm * one_norm(&system);
    double gradient[HM_PARAMETERS];
    FOR (p, 0, HM_PARAMETERS) {
        gradient[p] = free & 1U << p ? normal->gradient[p] : 0;
        FOR (q, 0, p + 1) {
            solution->covariance[p][q] = solution->covariance[q][p] =
                system.matrix[p][q] * (system.scale[p] * system.scale[q]);
        }
    }
    solution->gain = 0;
    FOR (p, 0, HM_PARAMETERS) {
        double step = 0;
        FOR (q, 0, HM_PARAMETERS) {
            step += solution->covariance[p][q] * gradient[q];
        }
        solution->step[p] = step;
        solution->gain += step * gradient[p];
    }
    solution->gain = fabs(solution->gain);
    /* Rounding in the gradient's sums is amplified by the condition; that in the residuals is not.
     */
    double sum_rounding = 4 * DBL_EPSILON;
    solution->least_gain =
        normal->rounding + sum_rounding * sum_rounding * solution->condition * 2 * normal->cost;
    return solution->condition < WORST_CONDITION && isfinite(solution->gain);
}
