/* The three camera routes, as a client meets them. */
#include <stdio.h>
#include <string.h>

#include "tests/support/call.h"
#include "tests/support/views.h"

#define CAMERA "{'fx': 800, 'fy': 800, 'cx': 320, 'cy': 240}"
#define LEFT "{'fx': 800, 'fy': 800, 'cx': 320, 'cy': 240, 'pose': {}}"
/* Half a unit to the right, so that a disparity of d pixels is a depth of 400 / d. */
#define RIGHT "[[800, 0, 320, -400], [0, 800, 240, 0], [0, 0, 1, 0]]"

static const char *const ROUTES[] = {"triangulate", "camera-pose", "relative-pose"};

static json_t *example(const char *route)
{
    char path[64];
    snprintf(path, sizeof path, "examples/%s.json", route);
    return load_json(path);
}

static json_t *with(json_t *body, const char *name, const char *value)
{
    json_object_set(body, name, parse_json("%s", value));
    return body;
}

static double entry(const json_t *value, const char *path, size_t index)
{
    const json_t *number = json_array_get(at(value, path), index);
    assert_true(json_is_number(number));
    return number_of(number);
}

static double distance(const json_t *a, const json_t *b, const char *path)
{
    double sum = 0;
    for (size_t i = 0; i < 3; i++) {
        sum += pow(entry(a, path, i) - entry(b, path, i), 2);
    }
    return sqrt(sum);
}

/* Of three of the transform's parameters together. */
static double sigma_of(const json_t *reply, size_t first)
{
    double sum = 0;
    for (size_t p = first; p < first + 3; p++) {
        sum += entry(json_array_get(at(reply, "transform/covariance"), p), "", p);
    }
    return sqrt(sum);
}

static json_t *triangulate(const char *second, const char *pairs, const char *query)
{
    return post_json("triangulate",
                     parse_json("{'cameras': [" LEFT ", %s], 'pairs': %s}", second, pairs), query);
}

TEST(the_pose_examples_find_their_truth_and_their_wrong_matches)
{
    static const char *const wrong[] = {NULL, "residuals/6/outlier", "residuals/16/outlier"};
    for (size_t k = 1; k < 3; k++) {
        json_t *reply = post_json(ROUTES[k], example(ROUTES[k]), NULL);
        assert_ok(reply);
        json_t *truth = at(reply, "meta/truth");
        assert_near(distance(at(reply, "transform"), truth, "rotation/vector"), 0,
                    3 * sigma_of(reply, HELMERT_DR));
        assert_near(distance(at(reply, "transform"), truth, "translation"), 0,
                    3 * sigma_of(reply, HELMERT_DT));
        assert_true(json_is_true(at(reply, wrong[k])));
        assert_near(number_at(reply, "statistics/outliers"), k, 0);
        assert_true(json_equal(at(reply, "warnings"), parse_json("[]")));
        json_t *request = parse_json("{}");
        json_object_set(request, "transform", reply);
        assert_ok(post_json("invert", request, NULL));
    }
}

TEST(pixels_are_listed_in_pixels_and_points_in_metres)
{
    for (size_t k = 0; k < COUNT(ROUTES); k++) {
        const json_t *inputs = at(post_json(ROUTES[k], example(ROUTES[k]), NULL), "inputs");
        assert_string_equal(json_string_value(at(json_array_get(inputs, 0), "unit")),
                            strcmp(ROUTES[k], "camera-pose") == 0 ? "m" : "px");
        assert_string_equal(json_string_value(at(json_array_get(inputs, 1), "unit")), "px");
    }
}

TEST(the_noise_of_the_pixels_can_be_estimated)
{
    static const double sigmas[] = {NAN, 0.5, 0.3};
    for (size_t k = 1; k < 3; k++) {
        json_t *body = example(ROUTES[k]);
        json_object_del(body, "sigma");
        json_t *reply = post_json(ROUTES[k], body, "noise=estimated");
        assert_between(sqrt(number_at(reply, "noise_covariance/0/0")) / sigmas[k], 0.5, 1.5);
    }
}

TEST(each_example_has_a_report_and_a_table)
{
    static const char *const reports[] = {"sigma z", "camera's centre", "First camera to second"};
    static const char *const tables[] = {"id,x,y,z,", "id,du,dv,", "id,epipolar,"};
    for (size_t k = 0; k < 3; k++) {
        assert_contains(json_string_value(post_json(ROUTES[k], example(ROUTES[k]), "format=text")),
                        reports[k]);
        assert_contains(json_string_value(post_json(ROUTES[k], example(ROUTES[k]), "format=csv")),
                        tables[k]);
    }
}

/* z = f b / d, and d is the difference of two pixels; y is z / f times their mean. */
TEST(a_rectified_pair_gives_the_textbook_point_and_covariance)
{
    json_t *reply = triangulate(RIGHT, "[{'source': [320, 240.5], 'target': [280, 239.5]}]", NULL);
    assert_near(number_at(reply, "points/0/position/2"), 10, 1e-12);
    assert_near(number_at(reply, "points/0/position/1"), 0, 1e-12);
    assert_near(number_at(reply, "points/0/reprojection_error"), 0.5, 1e-12);
    assert_relative(number_at(reply, "points/0/covariance/2/2"), 2 * pow(100.0 / 400, 2), 1e-12);
    assert_relative(number_at(reply, "points/0/covariance/1/1"), pow(10.0 / 800, 2) / 2, 1e-12);
    reply = triangulate(RIGHT, "[{'source': [320, 240], 'target': [280, 240], 'weight': 2}]",
                        "sigma=3");
    assert_relative(number_at(reply, "points/0/covariance/2/2"), 9 * pow(100.0 / 400, 2), 1e-12);
}

TEST(a_point_behind_or_at_infinity_is_marked_and_the_rest_go_into_estimate)
{
    json_t *reply = triangulate(RIGHT,
                                "[{'source': [320, 240], 'target': [280, 240]},"
                                " {'source': [100, 100], 'target': [130, 100]},"
                                " {'source': [100, 300], 'target': [100, 300]},"
                                " {'source': [500, 100], 'target': [420, 100]},"
                                " {'source': [200, 400], 'target': [150, 400]}]",
                                NULL);
    assert_string_equal(text_at(reply, "points/1/status"), "behind_camera");
    assert_string_equal(text_at(reply, "points/2/status"), "at_infinity");
    assert_true(json_is_null(at(reply, "points/2/position")));
    assert_near(number_at(reply, "points/3/position/2"), 5, 1e-12);
    assert_true(has_warning(reply, "unusable_points"));

    json_t *request = parse_json("{}");
    json_object_set(request, "source", at(reply, "points"));
    json_object_set(request, "target", at(reply, "points"));
    assert_near(number_at(post_json("estimate", request, NULL), "statistics/pairs"), 3, 0);
}

TEST(triangulation_marks_points_in_line_with_the_cameras_or_outside_the_lens)
{
    json_t *reply = triangulate("{'fx': 800, 'fy': 800, 'cx': 320, 'cy': 240, 'distortion': [-0.5],"
                                " 'pose': {'translation': [0, 0, -1]}}",
                                "[{'source': [320, 240], 'target': [320, 240]},"
                                " {'source': [900, 240], 'target': [1100, 240]},"
                                " {'source': [420, 240], 'target': [440, 290]}]",
                                NULL);
    assert_string_equal(text_at(reply, "points/0/status"), "on_baseline");
    assert_string_equal(text_at(reply, "points/1/status"), "outside_lens");
    assert_true(has_warning(reply, "poor_fit"));
    assert_problem(triangulate(LEFT, "[{'source': [1, 2], 'target': [3, 2]}]", NULL), "degenerate",
                   "/cameras", "same centre");
    assert_problem(triangulate(CAMERA, "[]", NULL), "invalid", "/cameras/1/pose", "missing");
    assert_problem(triangulate(RIGHT, "[{'source': [9, 2], 'target': [3, 2]}]", "sigma=0"),
                   "invalid_covariance", "/pairs/0", NULL);
}

TEST(every_route_refuses_an_impossible_camera)
{
    static const struct {
        const char *camera, *member, *words;
    } cases[] = {
        {"{'fx': 0, 'fy': 800, 'cx': 320, 'cy': 240}", "/fx", "positive focal length"},
        {"{'fx': 800, 'fy': -800, 'cx': 320, 'cy': 240}", "/fy", "positive focal length"},
        {"{'fx': 800, 'fy': 800, 'cx': 1e300, 'cy': 240}", "/cx", "No camera"},
        {"{'fx': 800, 'fy': 800, 'cx': 320}", "/cy", "missing"},
        {"{'fx': 800, 'fy': 800, 'cx': 320, 'cy': 240, 'skwe': 1}", "/skwe", "skew"},
        {"{'distortion': [1, 2, 3, 4, 5, 6], 'projection': " RIGHT "}", "/distortion",
         "k1, k2, p1, p2, k3"},
        {"{'projection': [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 1]]}", "/projection", "singular"},
        {"{'projection': [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]}", "/projection", "singular"},
        {"{'projection': [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}", "/projection", "three rows of four"},
        {"{'projection': " RIGHT ", 'fx': 800}", "/fx", "already"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        for (size_t route = 0; route < COUNT(ROUTES); route++) {
            json_t *body = example(ROUTES[route]);
            json_t *camera = parse_json("%s", cases[k].camera);
            char pointer[64];
            snprintf(pointer, sizeof pointer, "%s%s", route ? "/camera" : "/cameras/1",
                     cases[k].member);
            assert_int_equal(route ? json_object_set(body, "camera", camera)
                                   : json_array_set(at(body, "cameras"), 1, camera),
                             0);
            assert_problem(post_json(ROUTES[route], body, NULL), "invalid", pointer,
                           cases[k].words);
        }
    }
}

TEST(every_route_refuses_too_few_points)
{
    static const struct {
        const char *route, *query;
        size_t count;
    } cases[] = {{"triangulate", NULL, 0},
                 {"camera-pose", NULL, 3},
                 {"relative-pose", NULL, 4},
                 {"relative-pose", "method=linear", 7},
                 {"camera-pose", "exclude=P1", 4}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        json_t *body = example(cases[k].route);
        while (json_array_remove(at(body, "pairs"), cases[k].count) == 0) {
        }
        assert_problem(post_json(cases[k].route, body, cases[k].query), "too_few_points", "/pairs",
                       NULL);
    }
}

TEST(the_pose_routes_refuse_collinear_points_on_either_side)
{
    for (size_t n = 0; n < 8; n++) {
        const char *route = ROUTES[1 + n % 2];
        const char *side = n / 2 % 2 ? "target" : "source";
        json_t *body = with(example(route), "camera", CAMERA);
        for (size_t i = 0; i < json_array_size(at(body, "pairs")); i++) {
            json_t *point = at(json_array_get(at(body, "pairs"), i), side);
            for (size_t k = 0; k < json_array_size(point); k++) {
                json_array_set_new(point, k, json_real(100 + 0.1 * (double)(i * (k + 3))));
            }
        }
        json_t *reply = post_json(route, body, n < 4 ? "robust=none" : NULL);
        assert_problem(reply, "degenerate", "/pairs", "collinear");
        assert_contains(text_at(reply, "detail"), side);
    }
}

TEST(unrelated_pairs_have_no_consensus_or_fit_poorly)
{
    for (size_t k = 1; k < 3; k++) {
        hm_random random = {k};
        json_t *body = example(ROUTES[k]);
        for (size_t i = 0; i < json_array_size(at(body, "pairs")); i++) {
            for (size_t axis = 0; axis < 2; axis++) {
                json_array_set_new(at(json_array_get(at(body, "pairs"), i), "target"), axis,
                                   json_real(draw_uniform(&random, 0, 480)));
            }
        }
        assert_problem(post_json(ROUTES[k], body, "robust=tukey"), "no_consensus", NULL, NULL);
        json_object_del(body, "sigma");
        assert_true(has_warning(post_json(ROUTES[k], body, "robust=none"), "poor_fit"));
    }
}

TEST(a_wild_coordinate_is_an_outlier_and_a_huge_weight_is_obeyed)
{
    for (size_t k = 1; k < 3; k++) {
        json_t *body = example(ROUTES[k]);
        json_array_set_new(at(body, "pairs/0/source"), 0, json_real(1e15));
        json_array_set_new(at(body, "pairs/1/target"), 0, json_real(-1e15));
        json_t *reply = post_json(ROUTES[k], body, NULL);
        assert_near(number_at(reply, "statistics/outliers"), k + 2, 0);

        body = example(ROUTES[k]);
        with(at(body, "pairs/0"), "weight", "1e12");
        reply = post_json(ROUTES[k], body, NULL);
        assert_true(json_is_true(at(reply, "convergence/converged")));
        assert_near(number_at(reply, "residuals/0/residual/0"), 0, 1e-9);
    }
}

TEST(a_wrong_side_or_covariance_is_named)
{
    json_t *body = with(example("relative-pose"), "camera", CAMERA);
    assert_problem(post_json("camera-pose", body, NULL), "invalid", "/pairs/0/source", "[x, y, z]");
    assert_problem(post_json("relative-pose", example("camera-pose"), NULL), "invalid",
                   "/pairs/0/source", "pixel");
    assert_problem(post_json("relative-pose", body, "sigma=-1"), "invalid", "/sigma", NULL);
    with(at(body, "pairs/3"), "target_covariance", "[1, 2, 1]");
    assert_problem(post_json("relative-pose", body, NULL), "invalid_covariance",
                   "/pairs/3/target_covariance", "M4");
    assert_problem(post_json("relative-pose", with(body, "source_camera", CAMERA), NULL), "invalid",
                   "/camera", "either");
}

TEST(two_cameras_may_differ_and_the_essential_matrix_fits_their_rays)
{
    json_t *body = example("relative-pose");
    json_t *same = post_json("relative-pose", body, "robust=none&exclude=M5,M17");
    json_object_del(body, "camera");
    with(with(body, "source_camera", CAMERA), "target_camera",
         "{'fx': 1600, 'fy': 1600, 'cx': 640, 'cy': 480}");
    for (size_t i = 0; i < json_array_size(at(body, "pairs")); i++) {
        json_t *pair = json_array_get(at(body, "pairs"), i);
        json_object_set_new(
            pair, "target",
            json_pack("[ff]", 2 * entry(pair, "target", 0), 2 * entry(pair, "target", 1)));
    }
    json_t *reply = post_json("relative-pose", body,
                              "robust=none&exclude=M5,M17&target_sigma=0.6&residuals=false");
    assert_null(json_object_get(reply, "residuals"));
    assert_near(distance(reply, same, "transform/translation"), 0, 1e-8);

    json_t *pair = at(body, "pairs/0");
    double a[3] = {entry(pair, "source", 0) / 800 - 0.4, entry(pair, "source", 1) / 800 - 0.3, 1};
    double b[3] = {entry(pair, "target", 0) / 1600 - 0.4, entry(pair, "target", 1) / 1600 - 0.3, 1};
    double sum = 0, squares = 0;
    for (size_t row = 0; row < 3; row++) {
        for (size_t column = 0; column < 3; column++) {
            double e = entry(json_array_get(at(reply, "essential_matrix"), row), "", column);
            sum += b[row] * e * a[column];
            squares += e * e;
        }
    }
    assert_near(sum, 0, 2.0 / 800);
    assert_near(squares, 2, 1e-14);
}

TEST(the_same_pixels_twice_are_a_pure_rotation_of_nothing)
{
    json_t *body = example("relative-pose");
    for (size_t i = 0; i < json_array_size(at(body, "pairs")); i++) {
        json_t *pair = json_array_get(at(body, "pairs"), i);
        json_object_set(pair, "target", at(pair, "source"));
    }
    json_t *reply = post_json("relative-pose", body, "robust=none");
    assert_true(has_warning(reply, "pure_rotation"));
    assert_near(number_at(reply, "transform/rotation/angle_deg"), 0, 1e-12);
    assert_near(number_at(reply, "transform/translation/0"), 0, 0);
}

TEST(a_marker_in_a_table_gives_its_alternative)
{
    json_t *reply = post_json("camera-pose",
                              parse_json("{'camera': " CAMERA
                                         ", 'pairs': {'text': 'x,y,z,u,v\\n-1,-1,0,307,229\\n"
                                         "1,-1,0,333,229\\n1,1,0,333,251\\n-1,1,0,307,251\\n'}}"),
                              NULL);
    assert_true(has_warning(reply, "ambiguous"));
    /* The square is foreshortened to 22/26, by a tilt either way. */
    double tilt = number_at(reply, "transform/rotation/vector/0");
    assert_near(fabs(tilt), acos(22.0 / 26), 0.01);
    assert_near(number_at(reply, "alternatives/0/transform/rotation/vector/0"), -tilt, 1e-3);
}

TEST(a_cameras_pose_raises_unused_pose_where_the_route_finds_one)
{
    for (size_t k = 1; k < 3; k++) {
        json_t *body = example(ROUTES[k]);
        json_t *plain = post_json(ROUTES[k], body, NULL);
        with(at(body, "camera"), "pose", "{'translation': [1, 2, 3]}");
        json_t *reply = post_json(ROUTES[k], body, NULL);
        assert_false(has_warning(plain, "unused_pose"));
        assert_true(has_warning(reply, "unused_pose"));
        assert_near(distance(reply, plain, "transform/translation"), 0, 0);
    }
}

TEST(a_poses_covariance_raises_exact_poses_in_triangulation)
{
    const char *pairs = "[{'source': [320, 240], 'target': [280, 240]}]";
    json_t *body = parse_json("{'cameras': [" LEFT ", " RIGHT "], 'pairs': %s}", pairs);
    json_t *plain = post_json("triangulate", body, NULL);
    json_t *fitted = post_json("camera-pose", example("camera-pose"), NULL);
    json_object_set(at(body, "cameras/0/pose"), "covariance", at(fitted, "transform/covariance"));
    json_t *reply = post_json("triangulate", body, NULL);
    assert_false(has_warning(plain, "exact_poses"));
    assert_true(has_warning(reply, "exact_poses"));
    assert_near(distance(reply, plain, "points/0/covariance/2"), 0, 0);
}

/* Five right pairs among eleven leave four degrees of freedom. */
TEST(a_small_minority_raises_weak_consensus)
{
    hm_random random = {1};
    json_t *body = example("camera-pose");
    while (json_array_remove(at(body, "pairs"), 11) == 0) {
    }
    for (size_t i = 5; i < 11; i++) {
        for (size_t axis = 0; axis < 2; axis++) {
            json_array_set_new(at(json_array_get(at(body, "pairs"), i), "target"), axis,
                               json_real(draw_uniform(&random, 0, 480)));
        }
    }
    json_t *reply = post_json("camera-pose", body, "robust=ransac&threshold=2");
    assert_near(number_at(reply, "statistics/outliers"), 6, 0);
    assert_true(has_warning(reply, "weak_consensus"));
}

/* One pixel is far better than the rest, which a method that ignores covariances cannot use. */
TEST(a_method_that_ends_far_above_the_least_cost_raises_not_optimal)
{
    json_t *body = example("camera-pose");
    with(at(body, "pairs/0"), "target_sigma", "0.0001");
    assert_false(has_warning(post_json("camera-pose", body, NULL), "not_optimal"));
    assert_true(has_warning(post_json("camera-pose", body, "method=depth_scaling"), "not_optimal"));
}

static json_t *post_case(const char *route, const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "tests/fixtures/cases/vision/%s.json", name);
    return post_json(route, load_json(path), NULL);
}

static double degrees_from_truth(const json_t *reply, const json_t *pose)
{
    double sum = 0;
    for (size_t i = 0; i < 3; i++) {
        sum += pow(entry(pose, "transform/rotation/vector", i) -
                       entry(reply, "meta/truth/rotation_vector", i),
                   2);
    }
    return sqrt(sum) * 180 / M_PI;
}

TEST(the_plane_twin_case_lists_its_truth)
{
    json_t *reply = post_case("relative-pose", "plane_twin");
    double nearest = degrees_from_truth(reply, reply);
    assert_true(has_warning(reply, "ambiguous"));
    assert_int_equal(json_array_size(at(reply, "alternatives")), 1);
    assert_near(smaller(nearest, degrees_from_truth(reply, at(reply, "alternatives/0"))), 0, 1.5);
    assert_near(number_at(reply, "statistics/outliers") + number_at(reply, "statistics/pairs_used"),
                40, 0);
}

TEST(the_y_up_case_is_mirrored)
{
    assert_true(has_warning(post_case("camera-pose", "pixels_y_up"), "mirrored"));
}

TEST(the_duplicate_matches_case_is_within_a_degree)
{
    json_t *reply = post_case("relative-pose", "duplicate_matches");
    assert_near(degrees_from_truth(reply, reply), 0, 1);
}

/* Twenty copies of three wrong matches fit some pose exactly, and outnumber the right ones. */
TEST(repeated_wrong_matches_count_once_in_a_camera_pose)
{
    json_t *body = example("camera-pose");
    json_t *truth = at(body, "meta/truth");
    for (int copy = 0; copy < 20; copy++) {
        for (int k = 0; k < 3; k++) {
            json_array_append(
                at(body, "pairs"),
                parse_json("{'id': 'W%d_%d', 'source': [%d, %d, 1], 'target': [%d, %d]}", copy, k,
                           k, k * k, 100 + 90 * k, 400 - 70 * k * k));
        }
    }
    json_t *reply = post_json("camera-pose", body, "robust=ransac&threshold=2");
    assert_near(distance(at(reply, "transform"), truth, "rotation/vector"), 0, 0.01);
    assert_near(number_at(reply, "statistics/outliers"), 61, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pose_examples_find_their_truth_and_their_wrong_matches),
        cmocka_unit_test(pixels_are_listed_in_pixels_and_points_in_metres),
        cmocka_unit_test(the_noise_of_the_pixels_can_be_estimated),
        cmocka_unit_test(each_example_has_a_report_and_a_table),
        cmocka_unit_test(a_rectified_pair_gives_the_textbook_point_and_covariance),
        cmocka_unit_test(a_point_behind_or_at_infinity_is_marked_and_the_rest_go_into_estimate),
        cmocka_unit_test(triangulation_marks_points_in_line_with_the_cameras_or_outside_the_lens),
        cmocka_unit_test(every_route_refuses_an_impossible_camera),
        cmocka_unit_test(every_route_refuses_too_few_points),
        cmocka_unit_test(the_pose_routes_refuse_collinear_points_on_either_side),
        cmocka_unit_test(unrelated_pairs_have_no_consensus_or_fit_poorly),
        cmocka_unit_test(a_wild_coordinate_is_an_outlier_and_a_huge_weight_is_obeyed),
        cmocka_unit_test(a_wrong_side_or_covariance_is_named),
        cmocka_unit_test(two_cameras_may_differ_and_the_essential_matrix_fits_their_rays),
        cmocka_unit_test(the_same_pixels_twice_are_a_pure_rotation_of_nothing),
        cmocka_unit_test(a_marker_in_a_table_gives_its_alternative),
        cmocka_unit_test(a_cameras_pose_raises_unused_pose_where_the_route_finds_one),
        cmocka_unit_test(a_poses_covariance_raises_exact_poses_in_triangulation),
        cmocka_unit_test(a_small_minority_raises_weak_consensus),
        cmocka_unit_test(a_method_that_ends_far_above_the_least_cost_raises_not_optimal),
        cmocka_unit_test(the_plane_twin_case_lists_its_truth),
        cmocka_unit_test(the_y_up_case_is_mirrored),
        cmocka_unit_test(the_duplicate_matches_case_is_within_a_degree),
        cmocka_unit_test(repeated_wrong_matches_count_once_in_a_camera_pose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
