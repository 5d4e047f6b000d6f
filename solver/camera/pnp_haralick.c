/* Three iterative methods for PnP. None is optimal in general, so each has a covariance of its own.
 *
 * R. M. Haralick, H. Joo, C.-N. Lee, X. Zhuang, V. G. Vaidya and M. B. Kim, "Pose estimation from
 * corresponding point data", IEEE Transactions on Systems, Man, and Cybernetics 19(6), 1989,
 * 1426-1446, section IV. */
#include <string.h>

#include "solver/camera/pnp.h"
#include "solver/core/algebra.h"
#include "solver/core/svd.h"
#include "solver/fit/records.h"

/* A rigid fit rounds more than a projection does, by up to this factor in the squares. */
static const double FIT_ROUNDING = 16;

/* A point under the present pose, and its place on the ray of its pixel. */
typedef struct back_projection {
    double arm[3], position[3], on_ray[3];
} back_projection;

static back_projection back_project(const hm_pnp *pnp, const hm_mapping *mapping, size_t index)
{
    const double *ray = pnp->vision.rays[HM_SECOND][index].direction;
    double point[3];
    back_projection s;
    hm_source_at(&pnp->vision, index, point);
    hm_mapping_arm(mapping, point, s.arm);
    for (int i = 0; i < 3; i++) {
        s.position[i] = s.arm[i] + mapping->pose.offset[i];
    }
    double depth = pnp->method == HM_POSE_DEPTH_SCALING
                       ? s.position[2]
                       : hm_dot(s.position, ray) / hm_dot(ray, ray);
    for (int i = 0; i < 3; i++) {
        s.on_ray[i] = depth * ray[i];
    }
    return s;
}

/* Weighted sums over the arms, and over the places on the rays less the image of the pivot. */
typedef struct sums {
    double weight, arms, places; /* the last two are of squares */
    double mean[3], cross[3][3];
} sums;

static sums sum_back_projections(const hm_pnp *pnp, const double *weights, const hm_pose *pose)
{
    hm_mapping mapping;
    sums total = {0};
    hm_mapping_of(pose, &mapping);
    for (size_t index = 0; index < pnp->vision.problem.count; index++) {
        double weight = hm_weight(weights, index);
        if (weight > 0) {
            back_projection s = back_project(pnp, &mapping, index);
            hm_subtract(s.on_ray, pose->offset, s.on_ray);
            total.weight += weight;
            total.arms += weight * hm_dot(s.arm, s.arm);
            total.places += weight * hm_dot(s.on_ray, s.on_ray);
            for (int row = 0; row < 3; row++) {
                total.mean[row] += weight * s.on_ray[row];
                for (int column = 0; column < 3; column++) {
                    total.cross[row][column] += weight * s.on_ray[row] * s.arm[column];
                }
            }
        }
    }
    for (int i = 0; i < 3; i++) {
        total.mean[i] /= total.weight;
    }
    return total;
}

/* The rigid fit of the points to their places on the rays. The pivot is their centroid. */
static void depth_step(const hm_pnp *pnp, const double *weights, const hm_pose *pose,
                       double step[HM_PARAMETERS])
{
    sums total = sum_back_projections(pnp, weights, pose);
    double spread = total.places - total.weight * hm_dot(total.mean, total.mean);
    double stretch = pnp->method == HM_POSE_DEPTH_SCALING ? sqrt(total.arms / spread) : 1;
    double rotation[3][3];
    hm_svd svd;
    hm_svd_of(total.cross, &svd);
    hm_svd_rotation(&svd, rotation);
    hm_quaternion_to_vector(hm_quaternion_from_matrix(rotation), step + HELMERT_DR);
    for (int i = 0; i < 3; i++) {
        step[HELMERT_DT + i] = (stretch - 1) * pose->offset[i] + stretch * total.mean[i];
    }
}

static bool linearized_step(hm_pnp *pnp, const double *weights, const hm_pose *pose,
                            double step[HM_PARAMETERS])
{
    hm_fit plain = {.pose = *pose};
    pnp->pixels_only = true;
    bool solved = hm_evaluate(&pnp->vision.problem, weights, &plain);
    pnp->pixels_only = false;
    memcpy(step, plain.optimum.step, sizeof plain.optimum.step);
    return solved;
}

static double gain_of(const hm_normal *normal, const double step[HM_PARAMETERS])
{
    double gain = 0;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            gain += step[p] * normal->matrix[p][q] * step[q];
        }
    }
    return fabs(gain);
}

/* Sets fit->reason if this round was the last. */
static bool take_round(hm_pnp *pnp, const double *weights, hm_fit *fit)
{
    hm_problem *problem = &pnp->vision.problem;
    double step[HM_PARAMETERS] = {0};
    if (pnp->method != HM_POSE_LINEARIZED) {
        depth_step(pnp, weights, &fit->pose, step);
    } else if (!linearized_step(pnp, weights, &fit->pose, step)) {
        fit->reason = HELMERT_REASON_STALLED;
        return problem->error->status == HELMERT_DEGENERATE;
    }
    double gain = gain_of(&fit->normal, step);
    double length = hm_step_length(problem, fit, gain);
    hm_pose next = fit->pose;
    hm_pose_advance(&next, step);
    if (!hm_reprojection_linearize(problem, &next, weights, HM_AT_CORRECTED, &fit->normal)) {
        return false;
    }
    if (!isfinite(fit->normal.cost)) {
        fit->reason = HELMERT_REASON_STALLED;
        return true;
    }
    fit->pose = next;
    if (length <= problem->options.tolerance) {
        fit->reason = HELMERT_REASON_STEP;
    } else if (gain <= FIT_ROUNDING * fit->normal.rounding) {
        fit->reason = HELMERT_REASON_PRECISION;
    }
    return hm_history_add(problem, fit->normal.cost, length);
}

/* At rest a method solves sum B' e = 0. For `linearized`, B is the pixels' weight times J. */
static void linearized_influence(hm_pnp *pnp, const hm_mapping *mapping, size_t index,
                                 double influence[2][HM_PARAMETERS])
{
    hm_observation seen;
    hm_factors factors;
    pnp->pixels_only = true;
    hm_observe(&pnp->vision.problem, mapping, index, &seen);
    pnp->pixels_only = false;
    hm_factor(2, seen.covariance, NULL, &factors);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double column[HM_PARAMETERS] = {seen.jacobian[0][p], seen.jacobian[1][p]};
        hm_factors_solve(&factors, column);
        influence[0][p] = column[0];
        influence[1][p] = column[1];
    }
}

/* The depth methods balance the gaps between the points and their places on the rays. Scaling
 * leaves no gap along z, and balances the spread in its stead. */
static void depth_influence(const hm_pnp *pnp, const hm_mapping *mapping, size_t index,
                            double influence[2][HM_PARAMETERS])
{
    const double *ray = pnp->vision.rays[HM_SECOND][index].direction;
    bool scales = pnp->method == HM_POSE_DEPTH_SCALING;
    back_projection s = back_project(pnp, mapping, index);
    double pixel[2], jacobian[2][2], inverse[2][2];
    hm_project(pnp->vision.camera, ray, pixel, jacobian);
    hm_invert_2x2(jacobian, inverse);
    for (int k = 0; k < 2; k++) {
        double *gap = influence[k] + HELMERT_DT;
        double shift[3] = {s.position[2] * inverse[0][k], s.position[2] * inverse[1][k], 0};
        double along = scales ? 0 : hm_dot(shift, ray) / hm_dot(ray, ray);
        hm_subtract(shift, (double[3]){along * ray[0], along * ray[1], along}, gap);
        hm_cross(s.arm, gap, influence[k] + HELMERT_DR);
        gap[2] = scales ? hm_dot(s.arm, gap) : gap[2];
        influence[k][HELMERT_DS] = 0;
    }
}

/* `response` gains w J' B, and `noise` w B' C B. */
static void add_influence(const hm_observation *seen, const double b[2][HM_PARAMETERS],
                          double weight, hm_matrix response, hm_matrix noise)
{
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int k = 0; k < 2; k++) {
            double spread = b[0][p] * seen->covariance[0][k] + b[1][p] * seen->covariance[1][k];
            for (int q = 0; q < HM_PARAMETERS; q++) {
                response[p][q] += weight * seen->jacobian[k][p] * b[k][q];
                noise[p][q] += weight * spread * b[k][q];
            }
        }
    }
}

static bool sandwich_covariance(hm_pnp *pnp, const double *weights, hm_fit *fit)
{
    const hm_problem *problem = &pnp->vision.problem;
    hm_matrix response = {{0}};
    hm_normal sum = {0};
    hm_solution inverse;
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    for (size_t i = 0; i < problem->count; i++) {
        hm_observation seen;
        double influence[2][HM_PARAMETERS];
        if (hm_weight(weights, i) > 0 && hm_observe(problem, &mapping, i, &seen)) {
            if (pnp->method == HM_POSE_LINEARIZED) {
                linearized_influence(pnp, &mapping, i, influence);
            } else {
                depth_influence(pnp, &mapping, i, influence);
            }
            add_influence(&seen, influence, hm_weight(weights, i), response, sum.matrix);
        }
    }
    if (hm_normal_solve(&sum, problem->free, 0, &inverse)) {
        hm_propagate(HM_PARAMETERS, response, inverse.covariance, sum.matrix);
        if (hm_normal_solve(&sum, problem->free, 0, &inverse)) {
            memcpy(fit->covariance, inverse.covariance, sizeof(hm_matrix));
            return true;
        }
    }
    return hm_fail(problem->error, HELMERT_DEGENERATE, "method", HELMERT_NO_INDEX,
                   "This method cannot fix the pose from these points, as when a plane faces the "
                   "camera squarely. Use maximum_likelihood.");
}

bool hm_pnp_haralick(hm_vision *vision, const double *weights, hm_fit *fit)
{
    hm_pnp *pnp = (hm_pnp *)vision;
    hm_problem *problem = &vision->problem;
    /* An exact fit is at rest under every method, even one that would be driven away from it. */
    const hm_minimum *best = &vision->minima[0];
    bool exact =
        2 * best->fit.normal.cost <= best->fit.normal.rounding && !problem->options.initial;
    fit->pose = exact ? best->fit.pose : best->start;
    vision->prepare(vision, weights, &fit->pose);
    if (!hm_accept_pose(problem, weights, fit)) {
        return false;
    }
    fit->reason = HELMERT_REASON_MAX_ITERATIONS;
    while (fit->reason == HELMERT_REASON_MAX_ITERATIONS &&
           problem->history.count <= problem->options.max_iterations) {
        if (!hm_may_continue(problem) || !take_round(pnp, weights, fit)) {
            return false;
        }
    }
    return hm_evaluate(problem, weights, fit) && sandwich_covariance(pnp, weights, fit);
}
