#include "api/fit/result.h"

#include "api/fit/blocks.h"
#include "api/fit/details.h"
#include "api/fit/options.h"
#include "api/reply/transform.h"
#include "api/request/options.h"
#include "solver/adjustment/detectable.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"

const char *const api_point_headings[] = {"dx", "dy", "dz", "dvx", "dvy", "dvz"};

static json_t *json_statistics(const helmert_result *result)
{
    json_t *object = json_object();
    api_set_number(object, "pairs", (double)result->pairs);
    api_set_number(object, "pairs_used", (double)result->pairs_used);
    api_set_number(object, "redundancy", (double)result->redundancy);
    api_set_number(object, "cost", result->cost);
    api_set_number(object, "chi_square", result->chi_square);
    api_set_number(object, "variance_factor", result->variance_factor);
    api_set_number(object, "p_value", result->p_value);
    api_set_number(object, "rms", result->rms);
    api_set_number(object, "outliers", (double)result->outliers);
    return object;
}

static json_t *json_convergence(const helmert_result *result)
{
    static const char *const reasons[] = {
        [HELMERT_REASON_STEP] = "step",       [HELMERT_REASON_PRECISION] = "precision",
        [HELMERT_REASON_DIRECT] = "direct",   [HELMERT_REASON_MAX_ITERATIONS] = "max_iterations",
        [HELMERT_REASON_STALLED] = "stalled",
    };
    json_t *object = json_object();
    json_t *history = json_array();
    for (int i = 0; i <= result->iterations; i++) {
        json_t *entry = json_object();
        api_set_number(entry, "iteration", i);
        api_set_number(entry, "cost", result->history_cost[i]);
        api_set_number(entry, "step", result->history_step[i]);
        json_array_append_new(history, entry);
    }
    api_set(object, "converged", json_boolean(result->converged));
    api_set(object, "reason", json_string_nocheck(reasons[result->reason]));
    api_set_number(object, "iterations", result->iterations);
    api_set_number(object, "condition_number", result->condition_number);
    api_set(object, "history", history);
    return object;
}

static unsigned given_by(const api_residuals *residuals, size_t index)
{
    const hm_control *control = residuals->control;
    unsigned all = (1U << residuals->result->components) - 1;
    return control != NULL && control->given != NULL ? control->given[index] & all : all;
}

/* Unless the noise is known, a pair is tested against the other pairs' residuals. */
static void find_noncentralities(double alpha, api_residuals *residuals)
{
    const helmert_result *result = residuals->result;
    for (size_t i = 0; i < result->pairs; i++) {
        int rank = __builtin_popcount(given_by(residuals, i));
        bool in_fit = result->weight[i] > 0;
        double *noncentrality = &residuals->noncentrality[in_fit][rank];
        if (*noncentrality == 0) {
            double dof = result->noise == HELMERT_NOISE_GIVEN
                             ? INFINITY
                             : (double)result->redundancy - (in_fit ? rank : 0);
            *noncentrality = dof > 0 ? hm_noncentrality(alpha, rank, dof) : INFINITY;
        }
    }
}

double api_detectable(const api_residuals *residuals, size_t index)
{
    const helmert_result *result = residuals->result;
    double variance = residuals->blunder_variance
                          ? residuals->blunder_variance[index]
                          : hm_blunder_variance(&residuals->control->pairs, result, index);
    int rank = __builtin_popcount(given_by(residuals, index));
    return sqrt(residuals->noncentrality[result->weight[index] > 0][rank] * variance);
}

void api_residual_at(const api_residuals *residuals, size_t index, double residual[HM_PARAMETERS],
                     double enu[3])
{
    for (int k = 0; k < residuals->result->components; k++) {
        residual[k] = residuals->result->residual[k][index];
    }
    if (residuals->enu) {
        double position[3];
        double axes[3][3];
        rec_table_position(&residuals->pairs->target, index, position);
        hm_enu_axes(position, axes);
        hm_times(axes, residual, enu);
    }
    unsigned given = given_by(residuals, index);
    for (int k = 0; k < residuals->result->components; k++) {
        if (!(given & 1U << k)) {
            bool local = k < HM_VELOCITY && residuals->control->axes != NULL;
            (local ? enu : residual)[k] = NAN;
        }
    }
}

static void write_residual(const void *context, size_t index, api_row *row)
{
    const api_residuals *residuals = context;
    const helmert_result *result = residuals->result;
    double residual[HM_PARAMETERS] = {0};
    double enu[3];
    api_residual_at(residuals, index, residual, enu);
    api_put_id(row, residuals->pairs ? &residuals->pairs->source : NULL, index);
    bool has_rates = residuals->control != NULL && residuals->control->has_rates;
    api_put_vector(row, "residual", residuals->headings, residual,
                   has_rates ? 3 : result->components);
    if (has_rates) {
        api_put_vector(row, "velocity_residual", api_point_headings + HM_VELOCITY,
                       residual + HM_VELOCITY, 3);
    }
    api_put_number(row, "distance", result->distance[index]);
    api_put_number(row, "p_value", result->pair_p_value[index]);
    api_put_number(row, "redundancy", result->pair_redundancy[index]);
    api_put_number(row, "weight", result->weight[index]);
    if (result->robust_weight != NULL) {
        api_put_number(row, "robust_weight", result->robust_weight[index]);
    }
    api_put_boolean(row, "outlier", result->outlier[index]);
    if (residuals->enu) {
        api_put_vector(row, "enu", (const char *const[]){"east", "north", "up"}, enu, 3);
    }
    if (residuals->control != NULL) {
        api_put_number(row, "detectable", api_detectable(residuals, index));
    }
    if (residuals->details) {
        api_put_details(residuals, index, row);
    }
}

void api_pass_on_warnings(api_call *call, const helmert_result *result)
{
    for (size_t i = 0; i < result->warning_count; i++) {
        api_warn(call, result->warnings[i].code, "%s", result->warnings[i].message);
    }
}

static void set_name(api_call *call, const char *member, const char *name)
{
    if (name != NULL) {
        api_set(call->reply, member, json_string_nocheck(name));
    }
}

void api_reply_model(api_call *call, const char *model)
{
    set_name(call, "model", model ? model : api_choice_name(call, "model"));
    set_name(call, "method", api_choice_name(call, "method"));
}

bool api_reply_result(api_call *call, helmert_result *result, const char *model,
                      const api_residuals *residuals)
{
    call->result = result;
    api_reply_model(call, model);
    if (!api_reply_transform(call, &result->transform)) {
        return false;
    }
    if (api_choice(call, "convention") >= 0) {
        helmert_convention convention = (helmert_convention)api_choice(call, "convention");
        helmert_parameters parameters;
        helmert_to_parameters(&result->transform, convention, &parameters);
        api_set(call->reply, "helmert",
                api_json_parameters(call, &result->transform, &parameters, convention));
    }
    return api_reply_statistics(call, result, residuals);
}

bool api_reply_statistics(api_call *call, helmert_result *result, const api_residuals *residuals)
{
    call->summary->fitted = true;
    call->summary->converged = result->converged;
    call->summary->iterations = result->iterations;
    api_set(call->reply, "statistics", json_statistics(result));
    api_set(call->reply, "convergence", json_convergence(result));
    if (api_choice(call, "noise") == HELMERT_NOISE_ESTIMATED) {
        api_set(call->reply, "noise_covariance",
                api_json_matrix(result->noise_covariance, NULL, result->components));
    }
    api_reply_blocks(call, result, residuals->pairs);
    api_pass_on_warnings(call, result);
    if (result->distance == NULL || residuals->unlisted) {
        return true;
    }
    api_residuals table = *residuals;
    table.result = result;
    if (table.control != NULL) {
        find_noncentralities(api_number(call, "alpha"), &table);
    }
    call->state =
        api_add_table(call, "residuals", result->pairs, write_residual, &table, sizeof table);
    api_set_concurrent(call, "residuals");
    return call->state != NULL;
}
