/* Connections that do nothing, and too many of them. */
#include <sys/socket.h>
#include <unistd.h>

#include "tests/http/support/wire.h"

TEST(silent_and_dawdling_connections_are_closed)
{
    test_daemon daemon = serve("--idle-timeout=0.3");
    int silent = wire_open(&daemon, "");
    int dawdling = wire_open(&daemon, "GET /healthz HTTP/1.1\r\nHost: test\r\nX-Slow: ");
    assert_eventually(!wire_send(dawdling, "a"));
    assert_eventually(wire_is_closed(silent));
    close(silent);
    close(dawdling);
    daemon_stop(&daemon);
}

TEST(idle_connections_make_way_for_new_ones)
{
    test_daemon daemon = serve("--max-connections=4");
    int uploading = wire_open(&daemon, upload_head(1));
    assert_eventually(daemon_metric(&daemon, "helmert_in_flight_requests") == 1);
    int idle[300];
    for (size_t i = 0; i < COUNT(idle); i++) {
        idle[i] = wire_open(&daemon, i % 2 ? "" : "GET /hea");
    }
    assert_serving(&daemon);
    assert_true(wire_is_closed(idle[0]));
    assert_false(wire_is_closed(idle[COUNT(idle) - 1]));
    assert_true(wire_send(uploading, "{"));
    assert_problem(wire_finish(uploading), 400, "malformed");
    daemon_stop(&daemon);
    for (size_t i = 0; i < COUNT(idle); i++) {
        close(idle[i]);
    }
}

TEST(probes_answer_while_uploads_hold_every_place)
{
    test_daemon daemon = serve("--max-connections=4");
    int sockets[200];
    for (size_t i = 0; i < COUNT(sockets); i++) {
        sockets[i] = wire_open(&daemon, upload_head(100));
    }
    assert_eventually(daemon_metric(&daemon, "helmert_in_flight_requests") == 4);
    assert_int_equal(http_get(&daemon, "/readyz").status, 200);
    assert_problem(http_estimate(&daemon, istanbul()), 503, "overloaded");
    for (size_t i = 0; i < COUNT(sockets); i++) {
        close(sockets[i]);
    }
    assert_at_rest(&daemon);
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(the_limit_on_open_files_lowers_the_limit_on_connections)
{
    test_daemon daemon =
        daemon_launch(WORDS("prlimit", "--nofile=200", PROGRAM, "serve", "--port=0"));
    assert_between(json_number_at(http_get(&daemon, "/v1/about").body, "limits.connections"), 1,
                   199);
    assert_contains(daemon_stop(&daemon), "lowers --max-connections");
}

TEST(a_reply_that_is_never_read_gives_its_memory_back)
{
    test_daemon daemon = serve("--deadline=2", "--idle-timeout=1");
    /* More than the kernel buffers for a reader that takes nothing. */
    const char *request = format_text("{\"meta\":\"%s\",%s", spaces(6 << 20), istanbul() + 1);
    int socket = wire_open(&daemon, whole_upload(request));
    assert_int_equal(recv(socket, &(char){0}, 1, MSG_PEEK), 1);
    assert_at_rest(&daemon);
    close(socket);
    daemon_stop(&daemon);
}

TEST(overlong_headers_are_refused)
{
    test_daemon daemon = serve("--workers=1");
    const char *header = format_text("X-Long: a%sa", spaces(63000));
    int socket = wire_open(
        &daemon, format_text("GET /healthz HTTP/1.1\r\nHost: test\r\n%s\r\n\r\n", header));
    assert_int_equal(wire_finish(socket).status, 431);
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silent_and_dawdling_connections_are_closed),
        cmocka_unit_test(idle_connections_make_way_for_new_ones),
        cmocka_unit_test(probes_answer_while_uploads_hold_every_place),
        cmocka_unit_test(the_limit_on_open_files_lowers_the_limit_on_connections),
        cmocka_unit_test(a_reply_that_is_never_read_gives_its_memory_back),
        cmocka_unit_test(overlong_headers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
