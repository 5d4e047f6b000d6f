/* Normal equations that may have no datum, such as those of a solution without its constraints. */
#ifndef SOLVER_GEODESY_FREE_NETWORK_H
#define SOLVER_GEODESY_FREE_NETWORK_H

#include <stdbool.h>
#include <stddef.h>

/* N x = b, where x is the departure from a-priori values. Matrices are full and symmetric. */
typedef struct hm_normal_equations {
    size_t size;
    double *matrix, *vector;
} hm_normal_equations;

/* Takes the equations that a solution came from. On entry the matrix is its covariance and the
 * vector its departure from the a-priori values; `constraints` is the information matrix that
 * pulled it towards those. `work` holds `size` values. False if the covariance has no inverse. */
bool hm_remove_constraints(const hm_normal_equations *equations, const double *constraints,
                           double *work);

/* Fills `solution` and `covariance`. If the equations leave a parameter's variance above the
 * inverse of its entry of `loose`, they get those weights as loose constraints: these give the
 * datum a large but finite variance, and do not pull the solution, whose datum stays that of the
 * a-priori values. `work` holds 2 `size` values. False if the matrix is not positive semidefinite.
 */
bool hm_solve_free_network(const hm_normal_equations *equations, const double *loose,
                           double *solution, double *covariance, double *work);

#endif
