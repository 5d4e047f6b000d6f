#include "tests/http/support/wire.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

int wire_open(const test_daemon *daemon, const char *text)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)daemon->port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct timeval timeout = {.tv_sec = 30};
    int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    assert_int_equal(connect(descriptor, (struct sockaddr *)&address, sizeof address), 0);
    assert_true(wire_send(descriptor, text));
    return descriptor;
}

bool wire_send(int socket, const char *text)
{
    return send(socket, text, strlen(text), MSG_NOSIGNAL) == (ssize_t)strlen(text);
}

http_reply wire_reply(int socket)
{
    enum {
        LONGEST_HEAD = 4096
    };
    char *head = keep(calloc(LONGEST_HEAD, 1));
    for (size_t size = 0; strstr(head, "\r\n\r\n") == NULL; size++) {
        if (size + 1 == LONGEST_HEAD || recv(socket, head + size, 1, 0) != 1) {
            return (http_reply){.headers = head, .body = "no reply"};
        }
    }
    http_reply reply = {.status = strtol(head + strlen("HTTP/1.1"), NULL, 10), .headers = head};
    reply.size = strtoul(http_header(reply, "Content-Length"), NULL, 10);
    char *body = keep(calloc(reply.size + 1, 1));
    if (reply.size > 0) {
        assert_int_equal(recv(socket, body, reply.size, MSG_WAITALL), reply.size);
    }
    reply.body = body;
    return reply;
}

http_reply wire_finish(int socket)
{
    http_reply reply = wire_reply(socket);
    close(socket);
    return reply;
}

bool wire_is_closed(int socket)
{
    char dropped[4096];
    ssize_t size = recv(socket, dropped, sizeof dropped, MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN);
}

const char *upload_head(size_t length)
{
    return format_text("POST /v1/estimate HTTP/1.1\r\nHost: test\r\nContent-Length: %zu\r\n\r\n",
                       length);
}

const char *whole_upload(const char *body)
{
    return format_text("%s%s", upload_head(strlen(body)), body);
}

const char *spaces(size_t count)
{
    return memset(keep(calloc(count + 1, 1)), ' ', count);
}
