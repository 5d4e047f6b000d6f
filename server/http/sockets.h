/* TCP sockets. Those that return a descriptor complain and return -1 if they fail. */
#ifndef SERVER_HTTP_SOCKETS_H
#define SERVER_HTTP_SOCKETS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>

/* Replaces a *port of 0 by the one that was picked. */
int socket_listen(const char *host, size_t *port);
/* The timeout holds for reading and writing too. */
int socket_connect(const char *host, size_t port, int timeout_seconds);

/* The loopback address for a wildcard, and any other host as it is. */
const char *socket_local_host(const char *host);
void socket_address_text(const struct sockaddr *address, char text[INET6_ADDRSTRLEN]);

/* Whether the peer has closed its side or the connection has broken. */
bool socket_hung_up(int socket);
bool socket_has_input(int socket);

#endif
