/* The vectors that every 64-bit processor has, such as SSE2 or NEON. */
#define KERNEL hm_camera_baseline
#define KERNEL_NAME "baseline"
#define KERNEL_AVAILABLE true
#define LANES 2

#include "solver/camera/passes.h"
