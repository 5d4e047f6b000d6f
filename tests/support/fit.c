#include "tests/support/fit.h"

#include <string.h>

enum {
    KEPT = 8
};

static helmert_result *kept[KEPT];

__attribute__((destructor)) static void free_results(void)
{
    for (int i = 0; i < KEPT; i++) {
        helmert_result_free(kept[i]);
    }
}

helmert_options with_defaults(helmert_options some)
{
    const helmert_options defaults = HELMERT_OPTIONS_INIT;
    some.struct_size = defaults.struct_size;
    some.max_iterations = some.max_iterations ? some.max_iterations : defaults.max_iterations;
    some.tolerance = some.tolerance != 0 ? some.tolerance : defaults.tolerance;
    some.alpha = some.alpha != 0 ? some.alpha : defaults.alpha;
    some.residuals = true;
    return some;
}

const helmert_result *keep_result(helmert_result *result, const helmert_error *error)
{
    static int next;
    if (result == NULL) {
        fail_msg("%s", error->message);
    }
    helmert_result_free(kept[next]);
    kept[next] = result;
    next = (next + 1) % KEPT;
    return result;
}

const helmert_result *fit(const helmert_pairs *pairs, helmert_options options)
{
    helmert_result *result = NULL;
    helmert_error error;
    helmert_estimate(pairs, &options, &result, &error);
    return keep_result(result, &error);
}

helmert_error refusal(const helmert_pairs *pairs, helmert_options options, helmert_status expected)
{
    helmert_result *result = NULL;
    helmert_error error;
    if (helmert_estimate(pairs, &options, &result, &error) != expected) {
        fail_msg("status %d, not %d: %s", error.status, expected, error.message);
    }
    assert_null(result);
    return error;
}

bool warns(const helmert_result *result, const char *code)
{
    for (size_t i = 0; i < result->warning_count; i++) {
        if (strcmp(result->warnings[i].code, code) == 0) {
            return true;
        }
    }
    return false;
}

bool method_suits(int method, int model)
{
    return method != HELMERT_METHOD_OPTIMAL_ROTATION || model <= HELMERT_MODEL_ROTATION;
}

double transform_gap(const helmert_transform *actual, const helmert_transform *expected)
{
    double found[3];
    double wanted[3];
    double gap = fabs(actual->scale / expected->scale - 1);
    map_exactly(actual, expected->pivot, found);
    map_exactly(expected, expected->pivot, wanted);
    for (int i = 0; i < 3; i++) {
        gap = larger(gap, fabs((found[i] - wanted[i]) / larger(1, expected->scale)));
        for (int j = 0; j < 3; j++) {
            gap = larger(gap, fabs(actual->rotation[i][j] - expected->rotation[i][j]));
        }
    }
    return gap;
}

double covariance_gap(const helmert_transform *actual, const helmert_transform *expected)
{
    double gap = 0;
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        for (int q = 0; q < HELMERT_PARAMETERS; q++) {
            double difference = actual->covariance[p][q] - expected->covariance[p][q];
            double size = sqrt(expected->covariance[p][p] * expected->covariance[q][q]);
            gap = larger(gap, fabs(difference == 0 ? 0 : difference / size));
        }
    }
    return gap;
}
