/* A request's time with the workers. */
#ifndef SERVER_HTTP_JOB_H
#define SERVER_HTTP_JOB_H

#include "server/http/server.h"

/* Suspends the connection, which is resumed when the exchange has its reply. */
void job_start(connection *client);
/* Refuses a request that still waits in the queue. One that has started stops by itself. */
void job_expire(connection *client);

#endif
