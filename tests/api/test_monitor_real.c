/* Other people's series, which monitor must read and should hand on to `series`. */
#include "tests/support/gnss.h"

#define CASCADIA(id) "series/cascadia/" id ".pbo.nam08.csv.gz"

TEST(daily_positions_across_cascadia_wander_and_strain)
{
    json_t *reply = post_files("monitor", read_real_data,
                               FILES(CASCADIA("P399"), CASCADIA("P400"), CASCADIA("P419"),
                                     CASCADIA("P424"), CASCADIA("P438"), CASCADIA("P815")),
                               "residuals=false&robust=none");
    assert_ok(reply);
    assert_true(has_warning(reply, "correlated_residuals") && has_warning(reply, "network_strain"));
}

TEST(a_campaign_of_three_days_gets_no_such_warning)
{
    json_t *reply = post_files("monitor", read_real_data,
                               FILES("sinex/F1_231600.SNX", "sinex/F1_231600.SNX",
                                     "sinex/F1_231610.SNX", "sinex/F1_231620.SNX"),
                               NULL);
    assert_ok(reply);
    assert_false(has_warning(reply, "correlated_residuals") ||
                 has_warning(reply, "network_strain"));
}

TEST(a_total_stations_day_is_its_46_rounds)
{
    json_t *reply =
        post_files("monitor", read_real_data, FILES("series/total-station.csv"), "model=none");
    assert_int_equal(json_array_size(at(reply, "epochs")) + 1, 46);
    /* The first point's first two readings are -19.9386 and -19.7836. */
    assert_near(number_at(reply, "displacements/0/dx"), 0.155, 1e-9);
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(daily_positions_across_cascadia_wander_and_strain),
        cmocka_unit_test(a_campaign_of_three_days_gets_no_such_warning),
        cmocka_unit_test(a_total_stations_day_is_its_46_rounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
