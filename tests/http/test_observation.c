/* The log, request ids and metrics. */
#include <fcntl.h>
#include <jansson.h>
#include <string.h>
#include <unistd.h>

#include "tests/http/support/wire.h"

static const char *id_of(const test_daemon *daemon, const char *offered)
{
    const char *header = format_text("X-Request-Id: %s", offered);
    return http_header(http_send(daemon, "/healthz", .headers = WORDS(header)), "X-Request-Id");
}

TEST(a_plain_request_id_is_kept_and_any_other_is_replaced)
{
    test_daemon daemon = serve("--workers=1");
    assert_string_equal(id_of(&daemon, "Root=1-5759e988:a"), "Root=1-5759e988:a");
    const char *too_long = memset((char *)spaces(129), 'z', 129);
    const char *const refused[] = {"", "z\",\"status\":\"z", "z z", "z\xff", too_long};
    const char *previous = "";
    for (size_t i = 0; i < COUNT(refused); i++) {
        const char *made = id_of(&daemon, refused[i]);
        assert_true(made[0] != '\0' && strchr(made, 'z') == NULL);
        assert_string_not_equal(made, previous);
        previous = made;
    }
    daemon_stop(&daemon);
}

/* Fails the test unless every line is JSON. */
static json_t *request_lines(const char *log)
{
    json_t *requests = json_array();
    for (const char *end = strchr(log, '\n'); end; log = end + 1, end = strchr(log, '\n')) {
        json_t *line = json_loadb(log, (size_t)(end - log), JSON_REJECT_DUPLICATES, NULL);
        assert_true(json_is_string(json_object_get(line, "time")));
        if (json_object_get(line, "request_id") != NULL) {
            json_array_append(requests, line);
        }
        json_decref(line);
    }
    assert_string_equal(log, "");
    return requests;
}

static const char *member(const json_t *lines, size_t index, const char *name)
{
    return json_string_value(json_object_get(json_array_get(lines, index), name));
}

TEST(each_request_is_one_json_line_without_its_data)
{
    test_daemon daemon = serve("--workers=1");
    http_reply solved = http_send(&daemon, "/v1/estimate?meta=private", .body = istanbul());
    http_estimate(&daemon, "{\"private\": 4233187.8344}");
    http_send(&daemon, "/private%0a%22", .method = "G\"T");
    const char *log = daemon_stop(&daemon);
    assert_null(strstr(log, "private"));
    assert_null(strstr(log, "4233187"));

    json_t *lines = request_lines(log);
    assert_int_equal(json_array_size(lines), 3);
    assert_string_equal(member(lines, 0, "request_id"), http_header(solved, "X-Request-Id"));
    assert_string_equal(member(lines, 0, "route"), "/v1/estimate");
    assert_string_equal(member(lines, 0, "client"), "127.0.0.1");
    assert_contains(log, format_text("\"status\":200,\"bytes_in\":%zu,\"bytes_out\":%zu",
                                     strlen(istanbul()), solved.size));
    assert_string_equal(member(lines, 1, "code"), "invalid");
    assert_string_equal(member(lines, 2, "route"), "other");
    assert_string_equal(member(lines, 2, "method"), "OTHER");
    json_decref(lines);
}

TEST(the_log_can_be_turned_off)
{
    test_daemon daemon = serve("--no-log");
    assert_serving(&daemon);
    assert_string_equal(daemon_stop(&daemon), "");
}

TEST(a_log_that_nobody_reads_stalls_nothing)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const char *script = format_text("exec \"$0\" serve --port=0 2>/dev/fd/%d", ends[1]);
    test_daemon daemon = daemon_launch(WORDS("sh", "-c", script, PROGRAM));
    const char *probe =
        format_text("GET /healthz HTTP/1.1\r\nHost: test\r\nX-Request-Id: %0128d\r\n\r\n", 0);
    int socket = wire_open(&daemon, "");
    for (int i = 0; i < 8000; i++) {
        char reply[1024];
        assert_true(wire_send(socket, probe) && read(socket, reply, sizeof reply) > 0);
    }
    close(socket);
    assert_between(daemon_metric(&daemon, "helmert_log_dropped_lines_total"), 1, 8000);
    assert_serving(&daemon);
    daemon_stop(&daemon);
    close(ends[0]);
    close(ends[1]);
}

TEST(metrics_count_requests_and_fits)
{
    test_daemon daemon = serve("--workers=1");
    double iterations =
        json_number_at(http_estimate(&daemon, istanbul()).body, "convergence.iterations");
    http_send(&daemon, "/v1/estimate?initial=identity&max_iterations=1", .body = istanbul());
    http_estimate(&daemon, "{");
    const struct {
        const char *name, *labels;
        double value;
    } expected[] = {
        {"requests_total", ",status=\"200\"", 2},
        {"requests_total", ",status=\"400\"", 1},
        {"requests_total", ",status=\"503\"", 0},
        {"request_duration_seconds_bucket", ",le=\"60\"", 3},
        {"request_duration_seconds_count", "", 3},
        {"fit_iterations_bucket", ",le=\"0\"", 0},
        {"fit_iterations_bucket", ",le=\"+Inf\"", 2},
        {"fit_iterations_sum", "", iterations + 1},
        {"fits_not_converged_total", "", 1},
    };
    for (size_t i = 0; i < COUNT(expected); i++) {
        const char *series = format_text("helmert_%s{route=\"/v1/estimate\"%s}", expected[i].name,
                                         expected[i].labels);
        assert_near(daemon_metric(&daemon, series), expected[i].value, 0);
    }
    daemon_stop(&daemon);
}

TEST(clients_cannot_add_labels)
{
    test_daemon daemon = serve("--workers=1");
    for (int i = 0; i < 20; i++) {
        http_get(&daemon, format_text("/invented%d", i));
    }
    http_reply reply = http_get(&daemon, "/metrics");
    assert_contains(http_header(reply, "Content-Type"), "text/plain; version=0.0.4");
    assert_contains(reply.body, "helmert_requests_total{route=\"other\",status=\"404\"} 20\n");
    assert_null(strstr(reply.body, "invented"));
    daemon_stop(&daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plain_request_id_is_kept_and_any_other_is_replaced),
        cmocka_unit_test(each_request_is_one_json_line_without_its_data),
        cmocka_unit_test(the_log_can_be_turned_off),
        cmocka_unit_test(a_log_that_nobody_reads_stalls_nothing),
        cmocka_unit_test(metrics_count_requests_and_fits),
        cmocka_unit_test(clients_cannot_add_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
