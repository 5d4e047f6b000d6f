#include "api/core/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "api/core/text.h"

void api_call_open(api_call *call, const api_request *request, api_reply *summary)
{
    *call = (api_call){.request = request, .summary = summary, .out.arena = &call->arena};
    api_arena_open(&call->arena, request->host.budget);
    call->arena.held = request->body_size;
    call->reply = json_object();
    call->warnings = json_array();
}

/* Appends to the text in a fixed array, cutting what does not fit. */
__attribute__((format(printf, 3, 4))) static void add(char *text, size_t size, const char *format,
                                                      ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

/* RFC 6901. */
static void write_pointer(const api_path *path, char *text, size_t size)
{
    if (path == NULL) {
        return;
    }
    write_pointer(path->parent, text, size);
    if (path->key == NULL) {
        add(text, size, "/%zu", path->index);
        return;
    }
    add(text, size, "/");
    for (size_t i = 0; i < size && path->key[i] != '\0'; i++) {
        char c = path->key[i];
        add(text, size, "%s", c == '~' ? "~0" : c == '/' ? "~1" : (char[]){c, '\0'});
    }
}

/* Such as "/source (a.snx), line 12, id 'P1': ". */
static void write_place(const api_problem *problem, const char *filename, char *text, size_t size)
{
    add(text, size, "%s", problem->pointer);
    if (filename != NULL && filename[0] != '\0') {
        add(text, size, text[0] ? " (%.120s)" : "%.120s", filename);
    }
    if (problem->line > 0) {
        add(text, size, text[0] ? ", line %zu" : "Line %zu", problem->line);
    }
    if (problem->id[0] != '\0') {
        add(text, size, text[0] ? ", id '%s'" : "Id '%s'", problem->id);
    }
    add(text, size, "%s", text[0] ? ": " : "");
}

bool api_fail(api_call *call, api_code code, api_place place, const char *format, ...)
{
    api_problem *problem = &call->problem;
    if (problem->code != API_OK) {
        return false;
    }
    *problem = (api_problem){.code = code, .line = place.line};
    write_pointer(place.path, problem->pointer, sizeof problem->pointer);
    add(problem->id, sizeof problem->id, "%s", place.id ? place.id : "");
    write_place(problem, place.filename, problem->detail, sizeof problem->detail);

    size_t used = problem->place_size = strlen(problem->detail);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->detail + used, sizeof problem->detail - used, format, arguments);
    va_end(arguments);

    api_make_printable(problem->detail);
    api_make_printable(problem->pointer);
    api_make_printable(problem->id);
    return false;
}

bool api_blame(api_call *call, const char *id)
{
    api_problem *problem = &call->problem;
    if (id != NULL && problem->id[0] == '\0' && problem->place_size > 2) {
        const api_problem before = *problem;
        add(problem->id, sizeof problem->id, "%s", id);
        api_make_printable(problem->id);
        problem->detail[before.place_size - 2] = '\0';
        add(problem->detail, sizeof problem->detail, ", id '%s': %s", problem->id,
            before.detail + before.place_size);
        api_make_printable(problem->detail);
    }
    return false;
}

void api_warn(api_call *call, const char *code, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    api_make_printable(message);
    json_array_append_new(call->warnings, json_pack("{ssss}", "code", code, "message", message));
}

bool api_has_warned(const api_call *call, const char *code)
{
    for (size_t i = 0; i < json_array_size(call->warnings); i++) {
        if (strcmp(json_string_value(json_object_get(json_array_get(call->warnings, i), "code")),
                   code) == 0) {
            return true;
        }
    }
    return false;
}

bool api_continue(api_call *call, const char *stage, size_t done, size_t total)
{
    const api_host *host = &call->request->host;
    if (host->progress != NULL) {
        host->progress(host->context, stage, done, total);
    }
    if (host->should_stop != NULL && host->should_stop(host->context)) {
        return api_fail(call, API_DEADLINE_EXCEEDED, API_NOWHERE,
                        "The deadline passed while %s. Send less data, or raise --deadline.",
                        stage);
    }
    return true;
}

double api_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
