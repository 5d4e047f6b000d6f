/* The residual of a point and its pixel under a pose. */
#include <float.h>
#include <string.h>

#include "solver/camera/kernel.h"
#include "solver/camera/pnp.h"
#include "solver/fit/records.h"

enum {
    MAX_CORRECTIONS = 30
};
/* The relative change that ends a point's correction. Its cost is then right to the square. */
static const double CORRECTION_TOLERANCE = 1e-7;

/* The pixel less the projection of a position, and the projection's derivative. */
static inline void reproject(const hm_vision *vision, size_t index, const double position[3],
                             double residual[2], double jacobian[2][3])
{
    double reciprocal = 1 / position[2];
    double point[2] = {position[0] * reciprocal, position[1] * reciprocal};
    double pixel[2], flat[2][2];
    hm_project(vision->camera, point, pixel, flat);
    for (int k = 0; k < 2; k++) {
        residual[k] = vision->pairs.target[k][index] - pixel[k];
        jacobian[k][0] = flat[k][0] * reciprocal;
        jacobian[k][1] = flat[k][1] * reciprocal;
        jacobian[k][2] = -(jacobian[k][0] * point[0] + jacobian[k][1] * point[1]);
    }
}

static inline bool is_visible(const hm_vision *vision, size_t index, const double position[3])
{
    return position[2] > 0 && !isnan(vision->rays[HM_SECOND][index].direction[0]);
}

static bool points_are_uncertain(const hm_pnp *pnp)
{
    return pnp->vision.pairs.source_covariance[HELMERT_XX] != NULL && !pnp->pixels_only &&
           !pnp->vision.problem.has_common_covariance;
}

static inline hm_covariance2 noise_of(const hm_pnp *pnp, size_t index)
{
    const helmert_pairs *pairs = &pnp->vision.pairs;
    bool needs_stand_in = pnp->pixels_only && pairs->target_covariance[HELMERT_XX] == NULL;
    return needs_stand_in ? (hm_covariance2){1, 0, 1} : hm_pixel_noise(pairs, HM_SECOND, index);
}

static inline void set_covariance(const hm_covariance2 *covariance, hm_observation *seen)
{
    seen->covariance[0][0] = covariance->xx;
    seen->covariance[0][1] = seen->covariance[1][0] = covariance->xy;
    seen->covariance[1][1] = covariance->yy;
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
static inline void add_point_noise(const double own[3][3], const double jacobian[2][3],
                                   hm_covariance2 *noise, double lever[2][3])
{
    hm_times(own, jacobian[0], lever[0]);
    hm_times(own, jacobian[1], lever[1]);
    noise->xx += hm_dot(jacobian[0], lever[0]);
    noise->xy += hm_dot(jacobian[0], lever[1]);
    noise->yy += hm_dot(jacobian[1], lever[1]);
}

static inline hm_covariance2 inverse_of(const hm_covariance2 *b)
{
    double reciprocal = 1 / (b->xx * b->yy - b->xy * b->xy);
    return (hm_covariance2){reciprocal * b->yy, -reciprocal * b->xy, reciprocal * b->xx};
}

/* Sets the residual's covariance, and finds the part of the residual that is the point's. */
static void share_residual(const double own[3][3], const double jacobian[2][3],
                           hm_covariance2 noise, hm_observation *seen, double move[3])
{
    double lever[2][3];
    add_point_noise(own, jacobian, &noise, lever);
    set_covariance(&noise, seen);
    hm_covariance2 weight = inverse_of(&noise);
    for (int i = 0; i < 3; i++) {
        move[i] = hm_bilinear(&weight, (double[2]){lever[0][i], lever[1][i]}, seen->residual);
    }
}

/* Moves an uncertain point to its most likely true position, and linearizes the projection there.
 * The residual's squared distance is then the least that pixel and point can share. */
static void correct_point(const hm_pnp *pnp, const hm_mapping *mapping, size_t index,
                          double position[3], double jacobian[2][3], hm_observation *seen)
{
    const hm_vision *vision = &pnp->vision;
    const double given[3] = {position[0], position[1], position[2]};
    double own[3][3];
    double moved[3] = {0};
    covariance_of_point(vision, mapping, index, own);
    for (int round = 0;; round++) {
        double move[3], change[3];
        share_residual(own, jacobian, noise_of(pnp, index), seen, move);
        hm_subtract(move, moved, change);
        double enough = CORRECTION_TOLERANCE * hm_norm(move) + 4 * DBL_EPSILON * given[2];
        if (round == MAX_CORRECTIONS || !(hm_norm(change) > enough && given[2] + move[2] > 0)) {
            return;
        }
        for (int i = 0; i < 3; i++) {
            moved[i] = move[i];
            position[i] = given[i] + move[i];
        }
        reproject(vision, index, position, seen->residual, jacobian);
        seen->residual[0] += hm_dot(jacobian[0], moved);
        seen->residual[1] += hm_dot(jacobian[1], moved);
    }
}

bool hm_reprojection_observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                             hm_observation *seen)
{
    const hm_pnp *pnp = (const hm_pnp *)problem;
    const hm_vision *vision = &pnp->vision;
    double position[3], arm[3], jacobian[2][3];
    hm_position_of(vision, mapping, index, position);
    if (!is_visible(vision, index, position)) {
        return false;
    }
    hm_covariance2 noise = noise_of(pnp, index);
    set_covariance(&noise, seen);
    reproject(vision, index, position, seen->residual, jacobian);
    if (points_are_uncertain(pnp)) {
        correct_point(pnp, mapping, index, position, jacobian, seen);
    }
    hm_subtract(position, mapping->pose.offset, arm);
    double extent = hm_norm1(mapping->pose.pivot) + 4 * (hm_norm1(arm) + hm_norm1(position));
    for (int k = 0; k < 2; k++) {
        memcpy(seen->jacobian[k] + HELMERT_DT, jacobian[k], sizeof jacobian[k]);
        hm_cross(arm, jacobian[k], seen->jacobian[k] + HELMERT_DR);
        seen->jacobian[k][HELMERT_DS] = 0;
        seen->resolution[k] = DBL_EPSILON * (hm_norm1(jacobian[k]) * extent +
                                             4 * fabs(vision->pairs.target[k][index]));
    }
    return true;
}

bool hm_reprojection_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                               hm_linearization where, hm_normal *normal)
{
    (void)where;
    hm_pnp *pnp = (hm_pnp *)problem;
    hm_add_batch *add_batch =
        points_are_uncertain(pnp) ? NULL : pnp->vision.kernel->add_reprojections;
    return hm_vision_linearize(&pnp->vision, pose, weights, add_batch, normal);
}

/* For an uncertain point, to first order in its error, which is enough to rank poses. */
static double mahalanobis(const hm_pnp *pnp, const hm_mapping *mapping, size_t index)
{
    double position[3], residual[2], jacobian[2][3], own[3][3], lever[2][3];
    hm_position_of(&pnp->vision, mapping, index, position);
    reproject(&pnp->vision, index, position, residual, jacobian);
    hm_covariance2 noise = noise_of(pnp, index);
    covariance_of_point(&pnp->vision, mapping, index, own);
    add_point_noise(own, jacobian, &noise, lever);
    hm_covariance2 weight = inverse_of(&noise);
    double square = hm_bilinear(&weight, residual, residual);
    return is_visible(&pnp->vision, index, position) && square >= 0 ? square : INFINITY;
}

void hm_reprojection_score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                           const size_t *indices, size_t count, double *squares)
{
    const hm_pnp *pnp = (const hm_pnp *)problem;
    const hm_vision *vision = &pnp->vision;
    bool stated = hm_pairs_are_uncertain(&vision->pairs) || problem->has_common_covariance;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    if (metric == HM_LENGTH || !points_are_uncertain(pnp)) {
        vision->kernel->reprojection_scores(&(hm_batch){vision, &mapping, indices, count},
                                            metric == HM_LENGTH || !stated, squares);
        return;
    }
    for (size_t k = 0; k < count; k++) {
        squares[k] = mahalanobis(pnp, &mapping, indices[k]);
    }
}

/* Shows the residual of the point as given, not as corrected. A point that is seen far outside the
 * image would pass any test that is linearized there, so it is failed outright. */
static void report_uncorrected(const hm_vision *vision, const hm_mapping *mapping, size_t index,
                               bool used, hm_tests *tests)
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
        report_uncorrected((const hm_vision *)problem, &mapping, i, hm_weight(weights, i) > 0,
                           tests);
    }
    return true;
}
