/* Worker threads with a bounded queue. Workers that have no job help with other jobs' loops. */
#ifndef SERVER_BASE_POOL_H
#define SERVER_BASE_POOL_H

#include <sys/queue.h>

#include "solver/helmert.h"

typedef struct pool pool;

/* The caller sets the first three members. */
typedef struct pool_job {
    void (*run)(void *argument);
    /* Called next, if not NULL. The job's place is free by then, and it may be reused. */
    void (*done)(void *argument);
    void *argument;
    bool queued;
    TAILQ_ENTRY(pool_job) link;
} pool_job;

typedef struct pool_load {
    size_t running; /* jobs that have a worker */
    size_t waiting; /* jobs for which there is none yet */
} pool_load;

/* Up to `queue` jobs may wait while all workers have one. NULL if the threads cannot start. */
pool *pool_start(size_t workers, size_t queue);
/* Finishes the jobs, and frees the pool. Accepts NULL. */
void pool_stop(pool *self);

/* False if the queue is full. */
bool pool_submit(pool *self, pool_job *job);
/* Takes a job back. False if it has been started. */
bool pool_withdraw(pool *self, pool_job *job);
pool_load pool_measure(pool *self);

/* Calls task(argument, i) for each i below count, and returns when all have finished. The caller
 * runs tasks itself, so this needs no free worker and tasks may call it too. */
void pool_parallel_for(pool *self, size_t count, helmert_task *task, void *argument);

#endif
