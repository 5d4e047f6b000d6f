#include "api/fit/options.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/report/report.h"
#include "api/request/options.h"

static const api_option options[] = {
    {.name = "details",
     .kind = API_BOOLEAN,
     .help = "Whether each residual also has its position and covariance",
     .fallback = "false"},
    {0},
};

static bool handle(api_call *call)
{
    api_pairs *pairs = rec_allocate(&call->context.arena, 1, sizeof *pairs);
    api_fit_settings settings;
    if (pairs == NULL || !api_read_point_pairs(call, pairs) ||
        !api_read_fit_options(call, pairs->source.dimension, &settings)) {
        return false;
    }
    helmert_result *result = api_estimate(call, pairs, &settings.options);
    api_residuals residuals = {.pairs = pairs,
                               .headings = api_point_headings,
                               .details = api_boolean(call, "details"),
                               .noise = settings.options.noise,
                               .enu = settings.options.residuals &&
                                      rec_table_are_geocentric(&pairs->target)};
    return result != NULL && api_reply_result(call, result, NULL, &residuals);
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
