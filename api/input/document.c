#include "api/input/document.h"

#include "api/input/scan.h"
#include "api/reply/json.h"
#include "api/request/charset.h"
#include "api/request/json.h"
#include "api/request/multipart.h"
#include "api/request/options.h"
#include "api/request/verbatim.h"
#include "records/formats/encoding.h"
#include "records/formats/gzip.h"
#include "records/ids.h"

static bool add_file(api_call *call, const api_field *file)
{
    /* The array doubles whenever its count reaches a power of two. */
    size_t count = call->file_count;
    if ((count & (count - 1)) == 0) {
        api_field *files =
            rec_resize(&call->context.arena, call->files, 2 * count + 1, sizeof *files);
        if (files == NULL) {
            return false;
        }
        call->files = files;
    }
    api_field *kept = &call->files[call->file_count++];
    *kept = *file;
    return file->filename == NULL || (kept->filename = api_decode_filename(call, file->filename));
}

/* The document holds `meta` as a string of JSON text. Text that is not JSON stands for a string. */
static json_t *meta_from_text(api_call *call, const api_option *option, rec_span text)
{
    rec_span json = api_json_span(text);
    if (json.size > 0) {
        return rec_span_is(json, "null") ? json_null() : json_stringn_nocheck(json.at, json.size);
    }
    const json_t *value = api_option_from_text(call, option, text.at, text.size);
    rec_buffer written = {.arena = &call->context.arena};
    api_write_json(&written, value);
    return value ? json_stringn_nocheck(written.data, written.size) : NULL;
}

/* The numbers of a field such as 1,2,3 or [1,2,3], or NULL. */
static json_t *row_of(api_call *call, json_t *value)
{
    const char *text = json_string_value(value);
    if (text != NULL && strchr(text, ',') != NULL) {
        rec_buffer array = {.arena = &call->context.arena};
        rec_printf(&array, "[%s]", text);
        value = api_load_json(call, array.data, array.size, 0, NULL);
    }
    return json_is_number(json_array_get(value, 0)) ? value : NULL;
}

/* OpenAPI's form style repeats a name for each item of a list, and for each row of a matrix. */
static bool add_repeat(api_call *call, const api_option *option, json_t *value, json_t *seen)
{
    json_t *before = json_object_get(call->document, option->name);
    if (option->kind == API_LIST) {
        return json_array_extend(before, value) == 0 ||
               json_object_set_new(call->document, option->name, value) == 0;
    }
    bool has_rows = json_is_array(json_object_get(seen, option->name));
    bool may_repeat = option->kind == API_VALUE && strcmp(option->name, "meta") != 0;
    json_t *rows = has_rows ? before : json_pack("[O]", row_of(call, before));
    if (!may_repeat || json_array_append(rows, row_of(call, value)) != 0) {
        return api_fail(call, API_INVALID, API_AT_OPTION(option->name),
                        "%s is given twice. Keep one.", option->name);
    }
    return json_object_set(seen, option->name, rows) == 0 &&
           json_object_set(call->document, option->name, rows) == 0;
}

static bool add_field(api_call *call, const api_field *field, json_t *seen)
{
    const api_option *option = api_require_option(call, field->name);
    if (option == NULL) {
        return false;
    }
    bool repeated = json_object_get(seen, option->name) != NULL;
    if (!repeated) {
        json_object_set_new(seen, option->name, json_true());
    }
    if (option->kind == API_INPUTS || (option->kind == API_INPUT && !repeated)) {
        json_object_del(call->document, option->name);
        return add_file(call, field);
    }
    if (option->kind == API_INPUT) {
        return add_repeat(call, option, NULL, seen);
    }
    rec_span text = {field->size ? field->value : "", field->size};
    if (option->kind == API_LIST && field->filename != NULL &&
        !rec_decode_text(&call->context, API_AT_OPTION(option->name), &text.at, &text.size,
                         &(bool){false})) {
        return false;
    }
    json_t *value = strcmp(option->name, "meta") == 0
                        ? meta_from_text(call, option, text)
                        : api_option_from_text(call, option, text.at, text.size);
    return repeated ? add_repeat(call, option, value, seen)
                    : json_object_set_new(call->document, option->name, value) == 0;
}

static bool add_fields(api_call *call, const api_field *fields, size_t count)
{
    json_t *seen = count > 0 ? json_object() : NULL;
    for (size_t i = 0; i < count; i++) {
        if (!add_field(call, &fields[i], seen)) {
            return false;
        }
    }
    return true;
}

/* A saved reply stands for the transform in it, on a route that needs nothing else. So beside the
 * input and `warnings`, only the route's options count. No reply holds any other input, and there
 * the members that go are named. */
static void drop_reply_members(api_call *call)
{
    const api_route *route = call->request->route;
    if (route->body_input == NULL || json_object_get(call->document, "warnings") == NULL ||
        json_object_get(call->document, route->body_input) == NULL) {
        return;
    }
    rec_id_sample dropped = {0};
    const char *name = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe (call->document, next, name, value) {
        if (api_option_find(route, name) == NULL) {
            rec_id_sample_add(&dropped, name);
            json_object_del(call->document, name);
        }
    }
    if (strcmp(route->body_input, "transform") != 0) {
        api_warn(call, "ignored_members",
                 "These members are no options of %s, and were left out: %s.", route->name,
                 dropped.text);
    }
}

static bool read_object(api_call *call, const char *text, size_t size, bool scan)
{
    json_t *document = scan ? api_scan_document(call, text, size) : NULL;
    if (document == NULL && call->context.problem.code == API_OK) {
        document = api_parse_request(call, text, size);
    }
    call->document = document;
    drop_reply_members(call);
    return document != NULL &&
           (json_is_object(document) || api_fail(call, API_INVALID, REC_NOWHERE,
                                                 "The request must be a JSON object, but is %s.",
                                                 api_describe(call, document)));
}

static bool read_body(api_call *call, rec_span sent, bool scan)
{
    const api_request *request = call->request;
    api_field body = {.value = sent.at, .size = sent.size};
    if (!api_decode_charset(call, api_header_parameter(call, request->content_type, "charset"),
                            &body) ||
        !rec_decompress(&call->context, REC_NOWHERE, &body.value, &body.size) ||
        !rec_decode_unicode(&call->context, REC_NOWHERE, &body.value, &body.size)) {
        return false;
    }
    char first = api_first_byte(body.value, body.size);
    body.name = request->route->body_input;
    body.filename = request->body_filename;
    if (first == '{' || body.name == NULL) {
        return read_object(call, body.value, body.size, scan);
    }
    /* Text that is one line long is no table, whatever it was meant to be. */
    bool one_line =
        memchr(body.value, '\n', body.size) == NULL && memchr(body.value, '\r', body.size) == NULL;
    bool claims_json = request->content_type && strcasestr(request->content_type, "json");
    if (first != '[' && one_line && claims_json) {
        return read_object(call, body.value, body.size, false);
    }
    return add_file(call, &body);
}

static bool read_content(api_call *call, bool scan)
{
    const api_request *request = call->request;
    rec_span body = {request->body, request->body_size};
    if (request->gzipped && !rec_unpack_gzip(&call->context, REC_NOWHERE, &body.at, &body.size)) {
        return false;
    }
    if (!api_is_multipart(request->content_type)) {
        return read_body(call, body, scan);
    }
    api_field *parts = NULL;
    size_t count = 0;
    return api_read_multipart(call, body, &parts, &count) && add_fields(call, parts, count);
}

/* Moves the route's verbatim input, if it is still the body's, to the files. */
static bool file_verbatim_input(api_call *call)
{
    const char *name = call->request->route->verbatim_input;
    json_t *text = json_incref(name ? json_object_get(call->document, name) : NULL);
    return text == NULL || (json_object_del(call->document, name) == 0 &&
                            add_file(call, &(api_field){.name = name,
                                                        .value = json_string_value(text),
                                                        .size = json_string_length(text)}));
}

bool api_read_query(api_call *call)
{
    call->document = call->document ? call->document : json_object();
    return add_fields(call, call->request->fields, call->request->field_count) &&
           api_check_options(call);
}

bool api_read_document(api_call *call, bool scan)
{
    const api_request *request = call->request;
    call->document = json_object();
    call->context.arena.held = request->body_size + request->held;
    if (request->body_size > request->limits.body_bytes) {
        return api_fail(call, API_TOO_LARGE, REC_NOWHERE,
                        "The body is larger than %zu bytes. Send less, or raise --max-body.",
                        request->limits.body_bytes);
    }
    if (request->body_size == 0 && request->field_count == 0) {
        return api_fail(call, API_MALFORMED, REC_NOWHERE,
                        "The request is empty. Send a JSON object, or files as multipart parts.");
    }
    return (request->body_size == 0 || read_content(call, scan)) && api_read_query(call) &&
           file_verbatim_input(call);
}
