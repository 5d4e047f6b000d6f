/* Series as epochs, plain differences, and the warnings that say when to trust neither. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "records/core/arena.h"
#include "tests/support/gnss.h"
#include "tests/support/scene.h"

#define CASES "tests/fixtures/cases/"

enum {
    STATIONS = 10,
    TEXT_SIZE = 1 << 17
};

/* Ten marks within 200 m of each other, with 1 mm of noise. Lengths are in metres. */
typedef struct campaign {
    int epochs;
    double memory;     /* the noise's correlation from one epoch to the next */
    double strain;     /* a shear, per epoch */
    double creep;      /* of marks 0 and 1, per epoch */
    double settlement; /* of all, after the first epoch */
    double tilt;       /* likewise */
    int seconds_apart; /* the readings of one round */
} campaign;

static json_t *long_table(campaign plan, uint64_t seed)
{
    static char text[TEXT_SIZE];
    hm_random random = {seed};
    double noise[STATIONS][3] = {{0}};
    char *end = stpcpy(text, "id,date,e,n,h\n");
    for (int epoch = 0; epoch < plan.epochs; epoch++) {
        for (int mark = 0; mark < STATIONS; mark++) {
            double east = (60 + 4 * mark) * sin(1 + 2.4 * mark);
            double north = (60 + 4 * mark) * cos(1 + 2.4 * mark);
            double up = 5 * sin(5.0 * mark) + (epoch > 0) * (plan.tilt * east - plan.settlement);
            for (int axis = 0; axis < 3; axis++) {
                noise[mark][axis] = plan.memory * noise[mark][axis] + 1e-3 * draw_normal(&random);
            }
            end += sprintf(end, "M%d,%d-06-01T08:%02d:%02dZ,%.5f,%.5f,%.5f\n", mark, 1950 + epoch,
                           mark * plan.seconds_apart / 60, mark * plan.seconds_apart % 60,
                           east + plan.strain * epoch * north + noise[mark][0],
                           north + plan.strain * epoch * east + noise[mark][1],
                           up + (mark < 2) * plan.creep * epoch + noise[mark][2]);
        }
    }
    json_t *request = parse_json("{'epochs': {}}");
    json_object_set_new(at(request, "epochs"), "text", json_string(text));
    return request;
}

static json_t *monitor_texts(const char *const *texts, const char *query)
{
    api_field fields[4];
    api_request request = {.route = api_route_find("monitor"), .fields = fields};
    for (size_t i = 0; texts[i] != NULL; i++) {
        fields[request.field_count++] =
            (api_field){i > 0 ? "epochs" : "reference", texts[i], strlen(texts[i]), "a.csv"};
    }
    return post_request(request, query);
}

static double displacement(const json_t *reply, const char *id, size_t nth, const char *member)
{
    return number_at(row_with_id(reply, "displacements", id, nth), member);
}

static const char *warning_text(const json_t *reply, const char *code)
{
    for (size_t i = 0; i < json_array_size(at(reply, "warnings")); i++) {
        json_t *warning = json_array_get(at(reply, "warnings"), i);
        if (strcmp(text_at(warning, "code"), code) == 0) {
            return text_at(warning, "message");
        }
    }
    return "";
}

TEST(a_long_table_is_an_epoch_for_each_date)
{
    json_t *reply = post_files("monitor", read_file,
                               FILES(CASES "gnss/day.snx", CASES "gnss/long_table.csv"), NULL);
    assert_int_equal(json_array_size(at(reply, "epochs")), 3);
    assert_string_equal(text_at(reply, "epochs/2/time"), "2024-04-12T00:00:00Z");
    assert_near(number_at(reply, "epochs/2/stations_used"), 8, 0);
    assert_int_equal(json_array_size(at(reply, "inputs")), 2);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

TEST(readings_minutes_apart_form_rounds_and_the_first_is_the_reference)
{
    json_t *reply = monitor(long_table((campaign){.epochs = 4, .seconds_apart = 40}, 1), NULL);
    assert_string_equal(text_at(reply, "reference_time"), "1950-06-01T08:03:00Z");
    assert_int_equal(json_array_size(at(reply, "epochs")), 3);
    assert_near(number_at(reply, "epochs/2/stations"), STATIONS, 0);
}

TEST(a_file_for_each_station_is_merged_by_date_in_any_order_and_unit)
{
    json_t *reply = monitor_texts(
        FILES("id,date,x (m),y (m)\nA,2022-01-01,1.03,2\nA,2020-01-01,1,2\nA,2021-01-01,1.01,2\n",
              "id,date,x (mm),y (mm)\nB,2020-01-01,5000,0\nB,2022-01-01,5000,7\n"),
        "model=none");
    assert_string_equal(text_at(reply, "unit"), "m");
    assert_near(number_at(reply, "epochs/0/stations"), 1, 0);
    assert_near(displacement(reply, "A", 0, "dx"), 0.01, 1e-12);
    assert_near(displacement(reply, "A", 1, "dx"), 0.03, 1e-12);
    assert_near(displacement(reply, "B", 0, "dy"), 0.007, 1e-12);
}

/* The station starts at 45 N, 7.02 E and 420 m, and each day moves by 3, -2 and 5 mm. */
TEST(every_series_format_gives_the_stations_motion)
{
    const char *endings[] = {"tenv3",   "tenv",   "txyz2",   "pbo.pos",
                             "pbo.csv", "series", "llh.pos", "xyz.pos"};
    for (size_t i = 0; i < COUNT(endings); i++) {
        char path[64];
        snprintf(path, sizeof path, "tests/fixtures/series/QAAA.%s", endings[i]);
        json_t *reply = post_files("monitor", read_file, FILES(path), "model=none");
        assert_ok(reply);
        assert_string_equal(text_at(reply, "unit"), "m");
        assert_near(displacement(reply, "QAAA", 1, "east"), 0.006, 2e-6);
        assert_near(displacement(reply, "QAAA", 1, "north"), -0.004, 2e-6);
        assert_near(displacement(reply, "QAAA", 1, "up"), 0.010, 2e-6);
        assert_near(displacement(reply, "QAAA", 1, "sigma_north"), 0.002 * M_SQRT2, 2e-6);
    }
}

TEST(tenv3_compares_with_positions_but_displacements_do_not)
{
    const char *reference = "id,lat,lon,h\nQAAA,45,7.02,419.9\n";
    char *absolute = read_file("tests/fixtures/series/QAAA.tenv3", &(size_t){0});
    char *relative = read_file("tests/fixtures/series/QAAA.pbo.csv", &(size_t){0});
    json_t *reply = monitor_texts(FILES(reference, absolute), "model=none");
    assert_near(displacement(reply, "QAAA", 0, "east"), 0, 1e-5);
    assert_near(displacement(reply, "QAAA", 0, "north"), 0, 1e-5);
    assert_near(displacement(reply, "QAAA", 0, "up"), 0.1, 1e-5);
    reply = monitor_texts(FILES(reference, relative), "model=none");
    assert_contains(text_at(reply, "epochs/0/detail"), "Leave the reference out");
    free(absolute);
    free(relative);
}

TEST(bare_displacements_are_fitted_by_a_translation)
{
    json_t *reply =
        monitor_texts(FILES("id,date,east (mm),north (mm)\n"
                            "A,2020-01-01,0,0\nA,2021-01-01,11,1\nA,2022-01-01,21,0\n"
                            "B,2020-01-01,0,0\nB,2021-01-01,9,0\nB,2022-01-01,19,1\n"
                            "C,2020-01-01,0,0\nC,2021-01-01,10,-1\nC,2022-01-01,20,-1\n"
                            "D,2020-01-01,0,0\nD,2021-01-01,10,0\nD,2022-01-01,20,90\n"),
                      NULL);
    assert_string_equal(text_at(reply, "model"), "translation");
    assert_near(number_at(reply, "epochs/1/tx_m"), 20, 1e-6);
    assert_near(displacement(reply, "D", 1, "north"), 90, 1e-6);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

TEST(dated_points_with_no_ids_still_pair_by_order)
{
    json_t *reply = monitor_texts(FILES("date,x,y\n2020-01-01,0,0\n2020-01-02,9,0\n",
                                        "date,x,y\n2021-01-01,1,0\n2021-01-02,10,0\n"),
                                  NULL);
    assert_int_equal(json_array_size(at(reply, "epochs")), 1);
    assert_near(number_at(reply, "epochs/0/tx_m"), 1, 1e-12);
}

TEST(a_long_table_may_be_json)
{
    json_t *reply = monitor(parse_json("{'epochs': [{'id': 'A', 'epoch': 2020, 'position': [0, 0]},"
                                       "{'id': 'A', 'epoch': 2022, 'position': [0, 4]}]}"),
                            "model=none");
    assert_near(displacement(reply, "A", 0, "dy"), 4, 0);
    assert_true(json_is_null(at(reply, "displacements/0/sigma_dy")));
    assert_true(json_is_null(at(reply, "displacements/0/p_value")));
}

TEST(a_repeated_row_and_a_series_of_another_kind_are_failed_epochs)
{
    json_t *reply =
        monitor_texts(FILES("id,x,y\nA,0,0\n",
                            "id,date,x,y\nA,2020-01-01,1,2\nA,2021-01-01,1,2\nA,2021-01-01,1,3\n",
                            "id,date,x,y,z\nA,2023-01-01,1,2,3\nA,2024-01-01,1,2,3\n"),
                      "model=none");
    assert_contains(text_at(reply, "epochs/0/detail"), "those before it have 2");
    assert_string_equal(text_at(reply, "epochs/1/status"), "ok");
    assert_contains(text_at(reply, "epochs/2/detail"), "line 4");
}

TEST(an_id_that_the_reference_lacks_may_repeat_within_an_epoch)
{
    json_t *reply = monitor_texts(FILES("id,x,y\nA,0,0\nB,9,0\n",
                                        "id,date,x,y\nA,2020-01-01,0,0\nB,2020-01-03,9,0\n"
                                        "T,2020-01-01,5,5\nT,2020-01-03,6,6\n"),
                                  NULL);
    assert_int_equal(json_array_size(at(reply, "epochs")), 1);
    assert_near(number_at(reply, "epochs/0/stations"), 2, 0);
}

TEST(without_a_series_the_reference_is_missing)
{
    assert_problem(post_json("monitor", parse_json("{'epochs': [[[1, 2]]]}"), NULL), "invalid",
                   "/reference", "series");
}

TEST(a_model_with_no_scale_holds_it_at_the_ratio_of_stated_units)
{
    const char *queries[] = {"times=2020,2021&model=rigid&stable=A,B", "times=2020,2021&model=none",
                             "times=2020,2021&model=levelled&stable=A,B"};
    for (size_t i = 0; i < COUNT(queries); i++) {
        json_t *reply = monitor_texts(FILES("id,x (m),y (m)\nA,0,0\nB,9,0\nC,0,9\n",
                                            "id,x (mm),y (mm)\nA,0,0\nB,9000,0\nC,4,9000\n",
                                            "id,x (cm),y (cm)\nA,0,0\nB,900,0\nC,0.6,900\n"),
                                      queries[i]);
        assert_string_equal(text_at(reply, "unit"), "mm");
        assert_near(displacement(reply, "C", 0, "dx"), 4, 1e-9);
        assert_near(displacement(reply, "C", 1, "dx"), 6, 1e-9);
        assert_relative(number_at(reply, "epochs/1/scale_ppm"), 999e6, 1e-12);
    }
}

TEST(with_no_model_a_settlement_and_a_tilt_show_and_are_not_taken_for_noise)
{
    json_t *request = long_table((campaign){.epochs = 2, .settlement = 0.05, .tilt = 2e-4}, 2);
    assert_near(number_at(monitor(request, NULL), "epochs/0/moved"), 0, 0);
    json_t *reply = monitor(request, "model=none");
    assert_near(number_at(reply, "epochs/0/moved"), STATIONS, 0);
    assert_near(number_at(reply, "epochs/0/tz_m"), 0, 0);
    assert_near(displacement(reply, "M0", 0, "dz"), 0.012 * sin(1) - 0.05, 0.005);
    assert_near(displacement(reply, "M0", 0, "sigma_dz"), 1e-3 * M_SQRT2, 0.6e-3);
}

TEST(a_levelled_model_takes_up_a_settlement_but_not_a_tilt)
{
    json_t *request = long_table((campaign){.epochs = 2, .settlement = 0.05, .tilt = 2e-4}, 2);
    json_t *reply = monitor(request, "model=levelled&robust=none");
    assert_near(number_at(reply, "epochs/0/tz_m"), -0.05, 0.003);
    assert_near(number_at(reply, "epochs/0/ry_arcsec"), 0, 0);
    assert_near(displacement(reply, "M0", 0, "dz"), 0.012 * sin(1), 0.005);
    assert_problem(post_json("monitor", request, "fixed={\"tilt\": 0}"), "invalid", NULL, "tilt");
    assert_problem(post_json("monitor", request, "model=none&fixed={\"tx_m\": 1}"), "invalid",
                   "/fixed", NULL);
}

TEST(with_no_model_sigmas_are_honest_and_false_alarms_as_rare_as_alpha)
{
    const char *queries[] = {"noise=scaled", "noise=estimated",
                             "noise=given&source_sigma=0.001&target_sigma=0.001"};
    for (size_t q = 0; q < COUNT(queries); q++) {
        double alarms = 0, variance = 0;
        char query[128];
        snprintf(query, sizeof query, "model=none&robust=none&alpha=0.05&%s", queries[q]);
        for (uint64_t seed = 0; seed < 100; seed++) {
            json_t *reply = monitor(long_table((campaign){.epochs = 2}, seed), query);
            alarms += number_at(reply, "epochs/0/moved") / (100 * STATIONS);
            variance += pow(displacement(reply, "M3", 0, "sigma_dx"), 2) / 100;
        }
        /* A station's own error is part of an estimated level, which makes its test milder. */
        assert_between(alarms, q < 2 ? 0.005 : 0.03, 0.07);
        assert_relative(variance, 2e-6, 0.1);
    }
}

TEST(a_block_that_sank_and_a_tilt_are_both_named)
{
    const char *const *files = FILES(CASES "survey/mon3_ref.csv", CASES "survey/mon3_epoch.csv");
    const char *text =
        warning_text(post_files("monitor", read_file, files, NULL), "ambiguous_datum");
    assert_contains(text, "R3, R4, M4 moved");
    assert_contains(text, "M1, M2, M3 moved, by up to 0.015");

    const char *remedies[] = {"model=none", "stable=R1,R2,R3,R4", "model=levelled",
                              "fixed={\"rx_arcsec\": 0, \"ry_arcsec\": 0}"};
    for (size_t i = 0; i < COUNT(remedies); i++) {
        json_t *reply = post_files("monitor", read_file, files, remedies[i]);
        assert_false(has_warning(reply, "ambiguous_datum"));
        assert_near(number_at(reply, "epochs/0/moved"), 3, 0);
        assert_near(displacement(reply, "M2", 0, "dz"), -0.015, 0.001);
    }
}

/* Three marks on a hinge, `block` on a parallel line that sinks by 4 cm, and three beyond. */
static json_t *hinged_network(int block, uint64_t seed)
{
    hm_random random = {seed};
    json_t *request = parse_json("{'reference': [], 'epochs': [{'time': 2020, 'points': []}]}");
    for (int mark = 0; mark < 6 + block; mark++) {
        double x = 300 * sin(2.0 * mark);
        double y = mark < 3 ? 0 : mark < 6 ? 150 + 60 * mark : 100;
        for (int side = 0; side < 2; side++) {
            json_array_append_new(
                at(request, side ? "epochs/0/points" : "reference"),
                json_pack("[fff]", x + 1e-3 * draw_normal(&random), y + 1e-3 * draw_normal(&random),
                          1e-3 * draw_normal(&random) - 0.04 * side * (mark > 5)));
        }
    }
    return request;
}

TEST(two_readings_are_found_whichever_of_them_the_fit_takes)
{
    for (int block = 2; block <= 4; block++) {
        int warned = 0;
        for (uint64_t seed = 0; seed < 20; seed++) {
            warned += has_warning(monitor(hinged_network(block, seed), NULL), "ambiguous_datum");
        }
        assert_in_range(warned, 17, 20);
    }
}

TEST(wandering_stations_and_a_straining_network_point_to_series)
{
    json_t *reply = monitor(long_table((campaign){.epochs = 60, .memory = 0.6}, 3), NULL);
    assert_contains(warning_text(reply, "correlated_residuals"), "'series'");
    assert_false(has_warning(reply, "network_strain"));

    reply = monitor(long_table((campaign){.epochs = 6, .strain = 3e-5}, 3), NULL);
    assert_contains(warning_text(reply, "network_strain"), "'series'");
    assert_false(has_warning(reply, "correlated_residuals"));
}

TEST(a_good_campaign_gets_none_of_those_warnings_even_if_marks_creep)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        campaign plan = {.epochs = seed % 4 < 2 ? 4 : 25, .creep = seed % 2 ? 0.03 : 0};
        json_t *reply = monitor(long_table(plan, seed), "residuals=false");
        assert_false(has_warning(reply, "correlated_residuals"));
        assert_false(has_warning(reply, "network_strain"));
        assert_false(has_warning(reply, "ambiguous_datum"));
    }
}

static json_t *monitor_loose(const char *query)
{
    return post_files("monitor", read_file,
                      FILES(CASES "gnss/loose_ref.snx", CASES "gnss/loose.snx"), query);
}

TEST(a_loose_datum_cancels_in_the_displacements)
{
    json_t *reply = monitor_loose(NULL);
    assert_near(displacement(reply, "QAAA", 0, "east"), 0.4e-3, 0.05e-3);
    assert_near(displacement(reply, "QAAA", 0, "north"), -1.0e-3, 0.05e-3);
    assert_near(displacement(reply, "QAAA", 0, "sigma_east"), 0.9e-3, 0.05e-3);
    assert_near(displacement(reply, "QCCC", 0, "east"), 0.03, 0.003);
}

TEST(a_held_scale_cancels_a_loose_datum_as_the_rigid_model_does)
{
    json_t *rigid = monitor_loose("model=rigid");
    json_t *held = monitor_loose("fixed={\"scale_ppm\": 0}");
    const char *members[] = {"east", "north", "up", "sigma_east", "sigma_north", "sigma_up"};
    for (size_t i = 0; i < 2 * COUNT(members); i++) {
        const char *id = i % 2 ? "QAAA" : "QCCC";
        assert_near(displacement(held, id, 0, members[i / 2]),
                    displacement(rigid, id, 0, members[i / 2]), 1e-5);
    }
    assert_relative(number_at(held, "epochs/0/sigma_tx_m"), number_at(rigid, "epochs/0/sigma_tx_m"),
                    0.01);
    assert_relative(number_at(held, "epochs/0/sigma_rz_arcsec"),
                    number_at(rigid, "epochs/0/sigma_rz_arcsec"), 0.01);
    assert_false(has_warning(rigid, "loose_datum") || has_warning(held, "loose_datum"));
}

TEST(a_loose_datum_that_the_model_does_not_free_is_named)
{
    const char *models[] = {"model=none", "model=translation", "model=levelled"};
    for (size_t i = 0; i < COUNT(models); i++) {
        assert_true(has_warning(monitor_loose(models[i]), "loose_datum"));
        json_t *tight =
            post_files("monitor", read_file,
                       FILES("examples/gnss/day1.snx", "examples/gnss/day2.snx"), models[i]);
        assert_false(has_warning(tight, "loose_datum"));
    }
}

TEST(the_report_names_a_unit_other_than_the_metre)
{
    const char *text = json_string_value(
        monitor_texts(FILES("id,x (mm),y (mm)\nA,0,0\nB,9000,0\nC,0,9000\n",
                            "id,x (mm),y (mm)\nA,0,0\nB,9000,0\nC,4,9000\n"),
                      "times=2020&model=none&target_sigma=0.25&noise=given&format=text"));
    assert_contains(text, "Epochs, with lengths in mm");
    assert_contains(text, "4.00 ±    0.25");
}

TEST(a_limit_met_inside_an_epoch_fails_the_request)
{
    size_t size = 0;
    char *day = read_file(CASES "gnss/loose.snx", &size);
    const char *reference = "id,x,y,z\nQAAA,4580758,256096,4416211\n";
    api_field fields[] = {{"reference", reference, strlen(reference), "a.csv"},
                          {"epochs", day, size, "b.snx"}};
    for (int limit = 0; limit < 2; limit++) {
        api_request request = {.route = api_route_find("monitor"),
                               .fields = fields,
                               .field_count = COUNT(fields),
                               .limits = API_DEFAULT_LIMITS};
        *(limit == 0 ? &request.limits.records : &request.limits.joint_points) = 4;
        assert_problem(post_request(request, NULL), "too_large", NULL, NULL);
    }
    free(day);
}

TEST(a_request_that_can_never_fit_in_memory_is_too_large_and_not_overloaded)
{
    char *body = json_dumps(long_table((campaign){.epochs = 60}, 0), 0);
    json_t *reply = NULL;
    for (rec_budget budget = {.limit = 1 << 16}; !json_object_get(reply, "rates");
         budget.limit += 1 << 14) {
        budget.used = strlen(body);
        reply = post_request((api_request){.route = api_route_find("monitor"),
                                           .body = body,
                                           .body_size = strlen(body),
                                           .host.budget = &budget},
                             "residuals=false");
        if (!json_object_get(reply, "rates")) {
            assert_problem(reply, "too_large", NULL, NULL);
        }
        assert_true(budget.limit < 4 << 20);
    }
    rec_release(body);
}

TEST(only_the_failure_of_every_epoch_is_the_commands)
{
    const char *bodies[] = {
        "{\"reference\": [[0, 0]], \"model\": \"none\", \"epochs\": [[]]}",
        "{\"reference\": [[0, 0]], \"model\": \"none\", \"epochs\": [[], {\"time\": 2020, "
        "\"points\": [[1, 1]]}]}"};
    for (size_t i = 0; i < COUNT(bodies); i++) {
        api_reply reply;
        api_handle(&(api_request){.route = api_route_find("monitor"),
                                  .body = bodies[i],
                                  .body_size = strlen(bodies[i]),
                                  .limits = API_DEFAULT_LIMITS},
                   &reply);
        assert_int_equal(reply.status, 200);
        assert_int_equal(reply.failure != NULL, i == 0);
        api_reply_free(&reply);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_table_is_an_epoch_for_each_date),
        cmocka_unit_test(readings_minutes_apart_form_rounds_and_the_first_is_the_reference),
        cmocka_unit_test(a_file_for_each_station_is_merged_by_date_in_any_order_and_unit),
        cmocka_unit_test(every_series_format_gives_the_stations_motion),
        cmocka_unit_test(tenv3_compares_with_positions_but_displacements_do_not),
        cmocka_unit_test(bare_displacements_are_fitted_by_a_translation),
        cmocka_unit_test(dated_points_with_no_ids_still_pair_by_order),
        cmocka_unit_test(a_long_table_may_be_json),
        cmocka_unit_test(a_repeated_row_and_a_series_of_another_kind_are_failed_epochs),
        cmocka_unit_test(an_id_that_the_reference_lacks_may_repeat_within_an_epoch),
        cmocka_unit_test(without_a_series_the_reference_is_missing),
        cmocka_unit_test(a_model_with_no_scale_holds_it_at_the_ratio_of_stated_units),
        cmocka_unit_test(with_no_model_a_settlement_and_a_tilt_show_and_are_not_taken_for_noise),
        cmocka_unit_test(a_levelled_model_takes_up_a_settlement_but_not_a_tilt),
        cmocka_unit_test(with_no_model_sigmas_are_honest_and_false_alarms_as_rare_as_alpha),
        cmocka_unit_test(a_block_that_sank_and_a_tilt_are_both_named),
        cmocka_unit_test(two_readings_are_found_whichever_of_them_the_fit_takes),
        cmocka_unit_test(wandering_stations_and_a_straining_network_point_to_series),
        cmocka_unit_test(a_good_campaign_gets_none_of_those_warnings_even_if_marks_creep),
        cmocka_unit_test(a_loose_datum_cancels_in_the_displacements),
        cmocka_unit_test(a_held_scale_cancels_a_loose_datum_as_the_rigid_model_does),
        cmocka_unit_test(a_loose_datum_that_the_model_does_not_free_is_named),
        cmocka_unit_test(the_report_names_a_unit_other_than_the_metre),
        cmocka_unit_test(a_limit_met_inside_an_epoch_fails_the_request),
        cmocka_unit_test(a_request_that_can_never_fit_in_memory_is_too_large_and_not_overloaded),
        cmocka_unit_test(only_the_failure_of_every_epoch_is_the_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
