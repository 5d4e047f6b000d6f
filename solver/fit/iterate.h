/* The ways from a starting pose to the minimum of a problem's cost. Each takes a fit whose `pose`
 * and `used` are set, fills the rest, and leaves its path in problem->history. */
#ifndef SOLVER_FIT_ITERATE_H
#define SOLVER_FIT_ITERATE_H

#include "solver/fit/problem.h"

typedef struct hm_iteration {
    hm_linearization where;
    bool damped;   /* Levenberg-Marquardt */
    unsigned free; /* the problem's free parameters, or some of them */
    /* The problem's own starting pose, and whether the fit starts elsewhere. If the iteration
     * diverges, or ends above this pose's cost, a damped one takes over from here. */
    hm_pose safe;
    bool starts_elsewhere;
} hm_iteration;

bool hm_iterate(hm_problem *problem, const double *weights, const hm_iteration *how, hm_fit *fit);

/* An extended Kalman filter: one sweep over the records, the best fitting first. */
bool hm_ekf(hm_problem *problem, const double *weights, hm_fit *fit);

/* No iteration: the pose stays where it is. */
bool hm_accept_pose(hm_problem *problem, const double *weights, hm_fit *fit);

/* Fills a fit's equations, optimum and covariance at its pose. */
bool hm_evaluate(hm_problem *problem, const double *weights, hm_fit *fit);

/* A gain as a length in standard deviations of the estimate, at the fit's present cost. */
double hm_step_length(const hm_problem *problem, const hm_fit *fit, double gain);

/* Twice the least cost, which the fit reaches if its method is optimal. */
double hm_chi_square(const hm_fit *fit);

#endif
