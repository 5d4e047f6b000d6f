#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "transforms", .kind = API_INPUTS, .help = "The transforms, applied first to last"},
    {0},
};

/* What takes the numbers of one transform's target to those of the next one's source. */
static helmert_transform junction(api_call *call, const api_transforms *list, size_t next)
{
    const rec_description *from = &list->controls[next - 1][REC_TARGET].description;
    const rec_description *to = &list->controls[next][REC_SOURCE].description;
    helmert_transform link;
    helmert_identity(list->items[0].dimension, &link);
    link.scale = rec_unit_ratio(from, to);
    link.rotation[0][0] = link.rotation[1][1] = rec_are_opposed(from, to) ? -1 : 1;
    if (!rec_systems_agree(from, to) && !api_has_warned(call, "mixed_systems")) {
        api_warn(call, "mixed_systems",
                 "The transform at index %zu takes %s coordinates, but the one before it gives %s "
                 "ones. Check their order.",
                 next, rec_system_names[to->system], rec_system_names[from->system]);
    }
    return link;
}

static bool handle(api_call *call)
{
    api_transforms list;
    if (!api_read_transforms(call, 1, SIZE_MAX, &list)) {
        return false;
    }
    helmert_transform *chain = call->state = &list.items[0];
    for (size_t i = 1; i < list.count; i++) {
        helmert_transform link = junction(call, &list, i);
        if (link.scale != 1 || link.rotation[0][0] != 1) {
            helmert_compose(chain, &link, chain);
        }
        helmert_compose(chain, &list.items[i], chain);
    }
    call->controls = list.controls[0];
    call->controls[REC_TARGET] = list.controls[list.count - 1][REC_TARGET];
    return api_reply_transform(call, chain);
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
