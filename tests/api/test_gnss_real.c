/* Other people's files. The expected values come from separate NumPy implementations. */
#include "tests/support/gnss.h"

static const char jax[] = "sinex/JAX0MGXFIN_20202440000_01D_000_SOL.SNX";
static const char igs[] = "sinex/igs20P2131_wocov.snx";
static const char auspos[] = "sinex/STR1AUSPOS.SNX";
static const char slrf2014[] = "sinex/SLRF2014_POS+VEL_2030.0_200428.snx";
static const char slrf2020[] = "sinex/SLRF2020_POS+VEL_2025.05.13.snx";

static const double without_quin[7] = {-0.0032050, 0.0010552, 0.0054239, 0.0000120,
                                       -0.0000262, 0.0001236, -0.0011068};

static json_t *estimate(const char *source, const char *target, const char *query)
{
    json_t *reply = post_files("estimate", read_real_data, FILES(source, target), query);
    assert_ok(reply);
    return reply;
}

TEST(the_right_answers)
{
    const struct {
        const char *source, *target, *query;
        double pairs, cost;
        const double *parameters;
    } cases[] = {
        {"lists/testpoints_src.txt", "lists/testpoints_dest.txt", NULL, 7, NAN,
         (double[]){641.8804253, 68.6553455, 416.3981848, 0.9984977, -0.8936958, -0.9930877,
                    5.5825199}},
        {jax, igs, NULL, 122, 44928.465,
         (double[]){-0.0011458, 0.0034535, 0.0043248, 0.0000595, -0.0000471, 0.0001507,
                    -0.0016997}},
        {jax, igs, "exclude=QUIN", 121, 4080.991, without_quin},
        {igs, auspos, NULL, 9, 242.3631,
         (double[]){-0.0531549, -0.0208681, 0.0406019, 0.0071976, 0.0042991, 0.0046365,
                    -0.0004446}},
        {igs, auspos, "correlations=false", 9, 109.7851,
         (double[]){-0.0600283, -0.0255211, 0.0428407, 0.0072691, 0.0040841, 0.0044406,
                    -0.0006550}},
        {slrf2014, slrf2020, NULL, 179, 2388.529,
         (double[]){0.0005025, 0.0005995, 0.0009849, -0.0000456, 0.0000367, 0.0000629, 0.0003361}},
        {slrf2014, slrf2020, "epoch=2010", 179, 2350.828,
         (double[]){-0.0003438, 0.0011625, 0.0004738, -0.0000172, 0.0000380, 0.0000210, 0.0005278}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        json_t *reply = estimate(cases[i].source, cases[i].target, cases[i].query);
        assert_near(number_at(reply, "statistics/pairs_used"), cases[i].pairs, 0);
        assert_parameters(at(reply, "helmert"), cases[i].parameters, 2e-6);
        if (!isnan(cases[i].cost)) {
            assert_relative(number_at(reply, "statistics/cost"), cases[i].cost, 2e-6);
        }
    }
}

TEST(every_robust_fit_finds_quin)
{
    const char *queries[] = {"robust=tukey", "robust=huber", "robust=chi_square", "robust=ransac"};
    for (size_t i = 0; i < COUNT(queries); i++) {
        json_t *reply = estimate(jax, igs, queries[i]);
        json_t *quin = row_with_id(reply, "residuals", "QUIN", 0);
        assert_true(json_is_true(at(quin, "outlier")));
        assert_near(fabs(number_at(quin, "enu/2")), 0.52, 0.005);
        assert_near(number_at(reply, "helmert/tx_m"), without_quin[0], 1e-3);
        assert_near(number_at(reply, "helmert/ty_m"), without_quin[1], 1e-3);
        assert_near(number_at(reply, "helmert/tz_m"), without_quin[2], 1e-3);
        assert_true(has_warning(reply, "epoch_mismatch"));
        assert_int_equal(json_array_size(at(reply, "unmatched/target")), 549 - 122);
    }
}

TEST(frames_with_velocities_meet_at_the_epoch_of_the_target)
{
    json_t *reply = estimate(slrf2014, slrf2020, NULL);
    assert_string_equal(text_at(reply, "epoch"), "2015-01-01T00:00:00Z");
    assert_false(has_warning(reply, "epoch_mismatch"));
}

TEST(the_tum_trajectory)
{
    json_t *reply = estimate("vision/tum/freiburg1_xyz-rgbdslam.txt",
                             "vision/tum/freiburg1_xyz-groundtruth.txt", "model=rigid");
    assert_near(number_at(reply, "statistics/pairs"), 785, 0);
    assert_near(number_at(reply, "statistics/rms"), 0.0134700888, 1e-10);
}

TEST(a_file_against_itself_is_the_identity)
{
    const char *names[] = {"sinex/testsnx1.in.snx", "sinex/linz_test.snx", "lists/dk_bernese52.CRD",
                           "lists/sample_gda2020_cartesian.csv", "lists/test1-stn.csv"};
    const double stations[] = {20, 4, 31, 8, 5};
    for (size_t i = 0; i < COUNT(names); i++) {
        json_t *reply = estimate(names[i], names[i], NULL);
        assert_near(number_at(reply, "statistics/pairs"), stations[i], 0);
        assert_parameters(at(reply, "helmert"), (double[7]){0}, 2e-6);
    }
}

TEST(doubtful_tables_are_refused_until_their_columns_are_named)
{
    const char *names[] = {"lists/dk_cors_itrf2014.csv", "lists/dk_cors_etrs89.csv"};
    for (size_t i = 0; i < COUNT(names); i++) {
        json_t *reply =
            post_files("estimate", read_real_data, FILES("lists/dk_bernese52.CRD", names[i]), NULL);
        assert_problem(reply, "invalid", "/target", "'target_columns'");
    }
    /* Both are solutions for the same week. */
    json_t *reply = estimate("lists/dk_bernese52.CRD", names[0], "target_columns=id,epoch,x,y,z");
    assert_between(number_at(reply, "statistics/rms"), 0, 0.005);
}

TEST(three_days_through_the_monitor)
{
    const double expected[3][7] = {
        {0},
        {-0.0098242, 0.0559370, -0.0003269, 0.0015778, 0.0002335, -0.0009165, 0.0002766},
        {-0.0040547, -0.0082770, 0.0195963, -0.0001757, 0.0004583, 0.0002666, -0.0022705}};
    json_t *reply = post_files("monitor", read_real_data,
                               FILES("sinex/F1_231600.SNX", "sinex/F1_231600.SNX",
                                     "sinex/F1_231610.SNX", "sinex/F1_231620.SNX"),
                               NULL);
    assert_ok(reply);
    for (size_t day = 0; day < 3; day++) {
        json_t *epoch = json_array_get(at(reply, "epochs"), day);
        assert_string_equal(text_at(epoch, "status"), "ok");
        assert_parameters(epoch, expected[day], 2e-6);
        assert_near(number_at(epoch, "moved"), 0, 0);
        assert_near(number_at(row_with_id(reply, "displacements", "TRO1", day), "up"), 0, 0.003);
    }
    assert_string_equal(text_at(reply, "epochs/2/time"), "2023-06-11T12:00:00Z");
    assert_int_equal(json_array_size(at(reply, "displacements")), 9);
    assert_int_equal(json_array_size(at(reply, "velocities")), 3);
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_right_answers),
        cmocka_unit_test(every_robust_fit_finds_quin),
        cmocka_unit_test(frames_with_velocities_meet_at_the_epoch_of_the_target),
        cmocka_unit_test(the_tum_trajectory),
        cmocka_unit_test(a_file_against_itself_is_the_identity),
        cmocka_unit_test(doubtful_tables_are_refused_until_their_columns_are_named),
        cmocka_unit_test(three_days_through_the_monitor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
