/* Pairs of which one side or both are pixels. A side of pixels has two columns, and its covariance
 * three; helmert_pairs.dimension is not read. */
#ifndef SOLVER_CAMERA_PIXELS_H
#define SOLVER_CAMERA_PIXELS_H

#include "solver/camera/camera.h"

typedef enum hm_side {
    HM_FIRST, /* the source */
    HM_SECOND
} hm_side;

static inline bool hm_pairs_are_uncertain(const helmert_pairs *pairs)
{
    return pairs->source_covariance[HELMERT_XX] || pairs->target_covariance[HELMERT_XX];
}

/* A side with no covariances is exact. If neither has any, a pixel's sigma is 1. */
static inline hm_covariance2 hm_pixel_noise(const helmert_pairs *pairs, hm_side side, size_t index)
{
    const double *const *columns =
        side == HM_FIRST ? pairs->source_covariance : pairs->target_covariance;
    if (columns[HELMERT_XX] == NULL) {
        double variance = !hm_pairs_are_uncertain(pairs);
        return (hm_covariance2){variance, 0, variance};
    }
    return (hm_covariance2){columns[HELMERT_XX][index], columns[HELMERT_XY][index],
                            columns[HELMERT_YY][index]};
}

/* Fails, naming the first pair whose covariance on this side is not positive semidefinite. */
bool hm_check_covariances(const helmert_pairs *pairs, hm_side side, int dimension,
                          helmert_error *error);

/* The rays of one side's pixels, whose covariances it checks. The caller frees them; NULL on
 * failure. */
hm_ray *hm_rays_of(const hm_camera *camera, const helmert_pairs *pairs, hm_side side,
                   const helmert_options *options, helmert_error *error);

/* False if the caller has asked to stop. It asks only now and then, as `index` counts up. */
bool hm_poll_at(const helmert_options *options, size_t index, helmert_error *error);

#endif
