/* Warnings about what a route left out or assumed, each beside a request that must not get it. */
#include <stdlib.h>

#include "tests/support/gnss.h"

#define DAYS FILES("examples/gnss/day1.snx", "examples/gnss/day2.snx")

static json_t *apply_identity(const char *path)
{
    size_t size = 0;
    char *text = read_file(path, &size);
    json_t *body = parse_json("{'transform': {}, 'points': {}}");
    json_object_set_new(at(body, "points"), "text", json_stringn(text, size));
    free(text);
    return post_json("apply", body, NULL);
}

TEST(halves_of_correlated_points_cannot_check_each_other)
{
    assert_true(has_warning(post_files("validate", read_file, DAYS, NULL), "correlated_halves"));
    assert_false(has_warning(post_files("validate", read_file, DAYS, "correlations=false"),
                             "correlated_halves"));
}

TEST(halves_that_lie_on_a_line_are_skipped_and_counted)
{
    const char *points = "[[0,0,0], [1,0,0], [2,0,0], [3,0,0], [4,0,0], [0,5,1], [3,1,6], [2,7,2]]";
    json_t *body = parse_json(
        "{'source': %s, 'target': %s, 'target_sigma': 0.01, 'noise': 'given', 'splits': 700}",
        points, points);
    json_t *reply = post_json("validate", body, NULL);
    assert_true(has_warning(reply, "splits_skipped"));
    /* Of the 35 ways to halve the points, 5 put four of the line's five together. */
    assert_near(number_at(reply, "splits"), 600, 40);
    assert_false(has_warning(post_json("validate", load_json("examples/validate.json"), NULL),
                             "splits_skipped"));
}

TEST(apply_says_that_it_drops_rotations_and_correlations)
{
    json_t *poses = apply_identity("tests/fixtures/poses.tum");
    json_t *solution = apply_identity("examples/gnss/day1.snx");
    assert_true(has_warning(poses, "positions_only"));
    assert_false(has_warning(solution, "positions_only"));
    assert_true(has_warning(solution, "correlations_ignored"));
    assert_false(has_warning(poses, "correlations_ignored"));
}

TEST(given_noise_with_no_sigmas_is_of_unit_size)
{
    json_t *body = parse_json("{'source': [[0,0], [9,0], [0,9], [9,9]], 'target': [[0,0], [9,0], "
                              "[0,9], [9,9.1]], 'model': 'translation', 'noise': 'given'}");
    json_t *reply = post_json("estimate", body, NULL);
    assert_true(has_warning(reply, "unit_noise"));
    assert_near(number_at(reply, "helmert/sigma/tx_m"), 0.5, 1e-12); /* the mean of four */
    assert_false(has_warning(post_json("estimate", body, "target_sigma=0.1"), "unit_noise"));
}

TEST(a_method_that_misses_the_minimum_from_a_wild_start_is_restarted)
{
    json_t *body = load_json("examples/istanbul.json");
    json_t *plain = post_json("estimate", body, "method=gauss_newton");
    json_t *reply = post_json(
        "estimate", body,
        "method=gauss_newton&initial={\"rotation\": {\"vector\": [0, 3.14, 0]}, \"scale\": 1e-3}");
    assert_true(has_warning(reply, "restarted"));
    assert_false(has_warning(plain, "restarted"));
    assert_relative(number_at(reply, "statistics/cost"), number_at(plain, "statistics/cost"), 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(halves_of_correlated_points_cannot_check_each_other),
        cmocka_unit_test(halves_that_lie_on_a_line_are_skipped_and_counted),
        cmocka_unit_test(apply_says_that_it_drops_rotations_and_correlations),
        cmocka_unit_test(given_noise_with_no_sigmas_is_of_unit_size),
        cmocka_unit_test(a_method_that_misses_the_minimum_from_a_wild_start_is_restarted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
