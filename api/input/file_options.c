#include "api/input/file_options.h"

#include <stdio.h>

#include "api/request/options.h"
#include "records/core/span.h"
#include "records/geodetic.h"

const json_t *api_file_option(const api_call *call, const char *input, const char *suffix)
{
    char name[64];
    snprintf(name, sizeof name, "%s_%s", input, suffix);
    return api_value(call, name);
}

bool api_check_file_options(api_call *call)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (call->document, name, value) {
        const char *suffix = strrchr(name, '_');
        if (suffix == NULL || !rec_span_among(rec_span_of(suffix), "_format _columns _ellipsoid")) {
            continue;
        }
        char input[64];
        snprintf(input, sizeof input, "%.*s", (int)(suffix - name), name);
        if (!api_is_given(call, input)) {
            return api_fail(call, API_INVALID, API_AT_OPTION(name),
                            "There is no '%s' for this to describe. Start the option's name with "
                            "that of the input, such as pairs_ for a table of pairs.",
                            input);
        }
    }
    return true;
}

void api_warn_if_unused(api_call *call, const char *input, const char *suffix, const char *why)
{
    if (api_file_option(call, input, suffix) != NULL) {
        api_warn(call, "ignored_members", "%s_%s was not used, as the list %s.", input, suffix,
                 why);
    }
}

bool api_read_ellipsoid(api_call *call, const char *prefix, hm_ellipsoid *ellipsoid)
{
    const json_t *value = api_file_option(call, prefix, "ellipsoid");
    *ellipsoid = hm_grs80;
    if (value == NULL || json_is_null(value)) {
        return true;
    }
    char option[64];
    snprintf(option, sizeof option, "%s_ellipsoid", prefix);
    if (json_is_string(value)) {
        return rec_ellipsoid_named(&call->context, REC_AT_KEY(option), json_string_value(value),
                                   ellipsoid);
    }
    double a = json_number_value(json_object_get(value, "a"));
    double b = json_number_value(json_object_get(value, "b"));
    double rf = json_number_value(json_object_get(value, "rf"));
    if (json_object_size(value) != 2 || !(a > 0 && a <= call->request->limits.coordinate) ||
        !(rf > 1 || (b > 0 && b <= a))) {
        return api_fail(call, API_INVALID, REC_AT_KEY(option),
                        "An ellipsoid is a name such as \"WGS84\", or an object with the "
                        "semi-major axis 'a' and either the inverse flattening 'rf', above 1, or "
                        "the semi-minor axis 'b'.");
    }
    *ellipsoid = (hm_ellipsoid){a, rf > 1 ? 1 / rf : (a - b) / a};
    return true;
}

bool api_read_column_names(api_call *call, const char *input, rec_file *file)
{
    char option[64];
    snprintf(option, sizeof option, "%s_columns", input);
    const json_t *list = api_value(call, option);
    size_t count = json_array_size(list);
    const char **names = list ? rec_allocate(&call->context.arena, count, sizeof *names) : NULL;
    for (size_t i = 0; names != NULL && i < count; i++) {
        const json_t *item = json_array_get(list, i);
        names[i] = json_is_null(item) ? "" : json_string_value(item);
        if (names[i] == NULL) {
            return api_fail(call, API_INVALID, REC_AT(REC_INDEX(REC_KEY(NULL, option), i)),
                            "This must be the name of a column.");
        }
    }
    file->columns = names;
    file->column_count = count;
    return list == NULL || names != NULL;
}
