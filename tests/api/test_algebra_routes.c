/* apply, compose, invert, fuse, compare, frames, validate and batch, through their JSON. */
#include "tests/support/call.h"

#define QUARTER "'translation':[1,2,3],'scale':2,'rotation':"
#define QUARTER_TURN "{" QUARTER "{'axis':[0,0,5],'angle_deg':90}}"
#define UNIT_6X6 "[1,0,0,0,0,0,1,0,0,0,0,1,0,0,0,1,0,0,1,0,1]"

static void assert_vector(const json_t *vector, double x, double y, double z, double tolerance)
{
    assert_near(number_at(vector, "0"), x, tolerance);
    assert_near(number_at(vector, "1"), y, tolerance);
    assert_near(number_at(vector, "2"), z, tolerance);
}

static json_t *istanbul(void)
{
    return post_json("estimate", load_json("examples/istanbul.json"), NULL);
}

static json_t *with(json_t *request, const char *name, json_t *value)
{
    json_object_set(request, name, value);
    return request;
}

TEST(every_form_of_a_transform_moves_a_point_alike)
{
    static const char *const forms[] = {
        "'transform':" QUARTER_TURN,
        "'transform':{" QUARTER "{'vector':[0,0,1.5707963267948966]}}",
        "'transform':{" QUARTER "{'quaternion':{'w':0.7071,'x':0,'y':0,'z':0.7071}}}",
        "'transform':{" QUARTER "{'matrix':[[0,-1,0],[1,0,0],[0,0,1]]}}",
        "'transform':{" QUARTER "[[0,-1,0],[1,0,0],[0,0,1]]}",
        "'transform':{'matrix':[[0,-2,0,1],[2,0,0,2],[0,0,2,3],[0,0,0,1]]}",
        "'helmert':{'tx_m':1,'ty_m':2,'tz_m':3,'rz_arcsec':324000,'scale_ppm':1e6}",
        "'helmert':{'tx_m':1,'ty_m':2,'tz_m':3,'rz_arcsec':-324000,'scale_ppm':1e6,'convention':'"
        "coordinate_frame'}",
        "'helmert':{'tx_m':1,'ty_m':2,'tz_m':3,'rz_arcsec':-324000,'scale_ppm':1e6},'convention':'"
        "coordinate_frame'",
    };
    for (size_t i = 0; i < COUNT(forms); i++) {
        json_t *reply = post_json(
            "apply", parse_json("{%s,'points':[{'position':[1,0,1],'sigma':[1,2,3]}]}", forms[i]),
            NULL);
        assert_vector(at(reply, "points/0/position"), 1, 4, 5, 1e-14);
        assert_vector(at(reply, "points/0/covariance/0"), 16, 0, 0, 1e-13);
        assert_near(number_at(reply, "points/0/rms"), 2 * sqrt(14), 1e-14);
        json_t *back =
            post_json("apply", with(parse_json("{%s}", forms[i]), "points", at(reply, "points")),
                      "inverse=true");
        assert_vector(at(back, "points/0/position"), 1, 0, 1, 1e-14);
    }
}

TEST(a_reply_feeds_the_next_request_in_either_form)
{
    json_t *fitted = istanbul();
    json_t *pair = at(load_json("examples/istanbul.json"), "pairs/0");
    double rms[2];
    for (int form = 0; form < 2; form++) {
        const char *name = form ? "helmert" : "transform";
        json_t *request = with(parse_json("{'points':[]}"), name, at(fitted, name));
        json_array_append(at(request, "points"), at(pair, "source"));
        json_t *point = at(post_json("apply", request, NULL), "points/0");
        assert_near(number_at(pair, "target/1") - number_at(point, "position/1"),
                    number_at(fitted, "residuals/0/residual/1"), 2e-9);
        rms[form] = number_at(point, "rms");
    }
    assert_relative(rms[1], rms[0], 1e-6);
    json_t *twice = post_json("invert", post_json("invert", fitted, NULL), NULL);
    assert_near(number_at(twice, "transform/translation/0"),
                number_at(fitted, "transform/translation/0"), 1e-12);
    assert_relative(number_at(twice, "transform/covariance/0/3"),
                    number_at(fitted, "transform/covariance/0/3"), 1e-12);
}

TEST(a_matrix_that_had_to_be_changed_is_reported)
{
    static const char *const inexact[] = {
        "'rotation':[[1.000005,0,0],[0,1.000005,0],[0,0,1.000005]]",
        "'rotation':{'matrix':[[0.866025,-0.5],[0.5,0.866025]]}",
        "'matrix':[[1.000002,0,0],[0,0.999998,0],[0,0,1]]"};
    for (size_t i = 0; i < COUNT(inexact); i++) {
        json_t *reply = post_json("invert", parse_json("{'transform':{%s}}", inexact[i]), NULL);
        assert_true(has_warning(reply, "matrix_adjusted"));
        assert_false(has_warning(post_json("invert", reply, NULL), "matrix_adjusted"));
    }
}

TEST(the_parameters_of_a_plane_fit_apply_to_plane_points)
{
    json_t *fitted = post_json(
        "estimate", parse_json("{'source':[[0,0],[1,0],[0,1]],'target':[[1,2],[1,4],[-1,2]]}"),
        "target_sigma=1&noise=given");
    json_t *reply = post_json(
        "apply", with(parse_json("{'points':[[1,1]]}"), "helmert", at(fitted, "helmert")), NULL);
    assert_near(number_at(reply, "points/0/position/0"), -1, 1e-14);
    assert_near(number_at(reply, "points/0/position/1"), 4, 1e-14);
}

TEST(noise_free_data_have_no_validation_index)
{
    const char *points = "[[0,0],[1,0],[0,1],[3,1],[2,7],[5,3],[4,4],[1,6]]";
    json_t *reply =
        post_json("validate", parse_json("{'source':%s,'target':%s}", points, points), NULL);
    assert_true(json_is_null(at(reply, "validation_index")));
}

/* Unit variances give the trace 3 + 2 |x|^2. */
TEST(the_error_over_a_box_is_the_mean_at_its_corners)
{
    json_t *reply = post_json(
        "apply", parse_json("{'transform':{'covariance':" UNIT_6X6 "},'box':[[0,0,0],[0,0,2]]}"),
        NULL);
    assert_near(number_at(reply, "boundary_rms"), (sqrt(3) + sqrt(11)) / 2, 1e-14);
}

TEST(transforms_compose_first_to_last_in_any_dimension)
{
    json_t *reply =
        post_json("compose", parse_json("[{'translation':[1,0,0]}," QUARTER_TURN "]"), NULL);
    assert_vector(at(reply, "transform/translation"), 1, 4, 3, 1e-14);
    reply = post_json("compose",
                      parse_json("[{'rotation':{'angle_deg':100},'covariance':[1,0,0,1,0,4]},{'"
                                 "rotation':{'angle_deg':100}}]"),
                      NULL);
    assert_near(number_at(reply, "transform/rotation/angle_deg"), -160, 1e-13);
    assert_near(number_at(reply, "transform/covariance/2/2"), 4, 1e-14);
}

#define SHIFTED(x) "{'translation':[" #x ",0,0],'covariance':" UNIT_6X6 "}"

TEST(fusion_and_comparison_of_two_shifts)
{
    json_t *request = parse_json("{'transforms':[" SHIFTED(0) "," SHIFTED(2) "]}");
    json_t *fused = post_json("fuse", request, NULL);
    assert_vector(at(fused, "transform/translation"), 1, 0, 0, 1e-14);
    assert_near(number_at(fused, "transform/covariance/0/0"), 0.5, 1e-14);
    assert_near(number_at(fused, "statistics/chi_square"), 2, 1e-14);
    assert_near(number_at(post_json("fuse", request, "noise=scaled"), "transform/covariance/0/0"),
                0.5 * 2 / 6, 1e-14);

    json_t *compared = post_json("compare", request, NULL);
    assert_vector(at(compared, "difference/translation"), 2, 0, 0, 0);
    assert_near(number_at(compared, "degrees_of_freedom"), 6, 0);
    assert_near(number_at(compared, "p_value"), 2.5 * exp(-1), 1e-14);
    assert_true(json_is_true(at(compared, "compatible")));
    assert_true(json_is_false(at(
        post_json("compare", parse_json("[" SHIFTED(0) "," SHIFTED(20) "]"), NULL), "compatible")));
    compared = post_json("compare", parse_json("[" SHIFTED(0) ",{'scale':2}]"), NULL);
    assert_true(json_is_false(at(compared, "compatible")) &&
                has_warning(compared, "no_uncertainty"));
}

#define POSE(time, x, y, angle)                                                                    \
    "{'time':" #time ",'position':[" #x "," #y ",0],'rotation':{'vector':[0,0," #angle "]}}"

TEST(frames_pair_by_time_and_one_is_enough)
{
    json_t *request = parse_json("{'source':[" POSE(1, 1, 0, 0.25) "," POSE(
        9, 5, 5, 0) "],'target':[" POSE(1.005, 0, 3, 0.75) "]}");
    json_t *reply = post_json("frames", request, "target_sigma=0.1,0.01");
    assert_vector(at(reply, "transform/translation"), -cos(0.5), 3 - sin(0.5), 0, 1e-14);
    assert_near(number_at(reply, "transform/covariance/5/5"), 1e-4, 1e-18);
    assert_int_equal(json_array_size(at(reply, "residuals/0/residual")), 6);
    assert_string_equal(text_at(reply, "unmatched/source/0"), "1");
    assert_problem(post_json("frames", request, "model=similarity"), "too_few_points", NULL,
                   "2 or more frames");
}

TEST(validation_takes_points_or_frames)
{
    json_t *reply = post_json("validate", load_json("examples/validate.json"), "noise=given");
    assert_near(number_at(reply, "validation_index"), 1, 0.25);
    json_t *tight = post_json("validate", load_json("examples/validate.json"),
                              "noise=given&target_covariance_scale=0.25");
    assert_relative(number_at(tight, "validation_index"), 2 * number_at(reply, "validation_index"),
                    1e-6);
    assert_string_equal(
        text_at(post_json("validate", load_json("examples/frames.json"), NULL), "features"),
        "frames");
    assert_problem(post_json("validate", load_json("examples/istanbul.json"), NULL),
                   "too_few_points", "/pairs", "half of 2");
}

TEST(one_failure_in_a_batch_spoils_no_other)
{
    json_t *request =
        parse_json("{'requests':[{'path':'/v1/estimate'},{'path':'/v1/"
                   "invert','body':{'transform':{'scale':0}}},"
                   "{'path':'/v1/none','body':{}},{'path':'/v1/batch','body':{}},7,"
                   "{'path':'/v1/invert','body':{'transform':{'scale':4},'format':'text'}}]}");
    json_t *first = with(at(request, "requests/0"), "body", load_json("examples/istanbul.json"));
    for (int i = 0; i < 130; i++) {
        json_array_append(at(request, "requests"), first);
    }
    json_t *responses = at(post_json("batch", request, NULL), "responses");
    assert_true(json_equal(at(responses, "0/body"), istanbul()) &&
                json_equal(at(responses, "135"), at(responses, "0")));
    assert_problem(at(responses, "1/body"), "invalid", "/transform/scale", "positive");
    assert_problem(at(responses, "2/body"), "not_found", "/requests/2/path", "/v1/none");
    assert_problem(at(responses, "3/body"), "invalid", "/requests/3/path", "batch");
    assert_problem(at(responses, "4/body"), "invalid", "/requests/4", "an object");
    assert_near(number_at(responses, "2/status"), 404, 0);
    assert_contains(text_at(responses, "5/body"), "0.25");
}

TEST(each_mistake_names_its_record)
{
    static const char *const cases[][5] = {
        {"invert", "{'transform':{'rotation':{'quaternion':[1,0,0,0]}}}", "invalid",
         "/transform/rotation/quaternion", "{w, x, y, z}"},
        {"invert", "{'transform':{'rotation':{'quaternion':{'w':2,'x':0,'y':0,'z':0}}}}", "invalid",
         "/transform/rotation/quaternion", "length"},
        {"invert", "{'transform':{'rotation':[[0,1,0],[1,0,0],[0,0,1]]}}", "invalid",
         "/transform/rotation", "reflection"},
        {"invert", "{'transform':{'rotation':[[1,0.1],[0,1]]}}", "invalid", "/transform/rotation",
         "not a rotation"},
        {"invert", "{'transform':{'rotation':{'vector':[0,0,1],'angle_deg':5}}}", "invalid",
         "/transform/rotation/angle_deg", "disagrees"},
        {"invert", "{'transform':{'rotation':{'axis':[0,0,1]}}}", "invalid",
         "/transform/rotation/angle_deg", "missing"},
        {"invert", "{'transform':{'translation':[1,0.001],'matrix':[[1,0,1],[0,1,0],[0,0,1]]}}",
         "invalid", "/transform/matrix", "disagrees"},
        {"invert", "{'transform':{'matrix':[[1,0,0],[0,1,0],[5,0,1]]}}", "invalid",
         "/transform/matrix/2", "transposed"},
        {"invert", "{'transform':{'translation':[1,2,3],'pivot':[1,2]}}", "invalid",
         "/transform/pivot", "2-D"},
        {"invert", "{'transform':{'covariance':[1,2,0,1,0,1]}}", "invalid_covariance",
         "/transform/covariance", "semidefinite"},
        {"invert", "{'transform':{'scal':1}}", "invalid", "/transform/scal", "'scale'"},
        {"invert", "{}", "invalid", "/transform", "missing"},
        {"compose", "[{},{'translation':[1,2]}]", "invalid", "/transforms/1", "2-D"},
        {"compare", "[{}]", "invalid", "/transforms", "2 transforms"},
        {"fuse", "[" SHIFTED(0) ",{}]", "invalid_covariance", "/transforms/1", "same parts"},
        {"apply", "{'helmert':{'convention':'position_vector'},'convention':'coordinate_frame'}",
         "invalid", "/helmert/convention", "disagrees"},
        {"apply", "{'transform':{}}", "invalid", "/points", "missing"},
        {"apply", "{'transform':{},'points':[[1,2]]}", "invalid", "/points/0", "3-D"},
        {"apply", "{'transform':{},'box':[[1,2,3],[1,2]]}", "invalid", "/box/1", "3 numbers"},
        {"apply", "{'helmert':{'tx':1},'points':[]}", "invalid", "/helmert/tx", "tx_m"},
        {"apply",
         "{'transform':{},'points':[{'id':'p','position':[1,2,3],'covariance':[-1,0,0,1,0,1]}]}",
         "invalid_covariance", "/points/0/covariance", "id 'p'"},
        {"frames", "{'source':[" POSE(1, 1, 0, 0) "],'target':[[1,2,3]]}", "invalid", "/target/0",
         "rotation"},
        {"frames",
         "{'source':[{'position':[1,2,3],'rotation':{'vector':[0,0,0]},'sigma':1}],'target':[]}",
         "invalid", "/source/0/sigma", "[position, rotation"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_problem(post_json(cases[i][0], parse_json("%s", cases[i][1]), NULL), cases[i][2],
                       cases[i][3], cases[i][4]);
    }
}

TEST(a_string_of_parameters_alone_is_not_taken_for_the_identity)
{
    json_t *reply = post_json(
        "apply", parse_json("{'points': [[1, 2, 3]], 'helmert': {'towgs84': [4, 5, 6]}}"), NULL);
    assert_near(number_at(reply, "points/0/position/2"), 9, 0);
    reply = post_json(
        "apply", parse_json("{'points': [[1, 2, 3]], 'helmert': {'proj': '+proj=helmert +x=4'}}"),
        NULL);
    assert_near(number_at(reply, "points/0/position/0"), 5, 0);
    assert_problem(post_json("apply",
                             parse_json("{'points': [[1, 2, 3]], 'helmert': {'proj': '+x=4'}}"),
                             NULL),
                   "invalid", "/helmert/proj", "+proj=helmert");
}

TEST(a_request_in_place_of_a_transform_says_what_it_loses)
{
    json_t *request =
        parse_json("{'points': [[1, 2, 3]], 'transform': {'transform': {}, 'inverse': true}}");
    assert_contains(text_at(post_json("apply", request, NULL), "warnings/0/message"),
                    "not: inverse.");
    json_object_set_new(at(request, "transform"), "warnings", json_array());
    assert_false(has_warning(post_json("apply", request, NULL), "ignored_members"));
}

TEST(a_point_keeps_its_date)
{
    json_t *request =
        parse_json("{'points': [{'position': [1, 2, 3], 'epoch': 2020}], 'transform': {}}");
    assert_string_equal(text_at(post_json("apply", request, NULL), "points/0/epoch"),
                        "2020-01-01T00:00:00Z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_of_a_transform_moves_a_point_alike),
        cmocka_unit_test(a_reply_feeds_the_next_request_in_either_form),
        cmocka_unit_test(a_matrix_that_had_to_be_changed_is_reported),
        cmocka_unit_test(the_parameters_of_a_plane_fit_apply_to_plane_points),
        cmocka_unit_test(noise_free_data_have_no_validation_index),
        cmocka_unit_test(the_error_over_a_box_is_the_mean_at_its_corners),
        cmocka_unit_test(transforms_compose_first_to_last_in_any_dimension),
        cmocka_unit_test(fusion_and_comparison_of_two_shifts),
        cmocka_unit_test(frames_pair_by_time_and_one_is_enough),
        cmocka_unit_test(validation_takes_points_or_frames),
        cmocka_unit_test(one_failure_in_a_batch_spoils_no_other),
        cmocka_unit_test(each_mistake_names_its_record),
        cmocka_unit_test(a_string_of_parameters_alone_is_not_taken_for_the_identity),
        cmocka_unit_test(a_request_in_place_of_a_transform_says_what_it_loses),
        cmocka_unit_test(a_point_keeps_its_date),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
