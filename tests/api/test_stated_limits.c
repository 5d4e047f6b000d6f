/* The exceptions that the manual states for all routes and formats. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/call.h"

TEST(csv_comes_from_every_route_but_the_four_with_no_table)
{
    for (size_t i = 0; api_route_at(i) != NULL; i++) {
        const char *route = api_route_at(i)->name;
        char path[64];
        snprintf(path, sizeof path, "examples/%s.json",
                 strcmp(route, "estimate") ? route : "istanbul");
        json_t *reply = post_json(route, load_json(path), "format=csv");
        if (strstr("compare compose invert validate", route) != NULL) {
            assert_problem(reply, "invalid", "/format", "no table");
        } else {
            assert_contains(json_string_value(reply), "\r\n");
        }
    }
    assert_problem(
        post_json("estimate", load_json("examples/istanbul.json"), "format=csv&residuals=false"),
        "invalid", "/format", "no table");
}

TEST(a_brace_starts_json_under_any_type_but_a_forms)
{
    const char *types[] = {NULL, "text/csv", "application/x-www-form-urlencoded",
                           "application/octet-stream", "multipart/mixed; boundary=b"};
    const char body[] = "{\"transform\": {\"scale\": 2}}";
    api_request request = {
        .route = api_route_find("invert"), .body = body, .body_size = strlen(body)};
    for (size_t i = 0; i < COUNT(types); i++) {
        request.content_type = types[i];
        assert_near(number_at(post_request(request, NULL), "transform/scale"), 0.5, 0);
    }
    request.content_type = "multipart/form-data; boundary=b";
    assert_problem(post_request(request, NULL), "malformed", NULL, "boundary");
}

static json_t *read_start_of(const char *text, size_t size)
{
    api_field fields[] = {{"transform", "{}", 2, NULL}, {"points", text, size, "cut"}};
    return post_request((api_request){.route = api_route_find("apply"),
                                      .fields = fields,
                                      .field_count = COUNT(fields)},
                        NULL);
}

TEST(a_cut_between_rows_shows_only_in_their_count_and_one_in_the_coordinates_is_an_error)
{
    const char *paths[] = {"tests/fixtures/stations.crd", "tests/fixtures/poses.tum",
                           "tests/fixtures/poses.kitti", "tests/fixtures/geodetic.csv"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        size_t size = 0;
        char *text = read_file(paths[i], &size);
        double rows = number_at(read_start_of(text, size), "inputs/0/rows");
        while (text[size - 1] == '\n') {
            size--;
        }
        size_t last_row = (size_t)((char *)memrchr(text, '\n', size) + 1 - text);
        assert_near(number_at(read_start_of(text, last_row), "inputs/0/rows"), rows - 1, 0);
        assert_true(number_at(read_start_of(text, (last_row + size) / 2), "line") >= rows);
        free(text);
    }
}

TEST(a_format_with_an_end_or_a_length_is_refused_wherever_it_is_cut)
{
    const char *paths[] = {"tests/fixtures/marks.geojson", "tests/fixtures/float64.npy"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        size_t size = 0;
        char *text = read_file(paths[i], &size);
        assert_ok(read_start_of(text, size));
        for (size_t kept = 1; kept < size - 1; kept++) {
            assert_between(number_at(read_start_of(text, kept), "status"), 400, 422);
        }
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_comes_from_every_route_but_the_four_with_no_table),
        cmocka_unit_test(a_brace_starts_json_under_any_type_but_a_forms),
        cmocka_unit_test(
            a_cut_between_rows_shows_only_in_their_count_and_one_in_the_coordinates_is_an_error),
        cmocka_unit_test(a_format_with_an_end_or_a_length_is_refused_wherever_it_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
