/* Published station series. tests/bench/series.py has the figures that take many runs. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/series.h"

/* Sends series/PREFIX NAME SUFFIX for each of the names, which have spaces between them. */
static json_t *post_real(const char *prefix, const char *names, const char *suffix,
                         const char *query)
{
    api_field files[29];
    size_t count = 0;
    for (const char *name = names; *name != '\0'; count++) {
        int size = (int)strcspn(name, " ");
        char path[96];
        snprintf(path, sizeof path, "series/%s%.*s%s", prefix, size, name, suffix);
        files[count] = (api_field){.name = "series"};
        files[count].value = read_real_data(path, &files[count].size);
        name += size + (name[size] == ' ');
    }
    json_t *reply = post_request(
        (api_request){.route = api_route_find("series"), .fields = files, .field_count = count},
        query);
    while (count > 0) {
        free((void *)files[--count].value);
    }
    assert_ok(reply);
    return reply;
}

static double alarms_of(const json_t *reply, const char *kind)
{
    return (double)json_array_size(rows_of(reply, "alarms", NULL, kind));
}

TEST(cascadia_raises_few_alarms)
{
    json_t *reply =
        post_real("cascadia/",
                  "ALBH BLYN KTBW NEAH P064 P399 P400 P401 P402 P403 P418 P419 P423 P424 "
                  "P426 P435 P436 P437 P438 P439 P815 P816 PABH PCOL SC02 SC03 SEAT SEDR TWHL",
                  ".pbo.nam08.csv.gz", NULL);
    double years = 0;
    for (size_t i = 0; i < json_array_size(at(reply, "stations")); i++) {
        years += number_at(json_array_get(at(reply, "stations"), i), "readings") / 365.25;
    }
    assert_between(alarms_of(reply, "step") / years, 0, 0.6);
    assert_between(alarms_of(reply, "creep") / years, 0, 0.3);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

static const json_t *only_within(const json_t *rows, const char *member, double first, double last)
{
    const json_t *found = NULL;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        double day = day_at(json_array_get(rows, i), member);
        if (day >= first && day <= last) {
            assert_null(found);
            found = json_array_get(rows, i);
        }
    }
    assert_non_null(found);
    return found;
}

/* Returns the step's length in plan. */
static double assert_earthquake(const json_t *reply, const char *id, const char *date)
{
    double day = day_at(parse_json("['%s']", date), "0");
    only_within(rows_of(reply, "alarms", id, "step"), "raised", day, day + 5);
    const json_t *step = only_within(rows_of(reply, "steps", id, NULL), "date", day, day);
    return hypot(number_at(step, "east"), number_at(step, "north"));
}

TEST(japan_is_quiet_until_tohoku_and_both_earthquakes_are_found_on_their_day)
{
    const double station_years = 42;
    json_t *reply = post_real("", "japan", ".csv.gz", "to=2011-03-08");
    assert_between(alarms_of(reply, "step") / station_years, 0, 0.15);
    assert_between(alarms_of(reply, "creep") / station_years, 0, 0.3);
    reply = post_real("", "japan", ".csv.gz", NULL);
    for (size_t i = 0; i < 18; i++) {
        assert_earthquake(reply, text_at(json_array_get(at(reply, "stations"), i), "id"),
                          "2011-03-11");
    }
    assert_near(assert_earthquake(reply, "J188", "2011-03-11"), 1, 0.1);
    assert_near(assert_earthquake(reply, "G073", "2016-04-15"), 0.122, 0.005);
    assert_near(assert_earthquake(reply, "J089", "2016-04-15"), 0.082, 0.004);
    assert_near(assert_earthquake(reply, "G039", "2016-04-15"), 0.014, 0.003);
}

/* `sigmas` bounds each difference, in sigmas of that difference. */
static void assert_velocities_of_ngl(const char *query, double sigmas)
{
    static const char *const names[] = {"east",       "north",       "up",
                                        "sigma_east", "sigma_north", "sigma_up"};
    json_t *reply = post_real("ngl/", "IWAC P397 SEAS", ".NA12.tenv3.gz", query);
    char *published = read_real_data("series/ngl/midas-same-span.txt", &(size_t){0});
    char *rest = published;
    for (size_t station = 0; station < 3; station++) {
        char *line = strsep(&rest, "\n") + strlen("IWAC MIDAS4");
        double fields[12];
        for (size_t i = 0; i < COUNT(fields); i++) {
            fields[i] = strtod(line, &line);
        }
        const json_t *row = json_array_get(at(reply, "velocities"), station);
        for (int axis = 0; axis < 3; axis++) {
            double sigma = number_at(row, names[3 + axis]);
            assert_near(number_at(row, names[axis]), fields[6 + axis],
                        sigmas * hypot(sigma, fields[9 + axis]));
            assert_between(sigma / fields[9 + axis], 1, 1.5);
        }
    }
    free(published);
}

TEST(velocities_are_near_those_of_ngl_by_default)
{
    assert_velocities_of_ngl(NULL, 1.5);
}

/* NGL's own run allowed for two steps at P397 and one at SEAS. Its catalogue has only the later
 * date; the earlier one leaves out as many days as NGL says that it did. */
TEST(velocities_are_those_of_ngl_given_the_same_steps)
{
    assert_velocities_of_ngl("known_steps=P397,2008-01-25\nP397,2012-10-28\nSEAS,2012-10-28", 0.05);
}

TEST(the_total_station_has_a_few_events_at_each_point_and_none_at_its_reference)
{
    json_t *reply = post_real("", "total-station", ".csv", NULL);
    assert_between(alarms_of(reply, NULL), 10, 4 * 15);
    assert_int_equal(json_array_size(rows_of(reply, "alarms", "200", NULL)), 0);
    const json_t *load = json_array_get(rows_of(reply, "alarms", "14", NULL), 0);
    assert_string_equal(text_at(load, "onset"), "2013-06-04T09:41:53Z");
    assert_near(number_at(load, "up"), 0.067, 0.005);
}

TEST(real_files_of_each_format_are_read_with_no_warning)
{
    static const struct {
        const char *name, *first;
        double latitude, longitude;
    } files[] = {
        {"HUSB.tenv3", "2001-06-16T12:00:00Z", 44.1195263166, -121.8493608037},
        {"LHAS.series", "1995-05-19T13:20:00Z", NAN, NAN},
        {"LHAS.tenv", "1995-05-19T12:00:00Z", NAN, NAN},
        {"POTS.txyz2", "1995-05-18T12:00:00Z", NAN, NAN},
        {"P156.pbo.final_igs08.pos", "2006-06-08T12:00:00Z", 40.0244418478, -123.9061164002}};
    for (size_t i = 0; i < COUNT(files); i++) {
        json_t *reply = post_real("formats/", files[i].name, "", NULL);
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
        assert_string_equal(text_at(reply, "stations/0/first"), files[i].first);
        if (!isnan(files[i].latitude)) {
            assert_near(number_at(reply, "stations/0/latitude"), files[i].latitude, 5e-9);
            assert_near(number_at(reply, "stations/0/longitude"), files[i].longitude, 5e-9);
        }
    }
}

/* The file opens with 68 float solutions. The first fixed one is at 21:29:50. */
TEST(a_real_rtklib_file_counts_from_its_first_fix_and_says_so)
{
    json_t *reply = post_real("formats/", "demo5_b34f_f.pos", "", NULL);
    assert_int_equal(json_array_size(at(reply, "warnings")), 1);
    assert_contains(text_at(reply, "warnings/0/message"), "68 solutions");
    assert_string_equal(text_at(reply, "stations/0/first"), "2020-12-24T21:29:50Z");
    assert_near(number_at(reply, "stations/0/latitude"), 40.097023811, 5e-9);
    assert_near(number_at(reply, "stations/0/longitude"), -105.147249852, 5e-9);
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cascadia_raises_few_alarms),
        cmocka_unit_test(japan_is_quiet_until_tohoku_and_both_earthquakes_are_found_on_their_day),
        cmocka_unit_test(velocities_are_near_those_of_ngl_by_default),
        cmocka_unit_test(velocities_are_those_of_ngl_given_the_same_steps),
        cmocka_unit_test(
            the_total_station_has_a_few_events_at_each_point_and_none_at_its_reference),
        cmocka_unit_test(real_files_of_each_format_are_read_with_no_warning),
        cmocka_unit_test(a_real_rtklib_file_counts_from_its_first_fix_and_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
