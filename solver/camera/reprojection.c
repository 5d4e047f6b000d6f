/* The residual of a point and its pixel under a pose. */
#include <float.h>
#include <string.h>

#include "solver/camera/resection.h"
#include "solver/fit/records.h"

enum {
    MOST_CORRECTIONS = 30
};
/* The relative change that ends a point's correction. Its cost is then right to the square. */
static const double SETTLED = 1e-7;

/* The pixel less the projection of a position, and the projection's derivative. */
static inline void reproject(const hm_vision *vision, size_t index, const double position[3],
                             double residual[2], double slope[2][3])
{
    double reciprocal = 1 / position[2];
    double point[2] = {position[0] * reciprocal, position[1] * reciprocal};
    double pixel[2], flat[2][2];
    hm_project(vision->camera, point, pixel, flat);
    for (int k = 0; k < 2; k++) {
        residual[k] = vision->pairs.target[k][index] - pixel[k];
        slope[k][0] = flat[k][0] * reciprocal;
        slope[k][1] = flat[k][1] * reciprocal;
        slope[k][2] = -(slope[k][0] * point[0] + slope[k][1] * point[1]);
    }
}

static inline bool is_visible(const hm_vision *vision, size_t index, const double position[3])
{
    return position[2] > 0 && !isnan(vision->rays[HM_SECOND][index].direction[0]);
}

static bool points_are_uncertain(const hm_resection *resection)
{
    return resection->vision.pairs.source_covariance[HELMERT_XX] != NULL &&
           !resection->pixels_only && !resection->vision.problem.has_common_covariance;
}

static inline hm_blur noise_of(const hm_resection *resection, size_t index)
{
    const helmert_pairs *pairs = &resection->vision.pairs;
    bool needs_stand_in = resection->pixels_only && pairs->target_covariance[HELMERT_XX] == NULL;
    return needs_stand_in ? (hm_blur){1, 0, 1} : hm_pixel_noise(pairs, HM_SECOND, index);
}

static inline void set_covariance(const hm_blur *blur, hm_observation *seen)
{
    seen->covariance[0][0] = blur->xx;
    seen->covariance[0][1] = seen->covariance[1][0] = blur->xy;
    seen->covariance[1][1] = blur->yy;
}

/* In the camera's frame. */
static inline void covariance_of_point(const hm_vision *vision, const hm_mapping *mapping,
                                       size_t index, double own[3][3])
{
    double packed[6];
    for (int k = 0; k < 6; k++) {
        packed[k] = vision->pairs.source_covariance[k][index];
    }
    hm_unpack(packed, own);
    hm_sandwich(mapping->rotation, own, own);
}

/* Adds the point's share to a pixel's noise. `lever` is the covariance between the two. */
static inline void add_point_noise(const double own[3][3], const double slope[2][3], hm_blur *noise,
                                   double lever[2][3])
{
    hm_times(own, slope[0], lever[0]);
    hm_times(own, slope[1], lever[1]);
    noise->xx += hm_dot(slope[0], lever[0]);
    noise->xy += hm_dot(slope[0], lever[1]);
    noise->yy += hm_dot(slope[1], lever[1]);
}

static inline hm_blur inverse_of(const hm_blur *b)
{
    double reciprocal = 1 / (b->xx * b->yy - b->xy * b->xy);
    return (hm_blur){reciprocal * b->yy, -reciprocal * b->xy, reciprocal * b->xx};
}

/* Sets the residual's covariance, and finds the part of the residual that is the point's. */
static void share_residual(const double own[3][3], const double slope[2][3], hm_blur noise,
                           hm_observation *seen, double move[3])
{
    double lever[2][3];
    add_point_noise(own, slope, &noise, lever);
    set_covariance(&noise, seen);
    hm_blur weight = inverse_of(&noise);
    for (int i = 0; i < 3; i++) {
        move[i] = hm_blur_between(&weight, (double[2]){lever[0][i], lever[1][i]}, seen->residual);
    }
}

/* Moves an uncertain point to its most likely true position, and linearizes the projection there.
 * The residual's squared distance is then the least that pixel and point can share. */
static void correct(const hm_resection *resection, const hm_mapping *mapping, size_t index,
                    double position[3], double slope[2][3], hm_observation *seen)
{
    const hm_vision *vision = &resection->vision;
    const double given[3] = {position[0], position[1], position[2]};
    double own[3][3];
    double moved[3] = {0};
    covariance_of_point(vision, mapping, index, own);
    for (int round = 0;; round++) {
        double move[3], change[3];
        share_residual(own, slope, noise_of(resection, index), seen, move);
        hm_subtract(move, moved, change);
        double enough = SETTLED * hm_norm(move) + 4 * DBL_EPSILON * given[2];
        if (round == MOST_CORRECTIONS || !(hm_norm(change) > enough && given[2] + move[2] > 0)) {
            return;
        }
        for (int i = 0; i < 3; i++) {
            moved[i] = move[i];
            position[i] = given[i] + move[i];
        }
        reproject(vision, index, position, seen->residual, slope);
        seen->residual[0] += hm_dot(slope[0], moved);
        seen->residual[1] += hm_dot(slope[1], moved);
    }
}

bool hm_reprojection_observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                             hm_observation *seen)
{
    const hm_resection *resection = (const hm_resection *)problem;
    const hm_vision *vision = &resection->vision;
    double position[3], arm[3], slope[2][3];
    hm_position_of(vision, mapping, index, position);
    if (!is_visible(vision, index, position)) {
        return false;
    }
    hm_blur noise = noise_of(resection, index);
    set_covariance(&noise, seen);
    reproject(vision, index, position, seen->residual, slope);
    if (points_are_uncertain(resection)) {
        correct(resection, mapping, index, position, slope, seen);
    }
    hm_subtract(position, mapping->pose.offset, arm);
    double extent = hm_taxicab_length(mapping->pose.pivot) +
                    4 * (hm_taxicab_length(arm) + hm_taxicab_length(position));
    for (int k = 0; k < 2; k++) {
        memcpy(seen->jacobian[k] + HELMERT_DT, slope[k], sizeof slope[k]);
        hm_cross(arm, slope[k], seen->jacobian[k] + HELMERT_DR);
        seen->jacobian[k][HELMERT_DS] = 0;
        seen->resolution[k] = DBL_EPSILON * (hm_taxicab_length(slope[k]) * extent +
                                             4 * fabs(vision->pairs.target[k][index]));
    }
    return true;
}

/* To first order in the point's error, which is enough to rank poses. */
static double mahalanobis(const hm_resection *resection, const hm_mapping *mapping, size_t index)
{
    const hm_problem *problem = &resection->vision.problem;
    double position[3], residual[2], slope[2][3];
    hm_position_of(&resection->vision, mapping, index, position);
    reproject(&resection->vision, index, position, residual, slope);
    const double(*common)[HM_PARAMETERS] = problem->common_covariance;
    hm_blur noise = problem->has_common_covariance
                        ? (hm_blur){common[0][0], common[0][1], common[1][1]}
                        : noise_of(resection, index);
    if (points_are_uncertain(resection)) {
        double own[3][3], lever[2][3];
        covariance_of_point(&resection->vision, mapping, index, own);
        add_point_noise(own, slope, &noise, lever);
    }
    hm_blur weight = inverse_of(&noise);
    double square = hm_blur_between(&weight, residual, residual);
    return is_visible(&resection->vision, index, position) && square >= 0 ? square : INFINITY;
}

/* The sample search spends most of its time here. */
static void score_lengths(const hm_vision *vision, const hm_mapping *mapping, const size_t *indices,
                          size_t count, double *restrict squares)
{
    for (size_t k = 0; k < count; k++) {
        double position[3], residual[2], unused[2][3];
        hm_position_of(vision, mapping, indices[k], position);
        reproject(vision, indices[k], position, residual, unused);
        double square = hm_square(residual[0]) + hm_square(residual[1]);
        squares[k] = is_visible(vision, indices[k], position) && square >= 0 ? square : INFINITY;
    }
}

void hm_reprojection_score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                           const size_t *indices, size_t count, double *squares)
{
    const hm_resection *resection = (const hm_resection *)problem;
    bool stated =
        hm_pairs_are_uncertain(&resection->vision.pairs) || problem->has_common_covariance;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    if (metric == HM_LENGTH || !stated) {
        score_lengths(&resection->vision, &mapping, indices, count, squares);
        return;
    }
    for (size_t k = 0; k < count; k++) {
        squares[k] = mahalanobis(resection, &mapping, indices[k]);
    }
}

/* Shows the residual of the point as given, not as corrected. A point that is seen far outside the
 * image would pass any test that is linearized there, so it is failed outright. */
static void review_pair(const hm_vision *vision, const hm_mapping *mapping, size_t index, bool used,
                        hm_tests *tests)
{
    double position[3], residual[2], unused[2][3];
    hm_position_of(vision, mapping, index, position);
    if (!is_visible(vision, index, position)) {
        return;
    }
    reproject(vision, index, position, residual, unused);
    double square = hm_square(residual[0]) + hm_square(residual[1]);
    tests->squared_lengths += used ? square : 0;
    if (!used && !(square <= hm_square(vision->camera->fx))) {
        tests->statistic[index] = INFINITY;
        tests->rank[index] = 2;
    }
    for (int k = 0; k < 2 && tests->residual[k] != NULL; k++) {
        tests->residual[k][index] = residual[k];
    }
}

bool hm_reprojection_test(hm_problem *problem, const double *weights, const hm_fit *fit,
                          hm_tests *tests)
{
    if (!hm_records_test(problem, weights, fit, tests)) {
        return false;
    }
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    tests->squared_lengths = 0;
    for (size_t i = 0; i < problem->count; i++) {
        review_pair((const hm_vision *)problem, &mapping, i, hm_weight(weights, i) > 0, tests);
    }
    return true;
}
