#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "transforms", .kind = API_INPUTS, .help = "The transforms, applied first to last"},
    {0},
};

static bool handle(api_call *call)
{
    size_t count = 0;
    helmert_transform *transforms = api_read_transforms(call, 1, SIZE_MAX, &count);
    for (size_t i = 1; transforms != NULL && i < count; i++) {
        helmert_compose(&transforms[0], &transforms[i], &transforms[0]);
    }
    call->state = transforms;
    return transforms != NULL && api_reply_transform(call, &transforms[0]);
}

const api_route api_route_compose = {
    .name = "compose",
    .summary = "Chain transforms, with their uncertainty",
    .options = (const api_option *const[]){options, NULL},
    .files = {"transforms"},
    .body_input = "transforms",
    .handle = handle,
    .report = api_report_transform,
};
