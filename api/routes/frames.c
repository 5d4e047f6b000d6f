#include "api/fit/frames.h"
#include "api/fit/options.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/fit/units.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "model",
     .kind = API_CHOICE,
     .help = "Whether a scale is estimated too",
     .fallback = "rigid",
     .choices = (const char *const[]){"rigid", "similarity", NULL}},
    {0},
};

static bool handle(api_call *call)
{
    api_pairs *pairs = rec_allocate(&call->context.arena, 1, sizeof *pairs);
    api_fit_settings settings;
    if (pairs == NULL || !api_read_pairs(call, pairs) || !api_settle_frames(call, pairs) ||
        !api_read_fit_options(call, 3, &settings) ||
        !api_begin_solving(call, pairs->source.count, HM_FRAME_COMPONENTS, &settings.options)) {
        return false;
    }
    api_match_units(pairs, &settings);
    hm_frames frames = api_view_frames(pairs);
    frames.is_sequence = api_is_sequence(pairs, &frames.time);
    helmert_error error;
    helmert_result *result = call->result = hm_estimate_frames(&frames, &settings.options, &error);
    return api_end_solving(call, result != NULL, &error, pairs) && result != NULL &&
           api_remember_pairs(call, pairs, &result->transform) &&
           api_reply_result(call, result, NULL,
                            &(api_residuals){.pairs = pairs, .headings = api_error_headings});
}

const api_route api_route_frames = {
    .name = "frames",
    .summary = "Estimate the transform between matched poses",
    .options =
        (const api_option *const[]){options, api_pose_options, api_fit_options, api_result_options,
                                    api_uncertainty_options, api_list_options, NULL},
    .files = {"source", "target"},
    .handle = handle,
    .report = api_report_fit,
};
