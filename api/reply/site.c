#include "api/reply/site.h"

#include "api/reply/transform.h"
#include "records/control.h"
#include "records/crs/ellipsoids.h"
#include "records/crs/pipeline.h"
#include "records/projection.h"
#include "solver/core/algebra.h"

const api_site_parameter api_site_parameters[API_SITE_PARAMETERS] = {
    {"slope_x_ppm", 1e6}, {"slope_y_ppm", 1e6}, {"angle_deg", 180 / HM_PI}, {"scale", 1}};
const char *const api_projection_names[REC_SIDES] = {"source_projection", "target_projection"};

void api_site_values(const hm_site *site, double value[API_SITE_PARAMETERS],
                     double sigma[API_SITE_PARAMETERS])
{
    const double own[API_SITE_PARAMETERS] = {site->slope[0], site->slope[1], site->angle,
                                             site->scale};
    for (int k = 0; k < API_SITE_PARAMETERS; k++) {
        int p = HM_SITE_SLOPE + k;
        value[k] = api_site_parameters[k].per_unit * own[k] + 0.0;
        sigma[k] = api_site_parameters[k].per_unit * sqrt(fabs(site->covariance[p][p]));
    }
}

/* The steps from one side's own coordinates to those that the calibration works on. The target's
 * are taken backwards. */
enum {
    MAX_STEPS = 5
};
typedef struct steps {
    rec_context *context;
    int count;
    rec_buffer text[MAX_STEPS];
    bool inverse[MAX_STEPS];
} steps;

static rec_buffer *add_step(steps *list, bool inverse, const char *start)
{
    rec_buffer *text = &list->text[list->count];
    *text = (rec_buffer){.arena = &list->context->arena};
    list->inverse[list->count++] = inverse;
    rec_append_text(text, start);
    return text;
}

static void append_value(rec_buffer *text, const char *key, double value)
{
    rec_append_text(text, key);
    api_write_number(text, value + 0.0);
}

static bool add_projection(steps *list, bool inverse, const char *definition,
                           const hm_ellipsoid *ellipsoid)
{
    rec_buffer *text = add_step(list, inverse, "");
    bool known = rec_append_projection(list->context, text, definition);
    rec_append_ellipsoid(text, ellipsoid);
    return known;
}

static void add_units(steps *list, const rec_description *description, const rec_crs *crs)
{
    double plan = description->unit.metres;
    double height = crs->height_unit != 0 && !description->unit_is_own ? crs->height_unit : plan;
    if (description->system == REC_GEOGRAPHIC) {
        add_step(list, false, " +proj=unitconvert +xy_in=deg +xy_out=rad");
        plan = 1;
    }
    if (plan != 1 || height != 1) {
        rec_buffer *text = add_step(list, false, " +proj=affine");
        append_value(text, " +s11=", plan);
        append_value(text, " +s22=", plan);
        append_value(text, " +s33=", height);
    }
}

/* Sets *known to false if PROJ has no string for a projection. */
static bool find_steps(const rec_description *description, const char *definition, steps *list,
                       bool *known)
{
    rec_projection projection;
    rec_converter own;
    if (!rec_projection_open(list->context, REC_NOWHERE, definition, &projection)) {
        return false;
    }
    rec_converter_close(&projection.converter);
    if (!rec_converter_open(list->context, REC_NOWHERE, description, &own)) {
        return false;
    }
    rec_converter_close(&own);
    add_units(list, description, &own.crs);
    bool converted = rec_is_converted(description);
    if (converted && description->system == REC_GRID) {
        if (strcmp(description->crs, definition) == 0) {
            return true;
        }
        *known &= add_projection(list, true, description->crs, &description->ellipsoid);
    }
    const hm_ellipsoid *ellipsoid = &projection.description.ellipsoid;
    if (!converted || !rec_ellipsoids_agree(&description->ellipsoid, ellipsoid)) {
        if (converted) {
            rec_append_ellipsoid(add_step(list, false, " +proj=cart"), &description->ellipsoid);
        }
        rec_append_ellipsoid(add_step(list, true, " +proj=cart"), ellipsoid);
    }
    *known &= add_projection(list, false, definition, ellipsoid);
    return true;
}

static void append_affine(rec_buffer *text, const hm_site *site)
{
    static const char *const offsets[3] = {" +xoff=", " +yoff=", " +zoff="};
    double matrix[3][3];
    double translation[3];
    hm_site_affine(site, matrix, translation);
    rec_append_text(text, " +step +proj=affine");
    for (int row = 0; row < 3; row++) {
        append_value(text, offsets[row], translation[row]);
        for (int column = 0; column < (row < 2 ? 2 : 3); column++) {
            rec_printf(text, " +s%d%d=", row + 1, column + 1);
            api_write_number(text, matrix[row][column] + 0.0);
        }
    }
}

/* It takes and gives east or longitude first, in each side's own units, and degrees from Greenwich.
 */
static bool set_pipeline(api_call *call, const api_site *site, json_t *object)
{
    rec_buffer text = {.arena = &call->context.arena};
    bool known = true;
    rec_append_text(&text, "+proj=pipeline");
    for (int side = 0; side < REC_SIDES; side++) {
        steps list = {.context = &call->context};
        rec_description description = call->controls[side].description;
        if (site->projection[side] != NULL &&
            !find_steps(&description, site->projection[side], &list, &known)) {
            return false;
        }
        for (int k = 0; k < list.count; k++) {
            int step = side == REC_SOURCE ? k : list.count - 1 - k;
            rec_append_text(&text,
                            list.inverse[step] != (side == REC_TARGET) ? " +step +inv" : " +step");
            rec_append(&text, list.text[step].data, list.text[step].size);
        }
        if (side == REC_SOURCE) {
            append_affine(&text, &site->calibration);
        }
    }
    api_set(object, "proj", known ? json_stringn(text.data, text.size) : json_null());
    return true;
}

bool api_reply_site(api_call *call, const api_site *site)
{
    const hm_site *calibration = &site->calibration;
    json_t *transform = json_object();
    json_t *object = api_set_object(transform, "site");
    json_t *covariance = api_json_matrix(calibration->covariance, NULL, HM_PARAMETERS);
    json_t *sigmas = json_object();
    double value[API_SITE_PARAMETERS];
    double sigma[API_SITE_PARAMETERS];
    api_set(object, "pivot", api_json_vector(calibration->pivot, 3));
    api_set(object, "image", api_json_vector(calibration->image, 3));
    for (int k = 0; k < 3; k++) {
        sigma[k] = sqrt(fabs(calibration->covariance[k][k]));
    }
    api_set(sigmas, "image", api_json_vector(sigma, 3));
    api_site_values(calibration, value, sigma);
    for (int k = 0; k < API_SITE_PARAMETERS; k++) {
        api_set_number(object, api_site_parameters[k].name, value[k]);
        api_set_number(sigmas, api_site_parameters[k].name, sigma[k]);
    }
    api_set_number(object, "height_scale", calibration->height_scale);
    api_set(object, "sigma", sigmas);
    api_set(object, "covariance", covariance);
    for (int side = 0; side < REC_SIDES; side++) {
        if (site->projection[side] != NULL) {
            api_set(object, api_projection_names[side], json_string(site->projection[side]));
        }
    }
    api_reply_with_controls(call, transform, 3, calibration->scale);
    return set_pipeline(call, site, object);
}
