#include "tests/support/poses.h"

#include <stdlib.h>

#include "solver/core/rotation.h"

enum {
    QUATERNION = 3,
    COVARIANCE = 7,
    SIDE_COLUMNS = COVARIANCE + HM_FRAME_COVARIANCE
};

static double *column(const pose_scene *s, size_t side, size_t k)
{
    return s->memory + (side * SIDE_COLUMNS + k) * s->frames.count;
}

static void store_pose(const pose_scene *s, size_t side, size_t index,
                       const helmert_transform *pose)
{
    hm_quaternion q = hm_quaternion_from_matrix(pose->rotation);
    column(s, side, QUATERNION)[index] = q.w;
    for (size_t k = 0; k < 3; k++) {
        column(s, side, k)[index] = pose->translation[k];
        column(s, side, QUATERNION + 1 + k)[index] = q.v[k];
    }
}

static void observe(hm_random *random, const pose_plan *plan, const pose_scene *s, size_t side,
                    size_t index, const helmert_transform *pose)
{
    double sigmas[6];
    double covariance[HELMERT_PARAMETERS][HELMERT_PARAMETERS] = {{0}};
    double error[HELMERT_PARAMETERS] = {0};
    for (int k = 0; k < 6; k++) {
        sigmas[k] = k < 3 ? plan->position_sigma : plan->turn_sigma;
        covariance[k][k] = sigmas[k] * sigmas[k];
        error[k] = sigmas[k] * draw_normal(random);
    }
    if (!plan->isotropic) {
        draw_error(random, 6, sigmas, covariance, error);
    }
    helmert_transform seen = with_error(pose, error);
    store_pose(s, side, index, &seen);
    for (size_t i = 0, k = COVARIANCE; i < 6; i++) {
        for (size_t j = i; j < 6; j++) {
            column(s, side, k++)[index] = covariance[i][j];
        }
    }
}

static helmert_transform carried_by(const helmert_transform *truth, const helmert_transform *pose)
{
    helmert_transform image = {.dimension = 3, .scale = 1};
    map_exactly(truth, pose->translation, image.translation);
    for (int k = 0; k < 27; k++) {
        image.rotation[k / 9][k % 3] +=
            truth->rotation[k / 9][k / 3 % 3] * pose->rotation[k / 3 % 3][k % 3];
    }
    return image;
}

pose_scene make_pose_scene(hm_random *random, pose_plan plan)
{
    pose_scene s = {.frames.count = plan.count,
                    .truth = draw_transform(random, 3, plan.model),
                    .memory = calloc(2 * plan.count * SIDE_COLUMNS, sizeof(double))};
    for (size_t side = 0; side < 2; side++) {
        hm_poses *poses = side ? &s.frames.target : &s.frames.source;
        for (size_t k = 0; k < SIDE_COLUMNS; k++) {
            *(k < QUATERNION   ? &poses->position[k]
              : k < COVARIANCE ? &poses->quaternion[k - QUATERNION]
                               : &poses->covariance[k - COVARIANCE]) = column(&s, side, k);
        }
    }
    for (size_t i = 0; i < plan.count; i++) {
        helmert_transform source = draw_transform(random, 3, HELMERT_MODEL_ROTATION);
        for (int k = 0; k < 3; k++) {
            source.translation[k] = draw_uniform(random, 0, plan.extent[k]);
        }
        helmert_transform target = carried_by(&s.truth, &source);
        observe(random, &plan, &s, 0, i, &source);
        observe(random, &plan, &s, 1, i, &target);
    }
    return s;
}

void free_pose_scene(pose_scene *s)
{
    free(s->memory);
}

helmert_pairs positions_of(const pose_scene *s)
{
    static const int position_block[6] = {0, 1, 2, 6, 7, 11};
    helmert_pairs pairs = HELMERT_PAIRS_INIT;
    pairs.count = s->frames.count;
    for (int k = 0; k < 6; k++) {
        pairs.source[k % 3] = s->frames.source.position[k % 3];
        pairs.target[k % 3] = s->frames.target.position[k % 3];
        pairs.source_covariance[k] = s->frames.source.covariance[position_block[k]];
        pairs.target_covariance[k] = s->frames.target.covariance[position_block[k]];
    }
    return pairs;
}

void spoil_pose(hm_random *random, pose_scene *s, size_t index, double distance)
{
    helmert_transform pose = draw_transform(random, 3, HELMERT_MODEL_ROTATION);
    draw_direction(random, 3, pose.translation);
    for (size_t k = 0; k < 3; k++) {
        pose.translation[k] = column(s, 1, k)[index] + distance * pose.translation[k];
    }
    store_pose(s, 1, index, &pose);
}
