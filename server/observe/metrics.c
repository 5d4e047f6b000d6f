#include "server/observe/metrics.h"

#include <stdlib.h>

#include "server/base/basics.h"

/* Every status that the daemon sends. Any other would be counted as the last. */
static const int statuses[] = {200, 204, 304, 400, 401, 404, 405, 413,
                               414, 415, 422, 431, 499, 503, 504, 500};

static const double latency_bounds[] = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1,
                                        0.25,   1,     2.5,    5,     10,   30,    60};

typedef struct route_counts {
    const char *name;
    bool computes;
    size_t requests[COUNT_OF(statuses)];
    size_t by_latency[COUNT_OF(latency_bounds) + 1]; /* the last class has no bound */
    double seconds;
    api_tally fits;
} route_counts;

typedef struct histogram {
    const double *bounds;
    size_t bound_count;
    const size_t *counts; /* not cumulative; one more than there are bounds */
    double sum;
} histogram;

struct metrics {
    size_t count;
    route_counts routes[];
};

metrics *metrics_create(size_t routes)
{
    metrics *self = calloc(1, sizeof *self + routes * sizeof(route_counts));
    if (self != NULL) {
        self->count = routes;
    }
    return self;
}

void metrics_name_route(metrics *self, size_t index, const char *name, bool computes)
{
    self->routes[index] = (route_counts){.name = name, .computes = computes};
}

void metrics_count(metrics *self, const outcome *request)
{
    route_counts *route = &self->routes[request->route_index];
    size_t status = 0;
    while (status + 1 < COUNT_OF(statuses) && statuses[status] != request->status) {
        status++;
    }
    route->requests[status]++;
    size_t bound = 0;
    while (bound < COUNT_OF(latency_bounds) && request->seconds > latency_bounds[bound]) {
        bound++;
    }
    route->by_latency[bound]++;
    route->seconds += request->seconds;
    api_tally_merge(&route->fits, &request->reply->fits);
}

void metrics_write_heading(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void write_requests(const metrics *self, FILE *out)
{
    const char *name = "helmert_requests_total";
    metrics_write_heading(out, name, "counter",
                          "Finished requests; 499 means that the client left.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        for (size_t i = 0; i < COUNT_OF(statuses); i++) {
            if (route->computes || route->requests[i] > 0) {
                fprintf(out, "%s{route=\"%s\",status=\"%d\"} %zu\n", name, route->name, statuses[i],
                        route->requests[i]);
            }
        }
    }
}

static void write_histogram(const char *name, const route_counts *route, histogram values,
                            FILE *out)
{
    size_t count = 0;
    for (size_t i = 0; i <= values.bound_count; i++) {
        count += values.counts[i];
    }
    if (count == 0 && !route->computes) {
        return;
    }
    size_t below = 0;
    for (size_t i = 0; i < values.bound_count; i++) {
        below += values.counts[i];
        fprintf(out, "%s_bucket{route=\"%s\",le=\"%g\"} %zu\n", name, route->name, values.bounds[i],
                below);
    }
    fprintf(out, "%s_bucket{route=\"%s\",le=\"+Inf\"} %zu\n", name, route->name, count);
    fprintf(out, "%s_sum{route=\"%s\"} %.15g\n", name, route->name, values.sum);
    fprintf(out, "%s_count{route=\"%s\"} %zu\n", name, route->name, count);
}

static void write_latencies(const metrics *self, FILE *out)
{
    const char *name = "helmert_request_duration_seconds";
    metrics_write_heading(out, name, "histogram",
                          "Time from a request's headers to the end of its reply.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        histogram values = {latency_bounds, COUNT_OF(latency_bounds), route->by_latency,
                            route->seconds};
        write_histogram(name, route, values, out);
    }
}

static void write_iterations(const metrics *self, FILE *out)
{
    const char *name = "helmert_fit_iterations";
    metrics_write_heading(out, name, "histogram", "Iterations that a fit took.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        histogram values = {api_iteration_bounds, API_ITERATION_BOUNDS, route->fits.by_iterations,
                            (double)route->fits.iterations};
        write_histogram(name, route, values, out);
    }
}

static void write_not_converged(const metrics *self, FILE *out)
{
    const char *name = "helmert_fits_not_converged_total";
    metrics_write_heading(out, name, "counter",
                          "Fits that were answered without having converged.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        if (route->computes) {
            fprintf(out, "%s{route=\"%s\"} %zu\n", name, route->name, route->fits.not_converged);
        }
    }
}

void metrics_write_readings(const metric_reading *readings, size_t count, FILE *out)
{
    for (const metric_reading *reading = readings; reading < readings + count; reading++) {
        metrics_write_heading(out, reading->name, reading->type, reading->help);
        fprintf(out, "%s %.15g\n", reading->name, reading->value);
    }
}

void metrics_write(const metrics *self, FILE *out)
{
    metrics_write_heading(out, "helmert_build_info", "gauge", "The version of the program.");
    fprintf(out, "helmert_build_info{version=\"%s\"} 1\n", helmert_version());
    write_requests(self, out);
    write_not_converged(self, out);
    write_latencies(self, out);
    write_iterations(self, out);
}
