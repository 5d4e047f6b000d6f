#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL hm_kernel_avx2
#define KERNEL_NAME "avx2"
#define KERNEL_TARGET __attribute__((target("avx2,fma")))
#define KERNEL_AVAILABLE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define LANES 4
#define IN_EVERY_LANE(where) (_mm256_movemask_pd((__m256d)(where)) == 0xf)
#define LOAD_PART(values, count)                                                                   \
    _mm256_maskload_pd(values, (__m256i)((flags){0, 1, 2, 3} < (count)))
#define ADD_LANES(value) add_halves(value)
#define FLOAT_BITS(where) _mm256_movemask_ps((__m256)(where))

static inline KERNEL_TARGET double add_halves(__m256d value)
{
    __m128d half = _mm256_castpd256_pd128(value) + _mm256_extractf128_pd(value, 1);
    return half[0] + half[1];
}

#include "solver/similarity/passes.h"

#endif
