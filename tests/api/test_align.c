/* A surveyor's jobs, from the files to the points and the warnings. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "tests/support/call.h"
#include "tests/support/scene.h"

/* A fixture of the survey cases by its name, or else the text of a file. */
static json_t *survey(const char *name)
{
    char *content = NULL;
    if (strchr(name, '\n') == NULL) {
        char path[128];
        snprintf(path, sizeof path, "tests/fixtures/cases/survey/%s.csv", name);
        content = read_file(path, &(size_t){0});
    }
    json_t *input = parse_json("{}");
    json_object_set_new(input, "text", json_string(content ? content : name));
    free(content);
    return input;
}

static json_t *fit(const char *route, const char *source, const char *target, const char *query)
{
    json_t *request = parse_json("{}");
    json_object_set(request, "source", survey(source));
    json_object_set(request, "target", survey(target));
    return post_json(route, request, query);
}

static json_t *through(json_t *saved, json_t *points, const char *query)
{
    json_t *request = parse_json("{}");
    json_object_set(request, "transform", saved);
    json_object_set(request, "points", points);
    return post_json("apply", request, query);
}

static json_t *named(const json_t *reply, const char *table, const char *id)
{
    assert_ok(reply);
    for (size_t i = 0; i < json_array_size(at(reply, table)); i++) {
        json_t *row = json_array_get(at(reply, table), i);
        if (strcmp(text_at(row, "id"), id) == 0) {
            return row;
        }
    }
    fail_msg("no %s in %s", id, table);
    return NULL;
}

static void assert_point(const json_t *reply, const char *id, double east, double north,
                         double height, double tolerance)
{
    const json_t *point = named(reply, "points", id);
    assert_near(number_at(point, "position/0"), east, tolerance);
    assert_near(number_at(point, "position/1"), north, tolerance);
    assert_near(number_at(point, "position/2"), height, tolerance);
}

static void assert_quiet(const json_t *reply)
{
    assert_ok(reply);
    if (json_array_size(at(reply, "warnings")) > 0) {
        fail_msg("%s", text_at(reply, "warnings/0/message"));
    }
}

TEST(align_gives_every_source_point_as_apply_does)
{
    json_t *aligned = fit("align", "named_local", "named_grid", NULL);
    json_t *applied =
        through(fit("estimate", "named_local", "named_grid", NULL), survey("named_local"), NULL);
    assert_quiet(aligned);
    assert_int_equal(json_array_size(at(aligned, "points")), 7);
    assert_point(aligned, "106", 410948.853, 5625074.723, 316.1, 2e-3);
    for (const char *const *id = (const char *const[]){"101", "107", NULL}; *id; id++) {
        const json_t *ours = named(aligned, "points", *id);
        const json_t *theirs = named(applied, "points", *id);
        assert_near(number_at(ours, "position/1"), number_at(theirs, "position/1"), 1e-8);
        assert_relative(number_at(ours, "rms"), number_at(theirs, "rms"), 1e-9);
    }
    const char *worst = text_at(aligned, "worst_point/id");
    assert_true(number_at(named(aligned, "points", worst), "rms") >=
                larger(number_at(named(aligned, "points", "106"), "rms"),
                       number_at(named(aligned, "points", "107"), "rms")));
    assert_quiet(through(parse_json("{}"), at(aligned, "points"), NULL));
}

TEST(a_site_calibration_follows_the_earths_curve_where_a_3d_model_warns)
{
    json_t *site = fit("align", "site_gnss", "site_grid", "model=site");
    assert_quiet(site);
    assert_point(site, "MID", 500000, 5540000, 212, 1e-3);
    assert_true(has_warning(fit("estimate", "site_gnss", "site_grid", NULL), "curved_and_flat"));
    assert_true(
        has_warning(fit("estimate", "site_grid", "site_gnss", "model=rigid"), "curved_and_flat"));
    assert_false(has_warning(fit("estimate", "site_gnss", "site_grid", "target_crs=EPSG:25832"),
                             "curved_and_flat"));
    json_t *five = fit("estimate", "site_gnss", "site_grid5", "model=site&robust=tukey");
    assert_int_equal(number_at(five, "statistics/outliers"), 0);
}

TEST(a_saved_site_applies_and_inverts_and_does_not_scale_heights)
{
    json_t *grids = fit("estimate", "named_local", "named_grid", "model=site");
    assert_near(number_at(through(grids, survey("tower_local"), NULL), "points/0/position/2"),
                465.8, 2e-3);

    json_t *site = fit("estimate", "site_gnss", "site_grid", "model=site");
    assert_point(through(site, survey("site_gnss"), NULL), "MID", 500000, 5540000, 212, 1e-3);
    json_t *request = parse_json("{}");
    json_object_set(request, "transform", site);
    json_t *const backs[] = {
        through(site, survey("site_grid5"), "inverse=true"),
        through(post_json("invert", request, NULL), survey("site_grid5"), NULL),
        fit("align", "site_grid5", "site_gnss", "model=site&exclude=MID")};
    for (size_t k = 0; k < COUNT(backs); k++) {
        const json_t *middle = named(backs[k], "points", "MID");
        assert_near(number_at(middle, "latitude"), 50.012315520, 1e-8);
        assert_near(number_at(middle, "longitude"), 9, 1e-8);
        assert_near(number_at(middle, "height"), 258.9996, 1e-3);
    }
    assert_problem(through(site, survey("id,x,y,z\nA,4e6,6e5,4.9e6\n"), "inverse=true"), "invalid",
                   NULL, "source's grid");
    json_object_set(request, "transforms", json_pack("[O]", site));
    json_decref(at(request, "transforms"));
    json_object_del(request, "transform");
    assert_problem(post_json("compose", request, NULL), "invalid", NULL, "site calibration");
}

TEST(a_site_keeps_heights_in_step_with_stated_units_and_warns_of_unstated_ones)
{
    static const char feet[] = "id,e,n,h\nA,0,0,100\nB,1000,0,110\nC,0,1000,90\nTOP,500,500,1100\n";
    static const char metres[] = "id,e,n,h\nA,10,20,50\nB,314.8,20,53.048\nC,10,324.8,46.952\n";
    json_t *stated = fit("align", feet, metres, "model=site&source_unit=ft&target_unit=m");
    assert_point(stated, "TOP", 162.4, 172.4, 354.8, 1e-6);
    assert_true(has_warning(fit("align", feet, metres, "model=site"), "site_scale"));
    json_t *held = fit("align", feet, metres,
                       "model=levelled&source_unit=ft&target_unit=m&fixed={\"scale_ppm\":100}");
    assert_near(number_at(held, "transform/scale"), 0.3048 * 1.0001, 1e-12);
}

TEST(control_along_a_road_warns_of_its_tilt_and_levelled_needs_only_two_points)
{
    json_t *rigid = fit("align", "corridor_local", "corridor_grid", "model=rigid");
    assert_string_equal(text_at(rigid, "warnings/0/code"), "weak_geometry");
    assert_contains(text_at(rigid, "warnings/0/message"), "levelled");
    json_t *four = fit("align", "corridor_local", "corridor_grid", "model=levelled");
    json_t *two = fit("align", "corridor_local", "corridor_two", "model=levelled");
    assert_quiet(two);
    assert_false(has_warning(four, "weak_geometry"));
    assert_near(number_at(named(four, "points", "OFF"), "position/2"), 210.5, 1e-3);
    assert_near(number_at(named(two, "points", "OFF"), "position/2"), 210.5, 1e-3);
    assert_near(number_at(two, "helmert/rz_arcsec"), 23.5 * 3600, 0.1);
    assert_near(number_at(two, "helmert/sigma/rx_arcsec"), 0, 0);
    assert_true(json_is_null(at(two, "significance/scale_ppm")));
    json_t *scaled = fit("estimate", "named_local", "named_grid", "model=levelled_scale");
    assert_near(number_at(scaled, "helmert/scale_ppm"), -400, 10);
}

TEST(a_levelled_instrument_joins_latitudes_about_the_local_vertical)
{
    /* On the equator at longitude 0, east is y, north is z and up is x. */
    json_t *reply =
        fit("align", "id,x,y,z\nA,0,-30,0\nB,0,30,0\nTOP,10,0,20\n",
            "id,x,y,z\nA,6378137,30,0\nB,6378137,-30,0\n", "model=levelled&target_crs=EPSG:4978");
    assert_point(reply, "TOP", 6378157, 0, 10, 1e-6);
}

TEST(a_levelled_fit_to_the_curved_earth_can_be_saved_and_applied)
{
    for (int zone = 25828; zone <= 25837; zone++) {
        char query[64];
        snprintf(query, sizeof query, "model=levelled_scale&target_crs=EPSG:%d", zone);
        json_t *saved = fit("estimate", "named_local", "named_grid", query);
        json_t *applied = through(saved, survey("named_local"), NULL);
        assert_point(applied, "106", 410948.853, 5625074.723, 316.1, 3e-3);
    }
}

TEST(point_numbers_pair_the_lists_where_feature_codes_do_not)
{
    static const char site[] = "No,E,N,H,Code\n7,0,0,0,IP\n8,30,0,0,PEG\n9,0,40,0,BM\n5,1,2,3,MH\n";
    static const char *const controls[] = {
        "Point,E,N,H\n9,100,240,10\n7,100,200,10\n8,130,200,10\n",
        "No,E,N,H,Code\n9,100,240,10,\n7,100,200,10,\n8,130,200,10,\n",
        "No,E,N,H,Code\n9,100,240,10,IP\n7,100,200,10,NAIL\n8,130,200,10,MON\n"};
    for (size_t i = 0; i < 3; i++) {
        json_t *reply = fit("align", site, controls[i], "model=levelled");
        assert_point(reply, "5", 101, 202, 13, 1e-9);
        assert_string_equal(text_at(reply, "inputs/0/columns/id"), "No");
        assert_int_equal(has_warning(reply, "ignored_columns"), i == 2);
    }
    json_t *by_code =
        fit("align", site, "No,E,N,H,Code\n7,100,240,10,BM\n8,100,200,10,IP\n9,130,200,10,PEG\n",
            "model=levelled");
    assert_point(by_code, "MH", 101, 202, 13, 1e-9);
}

TEST(a_blunder_that_stays_in_a_plain_fit_is_named)
{
    json_t *plain = fit("estimate", "named_local", "blunder_grid", NULL);
    assert_string_equal(text_at(plain, "warnings/1/code"), "outlier_in_fit");
    assert_contains(text_at(plain, "warnings/1/message"), "102");
    assert_true(has_warning(fit("estimate", "named_local", "blunder_grid", "residuals=false"),
                            "outlier_in_fit"));
    for (const char *const *query =
             (const char *const[]){"robust=tukey", "exclude=102", "stable=101,103,104,105",
                                   "model=site&robust=huber", NULL};
         *query; query++) {
        json_t *mended = fit("align", "named_local", "blunder_grid", *query);
        assert_false(has_warning(mended, "outlier_in_fit"));
        assert_point(mended, "102", 411129.7994, 5625109.8007, 316.898, 6e-3);
    }
}

TEST(partial_control_counts_each_given_coordinate_once)
{
    json_t *full = fit("align", "named_local", "named_grid", NULL);
    json_t *partial = fit("align", "named_local", "grid_partial", NULL);
    const json_t *point = named(full, "points", "106");
    assert_quiet(partial);
    assert_int_equal(number_at(partial, "statistics/redundancy"), 5);
    assert_point(partial, "106", number_at(point, "position/0"), number_at(point, "position/1"),
                 number_at(point, "position/2"), 2e-3);
    assert_true(json_is_null(at(named(partial, "residuals", "102"), "residual/2")));
    assert_true(json_is_null(at(named(partial, "residuals", "105"), "residual/0")));
    assert_near(number_at(named(partial, "residuals", "105"), "residual/2"), 0, 2e-3);

    static const char no_heights[] =
        "id,e,n,h\n101,410923.7454,5624982.0564,\n102,411129.7994,5625109.8007,\n"
        "103,411000.6601,5625331.6034,\n";
    assert_problem(fit("estimate", "named_local", no_heights, "model=levelled"), "degenerate", NULL,
                   "tz_m");
    assert_true(
        has_warning(fit("align", "named_local", no_heights, "model=site"), "no_height_control"));
    assert_problem(fit("align", "named_local", "id,e,n\n101,0,0\n102,9,0\n103,0,9\n", NULL),
                   "invalid", "/target", "model to site");
    assert_problem(fit("estimate", "named_local", "grid_partial", "method=umeyama"), "invalid",
                   "/method", "partial");
}

TEST(partial_control_with_sigmas_needs_them_only_for_what_it_gives)
{
    json_t *reply = fit("estimate", "id,e,n,h\nA,0,0,0\nB,100,0,1\nC,0,100,2\nD,50,50,3\n",
                        "id,e,n,h,se,sn,sh\nA,0,0,5.003,.01,.01,.004\nB,100,0,,.01,.01,\n"
                        "C,0,100,,.01,.01,\nD,,,8,,,.003\n",
                        "model=levelled&noise=given");
    assert_near(number_at(reply, "helmert/tz_m"), 5 + 0.003 * 9 / 25, 1e-9);
    assert_near(number_at(reply, "helmert/sigma/tz_m"), 0.0024, 1e-9);
}

TEST(latitudes_with_no_heights_fit_horizontally)
{
    json_t *whole = fit("align", "old_llh", "new_llh", "source_ellipsoid=Bessel1841");
    const json_t *expected = named(whole, "points", "F");
    assert_point(whole, "F", 4025387.700, 680763.923, 4884329.167, 2e-3);
    static const char *const sources[] = {"old_ll", "old_llh"};
    for (size_t k = 0; k < COUNT(sources); k++) {
        json_t *flat = fit("align", sources[k], "new_ll", "source_ellipsoid=Bessel1841");
        const json_t *point = named(flat, "points", "F");
        assert_int_equal(number_at(flat, "statistics/redundancy"), 6);
        assert_near(number_at(point, "latitude"), number_at(expected, "latitude"), 1e-7);
        assert_near(number_at(point, "longitude"), number_at(expected, "longitude"), 1e-7);
        assert_int_equal(json_is_null(at(point, "height")), k == 0);
        assert_int_equal(has_warning(flat, "no_height_control"), k == 1);
    }
}

TEST(a_lone_height_on_the_curved_earth_counts_at_its_own_place)
{
    json_t *reply =
        fit("align", "old_llh",
            "id,lat,lon,h\nA,50.098843181,9.098975654,\nB,50.198835909,9.898858322,468.6454\n"
            "C,50.898756534,9.798863653,\nD,,,657.5422\nE,50.498799571,9.398927451,368.1301\n",
            "source_ellipsoid=Bessel1841");
    assert_int_equal(number_at(reply, "statistics/redundancy"), 4);
    assert_between(number_at(reply, "statistics/rms"), 0, 1e-3);
    assert_near(number_at(named(reply, "points", "A"), "height"), 249.1195, 0.02);
    assert_near(number_at(named(reply, "points", "D"), "latitude"), 50.798764020, 2e-8);
}

TEST(blank_targets_in_a_table_of_pairs_are_the_new_points)
{
    json_t *request = parse_json("{}");
    json_object_set(request, "pairs", survey("pairs_blank"));
    json_t *aligned = post_json("align", request, NULL);
    assert_quiet(aligned);
    assert_near(number_at(named(aligned, "points", "106"), "position/0"), 410948.853, 2e-3);
    assert_contains(json_string_value(post_json("align", request, "format=input")),
                    "\n106,1060.0000,5075.0000,410948.85");
    json_t *estimated = post_json("estimate", request, NULL);
    assert_string_equal(text_at(estimated, "unmatched/source/1"), "107");
    assert_contains(text_at(estimated, "warnings/0/message"), "align");
}

TEST(fixed_parameters_come_back_exactly_and_bad_ones_are_named)
{
    json_t *held = fit(
        "estimate", "named_local", "named_grid",
        "convention=coordinate_frame&fixed={\"rx_arcsec\":0,\"ry_arcsec\":0,\"scale_ppm\":-400}");
    assert_near(number_at(held, "helmert/scale_ppm"), -400, 0);
    assert_near(number_at(held, "helmert/sigma/scale_ppm"), 0, 0);
    assert_near(number_at(held, "helmert/rz_arcsec"), -23.5 * 3600, 2);
    assert_int_equal(number_at(held, "statistics/redundancy"), 11);
    assert_ok(through(held, survey("named_local"), NULL));
    static const char *const refused[][3] = {
        {"fixed={\"scale\":1}", "/fixed/scale", "scale_ppm"},
        {"fixed={\"tx_m\":\"a\"}", "/fixed/tx_m", "number"},
        {"fixed=7", "/fixed", "object"},
        {"fixed={\"scale_ppm\":-2e6}", "/fixed", "positive"},
        {"fixed={\"dtx_m\":0}", "/fixed/dtx_m", "rates"},
    };
    for (size_t k = 0; k < COUNT(refused); k++) {
        assert_problem(fit("estimate", "named_local", "named_grid", refused[k][0]), "invalid",
                       refused[k][1], refused[k][2]);
    }
}

TEST(significance_is_students_test_of_each_parameter)
{
    /* Three differences of 1, 2 and 6 have t = 3 / sqrt(7 / 3), but the fit pools all the axes. */
    json_t *reply = fit("estimate", "x,y\n0,0\n100,0\n0,100\n", "x,y\n1,0\n102,0\n6,100\n",
                        "model=translation");
    double t = 3 / sqrt(14.0 / 4 / 3);
    double x = t / sqrt(4 + t * t);
    assert_near(number_at(reply, "significance/tx_m"), 1 - x * (3 - x * x) / 2, 1e-9);
    assert_near(number_at(reply, "significance/ty_m"), 1, 1e-9);
    assert_near(number_at(reply, "molodensky_badekas/sigma/tx_m"), sqrt(14.0 / 4 / 3), 1e-9);
}

TEST(detectable_is_baardas_bias_for_a_mean)
{
    static const char points[] = "x,y,z\n0,0,0\n9,0,0\n0,9,0\n0,0,9\n5,5,5\n";
    for (const char *const *extra =
             (const char *const[]){"", "&robust=chi_square", "&fixed={\"rx_arcsec\":0}", NULL};
         *extra; extra++) {
        char query[160];
        snprintf(query, sizeof query,
                 "model=translation&noise=given&target_sigma=.01,.01,.03&exclude=4%s", *extra);
        json_t *reply = fit("estimate", points, points, query);
        /* The noncentrality is that of three degrees of freedom at a level of 0.001. */
        assert_relative(number_at(reply, "residuals/0/detectable"), 0.03 * sqrt(21.545 * 4 / 3),
                        5e-3);
        assert_relative(number_at(reply, "residuals/4/detectable"), 0.03 * sqrt(21.545 * 5 / 4),
                        5e-3);
    }
}

TEST(keep_control_keeps_what_was_given_but_not_a_rejected_blunder)
{
    json_t *kept =
        fit("align", "named_local", "grid_partial", "keep_control=true&target_sigma=0.002");
    json_t *moved = fit("align", "named_local", "grid_partial", "target_sigma=0.002");
    assert_point(kept, "101", 410923.7454, 5624982.0564, 315.1995, 0);
    assert_point(kept, "102", 411129.7994, 5625109.8007,
                 number_at(named(moved, "points", "102"), "position/2"), 1e-9);
    assert_near(number_at(named(kept, "points", "101"), "rms"), 0.002 * sqrt(3), 1e-12);
    assert_true(json_equal(named(kept, "points", "107"), named(moved, "points", "107")));
    json_t *robust = fit("align", "named_local", "blunder_grid", "keep_control=true&robust=tukey");
    assert_near(number_at(named(robust, "points", "102"), "position/0"), 411129.7994, 0.01);
    json_t *back = fit("align", "site_grid5", "site_gnss", "model=site&keep_control=true");
    assert_near(number_at(named(back, "points", "CP2"), "height"), 260.9975, 1e-6);
}

TEST(format_input_changes_only_the_coordinates)
{
    assert_contains(json_string_value(fit("align", "named_local", "named_grid",
                                          "format=input&keep_control=true")),
                    "Point,Northing,Easting,Elevation,Description\n101,5624982.0564,410923.7454,"
                    "315.1995,IP FND\n");
    const char *grid =
        json_string_value(fit("align", "site_gnss", "site_grid", "format=input&model=site"));
    assert_null(strstr(grid, "lat"));
    assert_contains(grid, "\nMID,500000.0000,5540000.0000,212.000");
    assert_problem(post("align",
                        "{\"model\":\"translation\",\"source\":[[0,0]],\"target\":[[1,1]]}",
                        "format=input"),
                   "invalid", "/source", "geojson");
}

TEST(output_crs_gives_the_points_on_a_grid_or_says_why_not)
{
    json_t *latitudes = fit("align", "site_grid5", "site_gnss", "model=site&output_crs=EPSG:25832");
    assert_point(latitudes, "MID", 500000, 5540000, 258.9996, 1e-3);
    assert_string_equal(text_at(latitudes, "crs"), "EPSG:25832");
    json_t *grid = fit("align", "site_gnss", "site_grid", "model=site&target_crs=EPSG:25832+7837");
    assert_quiet(grid);
    assert_point(grid, "MID", 500000, 5540000, 212, 1e-3);
    assert_problem(fit("align", "named_local", "named_grid", "output_crs=EPSG:4326"), "invalid",
                   "/output_crs", "target_crs");
    assert_problem(fit("align", "old_llh", "new_llh", "output_crs=EPSG:25832+7837"), "invalid",
                   "/output_crs", "geoid");
    assert_true(has_warning(
        fit("align", "old_llh", "new_llh", "target_crs=EPSG:4937&output_crs=EPSG:31467"),
        "other_datum"));
    assert_true(
        has_warning(fit("align", "old_llh", "new_llh", "output_crs=EPSG:26918"), "outside_crs"));
    assert_false(
        has_warning(fit("align", "old_llh", "new_llh", "output_crs=EPSG:25832"), "outside_crs"));
}

TEST(a_point_with_no_height_keeps_its_blank_unless_the_transform_tilts)
{
    static const char source[] = "id,e,n,h\nA,0,0,0\nB,100,0,0\nC,0,100,0\nNEW,50,50,\n";
    json_t *level = fit("align", source, "id,e,n,h\nA,10,0,5\nB,110,0,5\nC,10,100,5\n", NULL);
    assert_near(number_at(named(level, "points", "NEW"), "position/0"), 60, 1e-9);
    assert_true(json_is_null(at(named(level, "points", "NEW"), "position/2")));
    assert_problem(fit("align", source, "id,e,n,h\nA,0,0,0\nB,80,0,60\nC,0,100,0\n", NULL),
                   "invalid", NULL, "no height");
}

enum {
    CONTROL = 4,
    SURVEYED = CONTROL + 1
};

/* The sources have 10 mm of their own, and with `joint` twice that in common. The targets have 2
 * mm. */
static json_t *noisy_survey(hm_random *random, const double truth[SURVEYED][3], bool joint)
{
    json_t *request = json_pack("{s[]s[]sf}", "source", "target", "target_sigma", 0.002);
    double common = joint ? 0.02 * draw_normal(random) : 0;
    for (int i = 0; i < SURVEYED; i++) {
        double noisy[2][3];
        for (int k = 0; k < 3; k++) {
            noisy[0][k] = truth[i][k] + common + 0.01 * draw_normal(random);
            noisy[1][k] = truth[i][k] + 0.002 * draw_normal(random);
        }
        for (int side = 0; side < (i < CONTROL ? 2 : 1); side++) {
            const double *p = noisy[side];
            json_array_append_new(at(request, side ? "target" : "source"),
                                  json_pack("{sis[fff]}", "id", i, "position", side ? -p[1] : p[0],
                                            side ? p[0] : p[1], p[2]));
        }
    }
    json_t *matrix = json_array();
    for (int k = 0; joint && k < 9 * SURVEYED * SURVEYED; k++) {
        json_array_append_new(matrix, json_real(4e-4 + (k % (3 * SURVEYED + 1) == 0 ? 1e-4 : 0)));
    }
    json_object_set_new(request, joint ? "source_joint_covariance" : "source_sigma",
                        joint ? json_incref(matrix) : json_real(0.01));
    json_decref(matrix);
    return request;
}

TEST(predicted_errors_allow_for_a_control_points_part_in_the_fit)
{
    static const double truth[SURVEYED][3] = {
        {0, 0, 0}, {90, 5, 3}, {80, 70, -2}, {-5, 60, 9}, {150, 30, 20}};
    static const char *const queries[] = {"noise=given", "noise=given&model=site"};
    hm_random random = {1};
    for (size_t variant = 0; variant < 2 * COUNT(queries); variant++) {
        honesty sums[2] = {{0, 0}, {0, 0}};
        for (int trial = 0; trial < 400; trial++) {
            json_t *request = noisy_survey(&random, truth, variant / 2);
            json_t *reply = post_json("align", request, queries[variant % 2]);
            json_decref(request);
            for (size_t i = 0; i < SURVEYED; i++) {
                const json_t *point = json_array_get(at(reply, "points"), i);
                const double expected[3] = {-truth[i][1], truth[i][0], truth[i][2]};
                double covariance[3][HELMERT_PARAMETERS];
                double error[3];
                for (size_t a = 0; a < 3; a++) {
                    error[a] = number_of(json_array_get(at(point, "position"), a)) - expected[a];
                    for (size_t b = 0; b < 3; b++) {
                        covariance[a][b] = number_of(
                            json_array_get(json_array_get(at(point, "covariance"), a), b));
                    }
                }
                honesty_add(&sums[i == CONTROL], 3, covariance, error);
            }
        }
        assert_near(honesty_index(&sums[0]), 1, 0.05);
        assert_near(honesty_index(&sums[1]), 1, 0.05);
    }
}

TEST(a_fit_that_nothing_checks_predicts_no_error_without_sigmas)
{
    static const char source[] = "id,e,n\nA,0,0\nB,100,0\nNEW,50,0\n";
    static const char target[] = "id,e,n\nA,10,20\nB,10,120\n";
    assert_null(json_object_get(fit("align", source, target, NULL), "worst_point"));
    const char *text = json_string_value(fit("align", source, target, "format=text"));
    assert_contains(text, "no error can be predicted");
    assert_null(strstr(text, "height"));
    /* The middle of two points has half their variance in each of two axes. */
    assert_near(number_at(fit("align", source, target, "target_sigma=0.01"), "worst_point/rms"),
                0.01, 1e-12);
}

TEST(two_control_points_cannot_check_the_order_of_unnamed_axes)
{
    static const char two[] =
        "id,n,e,h\n101,5624982.0564,410923.7454,315.1995\n102,5625109.8007,411129.7994,316.8980\n";
    for (const char *const *name = (const char *const[]){"pnezd_local", "yx_local", NULL}; *name;
         name++) {
        assert_true(has_warning(fit("align", *name, two, "model=site"), "assumed_axis_order"));
        assert_true(has_warning(fit("align", two, *name, "model=site"), "assumed_axis_order"));
        json_t *stated = fit("align", *name, two, "model=site&source_axes=north_east");
        assert_quiet(stated);
        assert_point(stated, "106", 410948.853, 5625074.723, 316.1, 2e-3);
        assert_contains(json_string_value(fit("align", *name, "named_grid", "format=text")),
                        "'source_axes'");
    }
    assert_quiet(fit("align", "named_local", two, "model=site"));
    assert_quiet(fit("align", "pnezd_local", strchr(two, '\n') + 1, "model=site"));
    assert_quiet(fit("align", "A,0,0,0\nB,90,0,0\nC,0,50,0\n",
                     "id,e,n,h\nA,5,5,0\nB,95,5,0\nC,5,55,0\n", "model=levelled"));
}

TEST(format_input_follows_the_scale_in_its_units_and_digits)
{
    assert_contains(json_string_value(fit("align", "local_usft", "named_grid", "format=input")),
                    "Point,Northing (m),Easting (m),Elevation (m)\n101,5624982.05");
    /* A tenth of a micrometre is the sixth decimal of an inch. */
    assert_contains(json_string_value(fit("align", "x (mm),y (mm)\n0,0\n25.4000,0.0254\n",
                                          "x (in),y (in)\n0,0\n1,0.001\n", "format=input")),
                    "\n1.000000,0.001000\n");
}

TEST(a_loose_datum_cancels_in_the_points_under_fixed_parameters)
{
    char *texts[2] = {read_file("tests/fixtures/cases/gnss/loose.snx", &(size_t){0}),
                      read_file("tests/fixtures/cases/gnss/ref.snx", &(size_t){0})};
    json_t *kernel = fit("align", texts[0], texts[1], "model=rigid&noise=given");
    json_t *held = fit("align", texts[0], texts[1], "fixed={\"scale_ppm\":0}&noise=given");
    assert_near(number_at(held, "points/0/position/1"), number_at(kernel, "points/0/position/1"),
                1e-6);
    assert_relative(number_at(held, "points/0/rms"), number_at(kernel, "points/0/rms"), 1e-5);
    assert_between(number_at(held, "points/0/rms"), 1e-3, 3e-3);
    assert_relative(number_at(held, "helmert/sigma/tx_m"), number_at(kernel, "helmert/sigma/tx_m"),
                    1e-5);
    free(texts[0]);
    free(texts[1]);
}

TEST(the_report_has_what_a_client_checks)
{
    const char *text =
        json_string_value(fit("align", "named_local", "grid_partial", "model=site&format=text"));
    static const char *const parts[] = {"source: ",
                                        "Model site: ",
                                        "not significant",
                                        "plan     height detectable",
                                        "worst predicted error",
                                        "410948.85",
                                        "+proj=pipeline"};
    for (size_t k = 0; k < COUNT(parts); k++) {
        assert_contains(text, parts[k]);
    }
    assert_null(strstr(text, "nan"));
    text = json_string_value(
        fit("align", "named_local", "blunder_grid", "robust=tukey&keep_control=true&format=text"));
    assert_contains(text, "Fitted to 4 of 5 control points");
    assert_contains(text, "Molodensky-Badekas), 1075.0000, 5172.5000, 100.8750\n");
    assert_contains(text, "315.1995          0.0  control, as given\n");
    assert_contains(text, "  control, not used\n103 ");
}

/* The grid is the site, moved by whole kilometres, with a few millimetres of noise. */
TEST(a_robust_site_says_when_a_wrong_height_may_have_been_kept)
{
    const char *site = "id,e,n,h\nFAR,900,0,10\nA,300,5,10\nB,0,100,10\nC,0,-100,10\nD,5,30,10\n"
                       "E,-5,-40,10\nF,0,0,10\n";
    static const char form[] = "id,e,n,h\nFAR,1900.002,2000,%s\nA,1300,2005.003,10.001\n"
                               "B,999.998,2100,10.002\nC,1000,1899.997,%s\nD,1005.003,2030,9.998\n"
                               "E,995,1960.002,10.001\nF,999.999,2000,9.999\n";
    char grid[256];
    snprintf(grid, sizeof grid, form, "10.3", "10");
    assert_true(has_warning(fit("align", site, grid, "model=site&robust=tukey"), "not_robust"));
    snprintf(grid, sizeof grid, form, "10", "10.3");
    json_t *reply = fit("align", site, grid, "model=site&robust=tukey");
    assert_quiet(reply);
    assert_point(reply, "C", 1000, 1900, 10, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(align_gives_every_source_point_as_apply_does),
        cmocka_unit_test(a_site_calibration_follows_the_earths_curve_where_a_3d_model_warns),
        cmocka_unit_test(a_saved_site_applies_and_inverts_and_does_not_scale_heights),
        cmocka_unit_test(a_site_keeps_heights_in_step_with_stated_units_and_warns_of_unstated_ones),
        cmocka_unit_test(control_along_a_road_warns_of_its_tilt_and_levelled_needs_only_two_points),
        cmocka_unit_test(a_levelled_instrument_joins_latitudes_about_the_local_vertical),
        cmocka_unit_test(a_levelled_fit_to_the_curved_earth_can_be_saved_and_applied),
        cmocka_unit_test(point_numbers_pair_the_lists_where_feature_codes_do_not),
        cmocka_unit_test(a_blunder_that_stays_in_a_plain_fit_is_named),
        cmocka_unit_test(partial_control_counts_each_given_coordinate_once),
        cmocka_unit_test(partial_control_with_sigmas_needs_them_only_for_what_it_gives),
        cmocka_unit_test(latitudes_with_no_heights_fit_horizontally),
        cmocka_unit_test(a_lone_height_on_the_curved_earth_counts_at_its_own_place),
        cmocka_unit_test(blank_targets_in_a_table_of_pairs_are_the_new_points),
        cmocka_unit_test(fixed_parameters_come_back_exactly_and_bad_ones_are_named),
        cmocka_unit_test(significance_is_students_test_of_each_parameter),
        cmocka_unit_test(detectable_is_baardas_bias_for_a_mean),
        cmocka_unit_test(keep_control_keeps_what_was_given_but_not_a_rejected_blunder),
        cmocka_unit_test(format_input_changes_only_the_coordinates),
        cmocka_unit_test(output_crs_gives_the_points_on_a_grid_or_says_why_not),
        cmocka_unit_test(a_point_with_no_height_keeps_its_blank_unless_the_transform_tilts),
        cmocka_unit_test(predicted_errors_allow_for_a_control_points_part_in_the_fit),
        cmocka_unit_test(a_fit_that_nothing_checks_predicts_no_error_without_sigmas),
        cmocka_unit_test(two_control_points_cannot_check_the_order_of_unnamed_axes),
        cmocka_unit_test(format_input_follows_the_scale_in_its_units_and_digits),
        cmocka_unit_test(a_loose_datum_cancels_in_the_points_under_fixed_parameters),
        cmocka_unit_test(the_report_has_what_a_client_checks),
        cmocka_unit_test(a_robust_site_says_when_a_wrong_height_may_have_been_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
