/* Perspective-n-point (PnP), or space resection: points in space and their pixels. */
#ifndef SOLVER_CAMERA_PNP_H
#define SOLVER_CAMERA_PNP_H

#include "solver/camera/vision.h"
#include "solver/core/algebra.h"

typedef struct hm_pnp {
    hm_vision vision;
    hm_pose_method method;
    bool pixels_only; /* the points count as exact, while `linearized` takes a step */
} hm_pnp;

/* If only HM_ROTATION is `free`, the sources are directions from the camera's centre. */
hm_pnp hm_pnp_of(const hm_camera *camera, const helmert_pairs *pairs, unsigned free,
                 helmert_error *error);

static inline void hm_source_at(const hm_vision *vision, size_t index, double point[3])
{
    for (int i = 0; i < 3; i++) {
        point[i] = vision->pairs.source[i][index];
    }
}

/* In the camera's frame. */
static inline void hm_position_of(const hm_vision *vision, const hm_mapping *mapping, size_t index,
                                  double position[3])
{
    double point[3];
    hm_source_at(vision, index, point);
    hm_subtract(point, mapping->pose.pivot, point);
    for (int i = 0; i < 3; i++) {
        position[i] = hm_dot(mapping->rotation[i], point) + mapping->pose.offset[i];
    }
}

static inline double hm_norm1(const double v[3])
{
    return fabs(v[0]) + fabs(v[1]) + fabs(v[2]);
}

/* The problem's `observe`, `linearize`, `score` and `test`. */
bool hm_reprojection_observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                             hm_observation *seen);
bool hm_reprojection_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                               hm_linearization where, hm_normal *normal);
void hm_reprojection_score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                           const size_t *indices, size_t count, double *squares);
bool hm_reprojection_test(hm_problem *problem, const double *weights, const hm_fit *fit,
                          hm_tests *tests);

/* The `method` for all but maximum likelihood. */
bool hm_pnp_haralick(hm_vision *vision, const double *weights, hm_fit *fit);

/* Warns if the mirror image of the pixels fits far better than `result`. If that is NULL, for want
 * of a consensus, the error says so instead. False if it was stopped or lacked memory. */
bool hm_check_mirrored(const hm_pnp *pnp, helmert_result *result);

#endif
