/* The real daemon, on a free loopback port. */
#ifndef TESTS_HTTP_SUPPORT_DAEMON_H
#define TESTS_HTTP_SUPPORT_DAEMON_H

#include "tests/http/support/process.h"

typedef struct test_daemon {
    process process;
    const char *url;
    int port;
} test_daemon;

/* Starts a whole command line, and waits until it listens. */
test_daemon daemon_launch(const char *const *words);
#define serve(...) daemon_launch(WORDS(PROGRAM, "serve", "--port=0", __VA_ARGS__))

/* Fails the test unless it ends cleanly, which under a sanitizer also means without leaks.
 * Both return its log. daemon_stop sends SIGTERM first. */
const char *daemon_await(const test_daemon *daemon);
const char *daemon_stop(const test_daemon *daemon);

/* The value of a series of /metrics, such as "helmert_queue_depth"; NaN if there is none. */
double daemon_metric(const test_daemon *daemon, const char *series);

/* Fails the test unless the probes answer and the Istanbul example is solved. */
void assert_serving(const test_daemon *daemon);
/* Waits until no request is in progress and all of the memory budget is free again. */
void assert_at_rest(const test_daemon *daemon);

#endif
