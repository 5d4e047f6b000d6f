/* Cameras as people have them: lens models by name, OpenCV's and ROS's YAML, and COLMAP's lines. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/call.h"

#define INTRINSICS "'fx': 500, 'fy': 510, 'cx': 320, 'cy': 240"
#define MATRIX "camera_matrix: [[500, 0, 320], [0, 510, 240], [0, 0, 1]]\n"

/* OpenCV 4.6 projected these points, under this pose and through each lens of the fixtures. */
static const char POINTS[] =
    "[[-2, -1, 1], [2, -1.5, 0.5], [1.5, 1.5, -0.5], [-1.5, 2, 0], [0, 0, 1], [3, 0.5, -1]]";
static const double ROTATION[3] = {0.1, -0.2, 0.3};
static const double TRANSLATION[3] = {0.2, -0.1, 4};
static const char STANDARD[] =
    "[[155.68998166, 51.74153842], [558.33701252, 137.89708913], [468.26787220, 461.98933680],"
    " [97.48217491, 412.55164596], [321.95252246, 216.71007348], [677.05516026, 402.96382824]]";
static const char RATIONAL[] =
    "[[159.53722514, 56.16002101], [552.07119224, 140.58199647], [464.24036725, 455.97629424],"
    " [104.29904613, 407.26261318], [321.95211220, 216.71496214], [645.92653368, 388.82461777]]";
static const char FISHEYE[] =
    "[[161.46302014, 57.92343313], [550.65369552, 141.16476812], [463.14226941, 453.71061494],"
    " [107.46664045, 404.89909669], [321.95420580, 216.71400303], [652.12503816, 390.85746900]]";

static json_t *pose_by_json(const json_t *camera, const char *pixels, const char *query)
{
    json_t *body = parse_json("{'source': %s, 'target': %s}", POINTS, pixels);
    json_object_set(body, "camera", (json_t *)camera);
    return post_json("camera-pose", body, query);
}

static json_t *pose_by_text(const char *text, const char *pixels, const char *query)
{
    json_t *camera = parse_json("{}");
    json_object_set_new(camera, "text", json_string(text));
    return pose_by_json(camera, pixels, query);
}

static json_t *pose_by_file(const char *name, const char *pixels, const char *model)
{
    char path[128], body[512];
    size_t size = 0;
    snprintf(path, sizeof path, "tests/fixtures/calibration/%s", name);
    snprintf(body, sizeof body, "{\"source\": %s, \"target\": %s}", POINTS, pixels);
    char *text = read_file(path, &size);
    api_field fields[] = {{"camera", text, size, name},
                          {"camera_model", model, model ? strlen(model) : 0, NULL}};
    json_t *reply = post_request((api_request){.route = api_route_find("camera-pose"),
                                               .body = body,
                                               .body_size = strlen(body),
                                               .fields = fields,
                                               .field_count = model ? 2 : 1},
                                 NULL);
    free(text);
    return reply;
}

static void assert_pose(const json_t *reply, const double rotation[3], const double translation[3],
                        double tolerance)
{
    assert_ok(reply);
    for (int axis = 0; axis < 3; axis++) {
        char path[64];
        snprintf(path, sizeof path, "transform/rotation/vector/%d", axis);
        assert_near(number_at(reply, path), rotation[axis], tolerance);
        snprintf(path, sizeof path, "transform/translation/%d", axis);
        assert_near(number_at(reply, path), translation[axis], tolerance);
    }
    assert_true(json_equal(at(reply, "warnings"), parse_json("[]")));
}

static void assert_opencvs_pose(const json_t *reply)
{
    assert_pose(reply, ROTATION, TRANSLATION, 1e-9);
}

TEST(each_lens_model_projects_as_opencv_does)
{
    const char *rational = "'distortion': [0.6, -0.3, 0.001, -0.002, 0.05, 0.9, -0.2, 0.1]";
    const char *fisheye = "'distortion': [-0.02, 0.01, -0.004, 0.0005]";
    assert_opencvs_pose(pose_by_json(parse_json("{" INTRINSICS ", %s}", rational), RATIONAL, NULL));
    assert_opencvs_pose(pose_by_json(
        parse_json("{" INTRINSICS ", %s, 'model': 'rational'}", rational), RATIONAL, NULL));
    assert_opencvs_pose(pose_by_json(
        parse_json("{" INTRINSICS ", %s, 'model': 'fisheye'}", fisheye), FISHEYE, NULL));
    assert_opencvs_pose(
        pose_by_json(parse_json("{" INTRINSICS ", %s}", fisheye), FISHEYE, "camera_model=fisheye"));
}

TEST(the_files_of_opencv_ros_and_colmap_are_cameras)
{
    assert_opencvs_pose(pose_by_file("standard.yml", STANDARD, NULL));
    assert_opencvs_pose(pose_by_file("rational.yml", RATIONAL, NULL));
    assert_opencvs_pose(pose_by_file("fisheye.yml", FISHEYE, "fisheye"));
    assert_opencvs_pose(pose_by_file("ros.yaml", FISHEYE, NULL));
    assert_opencvs_pose(pose_by_file("cameras.txt", RATIONAL, NULL));
}

TEST(yaml_is_read_with_plain_lists_other_names_and_appended_documents)
{
    assert_opencvs_pose(
        pose_by_text(MATRIX "distCoeffs:\n- - -0.2\n  - 0.05\n  - 1e-3\n  - -0.002\n  - 0.003\n",
                     STANDARD, NULL));
    assert_opencvs_pose(pose_by_text(
        "%YAML:1.0\r\n" MATRIX
        "...\n---\nfisheye_model: 1\nextra: {D: [1]}\nD: [-0.02, 0.01, -0.004, 0.0005]",
        FISHEYE, NULL));
}

TEST(four_terms_with_no_model_raise_assumed_lens)
{
    assert_true(has_warning(pose_by_file("fisheye.yml", FISHEYE, NULL), "assumed_lens"));
    assert_false(has_warning(pose_by_file("fisheye.yml", FISHEYE, "standard"), "assumed_lens"));
}

TEST(each_of_colmaps_models_is_the_camera_that_its_numbers_spell)
{
    static const char *const cases[][2] = {
        {"SIMPLE_PINHOLE 640 480 500 320 240", "'fy': 500"},
        {"PINHOLE 640 480 500 510 320 240", "'fy': 510"},
        {"SIMPLE_RADIAL 640 480 500 320 240 -0.1", "'fy': 500, 'distortion': [-0.1]"},
        {"RADIAL 640 480 500 320 240 -0.1 0.02", "'fy': 500, 'distortion': [-0.1, 0.02]"},
        {"OPENCV 640 480 500 510 320 240 -0.1 0.02 0.003 0.004",
         "'fy': 510, 'distortion': [-0.1, 0.02, 0.003, 0.004]"},
        {"SIMPLE_RADIAL_FISHEYE 640 480 500 320 240 0.1",
         "'fy': 500, 'distortion': [0.1], 'model': 'fisheye'"},
        {"RADIAL_FISHEYE 640 480 500 320 240 0.1 0.02",
         "'fy': 500, 'distortion': [0.1, 0.02], 'model': 'fisheye'"},
        {"OPENCV_FISHEYE 640 480 500 510 320 240 0.1 0.02 0.003 0.004",
         "'fy': 510, 'distortion': [0.1, 0.02, 0.003, 0.004], 'model': 'fisheye'"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        json_t *line = json_array_get(parse_json("['12 %s']", cases[k][0]), 0);
        json_t *camera = parse_json("{'fx': 500, 'cx': 320, 'cy': 240, %s}", cases[k][1]);
        json_t *reply = pose_by_json(line, STANDARD, NULL);
        assert_true(json_equal(at(reply, "transform"),
                               at(pose_by_json(camera, STANDARD, NULL), "transform")));
        assert_false(has_warning(reply, "assumed_lens"));
    }
}

TEST(a_calibration_with_a_pose_triangulates)
{
    json_t *body =
        parse_json("{'cameras': [{'text': '1 PINHOLE 640 480 800 800 320 240', 'pose': {}},"
                   " {'fx': 800, 'fy': 800, 'cx': 320, 'cy': 240, 'model': 'fisheye', 'pose': "
                   "{'translation': [-5, 0, 0]}}],"
                   " 'pairs': [{'source': [320, 240], 'target': [%.15f, 240]}]}",
                   320 - 800 * M_PI / 4);
    assert_near(number_at(post_json("triangulate", body, NULL), "points/0/position/2"), 5, 1e-12);
}

TEST(a_bad_calibration_is_refused_with_its_line_and_cause)
{
    static const struct {
        const char *text, *code, *words;
        int line;
    } cases[] = {
        {"", "invalid", "no camera here", 0},
        {"x,y\n1,2\n", "invalid", "no camera here", 0},
        {MATRIX, "invalid", "no distortion_coefficients", 0},
        {"%YAML:1.0\n" MATRIX "D: [0.1, .Nan]", "invalid", "finite number", 3},
        {MATRIX "D: [0.1, 0.2", "malformed", "not valid YAML", 3},
        {MATRIX "D: {rows: 5, cols: 1, data: [0, 0, 0, 0]}", "invalid", "5 rows", 2},
        {MATRIX "D: {dt: d}", "invalid", "0 numbers", 2},
        {MATRIX "D: 0.1", "invalid", "list of numbers", 2},
        {MATRIX MATRIX, "invalid", "already", 2},
        {MATRIX "D: [0, 0, 0, 0, 0, 0, 0, 0, 0.1, 0, 0, 0]", "invalid", "Thin prisms", 0},
        {MATRIX "D: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]", "invalid", "too many", 2},
        {MATRIX "D: []\ndistortion_model: fov", "invalid", "plumb_bob", 3},
        {"K: [500, 0, 0, 0, 510, 0, 320, 240, 1]\nD: []", "invalid", "row by row", 1},
        {"K: [0, 0, 320, 0, 510, 240, 0, 0, 1]\nD: []", "invalid", "positive focal length", 0},
        {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "invalid", "nested", 1},
        {"# one\n1 FOV 640 480 500 500 320 240 0.9", "invalid", "not supported", 2},
        {"1 PINHOLE 640 480 500 320 240", "invalid", "4 more numbers", 1},
        {"1 SIMPLE_PINHOLE 640 480 500 320 240\n2 SIMPLE_PINHOLE 640 480 600 320 240", "invalid",
         "second camera", 2},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        json_t *reply = pose_by_text(cases[k].text, STANDARD, NULL);
        assert_problem(reply, cases[k].code, "/camera", cases[k].words);
        if (cases[k].line == 0) {
            assert_null(json_object_get(reply, "line"));
        } else {
            assert_near(number_at(reply, "line"), cases[k].line, 0);
        }
    }
}

TEST(a_model_that_contradicts_the_camera_is_refused)
{
    assert_problem(pose_by_file("ros.yaml", FISHEYE, "standard"), "invalid", "/camera_model",
                   "says that it is fisheye");
    assert_problem(pose_by_file("standard.yml", STANDARD, "fisheye"), "invalid", "/camera",
                   "term 5");
    assert_problem(pose_by_file("standard.yml", STANDARD, "rational"), "invalid", "/camera",
                   "5 distortion terms");
    assert_problem(pose_by_json(parse_json("{" INTRINSICS ", 'model': 'wide'}"), STANDARD, NULL),
                   "invalid", "/camera/model", "fisheye");
}

/* The pixels have three decimals. */
TEST(the_fisheye_and_rational_cases_give_their_truth)
{
    const double rotation[3] = {0.2, 0.3, 0};
    const double translation[3] = {-0.07, -0.1, 0.45};
    json_t *fisheye = load_json("tests/fixtures/cases/vision/fisheye.json");
    json_t *rational = load_json("tests/fixtures/cases/vision/distortion8.json");
    assert_pose(post_json("camera-pose", fisheye, "camera_model=fisheye"), rotation, translation,
                1e-4);
    assert_pose(post_json("camera-pose", rational, NULL), rotation, translation, 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_lens_model_projects_as_opencv_does),
        cmocka_unit_test(the_files_of_opencv_ros_and_colmap_are_cameras),
        cmocka_unit_test(yaml_is_read_with_plain_lists_other_names_and_appended_documents),
        cmocka_unit_test(four_terms_with_no_model_raise_assumed_lens),
        cmocka_unit_test(each_of_colmaps_models_is_the_camera_that_its_numbers_spell),
        cmocka_unit_test(a_calibration_with_a_pose_triangulates),
        cmocka_unit_test(a_bad_calibration_is_refused_with_its_line_and_cause),
        cmocka_unit_test(a_model_that_contradicts_the_camera_is_refused),
        cmocka_unit_test(the_fisheye_and_rational_cases_give_their_truth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
