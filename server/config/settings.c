#include "server/config/settings.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(settings, member)

enum {
    FOR_WORK = FOR_SERVE | FOR_ROUTES,
    FOR_ADDRESS = FOR_SERVE | FOR_HEALTH
};

const setting setting_table[] = {
    {"host", "ADDRESS", SETTING_TEXT, FOR_ADDRESS, AT(host), 0, 0,
     "The daemon's address; 0.0.0.0 is every IPv4 interface, and :: adds IPv6", NULL},
    {"port", "N", SETTING_COUNT, FOR_ADDRESS, AT(port), 0, 65535,
     "The daemon's port; with 0 it picks a free one", NULL},
    {"workers", "N", SETTING_COUNT, FOR_WORK, AT(workers), 1, MOST_WORKERS,
     "Threads that compute; by default one for each core, or as the CPU quota allows", "workers"},
    {"queue", "N", SETTING_COUNT, FOR_SERVE, AT(queue), 0, 1e6,
     "Requests that may wait for a worker", "queue"},
    {"deadline", "SECONDS", SETTING_SECONDS, FOR_WORK, AT(deadline), 1e-3, 1e9,
     "Time for a request, reading it included", "deadline_seconds"},
    {"memory", "SIZE", SETTING_BYTES, FOR_WORK, AT(memory_bytes), 1 << 20, 1e15,
     "Memory for all requests in flight; the default is at most half of what there is",
     "memory_bytes"},
    {"max-body", "SIZE", SETTING_BYTES, FOR_WORK, AT(limits.body_bytes), 1, 1e15,
     "Longest body or file, also after decompression", "body_bytes"},
    {"max-records", "N", SETTING_COUNT, FOR_WORK, AT(limits.records), 1, 1e9,
     "Most records in a list", "records"},
    {"max-joint-points", "N", SETTING_COUNT, FOR_WORK, AT(limits.joint_points), 1, 1e4,
     "Most points with a joint covariance", "joint_points"},
    {"max-coordinate", "NUMBER", SETTING_NUMBER, FOR_WORK, AT(limits.coordinate), 1, 1e30,
     "Largest magnitude of a coordinate", "coordinate"},
    {"max-connections", "N", SETTING_COUNT, FOR_SERVE, AT(connections), 1, 65536,
     "Connections that may have a request in progress", "connections"},
    {"idle-timeout", "SECONDS", SETTING_SECONDS, FOR_SERVE, AT(idle_timeout), 0.1, 1e9,
     "Time that a connection gets to send the headers of its next request", "idle_timeout_seconds"},
    {"drain-delay", "SECONDS", SETTING_SECONDS, FOR_SERVE, AT(drain_delay), 0, 3600,
     "Time to go on serving after SIGTERM, while /readyz turns the load balancer away", NULL},
    {"token-file", "FILE", SETTING_TEXT, FOR_SERVE, AT(token_file), 0, 0,
     "Require the bearer token in this file; or set HELMERT_TOKEN to the token itself", NULL},
    {"tls-cert", "FILE", SETTING_TEXT, FOR_ADDRESS, AT(tls_certificate), 0, 0,
     "The daemon speaks HTTPS, with this PEM certificate chain", NULL},
    {"tls-key", "FILE", SETTING_TEXT, FOR_SERVE, AT(tls_key), 0, 0,
     "The certificate's PEM private key", NULL},
    {"cors-origins", "LIST", SETTING_TEXT, FOR_SERVE, AT(cors_origins), 0, 0,
     "Origins whose pages may call the daemon, separated by commas", NULL},
    {"watch", "DIR", SETTING_TEXT, FOR_SERVE, AT(watch), 0, 0,
     "Serve each folder in this one as a network of station series, at /v1/networks", NULL},
    {"log", "", SETTING_SWITCH, FOR_SERVE, AT(log), 0, 0,
     "Write a JSON line for each request on standard error", NULL},
    {0},
};

settings settings_default(setting_scope scope, machine host)
{
    const double mebibyte = 1 << 20;
    bool serving = scope == FOR_SERVE;
    /* With one worker, a long request would hold up every short one. */
    double workers = fmin(fmax(ceil(host.cores), serving ? 2 : 1), MOST_WORKERS);
    /* The other half is for sockets, stacks and what the allocator keeps. */
    double memory = fmin(4096, ceil(host.memory_bytes / 2 / mebibyte)) * mebibyte;
    return (settings){.host = "127.0.0.1",
                      .port = 8080,
                      .workers = (size_t)workers,
                      .queue = 256,
                      .connections = 1024,
                      .memory_bytes = (size_t)memory,
                      .deadline = serving ? 60 : INFINITY,
                      .idle_timeout = 65, /* longer than most proxies keep a connection */
                      .limits = API_DEFAULT_LIMITS,
                      .log = true};
}

static bool read_variable(settings *values, const setting *row)
{
    char name[64];
    snprintf(name, sizeof name, "HELMERT_%s", row->name);
    for (char *c = name; *c != '\0'; c++) {
        *c = (char)(*c == '-' ? '_' : toupper(*c));
    }
    const char *text = getenv(name);
    /* Kubernetes sets HELMERT_PORT=tcp://... in every pod beside a Service named helmert. */
    bool unset = text == NULL || text[0] == '\0' || strncmp(text, "tcp://", 6) == 0;
    return unset || settings_set(values, row, text, name);
}

bool settings_read_environment(settings *values, setting_scope scope)
{
    for (const setting *row = setting_table; row->name != NULL; row++) {
        if ((row->scopes & scope) && !read_variable(values, row)) {
            return false;
        }
    }
    return true;
}
