#include "server/http/sockets.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "server/base/basics.h"

typedef bool socket_setup(int socket, const struct addrinfo *address, int timeout_seconds);

static bool start_listening(int socket, const struct addrinfo *address, int timeout_seconds)
{
    (void)timeout_seconds;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (address->ai_family == AF_INET6) {
        setsockopt(socket, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    }
    return bind(socket, address->ai_addr, address->ai_addrlen) == 0 &&
           listen(socket, SOMAXCONN) == 0;
}

static bool start_talking(int socket, const struct addrinfo *address, int timeout_seconds)
{
    struct timeval timeout = {.tv_sec = timeout_seconds};
    setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    return connect(socket, address->ai_addr, address->ai_addrlen) == 0;
}

/* A socket for the first of the addresses that works, or -1 and the reason in *error. */
static int first_usable(const struct addrinfo *address, socket_setup *setup, int timeout_seconds,
                        int *error)
{
    for (; address != NULL; address = address->ai_next) {
        int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (descriptor >= 0 && setup(descriptor, address, timeout_seconds)) {
            return descriptor;
        }
        *error = errno;
        if (descriptor >= 0) {
            close(descriptor);
        }
    }
    return -1;
}

static int open_socket(const char *verb, const char *host, size_t port, socket_setup *setup,
                       int timeout_seconds)
{
    char service[24];
    snprintf(service, sizeof service, "%zu", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *addresses = NULL;
    int error = getaddrinfo(host, service, &hints, &addresses);
    if (error != 0) {
        complain("Cannot %s '%s': %s. Check --host.", verb, host, gai_strerror(error));
        return -1;
    }
    int descriptor = first_usable(addresses, setup, timeout_seconds, &error);
    freeaddrinfo(addresses);
    if (descriptor < 0) {
        complain("Cannot %s %s, port %zu: %s. Check --host and --port.", verb, host, port,
                 strerror(error));
    }
    return descriptor;
}

int socket_listen(const char *host, size_t *port)
{
    int descriptor = open_socket("listen on", host, *port, start_listening, 0);
    struct sockaddr_in6 bound = {0}; /* the port is in the same place in both families */
    if (descriptor >= 0 &&
        getsockname(descriptor, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) == 0) {
        *port = ntohs(bound.sin6_port);
    }
    return descriptor;
}

int socket_connect(const char *host, size_t port, int timeout_seconds)
{
    return open_socket("connect to", host, port, start_talking, timeout_seconds);
}

const char *socket_local_host(const char *host)
{
    return strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0 ? "127.0.0.1" : host;
}

void socket_address_text(const struct sockaddr *address, char text[INET6_ADDRSTRLEN])
{
    const void *number = address->sa_family == AF_INET6
                             ? (const void *)&((const struct sockaddr_in6 *)address)->sin6_addr
                             : (const void *)&((const struct sockaddr_in *)address)->sin_addr;
    if (inet_ntop(address->sa_family, number, text, INET6_ADDRSTRLEN) == NULL) {
        text[0] = '\0';
    }
}

bool socket_hung_up(int socket)
{
    return poll(&(struct pollfd){.fd = socket, .events = POLLRDHUP}, 1, 0) > 0;
}

bool socket_has_input(int socket)
{
    return recv(socket, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) > 0;
}
