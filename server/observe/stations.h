/* The metrics of the watched networks and their stations. */
#ifndef SERVER_OBSERVE_STATIONS_H
#define SERVER_OBSERVE_STATIONS_H

#include <stdio.h>

#include "server/watch/watch.h"

/* Writes nothing if `source` is NULL. */
void stations_write_metrics(watcher *source, FILE *out);

#endif
