#include "server/http/resources.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "server/http/networks.h"
#include "server/http/reply.h"
#include "server/observe/stations.h"
#include "server/web/assets.h"

enum {
    MOST_LIMITS = 32
};

static void set_body(connection *client, const char *content_type, const void *body, size_t size)
{
    client->exchange.reply = (api_reply){
        .status = MHD_HTTP_OK, .content_type = content_type, .body = body, .size = size};
}

static void make_health(connection *client)
{
    static const char body[] = "{\"status\":\"ok\"}\n";
    set_body(client, "application/json", body, strlen(body));
}

static void make_readiness(connection *client)
{
    if (client->server->life != LIFE_SERVING) {
        reply_refuse(client, API_SHUTTING_DOWN, "This replica is shutting down.");
    } else if (!watch_is_ready(client->server->watcher)) {
        reply_refuse(client, API_OVERLOADED, "This replica is still reading its networks.");
    } else {
        make_health(client);
    }
}

static void make_about(connection *client)
{
    api_setting limits[MOST_LIMITS];
    size_t count = 0;
    for (const setting *row = setting_table; row->name != NULL && count < MOST_LIMITS; row++) {
        if (row->about != NULL) {
            double value = settings_number(&client->server->settings, row);
            limits[count++] = (api_setting){row->about, value};
        }
    }
    api_about(limits, count, &client->exchange.reply);
}

static double resident_bytes(void)
{
    char text[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    if (file != NULL) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        fclose(file);
    }
    return strtod(text + strcspn(text, " "), NULL) * (double)sysconf(_SC_PAGESIZE);
}

static void write_metrics(server *self, FILE *out)
{
    pool_load load = pool_measure(self->pool);
    const metric_reading readings[] = {
        {"helmert_queue_depth", "gauge", "Requests waiting for a worker.", (double)load.waiting},
        {"helmert_queue_capacity", "gauge", "Requests that may wait.",
         (double)self->settings.queue},
        {"helmert_workers", "gauge", "Threads that compute.", (double)self->settings.workers},
        {"helmert_workers_busy", "gauge", "Workers that have a request.", (double)load.running},
        {"helmert_in_flight_requests", "gauge", "Requests being received, computed or sent.",
         (double)self->admitted_count},
        {"helmert_in_flight_bytes", "gauge", "Memory that requests hold.",
         (double)self->budget.used},
        {"helmert_memory_budget_bytes", "gauge", "Memory that requests may hold.",
         (double)self->budget.limit},
        {"helmert_connections", "gauge", "Open connections.", (double)self->open_count},
        {"helmert_log_dropped_lines_total", "counter", "Log lines that could not be written.",
         (double)log_dropped(self->log)},
        {"process_resident_memory_bytes", "gauge", "Memory of the process.", resident_bytes()},
        {"process_cpu_seconds_total", "counter", "Processor time used.",
         (double)clock() / CLOCKS_PER_SEC},
        {"process_start_time_seconds", "gauge", "When the process started, in Unix time.",
         (double)self->start_time},
    };
    metrics_write_readings(readings, COUNT_OF(readings), out);
    metrics_write(self->metrics, out);
    stations_write_metrics(self->watcher, out);
}

static void make_metrics(connection *client)
{
    size_t size = 0;
    FILE *out = open_memstream(&client->exchange.text, &size);
    bool written = out != NULL;
    if (written) {
        write_metrics(client->server, out);
        written = !ferror(out);
        written &= fclose(out) == 0 && client->exchange.text != NULL;
    }
    if (written) {
        set_body(client, "text/plain; version=0.0.4; charset=utf-8", client->exchange.text, size);
    } else {
        reply_refuse_for_memory(client);
    }
}

static const header uncached[] = {{MHD_HTTP_HEADER_CACHE_CONTROL, "no-store"}, {0}};
static const header revalidated[] = {{MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache"}, {0}};

static const resource resources[] = {
    {"/healthz", uncached, .make = make_health},
    {"/readyz", uncached, .make = make_readiness},
    {"/metrics", uncached, .make = make_metrics, .needs_token = true},
    {"/v1/about", uncached, .make = make_about, .needs_token = true},
    {"/v1/networks", revalidated, .make = networks_get_list, .needs_token = true},
    {"/v1/networks/" NAME_IN_PATH, revalidated, .make = networks_get_one, .needs_token = true},
    {"/openapi.yaml", .content_type = "application/yaml", api_openapi, &api_openapi_size},
};

const resource *resource_at(size_t index)
{
    size_t own = COUNT_OF(resources);
    return index < own ? &resources[index] : web_asset_at(index - own);
}

void resource_get(const resource *row, connection *client)
{
    client->exchange.headers = row->headers;
    if (row->make != NULL) {
        row->make(client);
    } else {
        set_body(client, row->content_type, row->data, *row->size);
    }
}
