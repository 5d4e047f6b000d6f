/* The normal equations of one iteration, and their solution. */
#ifndef SOLVER_FIT_NORMAL_H
#define SOLVER_FIT_NORMAL_H

#include "solver/core/small.h"

typedef struct hm_normal {
    hm_matrix matrix;               /* sum of U' W U */
    double gradient[HM_PARAMETERS]; /* sum of U' W e */
    double cost;                    /* half the sum of e' W e */
    double rounding; /* the sum of e' W e that rounding in the residuals could cause */
} hm_normal;

typedef struct hm_solution {
    double step[HM_PARAMETERS];
    hm_matrix covariance; /* the inverse of the matrix, with zero rows for fixed parameters */
    double gain;          /* step' matrix step: the predicted fall in twice the cost */
    double least_gain;    /* the gain that rounding alone could produce */
    double condition;
} hm_solution;

/* Solves for the `free` parameters, with `damping` times the diagonal added to the matrix.
 * False if the equations are not finite, or are singular to working precision. */
bool hm_normal_solve(const hm_normal *normal, unsigned free, double damping, hm_solution *solution);

#endif
