#include "api/input/document.h"

#include "api/input/scan.h"
#include "api/request/json.h"
#include "api/request/multipart.h"
#include "api/request/options.h"
#include "records/formats/formats.h"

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
    call->files[call->file_count++] = *file;
    return true;
}

static bool add_field(api_call *call, const api_field *field, json_t *seen)
{
    const api_option *option = api_require_option(call, field->name);
    if (option == NULL) {
        return false;
    }
    bool repeated = json_object_get(seen, option->name) != NULL;
    if (repeated && option->kind != API_INPUTS && option->kind != API_LIST) {
        return api_fail(call, API_INVALID, API_AT_OPTION(option->name),
                        "%s is given twice. Keep one.", option->name);
    }
    json_object_set_new(seen, option->name, json_true());
    if (option->kind == API_INPUT || option->kind == API_INPUTS) {
        json_object_del(call->document, option->name);
        return add_file(call, field);
    }
    json_t *value =
        api_option_from_text(call, option, field->size ? field->value : "", field->size);
    if (repeated && json_array_extend(json_object_get(call->document, option->name), value) == 0) {
        return true;
    }
    return json_object_set_new(call->document, option->name, value) == 0;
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

static bool read_object(api_call *call, const char *text, size_t size, bool scan)
{
    json_t *document = scan ? api_scan_document(call, text, size) : NULL;
    if (document == NULL && call->context.problem.code == API_OK) {
        document = api_parse_json(call, REC_NOWHERE, text, size);
    }
    /* A saved reply stands for the transform in it, on a route that needs nothing else. */
    const char *input = call->request->route->body_input;
    if (input && json_object_get(document, "warnings") && json_object_get(document, input)) {
        document = json_pack("{sO}", input, json_object_get(document, input));
    }
    call->document = document;
    return document != NULL &&
           (json_is_object(document) || api_fail(call, API_INVALID, REC_NOWHERE,
                                                 "The request must be a JSON object, but is %s.",
                                                 api_describe(call, document)));
}

static bool read_body(api_call *call, bool scan)
{
    const api_request *request = call->request;
    const char *text = request->body;
    size_t size = request->body_size;
    if (!rec_decompress(&call->context, REC_NOWHERE, &text, &size) ||
        !rec_decode_unicode(&call->context, REC_NOWHERE, &text, &size)) {
        return false;
    }
    char first = api_first_byte(text, size);
    const char *input = request->route->body_input;
    if (first == '{' || input == NULL) {
        return read_object(call, text, size, scan);
    }
    /* Text that is one line long is no table, whatever it was meant to be. */
    bool one_line = memchr(text, '\n', size) == NULL && memchr(text, '\r', size) == NULL;
    bool claims_json = request->content_type && strcasestr(request->content_type, "json");
    if (first != '[' && one_line && claims_json) {
        return read_object(call, text, size, false);
    }
    return add_file(call, &(api_field){.name = input, .value = text, .size = size});
}

bool api_read_document(api_call *call, bool scan)
{
    const api_request *request = call->request;
    call->document = json_object();
    if (request->body_size > request->limits.body_bytes) {
        return api_fail(call, API_TOO_LARGE, REC_NOWHERE,
                        "The body is larger than %zu bytes. Send less, or raise --max-body.",
                        request->limits.body_bytes);
    }
    if (request->body_size == 0 && request->field_count == 0) {
        return api_fail(call, API_MALFORMED, REC_NOWHERE,
                        "The request is empty. Send a JSON object, or files as multipart parts.");
    }
    api_field *parts = NULL;
    size_t count = 0;
    if (request->body_size > 0 &&
        !(api_is_multipart(request->content_type) ? api_read_multipart(call, &parts, &count)
                                                  : read_body(call, scan))) {
        return false;
    }
    return add_fields(call, parts, count) &&
           add_fields(call, request->fields, request->field_count) && api_check_options(call);
}
