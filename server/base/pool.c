#include "server/base/pool.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "server/base/turns.h"

/* One call of pool_parallel_for, on its caller's stack. */
typedef struct loop {
    helmert_task *task;
    void *argument;
    size_t count;
    atomic_size_t next;
    size_t helpers;
    pthread_cond_t deserted;
    TAILQ_ENTRY(loop) link;
} loop;

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t work;
    TAILQ_HEAD(, pool_job) jobs;
    TAILQ_HEAD(, loop) loops;
    atomic_size_t queued, running; /* also used without the lock */
    size_t capacity;
    bool stopping;
    size_t workers;
    pthread_t threads[];
};

static bool run_next_task(loop *shared)
{
    size_t index = atomic_fetch_add_explicit(&shared->next, 1, memory_order_relaxed);
    if (index < shared->count) {
        shared->task(shared->argument, index);
    }
    return index < shared->count;
}

/* The next four are called with the lock held. */

static void dequeue(pool *self, pool_job *job)
{
    TAILQ_REMOVE(&self->jobs, job, link);
    job->queued = false;
    self->queued--;
}

static bool run_a_job(pool *self)
{
    pool_job *job = TAILQ_FIRST(&self->jobs);
    if (job == NULL) {
        return false;
    }
    dequeue(self, job);
    self->running++;
    pthread_mutex_unlock(&self->lock);
    job->run(job->argument);
    self->running--;
    if (job->done != NULL) {
        job->done(job->argument);
    }
    pthread_mutex_lock(&self->lock);
    return true;
}

static loop *unfinished_loop(pool *self)
{
    loop *shared = TAILQ_FIRST(&self->loops);
    while (shared != NULL && shared->next >= shared->count) {
        shared = TAILQ_NEXT(shared, link);
    }
    return shared;
}

static bool help_a_loop(pool *self)
{
    loop *shared = unfinished_loop(self);
    if (shared == NULL) {
        return false;
    }
    shared->helpers++;
    pthread_mutex_unlock(&self->lock);
    turns_set_long(true); /* only long jobs have loops */
    while (self->queued == 0 && run_next_task(shared)) {
    }
    turns_set_long(false);
    pthread_mutex_lock(&self->lock);
    if (--shared->helpers == 0) {
        pthread_cond_signal(&shared->deserted);
    }
    return true;
}

static void *work(void *argument)
{
    pool *self = argument;
    pthread_mutex_lock(&self->lock);
    while (!self->stopping || self->queued > 0) {
        if (!run_a_job(self) && !help_a_loop(self)) {
            pthread_cond_wait(&self->work, &self->lock);
        }
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

pool *pool_start(size_t workers, size_t queue)
{
    pool *self = calloc(1, sizeof *self + workers * sizeof(pthread_t));
    if (self == NULL) {
        return NULL;
    }
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->work, NULL);
    TAILQ_INIT(&self->jobs);
    TAILQ_INIT(&self->loops);
    self->capacity = workers + queue;
    for (; self->workers < workers; self->workers++) {
        if (pthread_create(&self->threads[self->workers], NULL, work, self) != 0) {
            pool_stop(self);
            return NULL;
        }
    }
    return self;
}

void pool_stop(pool *self)
{
    if (self == NULL) {
        return;
    }
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_broadcast(&self->work);
    for (size_t i = 0; i < self->workers; i++) {
        pthread_join(self->threads[i], NULL);
    }
    pthread_cond_destroy(&self->work);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

bool pool_submit(pool *self, pool_job *job)
{
    pthread_mutex_lock(&self->lock);
    bool room = self->running + self->queued < self->capacity;
    if (room) {
        TAILQ_INSERT_TAIL(&self->jobs, job, link);
        job->queued = true;
        self->queued++;
    }
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->work);
    return room;
}

bool pool_withdraw(pool *self, pool_job *job)
{
    pthread_mutex_lock(&self->lock);
    bool queued = job->queued;
    if (queued) {
        dequeue(self, job);
    }
    pthread_mutex_unlock(&self->lock);
    return queued;
}

pool_load pool_measure(pool *self)
{
    pthread_mutex_lock(&self->lock);
    pool_load load = {.running = self->running, .waiting = self->queued};
    pthread_mutex_unlock(&self->lock);
    return load;
}

static void offer(pool *self, loop *shared)
{
    pthread_mutex_lock(&self->lock);
    TAILQ_INSERT_TAIL(&self->loops, shared, link);
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 1; i < shared->count && i <= self->workers; i++) {
        pthread_cond_signal(&self->work);
    }
}

static void retract(pool *self, loop *shared)
{
    pthread_mutex_lock(&self->lock);
    TAILQ_REMOVE(&self->loops, shared, link);
    while (shared->helpers > 0) {
        pthread_cond_wait(&shared->deserted, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
}

void pool_parallel_for(pool *self, size_t count, helmert_task *task, void *argument)
{
    if (count == 1) {
        task(argument, 0);
        return;
    }
    loop shared = {.task = task, .argument = argument, .count = count};
    pthread_cond_init(&shared.deserted, NULL);
    offer(self, &shared);
    while (run_next_task(&shared)) {
    }
    retract(self, &shared);
    pthread_cond_destroy(&shared.deserted);
}
