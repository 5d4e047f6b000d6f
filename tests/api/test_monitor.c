#include <stdio.h>
#include <string.h>

#include "records/core/arena.h"
#include "tests/support/gnss.h"
#include "tests/support/scene.h"

enum {
    STATIONS = 15,
    DAYS = 20,
    SLIPPING = 6,
    FIRST_DAY_OF_SLIP = 8
};

typedef struct network {
    double sigma;
    double slip;  /* of one station, along y */
    double creep; /* of the same station, along z, per year */
    double drift; /* of them all, along x, per year */
    bool local;
} network;

/* About 100 km across, where the equator meets the prime meridian: there x is up, y east, z north.
 */
static json_t *observe(const network *how, hm_random *random, int day)
{
    json_t *points = json_array();
    double years = day / 365.25;
    for (int i = 0; i < STATIONS; i++) {
        double position[3] = {(how->local ? 0 : 6378137) + 900 * sin(5 * i) + how->drift * years,
                              5e4 * sin(i * i + 1), 5e4 * cos(3 * i)};
        if (i == SLIPPING) {
            position[1] = day >= FIRST_DAY_OF_SLIP ? how->slip : 0;
            position[2] = how->creep * years;
        }
        char id[16];
        snprintf(id, sizeof id, "S%d", i);
        for (int a = 0; a < 3; a++) {
            position[a] += how->sigma * draw_normal(random);
        }
        json_array_append_new(points, json_pack("{sss[fff]sf}", "id", id, "position", position[0],
                                                position[1], position[2], "sigma", 1e-3));
    }
    return points;
}

/* Day 0 is the reference, and day n is n January 2024. */
static json_t *series(network how, uint64_t seed)
{
    hm_random random = {seed};
    json_t *request = parse_json("{'epochs': []}");
    json_object_set_new(request, "reference", observe(&how, &random, 0));
    for (int day = 1; day <= DAYS; day++) {
        char time[32];
        snprintf(time, sizeof time, "2024-01-%02d", day);
        json_array_append_new(at(request, "epochs"), json_pack("{ssso}", "time", time, "points",
                                                               observe(&how, &random, day)));
    }
    return request;
}

TEST(a_slip_is_flagged_from_its_first_day_and_not_smeared)
{
    double squares = 0, count = 0, false_alarms = 0, towards_slip = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        json_t *reply = monitor(series((network){.sigma = 1e-3, .slip = 0.05}, seed), NULL);
        for (size_t k = 0; k < (size_t)DAYS * STATIONS; k++) {
            json_t *row = json_array_get(at(reply, "displacements"), k);
            bool after = k / STATIONS + 1 >= FIRST_DAY_OF_SLIP;
            if (after && k % STATIONS == SLIPPING) {
                assert_true(json_is_true(at(row, "moved")) && json_is_false(at(row, "used")));
                assert_near(number_at(row, "east"), 0.05, 0.006);
                continue;
            }
            false_alarms += json_is_true(at(row, "moved"));
            towards_slip += number_at(row, "east");
            squares += pow(number_at(row, "east") / number_at(row, "sigma_east"), 2) +
                       pow(number_at(row, "up") / number_at(row, "sigma_up"), 2);
            count++;
        }
        assert_between(number_at(row_with_id(reply, "velocities", "S6", 0), "epochs_moved"), 13,
                       14);
    }
    /* A plain fit would move the others by 3 mm. About three false alarms are due. */
    assert_near(towards_slip / count, 0, 1e-4);
    assert_between(false_alarms, 0, 12);
    assert_near(sqrt(squares / (2 * count)), 1, 0.05);
}

TEST(rates_and_velocities_are_per_year)
{
    json_t *reply = monitor(series((network){.creep = 0.3, .drift = 0.02}, 0),
                            "stable=S0,S1,S2,s3,S4&noise=given");
    assert_string_equal(text_at(reply, "rates/0/parameter"), "tx_m");
    assert_near(number_at(reply, "rates/0/rate"), 0.02, 1e-5);
    assert_near(number_at(reply, "epochs/0/stations_used"), 5, 0);
    json_t *creeping = row_with_id(reply, "velocities", "S6", 0);
    assert_near(number_at(creeping, "north"), 0.3, 1e-6);
    assert_near(number_at(creeping, "east"), 0, 1e-6);
    assert_near(number_at(row_with_id(reply, "velocities", "S7", 0), "north"), 0, 1e-6);

    /* The slope of n equally spaced values has the variance 12 sigma^2 / (n^3 - n) per step. */
    double sigma = number_at(row_with_id(reply, "displacements", "S6", 0), "sigma_north");
    assert_relative(number_at(creeping, "sigma_north"),
                    365.25 * sigma * sqrt(12.0 / (DAYS * DAYS * DAYS - DAYS)), 1e-6);
}

TEST(a_reference_with_velocities_moves_along)
{
    json_t *request = series((network){.creep = 0.3}, 0);
    json_object_update(at(request, "reference/6"),
                       parse_json("{'velocity': [0, 0, 0.3], 'epoch': '2023-12-31'}"));
    json_t *reply = monitor(request, "noise=given");
    assert_near(number_at(row_with_id(reply, "displacements", "S6", DAYS - 1), "north"), 0, 1e-8);
}

TEST(local_coordinates_keep_their_axes)
{
    json_t *reply = monitor(series((network){.slip = 0.05, .local = true}, 0), NULL);
    json_t *row = row_with_id(reply, "displacements", "S6", DAYS - 1);
    assert_near(number_at(row, "dy"), 0.05, 1e-9);
    assert_null(json_object_get(row, "east"));
    assert_string_equal(text_at(row_with_id(reply, "velocities", "S6", 0), "first_moved"),
                        "2024-01-08T00:00:00Z");
}

TEST(four_stations_show_a_slip_if_their_sigmas_are_trusted)
{
    json_t *request = series((network){.sigma = 1e-3, .slip = 0.05}, 0);
    for (size_t i = STATIONS; i-- > 0;) {
        if (i < SLIPPING - 3 || i > SLIPPING) {
            json_array_remove(at(request, "reference"), i);
        }
    }
    json_t *reply = monitor(request, "noise=given");
    assert_near(number_at(reply, "epochs/6/moved"), 0, 0);
    assert_true(json_is_true(
        at(row_with_id(reply, "displacements", "S6", FIRST_DAY_OF_SLIP - 1), "moved")));
}

TEST(stations_come_and_go_and_a_bad_epoch_is_a_row)
{
    json_t *request = series((network){.sigma = 1e-3}, 1);
    json_array_remove(at(request, "epochs/0/points"), 3);
    json_object_set_new(at(request, "epochs/1/points/3"), "id", json_string("NEW"));
    json_array_clear(at(request, "epochs/2/points"));
    json_object_set_new(at(request, "epochs/3/points/1"), "position", json_string("here"));
    json_object_del(at(request, "epochs/4"), "time");
    json_object_set(at(request, "epochs/5"), "points", parse_json("{'text': 'S0,1,2,3\\nS1,1,2'}"));
    json_array_set_new(at(request, "epochs"), 6, json_integer(1));
    json_t *reply = monitor(request, NULL);

    const char *statuses[] = {"ok",      "ok",        "too_few_points", "invalid",
                              "invalid", "malformed", "invalid",        "ok"};
    for (size_t e = 0; e < COUNT(statuses); e++) {
        assert_string_equal(text_at(json_array_get(at(reply, "epochs"), e), "status"), statuses[e]);
    }
    assert_near(number_at(reply, "epochs/0/stations"), STATIONS - 1, 0);
    assert_near(number_at(reply, "epochs/1/unmatched"), 1, 0);
    assert_string_equal(text_at(reply, "epochs/3/time"), "2024-01-04T00:00:00Z");
    assert_true(json_is_null(at(reply, "epochs/3/tx_m")));
    assert_contains(text_at(reply, "epochs/3/detail"), "/epochs/3/points/1/position");
    assert_contains(text_at(reply, "epochs/5/detail"), "line 2");
    assert_true(has_warning(reply, "failed_epochs") && has_warning(reply, "unmatched_points"));
    assert_near(number_at(row_with_id(reply, "velocities", "S3", 0), "epochs"), DAYS - 7, 0);
}

static json_t *monitor_parts(const char *first, const char *second, const char *query)
{
    const char *texts[] = {"id,x,y\n=A1,0,0\nB,9,0\nC,0,9\nD,9,9\n", first, second};
    api_field fields[3];
    for (size_t i = 0; i < COUNT(fields); i++) {
        fields[i] =
            (api_field){i > 0 ? "epochs" : "reference", texts[i], strlen(texts[i]), "a.csv"};
    }
    return post_request(
        (api_request){.route = api_route_find("monitor"), .fields = fields, .field_count = 3},
        query);
}

static const char shifted[] = "=A1,1,0\nB,10,0\nC,1,9\nD,10,9\n";

TEST(files_get_their_dates_from_the_option_or_from_json)
{
    json_t *reply = monitor_parts(shifted, "=A1,3,0\nB,12,0\nC,3,9\n", "times=2020,2024");
    assert_ok(reply);
    assert_near(number_at(reply, "rates/0/rate"), 0.5, 1e-12);
    assert_string_equal(text_at(reply, "epochs/1/file"), "a.csv");
    assert_problem(monitor_parts(shifted, shifted, "times=2020"), "invalid", "/times",
                   "1 times for 2");

    reply = monitor_parts("{\"time\": 2020, \"points\": [[1,0],[10,0],[1,9],[10,9]]}",
                          "[{\"time\": 2022, \"points\": []}, {\"time\": 2024, \"points\": "
                          "{\"text\": \"B,12,0\\nC,3,9\"}}]",
                          NULL);
    assert_ok(reply);
    assert_string_equal(text_at(reply, "epochs/1/status"), "too_few_points");
    assert_near(number_at(reply, "rates/0/rate"), 0.5, 1e-12);
}

TEST(each_table_comes_as_csv)
{
    const char *cases[][2] = {
        {"times=2020,2021&format=csv", "time,status,tx_m,"},
        {"times=2020,2021&format=csv&table=displacements",
         "time,id,dx,dy,sigma_dx,sigma_dy,p_value,moved,used\r\n2020-01-01T00:00:00Z,\"'=A1\","},
        {"times=2020,2021&format=csv&table=rates", "parameter,rate,sigma\r\ntx_m,0,"},
        {"times=2020,2021&format=csv&table=velocities", "id,dx,dy,sigma_dx,sigma_dy,epochs,"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_contains(json_string_value(monitor_parts(shifted, shifted, cases[i][0])),
                        cases[i][1]);
    }
}

TEST(a_table_with_no_rows_keeps_its_header)
{
    const char *queries[] = {"times=2020,2021&format=csv&table=displacements",
                             "times=2020,2021&format=csv&table=velocities"};
    for (size_t i = 0; i < COUNT(queries); i++) {
        const char *full = json_string_value(monitor_parts(shifted, shifted, queries[i]));
        const char *empty = json_string_value(monitor_parts("X,1,2\n", "X,1,2\n", queries[i]));
        assert_int_equal(strlen(empty), strcspn(full, "\n") + 1);
        assert_memory_equal(empty, full, strlen(empty));
    }
}

TEST(a_fault_that_is_no_epochs_own_fails_the_request)
{
    json_t *request = series((network){.sigma = 1e-3}, 0);
    assert_problem(post_json("monitor", request, "stable=S0,S1,S99"), "invalid", "/stable/2",
                   "No point");
    assert_problem(post_json("monitor", request, "source_sigma_floor=-1"), "invalid",
                   "/source_sigma_floor", NULL);
    assert_problem(monitor_parts(shifted, shifted, "epochs_columns=id,x,why"), "invalid",
                   "/epochs_columns/2", NULL);
    assert_problem(post("monitor", "{\"reference\": [[1, 2]]}", NULL), "invalid", "/epochs",
                   "missing");
    assert_problem(post("monitor", "{\"reference\": [[1, 2]], \"epochs\": []}", NULL), "invalid",
                   "/epochs", NULL);
}

static bool stop_soon(void *polls)
{
    return ++*(int *)polls > 40;
}

TEST(limits_and_the_deadline_are_the_whole_requests)
{
    char *body = json_dumps(series((network){.sigma = 1e-3}, 0), 0);
    api_request request = {.route = api_route_find("monitor"),
                           .body = body,
                           .body_size = strlen(body),
                           .limits = API_DEFAULT_LIMITS};
    request.limits.records = 100;
    assert_problem(post_request(request, NULL), "too_large", "/epochs", "together");

    int polls = 0;
    request.limits.records = 1000;
    request.host = (rec_host){.context = &polls, .should_stop = stop_soon};
    assert_problem(post_request(request, NULL), "deadline_exceeded", NULL, NULL);

    /* From too little memory to enough, with all of it given back each time. */
    json_t *reply = NULL;
    for (rec_budget budget = {.limit = 1 << 16}; !json_object_get(reply, "rates");
         budget.limit += 1 << 14) {
        request.host = (rec_host){.budget = &budget};
        reply = post_request(request, "format=json");
        assert_int_equal(budget.used, 0);
        assert_false(json_object_get(reply, "rates") != NULL &&
                     has_warning(reply, "failed_epochs"));
        assert_true(budget.limit < 4 << 20);
    }
    rec_release(body);
}

TEST(the_example_and_its_report_name_the_station_that_slipped)
{
    json_t *example = load_json("examples/monitor.json");
    json_t *reply = monitor(example, NULL);
    assert_near(number_at(row_with_id(reply, "displacements", "ST05", 2), "east"), 0.05, 0.005);
    const char *report = json_string_value(post_json("monitor", example, "format=text"));
    assert_contains(report, "for 4 of 4 epochs and 8 stations");
    assert_contains(report, "ST05         2024-03-03T12:00:00Z     2 of 4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slip_is_flagged_from_its_first_day_and_not_smeared),
        cmocka_unit_test(rates_and_velocities_are_per_year),
        cmocka_unit_test(a_reference_with_velocities_moves_along),
        cmocka_unit_test(local_coordinates_keep_their_axes),
        cmocka_unit_test(four_stations_show_a_slip_if_their_sigmas_are_trusted),
        cmocka_unit_test(stations_come_and_go_and_a_bad_epoch_is_a_row),
        cmocka_unit_test(files_get_their_dates_from_the_option_or_from_json),
        cmocka_unit_test(each_table_comes_as_csv),
        cmocka_unit_test(a_table_with_no_rows_keeps_its_header),
        cmocka_unit_test(a_fault_that_is_no_epochs_own_fails_the_request),
        cmocka_unit_test(limits_and_the_deadline_are_the_whole_requests),
        cmocka_unit_test(the_example_and_its_report_name_the_station_that_slipped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
