/* A real SLAM trajectory against its ground truth, from the TUM RGB-D benchmark. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/gnss.h"

#define ESTIMATE "vision/tum/freiburg1_xyz-rgbdslam.txt"
#define TRUTH "vision/tum/freiburg1_xyz-groundtruth.txt"

/* The tail of the normal distribution beyond three sigmas on both sides. */
static const double THREE_SIGMAS = 0.0027;

/* The names "first" and "second" stand for the halves of the estimate. */
static char *read_half(const char *name, size_t *size)
{
    if (strcmp(name, TRUTH) == 0) {
        return read_real_data(name, size);
    }
    char *text = read_real_data(ESTIMATE, size);
    size_t cut = (size_t)(strchr(text + *size / 2, '\n') + 1 - text);
    bool first = strcmp(name, "first") == 0;
    *size = first ? cut : *size - cut;
    return memmove(text, first ? text : text + cut, *size);
}

TEST(the_halves_of_a_real_trajectory_agree_within_three_sigmas)
{
    static const char *const requests[][2] = {
        {"estimate", "model=rigid"},
        {"estimate", "model=similarity"},
        {"frames", NULL},
        {"frames", "noise=estimated"},
    };
    for (size_t k = 0; k < COUNT(requests); k++) {
        json_t *both = parse_json("{'transforms':[]}");
        for (int h = 0; h < 2; h++) {
            json_t *half = post_files(requests[k][0], read_half,
                                      FILES(h == 0 ? "first" : "second", TRUTH), requests[k][1]);
            assert_true(has_warning(half, "serial_correlation"));
            json_array_append(at(both, "transforms"), at(half, "transform"));
        }
        const json_t *reply = post_json("compare", both, NULL);
        assert_between(number_at(reply, "p_value"), THREE_SIGMAS, 1);
        double variance = number_at(reply, "difference/covariance/6/6");
        assert_between(fabs(log(number_at(reply, "difference/scale"))), 0, 3 * sqrt(variance));
    }
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_halves_of_a_real_trajectory_agree_within_three_sigmas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
