/* helmert_estimate: checks what the caller gave, and sets up the problem. */
#include "solver/similarity/estimate.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/result.h"
#include "solver/robust/solve.h"
#include "solver/similarity/joint.h"

static bool check_side(const double *const position[3], const double *const covariance[6],
                       const char *name, const helmert_pairs *pairs, helmert_error *error)
{
    for (int i = 0; pairs->count > 0 && i < pairs->dimension; i++) {
        bool complete = position[i] != NULL;
        for (int j = 0; j <= i; j++) {
            complete = complete && !covariance[hm_packed[i][j]] == !covariance[HELMERT_XX];
        }
        if (!complete) {
            return hm_fail(error, HELMERT_INVALID, name, HELMERT_NO_INDEX,
                           "The %s needs a column for each coordinate, and either all its "
                           "covariance columns or none.",
                           name);
        }
    }
    return true;
}

static bool adopt_pairs(helmert_pairs *own, const helmert_pairs *given, helmert_error *error)
{
    const size_t first_size = offsetof(helmert_pairs, target_joint_covariance) + sizeof(double *);
    *own = (helmert_pairs)HELMERT_PAIRS_INIT;
    if (!hm_adopt_struct(own, sizeof *own, given, first_size, "pairs", error)) {
        return false;
    }
    if (own->dimension != 2 && own->dimension != 3) {
        return hm_fail(error, HELMERT_INVALID, "dimension", HELMERT_NO_INDEX,
                       "dimension is %d, but must be 2 or 3.", own->dimension);
    }
    return check_side(own->source, own->source_covariance, "source", own, error) &&
           check_side(own->target, own->target_covariance, "target", own, error);
}

static bool check_method(const hm_points *points, bool joint)
{
    const helmert_options *options = &points->problem.options;
    helmert_error *error = points->problem.error;
    if (options->method == HELMERT_METHOD_OPTIMAL_ROTATION &&
        !(points->problem.free & HM_ROTATION)) {
        return hm_fail(error, HELMERT_INVALID, "method", HELMERT_NO_INDEX,
                       "optimal_rotation makes no sense for a model that has no rotation. Choose "
                       "another method.");
    }
    if (options->method >= HELMERT_METHOD_CLOSED_FORM && options->initial != NULL) {
        return hm_fail(error, HELMERT_INVALID, "initial", HELMERT_NO_INDEX,
                       "closed_form and umeyama do not iterate, so an initial transform makes no "
                       "sense for them. Leave it out, or choose another method.");
    }
    if (options->method == HELMERT_METHOD_EKF && joint) {
        return hm_fail(error, HELMERT_INVALID, "method", HELMERT_NO_INDEX,
                       "ekf takes the pairs one at a time, which makes no sense when they are "
                       "correlated. Choose another method, or do without the correlations.");
    }
    return true;
}

static size_t sample_size(unsigned free, int dimension)
{
    size_t directions =
        (free & HM_ROTATION) == HM_ROTATION ? (size_t)dimension - 1 : (free & ~HM_TRANSLATION) != 0;
    return directions + ((free & HM_TRANSLATION) != 0);
}

static bool set_up(hm_points *points, const helmert_options *options)
{
    hm_problem *problem = &points->problem;
    const helmert_pairs *pairs = &points->pairs;
    problem->count = pairs->count;
    problem->dimension = problem->components = problem->lengths = pairs->dimension;
    problem->weights = pairs->weight;
    problem->check_weights = pairs->check_weight;
    memcpy(problem->source_place, pairs->source, sizeof problem->source_place);
    memcpy(problem->place, pairs->target, sizeof problem->place);
    for (int i = 0; i < pairs->dimension; i++) {
        problem->identity[i] = pairs->source[i];
        problem->identity[3 + i] = pairs->target[i];
    }
    problem->is_sequence = pairs->is_sequence;
    problem->time = pairs->time;
    problem->has_blocks = true;
    if (!hm_problem_adopt_options(problem, options)) {
        return false;
    }
    problem->free = hm_free_parameters(problem->options.model, pairs->dimension);
    problem->sample_size = sample_size(problem->free, pairs->dimension);
    problem->guided_search =
        problem->options.model <= HELMERT_MODEL_RIGID ? hm_search_by_distance : NULL;
    bool joint = pairs->source_joint_covariance != NULL || pairs->target_joint_covariance != NULL;
    if (!check_method(points, joint) || !hm_require_records(problem, pairs->count) ||
        (joint && !hm_joint_open(points))) {
        return false;
    }
    hm_points_set_columns(points);
    problem->has_uncertainty = !points->columns.unit_covariance;
    problem->rounding_step = hm_points_rounding_step(points);
    /* A fit checks the values itself, but a sample search comes before any fit. */
    size_t used = 0;
    return problem->options.robust == HELMERT_ROBUST_NONE ||
           hm_points_find_moments(points, pairs->weight, &used) ||
           problem->error->status == HELMERT_DEGENERATE;
}

/* Whether all the pairs are, outliers included. Any three of a mirrored set agree on a rotation, so
 * a robust fit either finds no consensus in it or keeps just a few. */
static bool all_are_mirrored(hm_points *points)
{
    helmert_error before = *points->problem.error;
    size_t used = 0;
    bool measured = hm_points_find_moments(points, points->pairs.weight, &used);
    *points->problem.error = before;
    hm_svd_of(points->moments.cross, &points->cross);
    return measured && hm_is_mirrored(points);
}

static helmert_result *solve(hm_points *points)
{
    helmert_error *error = points->problem.error;
    helmert_result *result = hm_solve(&points->problem);
    if (result == NULL && error->status == HELMERT_NO_CONSENSUS && all_are_mirrored(points)) {
        hm_fail(error, HELMERT_NO_CONSENSUS, NULL, HELMERT_NO_INDEX,
                "The pairs agree on no rotation, but a reflection fits them. %s",
                HM_MIRRORED_ADVICE);
    }
    bool rejected = result != NULL && points->problem.options.robust != HELMERT_ROBUST_NONE &&
                    result->outliers > 0;
    if (rejected && all_are_mirrored(points)) {
        hm_warn(result, "mirrored", "A reflection fits all the pairs, the rejected ones too. %s",
                HM_MIRRORED_ADVICE);
    }
    return result;
}

helmert_result *hm_points_estimate(hm_points *points, const hm_kernel *kernel,
                                   const helmert_pairs *pairs, const helmert_options *options,
                                   helmert_error *error)
{
    *points = (hm_points){.problem = {.ops = &hm_points_ops, .noun = "pairs", .error = error},
                          .kernel = kernel,
                          .gradient_covariance = hm_points_gradient_covariance};
    bool ready = adopt_pairs(&points->pairs, pairs, error) && set_up(points, options);
    return ready ? solve(points) : NULL;
}

helmert_result *hm_estimate_with(const hm_kernel *kernel, const helmert_pairs *pairs,
                                 const helmert_options *options, helmert_error *error)
{
    hm_points points;
    helmert_result *result = hm_points_estimate(&points, kernel, pairs, options, error);
    hm_joint_close(&points);
    return result;
}

size_t hm_joint_memory(const helmert_pairs *pairs)
{
    bool joint = pairs->source_joint_covariance != NULL || pairs->target_joint_covariance != NULL;
    size_t rows = joint ? pairs->count * (size_t)pairs->dimension : 0;
    return rows * rows * sizeof(double);
}

helmert_status helmert_estimate(const helmert_pairs *pairs, const helmert_options *options,
                                helmert_result **result, helmert_error *error)
{
    helmert_error own;
    error = error ? error : &own;
    *result = hm_estimate_with(hm_kernel_at(0), pairs, options, error);
    if (*result != NULL) {
        *error = (helmert_error){.status = HELMERT_OK, .index = HELMERT_NO_INDEX};
    }
    return error->status;
}
