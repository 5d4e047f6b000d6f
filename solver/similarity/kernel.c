#include "solver/similarity/kernel.h"

#include <string.h>

/* A chunk takes some tens of microseconds; the caller is polled between rounds of them. */
enum {
    CHUNK = 8192,
    CHUNKS_IN_ROUND = 32
};

extern const hm_kernel hm_kernel_avx512, hm_kernel_avx2, hm_kernel_baseline, hm_kernel_scalar;

const hm_kernel *hm_kernel_at(size_t index)
{
    static const hm_kernel *const kernels[] = {
#ifdef __x86_64__
        &hm_kernel_avx512,
        &hm_kernel_avx2,
#endif
        &hm_kernel_baseline,
        &hm_kernel_scalar,
    };
    for (size_t k = 0; k < sizeof kernels / sizeof(void *); k++) {
        if (kernels[k]->available() && index-- == 0) {
            return kernels[k];
        }
    }
    return NULL;
}

typedef struct chunks {
    void (*run)(const hm_pass *pass, size_t first, size_t end, double *sums);
    const hm_pass *pass;
    size_t first, end;
    double sums[CHUNKS_IN_ROUND][HM_MAX_SUMS];
} chunks;

static void run_chunk(void *argument, size_t index)
{
    chunks *round = argument;
    size_t first = round->first + index * CHUNK;
    size_t end = round->end - first > CHUNK ? first + CHUNK : round->end;
    memset(round->sums[index], 0, sizeof round->sums[index]);
    round->run(round->pass, first, end, round->sums[index]);
}

bool hm_run_pass(const hm_problem *problem, const hm_kernel *kernel, hm_pass_kind kind,
                 const hm_pass *pass, double sums[HM_MAX_SUMS])
{
    const helmert_options *options = &problem->options;
    if (problem->count <= CHUNK) {
        kernel->pass[kind](pass, 0, problem->count, sums);
        return true;
    }
    chunks round;
    round.run = kernel->pass[kind];
    round.pass = pass;
    round.end = problem->count;
    memset(sums, 0, HM_MAX_SUMS * sizeof *sums);
    for (round.first = 0; round.first < round.end; round.first += (size_t)CHUNK * CHUNKS_IN_ROUND) {
        size_t count = (round.end - round.first + CHUNK - 1) / CHUNK;
        count = count < CHUNKS_IN_ROUND ? count : CHUNKS_IN_ROUND;
        if (!hm_may_continue(problem)) {
            return false;
        }
        if (count > 1 && options->parallel_for != NULL) {
            options->parallel_for(options->context, count, run_chunk, &round);
        } else {
            for (size_t c = 0; c < count; c++) {
                run_chunk(&round, c);
            }
        }
        for (size_t c = 0; c < count; c++) {
            for (int s = 0; s < HM_MAX_SUMS; s++) {
                sums[s] += round.sums[c][s];
            }
        }
    }
    return true;
}
