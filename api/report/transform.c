#include <math.h>
#include <stdio.h>

#include "api/reply/site.h"
#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "records/control.h"
#include "solver/core/algebra.h"

enum {
    EXTRA_DECIMALS = 5
};

/* Enough decimals for two digits of the sigma, and never too few for a tenth of a millimetre. */
static int decimals_for(double sigma, int least)
{
    return sigma > 0 ? (int)fmax(least, fmin(1 - floor(log10(sigma)), least + EXTRA_DECIMALS))
                     : least;
}

/* A turn or a scale that chance would give more often than this is not shown to be needed. */
static const double SIGNIFICANT = 0.05;

/* `p_value` is NaN if the parameter has none, or if it is of no interest. */
static void print_parameter(rec_buffer *out, const char *name, double value, double sigma,
                            const char *unit, int least, double p_value)
{
    /* One that would print as 0 is what rounding has left of none. */
    sigma = sigma < pow(10, -(least + EXTRA_DECIMALS)) / 2 ? 0 : sigma;
    int decimals = decimals_for(sigma, least);
    rec_printf(out, "  %-6s %18.*f", name, decimals,
               fabs(value) < pow(10, -decimals) / 2 ? 0 : value);
    if (sigma > 0) {
        rec_printf(out, " ± %-14.*f %s", decimals, sigma, unit);
    } else {
        rec_printf(out, "   %14s %s", "", unit);
    }
    if (sigma > 0 && p_value > SIGNIFICANT) {
        rec_printf(out, "%*s not significant, p = %.2f", (int)fmax(8 - (double)strlen(unit), 0), "",
                   p_value);
    }
    rec_append_text(out, "\n");
}

static double significance_of(const api_call *call, const char *name)
{
    return api_report_number(json_object_get(call->reply, "significance"), name);
}

static double entry_of(const json_t *object, const char *name, size_t index)
{
    return json_number_value(json_array_get(json_object_get(object, name), index));
}

static void print_site(api_call *call, const json_t *site)
{
    static const char *const by_compass[] = {"east", "north", "height"};
    static const char *const by_letter[] = {"x", "y", "z"};
    static const char *const units[API_SITE_PARAMETERS] = {"ppm along x", "ppm along y", "degrees",
                                                           "times"};
    static const char *const names[API_SITE_PARAMETERS] = {"slope", "slope", "turn", "scale"};
    static const int decimals[API_SITE_PARAMETERS] = {2, 2, 6, 8};
    bool unnamed = call->controls[REC_TARGET].description.system == REC_CARTESIAN;
    const char *const *axes = unnamed ? by_letter : by_compass;
    const json_t *sigmas = json_object_get(site, "sigma");
    const char *length = api_target_unit(call);
    rec_printf(&call->out, "Site calibration about %.4f, %.4f, %.4f in the source, which goes to\n",
               entry_of(site, "pivot", 0), entry_of(site, "pivot", 1), entry_of(site, "pivot", 2));
    for (size_t k = 0; k < 3; k++) {
        print_parameter(&call->out, axes[k], entry_of(site, "image", k),
                        entry_of(sigmas, "image", k), length ? length : "m", 4, NAN);
    }
    for (int k = API_SITE_PARAMETERS; k-- > 0;) {
        int p = k < 2 ? 1 - k : k;
        const char *name = api_site_parameters[p].name;
        print_parameter(&call->out, names[p], api_report_number(site, name),
                        api_report_number(sigmas, name), units[p], decimals[p],
                        significance_of(call, name));
    }
    for (int side = 0; side < REC_SIDES; side++) {
        const char *projection =
            json_string_value(json_object_get(site, api_projection_names[side]));
        if (projection != NULL) {
            rec_printf(&call->out, "  The %s is projected by ",
                       side == REC_SOURCE ? "source" : "target");
            api_report_text(call, projection, 0);
            rec_append_text(&call->out, "\n");
        }
    }
}

/* The reply's own, which have any held parameter exactly, or else the transform's. */
static void find_parameters(const api_call *call, const helmert_transform *transform,
                            helmert_convention convention, helmert_parameters *parameters)
{
    const json_t *given = json_object_get(call->reply, "helmert");
    helmert_to_parameters(transform, convention, parameters);
    for (int p = 0; given != NULL && p < HM_PARAMETERS; p++) {
        parameters->value[p] = api_report_number(given, api_parameter_names[p]);
        parameters->covariance[p][p] =
            hm_square(api_report_number(json_object_get(given, "sigma"), api_parameter_names[p]));
    }
}

/* That of the reply's parameters, if it has them. */
static helmert_convention convention_of(api_call *call)
{
    const char *stated =
        json_string_value(json_object_get(json_object_get(call->reply, "helmert"), "convention"));
    bool turns_axes = stated ? strcmp(stated, api_convention_names[HELMERT_COORDINATE_FRAME]) == 0
                             : api_choice(call, "convention") == HELMERT_COORDINATE_FRAME;
    return turns_axes ? HELMERT_COORDINATE_FRAME : HELMERT_POSITION_VECTOR;
}

/* In the units in which frames are published. */
static void print_rates(api_call *call, const json_t *rates)
{
    static const char *const names[] = {"tx", "ty", "tz", "rx", "ry", "rz", "scale"};
    rec_printf(&call->out, "Rates (%s), from %.4f\n",
               json_string_value(json_object_get(rates, "convention")),
               api_report_number(rates, "reference_epoch"));
    const char *length = api_target_unit(call);
    bool metres = length == NULL || strcmp(length, "m") == 0;
    for (size_t p = HM_RATE; p < HM_MAX_UNKNOWNS; p++) {
        size_t own = p - HM_RATE;
        const json_t *row = json_array_get(json_object_get(rates, "covariance"), p);
        const char *shift = metres ? "mm/yr" : "thousandths/yr";
        print_parameter(&call->out, names[own],
                        1e3 * api_report_number(rates, hm_parameter_names[p]),
                        1e3 * sqrt(json_number_value(json_array_get(row, p))),
                        own < HELMERT_DR   ? shift
                        : own < HELMERT_DS ? "mas/yr"
                                           : "ppb/yr",
                        3, significance_of(call, hm_parameter_names[p]));
    }
}

/* Geodesists read small rotations in arcseconds and scales in ppm; others read degrees and a
 * factor. */
void api_report_parameters(api_call *call, const helmert_transform *transform)
{
    static const char *const names[] = {"tx", "ty", "tz", "rx", "ry", "rz", "scale"};
    helmert_convention convention = convention_of(call);
    helmert_parameters parameters;
    const json_t *site = json_object_get(json_object_get(call->reply, "transform"), "site");
    if (site != NULL) {
        print_site(call, site);
        return;
    }
    find_parameters(call, transform, convention, &parameters);
    bool in_degrees = hm_norm(parameters.value + HELMERT_DR) > 3600;
    const char *length = api_target_unit(call);
    double ratio = api_unit_ratio(call);
    bool as_factor = ratio != 1 || fabs(parameters.value[HELMERT_DS]) > 1e4;
    rec_printf(&call->out, "Parameters (%s)\n", api_convention_names[convention]);
    for (int k = 0; k < api_parameter_count(transform->dimension); k++) {
        int p = api_parameter_order(transform->dimension)[k];
        double value = parameters.value[p];
        double sigma = sqrt(parameters.covariance[p][p]);
        double p_value = significance_of(call, api_parameter_names[p]);
        if (p < HELMERT_DR) {
            print_parameter(&call->out, names[p], value, sigma, length ? length : "m", 4, NAN);
        } else if (p < HELMERT_DS) {
            double unit = in_degrees ? 3600 : 1;
            print_parameter(&call->out, names[p], value / unit, sigma / unit,
                            in_degrees ? "degrees" : "arcsec", 6, p_value);
        } else if (as_factor) {
            print_parameter(&call->out, names[p], transform->scale, sigma / 1e6, "times", 8,
                            p_value);
        } else {
            print_parameter(&call->out, names[p], value, sigma, "ppm", 5, p_value);
        }
    }
    if (ratio != 1) {
        char unit[96];
        snprintf(unit, sizeof unit, "ppm from the ratio of the units, %.10g", ratio);
        print_parameter(&call->out, "", 1e6 * (transform->scale / ratio - 1),
                        sqrt(parameters.covariance[HELMERT_DS][HELMERT_DS]) / ratio, unit, 3, NAN);
    }
    const json_t *rates = json_object_get(json_object_get(call->reply, "transform"), "rates");
    if (rates != NULL) {
        print_rates(call, rates);
    }
}

void api_report_molodensky_badekas(api_call *call)
{
    static const char *const names[] = {"tx", "ty", "tz"};
    const json_t *form = json_object_get(call->reply, "molodensky_badekas");
    const char *length = api_target_unit(call);
    size_t dimension = (size_t)call->result->transform.dimension;
    if (form == NULL) {
        return;
    }
    rec_append_text(&call->out, "Shifts at the control's centre (Molodensky-Badekas),");
    for (size_t k = 0; k < dimension; k++) {
        rec_printf(&call->out, " %.4f%s", entry_of(form, "pivot", k),
                   k + 1 < dimension ? "," : "\n");
    }
    for (size_t k = 0; k < dimension && k < 3; k++) {
        print_parameter(&call->out, names[k], api_report_number(form, api_parameter_names[k]),
                        api_report_number(json_object_get(form, "sigma"), api_parameter_names[k]),
                        length ? length : "m", 4, NAN);
    }
}

void api_report_transform(api_call *call)
{
    api_report_parameters(call, call->state);
    api_report_proj(call);
    api_report_warnings(call);
}
