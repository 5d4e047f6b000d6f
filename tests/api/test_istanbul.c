/* Five GPS stations in Istanbul (Acar et al. 2006). The reference values were computed with 60
 * digits, and agree with Kanatani and Niitsuma's Table 3b. */
#include <stdio.h>

#include "tests/support/call.h"

typedef struct reference {
    double translation[3], scale, axis[3], angle_deg, cost;
} reference;

static const double IDENTITY_COST = 1390.4660816;
static const reference closed_form = {{-199.860356200, 42.525302925, 143.657870641},
                                      1.00000370318447,
                                      {-0.0495064988, 0.9328527742, -0.3568400317},
                                      0.00224281031899,
                                      924.2857991};
static const reference optimal_rotation = {{-237.325427221, 85.279287988, 158.060786443},
                                           1.00000370318447,
                                           {-0.0349462501, 0.8596779376, -0.5096396797},
                                           0.00267165674254,
                                           872.8332364};
static const reference likeliest = {{-274.670835321, 100.233207850, 140.787948809},
                                    1.00000852235634,
                                    {-0.0085468407, 0.8213706338, -0.5703308106},
                                    0.0028876442523,
                                    640.9224212};

static const char *const iterative[] = {"modified_gauss_helmert", "gauss_helmert", "gauss_newton",
                                        "levenberg_marquardt"};

static json_t *estimate(const char *method, const char *more)
{
    char query[128];
    snprintf(query, sizeof query, "method=%s&%s", method, more);
    return post_json("estimate", load_json("examples/istanbul.json"), query);
}

static void check(const json_t *reply, const reference *expected)
{
    for (size_t i = 0; i < 3; i++) {
        assert_near(number_of(json_array_get(at(reply, "transform/translation"), i)),
                    expected->translation[i], 1e-4);
        assert_near(number_of(json_array_get(at(reply, "transform/rotation/axis"), i)),
                    expected->axis[i], 1e-9);
    }
    assert_near(number_at(reply, "transform/scale"), expected->scale, 1e-14);
    assert_near(number_at(reply, "transform/rotation/angle_deg"), expected->angle_deg, 1e-12);
    assert_relative(number_at(reply, "statistics/cost"), expected->cost, 1e-8);
    assert_true(json_is_true(at(reply, "convergence/converged")));
    assert_false(has_warning(reply, "restarted"));
}

TEST(each_method_matches_its_reference)
{
    check(estimate("closed_form", ""), &closed_form);
    check(estimate("optimal_rotation", ""), &optimal_rotation);
    check(estimate("optimal_rotation", "initial=identity"), &optimal_rotation);
    for (size_t i = 0; i < COUNT(iterative); i++) {
        json_t *reply = estimate(iterative[i], "");
        check(reply, &likeliest);
        assert_relative(number_at(reply, "convergence/history/0/cost"), closed_form.cost, 1e-8);
        reply = estimate(iterative[i], "initial=identity");
        check(reply, &likeliest);
        assert_relative(number_at(reply, "convergence/history/0/cost"), IDENTITY_COST, 1e-8);
    }
    assert_relative(number_at(estimate("ekf", ""), "statistics/cost"), likeliest.cost, 1e-8);
}

TEST(umeyama_has_the_least_squared_residuals)
{
    json_t *plain = load_json("examples/istanbul.json");
    for (size_t i = 0; i < 5; i++) {
        json_object_del(json_array_get(at(plain, "pairs"), i), "source_covariance");
        json_object_del(json_array_get(at(plain, "pairs"), i), "target_covariance");
    }
    json_t *least_squares = post_json("estimate", plain, "initial=identity");
    json_t *reply = estimate("umeyama", "");
    assert_near(number_at(reply, "helmert/tx_m"), number_at(least_squares, "helmert/tx_m"), 1e-6);
    assert_true(number_at(reply, "statistics/rms") <
                number_at(estimate("closed_form", ""), "statistics/rms"));
    assert_true(json_is_null(at(least_squares, "statistics/p_value")));
    assert_false(has_warning(least_squares, "poor_fit"));
}

TEST(the_methods_take_different_paths)
{
    const char *far = "initial={\"translation\": [3, 2, 1], \"scale\": 1.01}";
    for (size_t i = 0; i < COUNT(iterative); i++) {
        for (size_t j = 0; j < i; j++) {
            double first = number_at(estimate(iterative[i], far), "convergence/history/1/cost");
            double second = number_at(estimate(iterative[j], far), "convergence/history/1/cost");
            assert_between(fabs(first / second - 1), 1e-6, INFINITY);
        }
    }
}

TEST(the_sigmas_and_the_global_test)
{
    json_t *given = estimate(iterative[0], "noise=given");
    assert_relative(number_at(given, "helmert/sigma/tx_m"), 10.729387, 1e-7);
    assert_relative(number_at(given, "helmert/sigma/ty_m"), 14.620917, 1e-7);
    assert_relative(number_at(given, "helmert/sigma/tz_m"), 7.6866562, 1e-7);
    assert_relative(number_at(given, "helmert/sigma/scale_ppm"), 0.60587029, 1e-7);
    json_t *scaled = estimate(iterative[0], "");
    assert_relative(number_at(scaled, "statistics/variance_factor"), 2 * likeliest.cost / 8, 1e-8);
    assert_relative(number_at(scaled, "helmert/sigma/tx_m"),
                    10.729387 * sqrt(2 * likeliest.cost / 8), 1e-7);
    assert_true(has_warning(scaled, "poor_fit"));
}

TEST(no_order_of_the_pairs_moves_the_cost)
{
    json_t *pairs = at(load_json("examples/istanbul.json"), "pairs");
    double cost = number_at(estimate(iterative[0], ""), "statistics/cost");
    for (size_t order = 0; order < 120; order++) {
        json_t *left = json_copy(pairs);
        json_t *request = parse_json("{'pairs': []}");
        for (size_t rest = order, count = 5; count > 0; rest /= count--) {
            json_array_append(at(request, "pairs"), json_array_get(left, rest % count));
            json_array_remove(left, rest % count);
        }
        json_decref(left);
        assert_relative(number_at(post_json("estimate", request, NULL), "statistics/cost"), cost,
                        1e-13);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_matches_its_reference),
        cmocka_unit_test(umeyama_has_the_least_squared_residuals),
        cmocka_unit_test(the_methods_take_different_paths),
        cmocka_unit_test(the_sigmas_and_the_global_test),
        cmocka_unit_test(no_order_of_the_pairs_moves_the_cost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
