#include "tests/bench/timing.h"

#include <time.h>

#include "solver/core/select.h"

enum {
    ROUNDS = 11,
    MOST_JOBS = 8
};
static const double SECONDS_IN_ROUND = 0.03;

double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double time_round(const timed_job *job, void *context)
{
    double started = thread_seconds();
    double elapsed = 0;
    size_t runs = 0;
    while (elapsed < SECONDS_IN_ROUND) {
        for (size_t end = 2 * runs + 1; runs < end; runs++) {
            job->run(context);
        }
        elapsed = thread_seconds() - started;
    }
    return elapsed / (double)runs;
}

void time_jobs(timed_job *jobs, size_t count, void *context)
{
    double seconds[MOST_JOBS][ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t j = 0; j < count; j++) {
            seconds[j][round] = time_round(&jobs[j], context);
        }
    }
    for (size_t j = 0; j < count; j++) {
        jobs[j].seconds = hm_select(seconds[j], ROUNDS, ROUNDS / 2);
    }
}
