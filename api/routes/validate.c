#include "solver/uncertainty/validate.h"

#include "api/fit/frames.h"
#include "api/fit/options.h"
#include "api/fit/solve.h"
#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"

enum {
    USE_POINTS,
    USE_FRAMES
};

static const api_option options[] = {
    {.name = "splits",
     .kind = API_INTEGER,
     .help = "How many random splits into halves",
     .fallback = "100",
     .low = 1,
     .high = 100000},
    {.name = "features",
     .kind = API_CHOICE,
     .help = "What is fitted: by default frames if both lists have rotations, else points",
     .choices = (const char *const[]){"points", "frames", NULL}},
    {.name = "model",
     .kind = API_CHOICE,
     .help = "Which parameters are estimated: by default similarity for points, rigid for frames",
     .choices = api_model_names},
    {0},
};

typedef struct job {
    api_pairs pairs;
    bool frames;
    api_fit_settings settings;
} job;

static helmert_result *fit_half(const void *context, const double *weights, helmert_error *error)
{
    const job *own = context;
    if (own->frames) {
        hm_frames frames = api_view_frames(&own->pairs);
        frames.weight = weights;
        return hm_estimate_frames(&frames, &own->settings.options, error);
    }
    helmert_result *result = NULL;
    helmert_pairs pairs = api_view_pairs(&own->pairs);
    pairs.weight = weights;
    helmert_estimate(&pairs, &own->settings.options, &result, error);
    return result;
}

static bool read_job(api_call *call, job *own)
{
    api_pairs *pairs = &own->pairs;
    if (!api_read_pairs(call, pairs)) {
        return false;
    }
    int features = api_choice(call, "features");
    own->frames =
        features == USE_FRAMES || (features != USE_POINTS && pairs->source.column[REC_QUATERNION] &&
                                   pairs->target.column[REC_QUATERNION]);
    if (!(own->frames ? api_settle_frames : api_settle_points)(call, pairs) ||
        !api_read_fit_options(call, pairs->source.dimension, &own->settings)) {
        return false;
    }
    own->settings.options.residuals = false;
    if (own->frames && !api_is_given(call, "model")) {
        own->settings.options.model = HELMERT_MODEL_RIGID;
    }
    if (pairs->source.joint != NULL || pairs->target.joint != NULL) {
        api_warn(call, "correlated_halves",
                 "The points are correlated, so the halves share errors that comparing them cannot "
                 "see, and the index is too low. Set correlations to false to check the rest.");
    }
    return true;
}

static void reply(api_call *call, const job *own, const hm_validation *validation)
{
    int dimension = own->pairs.source.dimension;
    const int *order = api_parameter_order(dimension);
    int size = api_parameter_count(dimension);
    api_set_number(call->reply, "validation_index", validation->index);
    api_set(call->reply, "features", json_string(own->frames ? "frames" : "points"));
    api_set_number(call->reply, "splits", (double)validation->splits);
    api_set_number(call->reply, "pairs_per_half", (double)validation->half);
    api_set(call->reply, "pivot", api_json_vector(validation->pivot, dimension));
    api_set(call->reply, "predicted_covariance",
            api_json_matrix(validation->predicted, order, size));
    api_set(call->reply, "empirical_covariance",
            api_json_matrix(validation->empirical, order, size));
    if ((double)validation->splits < api_number(call, "splits")) {
        api_warn(call, "splits_skipped",
                 "Only %zu of the splits had two halves that could be fitted.", validation->splits);
    }
}

static bool handle(api_call *call)
{
    job own = {0};
    if (!read_job(call, &own) ||
        !rec_reserve(&call->context.arena, api_joint_workspace(&own.pairs)) ||
        !api_begin_solving(call, own.pairs.source.count, 0, &own.settings.options)) {
        return false;
    }
    hm_splitting how = {.count = own.pairs.source.count,
                        .weights = own.pairs.source.column[REC_WEIGHT],
                        .splits = (size_t)api_number(call, "splits"),
                        .seed = own.settings.options.seed,
                        .rescaled = own.settings.options.noise != HELMERT_NOISE_GIVEN,
                        .fit = fit_half,
                        .context = &own};
    hm_validation validation;
    helmert_error error;
    if (!api_end_solving(call, hm_validate(&how, &validation, &error), &error, &own.pairs)) {
        return false;
    }
    reply(call, &own, &validation);
    return true;
}

static void report(api_call *call)
{
    rec_printf(&call->out,
               "Validation index %.3f, from %.0f splits into halves of %.0f.\n"
               "It is 1 when the predicted uncertainty is right, and 2 when real errors are twice "
               "as large.\n",
               api_report_number(call->reply, "validation_index"),
               api_report_number(call->reply, "splits"),
               api_report_number(call->reply, "pairs_per_half"));
    api_report_warnings(call);
}

const api_route api_route_validate = {
    .name = "validate",
    .summary = "Check a fit's predicted uncertainty by fitting random halves",
    .options = (const api_option *const[]){options, api_similarity_options, api_fit_options,
                                           api_result_options, api_uncertainty_options,
                                           api_network_options, api_list_options,
                                           api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = report,
};
