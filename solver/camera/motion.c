#include "solver/camera/motion.h"

#include <float.h>
#include <string.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/kernel.h"
#include "solver/camera/minimal.h"
#include "solver/fit/records.h"

enum {
    SAMPLE_SIZE = 5
};
/* A rotation's error puts distant points behind by far more than the noise does, so an inlier may
 * be behind by this many thresholds. */
static const double THRESHOLDS_BEHIND = 8;

/* No choice of tangents is continuous over the whole sphere. These jump near an oblique direction,
 * away from the axes along which cameras usually move. */
void hm_tangents_of(const double t[3], double tangents[2][3])
{
    static const double oblique[2][3] = {{0.48, 0.6, 0.64}, {0.8, 0, -0.6}};
    const double nearly_parallel = 0.99;
    hm_cross(t, oblique[fabs(hm_dot(t, oblique[0])) > nearly_parallel], tangents[0]);
    hm_unit_vector(tangents[0], tangents[0]);
    hm_cross(t, tangents[0], tangents[1]);
}

static void advance(hm_pose *pose, const double step[HM_PARAMETERS])
{
    double tangents[2][3], usual[HM_PARAMETERS];
    hm_tangents_of(pose->offset, tangents);
    memcpy(usual, step, sizeof usual);
    for (int i = 0; i < 3; i++) {
        usual[HELMERT_DT + i] = step[0] * tangents[0][i] + step[1] * tangents[1][i];
    }
    hm_pose_advance(pose, usual);
    hm_unit_vector(pose->offset, pose->offset);
}

static void to_usual_steps(const hm_pose *pose, hm_matrix covariance)
{
    double tangents[2][3];
    hm_matrix map = {{0}};
    hm_tangents_of(pose->offset, tangents);
    for (int i = 0; i < 3; i++) {
        map[HELMERT_DT + i][0] = tangents[0][i];
        map[HELMERT_DT + i][1] = tangents[1][i];
        map[HELMERT_DR + i][HELMERT_DR + i] = 1;
    }
    hm_propagate(HM_PARAMETERS, map, covariance, covariance);
}

/* The constraint is t . (a x b), with a the first ray turned into the second frame. */
static void differentiate(const hm_mapping *mapping, const hm_correction *corrected, double factor,
                          double row[HM_PARAMETERS])
{
    const double *t = mapping->pose.offset;
    const double *b = corrected->direction[HM_SECOND];
    double a[3], normal[3], lever[3], tangents[2][3];
    hm_times(mapping->rotation, corrected->direction[HM_FIRST], a);
    hm_tangents_of(t, tangents);
    hm_cross(a, b, normal);
    hm_cross(b, t, lever);
    row[0] = hm_dot(tangents[0], normal);
    row[1] = hm_dot(tangents[1], normal);
    row[2] = row[HELMERT_DS] = 0;
    hm_cross(a, lever, row + HELMERT_DR);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        row[p] *= factor;
    }
}

static bool observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *seen)
{
    const hm_vision *vision = (const hm_vision *)problem;
    const hm_ray *first = &vision->rays[HM_FIRST][index];
    const hm_ray *second = &vision->rays[HM_SECOND][index];
    double essential[3][3];
    hm_correction corrected;
    hm_essential_of(mapping->rotation, mapping->pose.offset, essential);
    hm_optimal_correction(essential, first, second, problem->has_common_covariance, &corrected);
    double per_pixel = hm_bilinear(&first->unit, corrected.gradient[0], corrected.gradient[0]) +
                       hm_bilinear(&second->unit, corrected.gradient[1], corrected.gradient[1]);
    /* A pair at both epipoles says nothing. */
    double to_pixels = per_pixel > 0 ? 1 / sqrt(per_pixel) : 0;
    seen->residual[0] = to_pixels * corrected.misfit;
    seen->covariance[0][0] = per_pixel > 0 ? corrected.variance / per_pixel : 1;
    seen->resolution[0] =
        8 * DBL_EPSILON * to_pixels *
        (hm_dot(first->direction, first->direction) + hm_dot(second->direction, second->direction));
    differentiate(mapping, &corrected, -to_pixels, seen->jacobian[0]);
    return isfinite(corrected.misfit);
}

static bool linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                      hm_linearization where, hm_normal *normal)
{
    (void)where;
    hm_vision *vision = (hm_vision *)problem;
    return hm_vision_linearize(vision, pose, weights, vision->kernel->add_epipolar_errors, normal);
}

/* The squared sine of the angle between a pair's rays if they meet behind a camera, and else 0. */
static double parallax_behind(const hm_vision *vision, const hm_mapping *mapping, size_t index)
{
    const double *t = mapping->pose.offset;
    const double *b = vision->rays[HM_SECOND][index].direction;
    double a[3], line[3], lever[3], normal[3];
    hm_times(mapping->rotation, vision->rays[HM_FIRST][index].direction, a);
    hm_cross(t, a, line);
    hm_cross(b, t, lever);
    hm_cross(a, b, normal);
    if (!(hm_dot(lever, normal) < 0 || hm_dot(line, normal) > 0)) {
        return 0;
    }
    return hm_dot(a, b) > 0 ? hm_dot(normal, normal) / (hm_dot(a, a) * hm_dot(b, b)) : 1;
}

static double parallax_variance(const hm_vision *vision, size_t index)
{
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const hm_ray *ray = &vision->rays[side][index];
        const hm_covariance2 *c = vision->problem.has_common_covariance ? &ray->unit : &ray->noise;
        sum += c->xx + c->yy;
    }
    return sum / 2;
}

/* The noise of one pixel stands for a common covariance, which is a multiple of it. */
static double common_variance(const hm_problem *problem)
{
    return problem->has_common_covariance ? problem->common_covariance[0][0] : 1;
}

static void score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                  const size_t *indices, size_t count, double *squares)
{
    const hm_vision *vision = (const hm_vision *)problem;
    bool in_pixels = metric == HM_LENGTH || problem->has_common_covariance;
    double leniency = metric == HM_LENGTH ? hm_square(THRESHOLDS_BEHIND) : 1;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    vision->kernel->sampson_scores(&(hm_batch){vision, &mapping, indices, count}, in_pixels,
                                   leniency, squares);
    for (size_t k = 0; metric != HM_LENGTH && in_pixels && k < count; k++) {
        squares[k] /= common_variance(problem);
    }
}

/* A wrong match can lie on its epipolar line, and give itself away only by being behind a camera.
 * The rotation's error can put all distant points behind at once, so the parallax counts half. */
static bool test(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests)
{
    if (!hm_records_test(problem, weights, fit, tests)) {
        return false;
    }
    const hm_vision *vision = (const hm_vision *)problem;
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    for (size_t i = 0; i < problem->count; i++) {
        double variance = parallax_variance(vision, i) * common_variance(problem) /
                          hm_test_weight(problem, weights, i);
        for (int p = HELMERT_DR; p < HELMERT_DS; p++) {
            variance += fit->optimum.covariance[p][p];
        }
        tests->statistic[i] =
            fmax(tests->statistic[i], parallax_behind(vision, &mapping, i) / variance / 4);
    }
    return true;
}

/* Under a known rotation, the translation lies in the plane of each pair's rays. */
static int fit_two_pairs(const hm_vision *vision, const size_t *sample, hm_pose *pose)
{
    hm_ray rays[2][2];
    double rotation[3][3], normals[2][3];
    double behind = INFINITY;
    *pose = *vision->hint;
    hm_quaternion_to_matrix(pose->rotation, rotation);
    for (int k = 0; k < 2; k++) {
        double turned[3];
        rays[HM_FIRST][k] = vision->rays[HM_FIRST][sample[k]];
        rays[HM_SECOND][k] = vision->rays[HM_SECOND][sample[k]];
        hm_times(rotation, rays[HM_FIRST][k].direction, turned);
        hm_cross(turned, rays[HM_SECOND][k].direction, normals[k]);
    }
    hm_cross(normals[0], normals[1], pose->offset);
    if (hm_unit_vector(pose->offset, pose->offset) > 0) {
        hm_choose_by_cheirality(rays[HM_FIRST], rays[HM_SECOND], NULL, 2, pose, &behind);
    }
    return behind == 0;
}

static int fit_five_pairs(const hm_vision *vision, const size_t *sample, hm_pose *poses)
{
    hm_ray rays[2][SAMPLE_SIZE];
    double directions[2][SAMPLE_SIZE][3];
    double essentials[HM_MAX_ESSENTIALS][3][3];
    for (int side = 0; side < 2; side++) {
        for (int k = 0; k < SAMPLE_SIZE; k++) {
            rays[side][k] = vision->rays[side][sample[k]];
            memcpy(directions[side][k], rays[side][k].direction, sizeof directions[side][k]);
        }
    }
    int kept = 0;
    for (int k = hm_essential_5pt(directions[0], directions[1], essentials) - 1; k >= 0; k--) {
        double behind = INFINITY;
        if (hm_pose_of_essential(essentials[k], &poses[kept])) {
            hm_choose_by_cheirality(rays[0], rays[1], NULL, SAMPLE_SIZE, &poses[kept], &behind);
        }
        kept += behind < 1;
    }
    return kept;
}

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    const hm_vision *vision = (const hm_vision *)problem;
    if (!(problem->free & HM_ROTATION)) {
        return fit_two_pairs(vision, sample, poses);
    }
    int count = fit_five_pairs(vision, sample, poses);
    if (vision->hint != NULL && count < HM_MAX_SAMPLE_POSES) {
        poses[count++] = *vision->hint;
    }
    return count;
}

static void normalize_translation(const hm_vision *vision, const double *weights, hm_pose *pose)
{
    (void)vision;
    (void)weights;
    pose->offset[0] += hm_norm(pose->offset) == 0;
    hm_unit_vector(pose->offset, pose->offset);
}

static bool orient(const hm_vision *vision, const double *weights, hm_pose *pose)
{
    double behind = 0;
    return hm_choose_by_cheirality(vision->rays[HM_FIRST], vision->rays[HM_SECOND], weights,
                                   vision->problem.count, pose, &behind);
}

static const hm_problem_ops ops = {
    .observe = observe,
    .fit_sample = fit_sample,
    .fit = hm_vision_fit,
    .linearize = linearize,
    .test = test,
    .score = score,
    .advance = advance,
    .to_usual_steps = to_usual_steps,
    .add_warnings = hm_vision_add_warnings,
};

hm_vision hm_motion_of(const hm_camera *camera, const helmert_pairs *pairs, helmert_error *error)
{
    hm_problem problem = {.ops = &ops,
                          .components = 1,
                          .lengths = 1,
                          .free = 3 << HELMERT_DT | HM_ROTATION,
                          .sample_size = SAMPLE_SIZE,
                          .error = error};
    return (hm_vision){.problem = problem,
                       .pairs = *pairs,
                       .camera = camera,
                       .prepare = normalize_translation,
                       .orient = orient};
}
