/* The loops over pairs in which a camera's pose spends its time, compiled from passes.h for each
 * width of vector. The problems' `observe` is their slow twin, and serves what they do not. */
#ifndef SOLVER_CAMERA_KERNEL_H
#define SOLVER_CAMERA_KERNEL_H

#include "solver/camera/vision.h"

/* Pairs, by their indices, under one pose. */
typedef struct hm_batch {
    const hm_vision *vision;
    const hm_mapping *mapping;
    const size_t *indices;
    size_t count;
} hm_batch;

typedef struct hm_camera_kernel {
    const char *name;
    bool (*available)(void);

    /* These give each pair's squared residual, or infinity if it has none. */
    /* In pixels, or else against the pixel's covariance. The points must be exact. */
    void (*reprojection_scores)(const hm_batch *batch, bool in_pixels, double *squares);
    /* Sampson's distance, under a sigma of one pixel or else the rays' own noise. If the rays meet
     * behind a camera, it is at least their parallax over `leniency` times its variance. */
    void (*sampson_scores)(const hm_batch *batch, bool in_pixels, double leniency, double *squares);

    /* These add to the upper triangle of the normal equations. They return false, and add nothing,
     * if some pair has no residual or a singular covariance. The points must be exact. */
    hm_add_batch *add_reprojections, *add_epipolar_errors;
} hm_camera_kernel;

/* The kernels that this processor can run, the fastest first; NULL past the last. */
const hm_camera_kernel *hm_camera_kernel_at(size_t index);

#endif
