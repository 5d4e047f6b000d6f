/* A case from TEASER++ (MIT-SPARK): 100 pairs, of which the first ten are inliers. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/fit.h"

static void read_numbers(const char *name, size_t count, double *numbers)
{
    char *text = read_real_data(name, NULL);
    char *at = strstr(text, "end_header");
    at = at ? at + strlen("end_header") : text;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = strtod(at + (*at == ','), &at);
    }
    free(text);
}

TEST(ransac_finds_the_ten_inliers_in_any_order)
{
    double points[2][300];
    helmert_transform reference = {.scale = 1};
    read_numbers("vision/teaser/src.ply", 300, points[0]);
    read_numbers("vision/teaser/dst.ply", 300, points[1]);
    read_numbers("vision/teaser/R_ref.csv", 9, (double *)reference.rotation);
    hm_random random = {1};
    scene s = make_scene(&random, (scene_plan){.count = 100});
    size_t order[100];
    for (size_t i = 0; i < 100; i++) {
        order[i] = i;
    }
    int found = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        hm_random_choose(&random, order, 100, 100);
        for (size_t k = 0; k < 300; k++) {
            s.source[k % 3][k / 3] = points[0][3 * order[k / 3] + k % 3];
            s.target[k % 3][k / 3] = points[1][3 * order[k / 3] + k % 3];
        }
        const helmert_result *result = fit(
            &s.pairs, OPTIONS(.robust = HELMERT_ROBUST_RANSAC, .threshold = 0.034, .seed = seed));
        bool exact =
            fabs(rotation_error(&result->transform, &reference) * 180 / M_PI - 0.23) < 0.005;
        for (size_t i = 0; i < 100; i++) {
            exact &= result->outlier[i] == (order[i] >= 10);
        }
        found += exact;
    }
    assert_in_range(found, 95, 100);
    assert_near(rotation_error(&fit(&s.pairs, OPTIONS(.seed = 0))->transform, &reference) * 180 /
                    M_PI,
                172, 0.5);
    free_scene(&s);
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ransac_finds_the_ten_inliers_in_any_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
