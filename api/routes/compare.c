#include <math.h>

#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "solver/core/distributions.h"
#include "solver/uncertainty/transform.h"

static const api_option options[] = {
    {.name = "transforms", .kind = API_INPUTS, .help = "Two transforms with independent errors"},
    {.name = "alpha",
     .kind = API_NUMBER,
     .help = "How often two measurements of one transform are called incompatible",
     .fallback = "0.001",
     .low = 1e-15,
     .high = 0.5},
    {0},
};

static bool handle(api_call *call)
{
    api_transforms list;
    hm_comparison *comparison = call->state =
        rec_allocate(&call->context.arena, 1, sizeof *comparison);
    if (!api_read_transforms(call, 2, 2, &list) || comparison == NULL) {
        return false;
    }
    const helmert_transform *transforms = list.items;
    api_merge_controls(call, &list);
    call->controls[REC_TARGET] =
        call->controls[REC_SOURCE]; /* the difference stays in the source */
    hm_compare(&transforms[0], &transforms[1], comparison);
    int dimension = transforms[0].dimension;
    double error[HM_PARAMETERS];
    for (int k = 0; k < api_parameter_count(dimension); k++) {
        error[k] = comparison->error[api_parameter_order(dimension)[k]];
    }
    double p_value = hm_chi_square_tail(comparison->chi_square, comparison->degrees_of_freedom);
    api_set(call->reply, "difference", api_json_transform(&comparison->difference));
    api_set(call->reply, "error", api_json_vector(error, api_parameter_count(dimension)));
    api_set_number(call->reply, "chi_square", comparison->chi_square);
    api_set_number(call->reply, "degrees_of_freedom", comparison->degrees_of_freedom);
    api_set_number(call->reply, "p_value", p_value);
    api_set(call->reply, "compatible", json_boolean(p_value >= api_number(call, "alpha")));
    if (isinf(comparison->chi_square)) {
        api_warn(call, "no_uncertainty",
                 "The transforms differ in a parameter that neither has a variance for, so no test "
                 "can reconcile them. Give them covariances.");
    }
    return true;
}

static void report(api_call *call)
{
    const hm_comparison *comparison = call->state;
    rec_printf(&call->out,
               "The transforms are %s: chi-square %.6g with %d degrees of freedom, p = %.2g\n\n"
               "The second, followed by the inverse of the first:\n",
               json_is_true(json_object_get(call->reply, "compatible")) ? "compatible"
                                                                        : "NOT compatible",
               comparison->chi_square, comparison->degrees_of_freedom,
               api_report_number(call->reply, "p_value"));
    api_report_parameters(call, &comparison->difference);
    api_report_warnings(call);
}

const api_route api_route_compare = {
    .name = "compare",
    .summary = "Test whether two transforms agree within their uncertainty",
    .options = (const api_option *const[]){options, NULL},
    .files = {"transforms"},
    .body_input = "transforms",
    .handle = handle,
    .report = report,
};
