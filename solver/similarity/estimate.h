/* What the program needs to know of helmert_estimate, beyond helmert.h. */
#ifndef SOLVER_SIMILARITY_ESTIMATE_H
#define SOLVER_SIMILARITY_ESTIMATE_H

#include "solver/helmert.h"

/* The bytes that correlated pairs take beyond hm_solve_memory; 0 for independent ones. */
size_t hm_joint_memory(const helmert_pairs *pairs);

#endif
