/* An exchange's reply: its headers, and the two ways to send it. */
#ifndef SERVER_HTTP_REPLY_H
#define SERVER_HTTP_REPLY_H

#include "server/http/server.h"

/* These make the reply a problem document, and return false. */
bool reply_refuse(connection *client, api_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool reply_refuse_for_memory(connection *client);

/* Hands the reply to libmicrohttpd, which takes it only before or after a request's body. */
bool reply_queue(connection *client);
/* Writes a short reply straight to the socket, for a client that is still sending. */
bool reply_interrupt(connection *client);

#endif
