#include "api/core/tally.h"

const double api_iteration_bounds[API_ITERATION_BOUNDS] = {0,  1,  2,  3,  4,  5,   7,
                                                           10, 15, 20, 30, 50, 100, 1000};

void api_tally_fit(api_tally *tally, int iterations, bool converged)
{
    size_t bound = 0;
    while (bound < API_ITERATION_BOUNDS && iterations > api_iteration_bounds[bound]) {
        bound++;
    }
    tally->by_iterations[bound]++;
    tally->iterations += (size_t)iterations;
    tally->not_converged += !converged;
}

void api_tally_merge(api_tally *tally, const api_tally *more)
{
    for (size_t bound = 0; bound <= API_ITERATION_BOUNDS; bound++) {
        tally->by_iterations[bound] += more->by_iterations[bound];
    }
    tally->iterations += more->iterations;
    tally->not_converged += more->not_converged;
}
