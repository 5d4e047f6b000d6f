#include <math.h>

#include "api/fit/result.h"
#include "api/reply/transform.h"
#include "api/report/blocks.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "records/core/number.h"

enum {
    WORST = 10,
    ID_WIDTH = 12
};

static const char *text_of(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

static void print_heading(api_call *call, const helmert_result *result)
{
    const char *model = text_of(call->reply, "model");
    rec_printf(&call->out, "%s%s%s, from %zu of %zu records", model, model[0] ? " by " : "",
               text_of(call->reply, "method"), result->pairs_used, result->pairs);
    if (json_object_get(call->reply, "epoch") != NULL) {
        rec_printf(&call->out, " at %s", text_of(call->reply, "epoch"));
    }
    if (result->reason != HELMERT_REASON_DIRECT) {
        rec_printf(&call->out, "; %s after %d iteration%s",
                   result->converged ? "converged" : "NOT CONVERGED", result->iterations,
                   result->iterations == 1 ? "" : "s");
    }
    rec_append_text(&call->out, "\n\n");
}

void api_report_global_test(api_call *call)
{
    const helmert_result *result = call->result;
    rec_buffer *out = &call->out;
    if (isnan(result->p_value)) {
        rec_printf(out, "\nGlobal test: none, as there %s\n",
                   result->redundancy > 0 ? "are no stated uncertainties to test"
                                          : "is no redundancy");
    } else {
        rec_printf(out,
                   "\nGlobal test: %s\n  chi-square %.6g with %zu degrees of freedom, p = %.2g\n",
                   result->p_value < api_number(call, "alpha") ? "FAILED" : "passed",
                   result->chi_square, result->redundancy, result->p_value);
        rec_printf(out, "  variance factor %.4g%s\n", result->variance_factor,
                   result->noise == HELMERT_NOISE_GIVEN ? "" : ", applied to the sigmas above");
    }
    const char *unit = api_target_unit(call);
    rec_printf(out, "  unweighted rms residual %.4g%s%s; %zu outlier%s\n", result->rms,
               unit ? " " : "", unit ? unit : "", result->outliers,
               result->outliers == 1 ? "" : "s");
}

static bool is_worse(const helmert_result *result, size_t a, size_t b)
{
    double first = isnan(result->pair_p_value[a]) ? 1 : result->pair_p_value[a];
    double second = isnan(result->pair_p_value[b]) ? 1 : result->pair_p_value[b];
    return first != second ? first < second : result->distance[a] > result->distance[b];
}

static size_t find_worst(const helmert_result *result, size_t worst[WORST + 1])
{
    size_t count = 0;
    for (size_t i = 0; i < result->pairs; i++) {
        size_t place = count;
        for (; place > 0 && is_worse(result, i, worst[place - 1]); place--) {
            worst[place] = worst[place - 1];
        }
        worst[place] = i;
        count += count < WORST;
    }
    return count;
}

static void print_residual(api_call *call, const api_residuals *residuals, size_t index)
{
    const helmert_result *result = residuals->result;
    const rec_table *records = residuals->pairs ? &residuals->pairs->source : NULL;
    double residual[HM_PARAMETERS] = {0};
    double enu[3] = {0};
    char digits[REC_NUMBER_SIZE];
    api_residual_at(residuals, index, residual, enu);
    rec_append_text(&call->out, "  ");
    api_report_text(call, rec_row_id(records, index, digits), ID_WIDTH);
    for (int k = 0; k < result->components; k++) {
        double value = !residuals->enu ? residual[k] : 1e3 * (k < 3 ? enu[k] : residual[k]);
        rec_printf(&call->out,
                   isnan(value)     ? "          -"
                   : residuals->enu ? " %10.2f"
                                    : " %10.4g",
                   value);
    }
    rec_printf(&call->out, " %10.2f", result->distance[index]);
    rec_printf(&call->out, isnan(result->pair_p_value[index]) ? "          -" : " %10.2g",
               result->pair_p_value[index]);
    bool unused = result->weight[index] == 0;
    rec_printf(&call->out, "%s%s\n", result->outlier[index] ? "  outlier" : "",
               !unused                  ? ""
               : result->outlier[index] ? ", not used"
                                        : "  not used");
}

static void print_residuals(api_call *call, const api_residuals *residuals)
{
    static const char *const local[] = {"east mm",  "north mm", "up mm",
                                        "vx mm/yr", "vy mm/yr", "vz mm/yr"};
    size_t worst[WORST + 1];
    size_t count = find_worst(residuals->result, worst);
    const char *unit = residuals->enu ? NULL : api_target_unit(call);
    rec_printf(&call->out, "\n%s%s%s\n  %-*s",
               count < residuals->result->pairs ? "Worst residuals" : "Residuals",
               unit ? " in " : "", unit ? unit : "", ID_WIDTH, "id");
    for (int k = 0; k < residuals->result->components; k++) {
        rec_printf(&call->out, " %10s", residuals->enu ? local[k % 6] : residuals->headings[k]);
    }
    rec_printf(&call->out, " %10s %10s\n", "distance", "p");
    for (size_t k = 0; k < count; k++) {
        print_residual(call, residuals, worst[k]);
    }
}

void api_report_proj(api_call *call)
{
    const json_t *site = json_object_get(json_object_get(call->reply, "transform"), "site");
    const char *text = text_of(site ? site : json_object_get(call->reply, "helmert"), "proj");
    if (text[0] != '\0') {
        rec_append_text(&call->out, "\nPROJ\n  ");
        api_report_text(call, text, 0);
        rec_append_text(&call->out, "\n");
    }
}

void api_report_fit_as(api_call *call, void (*print)(api_call *, const helmert_transform *))
{
    print_heading(call, call->result);
    print(call, &call->result->transform);
    api_report_global_test(call);
    if (call->state != NULL) {
        print_residuals(call, call->state);
    }
    api_report_blocks(call);
    api_report_proj(call);
    api_report_warnings(call);
}

void api_report_fit(api_call *call)
{
    api_report_fit_as(call, api_report_parameters);
}
