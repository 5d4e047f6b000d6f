/* Networks as people have them: on a map grid, in degrees, dated station by station, or growing. */
#include <stdio.h>

#include "tests/support/gnss.h"

static json_t *one_epoch(const char *header, const char *before, const char *after)
{
    return parse_json("{'reference': {'text': '%s\\n%s'}, 'epochs': [{'time': '2024-01-01', "
                      "'points': {'text': '%s\\n%s'}}]}",
                      header, before, header, after);
}

static double displacement(const json_t *reply, const char *id, const char *member)
{
    return number_at(row_with_id(reply, "displacements", id, 0), member);
}

TEST(a_grid_as_far_from_its_origin_as_the_earth_is_wide_keeps_its_axes)
{
    const char *headers[] = {"id,easting,northing,height", "id,x,y,z"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        json_t *request = one_epoch(headers[i], "A,380000,6366000,20\\nB,380500,6366300,40",
                                    "A,380000,6366000,20\\nB,380500,6366300,39.95");
        json_t *reply = monitor(request, "model=translation&stable=A");
        assert_near(displacement(reply, "B", "dz"), -0.05, 1e-8);
    }
}

TEST(uncertainty_options_for_latitudes_are_east_north_and_up)
{
    const char *points = "A,52,13,40\\nB,52,13.00001,40";
    const char *options[] = {"target_sigma", "source_sigma_floor"};
    for (size_t i = 0; i < COUNT(options); i++) {
        char query[128];
        snprintf(query, sizeof query, "model=translation&stable=A&noise=given&%s=1,2,10",
                 options[i]);
        json_t *reply = monitor(one_epoch("id,lat,lon,h", points, points), query);
        assert_relative(displacement(reply, "B", "sigma_east"), M_SQRT2, 1e-5);
        assert_relative(displacement(reply, "B", "sigma_north"), 2 * M_SQRT2, 1e-5);
        assert_relative(displacement(reply, "B", "sigma_up"), 10 * M_SQRT2, 1e-5);
    }
}

/* At longitude 0 on the equator, x is up, y east and z north; at 90 degrees, y is up and x west. */
TEST(a_joint_covariance_for_latitudes_is_east_north_and_up)
{
    const char *text = "{'text': 'lat,lon,h\\n0,0,0\\n0,90,0'}";
    json_t *reply = post_json(
        "estimate",
        parse_json("{'source': %s, 'target': %s, 'target_joint_covariance': [[1,0,0,0,0,0], "
                   "[0,4,0,0,2,0], [0,0,9,0,0,0], [0,0,0,1,0,0], [0,2,0,0,4,0], [0,0,0,0,0,9]]}",
                   text, text),
        "model=translation&noise=given");
    assert_ok(reply);
    assert_near(number_at(reply, "transform/covariance/0/0"), 1 / (1 + 1 / 9.0), 1e-12);
    assert_near(number_at(reply, "transform/covariance/1/1"), 1 / (1 + 1 / 9.0), 1e-12);
    assert_near(number_at(reply, "transform/covariance/2/2"), (4 + 2) / 2.0, 1e-12);
}

TEST(the_reference_moves_to_each_stations_own_date)
{
    json_t *request = parse_json(
        "{'reference': {'text': 'id,x,y,epoch,vx,vy\\nA,0,0,2020,0,0\\nB,9,0,2020,0,365.25\\n"
        "C,0,9,2020,,'}, 'epochs': [{'points': {'text': 'id,x,y,epoch\\nA,0,0,2020-01-02\\n"
        "B,9,10,2020-01-11'}}]}");
    json_t *reply = monitor(request, "model=translation&stable=A");
    assert_near(displacement(reply, "B", "dy"), 0, 1e-12);
    assert_contains(text_at(reply, "warnings/0/message"), "displacement: C.");
    assert_contains(text_at(monitor(request, "model=translation&times=2021"), "epochs/0/warnings"),
                    "epoch_mismatch");
}

TEST(the_option_overrides_an_epochs_time)
{
    json_t *request = one_epoch("id,x,y", "A,0,0", "A,0,0");
    assert_string_equal(
        text_at(monitor(request, "model=translation&times=2025-03-01"), "epochs/0/time"),
        "2025-03-01T00:00:00Z");
}

TEST(a_rate_of_turn_carries_across_half_a_turn)
{
    json_t *request =
        parse_json("{'reference': [[0, 0], [1, 0]], 'epochs': ["
                   "{'time': '2020-01-01T00:00:00Z', 'points': [[0, 0], [-1, 1e-6]]},"
                   "{'time': '2020-12-31T06:00:00Z', 'points': [[0, 0], [-1, -1e-6]]}]}");
    json_t *reply = monitor(request, NULL);
    assert_string_equal(text_at(reply, "rates/5/parameter"), "rz_arcsec");
    assert_relative(number_at(reply, "rates/5/rate"), 2e-6 * 180 / M_PI * 3600, 1e-6);
}

TEST(a_station_that_joins_the_datum_half_way_is_named)
{
    const char *lasting = "id,x,y\\nA,0,0\\nB,9,0\\nC,0,9\\n";
    json_t *request = parse_json("{'reference': {'text': '%sD,9,9'}, 'epochs': []}", lasting);
    for (int k = 0; k < 100; k++) {
        json_array_append(at(request, "epochs"),
                          parse_json("{'time': %d, 'points': {'text': '%s%s'}}", 1950 + k, lasting,
                                     k < 50 ? "" : "D,9,9"));
    }
    json_t *reply = monitor(request, "robust=none");
    assert_string_equal(text_at(reply, "warnings/0/code"), "datum_changes");
    assert_contains(text_at(reply, "warnings/0/message"), ": D.");
    assert_false(has_warning(monitor(request, "robust=none&exclude=D"), "datum_changes"));
}

TEST(a_default_sigma_grows_with_the_velocitys)
{
    json_t *request =
        parse_json("{'reference': {'text': "
                   "'id,x,y,epoch,vx,vy,svx,svy\\nA,0,0,2020,0,0,0,0\\nB,9,0,2020,0,0,1,3'},"
                   " 'epochs': [{'time': 2024, 'points': {'text': 'id,x,y\\nA,0,0\\nB,9,0'}}]}");
    json_t *reply = monitor(request, "model=translation&stable=A&noise=given&source_sigma=1");
    assert_near(displacement(reply, "B", "sigma_dx"), sqrt(2 + 4 * 4), 1e-9);
    assert_near(displacement(reply, "B", "sigma_dy"), sqrt(2 + 12 * 12), 1e-9);
    assert_true(has_warning(monitor(request, "model=translation"), "ignored_columns"));
}

TEST(a_stable_name_with_an_exact_match_is_no_alias)
{
    const char *points = "PIER,0,0\\nPIER12TOP,9,0";
    json_t *reply =
        monitor(one_epoch("id,x,y", points, points), "model=translation&stable=PIER12TOP");
    assert_true(json_is_false(at(row_with_id(reply, "displacements", "PIER", 0), "used")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grid_as_far_from_its_origin_as_the_earth_is_wide_keeps_its_axes),
        cmocka_unit_test(uncertainty_options_for_latitudes_are_east_north_and_up),
        cmocka_unit_test(a_joint_covariance_for_latitudes_is_east_north_and_up),
        cmocka_unit_test(the_reference_moves_to_each_stations_own_date),
        cmocka_unit_test(the_option_overrides_an_epochs_time),
        cmocka_unit_test(a_rate_of_turn_carries_across_half_a_turn),
        cmocka_unit_test(a_station_that_joins_the_datum_half_way_is_named),
        cmocka_unit_test(a_default_sigma_grows_with_the_velocitys),
        cmocka_unit_test(a_stable_name_with_an_exact_match_is_no_alias),
    };
    api_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
