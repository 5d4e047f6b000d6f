/* What can be decided from a request's headers. */
#ifndef SERVER_HTTP_ADMISSION_H
#define SERVER_HTTP_ADMISSION_H

#include "server/http/server.h"

typedef struct framing {
    bool chunked;
    bool sound;    /* everyone on the way would agree where the body ends */
    size_t length; /* if it is not chunked */
} framing;

framing admission_framing(const connection *client);

/* True if the body should be collected for the route. If not, the exchange has its reply. */
bool admission_decide(connection *client, const char *path, framing body);

/* The longest body that can be collected, and the refusal of a longer one. */
size_t admission_body_limit(const server *self);
bool admission_refuse_length(connection *client);

#endif
