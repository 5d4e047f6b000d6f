/* One pair at a time: the reference for the other kernels. */
#define KERNEL hm_kernel_scalar
#define KERNEL_NAME "scalar"
#define LANES 1

#include "solver/similarity/passes.h"
