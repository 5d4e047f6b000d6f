#include "api/input/saved.h"

#include <string.h>

#include "api/input/file_options.h"
#include "api/input/lists.h"
#include "api/reply/rates.h"
#include "api/reply/transform.h"
#include "records/projection.h"
#include "solver/core/algebra.h"

/* Leaves *number alone if the member is absent. */
static bool read_member(api_call *call, const rec_path *path, const json_t *object,
                        const char *name, double *number)
{
    const json_t *value = api_member(object, name);
    const rec_path *at = REC_KEY(path, name);
    return value == NULL ||
           (api_read_number(call, at, value, number) && api_check_coordinate(call, at, *number));
}

static bool read_point(api_call *call, const rec_path *path, const json_t *object, const char *name,
                       double point[3])
{
    const rec_path *at = REC_KEY(path, name);
    bool read = api_read_vector(call, at, api_member(object, name), 3, 3, point) > 0;
    for (size_t k = 0; k < 3; k++) {
        read = read && api_check_coordinate(call, REC_INDEX(at, k), point[k]);
    }
    return read;
}

static bool read_site_covariance(api_call *call, const rec_path *path, const json_t *value,
                                 hm_matrix covariance)
{
    api_numbers numbers;
    bool symmetric = true;
    if (!api_read_numbers(call, path, value, &numbers)) {
        return false;
    }
    if (api_numbers_to_covariance(&numbers, covariance, &symmetric) != HM_PARAMETERS) {
        return api_fail_type(call, path, "a 7x7 covariance", value);
    }
    return api_check_covariance(call, path, symmetric, HM_PARAMETERS, covariance);
}

static bool read_calibration(api_call *call, const rec_path *path, const json_t *object,
                             hm_site *site)
{
    const json_t *covariance = api_member(object, "covariance");
    double *const places[API_SITE_PARAMETERS] = {&site->slope[0], &site->slope[1], &site->angle,
                                                 &site->scale};
    site->scale = site->height_scale = 1;
    for (int k = 0; k < API_SITE_PARAMETERS; k++) {
        if (!read_member(call, path, object, api_site_parameters[k].name, places[k])) {
            return false;
        }
        *places[k] /= api_site_parameters[k].per_unit;
    }
    return read_point(call, path, object, "pivot", site->pivot) &&
           read_point(call, path, object, "image", site->image) &&
           read_member(call, path, object, "height_scale", &site->height_scale) &&
           api_check_scale(call, REC_KEY(path, "scale"), site->scale) &&
           api_check_scale(call, REC_KEY(path, "height_scale"), site->height_scale) &&
           (covariance == NULL ||
            read_site_covariance(call, REC_KEY(path, "covariance"), covariance, site->covariance));
}

/* A side has a projection if and only if it is Earth-centred. */
static bool read_projection(api_call *call, const rec_path *path, const json_t *object, int side,
                            api_site *site)
{
    const rec_path *at = REC_KEY(path, api_projection_names[side]);
    const json_t *value = api_member(object, api_projection_names[side]);
    if (rec_is_geocentric(&call->controls[side].description) != (value != NULL)) {
        return api_fail(call, API_INVALID, REC_AT(at),
                        "A side needs a projection if it is geographic, Earth-centred or in a CRS, "
                        "and otherwise has none. Keep the transform's `source` and `target`.");
    }
    if (value == NULL) {
        return true;
    }
    rec_projection projection;
    site->projection[side] = api_read_crs(call, at, value);
    bool opened =
        site->projection[side] != NULL &&
        rec_projection_open(&call->context, REC_AT(at), site->projection[side], &projection);
    if (opened) {
        rec_converter_close(&projection.converter);
    }
    return opened;
}

static bool read_site(api_call *call, const rec_path *path, const json_t *transform, api_site *site)
{
    static const char *const outer[] = {"site", "source", "target", NULL};
    static const char *const inner[] = {"pivot",
                                        "image",
                                        "slope_x_ppm",
                                        "slope_y_ppm",
                                        "angle_deg",
                                        "scale",
                                        "height_scale",
                                        "sigma",
                                        "covariance",
                                        "source_projection",
                                        "target_projection",
                                        "proj",
                                        NULL};
    const rec_path *at = REC_KEY(path, "site");
    const json_t *object = api_member(transform, "site");
    bool read = api_check_members(call, path, transform, outer) &&
                api_check_members(call, at, object, inner) &&
                read_calibration(call, at, object, &site->calibration);
    for (int side = 0; read && side < REC_SIDES; side++) {
        const char *name = outer[1 + side];
        read = api_read_control(call, REC_KEY(path, name), api_member(transform, name), 3,
                                &call->controls[side]) &&
               read_projection(call, at, object, side, site);
    }
    return read;
}

static bool begin_reading(api_call *call, api_saved *saved)
{
    *saved = (api_saved){0};
    call->controls = rec_allocate(&call->context.arena, REC_SIDES, sizeof *call->controls);
    return call->controls != NULL;
}

bool api_read_published(api_call *call, const rec_path *path, const json_t *value, api_saved *saved)
{
    api_parameters *parameters = rec_allocate(&call->context.arena, 1, sizeof *parameters);
    if (parameters == NULL || !begin_reading(call, saved) ||
        !api_read_helmert(call, path, value, parameters)) {
        return false;
    }
    saved->published = parameters;
    saved->kinematic = api_needs_kinematic(parameters) ? &parameters->kinematic : NULL;
    hm_kinematic_at_epoch(&parameters->kinematic, &saved->transform);
    return true;
}

bool api_read_saved(api_call *call, const rec_path *path, const json_t *value, api_saved *saved)
{
    const json_t *inner = api_member(value, "transform");
    if (!begin_reading(call, saved)) {
        return false;
    }
    if (api_member(inner ? inner : value, "site") == NULL) {
        if (api_has_rates(value)) {
            saved->kinematic = rec_allocate(&call->context.arena, 1, sizeof *saved->kinematic);
        }
        return api_read_saved_transform(call, path, value, &saved->transform, call->controls,
                                        saved->kinematic);
    }
    const rec_path *in_reply = REC_KEY(path, "transform");
    helmert_identity(3, &saved->transform);
    saved->site = rec_allocate(&call->context.arena, 1, sizeof *saved->site);
    return saved->site != NULL && read_site(call, inner ? in_reply : path,
                                            api_unwrap(call, value, "transform"), saved->site);
}

void api_invert(api_call *call, api_saved *saved)
{
    api_invert_saved(&saved->transform, call->controls);
    saved->is_inverted = !saved->is_inverted;
    api_site *site = saved->site;
    if (site != NULL) {
        const char *source = site->projection[REC_SOURCE];
        site->projection[REC_SOURCE] = site->projection[REC_TARGET];
        site->projection[REC_TARGET] = source;
        hm_site_invert(&site->calibration, &site->calibration);
    }
}

bool api_reply_saved(api_call *call, const api_saved *saved)
{
    if (saved->site != NULL) {
        return api_reply_site(call, saved->site);
    }
    if (!api_reply_transform(call, &saved->transform)) {
        return false;
    }
    if (saved->kinematic == NULL || !hm_kinematic_has_rates(saved->kinematic)) {
        return true;
    }
    hm_kinematic kinematic = *saved->kinematic;
    if (saved->is_inverted) {
        hm_kinematic_invert(&kinematic, &kinematic);
    }
    helmert_parameters parameters;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        parameters.value[p] = kinematic.value[p];
        memcpy(parameters.covariance[p], kinematic.covariance[p], sizeof parameters.covariance[p]);
    }
    api_set(call->reply, "helmert",
            api_json_parameters(call, &saved->transform, &parameters, kinematic.convention));
    return api_reply_rates(call, &kinematic);
}

void api_accept_orthometric_heights(api_call *call)
{
    rec_context *context = &call->context;
    size_t kept = 0;
    for (size_t i = 0; i < context->warning_count; i++) {
        if (strcmp(context->warnings[i].code, "orthometric_heights") != 0) {
            context->warnings[kept++] = context->warnings[i];
        }
    }
    context->warning_count = kept;
}
