#include "api/reply/rates.h"

#include "api/reply/transform.h"
#include "solver/adjustment/adjustment.h"

enum {
    ALL = HM_KINEMATIC_PARAMETERS
};

void api_write_proj(rec_buffer *out, const hm_kinematic *kinematic)
{
    static const char *const keys[ALL] = {"x",  "y",  "z",  "rx",  "ry",  "rz",  "s",
                                          "dx", "dy", "dz", "drx", "dry", "drz", "ds"};
    bool has_rates = hm_kinematic_has_rates(kinematic);
    rec_printf(out, "+proj=helmert%s +convention=%s", kinematic->small_angle ? "" : " +exact",
               api_convention_names[kinematic->convention]);
    for (int p = 0; p < (has_rates ? ALL : HM_PARAMETERS); p++) {
        rec_printf(out, " +%s=", keys[p]);
        api_write_number(out, kinematic->value[p]);
    }
    if (has_rates) {
        rec_append_text(out, " +t_epoch=");
        api_write_number(out, kinematic->epoch);
    }
}

static json_t *json_covariance(const hm_kinematic *kinematic, bool as_correlation)
{
    json_t *rows = json_array();
    for (int p = 0; p < ALL; p++) {
        double row[ALL];
        for (int q = 0; q < ALL; q++) {
            double entry = (kinematic->covariance[p][q] + kinematic->covariance[q][p]) / 2;
            double ratio =
                entry / (sqrt(kinematic->covariance[p][p]) * sqrt(kinematic->covariance[q][q]));
            ratio = isfinite(ratio) ? fmax(-1, fmin(ratio, 1)) : 0;
            row[q] = !as_correlation ? entry : p == q ? 1 : ratio;
        }
        json_array_append_new(rows, api_json_vector(row, ALL));
    }
    return rows;
}

static void set_rates(json_t *object, const hm_kinematic *kinematic)
{
    api_set_number(object, "reference_epoch", kinematic->epoch);
    for (int p = HM_PARAMETERS; p < ALL; p++) {
        api_set_number(object, hm_parameter_names[p], kinematic->value[p]);
    }
}

/* +towgs84 has no rates, and without them it would be centimetres a year wrong. */
static void complete_parameters(api_call *call, json_t *helmert, const hm_kinematic *kinematic)
{
    rec_buffer proj = {.arena = &call->context.arena};
    set_rates(helmert, kinematic);
    for (int p = HM_PARAMETERS; p < ALL; p++) {
        api_set_number(json_object_get(helmert, "sigma"), hm_parameter_names[p],
                       sqrt(fabs(kinematic->covariance[p][p])));
    }
    api_write_proj(&proj, kinematic);
    api_set(helmert, "correlation", json_covariance(kinematic, true));
    api_set(helmert, "proj", json_stringn_nocheck(proj.data, proj.size));
    api_set(helmert, "towgs84", json_null());
    rec_release(proj.data);
}

bool api_reply_rates(api_call *call, const hm_kinematic *kinematic)
{
    if (!hm_kinematic_has_rates(kinematic)) {
        return true;
    }
    json_t *rates = api_set_object(json_object_get(call->reply, "transform"), "rates");
    json_t *helmert = json_object_get(call->reply, "helmert");
    api_set(rates, "convention", json_string(api_convention_names[kinematic->convention]));
    set_rates(rates, kinematic);
    api_set(rates, "covariance", json_covariance(kinematic, false));
    if (helmert != NULL) {
        complete_parameters(call, helmert, kinematic);
    }
    double size = 0;
    for (int p = 0; p < ALL; p++) {
        size += kinematic->value[p] + kinematic->covariance[p][p];
    }
    return isfinite(size) ||
           api_fail(call, API_INVALID, REC_NOWHERE,
                    "The rates cannot be represented: they are too large, or ry is 90 degrees.");
}
