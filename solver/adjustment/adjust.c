/* hm_adjust: checks what the caller gave, and sets the problem up. */
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/robust/solve.h"
#include "solver/similarity/joint.h"
#include "solver/similarity/pair_covariance.h"

/* For the estimate of a common covariance, which is made of complete positions only. Its columns
 * are those of `fit->optimum`. */
static bool observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *seen)
{
    const hm_adjustment *adjustment = (const hm_adjustment *)problem;
    hm_linear_model linear;
    hm_rows rows;
    hm_linearize_model(&adjustment->how, &mapping->pose, &linear);
    hm_rows_residual(adjustment, &linear, index, &rows);
    hm_rows_covariance(adjustment, &linear, index, &rows);
    hm_rows_linearize(adjustment, &linear, index, &rows);
    *seen = (hm_observation){0};
    memcpy(seen->covariance, rows.covariance, sizeof seen->covariance);
    for (int row = 0; row < rows.count; row++) {
        seen->residual[row] = rows.residual[row];
        for (int u = 0; u < linear.unknowns; u++) {
            seen->jacobian[row][linear.parameter[u]] = rows.jacobian[row][u];
        }
    }
    return true;
}

static int fit_sample(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES])
{
    /* A sample that fails is no error of the problem's. */
    hm_adjustment trial = *(const hm_adjustment *)problem;
    helmert_error error;
    hm_estimate estimate;
    trial.points.problem.error = &error;
    if (!hm_gauss_helmert(&trial, &(hm_subset){sample, .count = problem->sample_size}, &estimate)) {
        return 0;
    }
    poses[0] = estimate.pose;
    return 1;
}

static bool fit_pairs(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit)
{
    (void)guess;
    hm_adjustment *adjustment = (hm_adjustment *)problem;
    hm_subset all = {NULL, problem->count, weights, problem->correlated};
    hm_estimate estimate;
    if (!hm_gauss_helmert(adjustment, &all, &estimate)) {
        return false;
    }
    const hm_equations *equations = &estimate.equations;
    const hm_linear_model *linear = &equations->linear;
    problem->missing_components = equations->used * (size_t)problem->components - equations->rows;
    *fit = (hm_fit){.pose = estimate.pose,
                    .normal = {.cost = equations->cost, .rounding = equations->rounding},
                    .optimum = {.condition = equations->condition},
                    .weights = weights,
                    .used = equations->used,
                    .reason = estimate.reason};
    /* The statistics read the weight of a shift, and the variances of the turns and the scale. */
    for (int k = 0; k < problem->dimension; k++) {
        fit->normal.matrix[k][k] = equations->weight;
    }
    for (int u = 0; u < linear->unknowns && linear->parameter[u] < HM_RATE; u++) {
        for (int v = 0; v <= u; v++) {
            int p = linear->parameter[u];
            int q = linear->parameter[v];
            fit->optimum.covariance[p][q] = fit->optimum.covariance[q][p] =
                equations->covariance[u][v];
        }
    }
    hm_usual_covariance(linear, equations->covariance, fit->covariance);
    return true;
}

static void score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                  const size_t *indices, size_t count, double *squares)
{
    const hm_adjustment *adjustment = (const hm_adjustment *)problem;
    hm_linear_model linear;
    hm_linearize_model(&adjustment->how, pose, &linear);
    for (size_t k = 0; k < count; k++) {
        hm_rows rows;
        double square = 0;
        hm_rows_residual(adjustment, &linear, indices[k], &rows);
        if (metric == HM_LENGTH) {
            unsigned given = hm_given_coordinates(adjustment->control, indices[k]);
            for (int row = 0; row < __builtin_popcount(given & HM_POSITION); row++) {
                square += hm_square(rows.residual[row]);
            }
        } else {
            /* As if every pair gave every coordinate, so that they can be ranked. */
            hm_rows_covariance(adjustment, &linear, indices[k], &rows);
            square =
                hm_mahalanobis(&rows.factors, rows.residual) * problem->components / rows.count;
        }
        squares[k] = isnan(square) ? INFINITY : square;
    }
}

static void note_drift(hm_problem *problem, hm_matrix covariance)
{
    hm_adjustment *adjustment = (hm_adjustment *)problem;
    const hm_linear_model *linear = &adjustment->adjusted->linear;
    for (int u = 0; u < linear->unknowns; u++) {
        for (int v = 0; v < linear->unknowns; v++) {
            adjustment->drift_covariance[u][v] =
                covariance[linear->parameter[u]][linear->parameter[v]];
        }
    }
    hm_usual_covariance(linear, adjustment->drift_covariance, covariance);
}

static const hm_problem_ops adjustment_ops = {
    .observe = observe,
    .fit_sample = fit_sample,
    .fit = fit_pairs,
    .test = hm_test_pairs,
    .score = score,
    .note_drift = note_drift,
    .add_warnings = hm_adjustment_warnings,
};

/* As many pairs as have, on average, a coordinate for each unknown. */
static size_t sample_size(const hm_adjustment *adjustment)
{
    const hm_problem *problem = &adjustment->points.problem;
    double positions = 0;
    double velocities = 0;
    for (size_t i = 0; i < problem->count; i++) {
        unsigned given =
            hm_weight(problem->weights, i) > 0 ? hm_given_coordinates(adjustment->control, i) : 0;
        positions += __builtin_popcount(given & HM_POSITION);
        velocities += __builtin_popcount(given & HM_MOTION);
    }
    double used = (double)hm_count_used(problem, problem->weights);
    unsigned rates = problem->free >> HM_RATE;
    unsigned others = problem->free & ~(rates << HM_RATE);
    double size = fmax(ceil(__builtin_popcount(others) * used / fmax(positions, 1)),
                       ceil(__builtin_popcount(rates) * used / fmax(velocities, 1)));
    /* Two points have six coordinates, but cannot fix the turn about their line. */
    bool spatial = (problem->free & HM_TILT) && adjustment->how.model.form != HM_FORM_SITE;
    bool whole_turn = (problem->free & HM_ROTATION) == HM_ROTATION;
    double fewest = spatial && whole_turn && (problem->free & HM_TRANSLATION) ? 3 : 1;
    bool slopes = !spatial && (problem->free & HM_TILT);
    return (size_t)fmin(fmax(size, slopes ? 3 : fewest), HM_MAX_SAMPLE_SIZE);
}

static bool check_velocities(const hm_control *control, size_t index, helmert_error *error)
{
    for (int side = 0; side < HM_SIDES; side++) {
        double coordinates[HM_MAX_COORDINATES];
        hm_matrix covariance;
        hm_control_get(control, side, index, coordinates);
        if (!(hm_norm(coordinates + HM_VELOCITY) <= HM_LARGEST_INPUT)) {
            return hm_fail(error, HELMERT_INVALID, side == HM_SOURCE ? "source" : "target", index,
                           "A velocity must be finite, and below %g.", HM_LARGEST_INPUT);
        }
        if (hm_control_covariance(control, side, index, index, covariance) &&
            !hm_is_semidefinite(HM_MAX_COORDINATES, covariance)) {
            return hm_fail(error, HELMERT_INVALID_COVARIANCE,
                           side == HM_SOURCE ? "source_covariance" : "target_covariance", index,
                           "The covariance of the position and the velocity together is not "
                           "positive semidefinite.");
        }
    }
    return true;
}

static bool check_control(hm_adjustment *adjustment)
{
    const hm_control *control = adjustment->control;
    hm_points *points = &adjustment->points;
    helmert_error *error = points->problem.error;
    for (size_t i = 0; i < control->pairs.count; i++) {
        if (!(hm_given_coordinates(control, i) & HM_POSITION)) {
            return hm_fail(error, HELMERT_INVALID, "target", i,
                           "The two sides have no coordinate of this point in common.");
        }
        if (control->has_rates && !check_velocities(control, i, error)) {
            return false;
        }
    }
    /* The kernel's checks of joint covariances, on a copy that they may change. */
    hm_points copy = *points;
    bool joint = copy.pairs.source_joint_covariance || copy.pairs.target_joint_covariance;
    bool valid = !joint || hm_joint_open(&copy);
    hm_joint_close(&copy);
    return valid && hm_points_check_values(points);
}

static bool check_model(const hm_adjustment *adjustment)
{
    const hm_problem *problem = &adjustment->points.problem;
    const hm_control *control = adjustment->control;
    const hm_model *model = &adjustment->how.model;
    bool curved = control->geocentric[HM_SOURCE] || control->geocentric[HM_TARGET];
    if (model->form == HM_FORM_LEVELLED && curved && (model->held & HM_ROTATION)) {
        return hm_fail(problem->error, HELMERT_INVALID, "fixed", HELMERT_NO_INDEX,
                       "On Earth-centred coordinates a levelled model turns about the local "
                       "vertical, so none of rx, ry and rz can be held.");
    }
    if (model->form != HM_FORM_SIMILARITY && control->has_rates) {
        return hm_fail(problem->error, HELMERT_INVALID, "rates", HELMERT_NO_INDEX,
                       "Levelled models and site calibrations have no rates.");
    }
    if ((model->held & HM_SCALE) && !(model->value[HELMERT_DS] > -1e6)) {
        return hm_fail(problem->error, HELMERT_INVALID, "fixed", HELMERT_NO_INDEX,
                       "scale_ppm must be above -1000000, for a positive scale.");
    }
    if (problem->options.noise == HELMERT_NOISE_ESTIMATED &&
        (control->given || control->has_rates)) {
        return hm_fail(problem->error, HELMERT_INVALID, "noise", HELMERT_NO_INDEX,
                       "The noise can be estimated only from complete positions, with no rates. "
                       "Set noise to scaled.");
    }
    return true;
}

static bool has_uncertainty(const hm_control *control)
{
    hm_matrix block;
    return hm_control_covariance(control, HM_SOURCE, 0, 0, block) ||
           hm_control_covariance(control, HM_TARGET, 0, 0, block);
}

/* Whether every target has a place in plan, by which chance agreement can be judged. */
static bool has_places(const hm_control *control)
{
    for (size_t i = 0; i < control->pairs.count; i++) {
        if ((hm_given_coordinates(control, i) & HM_PLAN) != HM_PLAN) {
            return false;
        }
    }
    return true;
}

static bool set_up(hm_adjustment *adjustment, const hm_model *model, const helmert_options *options)
{
    const hm_control *control = adjustment->control;
    hm_points *points = &adjustment->points;
    hm_problem *problem = &points->problem;
    points->pairs = control->pairs;
    problem->ops = &adjustment_ops;
    problem->noun = "pairs";
    problem->count = control->pairs.count;
    problem->dimension = problem->lengths = control->pairs.dimension;
    problem->components = hm_control_coordinates(control);
    problem->weights = control->pairs.weight;
    problem->check_weights = control->pairs.check_weight;
    problem->sample_size = 1;
    problem->has_blocks = !control->has_rates;
    problem->is_sequence = control->pairs.is_sequence && !control->has_rates && !control->given;
    problem->time = control->pairs.time;
    if (!hm_problem_adopt_options(problem, options) ||
        !hm_require_records(problem, hm_count_used(problem, problem->weights))) {
        return false;
    }
    if (has_places(control)) {
        memcpy(problem->source_place, control->pairs.source, sizeof problem->source_place);
        memcpy(problem->place, control->pairs.target, sizeof problem->place);
    }
    hm_points_set_columns(points);
    problem->has_uncertainty = has_uncertainty(control);
    problem->rounding_step = fmax(hm_points_rounding_step(points), control->rounding_step);
    adjustment->how = hm_parametrize(control, model);
    adjustment->adjusted->model = adjustment->how.model;
    problem->free = adjustment->how.free;
    problem->sample_size = sample_size(adjustment);
    return true;
}

/* Estimated noise replaces every covariance, and the correlations with them. */
static bool open_correlations(hm_adjustment *adjustment, bool singular)
{
    return hm_adjust_workspace(adjustment->control) == 0 ||
           adjustment->points.problem.options.noise == HELMERT_NOISE_ESTIMATED ||
           hm_correlated_open(adjustment, singular);
}

/* The factor by which the result has scaled the covariance of the last test. It also allows for the
 * truncation by a robust fit, so it is read from the transform. */
static double factor_of_result(const hm_problem *problem, const helmert_result *result,
                               const hm_adjusted *adjusted)
{
    hm_matrix usual;
    helmert_transform unscaled;
    hm_usual_covariance(&adjusted->linear, adjusted->covariance, usual);
    hm_pose_to_transform(&adjusted->pose, usual, problem->dimension, &unscaled);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if ((problem->free & 1U << p) && unscaled.covariance[p][p] > 0) {
            return result->transform.covariance[p][p] / unscaled.covariance[p][p];
        }
    }
    return hm_noise_factor(result);
}

static void apply_noise_model(size_t pairs, double of_unknowns, double of_pairs,
                              hm_adjusted *adjusted)
{
    adjusted->noise_factor = of_unknowns;
    for (int u = 0; u < adjusted->linear.unknowns; u++) {
        for (int v = 0; v < adjusted->linear.unknowns; v++) {
            adjusted->covariance[u][v] *= of_unknowns;
        }
    }
    for (size_t i = 0; adjusted->blunder_variance != NULL && i < pairs; i++) {
        adjusted->blunder_variance[i] *= of_pairs;
    }
}

/* As in the transform's covariance, no sigma is put below what it was. */
static void allow_for_drift(const hm_adjustment *adjustment)
{
    hm_adjusted *adjusted = adjustment->adjusted;
    for (int u = 0; u < adjusted->linear.unknowns; u++) {
        double before = adjusted->covariance[u][u];
        memcpy(adjusted->covariance[u], adjustment->drift_covariance[u],
               sizeof adjusted->covariance[u]);
        adjusted->covariance[u][u] = fmax(adjusted->covariance[u][u], before);
    }
}

/* A loose datum has no part in the residuals, but the unknowns are as uncertain as it says. So is
 * `transform`, which may be NULL. */
static void restore_loose_part(const hm_adjustment *adjustment, const double *weights,
                               helmert_transform *transform)
{
    hm_adjusted *adjusted = adjustment->adjusted;
    hm_unknowns_matrix loose;
    hm_correlated_loose_part(adjustment, weights, loose);
    for (int u = 0; u < adjusted->linear.unknowns; u++) {
        for (int v = 0; v < adjusted->linear.unknowns; v++) {
            loose[u][v] *= adjusted->noise_factor;
            adjusted->covariance[u][v] += loose[u][v];
        }
    }
    if (transform == NULL) {
        return;
    }
    hm_matrix usual;
    helmert_transform added;
    hm_usual_covariance(&adjusted->linear, loose, usual);
    hm_pose_to_transform(&adjusted->pose, usual, transform->dimension, &added);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            transform->covariance[p][q] += added.covariance[p][q];
        }
    }
}

static helmert_result *solve(const hm_control *control, const hm_model *model,
                             const helmert_options *options, bool singular, hm_adjusted *adjusted,
                             helmert_error *error)
{
    hm_adjustment adjustment = {
        .points.problem.error = error, .control = control, .adjusted = adjusted};
    hm_problem *problem = &adjustment.points.problem;
    helmert_result *result = NULL;
    if (set_up(&adjustment, model, options) && check_control(&adjustment) &&
        check_model(&adjustment) && open_correlations(&adjustment, singular)) {
        result = hm_solve(problem);
    }
    if (result != NULL) {
        bool estimated = result->noise == HELMERT_NOISE_ESTIMATED;
        bool drifts = result->serially_correlated;
        apply_noise_model(problem->count,
                          drifts ? hm_noise_factor(result)
                                 : factor_of_result(problem, result, adjusted),
                          estimated ? result->variance_factor : hm_noise_factor(result), adjusted);
        if (drifts) {
            allow_for_drift(&adjustment);
        }
        restore_loose_part(&adjustment, result->weight ? result->weight : problem->weights,
                           &result->transform);
    }
    hm_correlated_close(&adjustment);
    return result;
}

/* Whether the failure may be that of a datum that both sides fix exactly. */
static bool may_be_singular(const hm_control *control, const helmert_error *error)
{
    return error->status == HELMERT_INVALID_COVARIANCE && hm_adjust_workspace(control) > 0;
}

helmert_result *hm_adjust(const hm_control *control, const hm_model *model,
                          const helmert_options *options, hm_adjusted *adjusted,
                          helmert_error *error)
{
    helmert_result *result = solve(control, model, options, false, adjusted, error);
    return result == NULL && may_be_singular(control, error)
               ? solve(control, model, options, true, adjusted, error)
               : result;
}

static bool examine(const hm_control *control, const hm_model *model,
                    const helmert_options *options, const helmert_result *result, bool singular,
                    hm_adjusted *adjusted, helmert_error *error)
{
    hm_adjustment adjustment = {
        .points.problem.error = error, .control = control, .adjusted = adjusted};
    hm_problem *problem = &adjustment.points.problem;
    if (!set_up(&adjustment, model, options)) {
        return false;
    }
    problem->has_common_covariance = result->noise == HELMERT_NOISE_ESTIMATED;
    memcpy(problem->common_covariance, result->noise_covariance, sizeof(hm_matrix));
    hm_fit fit = {.pose = adjusted->pose};
    if (adjusted->linear.coordinates == 0) {
        fit.pose = (hm_pose){.rotation = HM_NO_ROTATION};
        memcpy(fit.pose.pivot, result->transform.pivot, sizeof fit.pose.pivot);
        helmert_apply(&result->transform, fit.pose.pivot, NULL, fit.pose.anchor, NULL);
        hm_pose_adopt(&fit.pose, &result->transform, HM_TRANSLATION | HM_ROTATION | HM_SCALE);
        hm_take_angles(&adjustment.how, 0, &fit.pose);
    }
    bool tested = open_correlations(&adjustment, singular) &&
                  hm_test_pairs(problem, result->weight, &fit, &(hm_tests){0});
    if (tested) {
        /* An estimated covariance has the noise level in it already, and gets a factor of 1. */
        apply_noise_model(problem->count, hm_noise_factor(result), hm_noise_factor(result),
                          adjusted);
        restore_loose_part(&adjustment, result->weight, NULL);
    }
    hm_correlated_close(&adjustment);
    return tested;
}

bool hm_adjust_at(const hm_control *control, const hm_model *model, const helmert_options *options,
                  const helmert_result *result, hm_adjusted *adjusted, helmert_error *error)
{
    return examine(control, model, options, result, false, adjusted, error) ||
           (may_be_singular(control, error) &&
            examine(control, model, options, result, true, adjusted, error));
}
