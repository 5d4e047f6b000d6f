/* The seven geodetic parameters in a request. */
#include <math.h>

#include "api/input/transform.h"
#include "api/reply/transform.h"
#include "api/request/options.h"

static bool read_seven(api_call *call, const rec_path *path, const json_t *object, double *values)
{
    for (int p = 0; p < HM_PARAMETERS; p++) {
        const rec_path *at = REC_KEY(path, api_parameter_names[p]);
        const json_t *value = api_member(object, api_parameter_names[p]);
        if (value != NULL && !(api_read_number(call, at, value, &values[p]) &&
                               api_check_coordinate(call, at, values[p]))) {
            return false;
        }
    }
    return true;
}

static bool read_uncertainty(api_call *call, const rec_path *path, const json_t *object,
                             hm_matrix covariance)
{
    const json_t *sigmas = api_member(object, "sigma");
    const json_t *given = api_member(object, "correlation");
    const rec_path *at = REC_KEY(path, "sigma");
    double sigma[HM_PARAMETERS] = {0};
    hm_matrix correlation = {{0}};
    if (((sigmas || given) && !api_check_members(call, at, sigmas, api_parameter_names)) ||
        !read_seven(call, at, sigmas, sigma)) {
        return false;
    }
    if (given && !api_read_square(call, REC_KEY(path, "correlation"), given, 7, 7, correlation)) {
        return false;
    }
    bool symmetric = true;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (sigma[p] < 0) {
            return api_fail(call, API_INVALID, REC_AT(REC_KEY(at, api_parameter_names[p])),
                            "A sigma must be 0 or more.");
        }
        for (int q = 0; q < HM_PARAMETERS; q++) {
            symmetric &= fabs(correlation[p][q] - correlation[q][p]) <= HM_PRINTING_SLACK;
            covariance[p][q] = sigma[p] * sigma[q] * (given ? correlation[p][q] : p == q);
        }
    }
    return api_check_covariance(call, REC_KEY(path, "correlation"), symmetric, HM_PARAMETERS,
                                covariance);
}

/* A reply's strings may come back beside its numbers, but cannot stand for them. */
static bool require_numbers(api_call *call, const rec_path *path, const json_t *object)
{
    const char *string = api_member(object, "proj") ? "proj" : "towgs84";
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (api_member(object, api_parameter_names[p]) != NULL) {
            return true;
        }
    }
    return api_member(object, string) == NULL ||
           api_fail(call, API_INVALID, REC_AT(REC_KEY(path, string)),
                    "This is not read. Give the parameters by name: tx_m, ty_m, tz_m, rx_arcsec, "
                    "ry_arcsec, rz_arcsec and scale_ppm.");
}

bool api_read_parameters(api_call *call, const rec_path *path, const json_t *value,
                         helmert_transform *transform)
{
    const char *names[HM_PARAMETERS + 6] = {
        [HM_PARAMETERS] = "convention", "sigma", "correlation", "proj", "towgs84"};
    memcpy(names, api_parameter_names, HM_PARAMETERS * sizeof *names);
    helmert_parameters parameters = {0};
    if (!api_check_members(call, path, value, names) || !require_numbers(call, path, value) ||
        !read_seven(call, path, value, parameters.value) ||
        !read_uncertainty(call, path, value, parameters.covariance)) {
        return false;
    }
    int convention = api_choice(call, "convention");
    const json_t *named = api_member(value, "convention");
    if (named != NULL) {
        const char *text = json_is_string(named) ? json_string_value(named) : "";
        convention = strcmp(text, api_convention_names[HELMERT_COORDINATE_FRAME]) == 0;
        if (strcmp(text, api_convention_names[convention]) != 0) {
            return api_fail_type(call, REC_KEY(path, "convention"),
                                 "position_vector or coordinate_frame", named);
        }
        if (api_is_given(call, "convention") && convention != api_choice(call, "convention")) {
            return api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "convention")),
                            "This disagrees with the option `convention`. Keep one of them.");
        }
    }
    helmert_from_parameters(&parameters, (helmert_convention)convention, transform);
    return api_check_scale(call, REC_KEY(path, "scale_ppm"), transform->scale);
}
