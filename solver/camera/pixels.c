#include "solver/camera/pixels.h"

#include <stdlib.h>

#include "solver/core/algebra.h"
#include "solver/fit/problem.h"

enum {
    PIXELS_BETWEEN_POLLS = 8192
};

bool hm_poll_at(const helmert_options *options, size_t index, helmert_error *error)
{
    return (index + 1) % PIXELS_BETWEEN_POLLS != 0 ||
           hm_may_continue(&(hm_problem){.options = *options, .error = error});
}

bool hm_check_covariances(const helmert_pairs *pairs, hm_side side, int dimension,
                          helmert_error *error)
{
    const double *const *columns =
        side == HM_FIRST ? pairs->source_covariance : pairs->target_covariance;
    hm_matrix matrix = {{0}};
    for (size_t index = 0; columns[HELMERT_XX] != NULL && index < pairs->count; index++) {
        for (int i = 0; i < dimension; i++) {
            for (int j = 0; j < dimension; j++) {
                matrix[i][j] = columns[hm_packed[i][j]][index];
            }
        }
        if (!hm_is_semidefinite(dimension, matrix)) {
            return hm_fail(error, HELMERT_INVALID_COVARIANCE,
                           side == HM_FIRST ? "source_covariance" : "target_covariance", index,
                           "The covariance is not positive semidefinite.");
        }
    }
    return true;
}

hm_ray *hm_rays_of(const hm_camera *camera, const helmert_pairs *pairs, hm_side side,
                   const helmert_options *options, helmert_error *error)
{
    if (!hm_check_covariances(pairs, side, 2, error)) {
        return NULL;
    }
    const double *const *pixels = side == HM_FIRST ? pairs->source : pairs->target;
    double fold = hm_lens_fold(camera);
    hm_ray *rays = hm_allocate(error, pairs->count, sizeof *rays);
    for (size_t i = 0; rays != NULL && i < pairs->count; i++) {
        hm_covariance2 noise = hm_pixel_noise(pairs, side, i);
        hm_ray_of(camera, fold, (double[2]){pixels[0][i], pixels[1][i]}, &noise, &rays[i]);
        if (!hm_poll_at(options, i, error)) {
            free(rays);
            return NULL;
        }
    }
    return rays;
}
