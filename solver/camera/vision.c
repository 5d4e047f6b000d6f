#include "solver/camera/vision.h"

#include <math.h>

#include "solver/camera/kernel.h"
#include "solver/core/algebra.h"
#include "solver/fit/records.h"
#include "solver/robust/solve.h"

enum {
    RIGID = 6,
    BATCH = 2048 /* pairs that go to the kernel at once, and between polls */
};

bool hm_vision_open(hm_vision *vision, const helmert_options *options, size_t least_pairs)
{
    hm_problem *problem = &vision->problem;
    vision->kernel = hm_camera_kernel_at(0);
    problem->noun = "pairs";
    problem->dimension = 3;
    problem->count = vision->pairs.count;
    problem->weights = vision->pairs.weight;
    problem->check_weights = vision->pairs.check_weight;
    problem->has_uncertainty = hm_pairs_are_uncertain(&vision->pairs);
    problem->place[0] = vision->pairs.target[0];
    problem->place[1] = vision->pairs.target[1];
    for (int axis = 0; axis < 2; axis++) {
        problem->identity[axis] = vision->pairs.target[axis];
        problem->identity[2 + axis] = vision->pairs.source[axis];
    }
    problem->identity[4] =
        problem->components == 2 ? vision->pairs.source[2] : NULL; /* a point's z */
    size_t used = hm_count_used(problem, problem->weights);
    return hm_problem_adopt_options(problem, options) &&
           (used >= least_pairs ||
            hm_fail(problem->error, HELMERT_TOO_FEW_POINTS, NULL, HELMERT_NO_INDEX,
                    "This pose and method need %zu or more pairs%s, but there are %zu.",
                    least_pairs, used < problem->count ? " with a positive weight" : "", used));
}

static inline void add_component(const double *restrict row, double residual, double resolution,
                                 double weight, hm_normal *restrict normal)
{
    for (int p = 0; p < RIGID; p++) {
        double weighted = weight * row[p];
        normal->gradient[p] += weighted * residual;
        for (int q = p & ~1; q < RIGID; q++) {
            normal->matrix[p][q] += weighted * row[q];
        }
    }
    normal->cost += weight * residual * residual / 2;
    normal->rounding += weight * resolution * resolution;
}

/* Fills only the upper triangle. False if the covariance is singular. */
static bool add_pair(int components, hm_observation *seen, double weight, hm_normal *normal)
{
    double reciprocal = 1 / seen->covariance[0][0];
    add_component(seen->jacobian[0], seen->residual[0], seen->resolution[0], weight * reciprocal,
                  normal);
    if (components == 1) {
        return seen->covariance[0][0] > 0;
    }
    double share = seen->covariance[0][1] * reciprocal;
    double variance = seen->covariance[1][1] - share * seen->covariance[0][1];
    for (int p = 0; p < RIGID; p++) {
        seen->jacobian[1][p] -= share * seen->jacobian[0][p];
    }
    add_component(seen->jacobian[1], seen->residual[1] - share * seen->residual[0],
                  seen->resolution[1], weight / variance, normal);
    return seen->covariance[0][0] > 0 && variance > HM_MIN_PIVOT * seen->covariance[1][1];
}

/* As hm_add_record, in a third of the time for these small residuals. */
static bool add_one_by_one(const hm_batch *batch, const double *weights, hm_normal *normal)
{
    const hm_problem *problem = &batch->vision->problem;
    for (size_t k = 0; k < batch->count; k++) {
        size_t i = batch->indices[k];
        hm_observation seen;
        if (!hm_observe(problem, batch->mapping, i, &seen)) {
            normal->cost = INFINITY;
        } else if (!add_pair(problem->components, &seen, hm_weight(weights, i), normal)) {
            return hm_fail_singular_record(problem, i);
        }
    }
    return true;
}

bool hm_vision_linearize(hm_vision *vision, const hm_pose *pose, const double *weights,
                         hm_add_batch *add_batch, hm_normal *normal)
{
    const hm_problem *problem = &vision->problem;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    *normal = (hm_normal){0};
    for (size_t next = 0; next < problem->count;) {
        size_t indices[BATCH];
        hm_batch batch = {vision, &mapping, indices, 0};
        if (next > 0 && !hm_may_continue(problem)) {
            return false;
        }
        for (; next < problem->count && batch.count < BATCH; next++) {
            indices[batch.count] = next;
            if (hm_weight(weights, next) > 0) {
                batch.count++;
            }
        }
        bool added = add_batch != NULL && add_batch(&batch, weights, normal);
        if (!added && !add_one_by_one(&batch, weights, normal)) {
            return false;
        }
    }
    for (int p = 0; p < RIGID; p++) {
        for (int q = 0; q < p; q++) {
            normal->matrix[p][q] = normal->matrix[q][p];
        }
    }
    return true;
}

hm_alternative hm_alternative_of(const hm_problem *problem, const helmert_result *result,
                                 const hm_fit *rival)
{
    bool rescaled = problem->options.noise != HELMERT_NOISE_GIVEN && result->redundancy > 0;
    double factor = rescaled ? hm_chi_square(rival) / (double)result->redundancy : 1;
    hm_matrix covariance;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            covariance[p][q] = factor * rival->covariance[p][q];
        }
    }
    if (problem->ops->to_usual_steps != NULL) {
        problem->ops->to_usual_steps(&rival->pose, covariance);
    }
    hm_alternative alternative = {.cost = rival->normal.cost};
    hm_pose_to_transform(&rival->pose, covariance, 3, &alternative.transform);
    return alternative;
}

bool hm_vision_solve(hm_vision *vision, hm_camera_fit *fit)
{
    fit->result = hm_solve(&vision->problem);
    fit->alternative_count = 0;
    for (size_t k = 1; fit->result != NULL && k < vision->minimum_count; k++) {
        fit->alternatives[fit->alternative_count++] =
            hm_alternative_of(&vision->problem, fit->result, &vision->minima[k].fit);
    }
    return fit->result != NULL;
}

void hm_rotation_vector_of(const helmert_transform *pose, double vector[3], double covariance[3][3])
{
    double jacobian[3][3];
    hm_quaternion_to_vector(hm_quaternion_from_matrix(pose->rotation), vector);
    hm_rotation_log_jacobian(vector, jacobian);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            covariance[row][column] = pose->covariance[HELMERT_DR + row][HELMERT_DR + column];
        }
    }
    hm_sandwich(pose->rotation, covariance, covariance);
    hm_sandwich(jacobian, covariance, covariance);
}
