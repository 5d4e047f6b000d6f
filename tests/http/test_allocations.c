/* Each allocation of a request is failed in turn: the upload's, jansson's and the solver's. */
#include <string.h>
#include <unistd.h>

#include "api/api.h"
#include "tests/http/support/rig.h"
#include "tests/http/support/wire.h"

/* A batch may answer the items that it had memory for. */
static void assert_refused(const char *request, http_reply reply)
{
    if (reply.status == 200 && strstr(request, "POST /v1/batch") == request) {
        assert_contains(reply.body, "\"overloaded\"");
    } else {
        assert_problem(reply, 503, "overloaded");
    }
}

/* The reply must be a refusal or else the whole of the usual one, never a part of it. */
static void fail_each_allocation_of(const char *request, const char *flag, long usual_status)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1", "--no-log", flag);
    assert_eventually(http_get(&daemon, "/readyz").status == 200);
    http_reply usual = wire_finish(wire_open(&daemon, request));
    assert_int_equal(usual.status, usual_status);
    long refusals = 0;
    for (long turn = 1; controls->allocations_left <= 0; turn++) {
        controls->allocations_left = turn;
        http_reply reply = wire_finish(wire_open(&daemon, request));
        if (strcmp(reply.body, usual.body) != 0) {
            assert_refused(request, reply);
            refusals++;
        }
    }
    controls->allocations_left = 0;
    assert_true(refusals >= 3);
    assert_at_rest(&daemon);
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

static void fail_each_allocation(const char *target, const char *body, long usual_status)
{
    fail_each_allocation_of(
        format_text("POST /v1/%s HTTP/1.1\r\nHost: test\r\nContent-Length: %zu\r\n\r\n%s", target,
                    strlen(body), body),
        NULL, usual_status);
}

TEST(in_the_replies_about_watched_networks)
{
    static const char *const targets[] = {"?format=json", "/series?id=DAM2"};
    for (size_t i = 0; i < COUNT(targets); i++) {
        const char *request = format_text(
            "GET /v1/networks%s HTTP/1.1\r\nHost: test\r\nAccept: */* \r\n\r\n", targets[i]);
        fail_each_allocation_of(request, "--watch=examples", 200);
    }
}

TEST(in_the_example)
{
    fail_each_allocation("estimate?meta=%22long+enough+to+make+the+lexer+grow%22", istanbul(), 200);
}

TEST(in_a_report_on_lists_paired_by_id)
{
    fail_each_allocation("estimate?format=text", generated_lists(4), 200);
}

TEST(in_a_robust_fit)
{
    fail_each_allocation("estimate?robust=tukey&residuals=false", generated_lists(12), 200);
}

TEST(in_files_with_a_csv_reply)
{
    fail_each_allocation("estimate?format=csv",
                         "{\"source\": {\"text\": \"0,0,0\\n1,0,0\\n0,1,0\\n0,0,1\\n\"},"
                         " \"target\": {\"text\": \"0,0,0\\n3,0,0\\n0,3,0\\n0,0,3.1\\n\"}}",
                         200);
}

TEST(in_each_route_that_has_a_sample_request)
{
    int tried = 0;
    for (size_t i = 0; api_route_at(i) != NULL; i++) {
        const char *name = api_route_at(i)->name;
        const char *seed = format_text("tests/fuzz/seeds/%s.json", name);
        const char *path = access(seed, R_OK) == 0 ? seed : format_text("examples/%s.json", name);
        if (access(path, R_OK) == 0) {
            print_message("%s\n", path);
            fail_each_allocation(name, keep(read_file(path, NULL)), 200);
            tried++;
        }
    }
    assert_true(tried >= 10);
}

TEST(in_a_request_that_is_refused_anyway)
{
    fail_each_allocation("estimate?model=unheard_of", "{\"pairs\": []}", 422);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_the_replies_about_watched_networks),
        cmocka_unit_test(in_the_example),
        cmocka_unit_test(in_a_report_on_lists_paired_by_id),
        cmocka_unit_test(in_a_robust_fit),
        cmocka_unit_test(in_files_with_a_csv_reply),
        cmocka_unit_test(in_each_route_that_has_a_sample_request),
        cmocka_unit_test(in_a_request_that_is_refused_anyway),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
