/* A problem in, a result out: rejection of outliers if asked for, the final fit, its statistics. */
#ifndef SOLVER_ROBUST_SOLVE_H
#define SOLVER_ROBUST_SOLVE_H

#include "solver/fit/problem.h"

/* NULL on failure. Either way it releases the problem's history. */
helmert_result *hm_solve(hm_problem *problem);

/* The most bytes that it allocates for `count` independent records, the result included. */
size_t hm_solve_memory(size_t count, int components, const helmert_options *options);

#endif
