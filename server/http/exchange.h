/* A request's way through the phases of its connection. */
#ifndef SERVER_HTTP_EXCHANGE_H
#define SERVER_HTTP_EXCHANGE_H

#include "server/http/server.h"

/* libmicrohttpd calls this when it has a request's first line. It returns NULL. */
void *exchange_preview(void *context, const char *target, struct MHD_Connection *handle);
/* libmicrohttpd calls this for the headers, for each piece of the body, at the body's end, and
 * again after a resume. */
enum MHD_Result exchange_advance(void *context, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *piece,
                                 size_t *size, void **state);
void exchange_complete(void *context, struct MHD_Connection *handle, void **state,
                       enum MHD_RequestTerminationCode reason);

/* Acts on a phase that has lasted too long, or a client that has left. */
void exchange_supervise(connection *client, double now);

#endif
