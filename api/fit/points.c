#include "api/fit/points.h"

#include "api/fit/partial.h"
#include "api/fit/rates.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/fit/units.h"
#include "api/request/options.h"
#include "records/projection.h"

/* Each round places a lone height about a hundred times nearer to where it belongs. */
enum {
    MAX_PLACINGS = 5
};

/* In metres. Projecting hides the last digit of the input, which is a millimetre in eight decimals
 * of a degree. Without it a plan that happens to fit exactly would make outliers of good heights.
 */
static const double PROJECTED_ROUNDING = 1e-3;

const api_option api_point_fit_options[] = {
    {.name = "model",
     .kind = API_CHOICE,
     .help = "Which parameters are estimated",
     .fallback = "similarity",
     .choices = api_adjusted_model_names},
    API_FIXED_OPTION,
    {.name = "rates",
     .kind = API_BOOLEAN,
     .help = "Whether the parameters' yearly changes are estimated too, from the velocities",
     .fallback = "false"},
    {.name = "stable",
     .kind = API_LIST,
     .help = "The ids that define the transform; by default all"},
    {.name = "details",
     .kind = API_BOOLEAN,
     .help = "Whether each residual also has its position and covariance",
     .fallback = "false"},
    {0},
};

/* A site always has heights, if only blank ones. Other models that can do without them take a 2-D
 * target for one that lacks them. */
static bool match_dimensions(api_call *call, api_pairs *pairs)
{
    bool site = api_model_form(call) == HM_FORM_SITE;
    bool spatial = site || (pairs->source.dimension == 3 && api_asks_for_adjustment(call));
    if (site && pairs->source.dimension == 2 && !api_add_blank_heights(call, &pairs->source)) {
        return false;
    }
    if (pairs->source.provenance.height_left_out &&
        pairs->source.dimension < pairs->target.dimension) {
        return api_fail(call, API_INVALID, API_AT_OPTION(pairs->source.name),
                        "The target has heights. Call those of the source 'height' or 'z', or name "
                        "its columns in 'source_columns'.");
    }
    if (!spatial && pairs->source.dimension != pairs->target.dimension &&
        !api_is_given(call, "pairs")) {
        return rec_table_fail(&call->context, API_INVALID, &pairs->target, 0, NULL,
                              "The target has %d coordinates, but the source has %d. To fit the "
                              "plan alone, set model to site.",
                              pairs->target.dimension, pairs->source.dimension);
    }
    return !spatial || pairs->target.dimension == 3 || api_add_blank_heights(call, &pairs->target);
}

/* Two Earth-centred sides go on one projection, so that a similarity can join them exactly. */
static bool project_pairs(api_call *call, api_point_fit *fit)
{
    rec_table *const tables[REC_SIDES] = {&fit->pairs.source, &fit->pairs.target};
    api_site *site = fit->saved.site = rec_allocate(&call->context.arena, 1, sizeof *site);
    const char *projection = NULL;
    api_accept_orthometric_heights(call);
    for (int side = REC_TARGET; site != NULL && side >= REC_SOURCE; side--) {
        if (!rec_is_geocentric(&tables[side]->description)) {
            continue;
        }
        if (projection == NULL) {
            projection = rec_choose_projection(&call->context, tables[side], tables[1 - side]);
        }
        site->projection[side] = projection;
        fit->control.rounding_step = PROJECTED_ROUNDING;
        if (projection == NULL || !rec_project_table(&call->context, projection, tables[side])) {
            return false;
        }
    }
    return site != NULL;
}

static bool prepare_pairs(api_call *call, api_point_fit *fit)
{
    api_pairs *pairs = &fit->pairs;
    bool rates = api_boolean(call, "rates");
    if (rates && api_model_form(call) != HM_FORM_SIMILARITY) {
        return api_fail(call, API_INVALID, API_AT_OPTION("rates"),
                        "Levelled models and site calibrations have no rates.");
    }
    pairs->partial = true;
    pairs->needs_heights = rates || pairs->all_sources != NULL || api_asks_for_adjustment(call);
    if (!api_read_pairs(call, pairs) || !match_dimensions(call, pairs) ||
        !api_fill_blanks(call, &pairs->source) || !api_fill_blanks(call, &pairs->target) ||
        !api_settle_points(call, pairs) ||
        !api_read_fit_options(call, pairs->source.dimension, &fit->settings)) {
        return false;
    }
    if (api_model_form(call) == HM_FORM_SITE &&
        !(api_remember_pairs(call, pairs, NULL) && project_pairs(call, fit))) {
        return false;
    }
    return api_describe_partial(call, pairs, &fit->control) &&
           (!rates || api_add_velocities(call, pairs, &fit->control));
}

static void view_control(api_point_fit *fit)
{
    fit->control.pairs = api_view_pairs(&fit->pairs);
    fit->control.geocentric[HM_SOURCE] = rec_is_geocentric(&fit->pairs.source.description);
    fit->control.geocentric[HM_TARGET] = rec_is_geocentric(&fit->pairs.target.description);
}

static bool needs_gain(const api_point_fit *fit)
{
    return fit->wants_gain && fit->pairs.source.column[REC_COVARIANCE] != NULL;
}

static bool lend_columns(api_call *call, api_point_fit *fit)
{
    rec_arena *arena = &call->context.arena;
    size_t count = fit->pairs.source.count;
    size_t gains =
        fit->control.has_rates ? HM_MAX_COORDINATES * HM_MAX_UNKNOWNS : 3 * HM_PARAMETERS;
    if (api_boolean(call, "residuals") && fit->adjusted.blunder_variance == NULL) {
        fit->adjusted.blunder_variance = rec_allocate(arena, count, sizeof(double));
    }
    if (needs_gain(fit) && fit->adjusted.gain == NULL) {
        fit->adjusted.gain = rec_allocate(arena, count, gains * sizeof(double));
    }
    return arena->shortage == REC_SHORTAGE_NONE;
}

static bool adjust(api_call *call, api_point_fit *fit)
{
    api_pairs *pairs = &fit->pairs;
    hm_model model;
    view_control(fit);
    if (!api_read_model(call, pairs, fit->control.has_rates, &model) || !lend_columns(call, fit)) {
        return false;
    }
    int round = 0;
    do {
        helmert_result_free(call->result);
        call->result =
            api_adjust(call, pairs, &fit->control, &model, &fit->settings.options, &fit->adjusted);
    } while (call->result != NULL && ++round < MAX_PLACINGS &&
             api_place_heights(pairs, &call->result->transform, &fit->control));
    if (call->result != NULL && fit->saved.site != NULL) {
        hm_site_of(&fit->adjusted, &fit->saved.site->calibration);
        return true;
    }
    if (call->result != NULL && fit->control.has_rates) {
        fit->saved.kinematic = api_fitted_rates(call, pairs, &fit->adjusted);
    }
    return call->result != NULL && api_remember_pairs(call, pairs, &call->result->transform);
}

/* The reliability of independent pairs in an optimal fit follows from the result alone. That of
 * others, and the gain, take the adjustment's equations at the kernel's estimate. */
bool api_examine_estimate(api_call *call, api_point_fit *fit)
{
    const helmert_options *options = &fit->settings.options;
    bool plain = !fit->pairs.source.joint && !fit->pairs.target.joint &&
                 options->method <= HELMERT_METHOD_LEVENBERG_MARQUARDT &&
                 options->robust == HELMERT_ROBUST_NONE &&
                 options->noise != HELMERT_NOISE_ESTIMATED;
    view_control(fit);
    if (!needs_gain(fit) && (plain || !api_boolean(call, "residuals"))) {
        return true;
    }
    hm_model model;
    helmert_error error;
    size_t workspace = hm_adjust_workspace(&fit->control);
    if (!api_read_model(call, &fit->pairs, fit->control.has_rates, &model) ||
        !lend_columns(call, fit) || !rec_reserve(&call->context.arena, workspace) ||
        !api_begin_solving(call, 0, 0, options)) {
        return false;
    }
    bool examined =
        hm_adjust_at(&fit->control, &model, options, call->result, &fit->adjusted, &error);
    rec_unreserve(&call->context.arena, workspace);
    if (!examined && error.status != HELMERT_STOPPED && error.status != HELMERT_NO_MEMORY) {
        /* The kernel is the more tolerant of equations that are all but singular. */
        fit->adjusted = (hm_adjusted){0};
        examined = true;
    }
    return api_end_solving(call, examined, &error, &fit->pairs);
}

static bool estimate(api_call *call, api_point_fit *fit)
{
    api_match_units(&fit->pairs, &fit->settings);
    call->result = api_estimate(call, &fit->pairs, &fit->settings.options);
    return call->result != NULL &&
           api_remember_pairs(call, &fit->pairs, &call->result->transform) &&
           api_examine_estimate(call, fit);
}

bool api_fit_points(api_call *call, api_point_fit *fit)
{
    if (!prepare_pairs(call, fit)) {
        return false;
    }
    /* Which pairs had a say is in the per-pair columns. */
    fit->settings.options.residuals |= fit->wants_gain;
    fit->is_adjusted =
        api_asks_for_adjustment(call) || fit->control.given != NULL || fit->control.has_rates;
    if (!(fit->is_adjusted ? adjust : estimate)(call, fit)) {
        return false;
    }
    fit->result = call->result;
    fit->saved.transform = call->result->transform;
    bool listed = api_boolean(call, "residuals");
    api_residuals residuals = {.pairs = &fit->pairs,
                               .headings = api_point_headings,
                               .details = api_boolean(call, "details"),
                               .noise = fit->settings.options.noise,
                               .enu = listed && rec_table_has_local_axes(&fit->pairs.target),
                               .unlisted = !listed,
                               .control = &fit->control,
                               .blunder_variance = fit->adjusted.blunder_variance};
    api_reply_model(call, NULL);
    if (!api_reply_parameters(call, fit) || !api_reply_statistics(call, call->result, &residuals)) {
        return false;
    }
    fit->residuals = call->state;
    return api_review_fit(call, fit);
}
