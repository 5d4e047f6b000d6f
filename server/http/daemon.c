#include "server/http/daemon.h"

#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "server/base/signals.h"
#include "server/config/address_space.h"
#include "server/http/connections.h"
#include "server/http/exchange.h"
#include "server/http/sockets.h"
#include "server/http/tls.h"

/* How often time limits are enforced. */
static const double TICK_SECONDS = 0.05;

static bool start_parts(server *self)
{
    size_t count = 0;
    self->endpoints = endpoints_create(&count);
    self->metrics = metrics_create(count);
    self->pool = pool_start(self->settings.workers, self->settings.queue);
    self->log = self->settings.log ? log_start(STDERR_FILENO) : NULL;
    if (!self->endpoints || !self->metrics || !self->pool || (self->settings.log && !self->log) ||
        !wakeup_open(&self->wakeup)) {
        return complain("There is not enough memory, or threads cannot be started.");
    }
    for (size_t i = 0; i < count; i++) {
        metrics_name_route(self->metrics, i, self->endpoints[i].path, self->endpoints[i].route);
    }
    self->budget.limit = self->settings.memory_bytes;
    self->start_time = time(NULL);
    return getentropy(&self->id_prefix, sizeof self->id_prefix) == 0 ||
           complain("The system gives no random numbers.");
}

/* With a share of their own, networks and requests cannot starve each other. */
static bool start_watching(server *self)
{
    if (self->settings.watch == NULL) {
        return true;
    }
    self->budget.limit /= 2;
    self->watcher = watch_start(&self->settings, self->budget.limit, self->pool);
    return self->watcher != NULL;
}

static bool start_http(server *self)
{
    int listener = socket_listen(self->settings.host, &self->settings.port);
    if (listener < 0) {
        return false;
    }
    bool secure = self->settings.tls_key != NULL;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)connections_capacity(self), NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)exchange_preview, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)connections_notify, self},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)exchange_complete, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {secure ? MHD_OPTION_HTTPS_PRIORITIES : MHD_OPTION_END, 0, TLS_PRIORITIES},
        {MHD_OPTION_HTTPS_CERT_CALLBACK, 0, (void *)tls_present},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (secure ? MHD_USE_TLS : 0);
    self->http = MHD_start_daemon(flags, 0, NULL, NULL, exchange_advance, NULL, MHD_OPTION_ARRAY,
                                  options, MHD_OPTION_END);
    return self->http != NULL || complain("libmicrohttpd cannot start.");
}

static void write_url(const server *self, const char *host, char *url, size_t size)
{
    snprintf(url, size, strchr(host, ':') ? "%s://[%s]:%zu" : "%s://%s:%zu",
             self->settings.tls_key ? "https" : "http", host, self->settings.port);
}

server *daemon_start(const settings *values, daemon_address *address)
{
    server *self = calloc(1, sizeof *self);
    if (self == NULL) {
        complain("There is not enough memory.");
        return NULL;
    }
    self->settings = *values;
    self->wakeup.descriptor = -1;
    if (!access_load(&self->access, values) || !tls_load(values) ||
        !address_space_fit(&self->settings) || !connections_allocate(self) || !start_parts(self) ||
        !start_watching(self) || !start_http(self)) {
        daemon_free(self);
        return NULL;
    }
    write_url(self, values->host, address->listening, sizeof address->listening);
    write_url(self, socket_local_host(values->host), address->local, sizeof address->local);
    address->needs_token = self->access.needs_token;
    return self;
}

/* libmicrohttpd has no timeouts of its own, so it reports one only when it has work left over.
 * But it also reports one for as long as a TLS handshake waits for its client, so it is believed
 * only while requests are moving; else it would spin. */
static double longest_pause(server *self, double seconds_left)
{
    if (MHD_get_timeout(self->http, &(MHD_UNSIGNED_LONG_LONG){0}) == MHD_NO) {
        return seconds_left;
    }
    return self->advanced || self->sending_count > 0 ? 0 : 0.001;
}

static void serve_until(server *self, double end)
{
    int sockets = MHD_get_daemon_info(self->http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    double now = clock_seconds();
    while (now < end) {
        double pause = longest_pause(self, end - now);
        if (pause > 0) {
            wakeup_wait(&self->wakeup, sockets, pause);
        }
        self->advanced = false;
        MHD_run(self->http);
        now = clock_seconds();
    }
}

/* Each secret that cannot be read stays as it was. */
static void reload_secrets(server *self)
{
    access_rules rules;
    bool has_token = access_load(&rules, &self->settings);
    if (has_token) {
        self->access = rules;
    }
    log_event(self->log, tls_load(&self->settings) && has_token ? "reloaded" : "reload_failed");
}

/* Serves for one tick. Returns whether any connection then has a request. */
static bool tick(server *self)
{
    if (signals_take_reload_request()) {
        reload_secrets(self);
    }
    serve_until(self, clock_seconds() + TICK_SECONDS);
    double now = clock_seconds();
    bool busy = false;
    for (connection *client = TAILQ_FIRST(&self->open); client; client = TAILQ_NEXT(client, link)) {
        if (!client->closing) {
            exchange_supervise(client, now);
        }
        busy |= client->phase != PHASE_IDLE;
    }
    return busy;
}

static void enter(server *self, life next, const char *event)
{
    self->life = next;
    log_event(self->log, event);
}

void daemon_run(server *self)
{
    enter(self, LIFE_SERVING, "started");
    while (!signals_stop_requested()) {
        tick(self);
    }
    enter(self, LIFE_DRAINING, "draining");
    for (double end = clock_seconds() + self->settings.drain_delay; clock_seconds() < end;) {
        tick(self);
    }
    enter(self, LIFE_STOPPING, "stopping");
    close(MHD_quiesce_daemon(self->http));
    while (self->open_count > 0 && tick(self)) {
    }
    log_event(self->log, "stopped");
}

void daemon_free(server *self)
{
    watch_stop(self->watcher);
    pool_stop(self->pool); /* early: a worker may still be inside MHD_resume_connection */
    if (self->http != NULL) {
        MHD_stop_daemon(self->http);
    }
    watch_free(self->watcher);
    wakeup_close(&self->wakeup);
    log_stop(self->log);
    tls_free();
    free(self->metrics);
    free(self->endpoints);
    free(self->slots);
    free(self);
}
