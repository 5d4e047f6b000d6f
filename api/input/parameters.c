#include "api/input/parameters.h"

#include "api/input/lists.h"
#include "api/input/rates.h"
#include "api/input/transform.h"
#include "api/request/options.h"
#include "solver/adjustment/adjustment.h"
#include "solver/core/algebra.h"

enum {
    ALL = HM_KINEMATIC_PARAMETERS
};

/* In metres at the Earth's surface, and as a share of the result where that is more. A string that
 * is further from the numbers beside it is not a rounded copy of them. */
static const double CONTRADICTION = 1e-3, CONTRADICTING_SHARE = 1e-10;

static bool read_correlation(api_call *call, const rec_path *path, const json_t *given,
                             const double sigma[ALL], api_kinematic_matrix correlation)
{
    if (json_array_size(given) == ALL) {
        return api_read_kinematic_matrix(call, path, given, correlation);
    }
    hm_matrix seven;
    hm_matrix covariance;
    bool symmetric = true;
    if (!api_read_square(call, path, given, HM_PARAMETERS, HM_PARAMETERS, seven)) {
        return false;
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            symmetric &= fabs(seven[p][q] - seven[q][p]) <= HM_PRINTING_SLACK;
            correlation[p][q] = seven[p][q];
            covariance[p][q] = sigma[p] * sigma[q] * seven[p][q];
        }
    }
    return api_check_covariance(call, path, symmetric, HM_PARAMETERS, covariance);
}

static bool read_uncertainty(api_call *call, const rec_path *path, const json_t *object,
                             api_kinematic_matrix covariance)
{
    const json_t *sigmas = api_member(object, "sigma");
    const json_t *given = api_member(object, "correlation");
    const rec_path *at = REC_KEY(path, "sigma");
    double sigma[ALL] = {0};
    api_kinematic_matrix correlation = {{0}};
    if ((sigmas || given) &&
        !api_read_named_values(call, at, sigmas, 0, (const char *const[]){NULL}, sigma,
                               &(int){0})) {
        return false;
    }
    for (int p = 0; p < ALL; p++) {
        correlation[p][p] = 1;
        if (sigma[p] < 0) {
            const char *name = hm_parameter_names[p];
            return api_fail(call, API_INVALID,
                            REC_AT(api_member(sigmas, name) ? REC_KEY(at, name) : at),
                            "A sigma must be 0 or more.");
        }
    }
    if (given && !read_correlation(call, REC_KEY(path, "correlation"), given, sigma, correlation)) {
        return false;
    }
    for (int p = 0; p < ALL; p++) {
        for (int q = 0; q < ALL; q++) {
            covariance[p][q] = sigma[p] * sigma[q] * correlation[p][q];
        }
    }
    return true;
}

/* `own` is where they name one, if they do. */
static bool settle_convention(api_call *call, const rec_path *own, api_parameters *parameters)
{
    helmert_convention option = (helmert_convention)api_choice(call, "convention");
    bool has_option = api_is_given(call, "convention");
    if (!parameters->has_convention) {
        parameters->kinematic.convention = has_option ? option : HELMERT_POSITION_VECTOR;
        parameters->has_convention = has_option;
    }
    return !has_option || parameters->kinematic.convention == option ||
           api_fail(call, API_INVALID, REC_AT(own),
                    "This disagrees with the option `convention`. Keep one of them.");
}

static bool read_text(api_call *call, const rec_path *path, const char *text,
                      api_parameters *parameters)
{
    if (text == NULL ||
        !rec_read_operation(&call->context, REC_AT(path), text, &parameters->published)) {
        return false;
    }
    parameters->kinematic = parameters->published.kinematic;
    parameters->has_convention = parameters->published.has_convention;
    parameters->has_form = true;
    bool valid = true;
    for (int p = 0; p < ALL; p++) {
        valid = valid && api_check_coordinate(call, path, parameters->kinematic.value[p]);
    }
    double epoch = parameters->kinematic.epoch;
    return valid &&
           (!(fabs(epoch - 2000) > 1000) || api_fail(call, API_INVALID, REC_AT(path),
                                                     "+t_epoch must be a year, such as 2010.0.")) &&
           settle_convention(call, path, parameters) &&
           api_check_scale(call, path, 1 + 1e-6 * parameters->kinematic.value[HELMERT_DS]);
}

/* `proj`, or `towgs84` spelled as a PROJ string. NULL if it is absent or of the wrong type. */
static const char *text_of(api_call *call, const json_t *object, const char *name)
{
    const json_t *value = api_member(object, name);
    if (strcmp(name, "proj") == 0 || !json_is_array(value)) {
        return json_string_value(value);
    }
    rec_buffer text = {.arena = &call->context.arena};
    rec_append_text(&text, "+towgs84=");
    for (size_t i = 0; i < json_array_size(value) && i <= HM_PARAMETERS; i++) {
        rec_append_text(&text, i > 0 ? "," : "");
        if (json_is_number(json_array_get(value, i))) {
            rec_append_number(&text, json_number_value(json_array_get(value, i)));
        }
    }
    return text.data;
}

/* How far apart the two put a point of the Earth's surface, at worst, if that is a contradiction.
 */
static double contradiction(const hm_kinematic *numbers, hm_kinematic other)
{
    const double years_on = 10;
    double year = hm_kinematic_has_rates(numbers) ? numbers->epoch : other.epoch;
    double worst = 0;
    other.small_angle = numbers->small_angle;
    for (int later = 0; later < 2; later++) {
        for (int axis = 0; axis < 3; axis++) {
            double state[HM_STATE] = {0};
            hm_state_image one;
            hm_state_image two;
            state[axis] = hm_grs80.semi_major_axis;
            hm_kinematic_apply(numbers, false, year + later * years_on, state, &one);
            hm_kinematic_apply(&other, false, year + later * years_on, state, &two);
            hm_subtract(one.state, two.state, state);
            double gap = hm_norm(state);
            bool real = gap > CONTRADICTION && gap > CONTRADICTING_SHARE * hm_norm(one.state);
            worst = real ? fmax(worst, gap) : worst;
        }
    }
    return worst;
}

/* A string that agrees confirms the convention, and with +exact the form. */
static void compare_with_text(api_call *call, const json_t *object, const char *name,
                              api_parameters *parameters)
{
    const char *text = text_of(call, object, name);
    char fault[256] = "It is of the wrong type.";
    rec_operation other;
    if (api_member(object, name) == NULL) {
        return;
    }
    if (text == NULL || !rec_parse_proj_helmert(text, &other, fault)) {
        api_warn(call, "ignored_members",
                 "helmert's numbers were used, and its %s was not read. %s", name, fault);
        return;
    }
    other.kinematic.convention =
        other.has_convention ? other.kinematic.convention : parameters->kinematic.convention;
    double gap = contradiction(&parameters->kinematic, other.kinematic);
    if (gap > 0) {
        api_warn(call, "contradicting_parameters",
                 "helmert's %s contradicts the numbers beside it, by up to %.3g m at the Earth's "
                 "surface. The numbers were used; to use the %s, leave them out.",
                 name, gap, name);
        return;
    }
    parameters->has_convention |= other.has_convention;
    parameters->has_form |= !other.kinematic.small_angle;
}

static bool read_by_name(api_call *call, const rec_path *path, const json_t *object,
                         api_parameters *parameters)
{
    hm_kinematic *kinematic = &parameters->kinematic;
    const rec_path *at = REC_KEY(path, "convention");
    const json_t *form = api_member(object, "small_angle");
    parameters->has_convention = api_member(object, "convention") != NULL;
    parameters->has_form = form != NULL;
    parameters->is_fitted = api_member(object, "correlation") != NULL;
    kinematic->small_angle = json_is_true(form);
    if (!read_uncertainty(call, path, object, kinematic->covariance) ||
        !api_read_convention(call, at, api_member(object, "convention"), &kinematic->convention) ||
        !settle_convention(call, at, parameters) ||
        !api_read_reference_epoch(call, path, object, true, kinematic) ||
        (form != NULL && !json_is_boolean(form) &&
         !api_fail_type(call, REC_KEY(path, "small_angle"), "true or false", form))) {
        return false;
    }
    compare_with_text(call, object, "proj", parameters);
    compare_with_text(call, object, "towgs84", parameters);
    return api_check_scale(call, REC_KEY(path, "scale_ppm"),
                           1 + kinematic->value[HELMERT_DS] / 1e6);
}

bool api_read_helmert(api_call *call, const rec_path *path, const json_t *value,
                      api_parameters *parameters)
{
    static const char *const others[] = {"convention", "sigma",           "correlation", "proj",
                                         "towgs84",    "reference_epoch", "small_angle", NULL};
    *parameters = (api_parameters){.published.only_epoch = NAN};
    value = api_unwrap(call, value, "helmert");
    if (json_is_string(value)) {
        return read_text(call, path, json_string_value(value), parameters);
    }
    int count = 0;
    if (!api_read_named_values(call, path, value, 0, others, parameters->kinematic.value, &count)) {
        return false;
    }
    const char *name = api_member(value, "proj") ? "proj" : "towgs84";
    const rec_path *at = REC_KEY(path, name);
    if (count > 0 || api_member(value, name) == NULL) {
        return read_by_name(call, path, value, parameters);
    }
    const char *text = text_of(call, value, name);
    return (json_object_size(value) == 1 ||
            api_fail(call, API_INVALID, REC_AT(at),
                     "Give this alone, or the parameters by name, such as tx_m and rz_arcsec.")) &&
           (text != NULL || api_fail_type(call, at, "a PROJ string, or towgs84's numbers",
                                          api_member(value, name))) &&
           read_text(call, at, text, parameters);
}

bool api_needs_kinematic(const api_parameters *parameters)
{
    const hm_kinematic *kinematic = &parameters->kinematic;
    return hm_kinematic_has_rates(kinematic) ||
           (kinematic->small_angle && hm_norm(kinematic->value + HELMERT_DR) > 0);
}
