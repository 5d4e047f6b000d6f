#include "tests/support/call.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "records/core/arena.h"

enum {
    MOST_FIELDS = 32
};

static json_t *kept;

__attribute__((constructor)) static void start(void)
{
    api_init();
    kept = json_array();
}

__attribute__((destructor)) static void end(void)
{
    json_decref(kept);
}

static json_t *keep(json_t *value)
{
    assert_int_equal(json_array_append_new(kept, value), 0);
    return value;
}

json_t *post_request(api_request request, const char *query)
{
    api_field fields[MOST_FIELDS];
    char *copy = strdup(query ? query : "");
    char *rest = NULL;
    size_t count = 0;
    for (; count < request.field_count; count++) {
        fields[count] = request.fields[count];
    }
    for (char *name = strtok_r(copy, "&", &rest); name; name = strtok_r(NULL, "&", &rest)) {
        char *value = strchr(name, '=');
        *value++ = '\0';
        fields[count++] = (api_field){.name = name, .value = value, .size = strlen(value)};
    }
    request.fields = fields;
    request.field_count = count;
    if (request.limits.records == 0) {
        request.limits = (rec_limits)API_DEFAULT_LIMITS;
    }
    api_reply reply;
    api_handle(&request, &reply);
    json_t *value = strstr(reply.content_type, "json")
                        ? json_loadb(reply.body, reply.size, JSON_REJECT_DUPLICATES, NULL)
                        : json_stringn(reply.body, reply.size);
    api_reply_free(&reply);
    free(copy);
    return keep(value);
}

json_t *post(const char *route, const char *body, const char *query)
{
    api_request request = {.route = api_route_find(route), .body = body, .body_size = strlen(body)};
    assert_non_null(request.route);
    return post_request(request, query);
}

json_t *post_json(const char *route, const json_t *body, const char *query)
{
    char *text = json_dumps(body, 0);
    json_t *reply = post(route, text, query);
    rec_release(text);
    return reply;
}

json_t *load_json(const char *path)
{
    return keep(json_load_file(path, 0, NULL));
}

json_t *parse_json(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    assert_true(vasprintf(&text, format, arguments) >= 0);
    va_end(arguments);
    for (char *quote = strchr(text, '\''); quote != NULL; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
    free(text);
    return keep(value);
}

json_t *at(const json_t *value, const char *path)
{
    const json_t *found = value;
    for (const char *name = path; *name != '\0'; name += *name == '/') {
        size_t size = strcspn(name, "/");
        found = json_is_array(found) ? json_array_get(found, strtoul(name, NULL, 10))
                                     : json_object_getn(found, name, size);
        name += size;
    }
    if (found == NULL) {
        fail_msg("no %s in %.600s", path, json_dumps(value, JSON_ENCODE_ANY));
    }
    return (json_t *)found;
}

double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double number_at(const json_t *value, const char *path)
{
    return number_of(at(value, path));
}

const char *text_at(const json_t *value, const char *path)
{
    assert_true(json_is_string(at(value, path)));
    return json_string_value(at(value, path));
}

bool has_warning(const json_t *reply, const char *code)
{
    const json_t *warnings = at(reply, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        if (strcmp(text_at(json_array_get(warnings, i), "code"), code) == 0) {
            return true;
        }
    }
    return false;
}

static bool member_is(const json_t *reply, const char *name, const char *expected)
{
    const char *text = json_string_value(json_object_get(reply, name));
    return text && expected ? strcmp(text, expected) == 0 : text == expected;
}

void check_problem(const json_t *reply, const char *code, const char *pointer, const char *words,
                   const char *file, int line)
{
    if (!member_is(reply, "code", code) || (pointer && !member_is(reply, "pointer", pointer))) {
        print_error("expected %s at %s, but got %.600s\n", code ? code : "success",
                    pointer ? pointer : "any place", json_dumps(reply, JSON_ENCODE_ANY));
        _fail(file, line);
    }
    if (words != NULL) {
        check_contains(text_at(reply, "detail"), words, file, line);
    }
}
