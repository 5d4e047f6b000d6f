/* The parameters of a fit of points, in the forms that geodesists and surveyors read. */
#include "api/fit/points.h"
#include "api/reply/rates.h"
#include "api/reply/transform.h"
#include "api/request/options.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"

static const double ARCSECONDS_IN_A_TURN = 360 * 3600;

/* Held parameters are given as they were asked for, and not as rounding has left them. */
static void find_parameters(const api_point_fit *fit, helmert_convention convention,
                            helmert_parameters *parameters)
{
    const hm_model *model = &fit->adjusted.model;
    helmert_to_parameters(&fit->saved.transform, convention, parameters);
    if (!fit->is_adjusted) {
        return;
    }
    if (model->held & HM_ROTATION) {
        /* Of the two sets of angles that make the rotation, the one that has the held ones. */
        double value[HM_MAX_UNKNOWNS];
        hm_unknowns_matrix covariance;
        hm_adjusted_parameters(&fit->adjusted, value, covariance);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            bool is_angle = HM_ROTATION & 1U << p;
            parameters->value[p] =
                is_angle ? remainder(value[p], ARCSECONDS_IN_A_TURN) : parameters->value[p];
            memcpy(parameters->covariance[p], covariance[p], sizeof parameters->covariance[p]);
        }
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; (model->held & 1U << p) && q < HM_PARAMETERS; q++) {
            parameters->value[p] = model->value[p];
            parameters->covariance[p][q] = parameters->covariance[q][p] = 0;
        }
    }
}

static bool takes_noise_as_given(const helmert_result *result)
{
    return result->noise == HELMERT_NOISE_GIVEN || result->redundancy == 0;
}

bool api_fit_knows_its_noise(const api_point_fit *fit)
{
    const api_pairs *pairs = &fit->pairs;
    return pairs->source.column[REC_COVARIANCE] || pairs->target.column[REC_COVARIANCE] ||
           !takes_noise_as_given(fit->result);
}

/* The probability of so large a departure if the parameter were not needed: Student's test, or the
 * normal one if the noise is known. NaN if it was not estimated, or nothing shows the noise. */
static double p_value_of(const api_point_fit *fit, double departure, double sigma)
{
    const helmert_result *result = fit->result;
    bool known = takes_noise_as_given(result);
    double squared = hm_square(departure / sigma);
    double dof = (double)result->redundancy;
    if (!isfinite(squared) || !api_fit_knows_its_noise(fit)) {
        return NAN;
    }
    return squared == 0 ? 1
           : known      ? hm_chi_square_tail(squared, 1)
                        : hm_ratio_tail(squared / dof, 1, dof);
}

static bool reply_site(api_call *call, const api_point_fit *fit)
{
    const hm_site *site = &fit->saved.site->calibration;
    double value[API_SITE_PARAMETERS];
    double sigma[API_SITE_PARAMETERS];
    if (!api_reply_site(call, fit->saved.site)) {
        return false;
    }
    json_t *significance = api_set_object(call->reply, "significance");
    api_site_values(site, value, sigma);
    value[HM_SITE_SCALE - HM_SITE_SLOPE] -= site->height_scale;
    for (int k = 0; k < API_SITE_PARAMETERS; k++) {
        api_set_number(significance, api_site_parameters[k].name,
                       p_value_of(fit, value[k], sigma[k]));
    }
    return true;
}

/* target = pivot + shift + scale R (source - pivot), whose shifts are all but independent of the
 * other parameters.
 *
 * J. Badekas, Investigations related to the establishment of a world geodetic system, Report 124,
 * Department of Geodetic Science, Ohio State University, 1969. */
static json_t *json_molodensky_badekas(api_call *call, const helmert_transform *transform,
                                       helmert_parameters parameters, helmert_convention convention)
{
    static const char *const pivot_flags[3] = {" +px=", " +py=", " +pz="};
    double image[3];
    double covariance[6];
    helmert_apply(transform, transform->pivot, NULL, image, covariance);
    hm_subtract(image, transform->pivot, parameters.value + HELMERT_DT);

    json_t *object = json_object();
    json_t *sigmas = json_object();
    rec_buffer text = {.arena = &call->context.arena};
    api_append_proj(&text, "molobadekas", &parameters, convention);
    api_set(object, "pivot", api_json_vector(transform->pivot, 3));
    for (int k = 0; k < 3; k++) {
        api_set_number(object, api_parameter_names[k], parameters.value[k]);
        api_set_number(sigmas, api_parameter_names[k], sqrt(fabs(covariance[hm_packed[k][k]])));
        rec_append_text(&text, pivot_flags[k]);
        api_write_number(&text, transform->pivot[k]);
    }
    api_set(object, "sigma", sigmas);
    api_set(object, "proj", json_stringn_nocheck(text.data, text.size));
    rec_release(text.data);
    return object;
}

bool api_reply_parameters(api_call *call, const api_point_fit *fit)
{
    if (fit->saved.site != NULL) {
        return reply_site(call, fit);
    }
    const helmert_transform *transform = &fit->saved.transform;
    helmert_convention convention = (helmert_convention)api_choice(call, "convention");
    helmert_parameters parameters;
    if (!api_reply_transform(call, transform)) {
        return false;
    }
    find_parameters(fit, convention, &parameters);
    api_set(call->reply, "helmert", api_json_parameters(call, transform, &parameters, convention));
    json_t *significance = api_set_object(call->reply, "significance");
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double idle = p == HELMERT_DS ? 1e6 * (api_unit_ratio(call) - 1) : 0;
        api_set_number(
            significance, api_parameter_names[p],
            p_value_of(fit, parameters.value[p] - idle, sqrt(parameters.covariance[p][p])));
    }
    const hm_kinematic *kinematic = fit->saved.kinematic;
    if (kinematic != NULL) {
        for (int p = HM_RATE; p < HM_MAX_UNKNOWNS; p++) {
            api_set_number(significance, hm_parameter_names[p],
                           p_value_of(fit, kinematic->value[p], sqrt(kinematic->covariance[p][p])));
        }
        return api_reply_rates(call, kinematic);
    }
    api_set(call->reply, "molodensky_badekas",
            json_molodensky_badekas(call, transform, parameters, convention));
    return true;
}
