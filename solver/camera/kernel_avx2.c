#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL hm_camera_avx2
#define KERNEL_NAME "avx2"
#define KERNEL_TARGET __attribute__((target("avx2")))
#define KERNEL_AVAILABLE __builtin_cpu_supports("avx2")
#define LANES 4
#define IN_EVERY_LANE(where) (_mm256_movemask_pd((__m256d)(where)) == 0xf)

#include "solver/camera/passes.h"

#endif
