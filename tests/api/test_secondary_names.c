/* A name such as Höhe or Nom must not change what the English names alone would give. */
#include "tests/support/call.h"
#include "tests/support/check.h"

#define SQUARE "A,0,0,5\\nB,10,0,6\\nC,10,10,9\\nD,0,10,1\\n"
#define SHIFTED "A,1,2,8\\nB,11,2,9\\nC,11,12,12\\nD,1,12,4\\n"

static json_t *fit(const char *route, const char *source, const char *target, const char *query)
{
    return post_json(
        route, parse_json("{'source': {'text': '%s'}, 'target': {'text': '%s'}}", source, target),
        query);
}

static void assert_shift(const json_t *reply, size_t dimension)
{
    const json_t *translation = at(reply, "transform/translation");
    assert_int_equal(json_array_size(translation), dimension);
    for (size_t axis = 0; axis < dimension; axis++) {
        assert_near(number_of(json_array_get(translation, axis)), (double)axis + 1, 1e-9);
    }
}

TEST(a_secondary_height_leaves_a_plain_fit_in_the_plane)
{
    json_t *reply = fit("estimate", "id,x,y,Höhe\\n" SQUARE, "id,E,N,RL\\n" SHIFTED, NULL);
    assert_shift(reply, 2);
    assert_true(has_warning(reply, "ignored_columns"));
    assert_problem(fit("estimate", "id,x,y,Höhe\\n" SQUARE, "id,x,y,z\\n" SHIFTED, NULL), "invalid",
                   "/source", "'height' or 'z'");
}

TEST(a_secondary_height_is_read_where_the_job_needs_it)
{
    static const char *const jobs[][4] = {
        {"estimate", "id,x,y,z\\n" SQUARE, "id,E,N,RL\\n" SHIFTED, NULL},
        {"estimate", "id,E,N,RL\\n" SQUARE, "id,E,N,RL\\n" SHIFTED, "model=levelled"},
        {"estimate", "id,Rechts,Hoch,Höhe\\n" SQUARE, "id,Rechts,Hoch,Höhe\\n" SHIFTED, NULL},
        {"align", "id,E,N,RL\\n" SQUARE, "id,E,N,RL\\n" SHIFTED, NULL}};
    for (size_t i = 0; i < COUNT(jobs); i++) {
        json_t *reply = fit(jobs[i][0], jobs[i][1], jobs[i][2], jobs[i][3]);
        assert_shift(reply, 3);
        assert_false(has_warning(reply, "ignored_columns"));
    }
}

TEST(apply_reads_as_many_coordinates_as_its_transform_has)
{
    static const char *const shifts[] = {"[1, 2]", "[1, 2, 3]"};
    for (size_t i = 0; i < COUNT(shifts); i++) {
        json_t *reply =
            post_json("apply",
                      parse_json("{'transform': {'translation': %s}, 'points': {'text': '%s'}}",
                                 shifts[i], "id,E,N,RL\\n" SQUARE),
                      NULL);
        const json_t *position = at(reply, "points/0/position");
        assert_int_equal(json_array_size(position), 2 + i);
        assert_near(number_of(json_array_get(position, 1 + i)), i ? 8 : 2, 1e-12);
    }
}

TEST(secondary_ids_pair_the_lists_only_if_some_are_in_both)
{
    const char *source = "Nom,x,y,z\\n" SQUARE;
    json_t *reply =
        fit("estimate", source, "Nom,x,y,z\\nE,1,2,8\\nF,11,2,9\\nG,11,12,12\\nH,1,12,4\\n", NULL);
    assert_shift(reply, 3);
    assert_true(has_warning(reply, "paired_by_order"));
    reply =
        fit("estimate", source, "Nom,x,y,z\\nD,1,12,4\\nB,11,2,9\\nC,11,12,12\\nA,1,2,8\\n", NULL);
    assert_shift(reply, 3);
    assert_false(has_warning(reply, "paired_by_order"));
}

TEST(row_numbers_do_not_pair_with_ids_that_they_meet_by_chance)
{
    const char *source = "#,x,y,z\\n1,0,0,0\\n2,10,0,0\\n3,10,10,0\\n4,0,10,5\\n";
    static const char *const targets[] = {
        "id,x,y,z\\n1,1,2,3\\n2,11,2,3\\n4,11,12,3\\n5,1,12,8\\n",
        "id,x,y,z\\n4,1,12,8\\n2,11,2,3\\n3,11,12,3\\n1,1,2,3\\n"};
    for (size_t i = 0; i < 2; i++) {
        json_t *reply = fit("estimate", source, targets[i], NULL);
        assert_shift(reply, 3);
        assert_int_equal(has_warning(reply, "paired_by_order"), i == 0);
    }
}

TEST(a_row_counter_does_not_stand_in_for_names_under_an_unknown_heading)
{
    const char *source = "#,Target,x,y,z\\n1,A,0,0,0\\n2,B,10,0,0\\n3,C,10,10,0\\n4,D,0,10,5\\n";
    const char *target = "#,Target,x,y,z\\n1,A,1,2,3\\n2,C,11,12,3\\n3,D,1,12,8\\n";
    assert_problem(fit("align", source, target, NULL), "invalid", "/target", "add ids");
    source = "P,Target,x,y,z\\n1,A,0,0,0\\n2,B,10,0,0\\n3,C,10,10,0\\n4,D,0,10,5\\n";
    target = "P,Target,x,y,z\\n1,A,1,2,3\\n2,C,11,12,3\\n3,D,1,12,8\\n";
    assert_problem(fit("align", source, target, NULL), "invalid", "/target", "add ids");
    source = "#,Description,x,y,z\\n1,A,0,0,0\\n2,B,10,0,0\\n3,C,10,10,0\\n4,D,0,10,5\\n";
    assert_shift(fit("align", source, "#,x,y,z\\n1,1,2,3\\n3,11,12,3\\n4,1,12,8\\n", NULL), 3);
}

TEST(codes_that_meet_by_chance_yield_to_numbers_that_keep_the_shape)
{
    const char *site = "No,E,N,H,Code\\n1,0,0,0,IP\\n2,30,0,0,PEG\\n3,0,40,0,BM\\n4,9,7,3,MH\\n";
    static const char *const controls[] = {
        "No,E,N,H,Code\\n1,1,2,3,BM\\n2,31,2,3,NAIL\\n3,1,42,3,MON\\n4,10,9,6,PEG\\n",
        "No,E,N,H,Code\\n1,1,42,3,BM\\n2,70,5,3,NAIL\\n3,31,2,3,PEG\\n"}; /* No counts the rows */
    for (size_t i = 0; i < COUNT(controls); i++) {
        json_t *reply = fit("align", site, controls[i], "model=levelled");
        assert_shift(reply, 3);
        assert_true(has_warning(reply, "ignored_columns"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_row_counter_does_not_stand_in_for_names_under_an_unknown_heading),
        cmocka_unit_test(codes_that_meet_by_chance_yield_to_numbers_that_keep_the_shape),
        cmocka_unit_test(row_numbers_do_not_pair_with_ids_that_they_meet_by_chance),
        cmocka_unit_test(a_secondary_height_leaves_a_plain_fit_in_the_plane),
        cmocka_unit_test(a_secondary_height_is_read_where_the_job_needs_it),
        cmocka_unit_test(apply_reads_as_many_coordinates_as_its_transform_has),
        cmocka_unit_test(secondary_ids_pair_the_lists_only_if_some_are_in_both),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
