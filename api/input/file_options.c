#include "api/input/file_options.h"

#include <stdio.h>

#include "api/formats/span.h"
#include "api/request/options.h"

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
        if (suffix == NULL || !api_span_among(api_span_of(suffix), "_format _columns _ellipsoid")) {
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
