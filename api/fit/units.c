#include "api/fit/units.h"

#include "records/convert.h"
#include "records/interpret.h"

static void scale_before(double factor, helmert_transform *transform)
{
    helmert_transform scaling;
    helmert_identity(transform->dimension, &scaling);
    scaling.scale = factor;
    helmert_compose(&scaling, transform, transform);
}

void api_match_units(api_pairs *pairs, api_fit_settings *settings)
{
    helmert_model model = settings->options.model;
    double ratio = rec_unit_ratio(&pairs->source.description, &pairs->target.description);
    if (ratio == 1 || model == HELMERT_MODEL_SIMILARITY ||
        model == HELMERT_MODEL_TRANSLATION_SCALE) {
        return;
    }
    pairs->source_factor = ratio;
    rec_scale_table(&pairs->source, (double[]){ratio, ratio, ratio});
    /* A start with a scale of its own is from the source's numbers; a rigid one can only be from
     * these. */
    if (settings->options.initial != NULL && settings->initial.scale != 1) {
        scale_before(1 / ratio, &settings->initial);
    }
}

void api_restore_units(api_pairs *pairs, helmert_transform *transform)
{
    double ratio = pairs->source_factor;
    if (ratio != 0) {
        scale_before(ratio, transform);
        rec_scale_table(&pairs->source, (double[]){1 / ratio, 1 / ratio, 1 / ratio});
        pairs->source_factor = 0;
    }
}

bool api_remember_pairs(api_call *call, api_pairs *pairs, helmert_transform *transform)
{
    size_t blocks = call->result && pairs->source_factor != 0 ? call->result->block_count : 0;
    for (size_t k = 0; k < blocks; k++) {
        scale_before(pairs->source_factor, &call->result->blocks[k].transform);
    }
    if (transform != NULL) {
        api_restore_units(pairs, transform);
    }
    call->controls = rec_allocate(&call->context.arena, REC_SIDES, sizeof *call->controls);
    if (call->controls != NULL) {
        call->controls[REC_SOURCE] =
            rec_control_of(&pairs->source, pairs->source.column[REC_WEIGHT]);
        call->controls[REC_TARGET] =
            rec_control_of(&pairs->target, pairs->source.column[REC_WEIGHT]);
    }
    return call->controls != NULL;
}
