#include <math.h>

#include "api/core/text.h"
#include "api/report/report.h"

enum {
    LINE_WIDTH = 96
};

double api_report_number(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

void api_report_text(api_call *call, const char *text, int width)
{
    char *safe = api_copy_text(&call->arena, text, strlen(text));
    if (safe == NULL) {
        return;
    }
    api_make_printable(safe);
    for (const char *c = safe; *c != '\0'; c++) {
        width -= (*c & 0xC0) != 0x80;
    }
    api_printf(&call->out, "%s%*s", safe, width > 0 ? width : 0, "");
    api_release(safe);
}

static void wrap(api_buffer *out, const char *text, size_t column)
{
    while (*text != '\0') {
        size_t size = strcspn(text, " ");
        bool breaks = column + 1 + size > LINE_WIDTH;
        api_append_text(out, breaks ? "\n    " : " ");
        api_append(out, text, size);
        column = (breaks ? 4 : column + 1) + size;
        text += size + strspn(text + size, " ");
    }
    api_append_text(out, "\n");
}

void api_report_warnings(api_call *call)
{
    for (size_t i = 0; i < json_array_size(call->warnings); i++) {
        const json_t *warning = json_array_get(call->warnings, i);
        const char *code = json_string_value(json_object_get(warning, "code"));
        api_printf(&call->out, "%s  %s:", i == 0 ? "\nWarnings\n" : "", code);
        wrap(&call->out, json_string_value(json_object_get(warning, "message")), 3 + strlen(code));
    }
}
