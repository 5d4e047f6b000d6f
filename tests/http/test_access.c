/* The token, CORS and TLS; and that a request reaches no file and no other host. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "tests/http/support/wire.h"

static http_reply estimate_with(const test_daemon *daemon, const char *header)
{
    return http_send(daemon, "/v1/estimate", .body = istanbul(), .headers = WORDS(header));
}

static void assert_refuses_to_start(const char *const *words, const char *complaint)
{
    finished result = run_with_input(words, NULL);
    assert_contains(result.err, complaint);
    assert_int_equal(result.status, 1);
}

TEST(only_the_right_token_is_let_in)
{
    test_daemon daemon = serve("--token-file", temporary_file("\xEF\xBB\xBFopen-sesame\r\n"));
    static const char *const wrong[] = {
        "X-Nothing: 1",
        "Authorization: Bearer",
        "Authorization: Bearer open-sesam",
        "Authorization: Bearer open-sesamE",
        "Authorization: Bearer open-sesame2",
        "Authorization: Basic open-sesame",
    };
    for (size_t i = 0; i < COUNT(wrong); i++) {
        http_reply reply = estimate_with(&daemon, wrong[i]);
        assert_problem(reply, 401, "unauthorized");
        assert_contains(http_header(reply, "WWW-Authenticate"), "Bearer");
    }
    assert_istanbul(estimate_with(&daemon, "Authorization: Bearer open-sesame"));
    assert_istanbul(estimate_with(&daemon, "authorization: bearer  open-sesame"));
    assert_null(strstr(daemon_stop(&daemon), "sesam"));
}

TEST(probes_and_static_assets_need_no_token)
{
    test_daemon daemon = daemon_launch(WORDS("HELMERT_TOKEN=sesame", PROGRAM, "serve", "--port=0"));
    assert_null(strstr(process_text(daemon.process.out), "sesame"));
    assert_int_equal(http_get(&daemon, "/healthz").status, 200);
    assert_int_equal(http_get(&daemon, "/readyz").status, 200);
    assert_int_equal(http_get(&daemon, "/openapi.yaml").status, 200);
    assert_string_not_equal(http_header(http_get(&daemon, "/"), "Content-Security-Policy"), "");
    assert_problem(http_get(&daemon, "/metrics"), 401, "unauthorized");
    assert_problem(http_get(&daemon, "/v1/about"), 401, "unauthorized");
    assert_int_equal(
        http_send(&daemon, "/metrics", .headers = WORDS("Authorization: Bearer sesame")).status,
        200);
    daemon_stop(&daemon);
}

TEST(a_token_that_failed_to_arrive_does_not_open_the_door)
{
    assert_refuses_to_start(WORDS("HELMERT_TOKEN=", PROGRAM, "serve", "--port=0"), "HELMERT_TOKEN");
    assert_refuses_to_start(
        WORDS(PROGRAM, "serve", "--port=0", "--token-file", temporary_file(" \n")), "one token");
    assert_refuses_to_start(WORDS(PROGRAM, "serve", "--port=0", "--token-file=absent"), "absent");
}

TEST(cors_is_for_listed_origins_only)
{
    test_daemon daemon = serve("--cors-origins=https://a.example, https://b.example:8443");
    const char *allow = "Access-Control-Allow-Origin";
    http_reply reply = estimate_with(&daemon, "Origin: https://b.example:8443");
    assert_string_equal(http_header(reply, allow), "https://b.example:8443");
    assert_contains(http_header(reply, "Vary"), "Origin");
    static const char *const strangers[] = {"Origin: https://a.example.org", "Origin: https://a",
                                            "Origin: http://a.example", "Origin: null"};
    for (size_t i = 0; i < COUNT(strangers); i++) {
        assert_string_equal(http_header(estimate_with(&daemon, strangers[i]), allow), "");
    }
    daemon_stop(&daemon);

    daemon = serve("--workers=1");
    assert_string_equal(http_header(estimate_with(&daemon, "Origin: https://a.example"), allow),
                        "");
    daemon_stop(&daemon);
    assert_refuses_to_start(WORDS(PROGRAM, "serve", "--port=0", "--cors-origins=*"), "wildcard");
}

TEST(a_preflight_needs_no_token_and_a_page_can_read_a_refusal)
{
    test_daemon daemon =
        serve("--cors-origins=https://a.example", "--token-file", temporary_file("sesame"));
    http_reply reply = http_send(&daemon, "/v1/estimate", .method = "OPTIONS",
                                 .headers = WORDS("Origin: https://a.example"));
    assert_int_equal(reply.status, 204);
    assert_contains(http_header(reply, "Access-Control-Allow-Headers"), "Authorization");
    reply = estimate_with(&daemon, "Origin: https://a.example");
    assert_problem(reply, 401, "unauthorized");
    assert_string_equal(http_header(reply, "Access-Control-Allow-Origin"), "https://a.example");
    daemon_stop(&daemon);
}

typedef struct identity {
    const char *certificate, *key;
} identity;

static identity make_identity(void)
{
    identity made = {temporary_file(""), temporary_file("")};
    finished result =
        run_program("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-out", made.certificate, "-keyout", made.key);
    assert_int_equal(result.status, 0);
    return made;
}

static bool shakes_hands(const test_daemon *daemon, const char *version)
{
    return run_program("openssl", "s_client", "-connect", format_text("127.0.0.1:%d", daemon->port),
                       version, "-cipher", "DEFAULT@SECLEVEL=0")
               .status == 0;
}

TEST(tls_is_version_1_2_or_later)
{
    identity own = make_identity();
    test_daemon daemon =
        serve("--tls-cert", own.certificate, "--tls-key", own.key, "--max-body=100KiB");
    assert_contains(daemon.url, "https://");
    assert_istanbul(
        http_send(&daemon, "/v1/estimate", .body = istanbul(), .authority = own.certificate));
    assert_problem(http_send(&daemon, "/v1/estimate", .body = spaces(1 << 22),
                             .headers = WORDS("Expect:"), .authority = own.certificate),
                   413, "too_large");
    assert_true(shakes_hands(&daemon, "-tls1_3"));
    assert_true(shakes_hands(&daemon, "-tls1_2"));
    assert_false(shakes_hands(&daemon, "-tls1_1"));
    assert_false(shakes_hands(&daemon, "-tls1"));

    const char *port = format_text("--port=%d", daemon.port);
    assert_int_equal(run_program(PROGRAM, "health", port, "--tls-cert", own.certificate).status, 0);
    assert_int_equal(run_program(PROGRAM, "health", port).status, 1);
    daemon_stop(&daemon);
}

TEST(a_key_that_does_not_fit_is_explained)
{
    identity own = make_identity();
    assert_refuses_to_start(WORDS(PROGRAM, "serve", "--port=0", "--tls-cert", own.certificate),
                            "--tls-key");
    assert_refuses_to_start(WORDS(PROGRAM, "serve", "--port=0", "--tls-cert", own.certificate,
                                  "--tls-key", make_identity().key),
                            "not a PEM certificate and its key");
}

TEST(a_request_cannot_name_a_file_or_a_host)
{
    test_daemon daemon = serve("--workers=1");
    test_daemon bystander = serve("--workers=1");
    const char *file = temporary_file("0,0,0\n1,0,0\n0,1,0\n0,0,1\n");
    const char *places[] = {file, format_text("@%s", file), format_text("file://%s", file),
                            format_text("%s/healthz", bystander.url)};
    for (size_t i = 0; i < COUNT(places); i++) {
        const char *query = format_text("/v1/estimate?source=%s&target=%s", places[i], places[i]);
        assert_in_range(http_send(&daemon, query, .body = "{}").status, 400, 422);
        const char *body =
            format_text("{\"source\":\"%s\",\"target\":\"%s\"}", places[i], places[i]);
        assert_in_range(http_estimate(&daemon, body).status, 400, 422);
    }
    assert_problem(http_get(&daemon, "/../" ISTANBUL_FILE), 404, "not_found");
    assert_problem(http_get(&daemon, "/" ISTANBUL_FILE), 404, "not_found");
    assert_null(strstr(daemon_stop(&bystander), "\"request\""));
    daemon_stop(&daemon);
}

static void replace_file(const char *path, const char *by)
{
    assert_int_equal(run_program("sh", "-c", "cat \"$0\" >\"$1\"", by, path).status, 0);
}

static long status_with(const test_daemon *daemon, identity trusted, const char *token)
{
    return http_send(daemon, "/v1/about", .authority = trusted.certificate,
                     .headers = WORDS(format_text("Authorization: Bearer %s", token)))
        .status;
}

TEST(sighup_reads_the_token_and_the_certificate_again)
{
    identity files = make_identity();
    identity renewed = make_identity();
    const char *token = temporary_file("old");
    test_daemon daemon =
        serve("--tls-cert", files.certificate, "--tls-key", files.key, "--token-file", token);
    replace_file(token, temporary_file("new"));
    replace_file(files.certificate, renewed.certificate);
    replace_file(files.key, renewed.key);
    assert_int_equal(status_with(&daemon, renewed, "new"), 0);
    kill(daemon.process.id, SIGHUP);
    assert_eventually(strstr(process_text(daemon.process.err), "\"reloaded\""));
    assert_int_equal(status_with(&daemon, renewed, "new"), 200);
    assert_int_equal(status_with(&daemon, renewed, "old"), 401);

    replace_file(token, temporary_file(""));
    replace_file(files.key, temporary_file(""));
    kill(daemon.process.id, SIGHUP);
    assert_eventually(strstr(process_text(daemon.process.err), "\"reload_failed\""));
    assert_int_equal(status_with(&daemon, renewed, "new"), 200);
    assert_int_equal(status_with(&daemon, renewed, "old"), 401);
    daemon_stop(&daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_right_token_is_let_in),
        cmocka_unit_test(probes_and_static_assets_need_no_token),
        cmocka_unit_test(a_token_that_failed_to_arrive_does_not_open_the_door),
        cmocka_unit_test(cors_is_for_listed_origins_only),
        cmocka_unit_test(a_preflight_needs_no_token_and_a_page_can_read_a_refusal),
        cmocka_unit_test(tls_is_version_1_2_or_later),
        cmocka_unit_test(a_key_that_does_not_fit_is_explained),
        cmocka_unit_test(a_request_cannot_name_a_file_or_a_host),
        cmocka_unit_test(sighup_reads_the_token_and_the_certificate_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
