#include "solver/camera/kernel.h"

extern const hm_camera_kernel hm_camera_avx512, hm_camera_avx2, hm_camera_baseline;

const hm_camera_kernel *hm_camera_kernel_at(size_t index)
{
    static const hm_camera_kernel *const kernels[] = {
#ifdef __x86_64__
        &hm_camera_avx512,
        &hm_camera_avx2,
#endif
        &hm_camera_baseline,
    };
    for (size_t k = 0; k < sizeof kernels / sizeof(void *); k++) {
        if (kernels[k]->available() && index-- == 0) {
            return kernels[k];
        }
    }
    return NULL;
}
