/* HTTP to the letter, and what a request's own form must not do to its answer. */
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/http/support/wire.h"

#define SHIFT "\"transform\":{\"translation\":[10,20,30],\"rotation\":[[1,0,0],[0,1,0],[0,0,1]]}"
#define LISTS "\"source\":[[0,0],[1,0],[0,1]],\"target\":[[0,0],[2,0],[0,2]]"
#define PAIRS                                                                                      \
    "\"pairs\":[{\"source\":[0,0],\"target\":[0,0]},{\"source\":[1,0],\"target\":[2,0]},"          \
    "{\"source\":[0,1],\"target\":[0,2]}]"
#define PART(parameters) "--b\r\nContent-Disposition: form-data; " parameters "\r\n\r\n"
#define SHIFT_PART PART("name=transform") "{" SHIFT "}\r\n"
#define FORM_TYPE "Content-Type: multipart/form-data; boundary=b"

static test_daemon shared;

static int start(void **state)
{
    (void)state;
    shared = serve("--workers=2", "--memory=16MiB",
                   "--cors-origins=https://a.example:443,http://b.example");
    return 0;
}

static int stop(void **state)
{
    (void)state;
    assert_at_rest(&shared);
    daemon_stop(&shared);
    return 0;
}

static http_reply apply_form(const char *parts)
{
    return http_send(&shared, "/v1/apply", .body = format_text("%s--b--\r\n", parts),
                     .headers = WORDS(FORM_TYPE));
}

static const char *repeated(const char *text, size_t count)
{
    char *all = (char *)spaces(count * strlen(text));
    for (size_t i = 0; all[i] != '\0'; i++) {
        all[i] = text[i % strlen(text)];
    }
    return all;
}

/* An estimate, with `lines` among its headers. */
static http_reply send_raw(const char *target, const char *lines, const char *body)
{
    int socket = wire_open(&shared, "");
    wire_send(socket,
              format_text("POST %s HTTP/1.1\r\nHost: test\r\n%sContent-Length: %zu\r\n\r\n%s",
                          target, lines, strlen(body), body));
    return wire_finish(socket);
}

TEST(blank_form_fields_and_unused_file_inputs_are_absent)
{
    http_reply reply = apply_form(SHIFT_PART PART("name=points") "[[1,2,3]]\r\n" //
                                  PART("name=inverse") "\r\n"                    //
                                  PART("name=format") " \r\n"                    //
                                  PART("name=helmert; filename=\"\"") "\r\n");
    assert_contains(reply.body, "[11,22,33]");
    const char *request = "{" SHIFT ",\"points\":[[1,2,3]]}";
    assert_contains(http_send(&shared, "/v1/apply?inverse", .body = request).body, "[-9,-18,-27]");
    reply = apply_form(SHIFT_PART PART("name=points; filename=empty.csv") "\r\n");
    assert_contains(reply.body, "empty.csv");
}

TEST(a_member_named_warnings_drops_no_option)
{
    http_reply reply = http_estimate(&shared, "{" PAIRS ",\"warnings\":[],\"model\":\"rigid\"}");
    assert_near(json_number_at(reply.body, "transform.scale"), 1, 0);
    reply = http_estimate(&shared, "{" PAIRS ",\"warnings\":[],\"modle\":\"rigid\"}");
    assert_contains(http_header(reply, "Helmert-Warnings"), "ignored_members");
    assert_contains(reply.body, "modle");

    const char *saved = http_estimate(&shared, istanbul()).body;
    reply =
        http_send(&shared, "/v1/invert", .body = format_text("{\"format\":\"text\",%s", saved + 1));
    assert_contains(http_header(reply, "Content-Type"), "text/plain");
    assert_string_equal(http_header(reply, "Helmert-Warnings"), "");
}

TEST(meta_comes_back_byte_for_byte)
{
    static const char *const values[] = {"123456789012345678901234567890",
                                         "1.0",
                                         "-0",
                                         "1E400",
                                         "\"a\\u0000\\ud800\\/\"",
                                         "{ \"\\u0000\" : [1.50,\n true], \"a\":1, \"a\":2 }"};
    for (size_t i = 0; i < COUNT(values); i++) {
        const char *echo = format_text("\"meta\":%s}", values[i]);
        const char *body = format_text("{\"meta\": %s ," LISTS "}", values[i]);
        assert_contains(http_estimate(&shared, body).body, echo);
        const char *batch = format_text("[{\"path\":\"/v1/estimate\",\"body\":%s}]", body);
        assert_contains(http_send(&shared, "/v1/batch", .body = batch).body, echo);
        body = format_text("{" SHIFT ",\"m\\u0065ta\":%s}", values[i]);
        assert_contains(http_send(&shared, "/v1/invert", .body = body).body, echo);
        body = format_text(SHIFT_PART PART("name=box") "[[0,0,0],[1,1,1]]\r\n" //
                           PART("name=meta") "%s\r\n",
                           values[i]);
        assert_contains(apply_form(body).body, echo);
    }
}

TEST(meta_that_is_not_json_is_refused_at_its_place)
{
    static const char *const values[] = {"01",        "1.",       "-",      "1e",   "\"\\x\"",
                                         "\"\\u12\"", "\"\xE9\"", "\"\t\"", "[1,]", "{1:2}",
                                         "{\"a\"}",   "True",     "[1}",    "1 2"};
    for (size_t i = 0; i < COUNT(values); i++) {
        const char *body = format_text("{" LISTS ",\"meta\":%s}", values[i]);
        assert_problem(http_estimate(&shared, body), 400, "malformed");
    }
    assert_problem(http_estimate(&shared, "{\"meta\":1,\"meta\":2}"), 400, "malformed");
    http_reply reply = http_estimate(&shared, "{\"meta\":[\n\n\"\xC3\xA9\"],?}");
    assert_contains(reply.body, "Line 3: The JSON is malformed at column 6");
}

TEST(one_item_of_a_batch_does_not_spoil_the_ids_of_another)
{
    const char *batch =
        "{\"meta\":1.0,\"requests\":[{\"path\":\"/v1/estimate\",\"body\":{" LISTS
        ",\"seed\":123456789012345678901234567890}},{\"path\":\"/v1/apply\",\"body\":{" SHIFT
        ",\"points\":[{\"id\":9007199254740993,\"position\":[0,0,0]}]}},7]}";
    http_reply reply = http_send(&shared, "/v1/batch", .body = batch);
    assert_contains(reply.body, "\"id\":\"9007199254740993\"");
    assert_contains(reply.body, "\"pointer\":\"/requests/2\"");
    assert_contains(reply.body, "\"meta\":1.0}");
}

TEST(a_declared_charset_is_followed_unless_the_text_is_utf8)
{
    static const struct {
        const char *charset, *sent, *id, *warning;
    } cases[] = {{"ISO-8859-2", "\xA3\xF3\x64\xBC", "Łódź", ""},
                 {"\"windows-1251\"", "\xCE\xEC\xF1\xEA", "Омск", ""},
                 {"Shift_JIS", "\x93\x8C\x8B\x9E", "東京", ""},
                 {"iso-8859-1", "Łódź", "Łódź", ""},
                 {"unheard-of", "Malm\xF6", "Malmö", "unknown_encoding"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *type = format_text("Content-Type: text/csv; charset=%s", cases[i].charset);
        http_reply reply = apply_form(format_text(
            SHIFT_PART PART("name=points; filename=a.csv\r\n%s") "id,x,y,z\n%s,1,2,3\n\r\n", type,
            cases[i].sent));
        assert_contains(reply.body, cases[i].id);
        assert_string_equal(http_header(reply, "Helmert-Warnings"), cases[i].warning);
        const char *body = format_text(
            "{" SHIFT ",\"points\":[{\"id\":\"%s\",\"position\":[0,0,0]}]}", cases[i].sent);
        reply = http_send(&shared, "/v1/apply", .body = body, .headers = WORDS(type));
        assert_contains(reply.body, cases[i].warning[0] ? "malformed" : cases[i].id);
    }
}

TEST(file_names_are_read_in_every_spelling_and_come_back_as_utf8)
{
    static const char *const names[][2] = {
        {"filename=\"caf\xE9.csv\"", "café.csv"},
        {"filename=\"a\\\"; name=\\\"b.csv\"", "a\\\"; name=\\\"b.csv"},
        {"filename=\"C:\\data\\a.csv\"", "C:\\\\data\\\\a.csv"},
        {"filename=x.csv; filename*=UTF-8'pl'%C5%81%C3%B3d%C5%BA.csv", "Łódź.csv"},
        {"filename*=iso-8859-1''caf%E9.csv", "café.csv"}};
    for (size_t i = 0; i < COUNT(names); i++) {
        const char *parts =
            format_text(PART("name=reference") "[[0,0],[1,0],[0,1]]\r\n" //
                        PART("%s; name=\"epochs\"") "[[0,0],[1,0],[0,1]]\r\n--b--\r\n",
                        names[i][0]);
        http_reply reply =
            http_send(&shared, "/v1/monitor", .body = parts, .headers = WORDS(FORM_TYPE));
        assert_contains(reply.body, format_text("\"%s\"", names[i][1]));
    }
}

TEST(only_a_whole_line_is_a_boundary)
{
    http_reply reply = apply_form("The parts follow --b\r\n--b is the boundary.\r\n" //
                                  SHIFT_PART PART("name=meta") "a\r\n--bb\r\n"       //
                                  PART("name=points") "[[1,2,3]]\r\n");
    assert_contains(reply.body, "[11,22,33]");
    assert_contains(reply.body, "--bb");
}

TEST(a_query_can_hold_every_list_and_matrix)
{
    const char *whole =
        http_send(&shared, "/v1/apply?box=[[0,0,0],[1,2,3]]", .body = "{" SHIFT "}").body;
    assert_contains(whole, "boundary_rms");
    assert_string_equal(
        http_send(&shared, "/v1/apply?box=0,0,0&box=[1,2,3]", .body = "{" SHIFT "}").body, whole);
    assert_contains(
        http_send(&shared, "/v1/estimate?epoch=2020&epoch=2021", .body = istanbul()).body,
        "given twice");
    const char *named = "{\"model\":\"translation\",\"pairs\":["
                        "{\"id\":\"1,2\",\"source\":[0,0],\"target\":[9,0]},"
                        "{\"id\":\"3\",\"source\":[1,0],\"target\":[6,0]}]}";
    http_reply reply = http_send(&shared, "/v1/estimate?exclude=[%221,2%22]", .body = named);
    assert_contains(reply.body, "\"translation\":[5,0]");
    assert_string_equal(http_send(&shared, "/v1/estimate?exclude=1%2C2", .body = named).body,
                        reply.body);
    assert_contains(http_send(&shared, "/v1/estimate?exclude=3,4", .body = named).body,
                    "/exclude/1");
}

TEST(accept_is_weighed)
{
    static const char *const cases[][2] = {
        {"Accept: text/csv;q=0.5, application/json\r\n", "application/json"},
        {"Accept: application/json;q=0.1, TEXT/CSV ; Q=0.2\r\n", "text/csv"},
        {"Accept: text/csv;q=0\r\n", "application/json"},
        {"Accept: application/json;q=0.5\r\nAccept: text/csv\r\n", "text/csv"},
        {"Accept: text/plain\r\n", "text/plain"},
        {"Accept: text/plain, application/json;q=0.9\r\n", "text/plain"},
        {"Accept: text/plain, application/json, application/*+json, */*\r\n", "application/json"},
        {"Accept: text/plain, */*\r\n", "application/json"},
        {"Accept: text/plain, text/csv\r\n", "text/csv"},
        {"Accept: text/*, text/plain;q=0\r\n", "text/csv"},
        {"Accept: */*, text/csv\r\n", "text/csv"},
        {"Accept: application/json, text/plain, */*\r\n", "application/json"},
        {"Accept: text/html;x=\"a,text/csv,b\",*/*;q=0.8\r\n", "application/json"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        http_reply reply = send_raw("/v1/estimate", cases[i][0], istanbul());
        assert_contains(http_header(reply, "Content-Type"), cases[i][1]);
        assert_string_equal(http_header(reply, "Vary"), "Accept, Accept-Encoding, Origin");
    }
}

static http_reply send_gzipped(const char *body, const char *commands, const char *type)
{
    const char *path = temporary_file("");
    run_program("sh", "-c", format_text("<%s %s >%s", temporary_file(body), commands, path));
    http_request packed = {"/v1/estimate", .headers = WORDS("Content-Encoding: gzip ", type)};
    packed.body = keep(read_file(path, &packed.size));
    return http_perform(&shared, packed);
}

TEST(gzip_works_around_a_form_and_around_a_gzipped_file)
{
    const char *form = format_text(PART("name=pairs") "%s\r\n--b--", istanbul());
    assert_istanbul(send_gzipped(form, "gzip", FORM_TYPE));
    assert_istanbul(send_gzipped(istanbul(), "gzip | gzip", "Content-Type: application/gzip"));
}

TEST(a_long_reply_is_gzipped_on_request)
{
    const char *body = generated_lists(1500);
    const char *plain = http_estimate(&shared, body).body;
    finished unpacked = run_program(
        "sh", "-c",
        "curl -s --noproxy '*' -H 'Accept-Encoding: br, gzip' --data-binary @$0 $1 | zcat",
        temporary_file(body), format_text("%s/v1/estimate", shared.url));
    assert_string_equal(unpacked.out, plain);
    assert_string_equal(send_raw("/v1/estimate", "Accept-Encoding: *, gzip;q=0\r\n", body).body,
                        plain);
    assert_istanbul(send_raw("/v1/estimate", "Accept-Encoding: gzip\r\n", istanbul()));
}

static void assert_solved_or_refused(http_reply reply)
{
    if (reply.status != 414 && reply.status != 431) {
        assert_contains(reply.body, "\"transform\"");
    }
}

TEST(a_request_of_any_length_gets_an_answer)
{
    const char *body = format_text("%s%s", istanbul(), spaces(40000));
    for (size_t count = 256; count <= 4096; count += count < 512 ? 64 : count) {
        const char *target =
            format_text("/v1/estimate?model=rigid%s", repeated("&exclude=P1", count));
        http_reply reply = send_raw(target, "", body);
        assert_int_equal(reply.status, count < 448 ? 200 : 414);
        assert_solved_or_refused(send_raw("/v1/estimate", repeated("A: b\r\n", count), body));
    }
    const char *letters = repeated("x", 66000);
    for (int limit = 32768; limit <= 65536; limit *= 2) {
        for (int size = limit - 700; size < limit + 100; size += 80) {
            const char *line = format_text("A: %.*s\r\n", size, letters);
            assert_solved_or_refused(send_raw("/v1/estimate", line, istanbul()));
            const char *target = format_text("/v1/estimate?meta=%.*s", size, letters);
            assert_solved_or_refused(send_raw(target, "", istanbul()));
        }
    }
}

TEST(a_whole_url_and_blanks_around_a_value_are_accepted)
{
    assert_istanbul(send_raw("HTTP://test:80/v1/estimate?noise=scaled", "", istanbul()));
    http_reply reply = send_raw(
        "/v1/estimate",
        "X-Request-Id:\t a1 \t\r\nContent-Encoding: identity \r\nOrigin: http://b.example \r\n",
        istanbul());
    assert_istanbul(reply);
    assert_string_equal(http_header(reply, "X-Request-Id"), "a1");
    assert_string_equal(http_header(reply, "Access-Control-Allow-Origin"), "http://b.example");
}

TEST(what_a_proxy_may_read_differently_is_refused)
{
    assert_int_equal(send_raw("/v1/estimate", "Host: other\r\n", istanbul()).status, 400);
    assert_int_equal(send_raw("/v1/estimate", "Accept : text/csv\r\n", istanbul()).status, 400);
    assert_int_equal(send_raw("/v1/estimate%00.png", "", istanbul()).status, 400);
}

TEST(an_early_refusal_has_a_date_and_no_body_for_head)
{
    http_reply reply = wire_finish(wire_open(&shared, upload_head((size_t)1 << 40)));
    assert_contains(http_header(reply, "Date"), " GMT");
    int socket = wire_open(&shared, "HEAD /nowhere HTTP/1.1\r\nHost: test\r\n"
                                    "Content-Length: 100000\r\n\r\n");
    char text[2048] = "";
    assert_true(recv(socket, text, sizeof text - 1, 0) > 0);
    assert_contains(text, "HTTP/1.1 404");
    assert_string_equal(strstr(text, "\r\n\r\n"), "\r\n\r\n");
    close(socket);
}

TEST(an_origin_matches_with_or_without_its_default_port)
{
    static const char *const origins[] = {"https://a.example", "https://a.example:443",
                                          "http://b.example:80", "http://b.example:443"};
    for (size_t i = 0; i < COUNT(origins); i++) {
        http_reply reply =
            http_send(&shared, "/healthz", .headers = WORDS(format_text("Origin: %s", origins[i])));
        assert_string_equal(http_header(reply, "Access-Control-Allow-Origin"),
                            i < 3 ? origins[i] : "");
    }
}

TEST(the_fits_of_a_batch_are_counted)
{
    const char *count = "helmert_fit_iterations_count{route=\"/v1/batch\"}";
    const char *failures = "helmert_fits_not_converged_total{route=\"/v1/batch\"}";
    double before = daemon_metric(&shared, count);
    http_send(&shared, "/v1/batch",
              .body =
                  format_text("[{\"path\":\"/v1/estimate\",\"body\":%s},{\"path\":\"/v1/estimate\","
                              "\"body\":{\"initial\":\"identity\",\"max_iterations\":1,%s}]",
                              istanbul(), istanbul() + 1));
    assert_near(daemon_metric(&shared, count) - before, 2, 0);
    assert_near(daemon_metric(&shared, failures), 1, 0);
}

/* Between fitting and not fitting at all lie the sizes at which the parts of a request compete. */
static void assert_never_told_to_try_again(const char *route, const char *body)
{
    const char *file = temporary_file(body);
    int refused = 0;
    for (int kibibytes = 1024; kibibytes < 16384; kibibytes += kibibytes / 4, refused++) {
        finished result =
            run_program(PROGRAM, route, file, "--json", format_text("--memory=%dKiB", kibibytes));
        assert_null(strstr(result.out, "overloaded"));
        if (strstr(result.out, "too_large") == NULL) {
            assert_true(result.status == 0 && refused > 0);
            return;
        }
    }
    fail_msg("%s never fits", route);
}

TEST(a_lone_request_of_many_parts_is_never_told_to_try_again)
{
    const char *lists = generated_lists(1500);
    const char *item = format_text("{\"path\":\"/v1/estimate\",\"body\":%s}", lists);
    assert_never_told_to_try_again("batch", format_text("[%s,%s,%s]", item, item, item));
    const char *rows = repeated("1,2,3\\n4,5,9\\n7,0,1\\n", 2000);
    assert_never_told_to_try_again(
        "monitor", format_text("{\"reference\":{\"text\":\"%s\"},\"robust\":\"none\","
                               "\"epochs\":[{\"time\":2020,\"points\":{\"text\":\"%s\"}}]}",
                               rows, rows));
    rows = repeated("A,2024-01-01,0,0,0\\nA,2024-01-02,0,0,0\\n", 5000);
    assert_never_told_to_try_again(
        "series", format_text("{\"series\":{\"text\":\"id,date,east,north,up\\n%s\"}}", rows));
}

TEST(each_epoch_of_monitor_is_counted_as_a_fit)
{
    const char *count = "helmert_fit_iterations_count{route=\"/v1/monitor\"}";
    double before = daemon_metric(&shared, count);
    http_send(&shared, "/v1/monitor",
              .body = "{\"reference\":[[0,0],[1,0],[0,1]],\"epochs\":["
                      "{\"time\":2020,\"points\":[[0,0],[1,0],[0,1.1]]},{\"time\":2021,\"points\":["
                      "[0,0],[1,0],[0,1.2]]}]}");
    assert_near(daemon_metric(&shared, count) - before, 2, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blank_form_fields_and_unused_file_inputs_are_absent),
        cmocka_unit_test(a_member_named_warnings_drops_no_option),
        cmocka_unit_test(meta_comes_back_byte_for_byte),
        cmocka_unit_test(meta_that_is_not_json_is_refused_at_its_place),
        cmocka_unit_test(one_item_of_a_batch_does_not_spoil_the_ids_of_another),
        cmocka_unit_test(a_declared_charset_is_followed_unless_the_text_is_utf8),
        cmocka_unit_test(file_names_are_read_in_every_spelling_and_come_back_as_utf8),
        cmocka_unit_test(only_a_whole_line_is_a_boundary),
        cmocka_unit_test(a_query_can_hold_every_list_and_matrix),
        cmocka_unit_test(accept_is_weighed),
        cmocka_unit_test(gzip_works_around_a_form_and_around_a_gzipped_file),
        cmocka_unit_test(a_long_reply_is_gzipped_on_request),
        cmocka_unit_test(a_request_of_any_length_gets_an_answer),
        cmocka_unit_test(a_whole_url_and_blanks_around_a_value_are_accepted),
        cmocka_unit_test(what_a_proxy_may_read_differently_is_refused),
        cmocka_unit_test(an_early_refusal_has_a_date_and_no_body_for_head),
        cmocka_unit_test(an_origin_matches_with_or_without_its_default_port),
        cmocka_unit_test(the_fits_of_a_batch_are_counted),
        cmocka_unit_test(a_lone_request_of_many_parts_is_never_told_to_try_again),
        cmocka_unit_test(each_epoch_of_monitor_is_counted_as_a_fit),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
