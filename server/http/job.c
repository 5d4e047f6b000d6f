#include "server/http/job.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "api/request/accept.h"
#include "server/base/turns.h"
#include "server/http/reply.h"

/* A request that runs this long may leave much freed memory in its worker's heap, where the other
 * workers could not use it. */
static const double TRIM_AFTER_SECONDS = 0.25;
static const double LONG_JOB_SECONDS = 0.002;
/* Giving a body back while it is read costs a twentieth of the time, so only a huge one is. */
static const size_t HUGE_BODY = 64 << 20, DISCARD_STEP = 8 << 20;

static bool should_stop(void *context)
{
    const exchange *current = &((connection *)context)->exchange;
    double now = clock_seconds();
    if (now > current->submitted + current->queue_seconds + LONG_JOB_SECONDS) {
        turns_set_long(true);
    }
    return current->abandoned || now > current->deadline;
}

static void parallel_for(void *context, size_t count, helmert_task *task, void *argument)
{
    pool_parallel_for(((connection *)context)->server->pool, count, task, argument);
}

static void resume(connection *client)
{
    server *self = client->server;
    MHD_resume_connection(client->handle);
    wakeup_send(&self->wakeup);
}

static void refuse_late(connection *client)
{
    reply_refuse(client, API_DEADLINE_EXCEEDED,
                 "The deadline of %g s passed before a worker took the request. Try again later.",
                 client->server->settings.deadline);
}

static void run(void *argument)
{
    connection *client = argument;
    exchange *current = &client->exchange;
    current->queue_seconds = clock_seconds() - current->submitted;
    if (should_stop(client)) {
        refuse_late(client);
    } else if (current->work != NULL) {
        current->work(current);
        current->computed = true;
    } else {
        api_handle(&current->request, &current->reply);
        current->computed = true;
    }
    bytes_free(&current->body);
}

static void hand_back(void *argument)
{
    connection *client = argument;
    double seconds = clock_seconds() - client->exchange.submitted - client->exchange.queue_seconds;
    bool was_huge = client->exchange.request.body_size >= HUGE_BODY;
    resume(client); /* from here on the exchange is the I/O thread's */
    if (seconds > TRIM_AFTER_SECONDS || was_huge) {
        malloc_trim(0);
    }
    turns_set_long(false);
}

/* Stops at a name with a NUL in it, which would pass for a shorter name. */
static enum MHD_Result add_field(void *context, enum MHD_ValueKind kind, const char *name,
                                 size_t name_size, const char *value, size_t size)
{
    (void)kind;
    exchange *current = context;
    if (strlen(name) != name_size) {
        current->request.fields = NULL;
        return MHD_NO;
    }
    if (name_size > 0 || size > 0) { /* "a=1&&b=2" has nothing in the middle */
        current->fields[current->request.field_count++] =
            (api_field){.name = name, .value = value ? value : "", .size = size};
    }
    return MHD_YES;
}

static bool read_query(connection *client)
{
    exchange *current = &client->exchange;
    int count = MHD_get_connection_values_n(client->handle, MHD_GET_ARGUMENT_KIND, NULL, NULL);
    if (count <= 0) {
        return true;
    }
    current->request.fields = current->fields = calloc((size_t)count, sizeof(api_field));
    if (current->fields == NULL) {
        return reply_refuse_for_memory(client);
    }
    MHD_get_connection_values_n(client->handle, MHD_GET_ARGUMENT_KIND, add_field, current);
    return current->request.fields != NULL ||
           reply_refuse(client, API_MALFORMED, "The name of a query parameter holds a NUL.");
}

static bool submit(connection *client)
{
    exchange *current = &client->exchange;
    current->job = (pool_job){.run = run, .done = hand_back, .argument = client};
    current->submitted = clock_seconds();
    return pool_submit(client->server->pool, &current->job) ||
           reply_refuse(client, API_OVERLOADED,
                        "Every worker is busy and the queue is full. Try again shortly.");
}

static bool accepts_gzip(const connection *client)
{
    static const char *const codings[] = {"identity", "gzip"};
    const char *accepted = request_header(client, HEADER_ACCEPT_ENCODING);
    return accepted != NULL && api_preferred_offer(accepted, codings, COUNT_OF(codings)) == 1;
}

void job_start(connection *client)
{
    exchange *current = &client->exchange;
    current->request = (api_request){
        .route = current->endpoint->route,
        .body = current->body.data ? current->body.data : "",
        .body_size = current->body.size,
        .discard_step = current->body.size >= HUGE_BODY ? DISCARD_STEP : 0,
        .content_type = request_header(client, HEADER_CONTENT_TYPE),
        .accept = request_header(client, HEADER_ACCEPT),
        .gzipped = current->gzipped,
        .accepts_gzip = accepts_gzip(client),
        .held = current->body.charged - current->body.size,
        .limits = client->server->settings.limits,
        .host = {&client->server->budget, client, should_stop, parallel_for, NULL},
    };
    MHD_suspend_connection(client->handle); /* first, or a quick worker would resume too early */
    if (!read_query(client) || !submit(client)) {
        resume(client);
    }
}

void job_expire(connection *client)
{
    if (pool_withdraw(client->server->pool, &client->exchange.job)) {
        client->exchange.queue_seconds = clock_seconds() - client->exchange.submitted;
        refuse_late(client);
        resume(client);
    }
}
