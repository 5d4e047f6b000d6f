#include "api/reply/body.h"

#include <stdio.h>

#include "api/reply/json.h"
#include "api/reply/table.h"
#include "api/request/accept.h"
#include "api/request/options.h"
#include "records/core/text.h"
#include "records/formats/gzip.h"

/* A shorter reply fits in the first packets that TCP sends without waiting (RFC 6928). */
static const size_t SHORTEST_GZIPPED = 14 << 10;

#define PROBLEM_TYPE "application/problem+json"
#define PROBLEM_URI "urn:helmert:problem:"

static void write_warnings(const rec_context *context, rec_buffer *out)
{
    rec_append_text(out, "\"warnings\":[");
    for (size_t i = 0; i < context->warning_count; i++) {
        const rec_warning *warning = &context->warnings[i];
        rec_append_text(out, i > 0 ? ",{\"code\":" : "{\"code\":");
        api_write_string(out, warning->code, strlen(warning->code));
        rec_append_text(out, ",\"message\":");
        api_write_string(out, warning->message, strlen(warning->message));
        rec_append_text(out, "}");
    }
    rec_append_text(out, "]");
}

static bool write_json(api_call *call)
{
    rec_buffer *out = &call->out;
    const json_t *meta = api_value(call, "meta");
    api_write_json(out, call->reply);
    /* The tables continue the object, so its closing brace comes off again. */
    out->size -= out->size > 0;
    rec_append(out, ",", json_object_size(call->reply) > 0);
    for (const api_table *table = call->tables; table != NULL; table = table->next) {
        api_write_string(out, table->name, strlen(table->name));
        rec_append_text(out, ":");
        if (!api_write_table_json(call, table)) {
            return false;
        }
        rec_append_text(out, ",");
    }
    write_warnings(&call->context, out);
    if (meta != NULL) {
        rec_append_text(out, ",\"meta\":");
        rec_append(out, json_string_value(meta), json_string_length(meta)); /* JSON as it came */
    }
    rec_append_text(out, "}\n");
    return true;
}

static bool write_csv(api_call *call)
{
    const api_option *option = api_option_find(call->request->route, "table");
    const api_table *table = call->tables;
    int choice = option ? api_choice(call, "table") : -1;
    while (table != NULL && choice >= 0 && strcmp(table->name, option->choices[choice]) != 0) {
        table = table->next;
    }
    if (table == NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION("format"),
                        "This reply has no table to return as CSV. Ask for JSON.");
    }
    return api_write_table_csv(call, table);
}

static bool write_text(api_call *call)
{
    call->request->route->report(call);
    return call->context.problem.code == API_OK;
}

static const api_format common_formats[] = {
    {"json", "application/json", write_json},
    {"text", "text/plain; charset=utf-8", write_text},
    {"csv", "text/csv; charset=utf-8", write_csv},
    {0},
};

static const api_format *format_named(const api_format *row, const char *name)
{
    while (row != NULL && row->name != NULL && strcmp(row->name, name) != 0) {
        row++;
    }
    return row != NULL && row->name != NULL ? row : NULL;
}

/* Accept is a preference, so what cannot be met gets JSON. The report never wins a tie: HTTP
 * libraries list text/plain first by default, in programs that parse the reply. */
static const api_format *chosen_format(const api_call *call)
{
    static const char *const offers[] = {"application/json", "text/csv"};
    const char *name = json_string_value(api_value(call, "format"));
    if (name != NULL) {
        const api_format *own = format_named(call->request->route->formats, name);
        return own ? own : format_named(common_formats, name);
    }
    const char *accept = call->request->accept ? call->request->accept : "";
    bool as_table = call->tables != NULL && api_preferred_offer(accept, offers, 2) == 1;
    if (api_offer_weight(accept, "text/plain") > api_offer_weight(accept, offers[as_table])) {
        return format_named(common_formats, "text");
    }
    return format_named(common_formats, as_table ? "csv" : "json");
}

static bool is_first_of_its_code(const rec_context *context, size_t index)
{
    size_t first = 0;
    while (strcmp(context->warnings[first].code, context->warnings[index].code) != 0) {
        first++;
    }
    return first == index;
}

/* The warnings are kept after the body's NUL, so that the reply is one block. */
static bool attach_warnings(api_call *call, bool untold)
{
    const rec_context *context = &call->context;
    rec_buffer *out = &call->out;
    size_t body_size = out->size;
    rec_append(out, "", 1);
    for (size_t i = 0; i < context->warning_count; i++) {
        if (is_first_of_its_code(context, i)) {
            rec_printf(out, "%s%s", i > 0 ? ", " : "", context->warnings[i].code);
        }
    }
    rec_append(out, "", 1);
    size_t lines = out->size;
    for (size_t i = 0; untold && i < context->warning_count; i++) {
        rec_printf(out, "%s: %s\n", context->warnings[i].code, context->warnings[i].message);
    }
    if (context->arena.shortage != REC_SHORTAGE_NONE) {
        return false;
    }
    call->summary->warning_codes = out->data + body_size + 1;
    call->summary->untold_warnings = untold ? out->data + lines : NULL;
    out->size = body_size;
    return true;
}

/* With no memory to spare for it, the body goes as it is. */
static bool gzip_body(api_call *call)
{
    rec_arena *arena = &call->context.arena;
    rec_buffer packed = {.arena = arena};
    if (arena->shortage != REC_SHORTAGE_NONE) {
        return false;
    }
    call->summary->gzipped = rec_gzip(&call->context, call->out.data, call->out.size, &packed);
    rec_release(call->summary->gzipped ? call->out.data : packed.data);
    if (call->summary->gzipped) {
        call->out = packed;
    }
    arena->shortage = REC_SHORTAGE_NONE;
    return call->context.problem.code == API_OK;
}

bool api_write_reply(api_call *call)
{
    const api_format *format = chosen_format(call);
    call->summary->content_type = format->content_type;
    if (call->context.arena.shortage != REC_SHORTAGE_NONE || !rec_buffer_grow(&call->out, 4096) ||
        !format->write(call)) {
        return false;
    }
    if (call->request->accepts_gzip && call->out.size >= SHORTEST_GZIPPED && !gzip_body(call)) {
        return false;
    }
    bool untold = format->write != write_json && format->write != write_text;
    return call->context.warning_count == 0 || attach_warnings(call, untold);
}

static void add_member(rec_buffer *out, const char *name, const char *text)
{
    if (text[0] != '\0') {
        rec_printf(out, ",\"%s\":", name);
        api_write_string(out, text, strlen(text));
    }
}

/* Its memory is outside the budget, so that a request can be told that the budget is spent. */
static void write_problem(const rec_problem *problem, api_reply *reply)
{
    static const char last_resort[] =
        "{\"type\":\"" PROBLEM_URI "overloaded\",\"title\":\"The service is overloaded\","
        "\"status\":503,\"code\":\"overloaded\",\"detail\":\"There is no memory left.\"}\n";
    const api_code_info *info = &api_codes[problem->code];
    rec_arena arena;
    rec_arena_open(&arena, NULL);
    rec_buffer out = {.arena = &arena};
    rec_printf(&out, "{\"type\":\"" PROBLEM_URI "%s\",\"title\":\"%s\",\"status\":%d", info->name,
               info->title, info->status);
    add_member(&out, "code", info->name);
    add_member(&out, "detail", problem->detail);
    add_member(&out, "pointer", problem->pointer);
    if (problem->line > 0) {
        rec_printf(&out, ",\"line\":%zu", problem->line);
    }
    add_member(&out, "id", problem->id);
    rec_append_text(&out, "}\n");

    bool written = arena.shortage == REC_SHORTAGE_NONE;
    reply->code = written ? problem->code : API_OVERLOADED;
    reply->status = api_codes[reply->code].status;
    reply->content_type = PROBLEM_TYPE;
    reply->warning_codes = reply->untold_warnings = NULL;
    reply->gzipped = false;
    reply->body = written ? out.data : last_resort;
    reply->size = written ? out.size : sizeof last_resort - 1;
    if (written) {
        reply->storage = out.data;
        rec_detach(&arena, out.data, &reply->charged);
    }
    rec_arena_close(&arena);
}

/* A shortage of memory overrides any other problem, which it may have caused. */
static void blame_shortage(api_call *call)
{
    call->context.problem.code = API_OK;
    if (call->context.arena.shortage == REC_SHORTAGE_ALWAYS) {
        api_fail(call, API_TOO_LARGE, REC_NOWHERE,
                 "The request needs more memory than the service may use. Send less, turn "
                 "residuals off, or raise --memory.");
    } else {
        api_fail(call, API_OVERLOADED, REC_NOWHERE,
                 "There is not enough memory for the request at the moment. Try again shortly.");
    }
}

void api_call_finish(api_call *call, bool succeeded)
{
    api_reply *reply = call->summary;
    if (call->context.arena.shortage != REC_SHORTAGE_NONE ||
        (!succeeded && call->context.problem.code == API_OK)) {
        blame_shortage(call);
    }
    if (call->context.problem.code == API_OK) {
        reply->status = api_codes[API_OK].status;
        reply->body = reply->storage = call->out.data;
        reply->size = call->out.size;
        reply->budget = call->context.arena.budget;
        rec_detach(&call->context.arena, call->out.data, &reply->charged);
    }
    if (reply->fitted) {
        api_tally_fit(&reply->fits, reply->iterations, reply->converged);
    }
    helmert_result_free(call->result);
    rec_arena_close(&call->context.arena);
    if (call->context.problem.code != API_OK) {
        write_problem(&call->context.problem, reply);
    }
}

void api_refuse(api_code code, const char *detail, api_reply *reply)
{
    rec_problem problem = {.code = code};
    snprintf(problem.detail, sizeof problem.detail, "%s", detail);
    rec_make_printable(problem.detail);
    *reply = (api_reply){0};
    write_problem(&problem, reply);
}

void api_reply_free(api_reply *reply)
{
    rec_release(reply->storage);
    rec_budget_give(reply->budget, reply->charged);
    reply->storage = NULL;
    reply->charged = 0;
}

void api_reply_detail(const api_reply *reply, char *text, size_t size)
{
    json_t *problem = json_loadb(reply->body, reply->size, 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    snprintf(text, size, "%s", detail ? detail : api_codes[reply->code].title);
    rec_make_printable(text);
    json_decref(problem);
}
