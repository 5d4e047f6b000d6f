/* Ordinary requests, and the mistakes that people make in them. */
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "api/api.h"
#include "tests/http/support/wire.h"

static test_daemon shared;

static int start(void **state)
{
    (void)state;
    shared = serve("--workers=3", "--max-records=50000", "--deadline=100");
    return 0;
}

static int stop(void **state)
{
    (void)state;
    assert_at_rest(&shared);
    daemon_stop(&shared);
    return 0;
}

TEST(it_listens_on_loopback_and_says_how_to_try_it)
{
    assert_string_equal(shared.url, format_text("http://127.0.0.1:%d", shared.port));
    assert_contains(
        process_text(shared.process.out),
        format_text("curl --data-binary @%s %s/v1/estimate", ISTANBUL_FILE, shared.url));
}

TEST(the_example_is_solved_and_timed)
{
    http_reply reply = http_estimate(&shared, istanbul());
    assert_istanbul(reply);
    assert_string_equal(http_header(reply, "Content-Type"), "application/json");
    assert_contains(http_header(reply, "Server-Timing"), "solve;dur=");
}

TEST(a_chunked_or_compressed_body_gives_the_same_bytes)
{
    const char *plain = http_estimate(&shared, istanbul()).body;
    assert_string_equal(http_send(&shared, "/v1/estimate", .body = istanbul(),
                                  .headers = WORDS("Transfer-Encoding: chunked"))
                            .body,
                        plain);
    const char *path = temporary_file("");
    run_program("sh", "-c", format_text("gzip <%s >%s", ISTANBUL_FILE, path));
    http_request packed = {"/v1/estimate", .headers = WORDS("Content-Encoding: gzip")};
    packed.body = keep(read_file(path, &packed.size));
    assert_string_equal(http_perform(&shared, packed).body, plain);
}

TEST(the_query_the_form_and_accept_reach_the_route)
{
    http_reply reply =
        http_send(&shared, "/v1/estimate?&m%65thod=umeyama&meta=a+b%26c", .body = istanbul());
    assert_contains(reply.body, "\"umeyama\"");
    assert_contains(reply.body, "\"a b&c\"");

    const char *source = format_text("source=@%s", temporary_file("0,0,0\n1,0,0\n0,1,0\n0,0,1\n"));
    const char *target = format_text("target=@%s", temporary_file("0,0,0\n3,0,0\n0,3,0\n0,0,3\n"));
    reply = http_send(&shared, "/v1/estimate", .form = WORDS(source, target));
    assert_near(json_number_at(reply.body, "transform.scale"), 3, 1e-12);

    reply = http_send(&shared, "/v1/estimate", .body = istanbul(),
                      .headers = WORDS("Accept: text/csv"));
    assert_contains(http_header(reply, "Content-Type"), "text/csv");
}

TEST(bad_input_gets_a_problem_and_the_daemon_carries_on)
{
    assert_problem(http_estimate(&shared, "{\"pairs\": ["), 400, "malformed");
    assert_problem(http_send(&shared, "/v1/estimate?model%00x=rigid", .body = istanbul()), 400,
                   "malformed");
    http_reply reply = http_send(&shared, "/v1/estimate?metod=umeyama", .body = istanbul());
    assert_problem(reply, 422, "invalid");
    assert_contains(reply.body, "'method'");
    assert_in_range(http_estimate(&shared, "").status, 400, 422);
    assert_serving(&shared);
}

TEST(an_unknown_path_or_method_is_explained)
{
    http_reply reply = http_send(&shared, "/estimate", .body = istanbul());
    assert_problem(reply, 404, "not_found");
    assert_contains(reply.body, "'/v1/estimate'");
    assert_problem(http_get(&shared, "/%ff%22%0a"), 404, "not_found");

    reply = http_get(&shared, "/v1/estimate");
    assert_problem(reply, 405, "method_not_allowed");
    assert_string_equal(http_header(reply, "Allow"), "POST, OPTIONS");
    assert_problem(http_send(&shared, "/healthz", .body = "x"), 405, "method_not_allowed");
}

TEST(every_route_has_its_path)
{
    for (size_t i = 0; api_route_at(i) != NULL; i++) {
        const char *path = format_text("/v1/%s", api_route_at(i)->name);
        assert_problem(http_send(&shared, path, .body = "{\"nonsense\": 1}"), 422, "invalid");
    }
}

TEST(the_resources_are_served)
{
    assert_string_equal(http_get(&shared, "/openapi.yaml").body,
                        keep(read_file("openapi.yaml", NULL)));
    const char *about = http_get(&shared, "/v1/about").body;
    assert_contains(about, helmert_version());
    assert_near(json_number_at(about, "limits.records"), 50000, 0);
    assert_near(json_number_at(about, "limits.body_bytes"), 512 << 20, 0);
    assert_near(json_number_at(about, "limits.deadline_seconds"), 100, 0);
    http_reply head = http_send(&shared, "/healthz", .method = "HEAD");
    assert_int_equal(head.status, 200);
    assert_int_equal(head.size, 0);
}

TEST(unknown_codings_are_refused)
{
    http_reply reply = http_send(&shared, "/v1/estimate", .body = istanbul(),
                                 .headers = WORDS("Content-Encoding: br"));
    assert_problem(reply, 415, "unsupported_media_type");
    assert_string_equal(http_header(reply, "Accept-Encoding"), "gzip");
}

TEST(a_body_of_unclear_length_ends_the_connection)
{
    static const char *const framings[] = {"Transfer-Encoding: compress",
                                           "Transfer-Encoding: gzip, chunked",
                                           "Transfer-Encoding: chunked\r\nContent-Length: 5",
                                           "Content-Length: 5\r\nContent-Length: 0"};
    for (size_t i = 0; i < COUNT(framings); i++) {
        int socket =
            wire_open(&shared, format_text("POST /v1/estimate HTTP/1.1\r\nHost: test\r\n%s\r\n\r\n",
                                           framings[i]));
        /* Newer versions of libmicrohttpd refuse some of these in words of their own. */
        assert_int_equal(wire_reply(socket).status, 400);
        assert_eventually(wire_is_closed(socket));
        close(socket);
    }
}

TEST(one_connection_carries_refusals_and_pipelined_requests)
{
    int socket =
        wire_open(&shared, "POST /nowhere HTTP/1.1\r\nHost: test\r\nContent-Length: 2\r\n\r\n{}"
                           "GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n");
    assert_true(
        wire_send(socket, format_text("%s%s", whole_upload(istanbul()), whole_upload("{"))));
    assert_problem(wire_reply(socket), 404, "not_found");
    assert_int_equal(wire_reply(socket).status, 200);
    assert_istanbul(wire_reply(socket));
    assert_problem(wire_finish(socket), 400, "malformed");
}

typedef struct caller {
    pthread_t thread;
    const char *request, *expected;
    int rounds, agreed;
} caller;

static void *call_repeatedly(void *argument)
{
    caller *self = argument;
    for (int i = 0; i < self->rounds; i++) {
        self->agreed += strcmp(http_estimate(&shared, self->request).body, self->expected) == 0;
    }
    return NULL;
}

TEST(concurrent_clients_get_the_bytes_that_a_lone_worker_gives)
{
    test_daemon lone = serve("--workers=1");
    caller callers[8];
    for (size_t i = 0; i < COUNT(callers); i++) {
        callers[i] = (caller){.request = generated_lists(i == 0 ? 20000 : 4 + 9 * i),
                              .rounds = i == 0 ? 1 : 20};
        callers[i].expected = http_estimate(&lone, callers[i].request).body;
        assert_near(json_number_at(callers[i].expected, "transform.scale"), 2, 1e-4);
    }
    daemon_stop(&lone);
    for (size_t i = 0; i < COUNT(callers); i++) {
        assert_int_equal(pthread_create(&callers[i].thread, NULL, call_repeatedly, &callers[i]), 0);
    }
    for (size_t i = 0; i < COUNT(callers); i++) {
        pthread_join(callers[i].thread, NULL);
    }
    for (size_t i = 0; i < COUNT(callers); i++) {
        assert_int_equal(callers[i].agreed, callers[i].rounds);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_listens_on_loopback_and_says_how_to_try_it),
        cmocka_unit_test(the_example_is_solved_and_timed),
        cmocka_unit_test(a_chunked_or_compressed_body_gives_the_same_bytes),
        cmocka_unit_test(the_query_the_form_and_accept_reach_the_route),
        cmocka_unit_test(bad_input_gets_a_problem_and_the_daemon_carries_on),
        cmocka_unit_test(an_unknown_path_or_method_is_explained),
        cmocka_unit_test(every_route_has_its_path),
        cmocka_unit_test(the_resources_are_served),
        cmocka_unit_test(unknown_codings_are_refused),
        cmocka_unit_test(a_body_of_unclear_length_ends_the_connection),
        cmocka_unit_test(one_connection_carries_refusals_and_pipelined_requests),
        cmocka_unit_test(concurrent_clients_get_the_bytes_that_a_lone_worker_gives),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
