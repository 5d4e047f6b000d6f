#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL hm_kernel_avx512
#define KERNEL_NAME "avx512"
#define KERNEL_TARGET __attribute__((target("avx512f,avx512dq")))
#define KERNEL_AVAILABLE (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
#define LANES 8
#define LOAD_PART(values, count) _mm512_maskz_loadu_pd((__mmask8)((1U << (count)) - 1), values)
#define ADD_LANES _mm512_reduce_add_pd
#define FLOAT_BITS(where) _mm512_movepi32_mask((__m512i)(where))

#include "solver/similarity/passes.h"

#endif
