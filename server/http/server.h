/* The daemon's state. It all belongs to the I/O thread, except that a worker has an exchange's
 * body and reply from the time its job is queued until it resumes the connection. */
#ifndef SERVER_HTTP_SERVER_H
#define SERVER_HTTP_SERVER_H

#include <microhttpd.h>
#include <netinet/in.h>
#include <time.h>

#include "server/base/basics.h"
#include "server/base/bytes.h"
#include "server/base/pool.h"
#include "server/http/access.h"
#include "server/http/daemon.h"
#include "server/http/endpoints.h"
#include "server/http/headers.h"
#include "server/http/wakeup.h"
#include "server/observe/log.h"
#include "server/observe/metrics.h"
#include "server/watch/watch.h"

/* What libmicrohttpd gets for a connection: a request's line and headers, an entry for each header
 * and query parameter, and then the reply's headers. */
enum {
    CONNECTION_MEMORY = 64 << 10
};

typedef enum phase {
    PHASE_IDLE,      /* waiting for a request's headers */
    PHASE_RECEIVING, /* collecting a route's body */
    PHASE_SKIPPING,  /* the reply is ready, and is sent when the request ends */
    PHASE_WORKING,   /* suspended, while the pool has the job */
    PHASE_SENDING,
    PHASE_LINGERING /* answered in mid-upload; closing now could destroy the answer in transit */
} phase;

/* One request and its reply. */
typedef struct exchange {
    const endpoint *endpoint;
    const char *name; /* the end of the path, if the endpoint's has NAME_IN_PATH */
    char request_id[129];
    char method[16];
    uint64_t number; /* among the daemon's requests */
    double started, deadline, submitted, queue_seconds;
    size_t bytes_in;
    request_headers sent;

    bytes body;
    bool gzipped; /* by Content-Encoding */
    api_field *fields;
    api_request request;
    void (*work)(struct exchange *current); /* in place of the route's handler; may be NULL */
    catalog *catalog;                       /* what that reads; may be NULL */
    pool_job job;
    atomic_bool abandoned; /* by the client */
    bool computed;         /* the reply is the handler's */

    api_reply reply;
    char *text;            /* owns the reply's body, if that is not the API's */
    const header *headers; /* the reply's own; may be NULL */
    char tag[32];          /* its ETag, or empty */
    bool last;             /* the connection closes after the reply */
    bool answered;
} exchange;

typedef struct connection {
    server *server;
    struct MHD_Connection *handle;
    int socket;
    char client[INET6_ADDRSTRLEN];
    phase phase;
    double expires; /* when the phase has lasted too long */
    bool admitted;  /* it holds one of --max-connections places, and is not closed to make room */
    bool closing;
    bool path_has_nul; /* in its latest request */
    exchange exchange;
    TAILQ_ENTRY(connection) link;
} connection;

typedef enum life {
    LIFE_SERVING,
    LIFE_DRAINING, /* still serving, but not ready */
    LIFE_STOPPING  /* finishing what was accepted */
} life;

struct server {
    settings settings;
    access_rules access;
    endpoint *endpoints;
    rec_budget budget;
    pool *pool;
    watcher *watcher; /* NULL without --watch */
    logger *log;
    metrics *metrics;
    struct MHD_Daemon *http;
    wakeup wakeup;
    life life;
    time_t start_time;
    uint64_t id_prefix, request_count;

    /* Allocated at the start, so that a shortage of memory later can still be answered. */
    connection *slots;
    TAILQ_HEAD(, connection) spare, open; /* `open` has the longest idle first */
    size_t open_count, closing_count, admitted_count, sending_count;
    bool advanced; /* whether a request moved on in libmicrohttpd's last round */
};

static inline const char *request_header(const connection *client, header_name name)
{
    return client->exchange.sent.value[name];
}

#endif
