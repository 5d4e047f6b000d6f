#include "tests/support/reading.h"

/* The fixtures' covariance, as tests/fixtures/generate.py defines it. `part` counts the six values
 * of each station from 0. */
static double true_covariance(int part, int other)
{
    double product = 1;
    int index[2] = {part, other};
    for (int k = 0; k < 2; k++) {
        double unit = index[k] % 6 < 3 ? 1e-3 : 1e-4;
        index[k] += index[k] < 6 ? 1 : 2;
        product *= unit * (1 + index[k] / 10.0);
    }
    return product * pow(0.6, fabs((double)index[0] - index[1]));
}

static void check_solution(const rec_table *records)
{
    assert_int_equal(records->count, 3);
    assert_string_equal(rec_table_id(records, 1), "BRAV");
    assert_values(records, 1, REC_POSITION, 0, -4467103.206, 2683039.482, -3666948.761);
    assert_values(records, 1, REC_EPOCH, 0, 1577836800, -0.0371, 0.0005, 0.0449);
    assert_int_equal(records->joint_block, 6);
    for (int i = 0; i < 18 * 18; i++) {
        assert_relative(records->joint[i], true_covariance(i / 18, i % 18), 1e-10);
    }
    assert_values(records, 1, REC_COVARIANCE + HELMERT_XZ, 1e-17, true_covariance(6, 8));
    assert_values(records, 1, REC_VELOCITY_COVARIANCE + HELMERT_YZ, 1e-19, true_covariance(10, 11));
    assert_values(records, 1, REC_CROSS_COVARIANCE + 3 * 2 + 1, 1e-18, true_covariance(8, 10));
}

TEST(every_matrix_form_gives_the_same_covariance)
{
    const char *names[] = {"l_cova.snx", "u_cova.snx", "l_corr.snx",
                           "u_corr.snx", "l_info.snx", "u_info.snx"};
    for (size_t i = 0; i < COUNT(names); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, fixture(work, names[i]), &work->source));
        check_solution(&work->source);
        assert_int_equal(work->call.context.warning_count, 0);
    }
}

TEST(the_habits_of_real_files_change_nothing)
{
    const char *changes[][2] = {{"\n", "\r\n"},
                                {"\n", "          \n"},
                                {"\n", "\n\n*comment\n"},
                                {"E+", "D+"},
                                {"Generated", "G\xE9n\xE9r\xE9"},
                                {" Generated data.", "----\n+ a list\n- of things"},
                                {"00019", "01032"},
                                {"%ENDSNX\n", ""},
                                {"%=SNX", "\xEF\xBB\xBF%=SNX"}};
    for (size_t i = 0; i < COUNT(changes); i++) {
        bench *work = open_bench();
        char *text = replaced(work, fixture(work, "l_cova.snx"), changes[i][0], changes[i][1]);
        assert_done(work, read_text(work, text, &work->source));
        check_solution(&work->source);
    }
}

TEST(an_empty_matrix_leaves_the_sigmas)
{
    bench *work = open_bench();
    assert_done(work, read_text(work, fixture(work, "solutions.snx"), &work->source));
    assert_int_equal(work->source.count, 6);
    assert_null(work->source.joint);
    assert_values(&work->source, 5, REC_COVARIANCE, 1e-20, 9e-6, 0, 0, 16e-6, 0, 25e-6);
    assert_values(&work->source, 5, REC_EPOCH, 0, 946641600);
    assert_true(isnan(rec_table_get(&work->source, 5, REC_VELOCITY)));
    assert_values(&work->source, 1, REC_VELOCITY, 0, 0, 0.02, 0);
    assert_values(&work->source, 1, REC_DATA_START, 0, 1104537600, 1299801600);
    assert_true(isnan(rec_table_get(&work->source, 2, REC_DATA_END)));
}

TEST(damage_is_named_with_its_line)
{
    const struct {
        const char *file, *old, *replacement;
        size_t line;
        const char *words;
    } cases[] = {
        {"l_cova.snx", "3.07045906000000E+05", "3.0704590600OOOOE+05", 17, "value and a sigma"},
        {"l_cova.snx", " 1.20000E-03", "", 17, "value and a sigma"},
        {"l_cova.snx", "     2 STAY", "      2 STAY", 17, "no index"},
        {"l_cova.snx", "     2 STAY", "     1 STAY", 17, "same index"},
        {"l_cova.snx", "STAY   BRAV", "STAZ   BRAV", 25, "second for its station"},
        {"l_cova.snx", "STAY   BRAV", "STAY   BRAW", 24, "no station"},
        {"l_cova.snx", "VELZ   BRAV", "VELQ   BRAV", 23, "has no VELZ"},
        {"l_cova.snx", "m/y ", "mm/y", 19, "unit"},
        {"l_cova.snx", "BRAV  A    1 20:001", "BRAV  A    1 20:401", 23, "date"},
        {"l_cova.snx", "-SOLUTION/ESTIMATE\n", "", 35, "not closed"},
        {"l_cova.snx", "+SOLUTION/ESTIMATE\n", "", 34, "never opened"},
        {"l_cova.snx", "SOLUTION/ESTIMATE", "SOLUTION/OTHER", 108, "no SOLUTION/ESTIMATE"},
        {"l_cova.snx", "SOLUTION/APRIORI", "SOLUTION/ESTIMATE", 15, "already"},
        {"l_cova.snx", "\n     2     1 ", "\n    20     1 ", 38, "does not list"},
        {"l_cova.snx", "\n     2     1 ", "\n     2     x ", 38, "matrix line"},
        {"l_cova.snx", "\n     1     1 ", "\n*    1     1 ", 36, "no variance"},
        {"l_cova.snx", "L COVA", "L SRIF", 36, "COVA, CORR or INFO"},
        {"l_info.snx", "L INFO", "L CORR", 38, "correlation"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        read_text(work,
                  replaced(work, fixture(work, cases[i].file), cases[i].old, cases[i].replacement),
                  &work->source);
        assert_refused(work, API_MALFORMED, cases[i].line, cases[i].words);
    }
}

TEST(a_file_cut_anywhere_is_refused_or_doubted)
{
    bench *work = open_bench();
    const char *whole = fixture(work, "l_info.snx");
    size_t end = (size_t)(strstr(whole, "-SOLUTION/MATRIX_ESTIMATE") - whole);
    for (size_t size = strlen("%=SNX"); size <= end; size++) {
        work = open_bench();
        if (read_bytes(work, fixture(work, "l_info.snx"), size, &work->source)) {
            assert_contains(warning(work, "possibly_cut"), "line 35");
        } else {
            assert_int_equal(work->call.context.problem.code, API_MALFORMED);
            assert_true(work->call.context.problem.line > 0);
        }
    }
}

TEST(an_information_matrix_with_missing_lines_is_refused)
{
    bench *work = open_bench();
    read_text(work, replaced(work, fixture(work, "l_info.snx"), "\n     1     1 ", "\n*"),
              &work->source);
    assert_refused(work, API_INVALID_COVARIANCE, 36, "Lines are missing");
}

TEST(the_limit_on_joint_points_holds_unless_correlations_are_off)
{
    bench *work = open_bench();
    work->call.context.limits.joint_points = 2;
    read_text(work, fixture(work, "l_cova.snx"), &work->source);
    assert_refused(work, API_TOO_LARGE, 36, "'correlations'");

    work = open_bench();
    work->call.context.limits.joint_points = 2;
    work->file.uncorrelated = true;
    assert_done(work, read_text(work, fixture(work, "l_cova.snx"), &work->source));
    assert_null(work->source.joint);
    assert_values(&work->source, 2, REC_COVARIANCE + HELMERT_XY, 1e-17, true_covariance(12, 13));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_matrix_form_gives_the_same_covariance),
        cmocka_unit_test(the_habits_of_real_files_change_nothing),
        cmocka_unit_test(an_empty_matrix_leaves_the_sigmas),
        cmocka_unit_test(damage_is_named_with_its_line),
        cmocka_unit_test(a_file_cut_anywhere_is_refused_or_doubted),
        cmocka_unit_test(an_information_matrix_with_missing_lines_is_refused),
        cmocka_unit_test(the_limit_on_joint_points_holds_unless_correlations_are_off),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
