#include <math.h>
#include <stdio.h>

#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "solver/core/algebra.h"

/* Enough decimals for two digits of the sigma, and never too few for a tenth of a millimetre. */
static int decimals_for(double sigma, int least)
{
    return sigma > 0 ? (int)fmax(least, fmin(1 - floor(log10(sigma)), least + 5)) : least;
}

static void print_parameter(rec_buffer *out, const char *name, double value, double sigma,
                            const char *unit, int least)
{
    int decimals = decimals_for(sigma, least);
    rec_printf(out, "  %-6s %18.*f", name, decimals, value + 0.0);
    if (sigma > 0) {
        rec_printf(out, " ± %-14.*f %s\n", decimals, sigma, unit);
    } else {
        rec_printf(out, "   %14s %s\n", "", unit);
    }
}

/* Geodesists read small rotations in arcseconds and scales in ppm; others read degrees and a
 * factor. */
void api_report_parameters(api_call *call, const helmert_transform *transform)
{
    static const char *const names[] = {"tx", "ty", "tz", "rx", "ry", "rz", "scale"};
    int convention = api_choice(call, "convention") == HELMERT_COORDINATE_FRAME;
    helmert_parameters parameters;
    helmert_to_parameters(transform, (helmert_convention)convention, &parameters);
    bool in_degrees = hm_norm(parameters.value + HELMERT_DR) > 3600;
    const char *length = api_target_unit(call);
    double ratio = api_unit_ratio(call);
    bool as_factor = ratio != 1 || fabs(parameters.value[HELMERT_DS]) > 1e4;
    rec_printf(&call->out, "Parameters (%s)\n", api_convention_names[convention]);
    for (int k = 0; k < api_parameter_count(transform->dimension); k++) {
        int p = api_parameter_order(transform->dimension)[k];
        double value = parameters.value[p];
        double sigma = sqrt(parameters.covariance[p][p]);
        if (p < HELMERT_DR) {
            print_parameter(&call->out, names[p], value, sigma, length ? length : "m", 4);
        } else if (p < HELMERT_DS) {
            double unit = in_degrees ? 3600 : 1;
            print_parameter(&call->out, names[p], value / unit, sigma / unit,
                            in_degrees ? "degrees" : "arcsec", 6);
        } else if (as_factor) {
            print_parameter(&call->out, names[p], transform->scale, sigma / 1e6, "times", 8);
        } else {
            print_parameter(&call->out, names[p], value, sigma, "ppm", 5);
        }
    }
    if (ratio != 1) {
        char unit[96];
        snprintf(unit, sizeof unit, "ppm from the ratio of the units, %.10g", ratio);
        print_parameter(&call->out, "", 1e6 * (transform->scale / ratio - 1),
                        sqrt(parameters.covariance[HELMERT_DS][HELMERT_DS]) / ratio, unit, 3);
    }
}

void api_report_transform(api_call *call)
{
    api_report_parameters(call, call->state);
    api_report_warnings(call);
}
