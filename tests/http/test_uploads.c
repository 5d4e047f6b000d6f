/* Bodies that are too long, too many, too slow or never finished. */
#include <string.h>
#include <unistd.h>

#include "tests/http/support/wire.h"

enum {
    MEBIBYTE = 1 << 20
};

TEST(a_body_at_the_limit_is_taken_and_one_byte_more_is_not)
{
    test_daemon daemon = serve(format_text("--max-body=%zu", strlen(istanbul())));
    const char *longer = format_text("%s ", istanbul());
    const char *const *framings[] = {NULL, WORDS("Transfer-Encoding: chunked"),
                                     WORDS("Expect: 100-continue")};
    for (size_t i = 0; i < COUNT(framings); i++) {
        assert_istanbul(
            http_send(&daemon, "/v1/estimate", .body = istanbul(), .headers = framings[i]));
        http_reply reply =
            http_send(&daemon, "/v1/estimate", .body = longer, .headers = framings[i]);
        assert_problem(reply, 413, "too_large");
        assert_contains(reply.body, "--max-body");
    }
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(a_long_body_is_refused_before_it_is_sent)
{
    test_daemon daemon = serve("--max-body=1MiB");
    int socket = wire_open(&daemon, upload_head((size_t)1 << 40));
    http_reply reply = wire_reply(socket);
    assert_problem(reply, 413, "too_large");
    assert_string_equal(http_header(reply, "Connection"), "close");
    assert_serving(&daemon);
    close(socket);
    daemon_stop(&daemon);
}

TEST(a_client_that_reads_only_after_sending_still_sees_the_refusal)
{
    test_daemon daemon = serve("--max-body=1MiB");
    const char *body = spaces(16 * MEBIBYTE);
    assert_problem(wire_finish(wire_open(&daemon, whole_upload(body))), 413, "too_large");
    assert_problem(http_send(&daemon, "/v1/estimate", .body = body,
                             .headers = WORDS("Transfer-Encoding: chunked", "Expect:")),
                   413, "too_large");
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(gzip_that_unpacks_past_the_limit_is_refused)
{
    test_daemon daemon = serve("--max-body=1MiB", "--memory=8MiB");
    const char *path = temporary_file("");
    run_program("sh", "-c", format_text("head -c 32M /dev/zero | gzip -1 >%s", path));
    http_request bomb = {.path = "/v1/estimate"};
    bomb.body = keep(read_file(path, &bomb.size));
    assert_in_range(bomb.size, 1, MEBIBYTE);
    http_reply reply = http_perform(&daemon, bomb);
    assert_problem(reply, 413, "too_large");
    assert_contains(reply.body, "--max-body");
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(deep_nesting_is_refused)
{
    test_daemon daemon = serve("--workers=1");
    const char *brackets = memset((char *)spaces(MEBIBYTE), '[', MEBIBYTE);
    assert_problem(http_estimate(&daemon, format_text("{\"meta\":%s", brackets)), 400, "malformed");
    assert_problem(http_estimate(&daemon, format_text("{\"pairs\":%s", brackets)), 400,
                   "malformed");
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(uploads_share_the_memory_budget)
{
    test_daemon daemon = serve("--memory=8MiB");
    const char *rest = strchr(istanbul(), '[') + 1;
    const char *padding = format_text("{\"pairs\": [%s", spaces(3 * MEBIBYTE));
    int sockets[8];
    for (size_t i = 0; i < COUNT(sockets); i++) {
        sockets[i] = wire_open(&daemon, upload_head(strlen(padding) + strlen(rest)));
    }
    assert_eventually(daemon_metric(&daemon, "helmert_in_flight_requests") == 8);
    assert_near(daemon_metric(&daemon, "helmert_in_flight_bytes"), 0, 0);
    for (size_t i = 0; i < COUNT(sockets); i++) {
        assert_true(wire_send(sockets[i], padding));
    }
    assert_eventually(daemon_metric(&daemon, "helmert_in_flight_requests") == 2);
    assert_eventually(daemon_metric(&daemon, "helmert_in_flight_bytes") >= 6 * MEBIBYTE);
    assert_serving(&daemon);
    assert_problem(wire_finish(wire_open(&daemon, upload_head(strlen(padding)))), 503,
                   "overloaded");
    int solved = 0;
    for (size_t i = 0; i < COUNT(sockets); i++) {
        wire_send(sockets[i], rest);
        http_reply reply = wire_finish(sockets[i]);
        solved += reply.status == 200;
        reply.status == 200 ? assert_istanbul(reply) : assert_problem(reply, 503, "overloaded");
    }
    assert_int_equal(solved, 2);
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(what_parsing_allocates_counts_against_the_budget)
{
    test_daemon daemon = serve("--memory=8MiB");
    char *objects = (char *)spaces(3 * 200000);
    for (size_t i = 0; objects[i] != '\0'; i++) {
        objects[i] = "{},"[i % 3];
    }
    assert_problem(http_estimate(&daemon, format_text("{\"initial\":[%s{}]}", objects)), 413,
                   "too_large");
    /* The budget runs out in the middle of a string. */
    assert_problem(
        http_estimate(&daemon, format_text("{\"initial\":\"%s\"}", spaces(2 * MEBIBYTE))), 413,
        "too_large");
    assert_serving(&daemon);
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(memory_grows_linearly_with_points_paired_by_id)
{
    for (size_t count = 1000; count <= 16000; count *= 4) {
        test_daemon daemon = serve(format_text("--memory=%zu", MEBIBYTE + 3000 * count));
        const char *body = http_estimate(&daemon, generated_lists(count)).body;
        assert_near(json_number_at(body, "statistics.pairs"), (double)count, 0);
        daemon_stop(&daemon);
    }
}

TEST(a_slow_upload_meets_the_deadline)
{
    test_daemon daemon = serve("--deadline=0.3");
    int socket = wire_open(&daemon, upload_head(MEBIBYTE));
    assert_eventually(wire_send(socket, " ") &&
                      daemon_metric(&daemon, "helmert_requests_total{route=\"/v1/estimate\","
                                             "status=\"504\"}") == 1);
    http_reply reply = wire_finish(socket);
    assert_problem(reply, 504, "deadline_exceeded");
    assert_contains(reply.body, "had arrived");
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(a_client_that_leaves_in_mid_upload_is_forgotten)
{
    test_daemon daemon = serve("--deadline=1000");
    for (int i = 0; i < 20; i++) {
        close(wire_open(&daemon, format_text("%s%s", upload_head(MEBIBYTE), spaces(1000 * i))));
    }
    assert_eventually(
        daemon_metric(&daemon, "helmert_requests_total{route=\"/v1/estimate\",status=\"499\"}") ==
        20);
    assert_at_rest(&daemon);
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(a_broken_chunk_ends_the_request)
{
    test_daemon daemon = serve("--workers=1");
    int socket = wire_open(
        &daemon, "POST /v1/estimate HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n"
                 "\r\n1\r\n{\r\nzz\r\n");
    assert_int_equal(wire_finish(socket).status, 400);
    assert_at_rest(&daemon);
    assert_contains(daemon_stop(&daemon), "\"status\":400");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_body_at_the_limit_is_taken_and_one_byte_more_is_not),
        cmocka_unit_test(a_long_body_is_refused_before_it_is_sent),
        cmocka_unit_test(a_client_that_reads_only_after_sending_still_sees_the_refusal),
        cmocka_unit_test(gzip_that_unpacks_past_the_limit_is_refused),
        cmocka_unit_test(deep_nesting_is_refused),
        cmocka_unit_test(uploads_share_the_memory_budget),
        cmocka_unit_test(what_parsing_allocates_counts_against_the_budget),
        cmocka_unit_test(memory_grows_linearly_with_points_paired_by_id),
        cmocka_unit_test(a_slow_upload_meets_the_deadline),
        cmocka_unit_test(a_client_that_leaves_in_mid_upload_is_forgotten),
        cmocka_unit_test(a_broken_chunk_ends_the_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
