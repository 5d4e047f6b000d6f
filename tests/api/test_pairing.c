#include "api/input/values.h"
#include "records/dates.h"
#include "tests/support/reading.h"

static const double start_of_2020 = 1577836800;

static bool pair_at(bench *work, const char *source, const char *target, double epoch)
{
    assert_done(work, read_text(work, source, &work->source));
    assert_done(work, read_text(work, target, &work->target));
    rec_pairing_options how = {.epoch = epoch, .max_time_difference = 0.01};
    return rec_pair_records(&work->call.context, &work->source, &work->target, &how, &work->paired);
}

static bool pair(bench *work, const char *source, const char *target)
{
    return pair_at(work, source, target, NAN);
}

/* The ids with no partner: the source's, a bar, and the target's. */
static const char *unmatched(bench *work)
{
    rec_buffer out = {.arena = &work->call.context.arena};
    for (int side = 0; side < REC_SIDES; side++) {
        rec_append_text(&out, side == REC_TARGET ? " |" : "");
        for (size_t i = 0; i < work->paired.unmatched[side].count; i++) {
            rec_printf(&out, " %s", rec_table_id(&work->paired.unmatched[side], i));
        }
    }
    return out.data + 1;
}

static bool mark(bench *work, const char *ids, bool *marked)
{
    rec_table names;
    work->call.document = json_pack("{so}", "exclude", json_loads(ids, 0, NULL));
    return api_read_id_option(&work->call, "exclude", &names) &&
           rec_mark_ids(&work->call.context, &work->source, &names, &work->paired, marked);
}

TEST(ids_pair_in_the_order_of_the_source)
{
    bench *work = open_bench();
    assert_done(work,
                pair(work, "id,x,y\nalic,1,0\nGONE,2,0\n\u00E5s,3,0\nMOBS00AUS,4,0\n",
                     "id,x,y,w\nMOBS,4,1,2\n\u00C5S,3,1,\nNEW,9,1,1\n\" ALIC00AUS \",1,1,0\n"));
    assert_int_equal(work->source.count, 3);
    assert_int_equal(work->target.count, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_values(&work->target, i, REC_POSITION, 0, work->source.column[REC_POSITION][i], 1);
    }
    assert_string_equal(rec_table_id(&work->source, 2), "MOBS00AUS");
    assert_values(&work->source, 2, REC_WEIGHT, 0, 2);
    assert_string_equal(unmatched(work), "GONE | NEW");
    assert_contains(warning(work, "unmatched_points"), "1 of the source and 1");

    rec_release(work->target.column[REC_LINE]);
    work->target.column[REC_LINE] = NULL;
    rec_table_fail(&work->call.context, API_INVALID, &work->target, 0, "sigma", "Wrong.");
    assert_string_equal(work->call.context.problem.pointer, "/target/3/sigma");
}

TEST(a_code_that_fits_two_names_is_left_unpaired)
{
    const char *lists[] = {"A,0,0\nWTZR,1,1\n", "A,0,0\nWTZR00DEU,1,1\nWTZR10DEU,2,2\n"};
    for (int side = 0; side < 2; side++) {
        bench *work = open_bench();
        assert_done(work, pair(work, lists[side], lists[1 - side]));
        assert_int_equal(work->source.count, 1);
        assert_contains(warning(work, "ambiguous_id"), "WTZR");
    }
}

TEST(lists_that_cannot_pair_are_explained)
{
    const struct {
        const char *source, *target;
        api_code code;
        size_t line;
        const char *words;
    } cases[] = {{"A,1,2\nB,1,2\na,3,4\n", "A,1,2\n", API_INVALID, 3, "also used on line 1"},
                 {"A,1,2\n,1,2\n", "A,1,2\n", API_INVALID, 2, "no id"},
                 {"A,1,2\n", "B,1,2\n", API_TOO_FEW_POINTS, 0, "No id is in both"},
                 {"1,2\n3,4\n", "1,2\n", API_INVALID, 0, "paired by order"},
                 {"t,x,y\n1,1,2\n", "t,x,y\n2,1,2\n", API_TOO_FEW_POINTS, 0, "max_time_difference"},
                 {"x,y,vx,vy\n1,2,3,4\n", "x,y,epoch\n1,2,2020\n", API_INVALID, 2, "no epoch"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        assert_false(pair(work, cases[i].source, cases[i].target));
        assert_refused(work, cases[i].code, cases[i].line, cases[i].words);
    }
}

TEST(ids_on_one_side_pair_by_order)
{
    bench *work = open_bench();
    assert_done(work, pair(work, "1,2\n3,4\n", "A,5,6\nB,7,8\n"));
    assert_string_equal(rec_table_id(&work->source, 1), "B");
    assert_null(work->source.origin);
    assert_contains(warning(work, "paired_by_order"), "'target'");
}

TEST(a_lost_pose_puts_pairing_by_order_in_doubt)
{
    const char *poses = "1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 0\n3 2 0 0 0 0 0 1\n";
    bench *work = open_bench();
    assert_done(work, pair(work, poses, "0,0,0\n1,0,0\n"));
    assert_contains(warning(work, "paired_by_order"), "'source' marks");
    work = open_bench();
    assert_false(pair(work, "0,0,0\n1,0,0\n2,0,0\n", poses));
    assert_refused(work, API_INVALID, 0, "delete the same rows");
}

TEST(poses_pair_one_to_one_by_nearest_time)
{
    bench *work = open_bench();
    assert_done(work, pair(work, "t,x,y\n0.995,0,0\n1.002,1,0\n2,2,0\n3.02,3,0\n",
                           "t,x,y\n3,3,1\n2.009,2,1\n1,1,1\n"));
    assert_int_equal(work->source.count, 2);
    assert_values(&work->source, 0, REC_POSITION, 0, 1, 0);
    assert_values(&work->target, 0, REC_POSITION, 0, 1, 1);
    assert_values(&work->target, 1, REC_POSITION, 0, 2, 1);
    assert_string_equal(unmatched(work), "0 3 | 0");
}

TEST(the_solution_whose_span_holds_the_date_is_used)
{
    const struct {
        const char *date;
        double x, velocity;
    } cases[] = {{"1990", -3957199.0, 0.01},
                 {"2003", -3957199.0, 0.01},
                 {"2007", -3957199.1, 0.02},
                 {"2011-03-15", -3957199.1, 0.02},
                 {"2030", -3957199.5, 0.03}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        char *target = replaced(work, "id,x,y,z,epoch\nJUMP,-3957199,3310199,3737711,DATE\n",
                                "DATE", cases[i].date);
        assert_done(work, pair(work, fixture(work, "solutions.snx"), target));
        double years = (work->target.column[REC_EPOCH][0] - 1262304000) / 31557600;
        assert_values(&work->source, 0, REC_POSITION, 1e-9, cases[i].x,
                      3310199 + cases[i].velocity * years);
        assert_values(&work->source, 0, REC_COVARIANCE, 1e-18, 1e-6 + 1e-8 * years * years, 0);
        assert_string_equal(unmatched(work), "TWIN LONE |");
        assert_string_equal(warning(work, "epoch_mismatch"), "");
    }
}

/* The second solution becomes monument B. In the target, B is first seen after the date. */
TEST(both_sides_use_the_same_monument)
{
    bench *work = open_bench();
    char *source = replaced(work, fixture(work, "solutions.snx"), "JUMP  A 0002", "JUMP  B 0002");
    source = replaced(work, source, "JUMP  A    2", "JUMP  B    2");
    char *target = replaced(work, source, "2 P 05:001", "2 P 11:001");
    assert_done(work, pair_at(work, source, target, 1136073600)); /* 2006 */
    assert_near(work->source.column[REC_POSITION][0], -3957199.1, 1e-9);
    assert_near(work->target.column[REC_POSITION][0], -3957199.1, 1e-9);
    assert_contains(warning(work, NULL), "monuments of a site: JUMP");
}

TEST(one_code_at_two_sites_is_named)
{
    bench *work = open_bench();
    assert_done(
        work, pair(work, fixture(work, "solutions.snx"), "TWIN,1130773.8,-4831253.6,3994200.4\n"));
    assert_values(&work->source, 0, REC_POSITION, 0, 1130773.812);
    assert_contains(warning(work, "ambiguous_id"), "same list: TWIN");

    work = open_bench();
    assert_done(work, pair(work, "A,6378137,0,0\nB,0,6378137,0\nFAR,0,0,6356752\n",
                           "A,6378137,1,0\nB,1,6378137,0\nFAR,0,0,-6356752\n"));
    assert_contains(warning(work, "ambiguous_id"), "two lists: FAR");
}

TEST(a_joint_covariance_moves_with_the_positions)
{
    const double years = 4;
    bench *work = open_bench();
    rec_table whole = {.name = "whole"};
    assert_done(work, read_text(work, fixture(work, "l_cova.snx"), &whole));
    assert_done(work, pair_at(work, "CHAR,1,2,3\nALFA,4,5,6\n", fixture(work, "l_cova.snx"),
                              start_of_2020 + years * REC_SECONDS_PER_YEAR));
    assert_near(work->paired.epoch, 1704067200, 1e-3);
    assert_values(&work->target, 1, REC_POSITION, 1e-9, 4027893.675 - 4 * 0.0136);
    assert_null(work->source.column[REC_COVARIANCE]);
    assert_int_equal(work->target.joint_block, 3);

    /* J C J', where J picks CHAR and ALFA and adds `years` of their velocities. */
    double jacobian[6][18] = {{0}};
    for (int r = 0; r < 6; r++) {
        jacobian[r][(r < 3 ? 12 : 0) + r % 3] = 1;
        jacobian[r][(r < 3 ? 15 : 3) + r % 3] = years;
    }
    for (int i = 0; i < 36; i++) {
        double expected = 0;
        for (int k = 0; k < 18 * 18; k++) {
            expected += jacobian[i / 6][k / 18] * whole.joint[k] * jacobian[i % 6][k % 18];
        }
        assert_relative(work->target.joint[i], expected, 1e-14);
    }
    assert_values(&work->target, 0, REC_COVARIANCE, 1e-19, work->target.joint[0],
                  work->target.joint[1], work->target.joint[2]);
}

TEST(the_side_without_velocities_sets_the_date_and_else_the_target)
{
    const char *moving = "x,y,epoch,vx,vy,svx,svy\n0,0,2016,1,2,1,1\n";
    bench *work = open_bench();
    assert_done(work, pair(work, "x,y,epoch\n0,0,2020\n", moving));
    assert_values(&work->target, 0, REC_POSITION, 0, 4, 8);
    assert_null(work->target.column[REC_COVARIANCE]);
    assert_near(work->paired.epoch, start_of_2020, 1e-3);

    work = open_bench();
    assert_done(work, pair(work, "x,y,epoch,vx,vy\n0,0,2020,1,1\n", moving));
    assert_values(&work->source, 0, REC_POSITION, 0, -4, -4);
    assert_values(&work->target, 0, REC_POSITION, 0, 0, 0);
}

TEST(different_dates_with_no_velocities_get_a_warning)
{
    bench *work = open_bench();
    assert_done(work, pair(work, "x,y,epoch\n0,0,2020-01-01\n", "x,y,epoch\n0,0,2020-03-01\n"));
    assert_contains(warning(work, "epoch_mismatch"), "60.0 days");
    assert_true(isnan(work->paired.epoch));
}

TEST(options_name_records_as_pairing_does)
{
    bench *work = open_bench();
    assert_done(work, pair(work, "ALIC00AUS,1,2\nX7,1,2\n12,1,2\nGONE,1,2\n",
                           "ALIC,1,2\nX7,1,2\n12,1,2\n"));
    bool marked[3] = {0};
    assert_true(mark(work, "[\" alic\", \"gone\", 12]", marked));
    assert_true(marked[0] && !marked[1] && marked[2]);
    assert_false(mark(work, "[\"X7\", \"X8\"]", marked));
    assert_refused(work, API_INVALID, 0, "Did you mean 'X7'?");
    assert_string_equal(work->call.context.problem.pointer, "/exclude/1");

    work = open_bench();
    assert_done(work, pair(work, "1,2\n3,4\n5,6\n", "1,2\n3,4\n5,6\n"));
    memset(marked, 0, sizeof marked);
    assert_true(mark(work, "[0, \"1\"]", marked));
    assert_true(marked[0] && marked[1] && !marked[2]);
}

TEST(many_ids_pair_rightly)
{
    enum {
        POINTS = 20011,
        STRIDE = 7919
    };
    bench *work = open_bench();
    rec_buffer source = {.arena = &work->call.context.arena};
    rec_buffer target = source;
    for (int i = 0; i < POINTS; i++) {
        rec_printf(&source, "p%d,%d,0\n", i, i);
        rec_printf(&target, "P%d,%d,1\n", i * STRIDE % POINTS, i * STRIDE % POINTS);
    }
    assert_done(work, pair(work, source.data, target.data));
    assert_int_equal(work->target.count, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        assert_values(&work->target, i, REC_POSITION, 0, (double)i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_pair_in_the_order_of_the_source),
        cmocka_unit_test(a_code_that_fits_two_names_is_left_unpaired),
        cmocka_unit_test(lists_that_cannot_pair_are_explained),
        cmocka_unit_test(ids_on_one_side_pair_by_order),
        cmocka_unit_test(a_lost_pose_puts_pairing_by_order_in_doubt),
        cmocka_unit_test(poses_pair_one_to_one_by_nearest_time),
        cmocka_unit_test(the_solution_whose_span_holds_the_date_is_used),
        cmocka_unit_test(both_sides_use_the_same_monument),
        cmocka_unit_test(one_code_at_two_sites_is_named),
        cmocka_unit_test(a_joint_covariance_moves_with_the_positions),
        cmocka_unit_test(the_side_without_velocities_sets_the_date_and_else_the_target),
        cmocka_unit_test(different_dates_with_no_velocities_get_a_warning),
        cmocka_unit_test(options_name_records_as_pairing_does),
        cmocka_unit_test(many_ids_pair_rightly),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
