#include "server/http/record.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

/* Copies a client's text only if it fits and is made of the allowed characters. */
static bool copy_if_plain(char *copy, size_t size, const char *text, const char *allowed)
{
    size_t length = text ? strspn(text, allowed) : 0;
    bool plain = length > 0 && length < size && text[length] == '\0';
    if (plain) {
        memcpy(copy, text, length + 1);
    }
    return plain;
}

void record_begin(connection *client, const char *path, const char *method)
{
    server *self = client->server;
    exchange *current = &client->exchange;
    double now = clock_seconds();
    *current =
        (exchange){.method = "OTHER", .started = now, .deadline = now + self->settings.deadline};
    current->number = ++self->request_count;
    current->endpoint = endpoints_find(self->endpoints, path, &current->name);
    headers_read(&current->sent, client->handle);
    copy_if_plain(current->method, sizeof current->method, method, LETTERS);
    if (!copy_if_plain(current->request_id, sizeof current->request_id,
                       request_header(client, HEADER_REQUEST_ID), LETTERS "0123456789-_.:;/+=@")) {
        snprintf(current->request_id, sizeof current->request_id, "%016" PRIx64 "-%" PRIu64,
                 self->id_prefix, current->number);
    }
}

static int final_status(const connection *client)
{
    if (client->exchange.answered) {
        return client->exchange.reply.status;
    }
    /* libmicrohttpd answers a broken chunk by itself. */
    const union MHD_ConnectionInfo *own =
        MHD_get_connection_info(client->handle, MHD_CONNECTION_INFO_HTTP_STATUS);
    return own ? (int)own->http_status : STATUS_CLIENT_GONE;
}

void record_end(connection *client, bool delivered)
{
    server *self = client->server;
    exchange *current = &client->exchange;
    outcome summary = {.request_id = current->request_id,
                       .client = client->client,
                       .method = current->method,
                       .route = current->endpoint->path,
                       .route_index = (size_t)(current->endpoint - self->endpoints),
                       .status = final_status(client),
                       .delivered = delivered,
                       .bytes_in = current->bytes_in,
                       .bytes_out = current->answered ? current->reply.size : 0,
                       .seconds = clock_seconds() - current->started,
                       .queue_seconds = current->queue_seconds,
                       .reply = &current->reply};
    metrics_count(self->metrics, &summary);
    log_request(self->log, &summary);

    bytes_free(&current->body);
    api_reply_free(&current->reply);
    catalog_release(current->catalog);
    headers_free(&current->sent);
    free(current->fields);
    free(current->text);
    self->admitted_count -= client->admitted;
    client->admitted = false;
}
