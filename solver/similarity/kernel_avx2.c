#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL hm_kernel_avx2
#define KERNEL_NAME "avx2"
#define KERNEL_TARGET __attribute__((target("avx2,fma")))
#define KERNEL_AVAILABLE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define LANES 4
#define IN_EVERY_LANE(where) (_mm256_movemask_pd((__m256d)(where)) == 0xf)
#define FLOAT_BITS(where) _mm256_movemask_ps((__m256)(where))

#include "solver/similarity/passes.h"

#endif
