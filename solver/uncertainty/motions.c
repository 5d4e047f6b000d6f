#include "solver/uncertainty/motions.h"

#include <float.h>

#include "solver/core/algebra.h"
#include "solver/core/svd.h"
#include "solver/fit/iterate.h"
#include "solver/fit/records.h"
#include "solver/fit/result.h"

/* Rotations that disagree by this many radians do not measure one thing. */
static const double POOR_ANGLE = 0.5;
/* A sum of rotations that keeps less than this share of its size is only rounding. */
static const double CANCELLED = 1e-12;

void hm_observe_motion(const hm_mapping *mapping, const hm_motion *motion, hm_observation *seen)
{
    hm_quaternion to_body = hm_quaternion_inverse(motion->target_rotation);
    hm_quaternion turned = hm_quaternion_product(mapping->pose.rotation, motion->source_rotation);
    hm_quaternion_to_vector(hm_quaternion_product(to_body, turned), seen->residual + HELMERT_DR);

    double axes[3][3], log_jacobian[3][3], turn[3][3], gap[3], arm[3], shift[3][HM_PARAMETERS];
    hm_quaternion_to_matrix(to_body, axes);
    hm_rotation_log_jacobian(seen->residual + HELMERT_DR, log_jacobian);
    hm_product(log_jacobian, axes, turn);
    hm_mapping_residual(mapping, motion->source, motion->target, gap);
    hm_mapping_arm(mapping, motion->source, arm);
    hm_arm_jacobian(arm, shift);
    hm_scale_matrix(-1 / motion->scale, axes, axes);
    hm_times(axes, gap, seen->residual);

    double extent =
        hm_norm(motion->target) + mapping->scale * hm_norm(motion->source) + hm_norm(arm);
    for (int i = 0; i < 3; i++) {
        for (int p = 0; p < HM_PARAMETERS; p++) {
            bool turns = p >= HELMERT_DR && p < HELMERT_DS;
            seen->jacobian[i][p] =
                hm_dot(axes[i], (double[3]){shift[0][p], shift[1][p], shift[2][p]});
            seen->jacobian[HELMERT_DR + i][p] = turns ? -turn[i][p - HELMERT_DR] : 0;
        }
        seen->resolution[i] = 4 * DBL_EPSILON * extent / motion->scale;
        seen->resolution[HELMERT_DR + i] = 8 * DBL_EPSILON;
    }
}

void hm_add_rotation(const hm_motion *motion, double weight, double sum[3][3])
{
    double rotation[3][3];
    hm_quaternion back = hm_quaternion_inverse(motion->source_rotation);
    hm_quaternion_to_matrix(hm_quaternion_product(motion->target_rotation, back), rotation);
    hm_add_matrix(weight, rotation, sum);
}

bool hm_mean_rotation(const double sum[3][3], int dimension, hm_quaternion *mean)
{
    if (dimension == 2) {
        *mean = hm_quaternion_from_vector((double[3]){0, 0, atan2(sum[1][0], sum[0][0])});
        return hypot(sum[1][0], sum[0][0]) > CANCELLED * sum[2][2];
    }
    hm_svd svd;
    double rotation[3][3];
    hm_svd_of(sum, &svd);
    hm_svd_rotation(&svd, rotation);
    *mean = hm_quaternion_from_matrix(rotation);
    return svd.value[1] + svd.value[2] > CANCELLED * svd.value[0];
}

bool hm_check_motion_method(const hm_problem *problem)
{
    helmert_method method = problem->options.method;
    return method == HELMERT_METHOD_MODIFIED_GAUSS_HELMERT ||
           method == HELMERT_METHOD_LEVENBERG_MARQUARDT || method == HELMERT_METHOD_EKF ||
           hm_fail(problem->error, HELMERT_INVALID, "method", HELMERT_NO_INDEX,
                   "That method is for points. For %s, choose modified_gauss_helmert, "
                   "levenberg_marquardt or ekf.",
                   problem->noun);
}

bool hm_fit_motions(hm_problem *problem, const double *weights, hm_fit *fit)
{
    const helmert_options *options = &problem->options;
    hm_iteration how = {.damped = options->method == HELMERT_METHOD_LEVENBERG_MARQUARDT,
                        .free = problem->free,
                        .safe = fit->pose,
                        .starts_elsewhere = options->initial != NULL};
    if (options->initial != NULL) {
        hm_pose_adopt(&fit->pose, options->initial, problem->free);
    }
    return options->method == HELMERT_METHOD_EKF ? hm_ekf(problem, weights, fit)
                                                 : hm_iterate(problem, weights, &how, fit);
}

void hm_motions_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    if (!isnan(result->p_value) || problem->angles == 0) {
        return;
    }
    double sum = 0;
    for (size_t i = 0; i < problem->count; i++) {
        double square = 0;
        if (hm_weight(fit->weights, i) > 0) {
            hm_records_score(problem, &fit->pose, HM_ANGLE, &i, 1, &square);
        }
        sum += square;
    }
    double angle = sqrt(sum / (double)fit->used);
    if (angle > POOR_ANGLE) {
        hm_warn(result, "poor_fit",
                "The rotations disagree by %.0f degrees in root mean square. Check that the %s "
                "correspond and share one convention, or try a robust fit.",
                angle * 180 / HM_PI, problem->noun);
    }
}
