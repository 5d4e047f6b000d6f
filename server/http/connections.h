/* The open connections. At its own limit libmicrohttpd leaves new clients waiting, probes too, so
 * the daemon stays below that by closing the connection that has been idle longest. */
#ifndef SERVER_HTTP_CONNECTIONS_H
#define SERVER_HTTP_CONNECTIONS_H

#include "server/http/server.h"

/* Lowers --max-connections if the process may not open that many files. */
bool connections_allocate(server *self);
/* The limit for libmicrohttpd. */
size_t connections_capacity(const server *self);

void connections_notify(void *context, struct MHD_Connection *handle, void **state,
                        enum MHD_ConnectionNotificationCode event);
connection *connection_of(struct MHD_Connection *handle);

void connection_enter(connection *client, phase next, double seconds_allowed);
/* It now waits for a request. */
void connection_rest(connection *client);
/* Not for one that is suspended. libmicrohttpd cleans up in its next round. */
void connection_close(connection *client);

#endif
