/* Expected values are from mpmath at 40 digits: its incomplete gamma function, and quadrature. */
#include "solver/core/distributions.h"
#include "tests/support/check.h"

TEST(chi_square_tails_and_critical_values_match_reference_values)
{
    static const double cases[][3] = {
        {0.5, 1, 0.479500122186953},    {7.81, 3, 0.0501060563500059},
        {16.81, 6, 0.0100074809125646}, {1281.84, 8, 1.9782232159755e-271},
        {3, 20, 0.999995902499024},     {300400, 300000, 0.30256795215762},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_relative(hm_chi_square_tail(cases[i][0], cases[i][1]), cases[i][2], 1e-9);
        assert_relative(hm_chi_square_critical(cases[i][2], cases[i][1]), cases[i][0], 1e-9);
    }
    assert_true(hm_chi_square_tail(0, 3) == 1 && hm_chi_square_tail(INFINITY, 3) == 0);
}

TEST(f_tails_and_critical_values_match_reference_values)
{
    static const double cases[][4] = {
        {0.1, 3, 5, 0.914423621462984},      {20, 3, 2, 0.0705713590966351},
        {1e4, 3, 5, 2.03660133237128e-10},   {1e-4, 3, 300000, 1.38102652410586e-6},
        {0.02, 6, 88, 0.93862680103743},     {3, 1, 1, 1.0 / 3},
        {0.001, 2, 23.5, 0.988324564191704},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const double *c = cases[i];
        assert_relative(hm_ratio_tail(c[0], c[1], c[2]), c[3], 1e-9);
        assert_relative(hm_ratio_critical(c[3], c[1], c[2]), c[0], 1e-9);
    }
}

/* With two degrees of freedom the distribution is exponential, and the mean has a closed form. */
TEST(the_truncated_chi_square_mean_matches_reference_values)
{
    for (int power = 1; power < 10; power++) {
        double tail = pow(0.3, power);
        assert_relative(hm_truncated_mean_share(tail, 2), 1 + tail * log(tail) / (1 - tail), 1e-11);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chi_square_tails_and_critical_values_match_reference_values),
        cmocka_unit_test(f_tails_and_critical_values_match_reference_values),
        cmocka_unit_test(the_truncated_chi_square_mean_matches_reference_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
