#include <math.h>

#include "api/report/report.h"
#include "records/core/text.h"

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
    char *safe = rec_copy_text(&call->context.arena, text, strlen(text));
    if (safe == NULL) {
        return;
    }
    rec_make_printable(safe);
    for (const char *c = safe; *c != '\0'; c++) {
        width -= (*c & 0xC0) != 0x80;
    }
    rec_printf(&call->out, "%s%*s", safe, width > 0 ? width : 0, "");
    rec_release(safe);
}

void api_report_fixed(api_call *call, double value, int width, int decimals)
{
    if (isfinite(value)) {
        rec_printf(&call->out, " %*.*f", width, decimals,
                   fabs(value) < pow(10, -decimals) / 2 ? 0 : value);
    } else {
        rec_printf(&call->out, " %*s", width, "-");
    }
}

static void wrap(rec_buffer *out, const char *text, size_t column)
{
    while (*text != '\0') {
        size_t size = strcspn(text, " ");
        bool breaks = column + 1 + size > LINE_WIDTH;
        rec_append_text(out, breaks ? "\n    " : " ");
        rec_append(out, text, size);
        column = (breaks ? 4 : column + 1) + size;
        text += size + strspn(text + size, " ");
    }
    rec_append_text(out, "\n");
}

void api_report_warnings(api_call *call)
{
    for (size_t i = 0; i < call->context.warning_count; i++) {
        const char *code = call->context.warnings[i].code;
        rec_printf(&call->out, "%s  %s:", i == 0 ? "\nWarnings\n" : "", code);
        wrap(&call->out, call->context.warnings[i].message, 3 + strlen(code));
    }
}
