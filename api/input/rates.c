#include "api/input/rates.h"

#include "api/input/values.h"
#include "api/reply/transform.h"
#include "records/frames/motion.h"
#include "solver/adjustment/adjustment.h"
#include "solver/core/dense.h"

enum {
    ALL = HM_KINEMATIC_PARAMETERS,
    MOST_OTHERS = 10
};

/* The units in which frames are published, each a thousandth of that in hm_parameter_names. */
static const char *const small_unit_names[ALL] = {
    "tx_mm",  "ty_mm",  "tz_mm",  "rx_mas",  "ry_mas",  "rz_mas",  "scale_ppb",
    "dtx_mm", "dty_mm", "dtz_mm", "drx_mas", "dry_mas", "drz_mas", "dscale_ppb"};

bool api_read_named_values(api_call *call, const rec_path *path, const json_t *object, int first,
                           const char *const *others, double *values, int *count)
{
    const char *names[2 * ALL + MOST_OTHERS + 1] = {0};
    size_t listed = 0;
    for (int p = first; p < ALL; p++) {
        names[listed++] = hm_parameter_names[p];
    }
    for (int p = first; p < ALL; p++) {
        names[listed++] = small_unit_names[p];
    }
    for (size_t k = 0; k < MOST_OTHERS && others[k] != NULL; k++) {
        names[listed++] = others[k];
    }
    bool read = api_check_members(call, path, object, names);
    *count = 0;
    for (int p = first; read && p < ALL; p++) {
        const json_t *usual = api_member(object, hm_parameter_names[p]);
        const json_t *small = api_member(object, small_unit_names[p]);
        const rec_path *at = REC_KEY(path, small ? small_unit_names[p] : hm_parameter_names[p]);
        if (usual != NULL && small != NULL) {
            return api_fail(call, API_INVALID, REC_AT(at), "There is %s too. Keep one of them.",
                            hm_parameter_names[p]);
        }
        if (usual != NULL || small != NULL) {
            read = api_read_number(call, at, small ? small : usual, &values[p]) &&
                   api_check_coordinate(call, at, values[p]);
            values[p] /= small ? 1000 : 1;
            ++*count;
        }
    }
    return read;
}

bool api_read_convention(api_call *call, const rec_path *path, const json_t *value,
                         helmert_convention *convention)
{
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    for (int k = 0; api_convention_names[k] != NULL; k++) {
        if (strcmp(text, api_convention_names[k]) == 0) {
            *convention = (helmert_convention)k;
            return true;
        }
    }
    return value == NULL || api_fail_type(call, path, "position_vector or coordinate_frame", value);
}

bool api_read_reference_epoch(api_call *call, const rec_path *path, const json_t *object,
                              bool optional, hm_kinematic *kinematic)
{
    const rec_path *at = REC_KEY(path, "reference_epoch");
    const json_t *value = api_member(object, "reference_epoch");
    bool needed = !optional;
    for (int p = HM_PARAMETERS; p < ALL; p++) {
        needed |= kinematic->value[p] != 0 || kinematic->covariance[p][p] != 0;
    }
    double date = NAN;
    if (value == NULL && needed) {
        return api_fail(call, API_INVALID, REC_AT(at),
                        "This is missing. Rates need the date at which the other parameters hold, "
                        "such as 2010.0.");
    }
    if (value != NULL && !api_read_date(call, at, value, &date)) {
        return false;
    }
    kinematic->epoch = !needed                 ? NAN
                       : json_is_number(value) ? json_number_value(value)
                                               : rec_decimal_year(date);
    return true;
}

/* As correlations, so that the units of the parameters do not matter. */
static const char *fault_of(const api_kinematic_matrix matrix)
{
    double scaled[ALL * ALL];
    for (int row = 0; row < ALL; row++) {
        for (int column = 0; column < ALL; column++) {
            double size = sqrt(matrix[row][row]) * sqrt(matrix[column][column]);
            if (!(size < 1e50) || (size == 0 && matrix[row][column] != 0)) {
                return "positive semidefinite and below 1e50";
            }
            if (fabs(matrix[row][column] - matrix[column][row]) > HM_PRINTING_SLACK * size) {
                return "symmetric";
            }
            scaled[row * ALL + column] = (size > 0 ? matrix[row][column] / size : 0) +
                                         (row == column ? ALL * HM_PRINTING_SLACK : 0);
        }
    }
    return hm_dense_cholesky(ALL, scaled) == ALL ? NULL : "positive semidefinite";
}

bool api_read_kinematic_matrix(api_call *call, const rec_path *path, const json_t *value,
                               api_kinematic_matrix matrix)
{
    for (size_t row = 0; row < ALL; row++) {
        const json_t *entries = json_array_get(value, row);
        if (json_array_size(value) != ALL || json_array_size(entries) != ALL) {
            return api_fail_type(call, path, "14 rows of 14 numbers", value);
        }
        for (size_t column = 0; column < ALL; column++) {
            if (!api_read_number(call, REC_INDEX(REC_INDEX(path, row), column),
                                 json_array_get(entries, column), &matrix[row][column])) {
                return false;
            }
        }
    }
    const char *fault = fault_of(matrix);
    return fault == NULL ||
           api_fail(call, API_INVALID_COVARIANCE, REC_AT(path), "The matrix is not %s.", fault);
}

bool api_read_rates(api_call *call, const rec_path *path, const json_t *object,
                    const helmert_transform *at_epoch, hm_kinematic *kinematic)
{
    static const char *const others[] = {"reference_epoch", "convention", "covariance", NULL};
    const rec_path *at = REC_KEY(path, "rates");
    const json_t *rates = api_member(object, "rates");
    const json_t *covariance = api_member(rates, "covariance");
    helmert_convention convention = HELMERT_POSITION_VECTOR;
    if (!api_read_convention(call, REC_KEY(at, "convention"), api_member(rates, "convention"),
                             &convention)) {
        return false;
    }
    hm_kinematic_from(at_epoch, convention, kinematic);
    if (rates != NULL && at_epoch->dimension != 3) {
        return api_fail(call, API_INVALID, REC_AT(at), "Only a 3-D transform has rates.");
    }
    return rates == NULL ||
           (api_read_named_values(call, at, rates, HM_PARAMETERS, others, kinematic->value,
                                  &(int){0}) &&
            (covariance == NULL || api_read_kinematic_matrix(call, REC_KEY(at, "covariance"),
                                                             covariance, kinematic->covariance)) &&
            api_read_reference_epoch(call, at, rates, false, kinematic));
}

bool api_require_dates(api_call *call, const hm_kinematic *kinematic, const rec_table *points)
{
    bool own_clock = points->description.time_scale == REC_OWN_CLOCK;
    for (size_t row = 0; hm_kinematic_has_rates(kinematic) && row < points->count; row++) {
        if (own_clock || isnan(rec_table_get(points, row, REC_EPOCH))) {
            return rec_table_fail(&call->context, API_INVALID, points, row, NULL,
                                  "The transform changes with time, and this point has no date. "
                                  "Give it one, or set 'epoch' to the date of the positions.");
        }
    }
    return true;
}
