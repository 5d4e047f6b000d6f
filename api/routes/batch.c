#include "api/reply/body.h"
#include "api/reply/json.h"
#include "api/reply/table.h"
#include "api/report/report.h"
#include "api/request/json.h"
#include "api/request/options.h"
#include "api/request/verbatim.h"
#include "records/core/text.h"
#include "records/formats/formats.h"

/* Requests run this many at a time, which bounds the memory that waiting ones hold. */
enum {
    ROUND = 64
};

static const api_option options[] = {
    {.name = "requests", .kind = API_INPUT, .help = "An array of {path, body}"},
    {0},
};

typedef struct item {
    api_request request; /* its route is NULL if the reply is a refusal, made already */
    api_reply reply;
} item;

typedef struct response {
    int status;
    rec_buffer body; /* JSON */
} response;

static const api_route *find_route(api_call *call, const rec_path *path, const json_t *value)
{
    static const char *const names[] = {"path", "body", NULL};
    static const char prefix[] = "/v1/";
    const json_t *given = json_object_get(value, "path");
    const char *text = json_string_value(given);
    if (!api_check_members(call, path, value, names) || text == NULL) {
        api_fail_type(call, REC_KEY(path, "path"), "such as \"/v1/estimate\"", given);
        return NULL;
    }
    bool versioned = strncmp(text, prefix, sizeof prefix - 1) == 0;
    const api_route *route = versioned ? api_route_find(text + sizeof prefix - 1) : NULL;
    if (route == NULL) {
        api_fail(call, API_NOT_FOUND, REC_AT(REC_KEY(path, "path")),
                 "There is no POST route '%.60s'. Options go in the body.", text);
    } else if (strcmp(route->name, "batch") == 0) {
        api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "path")), "A batch cannot hold a batch.");
    }
    return call->context.problem.code == API_OK ? route : NULL;
}

/* A copy in the batch's memory. A string holds the body's text, which need not be JSON. */
static rec_buffer copy_body(api_call *batch, api_call *check, const json_t *verbatim)
{
    rec_buffer copy = {.arena = &batch->context.arena};
    const json_t *body = verbatim;
    if (verbatim != NULL && json_string_value(verbatim)[0] == '"') {
        body = api_parse_json(check, REC_NOWHERE, json_string_value(verbatim),
                              json_string_length(verbatim));
    }
    if (body != NULL) {
        rec_append(&copy, json_string_value(body), json_string_length(body));
    }
    return copy;
}

/* A mistake in one item is that item's reply, so it is found within a call of its own. */
static void prepare(api_call *batch, size_t index, rec_span text, item *slot)
{
    api_call check;
    *slot = (item){0};
    api_call_open(&check, batch->request, &slot->reply);
    const json_t *value = api_parse_verbatim(&check, text, (const char *const[]){"body", NULL});
    const api_route *route = find_route(&check, REC_INDEX(REC_KEY(NULL, "requests"), index), value);
    rec_buffer body = route ? copy_body(batch, &check, api_member(value, "body")) : (rec_buffer){0};
    if (check.context.problem.code != API_OK || check.context.arena.shortage != REC_SHORTAGE_NONE) {
        api_call_finish(&check, false);
        return;
    }
    rec_arena_close(&check.context.arena);
    slot->request = (api_request){.route = route,
                                  .body = body.data,
                                  .body_size = body.size,
                                  .limits = batch->request->limits,
                                  .host = batch->request->host};
    slot->request.host.progress = NULL;
}

static void run_item(void *argument, size_t index)
{
    item *slot = (item *)argument + index;
    if (slot->request.route != NULL) {
        api_handle(&slot->request, &slot->reply);
    }
}

static void collect(api_call *call, item *slot, response *kept)
{
    api_reply *reply = &slot->reply;
    if (reply->code == API_OK && !rec_is_utf8(reply->body, reply->size)) {
        api_reply_free(reply);
        api_refuse(API_INVALID, "A batch cannot hold a binary reply. Ask for another format.",
                   reply);
    }
    if (reply->code == API_DEADLINE_EXCEEDED) {
        api_continue(call, "running the batch", 0, 0);
    }
    rec_buffer *body = &kept->body;
    *kept = (response){reply->status, {.arena = &call->context.arena}};
    if (strstr(reply->content_type, "json") != NULL) {
        rec_append(body, reply->body, reply->size - (reply->body[reply->size - 1] == '\n'));
    } else {
        api_write_string(body, reply->body, reply->size);
    }
    api_tally_merge(&call->summary->fits, &reply->fits);
    api_reply_free(reply);
    rec_release((void *)slot->request.body);
}

static bool lacked_memory(const item *slot)
{
    return slot->request.route != NULL && slot->reply.code == API_OVERLOADED;
}

/* Alone, an item that the others left no memory either fits or learns that it never will. */
static void run_alone(item *slot)
{
    api_reply_free(&slot->reply);
    api_handle(&slot->request, &slot->reply);
}

/* Takes `count` items from `rest`, of which the first has the index `first`. */
static void run_round(api_call *call, rec_span *rest, size_t first, size_t count,
                      response *responses)
{
    const rec_host *host = &call->request->host;
    item items[ROUND];
    bool waits[ROUND];
    for (size_t k = 0; k < count; k++) {
        rec_span text;
        api_take_json_item(rest, false, &(rec_span){0}, &text);
        prepare(call, first + k, text, &items[k]);
    }
    double started = rec_now();
    if (host->parallel_for != NULL) {
        host->parallel_for(host->context, count, run_item, items);
    }
    for (size_t k = 0; host->parallel_for == NULL && k < count; k++) {
        run_item(items, k);
    }
    call->summary->solve_seconds += rec_now() - started;
    for (size_t k = 0; k < count; k++) {
        waits[k] = lacked_memory(&items[k]);
        if (!waits[k]) {
            collect(call, &items[k], &responses[first + k]);
        }
    }
    for (size_t k = 0; k < count; k++) {
        if (waits[k]) {
            run_alone(&items[k]);
            collect(call, &items[k], &responses[first + k]);
        }
    }
}

static void write_response(const void *context, size_t index, api_row *row)
{
    const response *kept = *(const response *const *)context + index;
    api_put_number(row, "status", kept->status);
    api_put_json(row, "body", kept->body.data, kept->body.size);
}

/* The text of the array, and how many items it has. */
static bool find_requests(api_call *call, const rec_path *path, rec_span *array, size_t *count)
{
    static const char expected[] = "an array of {path, body}";
    const api_field *file = api_next_file(call, "requests", NULL);
    if (file == NULL) {
        return api_fail_type(call, path, expected, NULL);
    }
    rec_place place = {.path = path, .filename = file->filename};
    rec_span text = {file->size > 0 ? file->value : "", file->size};
    if (!rec_decompress(&call->context, place, &text.at, &text.size) ||
        !rec_decode_unicode(&call->context, place, &text.at, &text.size)) {
        return false;
    }
    *array = api_json_span(text);
    if (!rec_span_starts(*array, "[")) {
        return api_fail_type(call, path, expected, api_parse_json(call, place, text.at, text.size));
    }
    for (rec_span rest = *array; api_take_json_item(&rest, false, &(rec_span){0}, &text);) {
        ++*count;
    }
    return true;
}

static bool handle(api_call *call)
{
    const rec_path *path = REC_KEY(NULL, "requests");
    rec_span requests = rec_span_of("");
    size_t count = 0;
    if (!find_requests(call, path, &requests, &count)) {
        return false;
    }
    if (count > call->request->limits.records) {
        return api_fail(call, API_TOO_LARGE, REC_AT(path),
                        "There are more than %zu requests. Send fewer, or raise --max-records.",
                        call->request->limits.records);
    }
    response *responses = call->state =
        rec_allocate(&call->context.arena, count, sizeof *responses);
    for (size_t first = 0; first < count; first += ROUND) {
        if (call->context.arena.shortage != REC_SHORTAGE_NONE ||
            !api_continue(call, "running the batch", first, count)) {
            return false;
        }
        run_round(call, &requests, first, count - first < ROUND ? count - first : ROUND, responses);
    }
    bool added =
        call->context.problem.code == API_OK &&
        api_add_table(call, "responses", count, write_response, &responses, sizeof(void *));
    api_set_empty_header(call, "responses", "status,body");
    return added;
}

static void report(api_call *call)
{
    const response *responses = call->state;
    for (size_t i = 0; i < call->tables->rows; i++) {
        char detail[1024] = "ok";
        if (responses[i].status != api_codes[API_OK].status) {
            api_reply_detail(
                &(api_reply){.body = responses[i].body.data, .size = responses[i].body.size},
                detail, sizeof detail);
        }
        rec_printf(&call->out, "%4zu  %d  %s\n", i, responses[i].status, detail);
    }
    rec_append_text(&call->out, "Ask for JSON to get each reply in full.\n");
}

const api_route api_route_batch = {
    .name = "batch",
    .summary = "Run many requests at once",
    .options = (const api_option *const[]){options, NULL},
    .files = {"requests"},
    .body_input = "requests",
    .verbatim_input = "requests",
    .handle = handle,
    .report = report,
};
