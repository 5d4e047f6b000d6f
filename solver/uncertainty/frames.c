#include "solver/uncertainty/frames.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/records.h"
#include "solver/fit/result.h"
#include "solver/robust/solve.h"
#include "solver/uncertainty/body_axes.h"
#include "solver/uncertainty/motions.h"

enum {
    ROWS = HM_FRAME_COMPONENTS
};

/* Positions closer than this many roundings of their coordinates are in one place. */
static const double SAME_PLACE = 8 * DBL_EPSILON;

typedef struct frames_problem {
    hm_problem problem;
    const hm_frames *frames;
    double spread; /* of the targets in the last fit */
} frames_problem;

static void get_pose(const hm_poses *poses, size_t index, double position[3],
                     hm_quaternion *rotation)
{
    rotation->w = poses->quaternion[0][index];
    for (int i = 0; i < 3; i++) {
        position[i] = poses->position[i][index];
        rotation->v[i] = poses->quaternion[1 + i][index];
    }
}

static hm_motion motion_at(const hm_problem *problem, size_t index)
{
    const hm_frames *frames = ((const frames_problem *)problem)->frames;
    hm_motion motion = {.scale = 1};
    get_pose(&frames->source, index, motion.source, &motion.source_rotation);
    get_pose(&frames->target, index, motion.target, &motion.target_rotation);
    return motion;
}

static void get_covariance(const hm_poses *poses, size_t index, hm_matrix covariance)
{
    const double *const *column = poses->covariance;
    for (int i = 0; i < ROWS; i++) {
        for (int j = i; j < ROWS; j++, column++) {
            covariance[i][j] = covariance[j][i] = *column ? (*column)[index] : 0;
        }
    }
}

/* The scale stretches the source's position errors, so it moves the weights too. Taking the source
 * at its most likely position, as for points, makes the gradient exact. */
static void correct_scale_column(const hm_matrix source, hm_observation *seen)
{
    hm_factors factors;
    double pull[HM_PARAMETERS];
    memcpy(pull, seen->residual, ROWS * sizeof(double));
    hm_factor(ROWS, seen->covariance, NULL, &factors);
    hm_factors_solve(&factors, pull);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < ROWS; j++) {
            seen->jacobian[i][HELMERT_DS] += source[i][j] * pull[j];
        }
    }
}

/* Both errors are in the body's axes, which the two sides share, so their covariances just add. */
static bool observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *seen)
{
    const hm_frames *frames = ((const frames_problem *)problem)->frames;
    hm_motion motion = motion_at(problem, index);
    hm_matrix source;
    hm_observe_motion(mapping, &motion, seen);
    get_covariance(&frames->source, index, source);
    get_covariance(&frames->target, index, seen->covariance);
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < ROWS; j++) {
            source[i][j] *= (i < 3 ? mapping->scale : 1) * (j < 3 ? mapping->scale : 1);
            seen->covariance[i][j] += problem->has_uncertainty ? source[i][j] : i == j;
        }
    }
    if ((problem->free & HM_SCALE) && frames->source.covariance[0] != NULL &&
        !problem->has_common_covariance) {
        correct_scale_column(source, seen);
    }
    return true;
}

/* Some of the records: those in `indices`, or if that is NULL all that have a weight. */
typedef struct subset {
    const size_t *indices;
    size_t count;
    const double *weights;
} subset;

typedef struct sums {
    double weight, source_squares, target_squares, agreement;
} sums;

/* Sets the pose's rotation from the attitudes, and its pivot and anchor from the positions. */
static bool average(const hm_problem *problem, subset part, hm_pose *pose, sums *total)
{
    double rotations[3][3] = {{0}};
    *pose = (hm_pose){0};
    for (size_t k = 0; k < part.count; k++) {
        double weight = hm_weight(part.weights, k);
        hm_motion motion = motion_at(problem, part.indices ? part.indices[k] : k);
        hm_add_rotation(&motion, weight, rotations);
        total->weight += weight;
        for (int i = 0; weight > 0 && i < 3; i++) {
            pose->pivot[i] += weight / total->weight * (motion.source[i] - pose->pivot[i]);
            pose->anchor[i] += weight / total->weight * (motion.target[i] - pose->anchor[i]);
        }
    }
    return hm_mean_rotation(rotations, 3, &pose->rotation);
}

static void measure(const hm_problem *problem, subset part, const hm_pose *pose, sums *total)
{
    double rotation[3][3];
    hm_quaternion_to_matrix(pose->rotation, rotation);
    for (size_t k = 0; k < part.count; k++) {
        double share = hm_weight(part.weights, k) / total->weight;
        double x[3], y[3], turned[3];
        hm_motion motion = motion_at(problem, part.indices ? part.indices[k] : k);
        hm_subtract(motion.source, pose->pivot, x);
        hm_subtract(motion.target, pose->anchor, y);
        hm_times(rotation, x, turned);
        total->source_squares += share * hm_dot(x, x);
        total->target_squares += share * hm_dot(y, y);
        total->agreement += share * hm_dot(y, turned);
    }
}

/* `error` may be NULL. */
static bool start(const hm_problem *problem, subset part, hm_pose *pose, sums *total,
                  helmert_error *error)
{
    if (!average(problem, part, pose, total)) {
        return hm_fail(error, HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                       "The frames' rotations cancel, so no one rotation fits best.");
    }
    measure(problem, part, pose, total);
    if (!(problem->free & HM_SCALE)) {
        return true;
    }
    bool source_spreads = sqrt(total->source_squares) > SAME_PLACE * hm_norm(pose->pivot);
    bool target_spreads = sqrt(total->target_squares) > SAME_PLACE * hm_norm(pose->anchor);
    if (!source_spreads || !target_spreads) {
        const char *side = source_spreads ? "target" : "source";
        return hm_fail(error, HELMERT_DEGENERATE, side, HELMERT_NO_INDEX,
                       "The %s frames are all in one place, so they determine no scale.", side);
    }
    pose->log_scale = log(total->target_squares / total->source_squares) / 2;
    return total->agreement > 0 ||
           hm_fail(error, HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                   "Under the rotation that the attitudes show, the positions fit no positive "
                   "scale. Check that both sides' poses take body to world, not world to body.");
}

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    return start(problem, (subset){sample, problem->sample_size, NULL}, &poses[0], &(sums){0},
                 NULL);
}

static bool fit_frames(hm_problem *problem, const double *weights, const hm_pose *guess,
                       hm_fit *fit)
{
    (void)guess;
    sums total = {0};
    fit->used = hm_count_used(problem, weights);
    if (!hm_require_records(problem, fit->used) ||
        !start(problem, (subset){NULL, problem->count, weights}, &fit->pose, &total,
               problem->error)) {
        return false;
    }
    ((frames_problem *)problem)->spread = sqrt(total.target_squares);
    return hm_fit_motions(problem, weights, fit);
}

static void add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    hm_motions_add_warnings(problem, fit, result);
    hm_warn_of_large_residuals(problem, ((const frames_problem *)problem)->spread, result);
    hm_check_body_axes(problem, ((const frames_problem *)problem)->frames, fit->weights, result);
}

static bool check_covariances(const hm_problem *problem, const hm_poses *poses, const char *field)
{
    for (size_t i = 0; poses->covariance[0] != NULL && i < problem->count; i++) {
        hm_matrix covariance = {{0}};
        get_covariance(poses, i, covariance);
        if (!hm_is_semidefinite(ROWS, covariance)) {
            return hm_fail(problem->error, HELMERT_INVALID_COVARIANCE, field, i,
                           "The covariance is not positive semidefinite.");
        }
    }
    return true;
}

helmert_result *hm_estimate_frames(const hm_frames *frames, const helmert_options *options,
                                   helmert_error *error)
{
    static const hm_problem_ops ops = {.observe = observe,
                                       .fit_sample = fit_sample,
                                       .fit = fit_frames,
                                       .linearize = hm_records_linearize,
                                       .test = hm_records_test,
                                       .score = hm_records_score,
                                       .add_warnings = add_warnings};
    frames_problem own = {
        .problem = {.ops = &ops,
                    .noun = "frames",
                    .count = frames->count,
                    .dimension = 3,
                    .components = ROWS,
                    .lengths = 3,
                    .angles = 3,
                    .weights = frames->weight,
                    .check_weights = frames->check_weight,
                    .has_uncertainty = frames->source.covariance[0] || frames->target.covariance[0],
                    .is_sequence = frames->is_sequence,
                    .time = frames->time,
                    .has_blocks = true,
                    .error = error},
        .frames = frames};
    hm_problem *problem = &own.problem;
    memcpy(problem->place, frames->target.position, sizeof problem->place);
    memcpy(problem->source_place, frames->source.position, sizeof problem->source_place);
    if (!hm_problem_adopt_options(problem, options) || !hm_check_motion_method(problem) ||
        !check_covariances(problem, &frames->source, "source_covariance") ||
        !check_covariances(problem, &frames->target, "target_covariance")) {
        return NULL;
    }
    if (problem->options.model > HELMERT_MODEL_RIGID) {
        hm_fail(error, HELMERT_INVALID, "model", HELMERT_NO_INDEX,
                "The model for frames is rigid or similarity.");
        return NULL;
    }
    problem->free = hm_free_parameters(problem->options.model, 3);
    problem->sample_size = problem->free & HM_SCALE ? 2 : 1;
    helmert_result *result = hm_solve(problem);
    if (result != NULL && !hm_may_continue(problem)) { /* a check for a warning may have stopped */
        helmert_result_free(result);
        return NULL;
    }
    return result;
}
