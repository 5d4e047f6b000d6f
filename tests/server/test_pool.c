#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "server/base/pool.h"
#include "tests/http/support/process.h"

enum {
    OUTER = 20,
    INNER = 50
};

typedef struct grid {
    pool *workers;
    pool_job job;
    struct row {
        pool *workers;
        int cells[INNER]; /* not atomic, so that ThreadSanitizer checks the hand-overs */
    } rows[OUTER];
    int total;
} grid;

static void mark_cell(void *argument, size_t index)
{
    ((struct row *)argument)->cells[index]++;
}

static void mark_row(void *argument, size_t index)
{
    grid *self = argument;
    pool_parallel_for(self->workers, INNER, mark_cell, &self->rows[index]);
}

static void mark_grid(void *argument)
{
    grid *self = argument;
    pool_parallel_for(self->workers, 0, mark_row, self);
    pool_parallel_for(self->workers, OUTER, mark_row, self);
    for (size_t i = 0; i < OUTER * (size_t)INNER; i++) {
        self->total += self->rows[i / INNER].cells[i % INNER] == 1;
    }
}

TEST(nested_loops_run_each_task_once_with_any_number_of_workers)
{
    for (size_t count = 1; count <= 8; count *= 2) {
        grid grids[6];
        pool *workers = pool_start(count, COUNT(grids));
        for (size_t i = 0; i < COUNT(grids); i++) {
            grids[i] = (grid){workers, .job = {.run = mark_grid, .argument = &grids[i]}};
            assert_true(pool_submit(workers, &grids[i].job));
        }
        pool_stop(workers);
        for (size_t i = 0; i < COUNT(grids); i++) {
            assert_int_equal(grids[i].total, OUTER * INNER);
        }
    }
}

TEST(a_pool_of_none_leaves_the_loop_to_its_caller)
{
    grid alone = {.workers = pool_start(0, 0)};
    mark_grid(&alone);
    assert_int_equal(alone.total, OUTER * INNER);
    pool_stop(alone.workers);
}

/* A loop that cannot end before a job submitted from inside it has run. */
typedef struct race {
    pool *workers;
    pthread_t caller;
    pool_job job;
    atomic_int helped, helped_before_job;
    atomic_bool job_done;
} race;

static void note_job(void *argument)
{
    race *self = argument;
    self->helped_before_job = self->helped;
    self->job_done = true;
}

static void wait_or_submit(void *argument, size_t index)
{
    (void)index;
    race *self = argument;
    if (pthread_equal(pthread_self(), self->caller)) {
        assert_eventually(self->job_done);
    } else if (++self->helped == 3) {
        pool_submit(self->workers, &self->job);
    }
}

TEST(an_idle_worker_helps_and_leaves_for_a_job_between_tasks)
{
    race self = {.workers = pool_start(1, 1), .caller = pthread_self()};
    self.job = (pool_job){.run = note_job, .argument = &self};
    pool_parallel_for(self.workers, 1000, wait_or_submit, &self);
    pool_stop(self.workers);
    assert_int_equal(self.helped_before_job, 3);
}

static void wait_at_gate(void *open)
{
    while (!*(atomic_bool *)open) {
        usleep(1000);
    }
}

TEST(the_queue_is_bounded_and_only_a_waiting_job_can_be_withdrawn)
{
    atomic_bool open = false;
    pool_job jobs[4];
    pool *workers = pool_start(1, 2);
    for (size_t i = 0; i < COUNT(jobs); i++) {
        jobs[i] = (pool_job){.run = wait_at_gate, .argument = &open};
        assert_int_equal(pool_submit(workers, &jobs[i]), i < 3);
    }
    assert_eventually(pool_measure(workers).running == 1);
    assert_int_equal(pool_measure(workers).waiting, 2);
    assert_false(pool_withdraw(workers, &jobs[0]));
    assert_true(pool_withdraw(workers, &jobs[1]));
    assert_true(pool_submit(workers, &jobs[3]));
    open = true;
    pool_stop(workers);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_loops_run_each_task_once_with_any_number_of_workers),
        cmocka_unit_test(a_pool_of_none_leaves_the_loop_to_its_caller),
        cmocka_unit_test(an_idle_worker_helps_and_leaves_for_a_job_between_tasks),
        cmocka_unit_test(the_queue_is_bounded_and_only_a_waiting_job_can_be_withdrawn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
