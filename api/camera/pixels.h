/* Pairs whose targets are pixels, and whose sources are pixels or points in space. */
#ifndef API_CAMERA_PIXELS_H
#define API_CAMERA_PIXELS_H

#include "api/fit/pairs.h"
#include "solver/camera/camera.h"

/* sigma, with no default, and the two lists with their file options. */
extern const api_option api_pixel_options[];

/* Reads and pairs the lists, and settles their uncertainty. NULL on failure. */
api_pairs *api_read_pixel_pairs(api_call *call, int source_dimension);

/* The bytes that the library needs for the rays of these pairs, and what it derives from them. */
static inline size_t api_ray_workspace(const api_pairs *pairs)
{
    return pairs->source.count * 2 * sizeof(hm_ray);
}

#endif
