#include "api/fit/points.h"
#include "api/report/report.h"

static bool handle(api_call *call)
{
    api_point_fit *fit = rec_allocate(&call->context.arena, 1, sizeof *fit);
    return fit != NULL && api_fit_points(call, fit);
}

const api_route api_route_estimate = {
    .name = "estimate",
    .summary = "Estimate the transform between corresponding points",
    .options = (const api_option *const[]){api_point_fit_options, api_similarity_options,
                                           api_fit_options, api_result_options,
                                           api_uncertainty_options, api_network_options,
                                           api_list_options, api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = api_report_fit,
};
