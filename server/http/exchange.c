#include "server/http/exchange.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "server/http/admission.h"
#include "server/http/connections.h"
#include "server/http/job.h"
#include "server/http/record.h"
#include "server/http/reply.h"
#include "server/http/sockets.h"

/* A refused body up to this size is read and dropped, which keeps the connection usable. */
static const size_t LONGEST_SKIPPED_BODY = 64 << 10;
/* Time for a client that reads only after sending everything to reach its refusal. */
static const double LINGER_SECONDS = 5;
/* The first touch of a huge page can stop this thread for milliseconds. So a body has them only
 * until this many other requests have come during its upload. */
static const uint64_t MOST_HELD_UP = 16;

static bool answer(connection *client)
{
    const settings *values = &client->server->settings;
    connection_enter(client, PHASE_SENDING, fmax(values->deadline, values->idle_timeout));
    client->exchange.answered = reply_queue(client);
    return client->exchange.answered;
}

static bool answer_early(connection *client)
{
    bool sent = reply_interrupt(client);
    client->exchange.answered = true;
    record_end(client, sent);
    connection_enter(client, PHASE_LINGERING, LINGER_SECONDS);
    return sent;
}

static void admit(connection *client, framing body)
{
    server *self = client->server;
    client->admitted = true;
    self->admitted_count++;
    client->exchange.body = (bytes){
        .budget = &self->budget, .limit = body.chunked ? admission_body_limit(self) : body.length};
    connection_enter(client, PHASE_RECEIVING, self->settings.deadline);
}

void *exchange_preview(void *context, const char *target, struct MHD_Connection *handle)
{
    (void)context;
    connection *client = connection_of(handle);
    if (client != NULL && target != NULL && !admission_check_target(client, target)) {
        record_begin(client, "", "");
        admission_refuse_target(client);
        answer_early(client);
    }
    return NULL;
}

/* A target may also be a whole URL (RFC 9112, section 3.2.2). */
static const char *path_of(const char *target)
{
    if (strncasecmp(target, "http://", 7) != 0 && strncasecmp(target, "https://", 8) != 0) {
        return target;
    }
    const char *path = strchr(strstr(target, "//") + 2, '/');
    return path ? path : "/";
}

static bool begin(connection *client, const char *path, const char *method)
{
    if (client->phase == PHASE_LINGERING) {
        return true; /* its target was refused */
    }
    record_begin(client, path, method);
    if (!admission_check_head_size(client)) {
        return answer_early(client);
    }
    framing body = admission_framing(client);
    if (admission_decide(client, path, body)) {
        admit(client, body);
        return true;
    }
    bool is_short = !body.chunked && body.length <= LONGEST_SKIPPED_BODY;
    if (!body.sound || request_header(client, HEADER_EXPECT) != NULL ||
        (!is_short && client->exchange.reply.code == API_OK)) {
        return answer(client); /* and libmicrohttpd closes without reading the body */
    }
    if (!is_short) {
        return answer_early(client);
    }
    connection_enter(client, PHASE_SKIPPING, LINGER_SECONDS);
    return true;
}

static bool receive(connection *client, const char *piece, size_t size)
{
    client->exchange.bytes_in += size;
    if (client->phase != PHASE_RECEIVING) {
        return true;
    }
    exchange *current = &client->exchange;
    current->body.in_small_pages = client->server->request_count - current->number > MOST_HELD_UP;
    api_code code = bytes_append(&current->body, piece, size);
    if (code == API_OK) {
        return true;
    }
    (code == API_TOO_LARGE ? admission_refuse_length : reply_refuse_for_memory)(client);
    return answer_early(client);
}

/* The request has ended, or its job has. */
static bool conclude(connection *client)
{
    const exchange *current = &client->exchange;
    if (client->phase == PHASE_RECEIVING) {
        client->phase = PHASE_WORKING; /* under the same deadline */
        job_start(client);
        return true;
    }
    bool cut_short = current->abandoned && current->reply.code == API_DEADLINE_EXCEEDED;
    return client->phase != PHASE_LINGERING && !cut_short && answer(client);
}

enum MHD_Result exchange_advance(void *context, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *piece,
                                 size_t *size, void **state)
{
    (void)context, (void)version;
    connection *client = *state ? *state : connection_of(handle);
    bool keep_open = false;
    if (client == NULL || client->closing) {
        return MHD_NO;
    }
    client->server->advanced = true;
    if (*state == NULL) {
        *state = client;
        keep_open = begin(client, path_of(path), method);
    } else if (*size > 0) {
        keep_open = receive(client, piece, *size);
        *size = 0;
    } else {
        keep_open = conclude(client);
    }
    return keep_open ? MHD_YES : MHD_NO;
}

void exchange_complete(void *context, struct MHD_Connection *handle, void **state,
                       enum MHD_RequestTerminationCode reason)
{
    (void)context, (void)handle;
    connection *client = *state;
    if (client == NULL) {
        return;
    }
    if (client->phase != PHASE_LINGERING) {
        record_end(client, reason == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    }
    *state = NULL;
    connection_rest(client);
}

static void expire(connection *client)
{
    if (client->phase == PHASE_RECEIVING) {
        reply_refuse(client, API_DEADLINE_EXCEEDED,
                     "The deadline of %g s passed after %zu bytes of the body had arrived. Send "
                     "it faster, compress it, or raise --deadline.",
                     client->server->settings.deadline, client->exchange.bytes_in);
    }
    bool has_reply = client->phase == PHASE_RECEIVING || client->phase == PHASE_SKIPPING;
    if (!has_reply || !answer_early(client)) {
        connection_close(client);
    }
}

void exchange_supervise(connection *client, double now)
{
    bool overdue = now > client->expires;
    if (client->phase == PHASE_WORKING) {
        /* libmicrohttpd does not watch a suspended connection. */
        if (socket_hung_up(client->socket)) {
            client->exchange.abandoned = true;
        }
        if (overdue || client->exchange.abandoned) {
            job_expire(client);
        }
    } else if (overdue) {
        expire(client);
    } else if (client->phase != PHASE_IDLE && client->phase != PHASE_SENDING &&
               socket_hung_up(client->socket) && !socket_has_input(client->socket)) {
        /* It also misses a close that arrives together with data. */
        connection_close(client);
    }
}
