#include "api/fit/model.h"

#include "api/fit/options.h"
#include "api/fit/solve.h"
#include "api/request/json.h"
#include "api/request/options.h"

const char *const api_adjusted_model_names[] = {
    "similarity", "rigid",          "rotation", "translation", "translation_scale",
    "levelled",   "levelled_scale", "site",     NULL};

static bool model_is(const api_call *call, const char *name)
{
    return strcmp(api_choice_name(call, "model"), name) == 0;
}

hm_form api_model_form(const api_call *call)
{
    if (model_is(call, "levelled") || model_is(call, "levelled_scale")) {
        return HM_FORM_LEVELLED;
    }
    return model_is(call, "site") ? HM_FORM_SITE : HM_FORM_SIMILARITY;
}

bool api_asks_for_adjustment(const api_call *call)
{
    const json_t *fixed = api_value(call, "fixed");
    return api_model_form(call) != HM_FORM_SIMILARITY ||
           (fixed != NULL && (!json_is_object(fixed) || json_object_size(fixed) > 0));
}

static bool read_fixed(api_call *call, int dimension, bool has_rates, hm_model *model)
{
    const rec_path *path = REC_KEY(NULL, "fixed");
    const json_t *fixed = api_value(call, "fixed");
    if (fixed != NULL && !api_check_members(call, path, fixed, hm_parameter_names)) {
        return false;
    }
    for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
        const rec_path *at = REC_KEY(path, hm_parameter_names[p]);
        const json_t *value = api_member(fixed, hm_parameter_names[p]);
        if (value == NULL) {
            continue;
        }
        if (!api_read_number(call, at, value, &model->value[p]) ||
            !api_check_coordinate(call, at, model->value[p])) {
            return false;
        }
        if (p >= HM_RATE && !has_rates) {
            return api_fail(call, API_INVALID, REC_AT(at),
                            "This is a rate, but the fit has none. Set rates to true.");
        }
        if (dimension == 2 && !(HM_PLANAR & 1U << p) && model->value[p] != 0) {
            return api_fail(call, API_INVALID, REC_AT(at),
                            "The points are 2-D, so this can only be 0.");
        }
        model->held |= 1U << p;
    }
    return true;
}

bool api_read_model(api_call *call, const api_pairs *pairs, bool has_rates, hm_model *model)
{
    *model = (hm_model){.held = model_is(call, "levelled") ? HM_SCALE : 0};
    for (int name = 0; api_model_names[name] != NULL; name++) {
        if (model_is(call, api_model_names[name])) {
            *model = hm_model_of((helmert_model)name);
        }
    }
    model->form = api_model_form(call);
    model->convention = api_choice(call, "convention") == HELMERT_COORDINATE_FRAME;
    model->height_scale = rec_unit_ratio(&pairs->source.description, &pairs->target.description);
    if (!read_fixed(call, pairs->source.dimension, has_rates, model)) {
        return false;
    }
    double *ppm = &model->value[HELMERT_DS];
    *ppm = model->height_scale * *ppm + 1e6 * (model->height_scale - 1);
    return true;
}

static bool refuse_kernel_option(api_call *call, const char *name)
{
    return api_fail(
        call, API_INVALID, API_AT_OPTION(name),
        "Levelled models, site calibrations, fixed parameters, rates and partial "
        "control are fitted by modified_gauss_helmert, from a start of their own. Leave "
        "this out.");
}

helmert_result *api_adjust(api_call *call, const api_pairs *pairs, const hm_control *control,
                           const hm_model *model, const helmert_options *options,
                           hm_adjusted *adjusted)
{
    if (options->method != HELMERT_METHOD_MODIFIED_GAUSS_HELMERT || options->initial != NULL) {
        refuse_kernel_option(call, options->initial ? "initial" : "method");
        return NULL;
    }
    size_t workspace = hm_adjust_workspace(control);
    int components = control->has_rates ? HM_MAX_COORDINATES : control->pairs.dimension;
    hm_control timed = *control;
    timed.pairs.is_sequence = api_is_sequence(pairs, &timed.pairs.time);
    helmert_result *result = NULL;
    helmert_error error;
    if (rec_reserve(&call->context.arena, workspace) &&
        api_begin_solving(call, control->pairs.count, components, options)) {
        result = hm_adjust(&timed, model, options, adjusted, &error);
        rec_unreserve(&call->context.arena, workspace);
        api_end_solving(call, result != NULL, &error, pairs);
    }
    return result;
}
