#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL hm_camera_avx512
#define KERNEL_NAME "avx512"
#define KERNEL_TARGET __attribute__((target("avx512f,avx512dq")))
#define KERNEL_AVAILABLE (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
#define LANES 8
#define IN_EVERY_LANE(where) (_mm512_movepi64_mask((__m512i)(where)) == 0xff)

#include "solver/camera/passes.h"

#endif
