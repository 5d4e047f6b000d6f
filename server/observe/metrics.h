/* Counts of finished requests, in Prometheus's text format. For one thread only. */
#ifndef SERVER_OBSERVE_METRICS_H
#define SERVER_OBSERVE_METRICS_H

#include <stdio.h>

#include "server/observe/outcome.h"

typedef struct metrics metrics;

/* A figure without labels, which the caller measures when it is asked for. */
typedef struct metric_reading {
    const char *name, *type, *help;
    double value;
} metric_reading;

/* NULL for want of memory; release it with free(). */
metrics *metrics_create(size_t routes);
/* Every route must be named. One that `computes` has all its series from the start, so that a rate
 * shows its first failure; the others have only those that have been counted. */
void metrics_name_route(metrics *self, size_t index, const char *name, bool computes);

void metrics_count(metrics *self, const outcome *request);
void metrics_write(const metrics *self, FILE *out);
void metrics_write_readings(const metric_reading *readings, size_t count, FILE *out);
/* The lines that go before a metric's samples. */
void metrics_write_heading(FILE *out, const char *name, const char *type, const char *help);

#endif
