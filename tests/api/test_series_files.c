/* The formats of station series, the joining of files, and the forms of the reply. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/series/series.h"
#include "records/formats/formats.h"
#include "solver/geodesy/ellipsoid.h"
#include "tests/support/series.h"

/* The station of tests/fixtures/series/generate.py. */
static const char *const fixtures[] = {"QAAA.tenv3",   "QAAA.tenv",    "QAAA.txyz2",
                                       "QAAA.pbo.pos", "QAAA.pbo.csv", "QAAA.series",
                                       "QAAA.llh.pos", "QAAA.xyz.pos"};
static const double local_covariance[3][3] = {
    {1e-6, 0.2e-6, 0.8e-6}, {0.2e-6, 4e-6, -2.4e-6}, {0.8e-6, -2.4e-6, 16e-6}};

static const char *fixture(const char *name)
{
    char path[80];
    size_t size = 0;
    snprintf(path, sizeof path, "tests/fixtures/series/%s", name);
    char *text = read_file(path, &size);
    json_t *kept = parse_json("''");
    json_string_set(kept, text);
    free(text);
    return json_string_value(kept);
}

static void assert_position(const json_t *row, double east, double north, double up)
{
    assert_near(number_at(row, "east"), east, 3e-6);
    assert_near(number_at(row, "north"), north, 3e-6);
    assert_near(number_at(row, "up"), up, 3e-6);
}

TEST(every_format_gives_the_same_station)
{
    for (size_t i = 0; i < COUNT(fixtures); i++) {
        json_t *reply = post_series_files((const char *[]){fixtures[i], fixture(fixtures[i]), NULL},
                                          "positions=true");
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
        assert_string_equal(text_at(reply, "stations/0/id"), "QAAA");
        assert_string_equal(text_at(reply, "positions/2/date"), "2024-04-11T12:00:00Z");
        assert_position(at(reply, "positions/2"), 0.006, -0.004, 0.010);
        if (strcmp(fixtures[i], "QAAA.tenv") != 0 && strcmp(fixtures[i], "QAAA.series") != 0) {
            assert_near(number_at(reply, "stations/0/latitude"), 45, 1e-8);
            assert_near(number_at(reply, "stations/0/longitude"), 7.02, 1e-8);
        }
    }
}

static void assert_covariance(const rec_table *records, bool correlated)
{
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (rec_is_geocentric(&records->description)) {
        hm_enu_axes_at(&(hm_geodetic){M_PI / 4, 7.02 * M_PI / 180, 0}, axes);
    }
    for (int i = 0; i < 3; i++) {
        for (int j = i; j < 3; j++) {
            double expected = 0;
            for (int k = 0; k < 3; k++) {
                for (int l = 0; l < 3; l++) {
                    expected += axes[k][i] * local_covariance[k][l] * axes[l][j];
                }
            }
            double unit = records->description.held_unit.metres;
            assert_near(rec_table_get(records, 0, rec_covariance_column(3, i, j)) * unit * unit,
                        correlated || i == j ? expected : 0, 1e-8);
        }
    }
}

TEST(every_format_gives_the_same_covariance)
{
    for (size_t i = 0; i < COUNT(fixtures); i++) {
        const char *text = fixture(fixtures[i]);
        rec_context context;
        rec_context_open(&context, &(rec_limits)API_DEFAULT_LIMITS, &(rec_host){0});
        rec_table records = {.name = "series"};
        assert_true(rec_read_file(
            &context, &(rec_file){.bytes = text, .size = strlen(text), .prefix = "series"},
            &records, NULL));
        assert_covariance(&records, strcmp(fixtures[i], "QAAA.pbo.csv") != 0);
        rec_arena_close(&context.arena);
    }
}

TEST(rtklib_may_write_degrees_minutes_and_seconds_in_japanese_time_or_a_baseline)
{
    json_t *reply = post_series_files(
        (const char *[]){
            "a.pos",
            "%  JST latitude(d'\") longitude(d'\") height(m)\n"
            "2024/04/09 21:00:00.000 -0 30 36.0 139 15 0.0 10.0 1 9 0.1 0.1 0.1 0 0 0 0.0 0.0\n",
            "logs/b.day1.pos",
            "%  GPST ,e-baseline(m),n-baseline(m),u-baseline(m)\n"
            "2309,216000.0,10.0,20.0,3.0,1,9,0,0,0,0,0,0\n2309,216001.0,10.1,20.2,3.3,1,9,0,0,0,0,"
            "0,0\n",
            NULL},
        "positions=true");
    assert_string_equal(text_at(reply, "stations/0/last"), "2024-04-09T12:00:00Z");
    assert_near(number_at(reply, "stations/0/latitude"), -0.51, 1e-9);
    assert_near(number_at(reply, "stations/0/longitude"), 139.25, 1e-9);
    assert_string_equal(text_at(reply, "stations/1/id"), "b");
    assert_position(at(reply, "positions/2"), 0.1, 0.2, 0.3);
}

TEST(a_file_that_was_cut_in_a_row_is_refused_with_its_line)
{
    for (size_t i = 0; i < COUNT(fixtures); i++) {
        const char *whole = fixture(fixtures[i]);
        char *cut = strndup(whole, strlen(whole) - 36);
        json_t *reply = post_series_files((const char *[]){fixtures[i], cut, NULL}, NULL);
        assert_problem(reply, "malformed", "/series", "cut short");
        assert_true(number_at(reply, "line") >= 3);
        free(cut);
    }
}

TEST(a_station_in_every_format_at_once_is_one_series)
{
    const char *files[2 * COUNT(fixtures) + 1] = {0};
    for (size_t i = 0; i < COUNT(fixtures); i++) {
        files[2 * i] = fixtures[i];
        files[2 * i + 1] = fixture(fixtures[i]);
    }
    json_t *reply = post_series_files(files, "positions=true");
    assert_near(number_at(row_of(reply, "stations", NULL, NULL), "readings"), 3, 0);
    assert_position(at(reply, "positions/2"), 0.006, -0.004, 0.010);
}

TEST(a_file_from_another_origin_is_tied_on_shared_dates_or_refused)
{
    const char *first = fixture("QAAA.txyz2");
    const char *later = "id,date,east,north,up\nqaaa,2024-04-12T12:00Z,5.001,6,7\n";
    const char *overlapping = "id,date,east,north,up\nqaaa,2024-04-12,5.001,6,7\n"
                              "qaaa,2024-04-11,5,6,7\n";
    json_t *reply =
        post_series_files((const char *[]){"b", overlapping, "a", first, NULL}, "table=positions");
    assert_position(at(reply, "positions/3"), 0.007, -0.004, 0.010);
    assert_problem(post_series_files((const char *[]){"a", first, "b", later, NULL}, NULL),
                   "invalid", "/series", "another origin");
}

TEST(overlapping_files_that_differ_by_an_offset_make_no_step)
{
    network_scene net = {.stations = 1, .readings = 300};
    make_series(&net, 1);
    char *early = series_table(&net, 200);
    move_station(&net, 0, 0, 0, 0.05, 0);
    remove_readings(&net, 0, 0, 150);
    char *late = series_table(&net, INFINITY);
    json_t *reply = post_series_files((const char *[]){"late", late, "early", early, NULL}, NULL);
    assert_true(has_warning(reply, "files_disagree"));
    assert_int_equal(json_array_size(at(reply, "alarms")) + json_array_size(at(reply, "steps")), 0);
    assert_near(day_at(reply, "stations/0/last"), 299, 0);
    free(early);
    free(late);
    free(net.positions);
}

TEST(a_change_of_frame_or_of_meridian_between_files_is_no_movement)
{
    const char *igs = fixture("QAAA.pbo.csv");
    const char *nam =
        "PBO Station Position Time Series.\nReference Frame, NAM14\n4-character ID, QAAA\n"
        "Date, North (mm)\n2024-04-12,90,9,15,1,1,1\n2024-04-13,88,12,20,1,1,1\n"
        "2024-04-14,86,15,25,1,1,1\n";
    json_t *reply = post_series_files((const char *[]){"a", igs, "b", nam, NULL}, NULL);
    assert_true(has_warning(reply, "frame_changed"));
    assert_true(json_is_true(at(row_of(reply, "steps", NULL, NULL), "known")));

    const char *whole = fixture("QAAA.tenv3");
    const char *last = strstr(whole, "QAAA 24APR11");
    char *start = strndup(whole, (size_t)(last - whole));
    reply = post_series_files((const char *[]){"a", start, "b", last, NULL}, "table=positions");
    assert_position(at(reply, "positions/2"), 0.006, -0.004, 0.010);
    free(start);
}

TEST(rows_may_come_in_any_order_with_repeats_and_blanks_and_in_any_unit)
{
    json_t *reply = post("series",
                         "station;date;north (mm);east (mm);up (mm)\nB;2024-01-03;0;7;0\n"
                         "A;2024-01-02;10;1;0\nA;2024-01-01;1;2;3\nA;2024-01-02;900;1;0\n"
                         "a;2024-01-02;12;1;0\nA;2024-01-03;;;\nA;2024-01-04;NaN;NA;null\n"
                         "A;2024-01-05;;1;1\n",
                         "table=positions");
    assert_int_equal(json_array_size(at(reply, "positions")), 3);
    assert_position(at(reply, "positions/1"), -0.001, 0.011, -0.003);
    assert_true(has_warning(reply, "unusable_points"));
    assert_problem(post("series", "id,x,y\nA,1,2\nB,1,2\n", NULL), "invalid", "/series", "no date");
}

TEST(known_steps_may_be_saved_from_a_spreadsheet)
{
    static const char *const lists[] = {
        "Remark;Date;Station\nnew antenna;03.02.2020;S0\n;;\nmoved;25.12.2019;S0\n",
        "Log of changes\ndate,prism\n2/3/2020,S0\n12/25/2019,S0\n", "S0,3 Feb 2020\n",
        "S0  20FEB03  1  Antenna_Code_Changed\n"};
    network_scene net = {.stations = 1, .readings = 60};
    make_series(&net, 0);
    char *table = series_table(&net, INFINITY);
    for (size_t i = 0; i < COUNT(lists); i++) {
        json_t *reply = post_series_files(
            (const char *[]){"all.csv", table, "steps.csv", lists[i], NULL}, NULL);
        assert_near(day_at(row_of(reply, "steps", "S0", NULL), "date"), 33, 0);
    }
    assert_problem(
        post_series_files((const char *[]){"all.csv", table, "steps.csv", "S0,03/02/2020\n", NULL},
                          NULL),
        "invalid", "/known_steps", "day or the month");
    free(table);
    free(net.positions);
}

TEST(a_series_has_the_column_names_of_monitoring)
{
    static const char *const headers[] = {"station,time,dE,dN,dU",
                                          "prism,date,delta_e,delta_n,delta_h",
                                          "Target,Date/Time,Delta East,Delta North,Delta Height",
                                          "sensor,date,disp_e,disp_n,disp_v",
                                          "id,date,east,north,vertical",
                                          "name,epoch,dx [m],dy [m],dz [m]"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        char table[200];
        snprintf(table, sizeof table, "%s\nA,2024-01-01,1,1,1\nA,2024-01-02,2,3,4\n", headers[i]);
        json_t *reply = post("series", table, "table=positions");
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
        assert_string_equal(text_at(reply, "positions/1/id"), "A");
        assert_position(at(reply, "positions/1"), 1, 2, 3);
    }
}

TEST(a_station_is_placed_by_its_latitude_or_else_on_its_grid)
{
    json_t *reply =
        post("series", "id,date,lat,lon,east,north\nA,2024-01-01,47.5,9.25,0,0\n", NULL);
    assert_near(number_at(reply, "stations/0/latitude"), 47.5, 0);
    assert_near(number_at(reply, "stations/0/longitude"), 9.25, 0);
    assert_true(json_is_null(at(reply, "stations/0/x")));
    reply =
        post("series", "id,date,north,east\nA,2024-01-01,200,100\nA,2024-01-02,200,101\n", NULL);
    assert_near(number_at(reply, "stations/0/x"), 100, 0);
    assert_near(number_at(reply, "stations/0/y"), 200, 0);
}

TEST(times_may_be_decimal_years_or_unix_milliseconds)
{
    static const char *const tables[] = {"time,e,n\n2024.0,0,0\n2024.5,0,0\n",
                                         "time,e,n\n1704067200000,0,0\n1704153600000,0,0\n"};
    for (size_t i = 0; i < COUNT(tables); i++) {
        assert_string_equal(text_at(post("series", tables[i], NULL), "stations/0/first"),
                            "2024-01-01T00:00:00Z");
    }
}

TEST(stations_with_no_column_of_ids_are_not_averaged)
{
    assert_problem(post("series",
                        "thing,date,e,n\nA,2024-01-01,0,0\nB,2024-01-01,9,9\nA,2024-01-02,0,0\n"
                        "B,2024-01-02,9,9\n",
                        NULL),
                   "invalid", "/series", "several stations");
}

static json_t *post_scattered(double unit, const char *query)
{
    char table[1000] = "";
    for (int day = 1; day <= 20; day++) {
        snprintf(table + strlen(table), sizeof table - strlen(table), "A,2024-01-%02d,%.10f,9\n",
                 day, 47 + 0.001 * sin(day * day) / unit);
    }
    return post("series", table, query);
}

TEST(a_scatter_that_no_monitored_point_has_casts_doubt_on_the_unit)
{
    const double degree = 111000;
    assert_false(has_warning(post_scattered(1, NULL), "assumed_unit"));
    assert_true(has_warning(post_scattered(0.001, NULL), "assumed_unit"));
    assert_true(has_warning(post_scattered(0.01, NULL), "assumed_unit"));
    assert_false(has_warning(post_scattered(0.001, "series_unit=mm"), "assumed_unit"));
    assert_true(has_warning(post_scattered(degree, NULL), "assumed_unit"));
}

TEST(json_may_hold_flat_rows_points_or_files)
{
    static const char *const lists[] = {
        "[{'id':'A','date':'2024-01-01','east':1,'north':2,'up':3,'sigma_east':1,'sigma_north':1,"
        "'sigma_up':1},{'id':'A','date':'2024-01-02','east':1.5,'north':2,'up':2}]",
        "[{'id':'A','date':2024,'east':null,'north':null,'up':null,'sigma_east':null},"
        "{'id':'A','date':2024.1,'east':1,'north':2,'up':3},{'id':'A','date':2024.2,'east':9,"
        "'north':9,'up':null},{'id':'A','date':2024.3,'east':1.5,'north':2,'up':2}]",
        "[{'id':'A','epoch':2024.1,'position':[1,2,3]},{'id':'A','epoch':2024.2,'position':[1.5,2,"
        "2]}]",
        "[{'name':'A.1.csv','text':'date,x,y,z\\n2024-01-01,1,2,3\\n'},"
        "{'name':'A.2.csv','text':'date,x,y,z\\n2024-01-02,1.5,2,2\\n'}]"};
    for (size_t i = 0; i < COUNT(lists); i++) {
        json_t *reply =
            post_json("series", parse_json("{'series':%s}", lists[i]), "table=positions");
        assert_string_equal(text_at(reply, "positions/1/id"), "A");
        assert_position(at(reply, "positions/1"), 0.5, 0, -1);
    }
    assert_problem(
        post_json("series", parse_json("{'series':[{'date':2024,'east':1,'north':'x'}]}"), NULL),
        "invalid", "/series/0/north", "a number");
    assert_problem(post("series", "{\"series\":[]}", NULL), "too_few_points", "/series", NULL);
}

TEST(daily_sinex_files_are_a_series)
{
    char *texts[2] = {read_file("examples/gnss/day2.snx", &(size_t){0}),
                      read_file("examples/gnss/day1.snx", &(size_t){0})};
    json_t *reply = post_series_files((const char *[]){"2", texts[0], "1", texts[1], NULL}, NULL);
    assert_near(number_at(reply, "stations/0/readings"), 2, 0);
    assert_between(number_at(reply, "stations/0/latitude"), -90, 90);
    free(texts[0]);
    free(texts[1]);
}

TEST(the_rows_of_all_files_count_against_four_times_the_limit_on_records)
{
    const char *text = fixture("QAAA.tenv");
    api_field files[3];
    for (size_t count = 1; count <= COUNT(files); count++) {
        files[count - 1] = (api_field){"series", text, strlen(text), "a"};
        api_request request = {.route = api_route_find("series"),
                               .fields = files,
                               .field_count = count,
                               .limits = API_DEFAULT_LIMITS};
        request.limits.records = 2;
        assert_problem(post_request(request, NULL), count > 2 ? "too_large" : NULL, NULL, NULL);
    }
}

TEST(a_reply_narrows_and_an_empty_table_keeps_its_header)
{
    static const char *const tables[] = {"stations", "alarms", "steps", "velocities", "positions"};
    network_scene net = {.stations = 2, .readings = 100};
    make_series(&net, 0);
    move_station(&net, 1, 90, 0, 0.05, 0);
    json_t *reply = post_series(&net, "id=s1&from=2020-04-05&to=2020-04-06&positions=true");
    assert_int_equal(json_array_size(at(reply, "positions")), 2);
    assert_int_equal(json_array_size(at(reply, "alarms")), 1);
    assert_int_equal(json_array_size(at(reply, "steps")), 0);
    assert_null(json_object_get(post_series(&net, NULL), "positions"));
    for (size_t i = 0; i < COUNT(tables); i++) {
        char query[64];
        snprintf(query, sizeof query, "format=csv&table=%s&id=S1", tables[i]);
        const char *full = json_string_value(post_series(&net, query));
        query[strlen(query) - 1] = '9';
        const char *empty = json_string_value(post_series(&net, query));
        assert_int_equal(strlen(empty), strcspn(full, "\n") + 1);
        assert_memory_equal(full, empty, strlen(empty));
    }
    const char *report = json_string_value(post_series(&net, "format=text"));
    assert_ptr_equal(strstr(report, "1 in alarm"), report);
    assert_contains(report, "S1         step   2020-03-31  2020-04-02     50.0");
    assert_contains(json_string_value(post_series(&net, "format=text&table=steps")),
                    "S1          2020-03-31     50.0");
    assert_contains(json_string_value(post_series(&net, "format=text&table=velocities")),
                    "The span is too short");
    free(net.positions);
}

TEST(a_kept_network_names_broken_files_and_hides_nothing_else)
{
    const char *tenv = fixture("QAAA.tenv");
    const char *table =
        "id,date,x,y\nB,2024-04-01,0,1.25\nB,2024-04-02,0,1.25\nB,2024-04-03,0,1.25\n"
        "B,2024-04-04,0,1.2";
    const api_field files[] = {{"series", tenv, strlen(tenv) - 30, "cut.tenv"},
                               {"series", "\x1f\x8b\x08", 3, "broken.gz"},
                               {"series", table, strlen(table), "cut.csv"},
                               {"known_steps", "B,1 May\n", 8, "steps.csv"}};
    rec_budget budget = {.limit = 1 << 24};
    api_request request = {.fields = files,
                           .field_count = COUNT(files),
                           .limits = API_DEFAULT_LIMITS,
                           .host.budget = &budget};
    api_reply reply;
    api_network *network =
        api_network_analyse(&request, &(api_skipped_file){"locked", "No access."}, 1, &reply);
    assert_int_equal(api_network_skipped_count(network), 5);
    assert_string_equal(api_network_skipped(network, 2).filename, "broken.gz");
    assert_int_equal(api_network_station_count(network), 2);
    assert_int_equal(api_network_station(network, 0).state, API_STATION_STALE);
    assert_near(api_network_newest(network), 1712750400, 0);

    request.fields = (api_field[]){{"table", "positions", 9, NULL}, {"id", "B", 1, NULL}};
    request.field_count = 2;
    api_network_render(network, &request, &reply);
    json_t *body = json_loads(reply.body, 0, NULL);
    assert_int_equal(json_array_size(at(body, "positions")), 3);
    assert_true(has_warning(body, "skipped_file"));
    json_decref(body);
    api_reply_free(&reply);
    api_network_free(network);
    assert_int_equal(budget.used, 0);
}

TEST(a_kept_network_reads_past_broken_rows_but_not_past_a_broken_header)
{
    const char *rows = "date,north,east\r\n2024-04-01,0,1\r\n2024-04-02,0,1\r\n2024-04-0\r\n"
                       "2024-04-04,0,1\r\n2024-04-05,2024-04-06,0,1\r\n2024-04-07,0,1";
    const char *header = "date,north,north\n2024-04-01,0,1\n2024-04-02,0,1\n";
    const api_field files[] = {{"series", rows, strlen(rows), "A.csv"},
                               {"series", header, strlen(header), "B.csv"}};
    rec_budget budget = {.limit = 1 << 24};
    api_request request = {.fields = files,
                           .field_count = COUNT(files),
                           .limits = API_DEFAULT_LIMITS,
                           .host.budget = &budget};
    api_reply reply;
    api_network *network = api_network_analyse(&request, NULL, 0, &reply);
    assert_int_equal(api_network_skipped_count(network), 2);
    request.field_count = 0;
    api_network_render(network, &request, &reply);
    json_t *body = json_loads(reply.body, 0, NULL);
    assert_int_equal(json_array_size(at(body, "inputs")), 1);
    assert_int_equal(json_array_size(at(body, "stations")), 1);
    assert_near(number_at(body, "stations/0/readings"), 4, 0);
    assert_contains(text_at(body, "warnings/0/message"), "broken rows. Line 4");
    json_decref(body);
    api_reply_free(&reply);
    api_network_free(network);
    assert_int_equal(budget.used, 0);
}

TEST(placeholders_are_gaps_but_a_point_may_stand_on_the_diagonal)
{
    static const char *const tables[][3] = {{"east,north,up", "0.01,0.02,0", "-9999,-9999,-9999"},
                                            {"east,north,up", "500000,4000000,10", "0,0,0"},
                                            {"lat,lon,height", "45,7,100", "0,0,0"},
                                            {"lat,lon,height", "45,7,100", "45,7,-9999"},
                                            {"east,north,up", "500,400,450", "500,400,0"},
                                            {"east,north,up_mm", "1,2,3", "-999.9,2,3"},
                                            {"east,north,up_mm", "1,2,3", "1,2,-9999.999"},
                                            {"east,north,up", "0.01,0.02,0", "-99.99,-99.99,0"},
                                            {"east,north,up", "0.01,0.02,0", "-,-,-"},
                                            {"lat,lon,height", "45,7,100", "-999,-999,-999"},
                                            {"e,n,se,sn", "1,2,.1,.1", "-9999,-9999,-9999,-9999"},
                                            {"east,north,up", "1000,1000.001,0", "1000,1000,0"}};
    for (size_t i = 0; i < COUNT(tables); i++) {
        char text[200];
        snprintf(text, sizeof text, "date,%s\n2024-01-01,%s\n2024-01-02,%s\n2024-01-03,%s\n",
                 tables[i][0], tables[i][2], tables[i][1], tables[i][1]);
        json_t *reply = post_series_files((const char *[]){"A.csv", text, NULL}, NULL);
        bool is_real = i + 1 == COUNT(tables);
        assert_near(number_at(reply, "stations/0/readings"), 2 + is_real, 0);
        assert_int_equal(has_warning(reply, "unusable_points"), !is_real);
    }
}

TEST(placeholders_are_gaps_when_they_outnumber_the_readings_or_fill_a_file)
{
    static const char *const marks[] = {"-9999,-9999,-9999", "0,0,0"};
    for (size_t i = 0; i < COUNT(marks); i++) {
        char log[2000] = "id,date,east,north,up\n";
        for (int day = 1; day <= 31; day++) {
            snprintf(log + strlen(log), sizeof log - strlen(log), "A,2024-01-%02d,%s\n", day,
                     day <= 12 ? "1200.5,3400.5,50" : marks[i]);
        }
        char next[100];
        snprintf(next, sizeof next, "id,date,east,north,up\nA,2024-02-01,%s\n", marks[i]);
        json_t *reply =
            post_series_files((const char *[]){"jan.csv", log, "feb.csv", next, NULL}, NULL);
        assert_near(number_at(reply, "stations/0/readings"), 12, 0);
        assert_int_equal(json_array_size(at(reply, "alarms")), 0);
        assert_contains(text_at(reply, "warnings/0/message"), "20 rows hold a placeholder");
    }
    const char *centred = "date,x,y,z\n2024-01-01,4027893,307045,4919475\n"
                          "2024-01-02,-9999,-9999,-9999\n";
    assert_near(number_at(post_series_files((const char *[]){"A.csv", centred, NULL}, NULL),
                          "stations/0/latitude"),
                50.8, 0.1);
    const char *unseen = "id,date,e,n\nA,2024-01-01,-9999,-9999\nB,2024-01-01,1000,1000\n";
    json_t *reply = post_series_files((const char *[]){"a.csv", unseen, NULL}, NULL);
    assert_string_equal(text_at(reply, "stations/0/id"), "B");
}

TEST(a_height_in_metres_beside_millimetres_is_read_so_or_is_doubted)
{
    const char *placed = "date,easting,northing,elevation,dE (mm),dN (mm)\n"
                         "2024-01-01,1200,3400,50.00,0,0\n2024-01-02,1200,3400,50.03,10,20\n";
    json_t *reply = post_series_files((const char *[]){"A.csv", placed, NULL}, "positions=true");
    assert_position(at(reply, "positions/1"), 0.01, 0.02, 0.03);
    static const double heights_per_mm[] = {0.001, 1, 0};
    for (size_t i = 0; i < COUNT(heights_per_mm); i++) {
        char text[2000] = "date,dE (mm),dN (mm),height\n";
        for (int day = 1; day <= 31; day++) {
            snprintf(text + strlen(text), sizeof text - strlen(text),
                     "2024-01-%02d,%.1f,%.1f,%.4f\n", day, sin(day * day), cos(day * day),
                     50 + heights_per_mm[i] * sin(3 * day * day));
        }
        reply = post_series_files((const char *[]){"A.csv", text, NULL}, NULL);
        assert_int_equal(has_warning(reply, "assumed_unit"), i == 0);
    }
}

TEST(a_date_far_in_the_future_makes_no_other_station_stale)
{
    json_t *reply = post_series_files(
        (const char *[]){"a.csv",
                         "id,date,x,y\nA,2024-01-01,0,1\nA,2024-01-02,0,1\nA,2099-01-03,0,1\n"
                         "B,2024-01-01,5,1\nB,2024-01-02,5,1\n",
                         NULL},
        NULL);
    assert_true(has_warning(reply, "implausible_date"));
    assert_string_equal(text_at(reply, "summary/newest"), "2024-01-02T00:00:00Z");
}

TEST(files_that_are_named_by_their_dates_are_one_station)
{
    static const char *const names[][3] = {
        {"DAM10310.pos", "DAM10320.pos", "DAM1"},
        {"dam_1_2024-01-31.csv", "dam_1_20240201_final.csv", "dam_1"},
        {"ALIC00AUS_R_20240310000_01D.pos", "ALIC00AUS_R_20240320000_01D.pos", "ALIC00AUS"},
        {"TILT0020.a.csv", "TILT0020.b.csv", "TILT0020"}};
    for (size_t i = 0; i < COUNT(names); i++) {
        json_t *reply =
            post_series_files((const char *[]){names[i][0], "date,x,y\n2024-01-31,0,1\n",
                                               names[i][1], "date,x,y\n2024-02-01,0,1\n", NULL},
                              NULL);
        assert_string_equal(text_at(reply, "stations/0/id"), names[i][2]);
        assert_near(number_at(reply, "stations/0/readings"), 2, 0);
    }
}

TEST(the_second_version_of_pos_has_its_date_in_one_word)
{
    json_t *reply = post_series_files(
        (const char *[]){"a.POS",
                         "PBO Station Position Time Series. Reference Frame : IGS20\n"
                         "4-character ID: QAAA\n*YYYY-MM-DDTHH:MM:SS.SSS YYYY.YYYYYYYYY X Y Z\n"
                         " 2024-04-09T00:00:30.000 2024.27 0 6378137 0 0.001 0.001 0.001 0 0 0 "
                         "0 90 0 0 0 0 0.001 0.001 0.001 0 0 0 ginan\n",
                         NULL},
        NULL);
    assert_string_equal(text_at(reply, "stations/0/id"), "QAAA");
    assert_string_equal(text_at(reply, "stations/0/last"), "2024-04-09T00:00:30Z");
    assert_near(number_at(reply, "stations/0/longitude"), 90, 1e-9);
}

TEST(a_header_may_recur_and_a_limit_in_millimetres_is_doubted)
{
    const char *const files[] = {
        "A.csv", "date,north,east\n2024-01-01,0,1\ndate,north,east\n2024-01-02,0,1.01\n", NULL};
    json_t *reply = post_series_files(files, "limit=0.025,100");
    assert_near(number_at(reply, "stations/0/readings"), 2, 0);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
    assert_true(has_warning(post_series_files(files, "limit=25"), "assumed_unit"));
}

TEST(neither_a_key_nor_the_place_of_a_station_is_taken_for_its_series)
{
    static const char *const headers[] = {
        "id,station,date,lat,lon,height,dE,dN,dU", "No,skip,decyr,lat,lon,alt,east,north,up",
        "skip,site,Timestamp (UTC),latitude,longitude,elevation,east_disp,north_disp,up_disp"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        char text[4000];
        int size = snprintf(text, sizeof text, "%s\n", headers[i]);
        for (int row = 0; row < 36; row++) {
            size += snprintf(text + size, sizeof text - (size_t)size,
                             "%d,A,2024-%02d-%02d,45,7,100,0.%03d,0,-0.%03d\n", row + 1,
                             1 + row / 12, 1 + row % 12, row, 2 * row);
        }
        json_t *reply = post_series_files((const char *[]){"A.csv", text, NULL}, "positions=true");
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
        assert_string_equal(text_at(reply, "positions/35/id"), "A");
        assert_position(at(reply, "positions/35"), 0.035, 0, -0.07);
        assert_near(number_at(reply, "stations/0/latitude"), 45, 1e-9);
    }
}

TEST(a_place_that_stands_still_yields_to_the_columns_that_move)
{
    static const struct {
        const char *names, *place;
        bool is_doubted;
    } tables[] = {{"easting,northing,height,dE,dN,dU", "500000.1,5400000.2,312", false},
                  {"easting,northing,dE,dN,dH", "500000.1,5400000.2", false},
                  {"x,y,z,dx,dy,dz", "1000,2000,30", false},
                  {"x,y,z,east,north,up", "4027893.6,307045.9,4919475.1", false},
                  {"height,lat,lon,dE,dN,dU", "400,47,8", false},
                  {"lat,lon,height,dx,dy,dz", "47,8,400", true}};
    for (size_t i = 0; i < COUNT(tables); i++) {
        char text[300];
        snprintf(text, sizeof text,
                 "id,date,%s\nA,2024-01-01,%s,0,0,0\nA,2024-01-02,%s,.01,.02,.03\n",
                 tables[i].names, tables[i].place, tables[i].place);
        json_t *reply = post_series_files((const char *[]){"a.csv", text, NULL}, "positions=true");
        assert_position(at(reply, "positions/1"), 0.01, 0.02, 0.03);
        assert_int_equal(json_array_size(at(reply, "warnings")), tables[i].is_doubted);
    }
    const char *gapped = "date,e,n,dE,dN\n2024-01-01,-9999,-9999,-9999,-9999\n"
                         "2024-01-02,10,20,0,1\n2024-01-03,10,20,0.01,1\n";
    assert_near(
        number_at(post_series_files((const char *[]){"A.csv", gapped, NULL}, "positions=true"),
                  "positions/1/east"),
        0.01, 1e-9);
    const char *moving = "date,e,n,dE,dN\n2024-01-01,10,20,0,0\n2024-01-02,10.01,20,10,0\n";
    assert_near(
        number_at(post_series_files((const char *[]){"A.csv", moving, NULL}, "positions=true"),
                  "positions/1/east"),
        0.01, 1e-9);
    const char *centred = "date,x,y,z,dx,dy,dz\n2024-01-01,4027893,307045,4919475,0,0,0\n"
                          "2024-01-02,4027893,307045,4919475,0.01,0,0\n";
    assert_problem(post_series_files((const char *[]){"A.csv", centred, NULL}, NULL), "invalid",
                   "/series", "Earth-centred displacement");
}

TEST(a_height_that_moves_is_read_beside_a_place_that_does_not)
{
    static const struct {
        const char *names, *first, *second, *options;
    } tables[] = {
        {"lat,lon,height,dE,dN", "47,8,400,0,0", "47,8,400.03,.01,.02", ""},
        {"height,lat,lon,dE (mm),dN (mm)", "400,47,8,0,0", "400.03,47,8,10,20", ""},
        {"lat,lon,height,east (mm),north (mm)", "47,8,400,0,0", "47,8,400.03,10,20", ""},
        {"lat,lon,height (m),dE,dN", "47,8,400,0,0", "47,8,400.03,10,20", "&series_unit=mm"},
        {"lat,lon,height (m),dE,dN", "47,8,400,0,0", "47,8,400.03,.01,.02", ""},
        {"e,n,height,dE,dN,dZ", "10,20,400,0,0,0", "10,20,400.03,.01,.02,.03", ""},
        {"x,y,z,dx,dy,dz", "10,20,400,0,0,0", "10,20,400.03,.01,.02,.03", ""}};
    for (size_t i = 0; i < COUNT(tables); i++) {
        char text[200];
        char options[80];
        snprintf(text, sizeof text, "date,%s\n2024-01-01,%s\n2024-01-02,%s\n", tables[i].names,
                 tables[i].first, tables[i].second);
        snprintf(options, sizeof options, "positions=true%s", tables[i].options);
        json_t *reply = post_series_files((const char *[]){"A.csv", text, NULL}, options);
        assert_position(at(reply, "positions/1"), 0.01, 0.02, 0.03);
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
    }
#define NAMES "id,date,lat,lon,height,dE,dN\n"
    const char *const rounds[] = {
        "1.csv", NAMES "A,2024-01-01,47,8,400,0,0\nB,2024-01-01,47,9,300,0,0\n", "2.csv",
        NAMES "A,2024-01-02,47,8,400.03,.01,.02\nB,2024-01-02,47,9,300,.01,0\n", NULL};
    json_t *reply = post_series_files(rounds, "positions=true");
    assert_position(at(reply, "positions/1"), 0.01, 0.02, 0.03);
    assert_true(json_is_null(at(reply, "positions/3/up")));
    const char *plan = "date,lat,lon,height,dE,dN,sE,sN\n2024-01-01,47,8,400,0,0,.001,.001\n"
                       "2024-01-02,47,8,400,.01,0,.001,.001\n";
    reply = post_series_files((const char *[]){"A.csv", plan, NULL}, "positions=true");
    assert_near(number_at(reply, "positions/1/east"), 0.01, 1e-9);
    assert_true(has_warning(reply, "ignored_columns"));
}

TEST(a_blank_height_beside_a_place_is_a_gap_only_where_heights_are_measured)
{
    static const char *const heights[][5] = {{"400", "", "", "", ""},
                                             {"", "", "", "", ""},
                                             {"400", "", "", "400.03", ""},
                                             {"", "400", "400.01", "400.02", "400.03"}};
    static const char *const warnings[] = {NULL, NULL, "ignored_columns", "unusable_points"};
    for (size_t i = 0; i < COUNT(heights); i++) {
        char whole[400] = NAMES "B,2024-01-01,47,9,300,0,0\n";
        char rounds[5][100];
        for (int day = 0; day < 5; day++) {
            snprintf(rounds[day], sizeof rounds[day], NAMES "A,2024-01-0%d,47,8,%s,.0%d,0\n",
                     day + 1, heights[i][day], day);
            size_t used = strlen(whole);
            snprintf(whole + used, sizeof whole - used, "%s", rounds[day] + strlen(NAMES));
        }
        const char *const files[][11] = {{"all.csv", whole},
                                         {"1.csv", rounds[0], "2.csv", rounds[1], "3.csv",
                                          rounds[2], "4.csv", rounds[3], "5.csv", rounds[4]}};
        for (size_t k = 0; k < COUNT(files); k++) {
            json_t *reply = post_series_files(files[k], "positions=true");
            bool is_measured = i == 3;
            assert_int_equal(number_at(reply, "stations/0/readings"), is_measured ? 4 : 5);
            assert_near(number_at(reply, "positions/3/east"), 0.03, 1e-9);
            if (is_measured) {
                assert_near(number_at(reply, "positions/3/up"), 0.03, 1e-9);
            } else {
                assert_true(json_is_null(at(reply, "positions/3/up")));
            }
            assert_int_equal(json_array_size(at(reply, "warnings")), warnings[i] != NULL);
            assert_true(warnings[i] == NULL || has_warning(reply, warnings[i]));
        }
    }
    const char *grid = "date,e,n,height,dE,dN\n2024-01-01,10,20,400,0,0\n2024-01-02,10,20,,.01,0\n";
    json_t *reply = post_series_files((const char *[]){"A.csv", grid, NULL}, "positions=true");
    assert_near(number_at(reply, "positions/1/east"), 0.01, 1e-9);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

TEST(a_place_and_its_displacements_keep_their_units_and_axes)
{
    const char *feet = "date,e (ft),n (ft),h (ft),dE,dN,dZ\n2024-01-01,10,20,5,0,0,0\n"
                       "2024-01-02,10,20,5,1,2,-1\n";
    json_t *reply = post_series_files((const char *[]){"A.csv", feet, NULL}, "positions=true");
    assert_position(at(reply, "positions/1"), 0.3048, 0.6096, -0.3048);
    const char *settling = "date,e,n,h,dZ (mm)\n2024-01-01,10,20,5,0\n2024-01-02,10,20,5,-3\n";
    reply = post_series_files((const char *[]){"A.csv", settling, NULL}, "positions=true");
    assert_position(at(reply, "positions/1"), 0, 0, -0.003);
    assert_near(number_at(reply, "stations/0/x"), 10, 1e-9);
    const char *centred = "date,x,y,z,dZ\n2024-01-01,4517590.88,0,4487348.41,0\n"
                          "2024-01-02,4517590.88,0,4487348.41,0.001\n";
    reply = post_series_files((const char *[]){"A.csv", centred, NULL}, NULL);
    assert_near(number_at(reply, "stations/0/latitude"), 45, 1e-6);
    assert_true(has_warning(reply, "ignored_columns"));
}

TEST(sopac_files_are_read_in_the_unit_that_their_header_names)
{
    const char *newer =
        "# Reference position: S45 30 00.000000 W070 15 36.000000 12.5 Datum: WGS84\n"
        "# Dec Yr  Yr DayOfYr   N   E   U   N sig   E sig   U sig (mm)\n"
        "2023.9986 2023 364  1.00  2.00  3.00  2.0 1.0 4.0 0.1 -0.3 0.2\n"
        "2024.0014 2024 000 -3.00  8.00 13.00  2.0 1.0 4.0 0.1 -0.3 0.2\n";
    const char *older = "#      n component\n#  slope 1: 0.0100 +/- 0.0002 m/yr\n"
                        "2023.9986 2023 365  0.001 0.002 0.003 0.002 0.001 0.004\n"
                        "2024.0014 2024 001 -0.003 0.008 0.013 0.002 0.001 0.004\n";
    json_t *reply = post_series_files(
        (const char *[]){"qaaaCleanTrend.neu", newer, "qbbb.neu", older, NULL}, "positions=true");
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
    assert_string_equal(text_at(reply, "stations/0/id"), "qaaa");
    assert_near(number_at(reply, "stations/0/latitude"), -45.5, 1e-9);
    assert_near(number_at(reply, "stations/0/longitude"), -70.26, 1e-9);
    assert_string_equal(text_at(reply, "positions/1/date"), "2024-01-01T12:00:00Z");
    assert_string_equal(text_at(reply, "positions/2/date"), "2023-12-31T12:00:00Z");
    assert_position(at(reply, "positions/1"), 0.006, -0.004, 0.010);
    assert_position(at(reply, "positions/3"), 0.006, -0.004, 0.010);
    reply = post_series_files((const char *[]){"qaaaCleanDetrend.neu", newer, NULL}, NULL);
    assert_true(has_warning(reply, "trend_removed"));
    const char *centred = "# Dec Yr Yr DayOfYr X Y Z X sig Y sig Z sig\n"
                          "2024.0014 2024 001 4517590.88 0 4487348.41 0.002 0.001 0.004\n";
    assert_problem(post_series_files((const char *[]){"qaaa.xyz", centred, NULL}, NULL), "invalid",
                   "/series", "series_columns");
}

TEST(places_that_were_read_instead_of_displacements_are_doubted)
{
    char text[1000] = "date,easting,northing,along,across\n";
    for (int day = 1; day <= 12; day++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), "2024-01-%02d,1200,3400,%d,1\n",
                 day, day);
    }
    const char *const files[] = {"A.csv", text, NULL};
    assert_true(has_warning(post_series_files(files, NULL), "constant_positions"));
    assert_false(has_warning(post_series_files(files, "series_columns=date,skip,skip,east,north"),
                             "constant_positions"));
}

TEST(a_station_on_the_equator_is_earth_centred_or_is_doubted)
{
    const char *west = "date,x,y,z\n2024-01-01,0,-6378137,500\n2024-01-02,0.01,-6378137,500.02\n";
    json_t *reply = post_series_files((const char *[]){"A.csv", west, NULL}, "positions=true");
    assert_near(number_at(reply, "positions/1/north"), 0.02, 1e-5);
    assert_near(number_at(reply, "stations/0/longitude"), -90, 1e-6);
    const char *const east[] = {"A.csv", "date,x,y,z\n2024-01-01,500000,6358500,500\n", NULL};
    assert_true(has_warning(post_series_files(east, NULL), "assumed_system"));
    assert_false(has_warning(post_series_files(east, "series_crs=EPSG:4978"), "assumed_system"));
    assert_false(has_warning(post_series_files(east, "series_axes=east_north"), "assumed_system"));
}

TEST(float_solutions_are_gaps_where_a_station_has_fixed_ones)
{
#define HEAD "%  GPST e-baseline(m) n-baseline(m) u-baseline(m)\n"
#define TAIL " 9 0.01 0.01 0.01 0 0 0\n"
    const char *mixed = HEAD "2309 1 12 22 3 5" TAIL "2309 2 10 20 3 1" TAIL
                             "2309 3 10.3 20 3 2" TAIL "2309 4 10.001 20 3 1" TAIL;
    const char *floating =
        HEAD "2309 5 10.3 20 3 2" TAIL "2309 6 12 22 3 5" TAIL "2309 7 0 0 0 0" TAIL;
    json_t *reply = post_series_files(
        (const char *[]){"A.1.pos", mixed, "A.2.pos", floating, "B.pos", floating, NULL},
        "positions=true");
    assert_near(number_at(reply, "stations/0/readings"), 2, 0);
    assert_position(at(reply, "positions/1"), 0.001, 0, 0);
    assert_near(number_at(reply, "stations/1/readings"), 1, 0);
    assert_true(has_warning(reply, "unusable_points"));
}

TEST(heights_alone_are_told_what_to_add)
{
    static const char *const texts[] = {"id,date,height\nA,2024-01-01,10.5\n",
                                        "point,date,Settlement (mm),temp\n7,2024-01-01,1.5,20\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_problem(post_series_files((const char *[]){"a.csv", texts[i], NULL}, NULL),
                       "malformed", "/series", "Add the columns 'east' and 'north'");
    }
    const char *mended = "date,east,north,up (mm)\n2024-01-01,0,0,0\n2024-01-02,0,0,-2\n";
    assert_position(at(post_series_files((const char *[]){"A.csv", mended, NULL}, "positions=true"),
                       "positions/1"),
                    0, 0, -0.002);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_gives_the_same_station),
        cmocka_unit_test(every_format_gives_the_same_covariance),
        cmocka_unit_test(
            rtklib_may_write_degrees_minutes_and_seconds_in_japanese_time_or_a_baseline),
        cmocka_unit_test(a_file_that_was_cut_in_a_row_is_refused_with_its_line),
        cmocka_unit_test(a_station_in_every_format_at_once_is_one_series),
        cmocka_unit_test(a_file_from_another_origin_is_tied_on_shared_dates_or_refused),
        cmocka_unit_test(overlapping_files_that_differ_by_an_offset_make_no_step),
        cmocka_unit_test(a_change_of_frame_or_of_meridian_between_files_is_no_movement),
        cmocka_unit_test(rows_may_come_in_any_order_with_repeats_and_blanks_and_in_any_unit),
        cmocka_unit_test(known_steps_may_be_saved_from_a_spreadsheet),
        cmocka_unit_test(a_series_has_the_column_names_of_monitoring),
        cmocka_unit_test(a_station_is_placed_by_its_latitude_or_else_on_its_grid),
        cmocka_unit_test(times_may_be_decimal_years_or_unix_milliseconds),
        cmocka_unit_test(stations_with_no_column_of_ids_are_not_averaged),
        cmocka_unit_test(a_scatter_that_no_monitored_point_has_casts_doubt_on_the_unit),
        cmocka_unit_test(json_may_hold_flat_rows_points_or_files),
        cmocka_unit_test(daily_sinex_files_are_a_series),
        cmocka_unit_test(the_rows_of_all_files_count_against_four_times_the_limit_on_records),
        cmocka_unit_test(a_reply_narrows_and_an_empty_table_keeps_its_header),
        cmocka_unit_test(a_kept_network_names_broken_files_and_hides_nothing_else),
        cmocka_unit_test(a_kept_network_reads_past_broken_rows_but_not_past_a_broken_header),
        cmocka_unit_test(placeholders_are_gaps_but_a_point_may_stand_on_the_diagonal),
        cmocka_unit_test(placeholders_are_gaps_when_they_outnumber_the_readings_or_fill_a_file),
        cmocka_unit_test(a_height_in_metres_beside_millimetres_is_read_so_or_is_doubted),
        cmocka_unit_test(a_date_far_in_the_future_makes_no_other_station_stale),
        cmocka_unit_test(files_that_are_named_by_their_dates_are_one_station),
        cmocka_unit_test(the_second_version_of_pos_has_its_date_in_one_word),
        cmocka_unit_test(a_header_may_recur_and_a_limit_in_millimetres_is_doubted),
        cmocka_unit_test(neither_a_key_nor_the_place_of_a_station_is_taken_for_its_series),
        cmocka_unit_test(a_place_that_stands_still_yields_to_the_columns_that_move),
        cmocka_unit_test(a_height_that_moves_is_read_beside_a_place_that_does_not),
        cmocka_unit_test(a_blank_height_beside_a_place_is_a_gap_only_where_heights_are_measured),
        cmocka_unit_test(a_place_and_its_displacements_keep_their_units_and_axes),
        cmocka_unit_test(sopac_files_are_read_in_the_unit_that_their_header_names),
        cmocka_unit_test(places_that_were_read_instead_of_displacements_are_doubted),
        cmocka_unit_test(a_station_on_the_equator_is_earth_centred_or_is_doubted),
        cmocka_unit_test(float_solutions_are_gaps_where_a_station_has_fixed_ones),
        cmocka_unit_test(heights_alone_are_told_what_to_add),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
