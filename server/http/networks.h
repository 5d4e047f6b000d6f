/* GET /v1/networks and /v1/networks/NAME. A name is only ever looked up in the catalog. */
#ifndef SERVER_HTTP_NETWORKS_H
#define SERVER_HTTP_NETWORKS_H

#include "server/http/server.h"

/* These give the exchange its reply, or else the work that a worker makes it by. */
void networks_get_list(connection *client);
void networks_get_one(connection *client);

#endif
