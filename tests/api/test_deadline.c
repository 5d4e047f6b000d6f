/* A deadline that passes at any moment of any route's work, and above all in a running fit. */
#include <stdio.h>
#include <string.h>

#include "records/core/arena.h"
#include "tests/support/call.h"

enum {
    FIRST_POLLS = 30,      /* each of these is tried, and later ones ever more sparsely */
    MOST_LATE_POLLS = 100, /* a search ends its round of samples, each of which gives up at once */
    POINTS_FOR_A_POLL = 8192
};

/* Time passes by one for each poll. The routes name their stage before each poll of their own, so
 * one with no name is the solver's. */
typedef struct test_clock {
    long polls_left;
    const char *stage;
    bool passed_in_fit;
} test_clock;

static void note_stage(void *context, const char *stage, size_t done, size_t total)
{
    (void)done, (void)total;
    ((test_clock *)context)->stage = stage;
}

static bool has_passed(void *context)
{
    test_clock *clock = context;
    if (clock->polls_left == 0) {
        clock->passed_in_fit =
            clock->stage == NULL || strcmp(clock->stage, "judging readings") == 0;
    }
    clock->stage = NULL;
    return --clock->polls_left < 0;
}

/* The route's example, for rec_release. Triangulation needs more points before it polls. */
static char *body_for(const char *route)
{
    char path[64];
    snprintf(path, sizeof path, "examples/%s.json", strcmp(route, "estimate") ? route : "istanbul");
    json_t *body = load_json(path);
    for (int i = 0; strcmp(route, "triangulate") == 0 && i < POINTS_FOR_A_POLL; i++) {
        json_array_append_new(at(body, "pairs"),
                              json_pack("{si sO sO}", "id", i, "source", at(body, "pairs/0/source"),
                                        "target", at(body, "pairs/0/target")));
    }
    return json_dumps(body, JSON_COMPACT);
}

/* Returns how often the deadline passed in a fit, and it was the fit that stopped. */
static int stop_everywhere(const char *route, const char *query)
{
    char *body = body_for(route);
    api_request request = {.route = api_route_find(route), .body = body, .body_size = strlen(body)};
    int in_fits = 0;
    for (long polls = 0;; polls += polls < FIRST_POLLS ? 1 : polls / 3) {
        test_clock clock = {.polls_left = polls};
        rec_budget budget = {.limit = 1 << 30};
        request.host = (rec_host){&budget, &clock, has_passed, NULL, note_stage};
        json_t *reply = post_request(request, query);
        assert_int_equal(budget.used, 0);
        if (clock.polls_left >= 0) {
            assert_ok(reply);
            break;
        }
        assert_problem(reply, "deadline_exceeded", NULL, NULL);
        if (-clock.polls_left > MOST_LATE_POLLS) {
            fail_msg("%s?%s went on for %ld polls after poll %ld", route, query ? query : "",
                     -clock.polls_left, polls);
        }
        in_fits += clock.passed_in_fit && !strstr(text_at(reply, "detail"), "writing the reply");
    }
    rec_release(body);
    return in_fits;
}

static bool only_computes(const char *route)
{
    return strcmp(route, "apply") == 0 || strcmp(route, "compare") == 0 ||
           strcmp(route, "compose") == 0 || strcmp(route, "invert") == 0;
}

TEST(every_route_stops_in_its_fit_and_gives_its_memory_back)
{
    for (size_t i = 0; api_route_at(i) != NULL; i++) {
        const char *route = api_route_at(i)->name;
        if (stop_everywhere(route, NULL) == 0 && !only_computes(route)) {
            fail_msg("%s never asked for the time in its fit", route);
        }
    }
}

TEST(so_does_every_other_kind_of_fit)
{
    const char *requests[][2] = {
        {"estimate", "robust=tukey"},
        {"estimate", "robust=ransac"},
        {"estimate", "robust=chi_square"},
        {"estimate", "noise=estimated"},
        {"estimate", "method=ekf"},
        {"estimate", "model=levelled&robust=huber"},
        {"align", "model=site"},
        {"frames", "robust=ransac"},
        {"fuse", "robust=tukey"},
        {"monitor", "model=none"},
        {"monitor", "model=levelled"},
        {"camera-pose", "robust=ransac"},
        {"relative-pose", "robust=ransac"},
        {"validate", "robust=tukey&splits=10"},
    };
    for (size_t i = 0; i < COUNT(requests); i++) {
        assert_true(stop_everywhere(requests[i][0], requests[i][1]) > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_route_stops_in_its_fit_and_gives_its_memory_back),
        cmocka_unit_test(so_does_every_other_kind_of_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
