#include "records/formats/xlsx/xml.h"

#include <expat.h>

enum {
    SLICE = 1 << 20
};

typedef struct parsing {
    XML_Parser parser;
    const rec_context *context;
    const rec_xml_handlers *handlers;
    void *state;
} parsing;

/* Expat's allocators take no argument of ours. */
static _Thread_local rec_arena *arena_in_use;

static void *resize(void *memory, size_t size)
{
    return rec_resize(arena_in_use, memory, size, 1);
}

static void *allocate(size_t size)
{
    return resize(NULL, size);
}

static const char *without_prefix(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *rec_xml_attribute(const char **attributes, const char *name)
{
    for (; attributes[0] != NULL; attributes += 2) {
        if (strcmp(without_prefix(attributes[0]), name) == 0) {
            return attributes[1];
        }
    }
    return "";
}

static bool has_failed(const rec_context *context)
{
    return context->problem.code != REC_OK || context->arena.shortage != REC_SHORTAGE_NONE;
}

static bool may_continue(const parsing *job)
{
    if (has_failed(job->context)) {
        XML_StopParser(job->parser, XML_FALSE);
    }
    return !has_failed(job->context);
}

static void start_element(void *argument, const char *name, const char **attributes)
{
    const parsing *job = argument;
    if (may_continue(job)) {
        job->handlers->start(job->state, without_prefix(name), attributes);
    }
}

static void end_element(void *argument, const char *name)
{
    const parsing *job = argument;
    if (job->handlers->end != NULL && may_continue(job)) {
        job->handlers->end(job->state, without_prefix(name));
    }
}

static void take_text(void *argument, const char *text, int size)
{
    const parsing *job = argument;
    if (job->handlers->text != NULL) {
        job->handlers->text(job->state, text, (size_t)size);
    }
}

/* No workbook has one, and its entities could multiply the text. */
static void refuse_doctype(void *argument, const char *name, const char *system, const char *public,
                           int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    XML_StopParser(((const parsing *)argument)->parser, XML_FALSE);
}

static bool feed(const rec_zip *zip, const char *member, const parsing *job, rec_span text)
{
    for (size_t done = 0; done < text.size; done += SLICE) {
        rec_span slice = rec_span_part(text, done, SLICE);
        bool is_last = done + slice.size == text.size;
        if (XML_Parse(job->parser, slice.at, (int)slice.size, is_last) != XML_STATUS_OK) {
            return !has_failed(zip->context) &&
                   rec_fail(zip->context, REC_MALFORMED, zip->place,
                            "The workbook's part %.80s is damaged. Save it again, or as CSV.",
                            member);
        }
        if (!rec_continue(zip->context, "reading a workbook", done, text.size)) {
            return false;
        }
    }
    return !has_failed(zip->context);
}

bool rec_parse_xml(rec_zip *zip, const char *member, const rec_xml_handlers *handlers, void *state)
{
    static const XML_Memory_Handling_Suite memory = {allocate, resize, rec_release};
    rec_buffer text = {.arena = &zip->context->arena};
    if (!rec_unzip(zip, member, &text)) {
        return false;
    }
    arena_in_use = &zip->context->arena;
    parsing job = {XML_ParserCreate_MM(NULL, &memory, NULL), zip->context, handlers, state};
    if (job.parser == NULL) {
        return false;
    }
    XML_SetUserData(job.parser, &job);
    XML_SetElementHandler(job.parser, start_element, end_element);
    XML_SetCharacterDataHandler(job.parser, take_text);
    XML_SetStartDoctypeDeclHandler(job.parser, refuse_doctype);
    bool parsed = feed(zip, member, &job, (rec_span){text.data, text.size});
    XML_ParserFree(job.parser);
    rec_release(text.data);
    return parsed;
}
