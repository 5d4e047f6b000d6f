#include "solver/geodesy/free_network.h"

#include <math.h>
#include <string.h>

#include "solver/core/dense.h"

/* Each round of refinement shrinks the pull of the loose constraints by the ratio of a true
 * variance to theirs, which is about 1e-5 for all but the datum. */
enum {
    REFINEMENTS = 3
};

/* So many products with Q L leave 0.02% of a station that is no better than its loose sigma. */
enum {
    FILTER_ROUNDS = 12,
    MOST_PASSES = 8
};
/* A datum is in place once a pass moves it by less than this share of its loose sigma. */
static const double SETTLED = 0.01;

bool hm_remove_constraints(const hm_normal_equations *equations, const double *constraints,
                           double *work)
{
    size_t size = equations->size;
    if (!hm_dense_invert(size, equations->matrix)) {
        return false;
    }
    memcpy(work, equations->vector, size * sizeof *work);
    for (size_t row = 0; row < size; row++) {
        double *entries = equations->matrix + row * size;
        equations->vector[row] = hm_dense_dot(size, entries, work);
        for (size_t column = 0; column < size; column++) {
            entries[column] -= constraints[row * size + column];
        }
    }
    return true;
}

/* `loose` may be NULL. */
static bool invert_with(const hm_normal_equations *equations, const double *loose, double *inverse)
{
    size_t size = equations->size;
    memcpy(inverse, equations->matrix, size * size * sizeof *inverse);
    for (size_t row = 0; loose != NULL && row < size; row++) {
        inverse[row * size + row] += loose[row];
    }
    return hm_dense_invert(size, inverse);
}

static void solve_refined(const hm_normal_equations *equations, const double *covariance,
                          double *solution, double *work)
{
    size_t size = equations->size;
    memset(solution, 0, size * sizeof *solution);
    for (int round = 0; round < REFINEMENTS; round++) {
        for (size_t row = 0; row < size; row++) {
            work[row] = equations->vector[row] -
                        hm_dense_dot(size, equations->matrix + row * size, solution);
        }
        for (size_t row = 0; row < size; row++) {
            solution[row] += hm_dense_dot(size, covariance + row * size, work);
        }
    }
}

/* Nothing but the loose constraints resists the vector's rounding along a free datum, which can
 * carry a network hundreds of metres. A linear turn of that size is no rigid one, and bends it.
 * Multiplying by Q L again and again leaves only the part of the solution that those
 * constraints hold. Returns the most that a parameter moved, in its loose sigmas. */
static double drop_datum_shift(const hm_normal_equations *equations, const double *loose,
                               const double *covariance, double *solution, double *work)
{
    size_t size = equations->size;
    double *shift = memcpy(work + size, solution, size * sizeof *solution);
    for (int round = 0; round < FILTER_ROUNDS; round++) {
        for (size_t row = 0; row < size; row++) {
            work[row] = loose[row] * shift[row];
        }
        for (size_t row = 0; row < size; row++) {
            shift[row] = hm_dense_dot(size, covariance + row * size, work);
        }
    }
    /* A matrix that rounding has left indefinite enlarges that part, and it must not overshoot. */
    double overlap = 0;
    double square = 0;
    for (size_t row = 0; row < size; row++) {
        overlap += loose[row] * shift[row] * solution[row];
        square += loose[row] * shift[row] * shift[row];
    }
    double share = square > fabs(overlap) ? overlap / square : 1;
    double most = 0;
    for (size_t row = 0; row < size; row++) {
        solution[row] -= share * shift[row];
        most = fmax(most, fabs(share * shift[row]) * sqrt(loose[row]));
    }
    return most;
}

bool hm_solve_free_network(const hm_normal_equations *equations, const double *loose,
                           double *solution, double *covariance, double *work)
{
    size_t size = equations->size;
    bool has_datum = invert_with(equations, NULL, covariance);
    for (size_t row = 0; has_datum && row < size; row++) {
        has_datum = covariance[row * size + row] * loose[row] <= 1;
    }
    if (!has_datum && !invert_with(equations, loose, covariance)) {
        return false;
    }
    solve_refined(equations, covariance, solution, work);
    for (int pass = 0; !has_datum && pass < MOST_PASSES; pass++) {
        if (drop_datum_shift(equations, loose, covariance, solution, work) < SETTLED) {
            break;
        }
    }
    return true;
}
