/* A count of a request's fits, for the metrics. A batch or a series of epochs has many. */
#ifndef API_CORE_TALLY_H
#define API_CORE_TALLY_H

#include <stdbool.h>
#include <stddef.h>

enum {
    API_ITERATION_BOUNDS = 14
};

/* The upper bounds of the classes that fits are counted in, ascending. */
extern const double api_iteration_bounds[API_ITERATION_BOUNDS];

typedef struct api_tally {
    size_t by_iterations[API_ITERATION_BOUNDS + 1]; /* the last class has no bound */
    size_t iterations, not_converged;
} api_tally;

void api_tally_fit(api_tally *tally, int iterations, bool converged);
void api_tally_merge(api_tally *tally, const api_tally *more);

#endif
