/* What can be decided from a request's headers. */
#ifndef SERVER_HTTP_ADMISSION_H
#define SERVER_HTTP_ADMISSION_H

#include "server/http/server.h"

typedef struct framing {
    bool chunked;
    bool sound;    /* everyone on the way would agree where the body ends */
    size_t length; /* if it is not chunked */
} framing;

/* Looks at the target as it was sent, before libmicrohttpd does. False if it is too long. */
bool admission_check_target(connection *client, const char *target);
void admission_refuse_target(connection *client);
/* False if libmicrohttpd may have no memory left to answer with. The exchange then has its reply.
 */
bool admission_check_head_size(connection *client);

framing admission_framing(const connection *client);

/* True if the request is for a worker, once its body is collected. If not, the exchange has its
 * reply. */
bool admission_decide(connection *client, const char *path, framing body);

/* The longest body that can be collected, and the refusal of a longer one. */
size_t admission_body_limit(const server *self);
bool admission_refuse_length(connection *client);

#endif
