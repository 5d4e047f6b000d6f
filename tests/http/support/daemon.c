#include "tests/http/support/daemon.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "tests/http/support/client.h"

static bool has_announced(const process *child)
{
    const char *complaint = process_text(child->err);
    if (strncmp(complaint, "helmert: ", 9) == 0 && strstr(complaint, "lowers") == NULL) {
        fail_msg("%s", complaint);
    }
    return strstr(process_text(child->out), "/v1/estimate\n") != NULL;
}

test_daemon daemon_launch(const char *const *words)
{
    test_daemon daemon = {.process = process_start(words, NULL)};
    assert_eventually(has_announced(&daemon.process));
    const char *url = strstr(process_text(daemon.process.out), "http");
    daemon.url = format_text("%.*s", (int)strcspn(url, "\n"), url);
    daemon.port = (int)strtol(strrchr(daemon.url, ':') + 1, NULL, 10);
    return daemon;
}

const char *daemon_await(const test_daemon *daemon)
{
    int status = process_wait(&daemon->process);
    const char *log = process_text(daemon->process.err);
    if (status != 0) {
        size_t skipped = strlen(log) > 900 ? strlen(log) - 900 : 0;
        fail_msg("the daemon ended with %d: %s", status, log + skipped);
    }
    return log;
}

const char *daemon_stop(const test_daemon *daemon)
{
    assert_int_equal(kill(daemon->process.id, SIGTERM), 0);
    return daemon_await(daemon);
}

double daemon_metric(const test_daemon *daemon, const char *series)
{
    const char *start = format_text("\n%s ", series);
    const char *line = strstr(http_get(daemon, "/metrics").body, start);
    return line ? strtod(line + strlen(start), NULL) : NAN;
}

void assert_serving(const test_daemon *daemon)
{
    assert_int_equal(http_get(daemon, "/healthz").status, 200);
    assert_int_equal(http_get(daemon, "/readyz").status, 200);
    assert_istanbul(http_estimate(daemon, istanbul()));
}

void assert_at_rest(const test_daemon *daemon)
{
    assert_eventually(daemon_metric(daemon, "helmert_in_flight_requests") == 0);
    assert_eventually(daemon_metric(daemon, "helmert_in_flight_bytes") == 0);
}
