/* The queue, deadlines and shutdown, with the workers held by the test. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "tests/http/support/rig.h"
#include "tests/http/support/wire.h"

/* Sends the example and waits until a worker is held on it. */
static int occupy_worker(const test_daemon *daemon, rig *controls)
{
    int before = controls->held;
    controls->hold = true;
    int socket = wire_open(daemon, whole_upload(istanbul()));
    assert_eventually(controls->held == before + 1);
    return socket;
}

static int join_queue(const test_daemon *daemon)
{
    double before = daemon_metric(daemon, "helmert_queue_depth");
    int socket = wire_open(daemon, whole_upload(istanbul()));
    assert_eventually(daemon_metric(daemon, "helmert_queue_depth") == before + 1);
    return socket;
}

TEST(a_full_queue_refuses_while_probes_answer)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1", "--queue=2");
    int working = occupy_worker(&daemon, controls);
    int first = join_queue(&daemon);
    int second = join_queue(&daemon);
    assert_problem(http_estimate(&daemon, istanbul()), 503, "overloaded");
    assert_int_equal(http_get(&daemon, "/healthz").status, 200);
    assert_near(daemon_metric(&daemon, "helmert_workers_busy"), 1, 0);
    assert_between(daemon_metric(&daemon, "helmert_in_flight_bytes"), 3.0 * strlen(istanbul()),
                   1e6);
    controls->hold = false;
    assert_istanbul(wire_finish(working));
    assert_istanbul(wire_finish(first));
    assert_istanbul(wire_finish(second));
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(with_no_queue_a_free_worker_is_never_missed)
{
    test_daemon daemon = serve("--workers=1", "--queue=0");
    int socket = wire_open(&daemon, "");
    const char *request = whole_upload(istanbul());
    for (int i = 0; i < 300; i++) {
        assert_true(wire_send(socket, request));
        assert_int_equal(wire_reply(socket).status, 200);
    }
    close(socket);
    daemon_stop(&daemon);
}

TEST(the_deadline_stops_held_and_queued_work)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1", "--deadline=0.4");
    controls->hold = true;
    int first = wire_open(&daemon, whole_upload(istanbul()));
    int second = wire_open(&daemon, whole_upload(istanbul()));
    assert_problem(wire_finish(first), 504, "deadline_exceeded");
    assert_problem(wire_finish(second), 504, "deadline_exceeded");
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

/* No rig: the daemon's own clock against minutes of work. */
TEST(the_deadline_stops_a_fit_that_is_running)
{
    test_daemon daemon = serve("--workers=1", "--deadline=0.5");
    http_reply reply = http_send(&daemon, "/v1/validate?splits=100000&robust=ransac",
                                 .body = generated_lists(200));
    assert_problem(reply, 504, "deadline_exceeded");
    assert_contains(reply.body, "while solving");
    assert_at_rest(&daemon);
    daemon_stop(&daemon);
}

TEST(work_stops_when_its_client_leaves)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1", "--deadline=1000");
    int working = occupy_worker(&daemon, controls);
    close(join_queue(&daemon));
    assert_eventually(daemon_metric(&daemon, "helmert_queue_depth") == 0);
    assert_int_equal(controls->held, 1);
    close(working);
    assert_at_rest(&daemon);
    assert_near(
        daemon_metric(&daemon, "helmert_requests_total{route=\"/v1/estimate\",status=\"499\"}"), 2,
        0);
    controls->hold = false;
    assert_serving(&daemon);
    daemon_stop(&daemon);
}

TEST(sigterm_finishes_accepted_work_and_takes_no_more)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1");
    int working = occupy_worker(&daemon, controls);
    int kept_alive = wire_open(&daemon, "");
    int uploading = wire_open(&daemon, upload_head(strlen(istanbul())));
    int queued = join_queue(&daemon);
    kill(daemon.process.id, SIGTERM);
    assert_eventually(http_get(&daemon, "/healthz").status == 0);

    assert_true(wire_send(kept_alive, whole_upload(istanbul())));
    assert_problem(wire_finish(kept_alive), 503, "shutting_down");
    assert_true(wire_send(uploading, istanbul()));
    controls->hold = false;
    http_reply reply = wire_finish(working);
    assert_istanbul(reply);
    assert_string_equal(http_header(reply, "Connection"), "close");
    assert_istanbul(wire_finish(queued));
    assert_istanbul(wire_finish(uploading));
    assert_contains(daemon_await(&daemon), "\"event\":\"stopped\"");
}

TEST(during_the_drain_delay_it_serves_but_is_not_ready)
{
    test_daemon daemon = serve("--drain-delay=1000");
    kill(daemon.process.id, SIGTERM);
    assert_eventually(http_get(&daemon, "/readyz").status != 200);
    assert_problem(http_get(&daemon, "/readyz"), 503, "shutting_down");
    assert_int_equal(http_get(&daemon, "/healthz").status, 200);
    assert_istanbul(http_estimate(&daemon, istanbul()));
    kill(daemon.process.id, SIGINT);
    assert_int_equal(process_wait(&daemon.process), 128 + SIGINT);
}

TEST(only_the_main_thread_takes_signals)
{
    test_daemon daemon = serve("--workers=2");
    /* SIGINT is bit 1 and SIGTERM is bit 14 of each thread's mask. */
    const char *script = format_text(
        "grep -L 'SigBlk.*[4-7c-f]..[2367abef]$' /proc/%d/task/*/status", daemon.process.id);
    assert_string_equal(
        run_program("sh", "-c", script).out,
        format_text("/proc/%d/task/%d/status\n", daemon.process.id, daemon.process.id));
    daemon_stop(&daemon);
}

TEST(sighup_loses_no_request)
{
    rig *controls = rig_create();
    test_daemon daemon = serve_rigged("--workers=1");
    int working = occupy_worker(&daemon, controls);
    kill(daemon.process.id, SIGHUP);
    assert_eventually(strstr(process_text(daemon.process.err), "\"reloaded\""));
    controls->hold = false;
    assert_istanbul(wire_finish(working));
    daemon_stop(&daemon);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_queue_refuses_while_probes_answer),
        cmocka_unit_test(with_no_queue_a_free_worker_is_never_missed),
        cmocka_unit_test(the_deadline_stops_held_and_queued_work),
        cmocka_unit_test(the_deadline_stops_a_fit_that_is_running),
        cmocka_unit_test(work_stops_when_its_client_leaves),
        cmocka_unit_test(sigterm_finishes_accepted_work_and_takes_no_more),
        cmocka_unit_test(during_the_drain_delay_it_serves_but_is_not_ready),
        cmocka_unit_test(only_the_main_thread_takes_signals),
        cmocka_unit_test(sighup_loses_no_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
