#include "server/http/connections.h"

#include <stdlib.h>
#include <sys/resource.h>

#include "server/http/sockets.h"

enum {
    SPARE = 32,       /* for probes and refusals while every place is taken */
    CLOSING = 32,     /* for those that were closed to make room and are not gone yet */
    OTHER_FILES = 32, /* the listener, the standard streams and the like */
    EXTRA_FILES = SPARE + CLOSING + OTHER_FILES
};

size_t connections_capacity(const server *self)
{
    return self->settings.connections + SPARE + CLOSING;
}

static bool fit_to_file_limit(size_t *connections)
{
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur <= EXTRA_FILES) {
        return complain("The process must be allowed more than %d open files.", EXTRA_FILES);
    }
    if (*connections + EXTRA_FILES > files.rlim_cur) {
        *connections = files.rlim_cur - EXTRA_FILES;
        complain("The limit on open files lowers --max-connections to %zu.", *connections);
    }
    return true;
}

bool connections_allocate(server *self)
{
    TAILQ_INIT(&self->open);
    TAILQ_INIT(&self->spare);
    if (!fit_to_file_limit(&self->settings.connections)) {
        return false;
    }
    self->slots = calloc(connections_capacity(self), sizeof(connection));
    for (size_t i = 0; self->slots != NULL && i < connections_capacity(self); i++) {
        TAILQ_INSERT_TAIL(&self->spare, &self->slots[i], link);
    }
    return self->slots != NULL || complain("There is not enough memory for the connections.");
}

void connection_enter(connection *client, phase next, double seconds_allowed)
{
    server *self = client->server;
    self->sending_count += (size_t)(next == PHASE_SENDING) - (client->phase == PHASE_SENDING);
    self->advanced = true;
    client->phase = next;
    client->expires = clock_seconds() + seconds_allowed;
}

void connection_rest(connection *client)
{
    connection_enter(client, PHASE_IDLE, client->server->settings.idle_timeout);
    TAILQ_REMOVE(&client->server->open, client, link);
    TAILQ_INSERT_TAIL(&client->server->open, client, link);
}

void connection_close(connection *client)
{
    shutdown(client->socket, SHUT_RDWR);
    client->server->closing_count += !client->closing;
    client->closing = true;
}

static void make_room(server *self)
{
    if (self->open_count - self->closing_count < self->settings.connections + SPARE) {
        return;
    }
    connection *oldest = TAILQ_FIRST(&self->open);
    while (oldest != NULL && (oldest->admitted || oldest->closing)) {
        oldest = TAILQ_NEXT(oldest, link);
    }
    if (oldest != NULL) {
        connection_close(oldest);
    }
}

static connection *take_slot(server *self, struct MHD_Connection *handle)
{
    connection *client = TAILQ_FIRST(&self->spare);
    if (client == NULL) {
        return NULL;
    }
    make_room(self);
    TAILQ_REMOVE(&self->spare, client, link);
    *client = (connection){.server = self, .handle = handle};
    client->socket = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    socket_address_text(
        MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
        client->client);
    connection_enter(client, PHASE_IDLE, self->settings.idle_timeout);
    TAILQ_INSERT_TAIL(&self->open, client, link);
    self->open_count++;
    return client;
}

static void return_slot(server *self, connection *client)
{
    self->open_count--;
    self->closing_count -= client->closing;
    TAILQ_REMOVE(&self->open, client, link);
    TAILQ_INSERT_HEAD(&self->spare, client, link);
}

void connections_notify(void *context, struct MHD_Connection *handle, void **state,
                        enum MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *state = take_slot(context, handle);
    } else if (*state != NULL) {
        return_slot(context, *state);
    }
}

connection *connection_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}
