#include "api/fit/options.h"

#include <math.h>

#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/request/options.h"

const char *const api_model_names[] = {"similarity",        "rigid", "rotation", "translation",
                                       "translation_scale", NULL};
const char *const api_method_names[] = {"modified_gauss_helmert",
                                        "gauss_helmert",
                                        "gauss_newton",
                                        "levenberg_marquardt",
                                        "optimal_rotation",
                                        "ekf",
                                        "closed_form",
                                        "umeyama",
                                        NULL};
const char *const api_noise_names[] = {"scaled", "given", "estimated", NULL};
const char *const api_robust_names[] = {"none", "huber", "tukey", "chi_square", "ransac", NULL};

const api_option api_similarity_options[] = {
    {.name = "model",
     .kind = API_CHOICE,
     .help = "Which parameters are estimated",
     .fallback = "similarity",
     .choices = api_model_names},
    {.name = "method",
     .kind = API_CHOICE,
     .help = "The algorithm",
     .fallback = "modified_gauss_helmert",
     .choices = api_method_names},
    {0},
};

const api_option api_pose_options[] = {
    {.name = "method",
     .kind = API_CHOICE,
     .help = "The algorithm",
     .fallback = "modified_gauss_helmert",
     .choices =
         (const char *const[]){"modified_gauss_helmert", "levenberg_marquardt", "ekf", NULL}},
    {0},
};

const api_option api_fit_options[] = {
    {.name = "noise",
     .kind = API_CHOICE,
     .help = "Whether the covariances are right up to a factor, right as given, or to be estimated",
     .fallback = "scaled",
     .choices = api_noise_names},
    {.name = "robust",
     .kind = API_CHOICE,
     .help = "How outliers are found and left out; chi_square by default if noise is estimated",
     .fallback = "none",
     .choices = api_robust_names},
    {.name = "alpha",
     .kind = API_NUMBER,
     .help = "The share of good records that the tests flag",
     .fallback = "0.001",
     .low = 1e-15,
     .high = 0.5},
    {.name = "threshold",
     .kind = API_NUMBER,
     .help = "The longest residual of an inlier in the sample search",
     .high = 1e100,
     .open = true},
    {.name = "tuning",
     .kind = API_NUMBER,
     .help = "Huber's or Tukey's constant, in noise levels; by default 95% efficient",
     .high = 1e3,
     .open = true},
    {.name = "reweighting",
     .kind = API_CHOICE,
     .help = "How huber and tukey iterate",
     .fallback = "weights",
     .choices = (const char *const[]){"weights", "residuals", NULL}},
    {.name = "seed",
     .kind = API_INTEGER,
     .help = "Seeds every random choice",
     .fallback = "0",
     .high = 9007199254740991},
    {.name = "initial",
     .kind = API_VALUE,
     .help = "Where iteration starts: closed_form, identity, or a transform",
     .fallback = "closed_form"},
    {.name = "max_iterations",
     .kind = API_INTEGER,
     .help = "The most iterations",
     .fallback = "100",
     .low = 1,
     .high = 100000},
    {.name = "tolerance",
     .kind = API_NUMBER,
     .help = "The step that ends iteration, in standard deviations of the estimate",
     .fallback = "1e-6",
     .high = 1},
    {0},
};

const api_option api_result_options[] = {
    {.name = "residuals",
     .kind = API_BOOLEAN,
     .help = "Whether the reply lists each record",
     .fallback = "true"},
    {.name = "convention",
     .kind = API_CHOICE,
     .help = "The sense of the geodetic rotation angles",
     .fallback = "position_vector",
     .choices = api_convention_names},
    {0},
};

const char *api_choice_name(const api_call *call, const char *option)
{
    int choice = api_choice(call, option);
    return choice < 0 ? NULL : api_option_find(call->request->route, option)->choices[choice];
}

/* A route may offer only some of the library's names, so they are matched by name. */
static int choice_among(const api_call *call, const char *option, const char *const *names)
{
    const char *name = api_choice_name(call, option);
    for (int i = 0; name != NULL && names[i] != NULL; i++) {
        if (strcmp(names[i], name) == 0) {
            return i;
        }
    }
    return 0;
}

static double number_or(const api_call *call, const char *option, double otherwise)
{
    double number = api_number(call, option);
    return isnan(number) ? otherwise : number;
}

static bool read_initial(api_call *call, int dimension, api_fit_settings *settings)
{
    const rec_path *path = REC_KEY(NULL, "initial");
    const json_t *value = api_value(call, "initial");
    const char *name = json_is_string(value) ? json_string_value(value) : "";
    if (value == NULL || strcmp(name, "closed_form") == 0) {
        return true;
    }
    settings->options.initial = &settings->initial;
    if (json_is_object(value)) {
        return api_read_transform(call, path, value, &settings->initial);
    }
    helmert_identity(dimension, &settings->initial);
    return strcmp(name, "identity") == 0 ||
           api_fail_type(call, path, "closed_form, identity or a transform", value);
}

bool api_read_fit_options(api_call *call, int dimension, api_fit_settings *settings)
{
    const rec_host *host = &call->request->host;
    helmert_options *options = &settings->options;
    *options = (helmert_options)HELMERT_OPTIONS_INIT;
    options->model = (helmert_model)choice_among(call, "model", api_model_names);
    options->method = (helmert_method)choice_among(call, "method", api_method_names);
    options->noise = (helmert_noise)choice_among(call, "noise", api_noise_names);
    options->robust = (helmert_robust)choice_among(call, "robust", api_robust_names);
    if (options->noise == HELMERT_NOISE_ESTIMATED && options->robust == HELMERT_ROBUST_NONE &&
        !api_is_given(call, "robust")) {
        options->robust = HELMERT_ROBUST_CHI_SQUARE;
    }
    options->reweighting = api_choice(call, "reweighting") == HELMERT_REWEIGHT_RESIDUALS;
    options->max_iterations = (int)number_or(call, "max_iterations", options->max_iterations);
    options->tolerance = number_or(call, "tolerance", options->tolerance);
    options->alpha = number_or(call, "alpha", options->alpha);
    options->tuning = number_or(call, "tuning", 0);
    options->threshold = number_or(call, "threshold", 0);
    options->seed = (uint64_t)number_or(call, "seed", 0);
    options->residuals = api_boolean(call, "residuals");
    options->context = host->context;
    options->should_stop = host->should_stop;
    options->parallel_for = host->parallel_for;
    return read_initial(call, dimension, settings);
}
