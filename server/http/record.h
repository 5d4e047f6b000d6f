/* An exchange's beginning and end: its name, and its entry in the log and the metrics. */
#ifndef SERVER_HTTP_RECORD_H
#define SERVER_HTTP_RECORD_H

#include "server/http/server.h"

void record_begin(connection *client, const char *path, const char *method);
/* Also releases all that the exchange holds. */
void record_end(connection *client, bool delivered);

#endif
