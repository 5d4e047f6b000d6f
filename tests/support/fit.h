/* helmert_estimate for tests. */
#ifndef TESTS_SUPPORT_FIT_H
#define TESTS_SUPPORT_FIT_H

#include "tests/support/check.h"
#include "tests/support/scene.h"

enum {
    MODELS = HELMERT_MODEL_TRANSLATION_SCALE + 1,
    METHODS = HELMERT_METHOD_UMEYAMA + 1
};
/* The methods before this one iterate to the maximum likelihood. */
enum {
    OPTIMAL_METHODS = HELMERT_METHOD_LEVENBERG_MARQUARDT + 1
};

/* The default options with some replaced, as in OPTIONS(.noise = HELMERT_NOISE_GIVEN). */
#define OPTIONS(...) with_defaults((helmert_options){.struct_size = 0, __VA_ARGS__})
helmert_options with_defaults(helmert_options some);

/* Fails the test unless there is a result. It stays valid for the next seven calls. */
const helmert_result *fit(const helmert_pairs *pairs, helmert_options options);
/* The same for a result that came from elsewhere. */
const helmert_result *keep_result(helmert_result *result, const helmert_error *error);
/* Fails the test unless the call fails in this way. */
helmert_error refusal(const helmert_pairs *pairs, helmert_options options, helmert_status expected);

bool warns(const helmert_result *result, const char *code);
/* False for the combinations that make no sense. */
bool method_suits(int method, int model);

/* Every entry of the linear part, and of the image of `expected`'s pivot, to `tolerance`. */
#define assert_same_transform(actual, expected, tolerance)                                         \
    check_between(transform_gap(actual, expected), 0, tolerance, #actual, __FILE__, __LINE__)
double transform_gap(const helmert_transform *actual, const helmert_transform *expected);
/* The largest difference between two covariances, each entry over its two sigmas. */
double covariance_gap(const helmert_transform *actual, const helmert_transform *expected);

#endif
