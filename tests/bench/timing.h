/* Times jobs side by side. */
#ifndef TESTS_BENCH_TIMING_H
#define TESTS_BENCH_TIMING_H

#include <stddef.h>

typedef struct timed_job {
    void (*run)(void *context);
    double seconds; /* the median of its rounds */
} timed_job;

/* The calling thread's processor time. */
double thread_seconds(void);

/* Takes the jobs in turn, many times over, so that a busy moment falls on all of them alike. */
void time_jobs(timed_job *jobs, size_t count, void *context);

#endif
