/* The project's own files, through whole routes. */
#include "tests/support/gnss.h"

#define FIXTURE(name) "tests/fixtures/" name

TEST(sinex_with_velocities_meets_a_later_bernese_file)
{
    /* Both hold the same coordinates, so the fit undoes four years and half a day of motion. */
    const double years = 4 + 0.5 / 365.25;
    json_t *reply =
        post_files("estimate", read_file, FILES(FIXTURE("u_corr.snx"), FIXTURE("stations.crd")),
                   "model=translation&exclude=BRAV");
    assert_ok(reply);
    assert_parameters(at(reply, "helmert"),
                      (double[7]){0.0136 * years, -0.0169 * years, -0.0107 * years}, 1e-8);
    assert_string_equal(text_at(reply, "epoch"), "2024-01-01T12:00:00Z");
    assert_string_equal(text_at(reply, "unmatched/source/0"), "CHAR");
    assert_string_equal(text_at(reply, "unmatched/target/0"), "PILLAR 3");
    assert_int_equal(json_array_size(at(reply, "residuals/1/enu")), 3);
}

TEST(a_joint_covariance_from_a_file_sets_the_sigmas)
{
    /* ALFA alone gives tx, so its variance is the sum of that station's in the two files. */
    json_t *reply =
        post_files("estimate", read_file, FILES(FIXTURE("l_info.snx"), FIXTURE("u_cova.snx")),
                   "model=translation&noise=given&exclude=BRAV,CHAR&target_covariance_scale=3");
    assert_ok(reply);
    assert_relative(number_at(reply, "helmert/sigma/tx_m"), 2 * 1.1e-3, 1e-9);
}

TEST(the_example_days_show_the_slip_through_their_shared_error)
{
    json_t *reply =
        post_files("estimate", read_file, FILES("examples/gnss/day1.snx", "examples/gnss/day3.snx"),
                   "robust=tukey");
    assert_near(number_at(reply, "statistics/outliers"), 1, 0);
    assert_near(number_at(row_with_id(reply, "residuals", "ST07", 0), "enu/0"), 0.05, 0.005);

    reply = post_files(
        "monitor", read_file,
        FILES("examples/gnss/day1.snx", "examples/gnss/day2.snx", "examples/gnss/day3.snx"),
        "noise=given");
    assert_near(number_at(reply, "epochs/0/moved"), 0, 0);
    assert_near(number_at(reply, "epochs/1/moved"), 1, 0);
    json_t *slip = row_with_id(reply, "displacements", "ST07", 1);
    assert_near(number_at(slip, "east"), 0.05, 0.005);
    /* 1 mm on each day and a little for the transform; the 10 mm that all share cancels. */
    assert_between(number_at(slip, "sigma_east"), M_SQRT2 * 1e-3, 2e-3);
}

TEST(trajectories_give_their_positions)
{
    json_t *reply = post_files("estimate", read_file,
                               FILES(FIXTURE("poses.tum"), FIXTURE("poses.kitti")), NULL);
    assert_ok(reply);
    assert_near(number_at(reply, "statistics/pairs"), 4, 0);
    assert_parameters(at(reply, "helmert"), (double[7]){0}, 1e-8);
}

TEST(arrays_pair_by_order)
{
    json_t *reply =
        post_files("estimate", read_file,
                   FILES(FIXTURE("int16.npy"), FIXTURE("float32_big_by_columns.npy")), NULL);
    assert_ok(reply);
    assert_parameters(at(reply, "helmert"), (double[7]){0.25, 0.25, 0.25}, 1e-8);
}

TEST(a_table_of_pairs_goes_in_and_a_table_of_residuals_comes_out)
{
    const char *table = "Shift of 1;;\r\nName;X1;Y1;X2;Y2\r\n=A1;0;0;1,0;0\r\nB;0;2;1,0;2\r\n";
    const char *csv = json_string_value(post("estimate", table, "model=translation&format=csv"));
    assert_non_null(csv);
    assert_contains(csv, "\r\n\"'=A1\",0,0,");
    assert_near(number_at(post("estimate", table, "model=translation"), "transform/translation/0"),
                1, 1e-15);
}

TEST(a_wrong_format_or_a_list_as_pairs_is_explained)
{
    json_t *reply =
        post_files("estimate", read_file, FILES(FIXTURE("stations.crd"), FIXTURE("l_cova.snx")),
                   "source_format=sinex");
    assert_problem(reply, "malformed", "/source", "SOLUTION/ESTIMATE");
    assert_problem(post("estimate", "%=SNX 2.02\n", NULL), "invalid", "/pairs", "Send two files");
}

TEST(points_that_miss_the_common_date_are_named)
{
    const char *cases[][3] = {
        {"B,9,0,2010,,", "id,x,y\\nA,0,0\\nB,9,0", "model=translation&epoch=2020"},
        {"B,9,0,2010,1,1", "id,x,y,date\\nA,0,0,2020\\nB,9,0,", "model=translation"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        json_t *reply =
            post_json("estimate",
                      parse_json("{'source': {'text': 'id,x,y,epoch,vx,vy\\nA,0,0,2010,0,0\\n%s'}, "
                                 "'target': {'text': '%s'}}",
                                 cases[i][0], cases[i][1]),
                      cases[i][2]);
        assert_string_equal(text_at(reply, "warnings/0/code"), "epoch_mismatch");
        assert_contains(text_at(reply, "warnings/0/message"), ": B.");
    }
    assert_true(
        has_warning(post("estimate", "x1,y1,source_epoch,x2,y2,target_time\n0,0,2010,1,1,2020\n",
                         "model=translation"),
                    "epoch_mismatch"));
}

TEST(the_time_of_a_named_point_is_its_date)
{
    const char *dates[][2] = {{"2020", "2024"}, {"'2020-01-01'", "'2024-01-01'"}};
    for (size_t i = 0; i < COUNT(dates); i++) {
        json_t *reply = post_json(
            "estimate",
            parse_json(
                "{'source': [{'id': 'A', 'position': [0, 0], 'velocity': [1, 0], 'time': %s}],"
                " 'target': [{'id': 'A', 'position': [5, 0], 'time': %s}]}",
                dates[i][0], dates[i][1]),
            "model=translation");
        assert_near(number_at(reply, "transform/translation/0"), 1, 1e-12);
    }
}

TEST(a_file_option_with_nothing_to_act_on_is_reported)
{
    const char *table = "x1,y1,x2,y2\n0,0,1,1\n1,0,2,1\n";
    json_t *lists = parse_json("{'source': [[0, 0], [1, 0]], 'target': [[1, 1], [2, 1]]}");
    assert_problem(post("estimate", table, "source_format=csv"), "invalid", "/source_format",
                   "pairs_");
    assert_true(has_warning(post("estimate", table, "source_ellipsoid=WGS84"), "ignored_members"));
    assert_true(has_warning(post("estimate", table, "pairs_ellipsoid=WGS84"), "ignored_members"));
    assert_true(has_warning(post_json("estimate", lists, "source_columns=y,x"), "ignored_members"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sinex_with_velocities_meets_a_later_bernese_file),
        cmocka_unit_test(a_joint_covariance_from_a_file_sets_the_sigmas),
        cmocka_unit_test(the_example_days_show_the_slip_through_their_shared_error),
        cmocka_unit_test(trajectories_give_their_positions),
        cmocka_unit_test(arrays_pair_by_order),
        cmocka_unit_test(a_table_of_pairs_goes_in_and_a_table_of_residuals_comes_out),
        cmocka_unit_test(a_wrong_format_or_a_list_as_pairs_is_explained),
        cmocka_unit_test(points_that_miss_the_common_date_are_named),
        cmocka_unit_test(the_time_of_a_named_point_is_its_date),
        cmocka_unit_test(a_file_option_with_nothing_to_act_on_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
