/* A bare socket, for the clients that libcurl is too well-behaved to be. */
#ifndef TESTS_HTTP_SUPPORT_WIRE_H
#define TESTS_HTTP_SUPPORT_WIRE_H

#include "tests/http/support/client.h"

/* Connects and sends `text`. The caller closes the socket. */
int wire_open(const test_daemon *daemon, const char *text);
/* Whether all of it went. */
bool wire_send(int socket, const char *text);
/* Reads one reply; its status is 0 if the connection ends first. */
http_reply wire_reply(int socket);
/* Reads one reply and closes. */
http_reply wire_finish(int socket);
/* Whether the daemon has closed the connection. Does not wait, and drops what it reads. */
bool wire_is_closed(int socket);

/* The headers of an estimate that announces `length` bytes, and a whole estimate. */
const char *upload_head(size_t length);
const char *whole_upload(const char *body);
const char *spaces(size_t count);

#endif
