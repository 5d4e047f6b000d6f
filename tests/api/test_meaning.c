/* Units, axes, systems and dates, from the inputs through a saved transform to its use. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/call.h"

/* Text with a line end is a file's content; anything else names a fixture. */
static json_t *file(const char *text)
{
    char path[128];
    snprintf(path, sizeof path, "tests/fixtures/cases/%s", text);
    char *content = strchr(text, '\n') ? strdup(text) : read_file(path, &(size_t){0});
    json_t *list = parse_json("{}");
    json_object_set_new(list, "text", json_string(content));
    free(content);
    return list;
}

static json_t *post_two(const char *route, const char *name, json_t *value, const char *other_name,
                        json_t *other, const char *query)
{
    json_t *request = parse_json("{}");
    json_object_set(request, name, value);
    json_object_set(request, other_name, other);
    return post_json(route, request, query);
}

static json_t *estimate(const char *source, const char *target, const char *query)
{
    return post_two("estimate", "source", file(source), "target", file(target), query);
}

static json_t *apply(json_t *fit, const char *points, const char *query)
{
    return post_two("apply", "transform", fit, "points", file(points), query);
}

static json_t *chain(const char *route, json_t *first, json_t *second)
{
    json_t *request = parse_json("{'transforms': []}");
    json_array_append(at(request, "transforms"), first);
    json_array_append(at(request, "transforms"), second);
    return post_json(route, request, NULL);
}

static void assert_position(const json_t *reply, int row, const double expected[3],
                            double tolerance)
{
    assert_ok(reply);
    for (int axis = 0; axis < 3; axis++) {
        char path[64];
        snprintf(path, sizeof path, "points/%d/position/%d", row, axis);
        assert_near(number_at(reply, path), expected[axis], tolerance);
    }
}

static void assert_no_warning(const json_t *reply)
{
    assert_ok(reply);
    if (json_array_size(at(reply, "warnings")) > 0) {
        fail_msg("%s", text_at(reply, "warnings/0/message"));
    }
}

static bool is_assumed(const json_t *reply, const char *path, const char *aspect)
{
    const json_t *assumed = at(at(reply, path), "assumed");
    for (size_t i = 0; i < json_array_size(assumed); i++) {
        if (strcmp(json_string_value(json_array_get(assumed, i)), aspect) == 0) {
            return true;
        }
    }
    return false;
}

static json_t *site_fit(const char *query)
{
    return estimate("survey/named_local.csv", "survey/named_grid.csv", query);
}

/* Point 106 of the site, as it was generated; the control has noise of a millimetre or two. */
static const double point_106[3] = {410948.853, 5625074.723, 316.1};

static const char inches[] = "id,x (in),y (in),z (in)\nA,0,0,0\nB,10,0,0\nC,0,20,0\nD,0,0,5\n";
static const char millimetres[] =
    "id,x (mm),y (mm),z (mm)\nA,7,0,0\nB,261,0,0\nC,7,508,0\nD,7,0,127\n";

TEST(inputs_say_how_each_list_was_read)
{
    json_t *reply = site_fit("source_unit=m");
    assert_string_equal(text_at(reply, "inputs/0/name"), "source");
    assert_string_equal(text_at(reply, "inputs/0/format"), "csv");
    assert_near(number_at(reply, "inputs/0/rows"), 7, 0);
    assert_string_equal(text_at(reply, "inputs/0/columns/east"), "Easting");
    assert_string_equal(text_at(reply, "inputs/0/columns/id"), "Point");
    assert_string_equal(text_at(reply, "inputs/0/axis_order"), "north,east");
    assert_false(is_assumed(reply, "inputs/0", "unit"));
    assert_true(is_assumed(reply, "inputs/1", "unit"));

    reply = estimate("gnss/mm_per_year.csv", "gnss/day.snx", NULL);
    assert_string_equal(text_at(reply, "inputs/0/system"), "geocentric");
    assert_true(is_assumed(reply, "inputs/0", "system"));
    assert_false(is_assumed(reply, "inputs/1", "system"));
    assert_string_equal(text_at(reply, "inputs/0/dates/0"), "2015-01-01T00:00:00Z");
    assert_contains(json_string_value(site_fit("format=text")),
                    "source: csv, 7 rows; grid north,east");
}

TEST(latitudes_are_applied_on_the_ellipsoid_of_the_fit)
{
    const double point_f[3] = {4025387.700, 680763.923, 4884329.167};
    json_t *fit =
        estimate("survey/old_llh.csv", "survey/new_llh.csv", "source_ellipsoid=Bessel1841");
    assert_position(apply(fit, "survey/old_llh.csv", NULL), 5, point_f, 1e-3);
    assert_no_warning(apply(fit, "survey/old_llh.csv", NULL));
    assert_position(apply(fit, "F,50.3,9.6,275.0\n", NULL), 0, point_f, 1e-3);
    assert_position(apply(fit, "F,9.6,50.3,275.0\n", NULL), 0, point_f, 1e-3);
    json_t *inverse = post_two("invert", "transform", fit, "meta", json_null(), NULL);
    assert_position(apply(inverse, "survey/old_llh.csv", "inverse=true"), 5, point_f, 1e-3);
    json_t *stated = apply(fit, "survey/old_llh.csv", "points_ellipsoid=GRS80");
    assert_true(fabs(number_at(stated, "points/5/position/0") - point_f[0]) > 100);
}

TEST(points_with_no_header_are_read_in_the_order_of_the_source)
{
    json_t *reply = apply(site_fit(NULL), "survey/pnezd_local.csv", NULL);
    assert_position(reply, 5, point_106, 2e-3);
    assert_no_warning(reply);
    assert_true(is_assumed(reply, "inputs/0", "axis_order"));
    assert_position(apply(site_fit(NULL), "P,1060.0,5075.0,101.1\n", NULL), 0, point_106, 2e-3);
    assert_position(post_two("apply", "transform", site_fit(NULL), "points",
                             parse_json("[[1060, 5075, 101.1]]"), NULL),
                    0, point_106, 2e-3);
}

TEST(an_order_that_the_control_cannot_settle_is_warned_of)
{
    const char *square = "id,north,east,up\nA,0,0,0\nB,100,0,0\nC,0,100,0\nD,100,100,1\n";
    json_t *fit = estimate(square, square, NULL);
    json_t *reply = apply(fit, "P,10.0,20.0,0.0\n", NULL);
    assert_position(reply, 0, (double[]){20, 10, 0}, 1e-9);
    assert_true(has_warning(reply, "assumed_axis_order"));
    reply = apply(fit, "P,10.0,20.0,0.0\n", "points_axes=east_north");
    assert_position(reply, 0, (double[]){10, 20, 0}, 1e-9);
    assert_no_warning(reply);
}

TEST(points_outside_the_control_are_warned_of_with_the_swap_that_mends_it)
{
    json_t *reply = apply(site_fit(NULL), "survey/yx_local.csv", NULL);
    assert_string_equal(text_at(reply, "warnings/0/code"), "outside_control");
    assert_contains(text_at(reply, "warnings/0/message"), "swapped");
    reply = apply(site_fit(NULL), "id,east,north,up\nFAR,9000,9000,100\nP,1060,5075,101\n", NULL);
    assert_contains(text_at(reply, "warnings/0/message"), "1 of 2 points");
    assert_null(strstr(text_at(reply, "warnings/0/message"), "swapped"));
    assert_no_warning(apply(site_fit(NULL), "id,east,north,up\nBESIDE,1600,5500,100\n", NULL));
}

TEST(the_axes_option_says_which_of_x_and_y_is_north)
{
    const char *tables[] = {"Nr,Y,X,H\n106,1060,5075,101.1\n", "Nr,X,Y,H\n106,5075,1060,101.1\n",
                            "106,5075.0,1060.0,101.1\n"};
    const char *options[] = {"points_axes=north_east", "points_axes=north_east",
                             "points_axes=north_east&points_columns=id,x,y,z"};
    for (size_t i = 0; i < COUNT(tables); i++) {
        json_t *reply = apply(site_fit(NULL), tables[i], options[i]);
        assert_position(reply, 0, point_106, 2e-3);
        assert_no_warning(reply);
    }
    json_t *fit =
        estimate("survey/yx_local.csv", "survey/named_grid.csv", "source_axes=north_east");
    assert_false(has_warning(fit, "swapped_axes"));
    assert_position(apply(fit, "survey/yx_local.csv", NULL), 5, point_106, 2e-3);
    assert_position(apply(fit, "survey/named_local.csv", NULL), 5, point_106, 2e-3);
    assert_problem(apply(site_fit(NULL), "survey/named_local.csv", "points_axes=east_north"),
                   "invalid", "/points_axes", "north,east");
}

TEST(points_in_another_unit_are_converted_to_the_source_s)
{
    json_t *reply = apply(site_fit("source_unit=m"), "survey/local_usft.csv", NULL);
    assert_position(reply, 5, point_106, 2e-3);
    assert_no_warning(reply);
    reply = apply(site_fit(NULL), "survey/local_usft.csv", NULL);
    assert_position(reply, 5, point_106, 2e-3);
    assert_true(has_warning(reply, "assumed_unit"));
    /* Here the source was in feet too, and did not say so. */
    reply = apply(site_fit(NULL), "id,east (ft),north (ft),up (ft)\nP,1060,5075,101.1\n", NULL);
    assert_position(reply, 0, point_106, 2e-3);
    assert_true(has_warning(reply, "not_metres"));
    assert_problem(apply(site_fit(NULL), "survey/local_usft.csv", "points_unit=ft"), "invalid",
                   "/points_unit", "usft");
}

TEST(a_transform_that_remembers_nothing_takes_the_numbers_as_they_come)
{
    json_t *reply = apply(parse_json("{'translation': [1, 2, 3]}"), inches, NULL);
    assert_position(reply, 1, (double[]){11, 2, 3}, 0);
    assert_true(has_warning(reply, "not_metres"));
}

TEST(a_model_with_no_scale_holds_it_at_the_ratio_of_the_units)
{
    json_t *reply = estimate("survey/cmm_in.csv", "survey/cmm_mm.csv", "model=rigid");
    assert_no_warning(reply);
    assert_near(number_at(reply, "transform/scale"), 25.4, 1e-14);
    assert_between(number_at(reply, "statistics/rms"), 0.005, 0.02);
    assert_string_equal(text_at(reply, "units/length"), "mm");
    assert_contains(
        json_string_value(estimate(inches, millimetres, "model=translation&format=text")),
        " mm; 0 outliers");

    /* Four pairs of sigma 0.1 in, or 2.54 mm, fix a shift to half of that. */
    reply = estimate(inches, millimetres,
                     "model=translation&source_sigma=0.1&noise=given&details=true");
    assert_near(number_at(reply, "helmert/tx_m"), 7, 1e-12);
    assert_near(number_at(reply, "helmert/sigma/tx_m"), 1.27, 1e-12);
    assert_near(number_at(reply, "residuals/0/covariance/0/0"), 2.54 * 2.54, 1e-12);
    assert_near(number_at(reply, "transform/source/extent/1/1"), 20, 1e-12);

    reply = estimate(inches, "id,x,y,z\nA,0,0,0\nB,25.40254,0,0\nC,0,50.80508,0\nD,0,0,12.70127\n",
                     "target_unit=cm");
    assert_near(number_at(reply, "units/scale_departure_ppm"), 100, 1e-6);
}

TEST(a_sigma_keeps_its_own_unit_when_the_positions_get_theirs_from_elsewhere)
{
    json_t *reply =
        apply(estimate(inches, millimetres, "model=rigid&source_sigma=1e-9&noise=given"),
              "id,x,y,z,sigma_mm\nP,1,2,3,4\n", NULL);
    assert_near(number_at(reply, "points/0/covariance/0/0"), 16, 1e-9);
    reply =
        apply(parse_json("{}"), "east,north,up,sigma_mm\n6100000,2050000,0,4\n", "points_crs=2227");
    assert_relative(number_at(reply, "points/0/rms"), sqrt(3) * 0.004, 2e-4);
}

TEST(units_last_through_inverting_and_composing)
{
    const char *metres =
        "id,x (m),y (m),z (m)\nA,0.007,0,0\nB,0.261,0,0\nC,0.007,0.508,0\nD,0.007,0,0.127\n";
    const char *feet =
        "id,x (ft),y (ft),z "
        "(ft)\nA,0,0,1\nB,0.8333333333333,0,1\nC,0,1.6666666666667,1\nD,0,0,1.4166666666667\n";
    json_t *first = estimate(inches, millimetres, "model=rigid");
    json_t *both = chain("compose", first, estimate(metres, feet, "model=rigid"));
    assert_near(number_at(both, "transform/scale"), 1.0 / 12, 1e-14);
    json_t *reply = apply(both, "id,x (cm),y (cm),z (cm)\nP,30.48,0,0\n", NULL);
    assert_position(reply, 0, (double[]){1, 0, 1}, 1e-9);
    assert_string_equal(text_at(reply, "unit"), "ft");
    assert_false(has_warning(both, "assumed_unit"));
    const char *bare = "id,x,y,z\nA,0,0,0\nB,1,0,0\nC,0,2,0\nD,0,0,1\n";
    json_t *unitless = estimate(bare, bare, "model=rigid");
    assert_true(has_warning(chain("compose", first, unitless), "assumed_unit"));
    assert_true(has_warning(chain("compose", unitless, first), "assumed_unit"));
    assert_false(has_warning(chain("compose", unitless, unitless), "assumed_unit"));
    json_t *inverse = post_two("invert", "transform", first, "meta", json_null(), NULL);
    assert_position(apply(inverse, metres, NULL), 2, (double[]){0, 20, 0}, 1e-9);
    assert_true(has_warning(chain("compare", first, estimate(metres, feet, "model=rigid")),
                            "mixed_systems"));
    assert_true(has_warning(
        chain("compose", site_fit(NULL), estimate("gnss/day.snx", "gnss/day.snx", NULL)),
        "mixed_systems"));
}

TEST(a_damaged_memory_is_refused_where_it_is_damaged)
{
    const char *cases[][2] = {
        {"{'unit': 'furlong'}", "/transform/source/unit"},
        {"{'system': 3}", "/transform/source/system"},
        {"{'extent': [[1, 2, 3]]}", "/transform/source/extent"},
        {"{'assumed': ['colour']}", "/transform/source/assumed/0"},
        {"{'system': 'grid', 'axis_order': 'y,x'}", "/transform/source/axis_order"},
        {"[]", "/transform/source"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_problem(apply(parse_json("{'source': %s}", cases[i][0]), inches, NULL), "invalid",
                       cases[i][1], NULL);
    }
}

TEST(a_poor_fit_that_a_swap_would_mend_says_so)
{
    json_t *reply = estimate("survey/old_llh.csv", "survey/new_swapped.csv", NULL);
    assert_true(has_warning(reply, "swapped_axes"));
    assert_contains(
        json_string_value(estimate("survey/old_llh.csv", "survey/new_swapped.csv", "format=text")),
        "latitude and longitude");
    /* A level site fits its mirror image by turning over, and only its heights give that away. */
    assert_true(has_warning(estimate("survey/yx_local.csv", "survey/named_grid.csv", NULL),
                            "swapped_axes"));
    assert_true(has_warning(
        estimate("x,y\n0,0\n9,1\n2,7\n5,5\n", "x,y\n0,0\n1,9\n7,2\n5,5\n", NULL), "swapped_axes"));
    assert_false(has_warning(
        estimate("x,y\n0,0\n9,1\n2,7\n5,5\n", "x,y\n0,0\n9,1\n2,7\n8,1\n", NULL), "swapped_axes"));
    assert_false(
        has_warning(estimate("survey/old_llh.csv", "survey/new_llh.csv", NULL), "swapped_axes"));
}

TEST(orthometric_heights_are_warned_of_where_they_become_earth_centred)
{
    const char *headings[] = {"Height (orthometric)", "H (NAVD88)", "elevation [MSL]",
                              "ortho_height"};
    json_t *identity = parse_json("{}");
    assert_true(has_warning(estimate("gnss/orthometric.csv", "gnss/orthometric_partner.snx", NULL),
                            "orthometric_heights"));
    for (size_t i = 0; i < COUNT(headings); i++) {
        char table[96];
        snprintf(table, sizeof table, "lat,lon,%s\n47,8,400\n", headings[i]);
        assert_true(has_warning(apply(identity, table, NULL), "orthometric_heights"));
        snprintf(table, sizeof table, "east,north,%s\n47,8,400\n", headings[i]);
        assert_no_warning(apply(identity, table, NULL));
    }
    const char *utm = "east,north,up\n500000,5200000,400\n";
    assert_true(
        has_warning(apply(identity, utm, "points_crs=EPSG:25832+7837"), "orthometric_heights"));
    assert_true(has_warning(apply(identity, utm, "points_crs=25832&points_heights=orthometric"),
                            "orthometric_heights"));
    assert_no_warning(apply(identity, utm, "points_crs=EPSG:25832"));
    assert_no_warning(apply(identity, "lat,lon,Height (ellipsoidal)\n47,8,400\n", NULL));
}

TEST(implausible_dates_and_velocities_are_warned_of)
{
    const char *glacier =
        "id,lat,lon,h,ve (m/yr),vn (m/yr),vu (m/yr),epoch\nA,69,-49,900,-800,20,-3,2020.5\n";
    assert_true(has_warning(estimate("gnss/mm_per_year.csv", "gnss/day.snx", NULL),
                            "implausible_velocity"));
    assert_false(
        has_warning(estimate("gnss/gps_week.csv", "gnss/day.snx", NULL), "implausible_velocity"));
    assert_false(has_warning(apply(parse_json("{}"), glacier, NULL), "implausible_velocity"));
    assert_true(
        has_warning(estimate("gnss/gps_week.csv", "gnss/day.snx", NULL), "implausible_date"));
    assert_true(has_warning(apply(parse_json("{}"), "id,x,y,z,epoch\nA,1,2,3,2310\n", NULL),
                            "implausible_date"));
    assert_no_warning(apply(parse_json("{}"), "id,x,y,z,epoch\nA,1,2,3,1927\n", NULL));
}

TEST(series_with_no_ids_pair_by_date_where_they_overlap)
{
    json_t *reply = estimate("gnss/track_a.csv", "gnss/track_b.csv", "model=translation");
    assert_near(number_at(reply, "statistics/pairs"), 11, 0);
    assert_near(number_at(reply, "transform/translation/1"), 0, 0.015);

    const char *march =
        "date,x,y\n2024-03-01,0,0\n2024-03-02,5,0\n2024-03-03,5,9\n2024-03-04,0,7\n";
    const char *shuffled =
        "date,x,y\n2024-03-04,1,7\n2024-03-02,6,0\n2024-03-03,6,9\n2024-03-05,1,1\n";
    const char *june = "date,x,y\n2024-06-01,1,0\n2024-06-02,6,0\n2024-06-03,6,9\n2024-06-04,1,7\n";
    const char *noons = "date,x,y\n2024-03-01 12:00,1,0\n2024-03-02 12:00,6,0\n2024-03-03 "
                        "12:00,6,9\n2024-03-04 12:00,1,7\n";
    const char *others[] = {shuffled, june, noons};
    for (size_t i = 0; i < COUNT(others); i++) {
        reply = estimate(march, others[i], "model=translation");
        assert_near(number_at(reply, "transform/translation/0"), 1, 1e-12);
        assert_near(number_at(reply, "statistics/rms"), 0, 1e-12);
        assert_int_equal(has_warning(reply, "paired_by_order"), others[i] == noons);
    }
}

TEST(a_time_means_the_same_in_json_and_in_a_table)
{
    json_t *identity = parse_json("{}");
    json_t *list = parse_json("[{'id': 'A', 'position': [1, 2, 3], 'time': 2021}]");
    assert_string_equal(
        text_at(post_two("apply", "transform", identity, "points", list, NULL), "points/0/epoch"),
        "2021-01-01T00:00:00Z");
    assert_string_equal(
        text_at(apply(identity, "id,x,y,z,time\nA,1,2,3,2021\n", NULL), "points/0/epoch"),
        "2021-01-01T00:00:00Z");
    assert_string_equal(
        text_at(apply(identity, "id,x,y,z,time\nA,1,2,3,1609459200\n", NULL), "points/0/epoch"),
        "2021-01-01T00:00:00Z");
    assert_string_equal(text_at(apply(identity, "time,x,y,z\n2021,1,2,3\n2022,1,2,3\n", NULL),
                                "inputs/0/time_scale"),
                        "own_clock");
}

TEST(latitudes_and_earth_centred_points_mix_in_one_json_list)
{
    json_t *list =
        parse_json("[[6378137, 0, 1], {'latitude': 0, 'longitude': 90, 'height': 3}, [5, 6, 7]]");
    json_t *reply = post_two("apply", "transform", parse_json("{}"), "points", list, NULL);
    assert_position(reply, 0, (double[]){6378137, 0, 1}, 0);
    assert_position(reply, 1, (double[]){0, 6378140, 0}, 1e-8);
    assert_position(reply, 2, (double[]){5, 6, 7}, 0);
}

TEST(a_crs_that_names_a_file_or_nothing_is_refused)
{
    const char *cases[][2] = {
        {"+init=epsg:25832", "open a file"},
        {"+proj=utm +zone=32 +nadgrids=/etc/passwd", "open a file"},
        {"+proj=utm +zone=32 +geoidgrids = egm96_15.gtx", "open a file"},
        {"+proj=longlat +nadgrids=@null,conus", "open a file"},
        {"+proj=pipeline +step +proj=tinshift +file=x.json", "open a file"},
        {"GEOGCS[\"x\",DATUM[\"d\",SPHEROID[\"s\",6378137,298],EXTENSION[\"PROJ4_GRIDS\",\"x\"]]]",
         "open a file"},
        {"Amersfoort", "is not a code"},
        {"EPSG:999999", "does not accept"},
        {"EPSG:5703", "not a geographic"},
        {"urn:ogc:def:coordinateOperation:EPSG::1314", "not a geographic"},
        {"EPSG:4326", "the list says grid"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        json_t *request =
            parse_json("{'transform': {}, 'points': {'text': 'east,north,up\\n1,2,3'}}");
        json_object_set_new(request, "points_crs", json_string(cases[i][0]));
        assert_problem(post_json("apply", request, NULL), "invalid", "/points_crs", cases[i][1]);
    }
}

TEST(points_that_a_crs_does_not_cover_are_warned_of_or_refused)
{
    json_t *identity = parse_json("{}");
    assert_true(has_warning(
        apply(identity, "east,north,up\n5551600,3514300,0\n", "points_crs=31467"), "outside_crs"));
    assert_problem(apply(identity, "east,north,up\n1e12,0,0\n", "points_crs=31467"), "invalid",
                   "/points", "outside");
    assert_problem(apply(identity, "east,north\n3514300,5551600\n", "points_crs=31467"), "invalid",
                   "/points", "height");
    assert_problem(
        apply(identity, "lat,lon,h\n50,9,0\n", "points_crs=31467&points_ellipsoid=WGS84"),
        "invalid", "/points_crs", "ellipsoid");
    json_t *reply = apply(identity, "A,50.5,9.5,0.0\n", "points_crs=4326");
    assert_string_equal(text_at(reply, "inputs/0/axis_order"), "latitude,longitude");
    assert_true(has_warning(reply, "assumed_axis_order"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inputs_say_how_each_list_was_read),
        cmocka_unit_test(latitudes_are_applied_on_the_ellipsoid_of_the_fit),
        cmocka_unit_test(points_with_no_header_are_read_in_the_order_of_the_source),
        cmocka_unit_test(an_order_that_the_control_cannot_settle_is_warned_of),
        cmocka_unit_test(points_outside_the_control_are_warned_of_with_the_swap_that_mends_it),
        cmocka_unit_test(the_axes_option_says_which_of_x_and_y_is_north),
        cmocka_unit_test(points_in_another_unit_are_converted_to_the_source_s),
        cmocka_unit_test(a_transform_that_remembers_nothing_takes_the_numbers_as_they_come),
        cmocka_unit_test(a_model_with_no_scale_holds_it_at_the_ratio_of_the_units),
        cmocka_unit_test(a_sigma_keeps_its_own_unit_when_the_positions_get_theirs_from_elsewhere),
        cmocka_unit_test(units_last_through_inverting_and_composing),
        cmocka_unit_test(a_damaged_memory_is_refused_where_it_is_damaged),
        cmocka_unit_test(a_poor_fit_that_a_swap_would_mend_says_so),
        cmocka_unit_test(orthometric_heights_are_warned_of_where_they_become_earth_centred),
        cmocka_unit_test(implausible_dates_and_velocities_are_warned_of),
        cmocka_unit_test(series_with_no_ids_pair_by_date_where_they_overlap),
        cmocka_unit_test(a_time_means_the_same_in_json_and_in_a_table),
        cmocka_unit_test(latitudes_and_earth_centred_points_mix_in_one_json_list),
        cmocka_unit_test(a_crs_that_names_a_file_or_nothing_is_refused),
        cmocka_unit_test(points_that_a_crs_does_not_cover_are_warned_of_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
