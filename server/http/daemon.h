/* The HTTP daemon. */
#ifndef SERVER_HTTP_DAEMON_H
#define SERVER_HTTP_DAEMON_H

#include "server/config/settings.h"

typedef struct server server;

typedef struct daemon_address {
    char listening[320]; /* a URL with the address as given and the real port */
    char local[320];     /* a URL by which this machine reaches it */
    bool needs_token;
} daemon_address;

/* Listens and starts the threads. Complains and returns NULL if it cannot. */
server *daemon_start(const settings *values, daemon_address *address);
/* Does the I/O on the calling thread until a signal asks for a stop and accepted work is done. */
void daemon_run(server *self);
void daemon_free(server *self);

#endif
