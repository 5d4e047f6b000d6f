#include "api/input/saved.h"
#include "api/report/report.h"

static const api_option options[] = {
    {.name = "transforms", .kind = API_INPUTS, .help = "The transforms, applied first to last"},
    {0},
};

/* A fit whose lists stated no unit shows metres, and so seems to be at odds with any other. */
static void doubt_unit(api_call *call, const rec_control *stated, const rec_control *unstated)
{
    const rec_unit *unit = &stated->description.held_unit;
    if (stated->known && rec_has_unit(&stated->description) && unit->is_length &&
        unit->metres != 1 && unstated->known && !rec_has_unit(&unstated->description) &&
        !api_has_warned(call, "assumed_unit")) {
        api_warn(call, "assumed_unit",
                 "Where two transforms meet, one is in %s and the other states no unit. It was "
                 "taken to be in %s too. To be sure, fit it with 'source_unit' and 'target_unit'.",
                 unit->name, unit->name);
    }
}

/* What takes the numbers of one transform's target to those of the next one's source. */
static helmert_transform junction(api_call *call, const api_transforms *list, size_t next)
{
    const rec_description *from = &list->controls[next - 1][REC_TARGET].description;
    const rec_description *to = &list->controls[next][REC_SOURCE].description;
    helmert_transform link;
    helmert_identity(list->items[0].dimension, &link);
    link.scale = rec_unit_ratio(from, to);
    link.rotation[0][0] = link.rotation[1][1] = rec_are_opposed(from, to) ? -1 : 1;
    doubt_unit(call, &list->controls[next - 1][REC_TARGET], &list->controls[next][REC_SOURCE]);
    doubt_unit(call, &list->controls[next][REC_SOURCE], &list->controls[next - 1][REC_TARGET]);
    if (!rec_systems_agree(from, to) && !api_has_warned(call, "mixed_systems")) {
        api_warn(call, "mixed_systems",
                 "The transform at index %zu takes %s coordinates, but the one before it gives %s "
                 "ones. Check their order.",
                 next, rec_system_names[to->system], rec_system_names[from->system]);
    }
    return link;
}

/* Where either has rates, the similarity is that of the chain at its reference epoch. */
static void append(api_saved *chain, const helmert_transform *next, hm_kinematic *rates)
{
    if (chain->kinematic == NULL && rates == NULL) {
        helmert_compose(&chain->transform, next, &chain->transform);
        return;
    }
    hm_kinematic steady;
    hm_kinematic *first = chain->kinematic ? chain->kinematic : &steady;
    hm_kinematic *second = rates ? rates : &steady;
    chain->kinematic = chain->kinematic ? chain->kinematic : rates;
    hm_kinematic_from(first == &steady ? &chain->transform : next, chain->kinematic->convention,
                      &steady);
    hm_kinematic_compose(first, second, chain->kinematic);
    hm_kinematic_at_epoch(chain->kinematic, &chain->transform);
}

static bool handle(api_call *call)
{
    api_transforms list;
    if (!api_read_chain(call, &list)) {
        return false;
    }
    api_saved chain = {.transform = list.items[0], .kinematic = list.rates[0]};
    for (size_t i = 1; i < list.count; i++) {
        helmert_transform link = junction(call, &list, i);
        if (link.scale != 1 || link.rotation[0][0] != 1) {
            append(&chain, &link, NULL);
        }
        append(&chain, &list.items[i], list.rates[i]);
    }
    list.items[0] = chain.transform;
    call->state = &list.items[0];
    call->controls = list.controls[0];
    call->controls[REC_TARGET] = list.controls[list.count - 1][REC_TARGET];
    return api_reply_saved(call, &chain);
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
