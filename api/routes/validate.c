#include "solver/uncertainty/validate.h"

#include "api/fit/frames.h"
#include "api/fit/options.h"
#include "api/fit/solve.h"
#include "api/fit/units.h"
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
     .help = "How many splits into halves",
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
    bool is_sequence; /* the fits then allow for serial correlation */
    const double *time;
} job;

static helmert_result *fit_part(const void *context, const double *weights, helmert_error *error)
{
    const job *own = context;
    if (own->frames) {
        hm_frames frames = api_view_frames(&own->pairs);
        frames.weight = weights;
        frames.is_sequence = own->is_sequence;
        frames.time = own->time;
        return hm_estimate_frames(&frames, &own->settings.options, error);
    }
    helmert_result *result = NULL;
    helmert_pairs pairs = api_view_pairs(&own->pairs);
    pairs.weight = weights;
    pairs.is_sequence = own->is_sequence;
    pairs.time = own->time;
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
    api_match_units(pairs, &own->settings);
    if (pairs->source.joint != NULL || pairs->target.joint != NULL) {
        api_warn(call, "correlated_halves",
                 "The points are correlated, so the halves share errors that comparing them cannot "
                 "see, and the index is too low. Set correlations to false to check the rest.");
    }
    return true;
}

/* Whether the errors of the whole drift. A fit that fails leaves it to the halves to say why. */
static bool drifts(job *own)
{
    helmert_error error;
    own->is_sequence = api_is_sequence(&own->pairs, &own->time);
    helmert_result *whole =
        own->is_sequence ? fit_part(own, own->pairs.source.column[REC_WEIGHT], &error) : NULL;
    bool correlated = whole != NULL && whole->serially_correlated;
    helmert_result_free(whole);
    own->is_sequence = false;
    return correlated;
}

/* Stretches are fitted twice: as independent records, and with the allowance for drift. */
static bool validate(api_call *call, job *own, hm_validation *validation, helmert_error *error)
{
    hm_splitting how = {.count = own->pairs.source.count,
                        .weights = own->pairs.source.column[REC_WEIGHT],
                        .splits = (size_t)api_number(call, "splits"),
                        .seed = own->settings.options.seed,
                        .rescaled = own->settings.options.noise != HELMERT_NOISE_GIVEN,
                        .in_stretches = drifts(own),
                        .fit = fit_part,
                        .context = own};
    how.time = own->time;
    api_set(call->reply, "halves", json_string(how.in_stretches ? "stretches" : "random"));
    bool validated = hm_validate(&how, validation, error);
    if (!validated || !how.in_stretches) {
        return validated;
    }
    api_set_number(call->reply, "independent_index", validation->index);
    api_warn(call, "serial_correlation",
             "The residuals are correlated in time, so the halves are stretches of time. Sigmas "
             "that took the errors for independent would have an index of %.3g. The index given "
             "is for the sigmas that estimate and frames report, which allow for the correlation.",
             validation->index);
    own->is_sequence = true;
    return hm_validate(&how, validation, error);
}

/* From the target's unit, in which the halves were fitted, to the source's own. */
static void restore_units(double factor, hm_validation *validation)
{
    for (int i = 0; factor != 0 && i < 3; i++) {
        validation->pivot[i] /= factor;
        for (int p = 0; p < HM_PARAMETERS; p++) {
            validation->predicted[HELMERT_DT + i][p] /= factor;
            validation->predicted[p][HELMERT_DT + i] /= factor;
            validation->empirical[HELMERT_DT + i][p] /= factor;
            validation->empirical[p][HELMERT_DT + i] /= factor;
        }
    }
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
    hm_validation validation;
    helmert_error error;
    if (!api_end_solving(call, validate(call, &own, &validation, &error), &error, &own.pairs)) {
        return false;
    }
    restore_units(own.pairs.source_factor, &validation);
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
    .summary = "Check a fit's predicted uncertainty by fitting halves",
    .options = (const api_option *const[]){options, api_similarity_options, api_fit_options,
                                           api_result_options, api_uncertainty_options,
                                           api_network_options, api_list_options,
                                           api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = report,
};
