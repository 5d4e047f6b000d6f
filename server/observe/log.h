/* JSON lines, written by a thread of their own so that a stalled reader cannot stall the daemon.
 * Lines that find the buffer full are dropped and counted. */
#ifndef SERVER_OBSERVE_LOG_H
#define SERVER_OBSERVE_LOG_H

#include "server/observe/outcome.h"

typedef struct logger logger;

/* NULL if the thread cannot start. The other functions accept NULL, and then do nothing. */
logger *log_start(int descriptor);
/* Writes what is left, waiting a second at most. */
void log_stop(logger *self);

void log_request(logger *self, const outcome *request);
void log_event(logger *self, const char *event);
size_t log_dropped(logger *self);

#endif
