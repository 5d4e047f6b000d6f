/* A libcurl client. Replies stay valid until the test program ends; any thread may send. */
#ifndef TESTS_HTTP_SUPPORT_CLIENT_H
#define TESTS_HTTP_SUPPORT_CLIENT_H

#include "tests/http/support/daemon.h"

typedef struct http_request {
    const char *path;
    const char *method; /* by default GET, or POST if there is a body or a form */
    const char *body;
    size_t size;                /* 0 means strlen(body) */
    const char *const *headers; /* WORDS("Name: value", ...) */
    const char *const *form;    /* WORDS("name=value", "name=@file", ...) */
    const char *authority;      /* the certificate file that HTTPS must check against */
} http_request;

typedef struct http_reply {
    long status; /* 0 if there was no reply, and `body` says why */
    const char *headers, *body;
    size_t size;
} http_reply;

http_reply http_perform(const test_daemon *daemon, http_request request);
#define http_send(daemon, ...) http_perform(daemon, (http_request){.path = __VA_ARGS__})
#define http_get(daemon, path) http_send(daemon, path)
#define http_estimate(daemon, text) http_send(daemon, "/v1/estimate", .body = (text))

/* The header's value, or "" if it is absent. */
const char *http_header(http_reply reply, const char *name);
/* The number at a path such as "statistics.cost" in a JSON text; NaN if there is none. */
double json_number_at(const char *text, const char *path);

/* A problem document with this status and code. */
void assert_problem(http_reply reply, long status, const char *code);

/* The example request, and a check that a reply is its published solution. */
#define ISTANBUL_FILE "examples/istanbul.json"
const char *istanbul(void);
void assert_istanbul(http_reply reply);

/* A request with two lists of `count` points with ids, in opposite orders, that are related by
 * a scale of 2 and a little noise. */
const char *generated_lists(size_t count);

#endif
