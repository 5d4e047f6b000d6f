#include "api/input/lists.h"
#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "transform", .kind = API_INPUT, .help = "The transform, or a reply that holds one"},
    {0},
};

static bool handle(api_call *call)
{
    helmert_transform *transform = call->state =
        rec_allocate(&call->context.arena, 1, sizeof *transform);
    const json_t *value = api_input_json(call, "transform", "a transform");
    call->controls = rec_allocate(&call->context.arena, REC_SIDES, sizeof *call->controls);
    if (transform == NULL || call->controls == NULL || value == NULL ||
        !api_read_saved_transform(call, REC_KEY(NULL, "transform"), value, transform,
                                  call->controls)) {
        return false;
    }
    api_invert_saved(transform, call->controls);
    return api_reply_transform(call, transform);
}

const api_route api_route_invert = {
    .name = "invert",
    .summary = "Invert a transform, with its uncertainty",
    .options = (const api_option *const[]){options, NULL},
    .files = {"transform"},
    .body_input = "transform",
    .handle = handle,
    .report = api_report_transform,
};
