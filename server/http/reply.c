#include "server/http/reply.h"

#include <gnutls/gnutls.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "server/base/line.h"

enum {
    MOST_HEADERS = 24,
    LONGEST_INTERRUPTION = 4096
};

typedef struct header_list {
    header items[MOST_HEADERS];
    size_t count;
    line timing;
} header_list;

static const struct {
    int status;
    header header;
} status_headers[] = {
    {MHD_HTTP_UNAUTHORIZED, {MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"helmert\""}},
    {MHD_HTTP_SERVICE_UNAVAILABLE, {MHD_HTTP_HEADER_RETRY_AFTER, "1"}},
};

bool reply_refuse(connection *client, api_code code, const char *format, ...)
{
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    api_refuse(code, detail, &client->exchange.reply);
    return false;
}

bool reply_refuse_for_memory(connection *client)
{
    return reply_refuse(client, API_OVERLOADED,
                        "There is no memory for this request just now. Try again shortly.");
}

/* A header with no value is left out. */
static void add(header_list *list, const char *name, const char *value)
{
    if (value != NULL && list->count < MOST_HEADERS) {
        list->items[list->count++] = (header){name, value};
    }
}

static void add_cors(header_list *list, const connection *client)
{
    const char *origin = request_header(client, HEADER_ORIGIN);
    if (!access_lists_origin(&client->server->access, origin)) {
        return;
    }
    add(list, "Access-Control-Allow-Origin", origin);
    add(list, "Access-Control-Expose-Headers",
        "X-Request-Id, Server-Timing, Retry-After, Helmert-Warnings, ETag");
    if (strcmp(client->exchange.method, MHD_HTTP_METHOD_OPTIONS) == 0) {
        add(list, "Access-Control-Allow-Methods", "GET, HEAD, POST");
        add(list, "Access-Control-Allow-Headers",
            "Accept, Authorization, Content-Encoding, Content-Type, If-None-Match, X-Request-Id");
        add(list, "Access-Control-Max-Age", "7200");
    }
}

static void add_timing(header_list *list, const exchange *current)
{
    const api_reply *reply = &current->reply;
    static const char *const stages[] = {
        "queue;dur=", ", parse;dur=", ", solve;dur=", ", write;dur="};
    const double seconds[] = {current->queue_seconds, reply->parse_seconds, reply->solve_seconds,
                              reply->write_seconds};
    list->timing.size = 0;
    for (size_t i = 0; i < COUNT_OF(stages); i++) {
        line_add(&list->timing, stages[i]);
        line_add_time(&list->timing, seconds[i], 3);
    }
    add(list, "Server-Timing", list->timing.text);
}

static const char *varies_with(const connection *client)
{
    bool has_cors = client->server->access.origins != NULL;
    if (client->exchange.computed || client->exchange.tag[0] != '\0') {
        return has_cors ? "Accept, Accept-Encoding, Origin" : "Accept, Accept-Encoding";
    }
    return has_cors ? "Origin" : NULL;
}

static void list_headers(header_list *list, const connection *client)
{
    const exchange *current = &client->exchange;
    bool last = current->last || client->server->life != LIFE_SERVING;
    list->count = 0;
    add(list, MHD_HTTP_HEADER_CONNECTION, last ? "close" : NULL);
    add(list, MHD_HTTP_HEADER_CONTENT_TYPE, current->reply.content_type);
    add(list, MHD_HTTP_HEADER_CONTENT_ENCODING, current->reply.gzipped ? "gzip" : NULL);
    add(list, "X-Content-Type-Options", "nosniff");
    add(list, "X-Request-Id", current->request_id);
    bool is_tagged = current->tag[0] != '\0' && current->reply.code == API_OK;
    add(list, MHD_HTTP_HEADER_ETAG, is_tagged ? current->tag : NULL);
    add(list, "Helmert-Warnings", current->reply.warning_codes);
    for (const header *own = current->headers; own != NULL && own->name != NULL; own++) {
        add(list, own->name, own->value);
    }
    for (size_t i = 0; i < COUNT_OF(status_headers); i++) {
        if (status_headers[i].status == current->reply.status) {
            add(list, status_headers[i].header.name, status_headers[i].header.value);
        }
    }
    if (current->computed) {
        add_timing(list, current);
    }
    add(list, MHD_HTTP_HEADER_VARY, varies_with(client));
    if (client->server->access.origins != NULL) {
        add_cors(list, client);
    }
}

bool reply_queue(connection *client)
{
    const api_reply *reply = &client->exchange.reply;
    /* The exchange keeps the body until libmicrohttpd reports the request complete. */
    struct MHD_Response *response =
        MHD_create_response_from_buffer(reply->size, (void *)reply->body, MHD_RESPMEM_PERSISTENT);
    if (response == NULL) {
        return false;
    }
    header_list list;
    list_headers(&list, client);
    bool queued = true;
    for (size_t i = 0; queued && i < list.count; i++) {
        queued = MHD_add_response_header(response, list.items[i].name, list.items[i].value);
    }
    queued = queued && MHD_queue_response(client->handle, (unsigned)reply->status, response);
    MHD_destroy_response(response);
    return queued;
}

static bool send_now(const connection *client, const char *text, size_t size)
{
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(client->handle, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    ssize_t sent = tls ? gnutls_record_send(tls->tls_session, text, size)
                       : send(client->socket, text, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    return sent == (ssize_t)size;
}

__attribute__((format(printf, 2, 3))) static void append(char *text, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, LONGEST_INTERRUPTION - used, format, arguments);
    va_end(arguments);
}

bool reply_interrupt(connection *client)
{
    const api_reply *reply = &client->exchange.reply;
    header_list list;
    client->exchange.last = true;
    list_headers(&list, client);
    char date[32];
    strftime(date, sizeof date, "%a, %d %b %Y %T GMT",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    add(&list, MHD_HTTP_HEADER_DATE, date);
    char text[LONGEST_INTERRUPTION] = "";
    append(text, "HTTP/1.1 %d %s\r\nContent-Length: %zu\r\n", reply->status,
           MHD_get_reason_phrase_for((unsigned)reply->status), reply->size);
    for (size_t i = 0; i < list.count; i++) {
        append(text, "%s: %s\r\n", list.items[i].name, list.items[i].value);
    }
    bool is_head = strcmp(client->exchange.method, MHD_HTTP_METHOD_HEAD) == 0;
    append(text, "\r\n%s", is_head ? "" : reply->body);
    return strlen(text) + 1 < sizeof text && send_now(client, text, strlen(text));
}
