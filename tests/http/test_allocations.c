/* Each allocation of a request is failed in turn: the upload's, jansson's and the solver's. */
#include <string.h>
#include <unistd.h>

#include "tests/http/support/rig.h"
#include "tests/http/support/wire.h"

/* The reply must be a refusal or else the whole of the usual one, never a part of it. */
static void fail_each_allocation(const char *query, const char *body, long usual_status)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1", "--no-log");
    const char *request =
        format_text("POST /v1/estimate?%s HTTP/1.1\r\nContent-Length: %zu\r\n\r\n%s", query,
                    strlen(body), body);
    http_reply usual = wire_finish(wire_open(&daemon, request));
    assert_int_equal(usual.status, usual_status);
    long refusals = 0;
    for (long turn = 1; controls->allocations_left <= 0; turn++) {
        controls->allocations_left = turn;
        http_reply reply = wire_finish(wire_open(&daemon, request));
        if (strcmp(reply.body, usual.body) != 0) {
            assert_problem(reply, 503, "overloaded");
            refusals++;
        }
    }
    controls->allocations_left = 0;
    assert_true(refusals >= 3);
    assert_at_rest(&daemon);
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(in_the_example)
{
    fail_each_allocation("meta=%22long+enough+to+make+the+lexer+grow%22", istanbul(), 200);
}

TEST(in_a_report_on_lists_paired_by_id)
{
    fail_each_allocation("format=text", generated_lists(4), 200);
}

TEST(in_a_robust_fit)
{
    fail_each_allocation("robust=tukey&residuals=false", generated_lists(12), 200);
}

TEST(in_files_with_a_csv_reply)
{
    fail_each_allocation("format=csv",
                         "{\"source\": {\"text\": \"0,0,0\\n1,0,0\\n0,1,0\\n0,0,1\\n\"},"
                         " \"target\": {\"text\": \"0,0,0\\n3,0,0\\n0,3,0\\n0,0,3.1\\n\"}}",
                         200);
}

TEST(in_a_request_that_is_refused_anyway)
{
    fail_each_allocation("model=unheard_of", "{\"pairs\": []}", 422);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_the_example),
        cmocka_unit_test(in_a_report_on_lists_paired_by_id),
        cmocka_unit_test(in_a_robust_fit),
        cmocka_unit_test(in_files_with_a_csv_reply),
        cmocka_unit_test(in_a_request_that_is_refused_anyway),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
