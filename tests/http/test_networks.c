/* --watch: folders that change under a running daemon. */
#include <stdlib.h>
#include <string.h>

#include "tests/http/support/wire.h"

#define TOKEN "Authorization: Bearer sesame"

static char top[] = "/tmp/helmert-networks-XXXXXX";
static test_daemon shared;

/* Runs in the watched folder. `quiet ID DAYS [DAY JUMP]` prints a station's daily displacements
 * from 2024-01-01, with a millimetre of noise, and JUMP metres more to the east from DAY on. */
static void shell(const char *commands)
{
    static const char quiet[] =
        "quiet() { seq 0 $(($2 - 1)) | sed 's/.*/2024-01-01 +& days/' | date -u -f - +%F | awk "
        "-v id=$1 -v day=${3:-999} -v jump=${4:-0} 'function noise() { s = s * 16807 % 2147483647; "
        "return (s / 2147483647 - 0.5) / 300 } BEGIN { s = index(\"ABCDEFGH\", substr(id, 1, 1)) * "
        "7919; "
        "print \"id,date,east,north,up\" } { printf \"%s,%s,%.4f,%.4f,%.4f\\n\", id, $1, noise() + "
        "(NR > day) * jump, noise(), noise() }'; }";
    finished result =
        run_program("sh", "-ec", format_text("cd %s/watched; %s; %s", top, quiet, commands));
    assert_string_equal(result.err, "");
    assert_int_equal(result.status, 0);
}

static int start(void **state)
{
    (void)state;
    assert_non_null(mkdtemp(top));
    run_program("mkdir", format_text("%s/watched", top));
    shell(
        "mkdir dam live dropped odd odd/2024 .hidden ../outside; quiet A 90 >../outside/secret.csv;"
        "for id in A B C; do quiet $id 90 | tee dam/$id.csv >live/$id.csv; done;"
        "ln -s ../outside linked; cd odd; quiet 'A\"\\\\' 90 | sed '2,$s/^[^,]*/\"A\"\"\\\\\"/' "
        ">2024/A.csv;"
        "quiet B 90 >.B.csv; ln -s .B.csv B.csv; quiet C 90 >C.csv.part;"
        "ln -s ../../outside/secret.csv leak.csv; mkfifo pipe; echo hello >\"$(printf "
        "'x\\n\\351')\";"
        "quiet D 90 | head -c -18 >D.csv; quiet E 90 | gzip | head -c 500 >E.csv.gz;"
        "echo '{\"sensitivty\": 2}' >options.json");
    shared = daemon_launch(WORDS("HELMERT_TOKEN=sesame", PROGRAM, "serve", "--port=0", "--watch",
                                 format_text("%s/watched", top)));
    return 0;
}

static int stop(void **state)
{
    (void)state;
    daemon_stop(&shared);
    return run_program("rm", "-r", top).status;
}

static http_reply get(const char *path)
{
    return http_send(&shared, path, .headers = WORDS(TOKEN));
}

static bool has_metric(const char *line)
{
    return strstr(get("/metrics").body, format_text("\nhelmert_%s\n", line)) != NULL;
}

static const char *tag_of(const char *path)
{
    return http_header(get(path), "ETag");
}

TEST(a_network_has_the_reply_that_its_files_get_from_the_route)
{
    const char *a = format_text("series=@%s/watched/dam/A.csv", top);
    const char *b = format_text("series=@%s/watched/dam/B.csv", top);
    const char *c = format_text("series=@%s/watched/dam/C.csv", top);
    static const char *const queries[] = {
        "format=csv",
        "format=csv&table=positions&id=B&from=2024-03-01T00:00:00.000Z&to=2024-03-02"};
    for (size_t i = 0; i < COUNT(queries); i++) {
        http_reply watched = get(format_text("/v1/networks/dam?%s", queries[i]));
        assert_contains(watched.body, "\r\nB,");
        assert_string_equal(watched.body,
                            http_send(&shared, format_text("/v1/series?%s", queries[i]),
                                      .form = WORDS(a, b, c), .headers = WORDS(TOKEN))
                                .body);
    }
    assert_contains(get("/v1/networks/dam").body, "{\"name\":\"series\",\"file\":\"B.csv\"");
    assert_null(strstr(get("/v1/networks/dam?table=steps").body, "inputs"));
    assert_problem(get("/v1/networks/dam?sensitivity=2"), 422, "invalid");
    assert_contains(get("/v1/networks?format=csv").body,
                    "\r\ndam,ok,2024-03-30T00:00:00Z,3,3,0,0,0,3,0,\r\n");
    assert_contains(get("/v1/networks?format=text").body, " 3 ok, 0 alarm,");
}

TEST(the_token_protects_the_networks_and_no_name_leads_outside)
{
    assert_problem(http_get(&shared, "/v1/networks"), 401, "unauthorized");
    assert_problem(http_get(&shared, "/v1/networks/dam"), 401, "unauthorized");
    assert_problem(http_get(&shared, "/v1/networks/absent"), 401, "unauthorized");
    static const char *const names[] = {"..%2Foutside", "%2E%2E", "dam/A.csv", ".hidden",
                                        "odd/2024"};
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_problem(get(format_text("/v1/networks/%s", names[i])), 404, "not_found");
    }
    assert_contains(get("/v1/networks/damm").body, "Did you mean 'dam'?");
    assert_contains(get("/v1/networks/linked").body, "leads out of the watched folder");
    assert_true(has_metric("network_up{network=\"linked\"} 0"));
}

TEST(files_that_cannot_be_read_are_named_and_hide_nothing_else)
{
    http_reply reply = get("/v1/networks/odd");
    assert_contains(http_header(reply, "Helmert-Warnings"), "skipped_file");
    static const char *const names[] = {"leak.csv", "pipe", "D.csv", "E.csv.gz", "options.json"};
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_contains(reply.body, format_text("\"%s: ", names[i]));
        assert_true(has_metric(
            format_text("network_skipped_file{network=\"odd\",file=\"%s\"} 1", names[i])));
    }
    assert_contains(reply.body, "Did you mean 'sensitivity'?");
    assert_true(has_metric("network_skipped_files{network=\"odd\"} 6"));
    assert_near(json_number_at(reply.body, "summary.ok"), 3, 0);
    assert_true(has_metric("station_alarm{network=\"odd\",id=\"A\\\"\\\\\"} 0"));
    assert_true(has_metric("network_skipped_file{network=\"odd\",file=\"x?é\"} 1") ||
                has_metric("network_skipped_file{network=\"odd\",file=\"x??\"} 1"));
}

TEST(a_client_that_has_the_reply_gets_304)
{
    const char *tag = tag_of("/v1/networks/dam");
    const char *condition = format_text("If-None-Match: \"other\", %s", tag);
    http_reply reply = http_send(&shared, "/v1/networks/dam", .headers = WORDS(TOKEN, condition));
    assert_int_equal(reply.status, 304);
    assert_int_equal(reply.size, 0);
    assert_string_equal(http_header(reply, "ETag"), tag);
    reply = http_send(&shared, "/v1/networks/dam",
                      .headers = WORDS(TOKEN, condition, "Accept: text/csv"));
    assert_int_equal(reply.status, 200);
    assert_string_not_equal(tag_of("/v1/networks/dam?table=alarms"), tag);

    test_daemon replica = serve("--watch", format_text("%s/watched", top));
    assert_string_equal(http_header(http_get(&replica, "/v1/networks/dam"), "ETag"), tag);
    daemon_stop(&replica);
}

TEST(new_changed_and_removed_files_show_and_nothing_else_is_computed_again)
{
    const char *unchanged = tag_of("/v1/networks/dam");
    const char *before = tag_of("/v1/networks/live");
    shell("touch dam/A.csv; rmdir dropped; mkdir 'new one'; quiet A 5 >'new one/A.csv';"
          "quiet A 120 115 0.05 >live/A.csv; rm live/C.csv; for id in D E F; do quiet $id 120 "
          ">live/$id.csv; done");
    assert_eventually(has_metric("network_stations{network=\"live\",state=\"ok\"} 3") &&
                      has_metric("station_alarm{network=\"live\",id=\"A\"} 1"));
    assert_true(has_metric("station_stale{network=\"live\",id=\"B\"} 1"));
    assert_null(strstr(get("/metrics").body, "network=\"live\",id=\"C\""));
    /* 2024-04-29 and 2024-03-30, by `date -u +%s`. */
    assert_true(has_metric("network_newest_data_timestamp_seconds{network=\"live\"} 1714348800"));
    assert_true(
        has_metric("station_last_data_timestamp_seconds{network=\"live\",id=\"B\"} 1711756800"));
    assert_string_not_equal(tag_of("/v1/networks/live"), before);

    assert_eventually(get("/v1/networks/new%20one").status == 200);
    assert_problem(get("/v1/networks/dropped"), 404, "not_found");
    assert_string_equal(tag_of("/v1/networks/dam"), unchanged);
    assert_true(has_metric("network_analyses_total{network=\"dam\"} 1"));
}

TEST(a_change_that_keeps_the_size_and_the_date_shows_and_so_do_options)
{
    shell("cp -p dam/B.csv dam/.old; sed s/^B/G/ dam/.old >dam/B.csv; touch -r dam/.old dam/B.csv;"
          "echo '{\"limit\": 0.0001}' >odd/options.json");
    assert_eventually(has_metric("station_alarm{network=\"dam\",id=\"G\"} 0"));
    assert_eventually(has_metric("station_alarm{network=\"odd\",id=\"B\"} 1"));
    assert_contains(get("/v1/networks/odd?table=alarms").body, "\"limit\"");
}

TEST(a_folder_that_is_not_there_stops_the_start_and_no_folder_is_explained)
{
    finished result = run_program(PROGRAM, "serve", "--port=0", "--watch=absent");
    assert_contains(result.err, "Cannot watch absent");
    assert_int_equal(result.status, 1);
    test_daemon plain = serve("--workers=1");
    assert_contains(http_get(&plain, "/v1/networks").body,
                    "\"networks\":[],\"warnings\":[{\"code\":\"no_networks\"");
    const char *header = http_get(&plain, "/v1/networks?format=csv").body;
    assert_contains(header, "detail\r\n");
    assert_contains(get("/v1/networks?format=csv").body, header);
    assert_problem(http_get(&plain, "/v1/networks/dam"), 404, "not_found");
    daemon_stop(&plain);
}

TEST(a_network_that_does_not_fit_in_memory_fails_alone)
{
    shell("mkdir -p ../small/large ../small/little; cp live/D.csv ../small/little;"
          "head -c 3000000 /dev/zero >../small/large/A.csv");
    test_daemon daemon = serve("--memory=4MiB", "--watch", format_text("%s/small", top));
    assert_contains(http_get(&daemon, "/v1/networks/large").body, "--memory");
    assert_int_equal(http_get(&daemon, "/v1/networks/little").status, 200);
    assert_serving(&daemon);
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_network_has_the_reply_that_its_files_get_from_the_route),
        cmocka_unit_test(the_token_protects_the_networks_and_no_name_leads_outside),
        cmocka_unit_test(files_that_cannot_be_read_are_named_and_hide_nothing_else),
        cmocka_unit_test(a_client_that_has_the_reply_gets_304),
        cmocka_unit_test(new_changed_and_removed_files_show_and_nothing_else_is_computed_again),
        cmocka_unit_test(a_change_that_keeps_the_size_and_the_date_shows_and_so_do_options),
        cmocka_unit_test(a_folder_that_is_not_there_stops_the_start_and_no_folder_is_explained),
        cmocka_unit_test(a_network_that_does_not_fit_in_memory_fails_alone),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
