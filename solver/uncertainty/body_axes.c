/* If one side's poses are of a camera and the other's of the rig that carries it, the rotations
 * differ by a constant turn of the body. A fit of both then lands between what the positions and
 * the rotations ask for, with small sigmas.
 *
 * So the positions are fitted alone, and the rotations' mean residual under that fit is tested
 * against zero by Hotelling's test: in the body's axes, and in the world's, where a difference of
 * heading shows. Means over stretches of the run stand in for single frames, which may drift. */
#include "solver/uncertainty/body_axes.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/fit/result.h"
#include "solver/fit/serial.h"

/* For each of the two tests. */
static const double FALSE_ALARMS = 1e-4;
/* In radians. Quaternions printed to four decimals can differ by this much. */
static const double MIN_ANGLE = 3e-4;
/* Keeps the covariance of exact data invertible, and is far below that angle. */
static const double MIN_VARIANCE = 1e-10;
/* In radians. Positions that fix the rotation no better, such as those along a line, say nothing.
 */
static const double MAX_SIGMA = 0.1;

enum {
    MIN_FRAMES = 6,  /* leaves the test three degrees of freedom */
    STRETCHES = 16,  /* of a run that may drift */
    MAX_GROUPS = 64, /* of independent frames; more would add little power */
    BODY = 0,
    WORLD = 1,
    VIEWS = 2
};

/* The rotations' residuals, in one kind of axes. */
typedef struct residuals {
    double group_mean[MAX_GROUPS][3];
    double mean[3];
    double mean_axes[3][3]; /* takes an error in the fit's rotation to one in that mean */
} residuals;

static hm_quaternion rotation_at(const hm_poses *poses, size_t index)
{
    const double *const *q = poses->quaternion;
    return (hm_quaternion){q[0][index], {q[1][index], q[2][index], q[3][index]}};
}

/* The caller's sigmas may be a stand-in, so the noise comes from the residuals. */
static helmert_result *fit_positions(const hm_problem *problem, const hm_frames *frames,
                                     const double *weights)
{
    helmert_pairs pairs = HELMERT_PAIRS_INIT;
    pairs.count = frames->count;
    pairs.weight = weights;
    pairs.is_sequence = frames->is_sequence;
    pairs.time = frames->time;
    memcpy(pairs.source, frames->source.position, sizeof pairs.source);
    memcpy(pairs.target, frames->target.position, sizeof pairs.target);
    helmert_options options = HELMERT_OPTIONS_INIT;
    options.noise = HELMERT_NOISE_ESTIMATED;
    options.residuals = false;
    options.context = problem->options.context;
    options.should_stop = problem->options.should_stop;
    helmert_result *result = NULL;
    helmert_estimate(&pairs, &options, &result, NULL);
    return result;
}

/* Half turns have two opposite rotation vectors, so each is taken on the side of the first frame's.
 */
static void gather(const hm_frames *frames, hm_quaternion fitted, const size_t *order, size_t used,
                   size_t groups, residuals views[VIEWS])
{
    double first[VIEWS][3] = {{0}};
    for (size_t g = 0; g < groups; g++) {
        size_t start = used * g / groups;
        size_t end = used * (g + 1) / groups;
        double share = 1 / (double)(end - start);
        for (size_t k = start; k < end; k++) {
            hm_quaternion to_body = hm_quaternion_inverse(rotation_at(&frames->source, order[k]));
            hm_quaternion target = hm_quaternion_product(hm_quaternion_inverse(fitted),
                                                         rotation_at(&frames->target, order[k]));
            double turn[VIEWS][3], axes[3][3];
            hm_quaternion_to_vector(hm_quaternion_product(to_body, target), turn[BODY]);
            hm_quaternion_to_vector(hm_quaternion_product(target, to_body), turn[WORLD]);
            hm_quaternion_to_matrix(to_body, axes);
            hm_add_matrix(share / (double)groups, axes, views[BODY].mean_axes);
            if (k == 0) {
                memcpy(first, turn, sizeof first);
            }
            for (int v = 0; v < VIEWS; v++) {
                double angle = hm_norm(turn[v]);
                bool opposite = -hm_dot(turn[v], first[v]) > hm_square(HM_PI / 2);
                for (int i = 0; i < 3; i++) {
                    double value = opposite ? turn[v][i] * (1 - 2 * HM_PI / angle) : turn[v][i];
                    views[v].group_mean[g][i] += share * value;
                    views[v].mean[i] += share / (double)groups * value;
                }
            }
        }
    }
}

static bool differs_from_zero(const residuals *view, size_t groups, const double of_fit[3][3])
{
    double count = (double)groups;
    double passed_on[3][3];
    hm_matrix covariance = {{0}};
    hm_sandwich(view->mean_axes, of_fit, passed_on);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            covariance[row][column] = passed_on[row][column] + (row == column) * MIN_VARIANCE;
            for (size_t g = 0; g < groups; g++) {
                covariance[row][column] += (view->group_mean[g][row] - view->mean[row]) *
                                           (view->group_mean[g][column] - view->mean[column]) /
                                           (count * (count - 1));
            }
        }
    }
    hm_factors factors;
    hm_factor(3, covariance, NULL, &factors);
    double statistic = hm_mahalanobis(&factors, view->mean);
    return hm_norm(view->mean) > MIN_ANGLE &&
           hm_ratio_tail(statistic / (count - 1), 3, count - 3) < FALSE_ALARMS;
}

static void compare(const hm_frames *frames, const helmert_transform *fitted, const size_t *order,
                    size_t used, helmert_result *result)
{
    double of_fit[3][3];
    for (int row = 0; row < 3; row++) {
        memcpy(of_fit[row], &fitted->covariance[HELMERT_DR + row][HELMERT_DR], sizeof of_fit[row]);
    }
    if (!(hm_trace(of_fit) < hm_square(MAX_SIGMA))) {
        return;
    }
    size_t most = frames->is_sequence ? STRETCHES : MAX_GROUPS;
    size_t groups = used < most ? used : most;
    residuals views[VIEWS] = {[WORLD].mean_axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    gather(frames, hm_quaternion_from_matrix(fitted->rotation), order, used, groups, views);
    double angle = 0;
    for (int v = 0; v < VIEWS; v++) {
        if (differs_from_zero(&views[v], groups, of_fit)) {
            angle = fmax(angle, hm_norm(views[v].mean));
        }
    }
    if (angle > 0) {
        hm_warn(result, "rotations_disagree",
                "The positions and the rotations ask for transforms that are %.3g degrees apart, "
                "and the fit is a compromise. The two sides may use different body axes, as a "
                "camera and its rig do. Give both the same, or fit the positions alone with "
                "estimate.",
                angle * 180 / HM_PI);
    }
}

void hm_check_body_axes(const hm_problem *problem, const hm_frames *frames, const double *weights,
                        helmert_result *result)
{
    if (result->pairs_used < MIN_FRAMES) {
        return;
    }
    size_t used = 0;
    size_t *order = hm_order_in_time(frames->count, weights, frames->time, &used, NULL);
    helmert_result *positions = order ? fit_positions(problem, frames, weights) : NULL;
    if (positions != NULL) {
        compare(frames, &positions->transform, order, used, result);
    }
    helmert_result_free(positions);
    free(order);
}
