/* The program without the daemon, and the daemon's flags. */
#include <string.h>

#include "api/api.h"
#include "tests/http/support/client.h"

#define estimate(...) run_program(PROGRAM, "estimate", __VA_ARGS__)

static void assert_fails(finished result, int status, const char *complaint)
{
    assert_contains(result.err, complaint);
    assert_int_equal(result.status, status);
    assert_string_equal(result.out, "");
}

TEST(the_output_is_what_the_daemon_sends)
{
    test_daemon daemon = serve("--workers=1");
    const char *json = http_estimate(&daemon, istanbul()).body;
    assert_string_equal(estimate(ISTANBUL_FILE, "--json").out, json);
    assert_string_equal(
        run_with_input(WORDS(PROGRAM, "estimate", "--json", "-"), ISTANBUL_FILE).out, json);
    assert_string_equal(estimate("--format=csv", "--", ISTANBUL_FILE).out,
                        http_send(&daemon, "/v1/estimate?format=csv", .body = istanbul()).body);
    finished report = estimate(ISTANBUL_FILE);
    assert_string_equal(report.out,
                        http_send(&daemon, "/v1/estimate?format=text", .body = istanbul()).body);
    assert_string_equal(report.err, "");
    assert_int_equal(report.status, 0);
    daemon_stop(&daemon);
}

TEST(warnings_survive_csv)
{
    const char *exact = "{\"source\": [[0,0],[1,0]], \"target\": [[0,0],[0,2]]}";
    finished table = estimate(temporary_file(exact), "--format=csv");
    assert_contains(table.err, "helmert: warning: no_redundancy: ");
    assert_null(strstr(table.out, "no_redundancy"));
    assert_int_equal(table.status, 0);
    assert_string_equal(estimate(temporary_file(exact), "--json").err, "");
    assert_string_equal(estimate(temporary_file(exact)).err, "");

    test_daemon daemon = serve("--cors-origins=https://a.example");
    http_reply reply = http_send(&daemon, "/v1/estimate?format=csv&noise=given", .body = exact,
                                 .headers = WORDS("Origin: https://a.example"));
    assert_contains(http_header(reply, "Helmert-Warnings"), "no_redundancy");
    assert_contains(http_header(reply, "Helmert-Warnings"), "unit_noise");
    assert_contains(http_header(reply, "Access-Control-Expose-Headers"), "Helmert-Warnings");
    reply = http_estimate(&daemon, generated_lists(9));
    assert_null(strstr(reply.headers, "Helmert-Warnings"));
    daemon_stop(&daemon);
}

TEST(files_stand_for_the_inputs_in_order)
{
    const char *small = temporary_file("0,0,0\n1,0,0\n0,1,0\n0,0,1\n");
    const char *large = temporary_file("0,0,0\n4,0,0\n0,4,0\n0,0,4\n");
    const char *inline_json = "[[0,0,0],[2,0,0],[0,2,0],[0,0,2]]";
    const char *scale = "transform.scale";
    assert_near(json_number_at(estimate("--json", small, large).out, scale), 4, 1e-12);
    assert_near(json_number_at(estimate("--json", "--target", small, "--source", large).out, scale),
                0.25, 1e-12);
    assert_near(
        json_number_at(estimate("--json", "--source", small, "--target", inline_json).out, scale),
        2, 1e-12);
    assert_fails(estimate(small, large, small), 2, "too many");
    assert_fails(estimate("-", "-"), 2, "standard input");
}

TEST(a_mapped_file_gives_what_standard_input_does)
{
    const char *large = temporary_file(generated_lists(2000));
    const char *piped = run_with_input(WORDS(PROGRAM, "estimate", "--json", "-"), large).out;
    assert_near(json_number_at(piped, "statistics.pairs"), 2000, 0);
    assert_string_equal(estimate("--json", large).out, piped);
    assert_fails(estimate(large, "--max-body=65KiB"), 1, "--max-body");
}

TEST(an_empty_batch_keeps_its_header)
{
    assert_string_equal(run_program(PROGRAM, "batch", "--requests=[]", "--format=csv").out,
                        "status,body\r\n");
}

TEST(flags_take_their_values_in_the_usual_ways)
{
    assert_contains(estimate(ISTANBUL_FILE, "--json", "--method", "umeyama").out, "\"umeyama\"");
    assert_contains(
        estimate(ISTANBUL_FILE, "--json", "--max-iterations=1", "--initial=identity").out,
        "not_converged");
    const char *meta = format_text("--meta=@%s", temporary_file("{\"job\": 7}"));
    assert_near(json_number_at(estimate(ISTANBUL_FILE, "--json", meta).out, "meta.job"), 7, 0);
    assert_near(json_number_at(estimate(ISTANBUL_FILE, "--json", "--meta", "-3").out, "meta"), -3,
                0);

    assert_contains(estimate("--json", "--residuals", ISTANBUL_FILE).out, "\"P5\"");
    const char *brief = estimate("--json", "--no-residuals", ISTANBUL_FILE).out;
    assert_contains(brief, "\"transform\"");
    assert_null(strstr(brief, "\"residual\""));
    assert_string_equal(estimate("--json", "--residuals", "false", ISTANBUL_FILE).out, brief);
}

TEST(mistakes_in_usage_exit_with_2)
{
    assert_fails(run_program(PROGRAM), 2, "Usage:");
    assert_fails(run_program(PROGRAM, "estimat"), 2, "'estimate'");
    assert_fails(run_program(PROGRAM, "estimate"), 2, "Name a file");
    assert_fails(estimate(ISTANBUL_FILE, "--metod=umeyama"), 2, "'--method'");
    assert_fails(estimate(ISTANBUL_FILE, "--method"), 2, "--method needs a value");
    assert_fails(estimate(ISTANBUL_FILE, "-x"), 2, "two dashes");
    assert_fails(estimate(ISTANBUL_FILE, "--port=1"), 2, "no flag --port");
    assert_fails(run_program(PROGRAM, "serve", "8080"), 2, "only flags");
    assert_fails(run_program(PROGRAM, "serve", "--port=65536"), 2, "from 0 to 65535");
    assert_fails(run_program("HELMERT_WORKERS=many", PROGRAM, "serve"), 2, "HELMERT_WORKERS");
}

TEST(work_that_cannot_be_done_exits_with_1)
{
    assert_fails(estimate("absent\033[2J.json"), 1, "Cannot open absent?[2J.json");
    assert_fails(estimate("examples"), 1, "Cannot read examples");
    assert_fails(estimate(ISTANBUL_FILE, "--method=guess"), 1, "guess");
    assert_fails(estimate(ISTANBUL_FILE, "--max-body=100"), 1, "--max-body");
    assert_fails(estimate(ISTANBUL_FILE, "--max-records=4"), 1, "--max-records");
    assert_fails(estimate(temporary_file(generated_lists(20000)), "--deadline=1ms"), 1, "deadline");
    assert_fails(
        run_program("sh", "-c", "\"$0\" estimate \"$1\" >/dev/full", PROGRAM, ISTANBUL_FILE), 1,
        "Cannot write");

    finished refused = estimate(temporary_file("{"), "--json");
    assert_near(json_number_at(refused.out, "status"), 400, 0);
    assert_contains(refused.err, "helmert: ");
    assert_int_equal(refused.status, 1);
}

TEST(help_covers_every_route_and_option)
{
    const char *overview = run_program(PROGRAM, "--help").out;
    for (size_t r = 0; api_route_at(r) != NULL; r++) {
        const api_route *route = api_route_at(r);
        assert_contains(overview, format_text("\n  %s ", route->name));
        char *help = (char *)run_program(PROGRAM, route->name, "--help").out;
        for (char *dash = strchr(help, '-'); dash != NULL; dash = strchr(dash, '-')) {
            *dash = '_';
        }
        for (size_t i = 0; api_option_at(route, i) != NULL; i++) {
            const api_option *option = api_option_at(route, i);
            const char *form = option->kind == API_BOOLEAN ? "[no_]" : "";
            assert_contains(help, format_text("\n  __%s%s", form, option->name));
        }
    }
    assert_contains(run_program(PROGRAM, "help", "serve").out, "512MiB");
    assert_string_equal(run_program(PROGRAM, "--version").out,
                        format_text("helmert %s\n", helmert_version()));
}

TEST(a_flag_overrides_its_variable)
{
    test_daemon daemon =
        daemon_launch(WORDS("HELMERT_MAX_BODY=3MiB", "HELMERT_QUEUE=5", "HELMERT_PORT=0",
                            "HELMERT_DEADLINE=", PROGRAM, "serve", "--queue=7"));
    const char *about = http_get(&daemon, "/v1/about").body;
    assert_near(json_number_at(about, "limits.body_bytes"), 3 << 20, 0);
    assert_near(json_number_at(about, "limits.queue"), 7, 0);
    assert_near(json_number_at(about, "limits.deadline_seconds"), 60, 0);
    daemon_stop(&daemon);
}

TEST(health_tells_whether_the_daemon_answers)
{
    test_daemon daemon = serve("--workers=1");
    const char *port = format_text("--port=%d", daemon.port);
    assert_int_equal(run_program(PROGRAM, "health", port).status, 0);
    assert_fails(run_program(PROGRAM, "serve", port), 1, "Address already in use");
    daemon_stop(&daemon);
    assert_fails(run_program(PROGRAM, "health", port), 1, "Cannot connect");
}

static bool counts_down(void *polls_left)
{
    return --*(int *)polls_left < 0;
}

TEST(a_batch_of_any_size_that_passes_its_deadline_fails_whole)
{
    const char *item = format_text("{\"path\":\"/v1/estimate\",\"body\":%s}", generated_lists(5));
    const char *batch = format_text("[%s]", item);
    api_request request = {.route = api_route_find("batch"),
                           .body = batch,
                           .body_size = strlen(batch),
                           .limits = API_DEFAULT_LIMITS,
                           .host.should_stop = counts_down};
    api_init();
    int allowed = 0;
    for (int status = 504; status == 504; allowed++) {
        api_reply reply;
        request.host.context = &(int){allowed};
        api_handle(&request, &reply);
        status = reply.status;
        assert_contains(reply.body, status == 504 ? "deadline_exceeded" : "\"status\":200");
        api_reply_free(&reply);
    }
    assert_true(allowed > 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_is_what_the_daemon_sends),
        cmocka_unit_test(warnings_survive_csv),
        cmocka_unit_test(files_stand_for_the_inputs_in_order),
        cmocka_unit_test(a_mapped_file_gives_what_standard_input_does),
        cmocka_unit_test(an_empty_batch_keeps_its_header),
        cmocka_unit_test(flags_take_their_values_in_the_usual_ways),
        cmocka_unit_test(mistakes_in_usage_exit_with_2),
        cmocka_unit_test(work_that_cannot_be_done_exits_with_1),
        cmocka_unit_test(help_covers_every_route_and_option),
        cmocka_unit_test(a_flag_overrides_its_variable),
        cmocka_unit_test(health_tells_whether_the_daemon_answers),
        cmocka_unit_test(a_batch_of_any_size_that_passes_its_deadline_fails_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
