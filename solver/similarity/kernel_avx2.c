#ifdef __x86_64__

#define KERNEL hm_kernel_avx2
#define KERNEL_NAME "avx2"
#define KERNEL_TARGET __attribute__((target("avx2,fma")))
#define KERNEL_AVAILABLE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define LANES 4

#include "solver/similarity/passes.h"

#endif
