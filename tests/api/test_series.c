/* Alarms, steps and velocities, on invented networks. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/scene.h"
#include "tests/support/series.h"

enum {
    EAST,
    NORTH,
    UP
};

static size_t count_of(const json_t *reply, const char *table, const char *id, const char *kind)
{
    return json_array_size(rows_of(reply, table, id, kind));
}

static const char *state_of(const json_t *reply, const char *id)
{
    return text_at(row_of(reply, "stations", id, NULL), "state");
}

/* Posts the scene, and frees its positions. */
static json_t *analyse(network_scene *net, const char *query)
{
    json_t *reply = post_series(net, query);
    free(net->positions);
    return reply;
}

TEST(a_quiet_network_seldom_alarms_and_its_velocities_are_within_their_sigmas)
{
    static const char *const names[][2] = {
        {"east", "sigma_east"}, {"north", "sigma_north"}, {"up", "sigma_up"}};
    network_scene net = {.stations = 10, .readings = 1461};
    make_series(&net, 1);
    json_t *reply = analyse(&net, NULL);
    assert_between(count_of(reply, "alarms", NULL, "step") / 40.0, 0, 0.15);
    assert_between(count_of(reply, "alarms", NULL, "creep") / 40.0, 0, 0.3);
    assert_between(count_of(reply, "steps", NULL, NULL) / 40.0, 0, 0.15);
    for (size_t i = 0; i < net.stations; i++) {
        const json_t *row = json_array_get(at(reply, "velocities"), i);
        for (int axis = 0; axis < 3; axis++) {
            double sigma = number_at(row, names[axis][1]);
            assert_between(sigma, 1e-4, axis == UP ? 0.003 : 0.001);
            assert_near(number_at(row, names[axis][0]), scene_velocity[axis], 3 * sigma);
        }
    }
}

TEST(a_step_is_one_event_at_one_station_whatever_the_size_of_the_network)
{
    for (size_t stations = 1; stations <= 6; stations++) {
        network_scene net = {.stations = stations, .readings = 400, .flat = stations == 5};
        make_series(&net, stations);
        move_station(&net, 0, 300, NORTH, -0.012, 0);
        json_t *reply = analyse(&net, NULL);
        const json_t *alarm = row_of(reply, "alarms", NULL, "step");
        assert_string_equal(text_at(alarm, "id"), "S0");
        assert_between(day_at(alarm, "onset"), 300, 301);
        assert_between(day_at(alarm, "raised"), 302, 305);
        assert_between(day_at(alarm, "cleared") - day_at(alarm, "raised"), 2, 30);
        assert_near(number_at(alarm, "north"), -0.012, 0.003);
        assert_int_equal(json_is_null(at(alarm, "up")), net.flat);
        const json_t *step = row_of(reply, "steps", NULL, NULL);
        assert_between(day_at(step, "date"), 300, 301);
        assert_near(number_at(step, "north"), -0.012, 3 * number_at(step, "sigma_north"));
        assert_int_equal(count_of(reply, "alarms", "S0", "creep"), 0);
        assert_string_equal(state_of(reply, "S0"), "ok");
    }
}

TEST(a_step_of_nine_sigmas_shows_soon_after_the_learning)
{
    json_t *reply = post_json("series", load_json("examples/series.json"), NULL);
    assert_string_equal(text_at(row_of(reply, "alarms", "PIER", "step"), "onset"),
                        "2024-04-10T00:00:00Z");
}

TEST(creep_is_one_event_even_under_strong_seasons)
{
    network_scene net = {.stations = 6, .readings = 1700};
    make_series(&net, 2);
    for (size_t i = 0; i < net.readings; i++) {
        position_in(&net, 1, i)[EAST] += 0.003 * sin(2 * M_PI * (double)i / 365.25);
    }
    move_station(&net, 1, 1500, EAST, 0, 0.030 / 365.25);
    json_t *reply = analyse(&net, "from=2022-01-01");
    const json_t *alarm = row_of(reply, "alarms", "S1", NULL);
    assert_string_equal(text_at(alarm, "kind"), "creep");
    assert_between(day_at(alarm, "raised"), 1510, 1590);
    assert_near(day_at(alarm, "onset"), 1500, 45);
    assert_string_equal(state_of(reply, "S1"), "alarm");
}

TEST(under_strong_seasons_a_small_step_shows_and_a_gap_is_none)
{
    network_scene net = {.stations = 1, .readings = 1700};
    make_series(&net, 5);
    for (size_t day = 0; day < net.readings; day++) {
        double angle = 2 * M_PI * (double)day / 365.25;
        position_in(&net, 0, day)[EAST] += 0.015 * sin(angle) + 0.003 * cos(2 * angle);
    }
    remove_readings(&net, 0, 1250, 1350);
    move_station(&net, 0, 1650, EAST, 0.010, 0);
    json_t *reply = analyse(&net, NULL);
    assert_between(day_at(row_of(reply, "alarms", NULL, "step"), "raised"), 1650, 1655);
    assert_between(number_at(reply, "stations/0/scatter_east"), 0.001, 0.002);
}

TEST(an_earthquake_that_moves_every_station_alike_is_not_subtracted_away)
{
    network_scene net = {.stations = 8, .readings = 300};
    make_series(&net, 3);
    for (size_t station = 0; station < net.stations; station++) {
        move_station(&net, station, 290, EAST, 0.010, 0);
    }
    json_t *reply = analyse(&net, NULL);
    assert_int_equal(number_at(reply, "summary/alarm"), net.stations);
    assert_true(json_is_true(at(row_of(reply, "alarms", "S3", "step"), "network_wide")));
    assert_near(number_at(row_of(reply, "alarms", "S3", "step"), "east"), 0.010, 0.003);
}

TEST(stations_that_stood_still_are_not_blamed_for_a_majority_that_moved)
{
    for (int vouched = 0; vouched < 2; vouched++) {
        network_scene net = {.stations = 7, .readings = 300};
        make_series(&net, 4);
        for (size_t station = 2; station < net.stations; station++) {
            move_station(&net, station, 290, EAST, 0.015, 0);
        }
        json_t *reply = analyse(&net, vouched ? "stable=S0,s1" : NULL);
        assert_int_equal(number_at(reply, "summary/alarm"), 5);
        assert_string_equal(state_of(reply, "S0"), "ok");
        assert_string_equal(state_of(reply, "S1"), "ok");
    }
}

TEST(decay_after_an_earthquake_is_one_step_and_then_creep)
{
    network_scene net = {.stations = 5, .readings = 900};
    make_series(&net, 5);
    for (size_t i = 500; i < net.readings; i++) {
        position_in(&net, 2, i)[EAST] += 0.8 + 0.1 * log(1 + (double)(i - 500) / 5);
    }
    json_t *reply = analyse(&net, NULL);
    assert_near(day_at(row_of(reply, "alarms", "S2", "step"), "onset"), 500, 1);
    assert_between(count_of(reply, "alarms", "S2", "creep"), 1, 2);
    assert_near(number_at(row_of(reply, "steps", "S2", NULL), "east"), 0.8, 0.05);
}

/* Stations are read one after another, so that a cut can fall inside a round. */
TEST(later_data_never_changes_or_removes_an_alarm)
{
    const char *query = "table=alarms&limit=0.03&sensitivity=1.6";
    for (uint64_t seed = 1; seed <= 2; seed++) {
        network_scene net = {.stations = 6, .readings = 420, .stagger = seed == 1 ? 0 : 0.0625};
        make_series(&net, seed);
        move_station(&net, 0, 20, UP, 0.08, 0);
        move_station(&net, 1, 250, EAST, 0.01, 0);
        move_station(&net, 2, 260, NORTH, 0, 0.0003);
        remove_readings(&net, 3, 0, 200);
        remove_readings(&net, 4, 100, 180);
        const json_t *all = at(post_series(&net, query), "alarms");
        assert_true(json_array_size(all) >= 6);
        for (size_t cut = 0; cut < json_array_size(all); cut++) {
            double last = day_at(json_array_get(all, cut), "raised") - 0.01 * (double)(cut % 2);
            char *table = series_table(&net, last);
            const json_t *early = at(post("series", table, query), "alarms");
            free(table);
            json_t *expected = parse_json("[]");
            for (size_t i = 0; i < json_array_size(all); i++) {
                json_t *alarm = json_copy(json_array_get(all, i));
                if (day_at(alarm, "cleared") > last) {
                    json_object_set_new(alarm, "cleared", json_null());
                }
                if (day_at(alarm, "raised") <= last) {
                    json_array_append(expected, alarm);
                }
                json_decref(alarm);
            }
            assert_true(json_equal(early, expected));
        }
        free(net.positions);
    }
}

TEST(a_known_step_is_measured_but_raises_nothing_and_spoils_no_velocity)
{
    static const char *const lists[] = {
        "S0  21JUN24  1  Antenna_Code_Changed\nELSE  99JAN01  2  10.0 5.0 7.1 x\n",
        "+SOLUTION/DISCONTINUITY\n S0    A    1 P 00:000:00000 21:175:00000 P - antenna\n"
        " S0    A    1 P 00:000:00000 20:100:00000 V -\n-SOLUTION/DISCONTINUITY\n",
        "date;id;remark\r\n2021-06-24;\"s0\";new, and taller\r\n", "* 2021-06-23 18:30\n",
        "[{\"id\": \"S0\", \"date\": \"2021-06-24\"}]"};
    network_scene net = {.stations = 1, .readings = 1000};
    make_series(&net, 6);
    move_station(&net, 0, 540, UP, 0.12, 0);
    char *table = series_table(&net, INFINITY);
    for (size_t i = 0; i < COUNT(lists); i++) {
        json_t *reply = post_series_files((const char *[]){"a.csv", table, "steps", lists[i], NULL},
                                          "limit=0.2,0.05");
        assert_int_equal(count_of(reply, "alarms", NULL, NULL), 0);
        const json_t *step = row_of(reply, "steps", NULL, NULL);
        assert_true(json_is_true(at(step, "known")));
        assert_near(day_at(step, "date"), 540, 0.3);
        assert_near(number_at(step, "up"), 0.12, 0.008);
        assert_near(number_at(reply, "velocities/0/up"), scene_velocity[UP], 0.004);
    }
    assert_true(has_warning(
        post_series_files((const char *[]){"a.csv", table, "steps", "T,2021-01-01", NULL}, NULL),
        "unknown_ids"));
    assert_problem(
        post_series_files((const char *[]){"a.csv", table, "steps", "S0,1 May", NULL}, NULL),
        "malformed", "/known_steps", "line 1");
    free(table);
    free(net.positions);
}

TEST(a_step_that_nobody_declared_does_not_pass_for_velocity)
{
    network_scene net = {.stations = 1, .readings = 731};
    make_series(&net, 7);
    move_station(&net, 0, 520, EAST, 0.012, 0);
    assert_near(number_at(analyse(&net, NULL), "velocities/0/east"), scene_velocity[EAST], 0.003);
}

static void assert_east_velocity(const json_t *reply, double truth, double most_sigma)
{
    double sigma = number_at(reply, "velocities/0/sigma_east");
    assert_between(sigma, 1e-5, most_sigma);
    assert_near(number_at(reply, "velocities/0/east"), truth, 3 * sigma);
}

TEST(steps_that_spoil_most_pairs_or_all_of_them_do_not_pass_for_velocity)
{
    static const size_t intervals[] = {480, 300};
    for (size_t i = 0; i < COUNT(intervals); i++) {
        network_scene net = {.stations = 1, .readings = 2200};
        make_series(&net, 7);
        for (size_t day = 250; day < net.readings; day += intervals[i]) {
            move_station(&net, 0, day, EAST, 0.014, 0);
        }
        assert_east_velocity(analyse(&net, NULL), scene_velocity[EAST], 0.002);
    }
}

TEST(among_frequent_steps_one_that_is_not_found_does_not_set_the_velocity)
{
    network_scene net = {.stations = 1, .readings = 2200};
    make_series(&net, 7);
    for (size_t day = 150; day < net.readings; day += 240) {
        /* One of them takes so long that it is no step. */
        size_t days = day == 1110 ? 100 : 1;
        for (size_t k = 0; k < days; k++) {
            move_station(&net, 0, day - days / 2 + k, EAST, 0.02 / (double)days, 0);
        }
    }
    assert_east_velocity(analyse(&net, NULL), scene_velocity[EAST], 0.002);
}

TEST(a_step_in_the_middle_of_two_years_leaves_a_velocity_unless_it_is_in_a_gap)
{
    network_scene net = {.stations = 1, .readings = 730};
    make_series(&net, 3);
    move_station(&net, 0, 0, EAST, 0, 1 / 365.25);
    move_station(&net, 0, 365, EAST, 0.5, 0);
    assert_east_velocity(post_series(&net, NULL), 1 + scene_velocity[EAST], 0.004);
    remove_readings(&net, 0, 300, 400);
    assert_contains(text_at(analyse(&net, NULL), "velocities/0/reason"), "no step between");
}

TEST(coordinates_in_whole_millimetres_give_a_velocity_between_them)
{
    network_scene net = {.stations = 1, .readings = 1100, .rounding = 0.001};
    make_series(&net, 0);
    for (size_t i = 0; i < net.readings; i++) {
        position_in(&net, 0, i)[EAST] = 0.0004 * ((double)i / 365.25 + sin((double)(i * i)));
    }
    assert_east_velocity(analyse(&net, NULL), 0.0004, 0.0003);
}

TEST(the_limit_is_one_event_and_is_measured_against_the_stable_stations)
{
    network_scene net = {.stations = 3, .readings = 800};
    make_series(&net, 8);
    move_station(&net, 2, 0, NORTH, 0, -0.0001);
    remove_readings(&net, 1, 0, 400);
    const json_t *alarm =
        row_of(post_series(&net, "limit=0.025,1&stable=S0"), "alarms", NULL, "limit");
    assert_string_equal(text_at(alarm, "id"), "S2");
    assert_near(day_at(alarm, "raised"), 250, 40);
    assert_between(number_at(alarm, "north"), -0.03, -0.024);
    assert_true(json_is_null(at(alarm, "cleared")));
    assert_true(count_of(analyse(&net, "limit=0.025"), "alarms", "S0", "limit") > 0);
}

TEST(stations_that_start_late_stop_or_pause_raise_nothing)
{
    network_scene net = {.stations = 5, .readings = 1100};
    make_series(&net, 9);
    remove_readings(&net, 0, 0, 1085);
    remove_readings(&net, 1, 1090, 1100);
    remove_readings(&net, 2, 40, 700);
    remove_readings(&net, 3, 500, 860);
    json_t *reply = analyse(&net, NULL);
    assert_string_equal(state_of(reply, "S0"), "learning");
    assert_string_equal(state_of(reply, "S1"), "stale");
    assert_string_equal(state_of(reply, "S2"), "ok");
    assert_int_equal(count_of(reply, "alarms", NULL, NULL), 0);
    assert_true(json_is_null(at(reply, "velocities/0/east")));
    assert_contains(text_at(reply, "velocities/0/reason"), "too short");
}

TEST(hourly_rounds_with_a_daily_cycle_alarm_once_and_for_two_days)
{
    network_scene net = {
        .stations = 5, .readings = 24 * 20, .interval = 1.0 / 24, .stagger = 0.001};
    make_series(&net, 10);
    for (size_t station = 0; station < net.stations; station++) {
        for (size_t i = 0; i < net.readings; i++) {
            position_in(&net, station, i)[EAST] +=
                0.001 * (double)station * sin((double)i * M_PI / 12);
        }
    }
    move_station(&net, 3, 24 * 12, NORTH, 0.015, 0);
    const json_t *alarm = row_of(analyse(&net, NULL), "alarms", NULL, NULL);
    assert_string_equal(text_at(alarm, "id"), "S3");
    assert_between(day_at(alarm, "raised"), 12, 12.25);
    assert_between(day_at(alarm, "cleared") - day_at(alarm, "raised"), 2, 2.1);
}

/* Over the window of 90 readings it is a millimetre, and the rate soon follows it. */
TEST(slow_creep_shows_in_frequent_readings_with_no_look_at_later_ones)
{
    const size_t a_day = 6;
    network_scene net = {.stations = 1, .readings = 480 * a_day, .interval = 1.0 / (double)a_day};
    make_series(&net, 3);
    move_station(&net, 0, 360 * a_day, EAST, 0, 0.0001 / (double)a_day);
    const char *since_onset = "from=2020-12-26";
    const json_t *alarm = row_of(post_series(&net, since_onset), "alarms", NULL, NULL);
    assert_string_equal(text_at(alarm, "kind"), "creep");
    assert_between(day_at(alarm, "raised"), 360, 450);
    for (size_t early = 0; early < 2; early++) {
        char *table = series_table(&net, day_at(alarm, "raised") + 0.01 - 0.02 * (double)early);
        const json_t *alarms = at(post("series", table, since_onset), "alarms");
        assert_int_equal(json_array_size(alarms), 1 - early);
        assert_true(early || json_equal(json_array_get(alarms, 0), alarm));
        free(table);
    }
    free(net.positions);
}

TEST(an_alarm_from_daily_medians_clears_when_the_readings_become_daily)
{
    const size_t a_day = 6;
    network_scene net = {.stations = 1, .readings = 480 * a_day, .interval = 1.0 / (double)a_day};
    make_series(&net, 3);
    move_station(&net, 0, 360 * a_day, EAST, 0, 0.0001 / (double)a_day);
    for (size_t day = 450; day < 480; day++) {
        remove_readings(&net, 0, day * a_day + 1, (day + 1) * a_day);
    }
    const json_t *alarm = row_of(analyse(&net, "from=2020-12-26"), "alarms", NULL, NULL);
    assert_between(day_at(alarm, "cleared"), 450, 480);
}

TEST(weekly_readings_show_creep_within_months)
{
    network_scene net = {.stations = 4, .readings = 180, .interval = 7};
    make_series(&net, 4);
    move_station(&net, 1, 150, NORTH, 0, 0.0007);
    const json_t *alarm = row_of(analyse(&net, NULL), "alarms", NULL, NULL);
    assert_string_equal(text_at(alarm, "id"), "S1");
    assert_between(day_at(alarm, "raised"), 7 * 150, 7 * 150 + 120);
}

TEST(creep_shows_in_readings_that_come_in_bursts)
{
    network_scene net = {.stations = 1, .readings = 24 * 300, .interval = 1.0 / 24};
    make_series(&net, 14);
    move_station(&net, 0, (size_t)24 * 260, NORTH, 0, 0.0006 / 24);
    for (size_t hour = 0; hour < net.readings; hour += 24) {
        remove_readings(&net, 0, hour + 4, hour + 24);
    }
    assert_between(day_at(row_of(analyse(&net, NULL), "alarms", NULL, "creep"), "raised"), 262,
                   285);
}

TEST(constant_and_rounded_data_alarm_on_a_step_but_not_on_their_last_digit)
{
    network_scene net = {.stations = 3, .readings = 400, .rounding = 0.001};
    make_series(&net, 0);
    hm_random random = {1};
    for (size_t i = 0; i < net.readings; i++) {
        position_in(&net, 1, i)[EAST] = 0.0002 * draw_normal(&random) + 2e-6 * (double)i;
    }
    move_station(&net, 0, 100, EAST, 0.001, 0);
    move_station(&net, 2, 200, UP, -0.010, 0);
    json_t *reply = analyse(&net, NULL);
    assert_near(number_at(row_of(reply, "alarms", NULL, NULL), "up"), -0.010, 1e-6);
    assert_near(day_at(row_of(reply, "steps", NULL, NULL), "date"), 200, 0);
}

TEST(a_gap_that_was_filled_by_a_line_does_not_teach_a_tiny_scatter)
{
    network_scene net = {.stations = 1, .readings = 900};
    make_series(&net, 11);
    for (size_t i = 100; i < 700; i++) {
        for (int axis = 0; axis < 3; axis++) {
            position_in(&net, 0, i)[axis] = scene_velocity[axis] * (double)i / 365.25;
        }
    }
    assert_int_equal(count_of(analyse(&net, NULL), "alarms", NULL, "step"), 0);
}

TEST(a_steady_landslide_is_quiet_until_it_speeds_up)
{
    network_scene net = {.stations = 1, .readings = 500};
    make_series(&net, 12);
    move_station(&net, 0, 0, EAST, 0, 0.02);
    move_station(&net, 0, 400, EAST, 0, 0.001);
    json_t *reply = analyse(&net, NULL);
    assert_between(day_at(reply, "alarms/0/raised"), 402, 420);
    assert_between(count_of(reply, "alarms", NULL, NULL), 1, 2);
    assert_true(json_is_null(at(row_of(reply, "alarms", NULL, "creep"), "cleared")));
}

TEST(days_with_a_poor_formal_sigma_raise_nothing)
{
    for (int admitted = 0; admitted < 2; admitted++) {
        char *text = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&text, &size);
        hm_random random = {1};
        fputs("id,date,east,north,sigma_east,sigma_north\n", out);
        for (int day = 0; day < 200; day++) {
            bool poor = day >= 150 && day < 155;
            fprintf(out, "A,%.6f,%.5f,%.5f,%s\n", 2020 + day / 366.0,
                    0.001 * draw_normal(&random) + 0.015 * poor, 0.001 * draw_normal(&random),
                    poor && admitted ? "0.01,0.01"
                    : day % 7 == 0   ? "0,0"
                                     : "0.001,0.001");
        }
        fclose(out);
        assert_int_equal(count_of(post("series", text, NULL), "alarms", NULL, NULL), !admitted);
        free(text);
    }
}

TEST(sensitivity_scales_the_smallest_step_and_bad_options_are_named)
{
    network_scene net = {.stations = 1, .readings = 100};
    make_series(&net, 13);
    const char *path = "stations/0/smallest_step_east";
    assert_relative(number_at(post_series(&net, "sensitivity=0.5"), path),
                    2 * number_at(post_series(&net, NULL), path), 1e-5);
    assert_string_equal(state_of(post_series(&net, "window=120"), "S0"), "learning");
    char *table = series_table(&net, INFINITY);
    assert_problem(post("series", table, "limit=-1"), "invalid", "/limit", "above 0");
    assert_problem(post("series", table, "stable=S9"), "invalid", "/stable", "S9");
    assert_problem(post("series", table, "from=2021&to=2020"), "invalid", "/to", "before");
    free(table);
    free(net.positions);
}

TEST(snow_that_builds_up_and_goes_at_once_does_not_pass_for_velocity)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        network_scene net = {.stations = 1, .readings = 1500};
        make_series(&net, seed);
        for (size_t winter = 0; winter < 4; winter++) {
            for (size_t day = 0; day < 45; day++) {
                position_in(&net, 0, 370 * winter + 20 + day)[EAST] += 0.0005 * (double)day;
            }
        }
        assert_east_velocity(analyse(&net, NULL), scene_velocity[EAST], 0.0015);
    }
}

TEST(ice_that_comes_each_winter_and_melts_slowly_does_not_pass_for_velocity)
{
    network_scene net = {.stations = 1, .readings = 1800};
    make_series(&net, 7);
    for (size_t day = 0; day < net.readings; day++) {
        position_in(&net, 0, day)[EAST] += 0.012 * (1 - (double)((day + 200) % 360) / 360);
    }
    assert_east_velocity(analyse(&net, NULL), scene_velocity[EAST], 0.0015);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quiet_network_seldom_alarms_and_its_velocities_are_within_their_sigmas),
        cmocka_unit_test(a_step_is_one_event_at_one_station_whatever_the_size_of_the_network),
        cmocka_unit_test(a_step_of_nine_sigmas_shows_soon_after_the_learning),
        cmocka_unit_test(creep_is_one_event_even_under_strong_seasons),
        cmocka_unit_test(under_strong_seasons_a_small_step_shows_and_a_gap_is_none),
        cmocka_unit_test(an_earthquake_that_moves_every_station_alike_is_not_subtracted_away),
        cmocka_unit_test(stations_that_stood_still_are_not_blamed_for_a_majority_that_moved),
        cmocka_unit_test(decay_after_an_earthquake_is_one_step_and_then_creep),
        cmocka_unit_test(later_data_never_changes_or_removes_an_alarm),
        cmocka_unit_test(a_known_step_is_measured_but_raises_nothing_and_spoils_no_velocity),
        cmocka_unit_test(a_step_that_nobody_declared_does_not_pass_for_velocity),
        cmocka_unit_test(steps_that_spoil_most_pairs_or_all_of_them_do_not_pass_for_velocity),
        cmocka_unit_test(among_frequent_steps_one_that_is_not_found_does_not_set_the_velocity),
        cmocka_unit_test(a_step_in_the_middle_of_two_years_leaves_a_velocity_unless_it_is_in_a_gap),
        cmocka_unit_test(coordinates_in_whole_millimetres_give_a_velocity_between_them),
        cmocka_unit_test(the_limit_is_one_event_and_is_measured_against_the_stable_stations),
        cmocka_unit_test(stations_that_start_late_stop_or_pause_raise_nothing),
        cmocka_unit_test(hourly_rounds_with_a_daily_cycle_alarm_once_and_for_two_days),
        cmocka_unit_test(slow_creep_shows_in_frequent_readings_with_no_look_at_later_ones),
        cmocka_unit_test(an_alarm_from_daily_medians_clears_when_the_readings_become_daily),
        cmocka_unit_test(weekly_readings_show_creep_within_months),
        cmocka_unit_test(creep_shows_in_readings_that_come_in_bursts),
        cmocka_unit_test(constant_and_rounded_data_alarm_on_a_step_but_not_on_their_last_digit),
        cmocka_unit_test(a_gap_that_was_filled_by_a_line_does_not_teach_a_tiny_scatter),
        cmocka_unit_test(a_steady_landslide_is_quiet_until_it_speeds_up),
        cmocka_unit_test(days_with_a_poor_formal_sigma_raise_nothing),
        cmocka_unit_test(sensitivity_scales_the_smallest_step_and_bad_options_are_named),
        cmocka_unit_test(snow_that_builds_up_and_goes_at_once_does_not_pass_for_velocity),
        cmocka_unit_test(ice_that_comes_each_winter_and_melts_slowly_does_not_pass_for_velocity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
