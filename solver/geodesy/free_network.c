#include "solver/geodesy/free_network.h"

#include <string.h>

#include "solver/core/dense.h"

/* Each round of refinement shrinks the pull of the loose constraints by the ratio of a true
 * variance to theirs, which is about 1e-5 for all but the datum. */
enum {
    REFINEMENTS = 3
};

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
    return true;
}
