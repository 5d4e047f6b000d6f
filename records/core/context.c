#include "records/core/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "records/core/text.h"

void rec_context_open(rec_context *context, const rec_limits *limits, const rec_host *host)
{
    *context = (rec_context){.limits = *limits, .host = host};
    rec_arena_open(&context->arena, host->budget);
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
static void write_pointer(const rec_path *path, char *text, size_t size)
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
static void write_place(const rec_problem *problem, const char *filename, char *text, size_t size)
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

bool rec_fail(rec_context *context, int code, rec_place place, const char *format, ...)
{
    rec_problem *problem = &context->problem;
    if (problem->code != REC_OK) {
        return false;
    }
    *problem = (rec_problem){.code = code, .line = place.line};
    write_pointer(place.path, problem->pointer, sizeof problem->pointer);
    add(problem->id, sizeof problem->id, "%s", place.id ? place.id : "");
    write_place(problem, place.filename, problem->detail, sizeof problem->detail);

    size_t used = problem->place_size = strlen(problem->detail);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->detail + used, sizeof problem->detail - used, format, arguments);
    va_end(arguments);

    rec_make_printable(problem->detail);
    rec_make_printable(problem->pointer);
    rec_make_printable(problem->id);
    return false;
}

bool rec_blame(rec_context *context, const char *id)
{
    rec_problem *problem = &context->problem;
    if (id != NULL && problem->id[0] == '\0' && problem->place_size > 2) {
        const rec_problem before = *problem;
        add(problem->id, sizeof problem->id, "%s", id);
        rec_make_printable(problem->id);
        problem->detail[before.place_size - 2] = '\0';
        add(problem->detail, sizeof problem->detail, ", id '%s': %s", problem->id,
            before.detail + before.place_size);
        rec_make_printable(problem->detail);
    }
    return false;
}

void rec_warn(rec_context *context, const char *code, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rec_make_printable(message);
    size_t count = context->warning_count;
    rec_warning warning = {rec_copy_text(&context->arena, code, strlen(code)),
                           rec_copy_text(&context->arena, message, strlen(message))};
    /* The array doubles whenever its count reaches a power of two. */
    rec_warning *warnings =
        (count & (count - 1)) == 0
            ? rec_resize(&context->arena, context->warnings, 2 * count + 1, sizeof warning)
            : context->warnings;
    context->warnings = warnings ? warnings : context->warnings;
    if (warnings != NULL && warning.code != NULL && warning.message != NULL) {
        warnings[context->warning_count++] = warning;
    }
}

bool rec_has_warned(const rec_context *context, const char *code)
{
    for (size_t i = 0; i < context->warning_count; i++) {
        if (strcmp(context->warnings[i].code, code) == 0) {
            return true;
        }
    }
    return false;
}

bool rec_continue(rec_context *context, const char *stage, size_t done, size_t total)
{
    const rec_host *host = context->host;
    if (host->progress != NULL) {
        host->progress(host->context, stage, done, total);
    }
    if (host->should_stop != NULL && host->should_stop(host->context)) {
        return rec_fail(context, REC_DEADLINE_EXCEEDED, REC_NOWHERE,
                        "The deadline passed while %s. Send less data, or raise --deadline.",
                        stage);
    }
    return true;
}

double rec_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
