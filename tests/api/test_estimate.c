/* The forms that an estimate request may take, and its errors. */
#include <stdlib.h>
#include <string.h>

#include "records/core/number.h"
#include "solver/core/random.h"
#include "tests/support/call.h"

/* A quarter turn about z, a scale of 2 and a shift of (1, 2, 3), with a little noise. */
#define SOURCES "[0,0,0],[1,0,0],[0,1,0],[0,0,1],[1,1,1]"
#define TARGETS "[1,2,3.01],[1,4,3],[-1,2.01,3],[1,2,5],[-1.01,4,5]"
#define LISTS "'source':[" SOURCES "],'target':[" TARGETS "]"
#define PAIRS(second)                                                                              \
    "'pairs':[{'id':'A','source':[0,0,0],'target':[1,2,3.01]},"                                    \
    "{'id':'B','source':[1,0,0],'target':[1,4,3]" second "},"                                      \
    "{'id':'C','source':[0,1,0],'target':[-1,2.01,3]},{'id':'D','source':[0,0,1],'target':[1,2,5]" \
    "},"                                                                                           \
    "{'id':'E','source':[1,1,1],'target':[-1.01,4,5]}]"

static json_t *estimate(const char *members, const char *query)
{
    return post_json("estimate", parse_json("{%s}", members), query);
}

static void assert_same_fit(const json_t *a, const json_t *b)
{
    assert_relative(number_at(a, "statistics/cost"), number_at(b, "statistics/cost"), 1e-11);
    assert_near(number_at(a, "helmert/tx_m"), number_at(b, "helmert/tx_m"), 1e-12);
    assert_relative(number_at(a, "helmert/sigma/tx_m"), number_at(b, "helmert/sigma/tx_m"), 1e-10);
}

TEST(pairs_lists_and_files_are_one_request)
{
    json_t *expected = estimate(PAIRS(""), NULL);
    assert_near(number_at(expected, "transform/scale"), 2, 0.01);
    assert_near(number_at(expected, "helmert/rz_arcsec"), 324000, 1000);
    assert_same_fit(estimate(LISTS ",'model':null", NULL), expected);
    assert_same_fit(
        estimate("'source':{'text':'0 0 0\\n1 0 0\\n0 1 0\\n0 0 1\\n1 1 1\\n'},'target':[" TARGETS
                 "]",
                 NULL),
        expected);
    assert_same_fit(estimate("'source':[" SOURCES "]", "target=[" TARGETS "]"), expected);
    assert_same_fit(post_json("estimate", at(parse_json("{" PAIRS("") "}"), "pairs"), NULL),
                    expected);
    assert_same_fit(post("estimate",
                         "\xEF\xBB\xBF {\"source\":[" SOURCES "],\r\n\"target\":[" TARGETS "]}",
                         NULL),
                    expected);
    assert_string_equal(text_at(estimate(LISTS, NULL), "residuals/4/id"), "4");
}

TEST(a_multipart_form_is_that_request_too)
{
    const char *body =
        "preamble\r\n--b\r\nContent-Disposition: form-data; name=\"source\"; "
        "filename=\"a;b.json\"\r\n"
        "\r\n[" SOURCES "]\r\n--b\r\ncontent-disposition: form-data; name=target\r\n\r\n[" TARGETS
        "]\r\n--b\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\nrigid\r\n--b--\r\n";
    api_request request = {.route = api_route_find("estimate"),
                           .body = body,
                           .body_size = strlen(body),
                           .content_type = "Multipart/Form-Data; charset=utf-8; boundary=\"b\""};
    assert_same_fit(post_request(request, NULL), estimate(LISTS, "model=rigid"));
    for (request.body_size -= 3; request.body_size > 0; request.body_size--) {
        assert_problem(post_request(request, NULL), "malformed", NULL, "multipart");
    }
}

TEST(every_spelling_of_an_uncertainty_is_the_same)
{
    json_t *expected = estimate(PAIRS(",'target_covariance':[4,0,0,4,0,4]"), "target_sigma=1");
    assert_same_fit(
        estimate(PAIRS(",'target_covariance':[[4,0,0],[0,4,0],[0,0,4]]"), "target_sigma=1,1,1"),
        expected);
    assert_same_fit(
        estimate(PAIRS(",'target_covariance':[4,0,0,0,4,0,0,0,4]") ",'target_sigma':1", NULL),
        expected);
    assert_same_fit(estimate(PAIRS(",'target_sigma':[2,2,2]"), "target_sigma=[1,1,1]"), expected);
    assert_same_fit(estimate(PAIRS(",'weight':0.25"), NULL), expected);
    assert_same_fit(
        estimate(PAIRS(",'target_sigma':4"), "target_sigma=2&target_covariance_scale=0.25"),
        expected);
    assert_same_fit(estimate(LISTS, "target_sigma=3&target_sigma_floor=4"),
                    estimate(LISTS, "target_sigma=5"));
}

TEST(a_joint_covariance_may_be_nested_or_flat)
{
    const char *lists = "'source':[[0,0],[1,0]],'target':[[0,0],[1,1]],'model':'translation'";
    const char *forms[] = {"target_joint_covariance=[[2,0,1,0],[0,2,0,1],[1,0,2,0],[0,1,0,2]]",
                           "target_joint_covariance=[2,0,1,0,2,0,1,2,0,2]",
                           "source_joint_covariance=[2,0,1,0,0,2,0,1,1,0,2,0,0,1,0,2]"};
    for (size_t i = 0; i < COUNT(forms); i++) {
        /* The difference of the two has variance 2 + 2 - 2 * 1, and is 1. */
        assert_near(number_at(estimate(lists, forms[i]), "statistics/chi_square"), 0.5, 1e-14);
    }
    json_t *apart =
        estimate(lists, "target_joint_covariance=[2,0,1,0,2,0,1,2,0,2]&correlations=no");
    assert_near(number_at(apart, "statistics/chi_square"), 0.25, 1e-14);
    assert_problem(estimate(lists, "target_joint_covariance=[1,2,3]"), "invalid",
                   "/target_joint_covariance", "4x4");
    assert_problem(estimate(lists, "target_joint_covariance=[2,0,3,0,2,0,1,2,0,2]"),
                   "invalid_covariance", NULL, "semidefinite");
}

TEST(an_excluded_pair_is_a_check_point)
{
    json_t *reply = estimate(PAIRS(""), "exclude= b");
    assert_same_fit(reply, estimate(PAIRS(",'weight':0"), NULL));
    assert_near(number_at(reply, "residuals/1/weight"), 0, 0);
    assert_near(number_at(reply, "statistics/pairs_used"), 4, 0);
    assert_near(number_at(estimate(PAIRS(""), "exclude=A&exclude=B"), "statistics/pairs_used"), 3,
                0);
}

TEST(an_excluded_pair_is_tested_at_its_own_weight)
{
    json_t *weighted = estimate(PAIRS(",'weight':1e4"), "exclude=B");
    json_t *stated = estimate(PAIRS(",'target_sigma':0.01"), "exclude=B&target_sigma=1");
    assert_relative(number_at(weighted, "residuals/1/p_value"),
                    number_at(stated, "residuals/1/p_value"), 1e-9);
    assert_relative(number_at(weighted, "residuals/1/distance"),
                    number_at(stated, "residuals/1/distance"), 1e-9);
}

TEST(a_table_in_another_unit_says_that_the_reply_is_not_in_metres)
{
    json_t *reply =
        estimate("'source':{'text':'x (mm),y (mm)\\n0,0\\n1,0\\n'},'target':[[5,0],[6,0]]", NULL);
    assert_near(number_at(reply, "transform/translation/0"), 5, 1e-14);
    assert_true(has_warning(reply, "not_metres"));
}

TEST(two_coordinates_make_a_plane_problem)
{
    json_t *reply = estimate("'source':[[0,0],[1,0],[0,1]],'target':[[1,2],[1,4],[-1,2]]", NULL);
    assert_near(number_at(reply, "transform/rotation/angle_deg"), 90, 1e-13);
    assert_near(number_at(reply, "transform/matrix/1/0"), 2, 1e-14);
    assert_near(number_at(reply, "transform/matrix/1/2"), 2, 1e-14);
    assert_int_equal(json_array_size(at(reply, "transform/covariance")), 4);
    assert_int_equal(json_array_size(at(reply, "residuals/0/residual")), 2);
    assert_int_equal(json_object_size(at(reply, "transform/rotation")), 2);
}

TEST(details_give_each_pairs_covariance_in_the_targets_axes)
{
    json_t *reply = estimate(PAIRS(",'weight':2"),
                             "details=true&source_sigma=1,2,3&target_sigma=1&noise=given");
    assert_near(number_at(reply, "residuals/1/position/1"), 4, 0);
    assert_relative(number_at(reply, "residuals/1/covariance/0/0"), (4 * 4 + 1) / 2.0, 0.01);
    assert_relative(number_at(reply, "residuals/0/covariance/1/1"), 4.0 * 1 + 1, 0.01);
}

TEST(meta_and_ids_come_back_as_they_were)
{
    const char *meta =
        "{'big':9007199254740993,'text':'\\u00e9\\n\\u0001','list':[0.1,null,{},[]]}";
    json_t *reply =
        post_json("estimate", parse_json("{" LISTS ",'meta':%s,'residuals':false}", meta), NULL);
    assert_true(json_equal(at(reply, "meta"), parse_json("%s", meta)));
    assert_null(json_object_get(reply, "residuals"));
    const char *named =
        "'model':'translation','pairs':[{'id':'=A1,\\'x\\'','source':[0,0],'target':[1,1]},"
        "{'id':7,'source':[0,0],'target':[1,1]},{'id':'a\\u001b[2J','source':[0,0],'target':[1,1]}"
        "]";
    assert_string_equal(text_at(estimate(named, NULL), "residuals/1/id"), "7");
    assert_contains(text_at(estimate(named, "format=csv"), ""), "\r\n\"'=A1,\"\"x\"\"\",0,0,");
    assert_contains(text_at(estimate(named, "format=text"), ""), "a?[2J");
}

TEST(numbers_are_written_in_their_shortest_form)
{
    static const struct {
        double value;
        const char *text;
    } cases[] = {{4027893.675, "4027893.675"},
                 {0.1, "0.1"},
                 {-0.0, "0"},
                 {100, "100"},
                 {1e15, "1e15"},
                 {-1.5e-7, "-1.5e-7"},
                 {0.00025, "0.00025"},
                 {5e-324, "5e-324"},
                 {-1.7976931348623157e308, "-1.7976931348623157e308"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char text[REC_NUMBER_SIZE];
        assert_int_equal(rec_number_write(cases[i].value, text), strlen(cases[i].text));
        assert_string_equal(text, cases[i].text);
    }
}

TEST(any_number_reads_back_as_itself)
{
    hm_random random = {1};
    for (int trial = 0; trial < 100000; trial++) {
        double digits = (double)(hm_random_next(&random) >> (11 + trial % 53));
        double value = (trial % 2 ? digits : -digits) *
                       pow(10, trial % 5 ? trial % 47 - 30 : trial % 601 - 320);
        char text[REC_NUMBER_SIZE];
        rec_number_write(value, text);
        assert_near(strtod(text, NULL), value, 0);
    }
}

TEST(each_mistake_names_its_place_and_its_cause)
{
    static const char *const cases[][5] = {
        {LISTS ",'methd':'ekf'", "", "invalid", "/methd", "Did you mean 'method'?"},
        {LISTS, "robust=tuky", "invalid", "/robust", "Did you mean 'tukey'?"},
        {LISTS, "max_iter=3", "invalid", "/max_iter", "'max_iterations'"},
        {LISTS ",'a/b~':1", "", "invalid", "/a~1b~0", "nothing called"},
        {LISTS, "alpha=2", "invalid", "/alpha", "to 0.5, but is 2"},
        {LISTS, "max_iterations=1.5", "invalid", "/max_iterations", "whole number"},
        {LISTS ",'residuals':'no'", "", "invalid", "/residuals", "true or false"},
        {LISTS, "model=rigid&model=rigid", "invalid", "/model", "twice"},
        {LISTS, "initial=best", "invalid", "/initial", "identity"},
        {LISTS, "model=translation&method=optimal_rotation", "invalid", "/method", "no sense"},
        {LISTS, "target_sigma=1,2", "invalid", "/target_sigma", "one for each"},
        {LISTS, "source_covariance_scale=2", "invalid", "/source", "nothing to scale"},
        {LISTS, "residuals=false&format=csv", "invalid", "/format", "no table"},
        {LISTS, "epoch=soon", "invalid", "/epoch", "a date"},
        {LISTS "," PAIRS(""), "", "invalid", "/source", "either pairs"},
        {"'source':[" SOURCES "]", "", "invalid", "/target", "missing"},
        {"'pairs':[]", "", "too_few_points", "/pairs", "empty"},
        {"'pairs':3", "", "invalid", "/pairs", "an array"},
        {"'pairs':[{'source':[1,2,3]}]", "", "too_few_points", "/pairs", "blank"},
        {PAIRS(",'wieght':1"), "", "invalid", "/pairs/1/wieght",
         "id 'B': No member here is called 'wieght'. Did you mean 'weight'?"},
        {PAIRS(",'weight':-1"), "", "invalid", "/pairs/1/weight", "0 or more"},
        {PAIRS(",'source_sigma':1"), "", "invalid", "/pairs/0", "source_sigma"},
        {PAIRS(",'source_sigma':-1"), "", "invalid", "/pairs/1/source_sigma", "0 or more"},
        {PAIRS(",'source_sigma':1,'source_covariance':[1,0,0,1,0,1]"), "", "invalid",
         "/pairs/1/source_sigma", "Keep one"},
        {PAIRS(",'target_covariance':[1,0,1]"), "", "invalid", "/pairs/1/target_covariance", "3x3"},
        {PAIRS(",'target_covariance':[1,1,0,0,1,0,0,0,1]"), "", "invalid_covariance",
         "/pairs/1/target_covariance", "id 'B': The covariance is not symmetric"},
        {PAIRS(",'target_covariance':[1,2,0,1,0,1]"), "target_sigma=1", "invalid_covariance",
         "/pairs/1/target_covariance", "id 'B': The covariance is not positive"},
        {PAIRS(",'target_sigma':0"), "target_sigma=1", "invalid_covariance", "/pairs/1",
         "singular"},
        {PAIRS(""), "exclude=A,B,C", "too_few_points", "/pairs", "2 of 5"},
        {PAIRS(""), "exclude=Z", "invalid", NULL, "Z"},
        {"'source':[[0,0,0],[1,'1',0]],'target':[]", "", "invalid", "/source/1/1",
         "the string '1'"},
        {"'source':[[0,0,0],[1,1]],'target':[]", "", "invalid", "/source/1", "before it have 3"},
        {"'source':[[0,0,1e200]],'target':[]", "", "invalid", "/source/0/2", "limit"},
        {"'source':[[0,0],[1,1]],'target':[[0,0,0],[1,1,1]]", "", "invalid", "/target/0",
         "source has 2"},
        {"'source':[[0,0,0],[1,1,1],[2,2,2],[3,3,3],[4,4,4]],'target':[" TARGETS "]", "",
         "degenerate", "/source", "collinear"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_problem(estimate(cases[i][0], cases[i][1]), cases[i][2], cases[i][3], cases[i][4]);
    }
}

TEST(malformed_json_names_its_line)
{
    json_t *reply = post("estimate", "{\"source\": [[1, 2, 3]],\n\"target\": [[1, 2, NaN]]}", NULL);
    assert_problem(reply, "malformed", NULL, "NaN");
    assert_near(number_at(reply, "line"), 2, 0);
    assert_problem(post("estimate", "{\"pairs\": [], \"pairs\": []}", NULL), "malformed", NULL,
                   "duplicate");
    assert_problem(post("estimate", "", NULL), "malformed", NULL, "empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_lists_and_files_are_one_request),
        cmocka_unit_test(a_multipart_form_is_that_request_too),
        cmocka_unit_test(every_spelling_of_an_uncertainty_is_the_same),
        cmocka_unit_test(a_joint_covariance_may_be_nested_or_flat),
        cmocka_unit_test(an_excluded_pair_is_a_check_point),
        cmocka_unit_test(an_excluded_pair_is_tested_at_its_own_weight),
        cmocka_unit_test(a_table_in_another_unit_says_that_the_reply_is_not_in_metres),
        cmocka_unit_test(two_coordinates_make_a_plane_problem),
        cmocka_unit_test(details_give_each_pairs_covariance_in_the_targets_axes),
        cmocka_unit_test(meta_and_ids_come_back_as_they_were),
        cmocka_unit_test(numbers_are_written_in_their_shortest_form),
        cmocka_unit_test(any_number_reads_back_as_itself),
        cmocka_unit_test(each_mistake_names_its_place_and_its_cause),
        cmocka_unit_test(malformed_json_names_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
