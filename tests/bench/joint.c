/* A fit of 500 correlated stations, against the time inside its own LAPACK factorisations. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/core/dense.h"
#include "tests/bench/timing.h"
#include "tests/support/fit.h"

enum {
    STATIONS = 500,
    ROWS = 3 * STATIONS,
    RUNS = 5
};

static double lapack_seconds;

/* The linker sends the solver's calls here, and these on to LAPACK. */
int timed_cholesky(int layout, char half, int size, double *matrix,
                   int stride) __asm__("__wrap_LAPACKE_dpotrf_work");
int real_cholesky(int layout, char half, int size, double *matrix,
                  int stride) __asm__("__real_LAPACKE_dpotrf_work");
int timed_inverse(int layout, char half, char unit, int size, double *matrix,
                  int stride) __asm__("__wrap_LAPACKE_dtrtri_work");
int real_inverse(int layout, char half, char unit, int size, double *matrix,
                 int stride) __asm__("__real_LAPACKE_dtrtri_work");

int timed_cholesky(int layout, char half, int size, double *matrix, int stride)
{
    lapack_seconds -= thread_seconds();
    int status = real_cholesky(layout, half, size, matrix, stride);
    lapack_seconds += thread_seconds();
    return status;
}

int timed_inverse(int layout, char half, char unit, int size, double *matrix, int stride)
{
    lapack_seconds -= thread_seconds();
    int status = real_inverse(layout, half, unit, size, matrix, stride);
    lapack_seconds += thread_seconds();
    return status;
}

static void measure(const char *name, const scene *s, helmert_robust robust)
{
    lapack_seconds = 0;
    double started = thread_seconds();
    for (int run = 0; run < RUNS; run++) {
        assert_same_transform(&fit(&s->pairs, OPTIONS(.robust = robust))->transform, &s->truth,
                              1e-5);
    }
    double seconds = thread_seconds() - started;
    printf("| %s | %.2f s | %.2f s | %.2f× | under 2 s and 3×, %s |\n", name, seconds / RUNS,
           lapack_seconds / RUNS, seconds / lapack_seconds,
           seconds < 2 * RUNS && seconds < 3 * lapack_seconds ? "met" : "missed");
}

int main(void)
{
    hm_random random = {1};
    scene s = make_scene(&random, (scene_plan){.count = STATIONS});
    double *joint = calloc((size_t)ROWS * ROWS, sizeof *joint);
    for (size_t r = 0; r < ROWS; r++) {
        s.target[r % 3][r / 3] += 1e-6 * draw_normal(&random);
        for (size_t c = r % 3; c < ROWS; c += 3) {
            joint[r * ROWS + c] = 1e-12 * ((r == c) + exp(-fabs((double)r - (double)c) / 300));
        }
    }
    s.pairs.source_joint_covariance = s.pairs.target_joint_covariance = joint;
    hm_dense_use_one_thread();
    printf("%d stations with a full covariance on both sides:\n\n", STATIONS);
    printf("| Fit | Time | Of that, LAPACK's factorisations | Ratio | Target "
           "|\n|---|--:|--:|--:|---|\n");
    measure("Plain", &s, HELMERT_ROBUST_NONE);
    add_outliers(&random, &s, 10, 1e-3);
    measure("`tukey`, 10 outliers", &s, HELMERT_ROBUST_TUKEY);
    free(joint);
    free_scene(&s);
    return 0;
}
