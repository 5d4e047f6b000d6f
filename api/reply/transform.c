#include "api/reply/transform.h"

#include "api/reply/inputs.h"
#include "records/interpret.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"
#include "solver/core/rotation.h"

/* +towgs84 is linear in the angles, which at this size costs 7 cm at the Earth's surface. The
 * datum shifts in common use stay below it. */
static const double LARGEST_TOWGS84_ARCSECONDS = 30;

const char *const api_parameter_names[HELMERT_PARAMETERS + 1] = {
    "tx_m", "ty_m", "tz_m", "rx_arcsec", "ry_arcsec", "rz_arcsec", "scale_ppm", NULL};
const char *const api_convention_names[] = {"position_vector", "coordinate_frame", NULL};

const int *api_parameter_order(int dimension)
{
    static const int planar[] = {HELMERT_DT, HELMERT_DT + 1, HELMERT_DR + 2, HELMERT_DS};
    static const int spatial[] = {0, 1, 2, 3, 4, 5, 6};
    return dimension == 2 ? planar : spatial;
}

int api_parameter_count(int dimension)
{
    return dimension == 2 ? 4 : HELMERT_PARAMETERS;
}

static json_t *json_rotation(const helmert_transform *transform)
{
    const double(*r)[3] = transform->rotation;
    json_t *rotation = json_object();
    json_t *rows = json_array();
    for (int i = 0; i < transform->dimension; i++) {
        json_array_append_new(rows, api_json_vector(r[i], transform->dimension));
    }
    api_set(rotation, "matrix", rows);
    if (transform->dimension == 2) {
        api_set_number(rotation, "angle_deg", atan2(r[1][0], r[0][0]) * 180 / HM_PI);
        return rotation;
    }
    hm_quaternion q = hm_quaternion_from_matrix(r);
    double vector[3];
    hm_quaternion_to_vector(q, vector);
    double angle = hm_norm(vector);
    double axis[3] = {0, 0, 1};
    json_t *quaternion = api_set_object(rotation, "quaternion");
    api_set_number(quaternion, "w", q.w);
    for (int i = 0; i < 3; i++) {
        api_set_number(quaternion, (char[]){"xyz"[i], '\0'}, q.v[i]);
        axis[i] = angle > 0 ? vector[i] / angle : axis[i];
    }
    api_set(rotation, "vector", api_json_vector(vector, 3));
    api_set(rotation, "axis", api_json_vector(axis, 3));
    api_set_number(rotation, "angle_deg", angle * 180 / HM_PI);
    return rotation;
}

json_t *api_json_transform(const helmert_transform *transform)
{
    int d = transform->dimension;
    hm_matrix homogeneous = {{0}};
    homogeneous[d][d] = 1;
    for (int i = 0; i < d; i++) {
        for (int j = 0; j < d; j++) {
            homogeneous[i][j] = transform->scale * transform->rotation[i][j];
        }
        homogeneous[i][d] = transform->translation[i];
    }
    json_t *object = json_object();
    api_set_number(object, "scale", transform->scale);
    api_set(object, "translation", api_json_vector(transform->translation, d));
    api_set(object, "rotation", json_rotation(transform));
    api_set(object, "matrix", api_json_matrix(homogeneous, NULL, d + 1));
    api_set(object, "pivot", api_json_vector(transform->pivot, d));
    api_set(object, "covariance",
            api_json_matrix(transform->covariance, api_parameter_order(d), api_parameter_count(d)));
    return object;
}

double api_unit_ratio(const api_call *call)
{
    const rec_control *controls = call->controls;
    return controls ? rec_unit_ratio(&controls[REC_SOURCE].description,
                                     &controls[REC_TARGET].description)
                    : 1;
}

const char *api_target_unit(const api_call *call)
{
    const rec_description *target = call->controls ? &call->controls[REC_TARGET].description : NULL;
    return target != NULL && rec_has_unit(target) ? target->held_unit.name : NULL;
}

/* Names such as tx_m are fixed, so a reply in another unit says so. */
static void reply_units(api_call *call, double scale)
{
    const char *unit = api_target_unit(call);
    double ratio = api_unit_ratio(call);
    if (unit == NULL || (ratio == 1 && strcmp(unit, rec_metre.name) == 0)) {
        return;
    }
    json_t *units = api_set_object(call->reply, "units");
    api_set(units, "length", json_string(unit));
    api_set_number(units, "ratio", ratio);
    api_set_number(units, "scale_departure_ppm", 1e6 * (scale / ratio - 1));
}

void api_reply_with_controls(api_call *call, json_t *transform, int dimension, double scale)
{
    for (int side = 0; call->controls != NULL && side < REC_SIDES; side++) {
        if (call->controls[side].known) {
            api_set(transform, side == REC_SOURCE ? "source" : "target",
                    api_json_control(call, &call->controls[side], dimension));
        }
    }
    api_set(call->reply, "transform", transform);
    reply_units(call, scale);
}

bool api_reply_transform(api_call *call, const helmert_transform *transform)
{
    double size =
        log(transform->scale) + hm_norm(transform->translation) + hm_norm(transform->pivot);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        size += transform->covariance[p][p];
    }
    api_reply_with_controls(call, api_json_transform(transform), transform->dimension,
                            transform->scale);
    return isfinite(size) ||
           api_fail(call, API_INVALID, REC_NOWHERE,
                    "The resulting transform is too large or too small to be represented.");
}

void api_append_proj(rec_buffer *text, const char *operation, const helmert_parameters *parameters,
                     helmert_convention convention)
{
    static const char *const flags[] = {" +x=", " +y=", " +z=", " +rx=", " +ry=", " +rz=", " +s="};
    rec_append_text(text, "+proj=");
    rec_append_text(text, operation);
    rec_append_text(text, " +exact +convention=");
    rec_append_text(text, api_convention_names[convention]);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        rec_append_text(text, flags[p]);
        api_write_number(text, parameters->value[p]);
    }
}

static json_t *json_proj(api_call *call, const helmert_parameters *parameters,
                         helmert_convention convention)
{
    rec_buffer text = {.arena = &call->context.arena};
    api_append_proj(&text, "helmert", parameters, convention);
    json_t *string = json_stringn_nocheck(text.data, text.size);
    rec_release(text.data);
    return string;
}

/* +towgs84 is always in the position-vector convention. */
static json_t *json_towgs84(const helmert_transform *transform, const helmert_parameters *known)
{
    helmert_parameters parameters;
    if (known == NULL) {
        helmert_to_parameters(transform, HELMERT_POSITION_VECTOR, &parameters);
    }
    const double *values = known ? known->value : parameters.value;
    bool small = hm_norm(values + HELMERT_DR) <= LARGEST_TOWGS84_ARCSECONDS;
    return small ? api_json_vector(values, HM_PARAMETERS) : json_null();
}

json_t *api_json_parameters(api_call *call, const helmert_transform *transform,
                            const helmert_parameters *known, helmert_convention convention)
{
    helmert_parameters parameters = *known;
    json_t *object = json_object();
    json_t *sigmas = json_object();
    double sigma[HM_PARAMETERS];
    hm_matrix correlation;
    api_set(object, "convention", json_string_nocheck(api_convention_names[convention]));
    for (int p = 0; p < HM_PARAMETERS; p++) {
        sigma[p] = sqrt(fabs(parameters.covariance[p][p]));
        api_set_number(object, api_parameter_names[p], parameters.value[p]);
        api_set_number(sigmas, api_parameter_names[p], sigma[p]);
        for (int q = 0; q <= p; q++) {
            double ratio = parameters.covariance[p][q] / (sigma[p] * sigma[q]);
            ratio = isfinite(ratio) ? fmax(-1, fmin(ratio, 1)) : 0;
            correlation[p][q] = correlation[q][p] = p == q ? 1 : ratio;
        }
    }
    api_set(object, "sigma", sigmas);
    api_set(object, "correlation", api_json_matrix(correlation, NULL, HM_PARAMETERS));
    api_set(object, "proj", json_proj(call, &parameters, convention));
    api_set(object, "towgs84",
            json_towgs84(transform, convention == HELMERT_POSITION_VECTOR ? &parameters : NULL));
    return object;
}
