#include "server/observe/metrics.h"

#include <stdlib.h>

#include "server/base/basics.h"

enum {
    BOUNDS = 14
};

/* Every status that the daemon sends. Any other would be counted as the last. */
static const int statuses[] = {200, 204, 400, 401, 404, 405, 413, 415, 422, 499, 503, 504, 500};

typedef struct histogram_kind {
    const char *name, *help;
    double bounds[BOUNDS];
} histogram_kind;

enum {
    LATENCY,
    ITERATIONS
};
static const histogram_kind histogram_kinds[] = {
    [LATENCY] = {"helmert_request_duration_seconds",
                 "Time from a request's headers to the end of its reply.",
                 {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 5, 10, 30, 60}},
    [ITERATIONS] = {"helmert_fit_iterations",
                    "Iterations that a fit took.",
                    {0, 1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 1000}},
};

typedef struct histogram {
    size_t buckets[BOUNDS + 1]; /* not cumulative; the last has no bound */
    size_t count;
    double sum;
} histogram;

typedef struct route_counts {
    const char *name;
    bool computes;
    size_t requests[COUNT_OF(statuses)];
    histogram histograms[COUNT_OF(histogram_kinds)];
    size_t not_converged;
} route_counts;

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

static void observe(route_counts *route, size_t kind, double value)
{
    size_t bucket = 0;
    while (bucket < BOUNDS && value > histogram_kinds[kind].bounds[bucket]) {
        bucket++;
    }
    route->histograms[kind].buckets[bucket]++;
    route->histograms[kind].count++;
    route->histograms[kind].sum += value;
}

void metrics_count(metrics *self, const outcome *request)
{
    route_counts *route = &self->routes[request->route_index];
    size_t status = 0;
    while (status + 1 < COUNT_OF(statuses) && statuses[status] != request->status) {
        status++;
    }
    route->requests[status]++;
    observe(route, LATENCY, request->seconds);
    if (request->reply->fitted) {
        observe(route, ITERATIONS, request->reply->iterations);
        route->not_converged += !request->reply->converged;
    }
}

static void write_heading(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void write_requests(const metrics *self, FILE *out)
{
    const char *name = "helmert_requests_total";
    write_heading(out, name, "counter", "Finished requests; 499 means that the client left.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        for (size_t i = 0; i < COUNT_OF(statuses); i++) {
            if (route->computes || route->requests[i] > 0) {
                fprintf(out, "%s{route=\"%s\",status=\"%d\"} %zu\n", name, route->name, statuses[i],
                        route->requests[i]);
            }
        }
    }
}

static void write_histogram(const histogram_kind *kind, const char *route, const histogram *counts,
                            FILE *out)
{
    size_t total = 0;
    for (size_t i = 0; i < BOUNDS; i++) {
        total += counts->buckets[i];
        fprintf(out, "%s_bucket{route=\"%s\",le=\"%g\"} %zu\n", kind->name, route, kind->bounds[i],
                total);
    }
    fprintf(out, "%s_bucket{route=\"%s\",le=\"+Inf\"} %zu\n", kind->name, route, counts->count);
    fprintf(out, "%s_sum{route=\"%s\"} %.15g\n", kind->name, route, counts->sum);
    fprintf(out, "%s_count{route=\"%s\"} %zu\n", kind->name, route, counts->count);
}

static void write_histograms(const metrics *self, size_t kind, FILE *out)
{
    write_heading(out, histogram_kinds[kind].name, "histogram", histogram_kinds[kind].help);
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        if (route->computes || route->histograms[kind].count > 0) {
            write_histogram(&histogram_kinds[kind], route->name, &route->histograms[kind], out);
        }
    }
}

static void write_not_converged(const metrics *self, FILE *out)
{
    const char *name = "helmert_fits_not_converged_total";
    write_heading(out, name, "counter", "Fits that were answered without having converged.");
    for (const route_counts *route = self->routes; route < self->routes + self->count; route++) {
        if (route->computes) {
            fprintf(out, "%s{route=\"%s\"} %zu\n", name, route->name, route->not_converged);
        }
    }
}

void metrics_write(const metrics *self, const metric_reading *readings, size_t count, FILE *out)
{
    write_heading(out, "helmert_build_info", "gauge", "The version of the program.");
    fprintf(out, "helmert_build_info{version=\"%s\"} 1\n", helmert_version());
    for (const metric_reading *reading = readings; reading < readings + count; reading++) {
        write_heading(out, reading->name, reading->type, reading->help);
        fprintf(out, "%s %.15g\n", reading->name, reading->value);
    }
    write_requests(self, out);
    write_not_converged(self, out);
    for (size_t kind = 0; kind < COUNT_OF(histogram_kinds); kind++) {
        write_histograms(self, kind, out);
    }
}
