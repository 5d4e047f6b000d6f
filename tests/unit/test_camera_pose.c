#include <string.h>

#include "tests/support/check.h"
#include "tests/support/views.h"

static hm_camera_fit solve(const hm_camera *camera, const scene *s, hm_pose_method method,
                           helmert_options options)
{
    hm_camera_fit fit;
    helmert_error error;
    options.max_iterations = 20000;
    if (!hm_camera_pose(camera, &s->pairs, method, &options, &fit, &error)) {
        fail_msg("%s", error.message);
    }
    return fit;
}

static const helmert_options DEFAULTS = HELMERT_OPTIONS_INIT;

TEST(every_method_recovers_noise_free_poses_from_four_points_up)
{
    hm_random random = {1};
    for (int trial = 0; trial < 800; trial++) {
        view_plan plan = {4 + (size_t)trial / 8 % 5, &WARPED_CAMERA, .planar = trial / 4 % 2};
        scene s = make_view(&random, plan);
        hm_camera_fit fit = solve(plan.camera, &s, (hm_pose_method)(trial % 4), DEFAULTS);
        assert_near(pose_error(&fit.result->transform, &s.truth), 0, 1e-9);
        assert_true(fit.result->converged);
        helmert_result_free(fit.result);
        free_scene(&s);
    }
}

static double index_of(view_plan plan, hm_pose_method method, helmert_options options, int trials)
{
#ifdef __SANITIZE_ADDRESS__
    skip(); /* slow there, and other tests run the same code */
#endif
    hm_random random = {2};
    honesty sums = {0};
    plan.camera = plan.camera ? plan.camera : &WARPED_CAMERA;
    options.tolerance = 1e-3;
    for (int trial = 0; trial < trials; trial++) {
        scene s = make_view(&random, plan);
        hm_camera_fit fit = solve(plan.camera, &s, method, options);
        honesty_add_transform(&sums, &fit.result->transform, &s.truth);
        helmert_result_free(fit.result);
        free_scene(&s);
    }
    return honesty_index(&sums);
}

TEST(each_methods_covariance_matches_its_real_errors)
{
    view_plan plan = {.count = 20, .sigma = 0.5, .stated = true, .point_sigma = 0.005};
    helmert_options options = DEFAULTS;
    options.noise = HELMERT_NOISE_GIVEN;
    for (int method = 0; method <= HM_POSE_DEPTH_PROJECTION; method++) {
        assert_near(index_of(plan, (hm_pose_method)method, options, 300), 1, 0.05);
    }
}

TEST(the_covariance_holds_for_planes_outliers_and_unknown_noise)
{
    helmert_options options = DEFAULTS;
    view_plan plan = {.count = 60, .planar = true, .sigma = 0.5};
    assert_near(index_of(plan, HM_POSE_MAXIMUM_LIKELIHOOD, options, 400), 1, 0.05);
    options.noise = HELMERT_NOISE_ESTIMATED;
    assert_near(index_of(plan, HM_POSE_MAXIMUM_LIKELIHOOD, options, 400), 1, 0.05);
    options = DEFAULTS;
    options.robust = HELMERT_ROBUST_TUKEY;
    plan = (view_plan){.count = 80, .sigma = 0.5, .outliers = 20};
    assert_near(index_of(plan, HM_POSE_MAXIMUM_LIKELIHOOD, options, 400), 1, 0.05);
}

TEST(maximum_likelihood_has_the_least_cost_and_uses_the_points_covariances)
{
    hm_random random = {3};
    view_plan plan = {30, &PLAIN_CAMERA, .sigma = 0.05, .stated = true, .point_sigma = 0.02};
    double squares[4] = {0};
    for (int trial = 0; trial < 30; trial++) {
        scene s = make_view(&random, plan);
        double least = 0;
        for (int method = 0; method < 4; method++) {
            hm_camera_fit fit = solve(plan.camera, &s, (hm_pose_method)method, DEFAULTS);
            least = method == 0 ? fit.result->cost : least;
            assert_between(fit.result->cost, least, INFINITY);
            squares[method] += pow(rotation_error(&fit.result->transform, &s.truth), 2);
            helmert_result_free(fit.result);
        }
        free_scene(&s);
    }
    assert_between(squares[HM_POSE_MAXIMUM_LIKELIHOOD] / squares[HM_POSE_LINEARIZED], 0, 0.7);
}

TEST(a_residual_is_the_pixel_less_the_projection_of_the_point_as_given)
{
    hm_random random = {4};
    view_plan plan = {10, &WARPED_CAMERA, .sigma = 0.5, .stated = true, .point_sigma = 0.1};
    scene s = make_view(&random, plan);
    hm_camera_fit fit = solve(plan.camera, &s, HM_POSE_MAXIMUM_LIKELIHOOD, DEFAULTS);
    for (size_t i = 0; i < plan.count; i++) {
        double pixel[2];
        photograph(plan.camera, &fit.result->transform,
                   (double[3]){s.source[0][i], s.source[1][i], s.source[2][i]}, pixel);
        assert_near(fit.result->residual[0][i], s.target[0][i] - pixel[0], 1e-9);
        assert_near(fit.result->residual[1][i], s.target[1][i] - pixel[1], 1e-9);
    }
    helmert_result_free(fit.result);
    free_scene(&s);
}

TEST(every_robust_option_finds_the_outliers_with_every_method)
{
    hm_random random = {5};
    for (int trial = 0; trial < 64; trial++) {
        helmert_options options = DEFAULTS;
        options.robust = (helmert_robust)(1 + trial % 4);
        options.reweighting = (helmert_reweighting)(trial / 16 % 2);
        bool ransac = options.robust == HELMERT_ROBUST_RANSAC;
        options.threshold = ransac && trial >= 32 ? 2 : 0;
        view_plan plan = {60, &WARPED_CAMERA, .sigma = 0.5, .outliers = ransac ? 36 : 20};
        scene s = make_view(&random, plan);
        s.source[2][0] += 1e3; /* far away, and perhaps behind the camera */
        hm_camera_fit fit = solve(plan.camera, &s, (hm_pose_method)(trial / 4 % 4), options);
        assert_near(rotation_error(&fit.result->transform, &s.truth), 0, 0.005);
        assert_in_range(fit.result->outliers, plan.outliers, plan.outliers + 2);
        for (size_t i = 0; i < plan.outliers; i++) {
            assert_true(fit.result->outlier[i]);
        }
        helmert_result_free(fit.result);
        free_scene(&s);
    }
}

/* The corners of a square in the plane z = 0, tilted about x. */
static scene make_marker(double side, double tilt, double distance)
{
    scene s = make_view(&(hm_random){0}, (view_plan){.count = 4});
    s.truth = (helmert_transform){.dimension = 3, .scale = 1, .translation = {0, 0, distance}};
    rotation_from_vector((double[3]){tilt, 0, 0}, s.truth.rotation);
    for (size_t i = 0; i < 4; i++) {
        double corner[3] = {i % 2 ? side / 2 : -side / 2, i < 2 ? side / 2 : -side / 2, 0};
        double pixel[2];
        photograph(&PLAIN_CAMERA, &s.truth, corner, pixel);
        for (int axis = 0; axis < 3; axis++) {
            s.source[axis][i] = corner[axis];
        }
        s.target[0][i] = pixel[0];
        s.target[1][i] = pixel[1];
    }
    return s;
}

TEST(a_plane_that_faces_the_camera_squarely_gives_the_exact_pose)
{
    for (int trial = 0; trial < 6; trial++) {
        static const hm_pose_method methods[] = {HM_POSE_MAXIMUM_LIKELIHOOD, HM_POSE_LINEARIZED,
                                                 HM_POSE_DEPTH_PROJECTION};
        scene s = make_marker(1, trial % 2 * M_PI, 3);
        hm_camera_fit fit = solve(&PLAIN_CAMERA, &s, methods[trial / 2], DEFAULTS);
        assert_near(pose_error(&fit.result->transform, &s.truth), 0, 1e-12);
        assert_int_equal(fit.result->warning_count, 0);
        helmert_result_free(fit.result);
        free_scene(&s);
    }
}

TEST(a_small_distant_marker_gives_both_poses_and_the_start_decides)
{
    scene s = make_marker(0.1, 0.5, 3);
    scene mirrored = make_marker(0.1, -0.5, 3);
    helmert_options options = DEFAULTS;
    hm_camera_fit fit = solve(&PLAIN_CAMERA, &s, HM_POSE_MAXIMUM_LIKELIHOOD, options);
    assert_true(result_warns(fit.result, "ambiguous"));
    assert_int_equal(fit.alternative_count, 1);
    assert_near(pose_error(&fit.result->transform, &s.truth), 0, 1e-10);
    assert_near(rotation_error(&fit.alternatives[0].transform, &mirrored.truth), 0, 0.02);
    helmert_result_free(fit.result);

    options.initial = &mirrored.truth;
    fit = solve(&PLAIN_CAMERA, &s, HM_POSE_MAXIMUM_LIKELIHOOD, options);
    assert_near(rotation_error(&fit.result->transform, &mirrored.truth), 0, 0.02);
    assert_near(pose_error(&fit.alternatives[0].transform, &s.truth), 0, 1e-10);
    helmert_result_free(fit.result);
    free_scene(&s);
    free_scene(&mirrored);
}

TEST(a_near_marker_is_not_ambiguous_whatever_the_start)
{
    scene s = make_marker(1, 0.7, 3);
    scene mirrored = make_marker(1, -0.7, 3);
    helmert_options options = DEFAULTS;
    options.initial = &mirrored.truth;
    hm_camera_fit fit = solve(&PLAIN_CAMERA, &s, HM_POSE_MAXIMUM_LIKELIHOOD, options);
    assert_int_equal(fit.alternative_count, 0);
    assert_near(pose_error(&fit.result->transform, &s.truth), 0, 1e-12);
    helmert_result_free(fit.result);
    free_scene(&s);
    free_scene(&mirrored);
}

TEST(map_coordinates_cost_no_accuracy)
{
    hm_random random = {6};
    scene s = make_view(&random, (view_plan){.count = 10});
    for (size_t i = 0; i < 10; i++) {
        s.source[0][i] += 5e5;
        s.source[1][i] += 5e6;
    }
    hm_camera_fit fit = solve(&PLAIN_CAMERA, &s, HM_POSE_MAXIMUM_LIKELIHOOD, DEFAULTS);
    assert_near(rotation_error(&fit.result->transform, &s.truth), 0, 1e-9);
    assert_int_equal(fit.result->warning_count + fit.result->outliers, 0);
    helmert_result_free(fit.result);
    free_scene(&s);
}

TEST(the_covariance_holds_through_rational_and_fisheye_lenses)
{
    view_plan plan = {20, &RATIONAL_CAMERA, .sigma = 0.5, .stated = true};
    helmert_options options = DEFAULTS;
    options.noise = HELMERT_NOISE_GIVEN;
    assert_near(index_of(plan, HM_POSE_MAXIMUM_LIKELIHOOD, options, 300), 1, 0.05);
    plan.camera = &FISHEYE_CAMERA;
    assert_near(index_of(plan, HM_POSE_MAXIMUM_LIKELIHOOD, options, 300), 1, 0.05);
}

/* By a warning, or by the error that there is no consensus. */
static bool is_called_mirrored(const scene *s, const helmert_options *options)
{
    hm_camera_fit fit;
    helmert_error error;
    bool solved = hm_camera_pose(&WARPED_CAMERA, &s->pairs, HM_POSE_MAXIMUM_LIKELIHOOD, options,
                                 &fit, &error);
    bool mirrored =
        solved ? result_warns(fit.result, "mirrored") : strstr(error.message, "mirrored") != NULL;
    helmert_result_free(fit.result);
    return mirrored;
}

TEST(pixels_with_y_up_and_left_handed_points_are_mirrored_and_others_are_not)
{
    hm_random random = {7};
    for (int trial = 0; trial < 24; trial++) {
        helmert_options options = DEFAULTS;
        options.robust = trial % 3 ? HELMERT_ROBUST_RANSAC : HELMERT_ROBUST_NONE;
        options.threshold = trial % 3 == 1 ? 2 : 0;
        view_plan plan = {30, &WARPED_CAMERA, .sigma = 0.5, .outliers = options.robust ? 5 : 0};
        scene s = make_view(&random, plan);
        assert_false(is_called_mirrored(&s, &options));
        for (size_t i = 0; i < plan.count; i++) {
            double *flipped = trial % 2 ? &s.target[1][i] : &s.source[0][i];
            *flipped = 2 * WARPED_CAMERA.cy - *flipped;
        }
        assert_true(is_called_mirrored(&s, &options));
        free_scene(&s);

        plan.planar = true;
        s = make_view(&random, plan);
        assert_false(is_called_mirrored(&s, &options));
        free_scene(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_recovers_noise_free_poses_from_four_points_up),
        cmocka_unit_test(each_methods_covariance_matches_its_real_errors),
        cmocka_unit_test(the_covariance_holds_for_planes_outliers_and_unknown_noise),
        cmocka_unit_test(maximum_likelihood_has_the_least_cost_and_uses_the_points_covariances),
        cmocka_unit_test(a_residual_is_the_pixel_less_the_projection_of_the_point_as_given),
        cmocka_unit_test(every_robust_option_finds_the_outliers_with_every_method),
        cmocka_unit_test(a_plane_that_faces_the_camera_squarely_gives_the_exact_pose),
        cmocka_unit_test(a_small_distant_marker_gives_both_poses_and_the_start_decides),
        cmocka_unit_test(a_near_marker_is_not_ambiguous_whatever_the_start),
        cmocka_unit_test(map_coordinates_cost_no_accuracy),
        cmocka_unit_test(the_covariance_holds_through_rational_and_fisheye_lenses),
        cmocka_unit_test(pixels_with_y_up_and_left_handed_points_are_mirrored_and_others_are_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
