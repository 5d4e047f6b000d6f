/* The library against Ceres and Eigen, on one thread. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/dense.h"
#include "solver/similarity/estimate.h"
#include "solver/similarity/points.h"
#include "tests/bench/peers/peers.h"
#include "tests/bench/timing.h"
#include "tests/support/fit.h"

enum {
    OURS,
    CERES,
    OUR_UMEYAMA,
    EIGEN,
    JOBS
};

typedef struct contest {
    const hm_kernel *kernel;
    helmert_pairs pairs, bare_pairs;
    helmert_transform start;
    eigen_points *eigen;
    helmert_transform answers[JOBS];
} contest;

static void run_ours_with(const hm_kernel *kernel, const helmert_pairs *pairs,
                          helmert_method method, helmert_transform *answer)
{
    helmert_options options = HELMERT_OPTIONS_INIT;
    helmert_error error;
    options.method = method;
    options.residuals = false;
    helmert_result *result = hm_estimate_with(kernel, pairs, &options, &error);
    if (result == NULL) {
        abort();
    }
    *answer = result->transform;
    helmert_result_free(result);
}

static void run_ours(void *context)
{
    contest *c = context;
    run_ours_with(c->kernel, &c->pairs, HELMERT_METHOD_MODIFIED_GAUSS_HELMERT, &c->answers[OURS]);
}

static void run_ceres(void *context)
{
    contest *c = context;
    ceres_fit(&c->pairs, &c->start, &c->answers[CERES]);
}

static void run_our_umeyama(void *context)
{
    contest *c = context;
    run_ours_with(c->kernel, &c->bare_pairs, HELMERT_METHOD_UMEYAMA, &c->answers[OUR_UMEYAMA]);
}

static void run_eigen(void *context)
{
    contest *c = context;
    eigen_umeyama(c->eigen, &c->answers[EIGEN]);
}

static void require_agreement(const contest *c)
{
    honesty gap = {0};
    honesty_add_transform(&gap, &c->answers[OURS], &c->answers[CERES]);
    if (!(sqrt(gap.squares) < 0.1 &&
          transform_gap(&c->answers[EIGEN], &c->answers[OUR_UMEYAMA]) < 1e-11)) {
        fprintf(stderr, "The answers disagree for %zu pairs.\n", c->pairs.count);
        exit(EXIT_FAILURE);
    }
}

static void print_row(const char *what, size_t count, const timed_job jobs[2], double target)
{
    double ratio = jobs[1].seconds / jobs[0].seconds;
    printf("| %s | %zu | %.1f µs | %.1f µs | %.2f× | ", what, count, 1e6 * jobs[0].seconds,
           1e6 * jobs[1].seconds, ratio);
    printf(target > 0 ? "%g×, %s |\n" : "|\n", target, ratio >= target ? "met" : "missed");
}

static void print_table(const hm_kernel *kernel)
{
    static const struct {
        size_t count;
        double over_ceres, over_eigen;
    } sizes[] = {{5, 5, 0}, {100, 15, 0}, {100000, 30, 1}};
    hm_random random = {1};
    printf("Library, with the %s kernel:\n\n", kernel->name);
    printf("| Peer | Pairs | Helmert | Peer | Ratio | Target |\n|---|--:|--:|--:|--:|---|\n");
    for (size_t k = 0; k < COUNT(sizes); k++) {
        scene s = make_scene(
            &random,
            (scene_plan){.count = sizes[k].count, .source_sigma = 1e-4, .target_sigma = 1e-4});
        contest c = {.kernel = kernel,
                     .pairs = s.pairs,
                     .bare_pairs = s.pairs,
                     .eigen = eigen_load(&s.pairs)};
        for (int i = 0; i < 6; i++) {
            c.bare_pairs.source_covariance[i] = c.bare_pairs.target_covariance[i] = NULL;
        }
        run_ours_with(kernel, &c.pairs, HELMERT_METHOD_CLOSED_FORM, &c.start);
        timed_job jobs[JOBS] = {
            {run_ours, 0}, {run_ceres, 0}, {run_our_umeyama, 0}, {run_eigen, 0}};
        time_jobs(jobs, JOBS, &c);
        require_agreement(&c);
        print_row("Ceres", s.pairs.count, jobs + OURS, sizes[k].over_ceres);
        print_row("Eigen's umeyama", s.pairs.count, jobs + OUR_UMEYAMA, sizes[k].over_eigen);
        eigen_free(c.eigen);
        free_scene(&s);
    }
}

int main(void)
{
    hm_dense_use_one_thread();
    /* Freed memory is kept, so that nobody pays for fresh pages on every run. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    print_table(hm_kernel_at(0));
    if (strcmp(hm_kernel_at(1)->name, "avx2") == 0) { /* the best that many processors have */
        printf("\n");
        print_table(hm_kernel_at(1));
    }
    return 0;
}
