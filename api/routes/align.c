#include "api/align/alignment.h"

static const api_option options[] = {
    {.name = "keep_control",
     .kind = API_BOOLEAN,
     .help = "Whether the control points keep their given coordinates",
     .fallback = "false"},
    {.name = "table",
     .kind = API_CHOICE,
     .help = "Which table CSV holds",
     .fallback = "points",
     .choices = (const char *const[]){"points", "residuals", NULL}},
    {0},
};

static bool handle(api_call *call)
{
    api_alignment *alignment = rec_allocate(&call->context.arena, 1, sizeof *alignment);
    bool aligned = alignment != NULL && api_align(call, alignment);
    call->state = alignment;
    return aligned;
}

static bool write_as_input(api_call *call)
{
    const api_alignment *alignment = call->state;
    return api_write_points_as_input(call, &alignment->points);
}

static bool write_as_sinex(api_call *call)
{
    const api_alignment *alignment = call->state;
    return api_write_points_as_sinex(call, &alignment->points);
}

const api_route api_route_align = {
    .name = "align",
    .summary = "Fit a transform to the control, and put every source point through it",
    .options =
        (const api_option *const[]){api_point_fit_options, options, api_output_options,
                                    api_similarity_options, api_fit_options, api_result_options,
                                    api_uncertainty_options, api_network_options, api_list_options,
                                    api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = api_report_alignment,
    .formats = (const api_format[]){{"input", "text/plain; charset=utf-8", write_as_input},
                                    {"sinex", "text/plain; charset=utf-8", write_as_sinex},
                                    {0}},
};
