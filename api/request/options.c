#include "api/request/options.h"

#include <math.h>
#include <strings.h>

#include "api/request/json.h"
#include "records/core/number.h"
#include "records/core/span.h"
#include "records/core/text.h"

const json_t *api_value(const api_call *call, const char *name)
{
    return json_object_get(call->document, name);
}

const api_field *api_next_file(const api_call *call, const char *name, const api_field *after)
{
    for (size_t i = after ? (size_t)(after - call->files) + 1 : 0; i < call->file_count; i++) {
        if (strcmp(call->files[i].name, name) == 0) {
            return &call->files[i];
        }
    }
    return NULL;
}

bool api_is_given(const api_call *call, const char *name)
{
    return api_value(call, name) != NULL || api_next_file(call, name, NULL) != NULL;
}

static const char *fallback_of(const api_call *call, const char *name)
{
    const api_option *option = api_option_find(call->request->route, name);
    return option ? option->fallback : NULL;
}

static int index_of(const char *const *choices, const char *text)
{
    for (int i = 0; text != NULL && choices[i] != NULL; i++) {
        if (strcmp(choices[i], text) == 0) {
            return i;
        }
    }
    return -1;
}

int api_choice(const api_call *call, const char *name)
{
    const api_option *option = api_option_find(call->request->route, name);
    const char *text = json_string_value(api_value(call, name));
    return option ? index_of(option->choices, text ? text : option->fallback) : -1;
}

bool api_boolean(const api_call *call, const char *name)
{
    const json_t *value = api_value(call, name);
    const char *fallback = value ? NULL : fallback_of(call, name);
    return fallback ? strcmp(fallback, "true") == 0 : json_is_true(value);
}

double api_number(const api_call *call, const char *name)
{
    const json_t *value = api_value(call, name);
    const char *fallback = value ? NULL : fallback_of(call, name);
    double number = json_is_number(value) ? json_number_value(value) : NAN;
    if (fallback != NULL) {
        rec_number_read(fallback, fallback + strlen(fallback), &number);
    }
    return number;
}

const api_option *api_require_option(api_call *call, const char *name)
{
    const api_route *route = call->request->route;
    const api_option *option = api_option_find(route, name);
    if (option == NULL) {
        rec_suggestion suggestion = {.word = name};
        for (size_t i = 0; api_option_at(route, i) != NULL; i++) {
            rec_suggestion_offer(&suggestion, api_option_at(route, i)->name);
        }
        api_fail(call, API_INVALID, API_AT_OPTION(name), "%s takes nothing called '%.60s'.%s",
                 route->name, name, rec_suggestion_hint(&suggestion));
    }
    return option;
}

static json_t *boolean_from_text(const char *text)
{
    static const char *const spellings[][2] = {{"false", "true"}, {"0", "1"}, {"no", "yes"}};
    for (size_t i = 0; i < 6; i++) {
        if (strcasecmp(text, spellings[i / 2][i % 2]) == 0) {
            return json_boolean(i % 2);
        }
    }
    return text[0] == '\0' ? json_true() : NULL;
}

static json_t *number_from_text(const char *text, size_t size)
{
    double number = 0;
    return rec_number_read(text, text + size, &number) == text + size ? json_real(number) : NULL;
}

static void add_items(json_t *list, rec_span line)
{
    while (line.size > 0) {
        const char *comma = memchr(line.at, ',', line.size);
        size_t size = comma ? (size_t)(comma - line.at) : line.size;
        rec_span item = rec_span_trim(rec_span_part(line, 0, size));
        json_array_append_new(list, json_stringn(item.at, item.size));
        line = rec_span_from(line, size + 1);
    }
}

/* Commas and line ends part the items. A file may have blank lines, and comments after "# ". */
static json_t *list_from_text(const char *text)
{
    json_t *list = json_array();
    rec_lines lines = {.rest = rec_span_of(text)};
    bool is_file = strpbrk(text, "\r\n") != NULL;
    for (rec_span line; rec_take_line(&lines, &line);) {
        const char *comment = is_file ? rec_span_after(line, "# ").at : NULL;
        line.size = comment ? (size_t)(comment - line.at) - strlen("# ") : line.size;
        line = is_file ? rec_span_trim(line) : line;
        if (!is_file || !rec_span_is(line, "#")) {
            add_items(list, line);
        }
    }
    return list;
}

/* Text that does not suit the option's kind stays a string, and the check then says what is due. */
json_t *api_option_from_text(api_call *call, const api_option *option, const char *text,
                             size_t size)
{
    if (!rec_is_utf8(text, size) || memchr(text, '\0', size) != NULL) {
        api_fail(call, API_INVALID, API_AT_OPTION(option->name), "The value is not UTF-8 text.");
        return NULL;
    }
    char *copy = rec_copy_text(&call->context.arena, text, size);
    if (copy == NULL) {
        return NULL;
    }
    json_t *value = NULL;
    bool structured = copy[0] == '[' || copy[0] == '{';
    if (option->kind == API_BOOLEAN) {
        value = boolean_from_text(copy);
    } else if (option->kind == API_NUMBER || option->kind == API_INTEGER) {
        value = number_from_text(copy, size);
    } else if (structured && (option->kind == API_LIST || option->kind == API_VALUE)) {
        return api_parse_json(call, API_AT_OPTION(option->name), copy, size);
    } else if (option->kind == API_LIST) {
        value = list_from_text(copy);
    } else if (option->kind == API_VALUE) {
        value = api_load_json(call, copy, size, JSON_DECODE_ANY, NULL);
    }
    return value ? value : json_stringn(copy, size);
}

json_t *api_with_whole_items(api_call *call, const char *name)
{
    const api_request *request = call->request;
    json_t *items = json_array();
    bool was_split = false;
    for (size_t i = 0; i < request->field_count; i++) {
        const api_field *field = &request->fields[i];
        if (field->size > 0 && strcmp(field->name, name) == 0) {
            was_split |= field->value[0] != '[' && memchr(field->value, ',', field->size) != NULL;
            json_array_append_new(items, json_stringn(field->value, field->size));
        }
    }
    json_t *document = was_split ? json_copy(call->document) : NULL;
    return json_object_set_new(document, name, items) == 0 ? document : NULL;
}

static bool check_choice(api_call *call, const api_option *option, const json_t *value)
{
    const char *text = json_string_value(value);
    if (index_of(option->choices, text) >= 0) {
        return true;
    }
    rec_suggestion suggestion = {.word = text};
    rec_buffer names = {.arena = &call->context.arena};
    for (int i = 0; option->choices[i] != NULL; i++) {
        rec_printf(&names, "%s%s", i > 0 ? ", " : "", option->choices[i]);
        if (text != NULL) {
            rec_suggestion_offer(&suggestion, option->choices[i]);
        }
    }
    return api_fail(call, API_INVALID, API_AT_OPTION(option->name),
                    "%s must be one of %s, but is %s.%s", option->name,
                    names.data ? names.data : "", api_describe(call, value),
                    rec_suggestion_hint(&suggestion));
}

static bool check_number(api_call *call, const api_option *option, const json_t *value)
{
    double number = json_is_number(value) ? json_number_value(value) : NAN;
    bool inside = option->open ? number > option->low && number < option->high
                               : number >= option->low && number <= option->high;
    if (inside && (option->kind == API_NUMBER || number == floor(number))) {
        return true;
    }
    return api_fail(call, API_INVALID, API_AT_OPTION(option->name),
                    "%s must be a %s %s %.16g %s %.16g, but is %s.", option->name,
                    option->kind == API_NUMBER ? "number" : "whole number",
                    option->open ? "above" : "from", option->low, option->open ? "and below" : "to",
                    option->high, api_describe(call, value));
}

static bool check_value(api_call *call, const api_option *option, json_t *value)
{
    switch (option->kind) {
    case API_CHOICE:
        return check_choice(call, option, value);
    case API_INTEGER:
    case API_NUMBER:
        return check_number(call, option, value);
    case API_BOOLEAN:
        return json_is_boolean(value) ||
               api_fail_type(call, REC_KEY(NULL, option->name), "true or false", value);
    case API_STRING:
        return json_is_string(value) ||
               api_fail_type(call, REC_KEY(NULL, option->name), "a string", value);
    case API_LIST:
        return json_is_array(value) ||
               json_object_set_new(call->document, option->name, json_pack("[O]", value)) == 0;
    default:
        return true;
    }
}

bool api_check_options(api_call *call)
{
    const char *name = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe (call->document, next, name, value) {
        const api_option *option = api_require_option(call, name);
        if (option == NULL) {
            return false;
        }
        if (json_is_null(value)) {
            json_object_del(call->document, name);
        } else if (!check_value(call, option, value)) {
            return false;
        }
    }
    return true;
}
