/* The lens, projections, the solvers for minimal samples, and the vector passes. */
#include <stdlib.h>
#include <string.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/homography.h"
#include "solver/camera/kernel.h"
#include "solver/camera/minimal.h"
#include "solver/camera/motion.h"
#include "solver/camera/pnp.h"
#include "solver/camera/polynomial.h"
#include "solver/fit/records.h"
#include "tests/support/check.h"
#include "tests/support/views.h"

TEST(real_roots_are_those_that_the_polynomial_was_built_from)
{
    static const double known[] = {-300, -7, -1, -0.01, 0, 0.5, 0.501, 40};
    double coefficients[HM_MAX_DEGREE + 1] = {2, 1, 1}; /* a factor with no real root */
    for (size_t k = 0; k < COUNT(known); k++) {
        for (int i = HM_MAX_DEGREE; i >= 0; i--) {
            coefficients[i] = (i > 0 ? coefficients[i - 1] : 0) - known[k] * coefficients[i];
        }
    }
    double roots[HM_MAX_DEGREE];
    assert_int_equal(hm_real_roots(HM_MAX_DEGREE, coefficients, roots), COUNT(known));
    for (size_t k = 0; k < COUNT(known); k++) {
        double nearest = INFINITY;
        for (size_t i = 0; i < COUNT(known); i++) {
            nearest = smaller(nearest, fabs(roots[i] - known[k]));
        }
        assert_near(nearest, 0, 1e-10);
    }
    assert_int_equal(hm_real_roots(3, (double[4]){-6, 2, 0, 0}, roots), 1);
    assert_near(roots[0], 3, 1e-14);
}

TEST(a_ray_undoes_distortion_and_skew)
{
    hm_random random = {1};
    helmert_transform still;
    helmert_identity(3, &still);
    for (int trial = 0; trial < 1000; trial++) {
        double point[3] = {draw_uniform(&random, -0.8, 0.8), draw_uniform(&random, -0.6, 0.6), 1};
        double pixel[2];
        hm_ray ray;
        photograph(&WARPED_CAMERA, &still, point, pixel);
        hm_ray_of(&WARPED_CAMERA, hm_lens_fold(&WARPED_CAMERA), pixel, &(hm_covariance2){1, 0, 1},
                  &ray);
        assert_near(ray.direction[0], point[0], 1e-13);
        assert_near(ray.direction[1], point[1], 1e-13);
    }
}

/* r - r^3 / 3 peaks at r = 1, with 2/3. With k2 it rises again, but that branch is no lens. */
TEST(a_pixel_beyond_the_fold_has_no_ray)
{
    hm_camera camera = {100, 100, .distortion = {-1.0 / 3}};
    hm_ray ray;
    assert_near(hm_lens_fold(&camera), 1, 1e-14);
    hm_ray_of(&camera, 1, (double[2]){66, 0}, &(hm_covariance2){0}, &ray);
    assert_between(ray.direction[0], 0.9, 1);
    camera.distortion[1] = 0.01;
    hm_ray_of(&camera, hm_lens_fold(&camera), (double[2]){90, 0}, &(hm_covariance2){0}, &ray);
    assert_true(isnan(ray.direction[0]));
}

TEST(a_projection_of_any_scale_and_sign_is_decomposed)
{
    const double upper[3][3] = {{610, 1.5, 331}, {0, 590, 228}, {0, 0, 1}};
    hm_random random = {2};
    for (int trial = 0; trial < 100; trial++) {
        helmert_transform truth = draw_transform(&random, 3, HELMERT_MODEL_RIGID);
        double factor = draw_uniform(&random, -50, 50);
        double projection[3][4] = {{0}};
        for (int row = 0; row < 3; row++) {
            for (int k = 0; k < 3; k++) {
                for (int column = 0; column < 3; column++) {
                    projection[row][column] += factor * upper[row][k] * truth.rotation[k][column];
                }
                projection[row][3] += factor * upper[row][k] * truth.translation[k];
            }
        }
        hm_camera camera;
        helmert_transform pose;
        assert_true(hm_decompose_projection(projection, &camera, &pose));
        assert_near(hypot(camera.fx - 610, camera.fy - 590), 0, 1e-10);
        assert_near(hypot(camera.skew - 1.5, hypot(camera.cx - 331, camera.cy - 228)), 0, 1e-10);
        assert_near(pose_error(&pose, &truth), 0, 1e-12);
    }
}

static void direction_of(const hm_camera *camera, double *const pixels[3], size_t index,
                         double direction[3])
{
    direction[0] = (pixels[0][index] - camera->cx) / camera->fx;
    direction[1] = (pixels[1][index] - camera->cy) / camera->fy;
    direction[2] = 1;
}

static double nearest_of(const hm_pose *poses, int count, const helmert_transform *truth)
{
    double nearest = INFINITY;
    for (int k = 0; k < count; k++) {
        helmert_transform transform;
        hm_pose_to_transform(&poses[k], (hm_matrix){{0}}, 3, &transform);
        nearest = smaller(nearest, rotation_error(&transform, truth));
    }
    return nearest;
}

/* A sample near a double root loses half its digits, so a few may miss. */
TEST(p3p_gives_the_true_pose_near_or_far)
{
    const hm_camera *cameras[] = {&PLAIN_CAMERA, &LONG_CAMERA};
    hm_random random = {3};
    int missed = 0;
    for (int trial = 0; trial < 2000; trial++) {
        scene s = make_view(&random, (view_plan){.count = 3, cameras[trial % 2], .planar = true});
        double points[3][3], directions[3][3];
        hm_pose poses[4];
        for (size_t i = 0; i < 3; i++) {
            for (int axis = 0; axis < 3; axis++) {
                points[i][axis] = s.source[axis][i];
            }
            direction_of(cameras[trial % 2], s.target, i, directions[i]);
        }
        missed += !(nearest_of(poses, hm_p3p(points, directions, poses), &s.truth) < 1e-8);
        free_scene(&s);
    }
    assert_in_range(missed, 0, 10);
}

TEST(the_five_point_solver_gives_the_true_motion_planar_or_not)
{
    hm_random random = {4};
    int missed = 0;
    for (int trial = 0; trial < 1000; trial++) {
        scene s = make_two_views(&random,
                                 (view_plan){.count = 5, .planar = trial % 2, .baseline = 1}, NULL);
        double directions[2][5][3], essentials[HM_MAX_ESSENTIALS][3][3];
        hm_ray rays[2][5];
        hm_pose poses[HM_MAX_ESSENTIALS];
        for (int side = 0; side < 2; side++) {
            for (size_t i = 0; i < 5; i++) {
                direction_of(&PLAIN_CAMERA, side ? s.target : s.source, i, directions[side][i]);
                memcpy(rays[side][i].direction, directions[side][i], sizeof directions[side][i]);
            }
        }
        int count = hm_essential_5pt(directions[0], directions[1], essentials);
        for (int k = 0; k < count; k++) {
            double behind = 0;
            assert_true(hm_pose_of_essential(essentials[k], &poses[k]));
            hm_choose_by_cheirality(rays[0], rays[1], NULL, 5, &poses[k], &behind);
        }
        missed += !(nearest_of(poses, count, &s.truth) < 1e-4);
        free_scene(&s);
    }
    assert_in_range(missed, 0, 30);
}

enum {
    KERNEL_PAIRS = 37 /* leaves part of a vector over, at every width */
};

static void compare_normals(hm_problem *problem, const hm_pose *pose)
{
    double weights[KERNEL_PAIRS];
    hm_normal fast, slow;
    for (size_t i = 0; i < KERNEL_PAIRS; i++) {
        weights[i] = (double)(i % 4);
    }
    assert_true(problem->ops->linearize(problem, pose, weights, HM_AT_CORRECTED, &fast));
    assert_true(hm_records_linearize(problem, pose, weights, HM_AT_CORRECTED, &slow));
    assert_relative(fast.cost, slow.cost, 1e-9);
    assert_relative(fast.rounding, slow.rounding, 1e-6);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        assert_near(fast.gradient[p], slow.gradient[p], 1e-8 * sqrt(slow.matrix[p][p] * slow.cost));
        for (int q = 0; q < HM_PARAMETERS; q++) {
            assert_near(fast.matrix[p][q], slow.matrix[p][q],
                        1e-8 * sqrt(slow.matrix[p][p] * slow.matrix[q][q]));
        }
    }
}

/* Sampson's distance is right to first order, so the scenes have little noise. */
static void compare_scores(const hm_problem *problem, const hm_pose *pose, hm_metric metric)
{
    size_t indices[KERNEL_PAIRS];
    double fast[KERNEL_PAIRS], slow[KERNEL_PAIRS];
    for (size_t i = 0; i < KERNEL_PAIRS; i++) {
        indices[i] = 5 * i % KERNEL_PAIRS;
    }
    problem->ops->score(problem, pose, metric, indices, KERNEL_PAIRS, fast);
    hm_records_score(problem, pose, metric, indices, KERNEL_PAIRS, slow);
    for (size_t i = 0; i < KERNEL_PAIRS; i++) {
        assert_relative(fast[i], slow[i], problem->components == 1 ? 1e-3 : 1e-8);
    }
}

static void compare_kernels(const view_plan *plan, bool two_views, bool common_noise)
{
    hm_random random = {5};
    helmert_error error;
    scene s = two_views ? make_two_views(&random, *plan, NULL) : make_view(&random, *plan);
    hm_pnp pnp = hm_pnp_of(plan->camera, &s.pairs, HM_TRANSLATION | HM_ROTATION, &error);
    hm_vision motion = hm_motion_of(plan->camera, &s.pairs, &error);
    hm_vision *vision = two_views ? &motion : &pnp.vision;
    hm_problem *problem = &vision->problem;
    hm_pose pose = {.rotation = HM_NO_ROTATION};
    hm_pose_adopt(&pose, &s.truth, HM_TRANSLATION | HM_ROTATION);
    assert_true(hm_vision_open(vision, NULL, 5));
    hm_ray *first = hm_rays_of(plan->camera, &s.pairs, HM_FIRST, &problem->options, &error);
    hm_ray *second = hm_rays_of(plan->camera, &s.pairs, HM_SECOND, &problem->options, &error);
    vision->rays[HM_FIRST] = two_views ? first : NULL;
    vision->rays[HM_SECOND] = second;
    problem->has_common_covariance = common_noise;
    memcpy(problem->common_covariance, (hm_matrix){{2, 0.5}, {0.5, 3}}, sizeof(hm_matrix));
    for (size_t k = 0; (vision->kernel = hm_camera_kernel_at(k)) != NULL; k++) {
        compare_normals(problem, &pose);
        compare_scores(problem, &pose, HM_MAHALANOBIS);
        if (!plan->stated) {
            compare_scores(problem, &pose, HM_LENGTH);
        }
    }
    free(first);
    free(second);
    free_scene(&s);
}

TEST(every_vector_kernel_agrees_with_the_pair_by_pair_code)
{
    const hm_camera *cameras[] = {&PLAIN_CAMERA, &WARPED_CAMERA, &RATIONAL_CAMERA, &FISHEYE_CAMERA};
    assert_non_null(hm_camera_kernel_at(0));
    for (size_t k = 0; k < COUNT(cameras); k++) {
        for (int two_views = 0; two_views < 2; two_views++) {
            view_plan plan = {KERNEL_PAIRS, cameras[k], .sigma = 0.005, .baseline = 1};
            compare_kernels(&plan, two_views, false);
            compare_kernels(&plan, two_views, true);
            plan.stated = true;
            compare_kernels(&plan, two_views, false);
        }
    }
}

TEST(rays_undo_the_rational_model_and_a_fisheye_to_89_degrees)
{
    const hm_camera *cameras[] = {&RATIONAL_CAMERA, &FISHEYE_CAMERA};
    helmert_transform still;
    helmert_identity(3, &still);
    for (size_t k = 0; k < COUNT(cameras); k++) {
        for (int degrees = 0; degrees <= (cameras[k]->fisheye ? 89 : 45); degrees++) {
            double radius = tan(degrees * M_PI / 180);
            double point[3] = {radius * cos(degrees), radius * sin(degrees), 1};
            double pixel[2];
            hm_ray ray;
            photograph(cameras[k], &still, point, pixel);
            hm_ray_of(cameras[k], hm_lens_fold(cameras[k]), pixel, &(hm_covariance2){1, 0, 1},
                      &ray);
            assert_near(hypot(ray.direction[0] - point[0], ray.direction[1] - point[1]), 0,
                        1e-13 * (1 + radius * radius));
        }
    }
}

/* r / (1 + r^2) peaks at r = 1, and a - a^3 / 3 at an angle of 1. */
TEST(rational_and_fisheye_lenses_end_at_their_folds_and_at_90_degrees)
{
    hm_camera rational = {100, 100, .distortion = {[5] = 1}};
    hm_camera fisheye = {100, 100, .distortion = {-1.0 / 3}, .fisheye = true};
    hm_ray ray;
    assert_near(hm_lens_fold(&rational), 1, 1e-14);
    rational.distortion[5] = -4;
    assert_near(hm_lens_fold(&rational), 0.25, 1e-14);
    assert_near(hm_lens_fold(&fisheye), pow(tan(1), 2), 1e-13);
    fisheye.distortion[0] = 0;
    hm_ray_of(&fisheye, hm_lens_fold(&fisheye), (double[2]){158, 0}, &(hm_covariance2){0}, &ray);
    assert_true(isnan(ray.direction[0]));
}

TEST(a_planes_homography_decomposes_into_the_true_motion_and_another)
{
    hm_random random = {6};
    for (int trial = 0; trial < 200; trial++) {
        scene s = make_two_views(&random, (view_plan){6, .planar = true, .baseline = 1}, NULL);
        hm_ray *first = hm_rays_of(&PLAIN_CAMERA, &s.pairs, HM_FIRST, &(helmert_options){0}, NULL);
        hm_ray *second =
            hm_rays_of(&PLAIN_CAMERA, &s.pairs, HM_SECOND, &(helmert_options){0}, NULL);
        const hm_ray *rays[2] = {first, second};
        double h[3][3];
        hm_pose motions[2];
        hm_homography_4pt(rays, (size_t[4]){0, 1, 2, 3}, h);
        assert_near(hm_homography_distance(h, &first[5], &second[5]), 0, 1e-12);
        assert_true(hm_homography_dlt(rays, (double[6]){1, 2, 1, 1, 3, 1}, 6, h));
        assert_true(hm_decompose_homography(h, motions));
        assert_near(nearest_of(motions, 2, &s.truth), 0, 1e-8);
        free(first);
        free(second);
        free_scene(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_roots_are_those_that_the_polynomial_was_built_from),
        cmocka_unit_test(a_ray_undoes_distortion_and_skew),
        cmocka_unit_test(a_pixel_beyond_the_fold_has_no_ray),
        cmocka_unit_test(a_projection_of_any_scale_and_sign_is_decomposed),
        cmocka_unit_test(p3p_gives_the_true_pose_near_or_far),
        cmocka_unit_test(the_five_point_solver_gives_the_true_motion_planar_or_not),
        cmocka_unit_test(every_vector_kernel_agrees_with_the_pair_by_pair_code),
        cmocka_unit_test(rays_undo_the_rational_model_and_a_fisheye_to_89_degrees),
        cmocka_unit_test(rational_and_fisheye_lenses_end_at_their_folds_and_at_90_degrees),
        cmocka_unit_test(a_planes_homography_decomposes_into_the_true_motion_and_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
