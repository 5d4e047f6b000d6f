#include "server/http/admission.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "records/core/text.h"
#include "server/http/reply.h"

static const header route_methods[] = {{MHD_HTTP_HEADER_ALLOW, "POST, OPTIONS"}, {0}};
static const header resource_methods[] = {{MHD_HTTP_HEADER_ALLOW, "GET, HEAD, OPTIONS"}, {0}};
static const header content_codings[] = {{MHD_HTTP_HEADER_ACCEPT_ENCODING, "gzip"}, {0}};

static enum MHD_Result count_framing(void *count, enum MHD_ValueKind kind, const char *name,
                                     const char *value)
{
    (void)kind, (void)value;
    *(int *)count += strcasecmp(name, MHD_HTTP_HEADER_CONTENT_LENGTH) == 0 ||
                     strcasecmp(name, MHD_HTTP_HEADER_TRANSFER_ENCODING) == 0;
    return MHD_YES;
}

/* libmicrohttpd has checked that a length is a number, but not that it is alone. */
framing admission_framing(const connection *client)
{
    const char *coding = request_header(client, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    const char *length = request_header(client, MHD_HTTP_HEADER_CONTENT_LENGTH);
    int count = 0;
    MHD_get_connection_values(client->handle, MHD_HEADER_KIND, count_framing, &count);
    return (framing){.chunked = coding != NULL,
                     .sound = count <= 1 && (coding == NULL || strcasecmp(coding, "chunked") == 0),
                     .length = length ? strtoull(length, NULL, 10) : 0};
}

static bool check_framing(connection *client, framing body)
{
    return body.sound || reply_refuse(client, API_MALFORMED,
                                      "The body's length is unclear. Send one Content-Length, or "
                                      "Transfer-Encoding: chunked, and no other transfer coding.");
}

static bool check_path(connection *client, const char *path)
{
    if (endpoint_exists(client->exchange.endpoint)) {
        return true;
    }
    rec_suggestion suggestion = {.word = path};
    for (const endpoint *row = client->server->endpoints; endpoint_exists(row); row++) {
        rec_suggestion_offer(&suggestion, row->path);
    }
    return reply_refuse(client, API_NOT_FOUND,
                        "There is nothing at '%.100s'.%s /openapi.yaml describes every route.",
                        path, rec_suggestion_hint(&suggestion));
}

/* OPTIONS is answered here, because a browser's preflight carries no token. */
static bool check_method(connection *client)
{
    exchange *current = &client->exchange;
    bool is_route = current->endpoint->route != NULL;
    const char *usual = is_route ? MHD_HTTP_METHOD_POST : MHD_HTTP_METHOD_GET;
    if (strcmp(current->method, usual) == 0 ||
        (!is_route && strcmp(current->method, MHD_HTTP_METHOD_HEAD) == 0)) {
        return true;
    }
    current->headers = is_route ? route_methods : resource_methods;
    if (strcmp(current->method, MHD_HTTP_METHOD_OPTIONS) == 0) {
        current->reply = (api_reply){.status = MHD_HTTP_NO_CONTENT, .body = ""};
        return false;
    }
    return reply_refuse(client, API_METHOD_NOT_ALLOWED, "%s takes %s, not %s.",
                        current->endpoint->path, usual, current->method);
}

static bool check_token(connection *client)
{
    const resource *wanted = client->exchange.endpoint->resource;
    const char *authorization = request_header(client, MHD_HTTP_HEADER_AUTHORIZATION);
    if ((wanted != NULL && !wanted->needs_token) ||
        access_authorizes(&client->server->access, authorization)) {
        return true;
    }
    return reply_refuse(client, API_UNAUTHORIZED,
                        "The token is %s. Send the header 'Authorization: Bearer TOKEN'.",
                        authorization ? "wrong" : "missing");
}

/* The API recognises gzip by its content, so the header only has to name nothing else. */
static bool check_coding(connection *client)
{
    static const char *const known[] = {"gzip", "x-gzip", "identity", ""};
    const char *coding = request_header(client, MHD_HTTP_HEADER_CONTENT_ENCODING);
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (coding == NULL || strcasecmp(coding, known[i]) == 0) {
            return true;
        }
    }
    client->exchange.headers = content_codings;
    return reply_refuse(client, API_UNSUPPORTED_MEDIA_TYPE,
                        "The Content-Encoding '%.40s' is not supported. Use gzip, or none.",
                        coding);
}

size_t admission_body_limit(const server *self)
{
    size_t limit = self->settings.limits.body_bytes;
    return limit < self->budget.limit ? limit : self->budget.limit;
}

bool admission_refuse_length(connection *client)
{
    size_t limit = admission_body_limit(client->server);
    return reply_refuse(client, API_TOO_LARGE,
                        "The body is longer than %zu bytes. Send less data, or raise %s.", limit,
                        limit < client->server->budget.limit ? "--max-body" : "--memory");
}

static bool check_room(connection *client, size_t length)
{
    server *self = client->server;
    if (length > admission_body_limit(self)) {
        return admission_refuse_length(client);
    }
    if (self->life == LIFE_STOPPING) {
        return reply_refuse(client, API_SHUTTING_DOWN, "This replica is shutting down. Try again.");
    }
    if (self->admitted_count >= self->settings.connections) {
        return reply_refuse(client, API_OVERLOADED,
                            "%zu requests are in progress. Try again shortly.",
                            self->admitted_count);
    }
    return length <= self->budget.limit - self->budget.used || reply_refuse_for_memory(client);
}

bool admission_decide(connection *client, const char *path, framing body)
{
    if (!check_framing(client, body) || !check_path(client, path) || !check_method(client) ||
        !check_token(client)) {
        return false;
    }
    if (client->exchange.endpoint->resource != NULL) {
        resource_get(client->exchange.endpoint->resource, client);
        return false;
    }
    return check_coding(client) && check_room(client, body.length);
}
