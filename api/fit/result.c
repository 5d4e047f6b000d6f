#include "api/fit/result.h"

#include "api/fit/details.h"
#include "api/fit/options.h"
#include "api/reply/transform.h"
#include "api/request/options.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"

const char *const api_point_headings[] = {"dx", "dy", "dz"};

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
}

static void write_residual(const void *context, size_t index, api_row *row)
{
    const api_residuals *residuals = context;
    const helmert_result *result = residuals->result;
    double residual[HM_PARAMETERS] = {0};
    double enu[3];
    api_residual_at(residuals, index, residual, enu);
    api_put_id(row, residuals->pairs ? &residuals->pairs->source : NULL, index);
    api_put_vector(row, "residual", residuals->headings, residual, result->components);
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

bool api_reply_result(api_call *call, helmert_result *result, const char *model,
                      const api_residuals *residuals)
{
    call->result = result;
    call->summary->fitted = true;
    call->summary->converged = result->converged;
    call->summary->iterations = result->iterations;

    set_name(call, "model", model ? model : api_choice_name(call, "model"));
    set_name(call, "method", api_choice_name(call, "method"));
    if (!api_reply_transform(call, &result->transform)) {
        return false;
    }
    int convention = api_choice(call, "convention");
    if (convention >= 0) {
        api_set(call->reply, "helmert",
                api_json_parameters(call, &result->transform, (helmert_convention)convention));
    }
    api_set(call->reply, "statistics", json_statistics(result));
    api_set(call->reply, "convergence", json_convergence(result));
    if (api_choice(call, "noise") == HELMERT_NOISE_ESTIMATED) {
        api_set(call->reply, "noise_covariance",
                api_json_matrix(result->noise_covariance, NULL, result->components));
    }
    api_pass_on_warnings(call, result);
    if (result->distance == NULL) {
        return true;
    }
    api_residuals table = *residuals;
    table.result = result;
    call->state =
        api_add_table(call, "residuals", result->pairs, write_residual, &table, sizeof table);
    return call->state != NULL;
}
