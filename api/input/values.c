#include "api/input/values.h"

#include <math.h>
#include <stdio.h>

#include "api/request/options.h"
#include "records/core/number.h"
#include "records/dates.h"

const char *api_read_id(api_call *call, const rec_path *path, const json_t *value,
                        char digits[REC_NUMBER_SIZE])
{
    if (json_is_string(value)) {
        return json_string_value(value);
    }
    double number = json_number_value(value);
    if (json_is_integer(value)) {
        snprintf(digits, REC_NUMBER_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value) && number == floor(number) && fabs(number) < 1e15) {
        rec_number_write(number, digits);
    } else {
        api_fail_type(call, path, "a string or a whole number", value);
        return NULL;
    }
    return digits;
}

bool api_read_date(api_call *call, const rec_path *path, const json_t *value, double *seconds)
{
    bool known =
        json_is_string(value)
            ? rec_time_read(json_string_value(value), json_string_length(value), seconds)
            : json_is_number(value) && rec_time_from_year(json_number_value(value), seconds);
    return known ||
           api_fail_type(call, path, "a date, such as 2020.5 or \"2020-07-02T00:00:00Z\"", value);
}

const char *api_sigma_to_covariance(const api_numbers *sigma, int rows, hm_matrix covariance)
{
    int groups = rows > 3 ? 2 : 1;
    if (sigma->depth > 1 || (sigma->count != groups && sigma->count != rows)) {
        return groups == 1 ? "A sigma is one number, or one for each coordinate."
                           : "A pose's sigma is [position, rotation in radians], or all six.";
    }
    for (int i = 0; i < rows; i++) {
        double value = sigma->values[i * sigma->count / rows];
        if (!(value >= 0 && value < 1e25)) {
            return "A sigma must be 0 or more, and below 1e25.";
        }
        covariance[i][i] = value * value;
    }
    return NULL;
}

static bool number_in_list(api_call *call, const rec_path *path, const json_t *item, double *number)
{
    const char *text = json_string_value(item);
    const char *end = text ? text + json_string_length(item) : NULL;
    return (text != NULL && rec_number_read(text, end, number) == end) ||
           api_read_number(call, path, item, number);
}

bool api_read_sigma_option(api_call *call, const char *name, int rows, hm_matrix covariance,
                           bool *given)
{
    const json_t *list = api_value(call, name);
    *given = list != NULL;
    if (list == NULL) {
        return true;
    }
    api_numbers sigma = {.depth = 1};
    const rec_path *path = REC_KEY(NULL, name);
    for (size_t i = 0; i < json_array_size(list) && i < HM_PARAMETERS; i++) {
        const rec_path *item = REC_INDEX(path, i);
        if (!number_in_list(call, json_array_size(list) > 1 ? item : path, json_array_get(list, i),
                            &sigma.values[sigma.count++])) {
            return false;
        }
    }
    const char *fault = api_sigma_to_covariance(&sigma, rows, covariance);
    return fault == NULL || api_fail(call, API_INVALID, REC_AT(path), "%s", fault);
}

/* Appends a record with a string or a number as its id. */
static bool add_name(rec_context *context, rec_table *names, const json_t *value)
{
    char number[REC_NUMBER_SIZE];
    rec_number_write(json_number_value(value), number);
    if (json_is_integer(value)) {
        snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    }
    const char *id = json_is_number(value) ? number : json_string_value(value);
    return rec_table_add(context, names) &&
           (id == NULL || rec_table_set_id(context, names, names->count - 1, id, strlen(id)));
}

bool api_read_id_option(api_call *call, const char *name, rec_table *ids)
{
    const json_t *list = api_value(call, name);
    *ids = (rec_table){.name = name};
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!add_name(&call->context, ids, json_array_get(list, i))) {
            return false;
        }
        if (rec_table_id(ids, i) == NULL) {
            return rec_table_fail(&call->context, REC_INVALID, ids, i, NULL,
                                  "This must be an id: a number, or text that is not empty.");
        }
    }
    return true;
}
