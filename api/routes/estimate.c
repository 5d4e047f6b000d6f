#include "api/fit/options.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/fit/units.h"
#include "api/report/report.h"
#include "api/request/options.h"

static const api_option options[] = {
    {.name = "details",
     .kind = API_BOOLEAN,
     .help = "Whether each residual also has its position and covariance",
     .fallback = "false"},
    {0},
};

/* Arrays have one order, so their fit has to give cause for doubt. Columns always do. */
static bool check_axes(api_call *call, const api_pairs *pairs)
{
    bool arrays = pairs->source.description.naming == REC_BY_INDEX &&
                  pairs->target.description.naming == REC_BY_INDEX;
    return (arrays && !api_has_warned(call, "poor_fit") && !api_has_warned(call, "mirrored")) ||
           rec_check_swapped_axes(&call->context, &pairs->source, &pairs->target);
}

static bool handle(api_call *call)
{
    api_pairs *pairs = rec_allocate(&call->context.arena, 1, sizeof *pairs);
    api_fit_settings settings;
    if (pairs == NULL || !api_read_point_pairs(call, pairs) ||
        !api_read_fit_options(call, pairs->source.dimension, &settings)) {
        return false;
    }
    api_match_units(pairs, &settings);
    helmert_result *result = call->result = api_estimate(call, pairs, &settings.options);
    api_residuals residuals = {.pairs = pairs,
                               .headings = api_point_headings,
                               .details = api_boolean(call, "details"),
                               .noise = settings.options.noise,
                               .enu = settings.options.residuals &&
                                      rec_table_has_local_axes(&pairs->target)};
    return result != NULL && api_remember_pairs(call, pairs, &result->transform) &&
           api_reply_result(call, result, NULL, &residuals) && check_axes(call, pairs);
}

const api_route api_route_estimate = {
    .name = "estimate",
    .summary = "Estimate the transform between corresponding points",
    .options =
        (const api_option *const[]){api_similarity_options, api_fit_options, api_result_options,
                                    options, api_uncertainty_options, api_network_options,
                                    api_list_options, api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = api_report_fit,
};
