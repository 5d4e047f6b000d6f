/* The vectors that every 64-bit processor has, such as SSE2 or NEON. */
#define KERNEL hm_kernel_baseline
#define KERNEL_NAME "baseline"
#define LANES 2

#include "solver/similarity/passes.h"
