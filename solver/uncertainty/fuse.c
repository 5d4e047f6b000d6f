#include "solver/uncertainty/fuse.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/records.h"
#include "solver/robust/solve.h"
#include "solver/uncertainty/motions.h"
#include "solver/uncertainty/transform.h"

/* Parameters that have no variance must agree to this relative precision. */
static const double SAME_VALUE = 1e-12;

typedef struct fusion {
    hm_problem problem;
    const helmert_transform *transforms;
    int parameter[HM_PARAMETERS]; /* of each component */
} fusion;

unsigned hm_fused_parameters(const helmert_transform *transforms, size_t count)
{
    unsigned uncertain = hm_uncertain_parameters(&transforms[0]);
    helmert_model model = HELMERT_MODEL_RIGID;
    for (size_t i = 1; uncertain == 0 && i < count; i++) {
        model = transforms[i].scale == transforms[0].scale ? model : HELMERT_MODEL_SIMILARITY;
    }
    return uncertain ? uncertain : hm_free_parameters(model, transforms[0].dimension);
}

static hm_motion motion_of(const helmert_transform *transform)
{
    hm_motion motion = {.source_rotation = HM_NO_ROTATION,
                        .target_rotation = hm_quaternion_from_matrix(transform->rotation),
                        .scale = transform->scale};
    memcpy(motion.source, transform->pivot, sizeof motion.source);
    helmert_apply(transform, transform->pivot, NULL, motion.target, NULL);
    return motion;
}

static bool observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *seen)
{
    const fusion *own = (const fusion *)problem;
    const helmert_transform *measured = &own->transforms[index];
    hm_motion motion = motion_of(measured);
    hm_observation whole = {.jacobian[HELMERT_DS][HELMERT_DS] = -1};
    hm_observe_motion(mapping, &motion, &whole);
    whole.residual[HELMERT_DS] = mapping->pose.log_scale - log(measured->scale);
    whole.resolution[HELMERT_DS] = DBL_EPSILON * (4 + fabs(mapping->pose.log_scale));
    for (int k = 0; k < problem->components; k++) {
        int p = own->parameter[k];
        seen->residual[k] = whole.residual[p];
        seen->resolution[k] = whole.resolution[p];
        memcpy(seen->jacobian[k], whole.jacobian[p], sizeof whole.jacobian[p]);
        for (int j = 0; j < problem->components; j++) {
            seen->covariance[k][j] =
                problem->has_uncertainty ? measured->covariance[p][own->parameter[j]] : k == j;
        }
    }
    return true;
}

static hm_pose pose_of(const helmert_transform *transform)
{
    hm_motion motion = motion_of(transform);
    hm_pose pose = {.rotation = motion.target_rotation, .log_scale = log(transform->scale)};
    memcpy(pose.pivot, motion.source, sizeof pose.pivot);
    memcpy(pose.anchor, motion.target, sizeof pose.anchor);
    return pose;
}

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    poses[0] = pose_of(&((const fusion *)problem)->transforms[sample[0]]);
    return 1;
}

/* Starts from the first measurement in use, with the mean rotation. */
static bool fit_all(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit)
{
    (void)guess;
    double rotations[3][3] = {{0}};
    fit->used = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const helmert_transform *measured = &((const fusion *)problem)->transforms[i];
        hm_motion motion = motion_of(measured);
        hm_add_rotation(&motion, hm_weight(weights, i), rotations);
        if (hm_weight(weights, i) > 0 && fit->used++ == 0) {
            fit->pose = pose_of(measured);
        }
    }
    if (!hm_require_records(problem, fit->used)) {
        return false;
    }
    if (problem->angles > 0 &&
        !hm_mean_rotation(rotations, problem->dimension, &fit->pose.rotation)) {
        return hm_fail(problem->error, HELMERT_DEGENERATE, NULL, HELMERT_NO_INDEX,
                       "The rotations cancel, so no one rotation fits best.");
    }
    return hm_fit_motions(problem, weights, fit);
}

/* A step is in the target's axes and a variance in the source's, so a block is free as a whole. */
static bool has_whole_blocks(unsigned free, int dimension)
{
    unsigned all = hm_free_parameters(HELMERT_MODEL_SIMILARITY, dimension);
    unsigned translation = free & HM_TRANSLATION;
    unsigned rotation = free & HM_ROTATION;
    return (translation == 0 || translation == (all & HM_TRANSLATION)) &&
           (rotation == 0 || rotation == (all & HM_ROTATION));
}

static bool check_measurement(const fusion *own, size_t index)
{
    static const char *const names[HM_PARAMETERS] = {
        "translation", "translation", "translation", "rotation", "rotation", "rotation", "scale"};
    const hm_problem *problem = &own->problem;
    const helmert_transform *first = &own->transforms[0];
    const helmert_transform *measured = &own->transforms[index];
    if (hm_uncertain_parameters(measured) != hm_uncertain_parameters(first) ||
        !has_whole_blocks(problem->free, problem->dimension)) {
        return hm_fail(problem->error, HELMERT_INVALID_COVARIANCE, NULL, index,
                       "The transforms must be uncertain in the same parts, each in every "
                       "direction: translation, rotation, scale. Estimate them with one model.");
    }
    double error[HM_PARAMETERS];
    hm_transform_error(measured, first, error);
    double extent = hm_norm(measured->pivot) + hm_norm(measured->translation) / measured->scale;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (!(problem->free & 1U << p) &&
            fabs(error[p]) > SAME_VALUE * (p < HELMERT_DR ? extent : 1)) {
            return hm_fail(problem->error, HELMERT_INVALID_COVARIANCE, NULL, index,
                           "This transform's %s differs from the first one's, but neither has a "
                           "variance for it.",
                           names[p]);
        }
    }
    return true;
}

helmert_result *hm_fuse(const helmert_transform *transforms, size_t count,
                        const helmert_options *options, helmert_error *error)
{
    static const hm_problem_ops ops = {.observe = observe,
                                       .fit_sample = fit_sample,
                                       .fit = fit_all,
                                       .linearize = hm_records_linearize,
                                       .test = hm_records_test,
                                       .score = hm_records_score,
                                       .add_warnings = hm_motions_add_warnings};
    unsigned free = hm_fused_parameters(transforms, count);
    fusion own = {.problem = {.ops = &ops,
                              .noun = "transforms",
                              .count = count,
                              .dimension = transforms[0].dimension,
                              .lengths = __builtin_popcount(free & HM_TRANSLATION),
                              .angles = __builtin_popcount(free & HM_ROTATION),
                              .free = free,
                              .sample_size = 1,
                              .has_uncertainty = hm_uncertain_parameters(&transforms[0]) != 0,
                              .error = error},
                  .transforms = transforms};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (free & 1U << p) {
            own.parameter[own.problem.components++] = p;
        }
    }
    bool valid =
        hm_problem_adopt_options(&own.problem, options) && hm_check_motion_method(&own.problem);
    for (size_t i = 0; valid && i < count; i++) {
        valid = check_measurement(&own, i);
    }
    return valid ? hm_solve(&own.problem) : NULL;
}
