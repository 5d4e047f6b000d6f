#include "solver/camera/triangulate.h"
#include "solver/core/algebra.h"
#include "tests/support/check.h"
#include "tests/support/views.h"

enum {
    POINTS = 20
};

typedef struct stereo {
    scene s;
    hm_camera cameras[2];
    helmert_transform poses[2];
    double truth[POINTS][3];
    hm_stereo_point points[POINTS];
} stereo;

/* The rig stands anywhere in the world. */
static void shoot(hm_random *random, view_plan plan, stereo *rig)
{
    helmert_transform to_world;
    plan.count = POINTS;
    rig->s = make_two_views(random, plan, rig->truth);
    rig->cameras[0] = rig->cameras[1] = *plan.camera;
    rig->poses[0] = draw_transform(random, 3, HELMERT_MODEL_RIGID);
    helmert_compose(&rig->poses[0], &rig->s.truth, &rig->poses[1]);
    helmert_invert(&rig->poses[0], &to_world);
    for (size_t i = 0; i < POINTS; i++) {
        map_exactly(&to_world, rig->truth[i], rig->truth[i]);
    }
    assert_true(hm_triangulate(rig->cameras, rig->poses, &rig->s.pairs, &(helmert_options){0},
                               rig->points, NULL));
}

TEST(triangulation_recovers_noise_free_points_with_any_rig)
{
    hm_random random = {1};
    for (int trial = 0; trial < 200; trial++) {
        stereo rig;
        shoot(&random, (view_plan){.camera = &WARPED_CAMERA, .baseline = 1}, &rig);
        for (size_t i = 0; i < POINTS; i++) {
            for (int axis = 0; axis < 3; axis++) {
                assert_near(rig.points[i].position[axis], rig.truth[i][axis], 1e-10);
            }
            assert_near(rig.points[i].reprojection_error, 0, 1e-10);
        }
        free_scene(&rig.s);
    }
}

TEST(covariances_match_the_real_errors)
{
    hm_random random = {2};
    honesty sums = {0};
    double squares = 0;
    for (int trial = 0; trial < 300; trial++) {
        stereo rig;
        view_plan plan = {.camera = &WARPED_CAMERA, .sigma = 0.2, .stated = true, .baseline = 1};
        shoot(&random, plan, &rig);
        for (size_t i = 0; i < POINTS; i++) {
            const hm_stereo_point *point = &rig.points[i];
            double covariance[3][HELMERT_PARAMETERS], error[3];
            for (int row = 0; row < 3; row++) {
                for (int column = 0; column < 3; column++) {
                    covariance[row][column] = point->covariance[hm_packed[row][column]];
                }
                error[row] = point->position[row] - rig.truth[i][row];
            }
            honesty_add(&sums, 3, covariance, error);
            squares += point->chi_square;
        }
        free_scene(&rig.s);
    }
    assert_near(honesty_index(&sums), 1, 0.05);
    assert_near(squares / (300 * POINTS), 1, 0.05);
}

static double squared_misses(const stereo *rig, size_t index, const double point[3])
{
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        double *const *seen = side ? rig->s.target : rig->s.source;
        double pixel[2];
        photograph(&rig->cameras[side], &rig->poses[side], point, pixel);
        sum += pow(pixel[0] - seen[0][index], 2) + pow(pixel[1] - seen[1][index], 2);
    }
    return sum;
}

TEST(a_triangulated_point_has_the_least_reprojection_error)
{
    hm_random random = {3};
    int checked = 0;
    for (int trial = 0; trial < 20; trial++) {
        stereo rig;
        shoot(&random, (view_plan){.camera = &PLAIN_CAMERA, .sigma = 2, .baseline = 2}, &rig);
        for (size_t i = 0; i < POINTS; i++) {
            if (rig.points[i].status != HM_TRIANGULATED) {
                continue;
            }
            double least = squared_misses(&rig, i, rig.points[i].position);
            assert_near(rig.points[i].reprojection_error, sqrt(least / 2), 1e-9);
            for (int axis = 0; axis < 3; axis++) {
                for (int sign = -1; sign <= 1; sign += 2) {
                    hm_stereo_point moved = rig.points[i];
                    moved.position[axis] += sign * 1e-6;
                    assert_between(squared_misses(&rig, i, moved.position), least, INFINITY);
                }
            }
            checked++;
        }
        free_scene(&rig.s);
    }
    assert_in_range(checked, 19 * POINTS, 20 * POINTS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangulation_recovers_noise_free_points_with_any_rig),
        cmocka_unit_test(covariances_match_the_real_errors),
        cmocka_unit_test(a_triangulated_point_has_the_least_reprojection_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
