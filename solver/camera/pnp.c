/* A pose's anchor is the camera's centre, so its offset is where the camera sees the pivot. */
#include "solver/camera/pnp.h"

#include <stdlib.h>
#include <string.h>

#include "solver/camera/minimal.h"

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    const hm_vision *vision = (const hm_vision *)problem;
    double points[3][3], directions[3][3];
    for (size_t k = 0; k < problem->sample_size; k++) {
        hm_source_at(vision, sample[k], points[k]);
        memcpy(directions[k], vision->rays[HM_SECOND][sample[k]].direction, sizeof directions[k]);
    }
    return problem->free == HM_ROTATION ? hm_rotation_2pt(points, directions, poses)
                                        : hm_p3p(points, directions, poses);
}

static void move_pivot_to_centroid(const hm_vision *vision, const double *weights, hm_pose *pose)
{
    double centroid[3] = {0};
    double total = 0;
    for (size_t index = 0; index < vision->problem.count; index++) {
        double weight = hm_weight(weights, index);
        total += weight;
        double share = weight > 0 ? weight / total : 0;
        for (int i = 0; i < 3; i++) {
            centroid[i] += share * (vision->pairs.source[i][index] - centroid[i]);
        }
    }
    double rotation[3][3], shift[3];
    hm_quaternion_to_matrix(pose->rotation, rotation);
    hm_subtract(centroid, pose->pivot, shift);
    for (int i = 0; i < 3; i++) {
        pose->pivot[i] = centroid[i];
        pose->offset[i] += hm_dot(rotation[i], shift);
    }
}

/* No descent can start while a point is behind the camera, so the camera steps back. */
static void prepare(const hm_vision *vision, const double *weights, hm_pose *pose)
{
    if (vision->problem.free == HM_ROTATION) {
        return;
    }
    hm_mapping mapping;
    double nearest = INFINITY;
    double extent = 0;
    move_pivot_to_centroid(vision, weights, pose);
    hm_mapping_of(pose, &mapping);
    for (size_t i = 0; i < vision->problem.count; i++) {
        double position[3];
        hm_position_of(vision, &mapping, i, position);
        if (hm_weight(weights, i) > 0) {
            nearest = position[2] < nearest ? position[2] : nearest;
            extent = hm_norm1(position) > extent ? hm_norm1(position) : extent;
        }
    }
    pose->offset[2] += nearest > 0 ? 0 : extent - nearest;
}

static const hm_problem_ops ops = {
    .observe = hm_reprojection_observe,
    .fit_sample = fit_sample,
    .fit = hm_vision_fit,
    .linearize = hm_reprojection_linearize,
    .test = hm_reprojection_test,
    .score = hm_reprojection_score,
    .add_warnings = hm_vision_add_warnings,
};

hm_pnp hm_pnp_of(const hm_camera *camera, const helmert_pairs *pairs, unsigned free,
                 helmert_error *error)
{
    hm_problem problem = {.ops = &ops,
                          .components = 2,
                          .lengths = 2,
                          .free = free,
                          .sample_size = free == HM_ROTATION ? 2 : 3,
                          .error = error};
    return (hm_pnp){
        .vision = {.problem = problem, .pairs = *pairs, .camera = camera, .prepare = prepare}};
}

bool hm_camera_pose(const hm_camera *camera, const helmert_pairs *pairs, hm_pose_method method,
                    const helmert_options *options, hm_camera_fit *fit, helmert_error *error)
{
    /* Three points allow up to four poses, with nothing to choose between them. */
    const size_t least_pairs = 4;
    hm_pnp pnp = hm_pnp_of(camera, pairs, HM_TRANSLATION | HM_ROTATION, error);
    hm_vision *vision = &pnp.vision;
    pnp.method = method;
    vision->method = method == HM_POSE_MAXIMUM_LIKELIHOOD ? NULL : hm_pnp_haralick;
    fit->result = NULL;
    if (!hm_vision_open(vision, options, least_pairs) ||
        !hm_check_covariances(pairs, HM_FIRST, 3, error)) {
        return false;
    }
    hm_ray *rays = hm_rays_of(camera, pairs, HM_SECOND, &vision->problem.options, error);
    vision->rays[HM_SECOND] = rays;
    if (rays != NULL && hm_vision_check_input(vision) &&
        (hm_vision_solve(vision, fit) || error->status == HELMERT_NO_CONSENSUS) &&
        !hm_check_mirrored(&pnp, fit->result)) {
        helmert_result_free(fit->result);
        fit->result = NULL;
    }
    free(rays);
    return fit->result != NULL;
}
