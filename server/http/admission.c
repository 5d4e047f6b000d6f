#include "server/http/admission.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "records/core/span.h"
#include "records/core/text.h"
#include "server/http/reply.h"

static const header route_methods[] = {{MHD_HTTP_HEADER_ALLOW, "POST, OPTIONS"}, {0}};
static const header resource_methods[] = {{MHD_HTTP_HEADER_ALLOW, "GET, HEAD, OPTIONS"}, {0}};
static const header content_codings[] = {{MHD_HTTP_HEADER_ACCEPT_ENCODING, "gzip"}, {0}};

/* libmicrohttpd takes this much of CONNECTION_MEMORY for each header, cookie and query parameter.
 * When that runs out over the query or the reply's headers, it closes without an answer. So these
 * limits come first. Half of the memory may be taken by what has been read ahead. */
enum {
    ENTRY_SIZE = 64,
    ROOM_FOR_REPLY = 4096,
    LONGEST_TARGET = CONNECTION_MEMORY / 2 - 256,
    MOST_PARAMETERS = (CONNECTION_MEMORY / 2 - ROOM_FOR_REPLY) / ENTRY_SIZE
};

bool admission_check_target(connection *client, const char *target)
{
    size_t path_size = strcspn(target, "?");
    size_t parameters = 0;
    for (const char *c = target + path_size; *c != '\0'; c += 1 + strcspn(c + 1, "&")) {
        parameters++;
    }
    client->path_has_nul = memmem(target, path_size, "%00", 3) != NULL;
    return parameters <= MOST_PARAMETERS && strlen(target) <= LONGEST_TARGET;
}

void admission_refuse_target(connection *client)
{
    reply_refuse(
        client, API_TARGET_TOO_LONG,
        "A URL may have %d bytes and %d query parameters. Join a list's items with commas, "
        "or put the options in the body.",
        LONGEST_TARGET, MOST_PARAMETERS);
}

bool admission_check_head_size(connection *client)
{
    const char *cookies = request_header(client, HEADER_COOKIE); /* which it copies */
    int entries = MHD_get_connection_values(
        client->handle, MHD_HEADER_KIND | MHD_COOKIE_KIND | MHD_GET_ARGUMENT_KIND, NULL, NULL);
    size_t size = MHD_get_connection_info(client->handle, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)
                      ->header_size;
    size += (size_t)entries * ENTRY_SIZE + (cookies ? strlen(cookies) : 0);
    return size <= CONNECTION_MEMORY - ROOM_FOR_REPLY ||
           reply_refuse(client, API_HEADERS_TOO_LARGE,
                        "The headers are too long, or too many. Keep them under 32 KiB.");
}

/* libmicrohttpd has checked that a length is a number, but not that it is alone. It takes a body
 * for chunked only if nothing follows that word, not even a blank. */
framing admission_framing(const connection *client)
{
    const request_headers *sent = &client->exchange.sent;
    const char *length = sent->value[HEADER_CONTENT_LENGTH];
    const char *coding = sent->lines[HEADER_TRANSFER_ENCODING] == 0
                             ? NULL
                             : MHD_lookup_connection_value(client->handle, MHD_HEADER_KIND,
                                                           MHD_HTTP_HEADER_TRANSFER_ENCODING);
    bool alone = sent->lines[HEADER_CONTENT_LENGTH] + sent->lines[HEADER_TRANSFER_ENCODING] <= 1;
    return (framing){.chunked = coding != NULL,
                     .sound = alone && !sent->has_bad_name &&
                              (coding == NULL || strcasecmp(coding, "chunked") == 0),
                     .length = length ? strtoull(length, NULL, 10) : 0};
}

/* What a proxy in front may have read differently (RFC 9112, sections 3.2 and 5.1). */
static bool check_syntax(connection *client)
{
    const request_headers *sent = &client->exchange.sent;
    const char *mistake = sent->has_bad_name
                              ? "A header's name is empty, or has a blank or another "
                                "character that names may not have."
                          : sent->lines[HEADER_HOST] > 1 ? "There are two Host headers. Send one."
                          : client->path_has_nul         ? "The path holds a NUL."
                                                         : NULL;
    if (mistake != NULL) {
        return reply_refuse(client, API_MALFORMED, "%s", mistake);
    }
    return !sent->lacked_memory || reply_refuse_for_memory(client);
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
    const char *authorization = request_header(client, HEADER_AUTHORIZATION);
    if ((wanted != NULL && !wanted->needs_token) ||
        access_authorizes(&client->server->access, authorization)) {
        return true;
    }
    return reply_refuse(client, API_UNAUTHORIZED,
                        "The token is %s. Send the header 'Authorization: Bearer TOKEN'.",
                        authorization ? "wrong" : "missing");
}

static bool check_coding(connection *client)
{
    const char *coding = request_header(client, HEADER_CONTENT_ENCODING);
    rec_span name = rec_span_of(coding ? coding : "");
    client->exchange.gzipped = rec_span_among(name, "gzip x-gzip");
    if (client->exchange.gzipped || name.size == 0 || rec_span_is(name, "identity")) {
        return true;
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
    if (!check_syntax(client) || !check_framing(client, body) || !check_path(client, path) ||
        !check_method(client) || !check_token(client)) {
        return false;
    }
    if (client->exchange.endpoint->resource != NULL) {
        resource_get(client->exchange.endpoint->resource, client);
        return client->exchange.work != NULL && check_room(client, body.length);
    }
    return check_coding(client) && check_room(client, body.length);
}
