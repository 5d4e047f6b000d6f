#include "api/input/lists.h"
#include "api/input/saved.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "transform", .kind = API_INPUT, .help = "The transform, or a reply that holds one"},
    {0},
};

static bool handle(api_call *call)
{
    api_saved *saved = rec_allocate(&call->context.arena, 1, sizeof *saved);
    const json_t *value = api_input_json(call, "transform", "a transform");
    if (saved == NULL || value == NULL ||
        !api_read_saved(call, REC_KEY(NULL, "transform"), value, saved)) {
        return false;
    }
    api_invert(call, saved);
    call->state = &saved->transform;
    return api_reply_saved(call, saved);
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
