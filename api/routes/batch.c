#include "api/input/lists.h"
#include "api/reply/body.h"
#include "api/reply/json.h"
#include "api/reply/table.h"
#include "api/report/report.h"
#include "api/request/json.h"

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

/* A mistake in one item is that item's reply, so it is found within a call of its own. */
static void prepare(api_call *batch, size_t index, const json_t *value, item *slot)
{
    api_call check;
    *slot = (item){0};
    api_call_open(&check, batch->request, &slot->reply);
    const api_route *route = find_route(&check, REC_INDEX(REC_KEY(NULL, "requests"), index), value);
    if (route == NULL) {
        api_call_finish(&check, false);
        return;
    }
    rec_arena_close(&check.context.arena);

    const json_t *body = api_member(value, "body");
    rec_buffer text = {.arena = &batch->context.arena};
    if (json_is_string(body)) {
        rec_append(&text, json_string_value(body), json_string_length(body));
    } else if (body != NULL) {
        api_write_json(&text, body);
    }
    slot->request = (api_request){.route = route,
                                  .body = text.data,
                                  .body_size = text.size,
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
    rec_buffer *body = &kept->body;
    *kept = (response){reply->status, {.arena = &call->context.arena}};
    if (strstr(reply->content_type, "json") != NULL) {
        rec_append(body, reply->body, reply->size - 1); /* less its line end */
    } else {
        api_write_string(body, reply->body, reply->size);
    }
    api_tally_merge(&call->summary->fits, &reply->fits);
    api_reply_free(reply);
    rec_release((void *)slot->request.body);
}

static void run_round(api_call *call, const json_t *requests, size_t first, size_t count,
                      response *responses)
{
    const rec_host *host = &call->request->host;
    item items[ROUND];
    for (size_t k = 0; k < count; k++) {
        prepare(call, first + k, json_array_get(requests, first + k), &items[k]);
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
        collect(call, &items[k], &responses[first + k]);
    }
}

static void write_response(const void *context, size_t index, api_row *row)
{
    const response *kept = *(const response *const *)context + index;
    api_put_number(row, "status", kept->status);
    api_put_json(row, "body", kept->body.data, kept->body.size);
}

static bool handle(api_call *call)
{
    const rec_path *path = REC_KEY(NULL, "requests");
    const json_t *requests = api_input_json(call, "requests", "an array of {path, body}");
    size_t count = json_array_size(requests);
    if (!json_is_array(requests)) {
        return api_fail_type(call, path, "an array of {path, body}", requests);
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
        run_round(call, requests, first, count - first < ROUND ? count - first : ROUND, responses);
    }
    return api_add_table(call, "responses", count, write_response, &responses, sizeof(void *)) !=
           NULL;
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
    .handle = handle,
    .report = report,
};
