/* A frame's files as JSON, and SINEX out. tests/frames has the figures; these run under the
 * sanitizers too. */
#include <stdlib.h>

#include "tests/support/call.h"

#define EXAMPLE "examples/frame/"
#define FIXTURES "tests/fixtures/frames/"

static void attach(json_t *request, const char *name, const char *path)
{
    size_t size = 0;
    char *text = read_file(path, &size);
    json_object_set_new(request, name, json_pack("{ss}", "text", text));
    free(text);
}

static json_t *read_back(json_t *sinex)
{
    assert_true(json_is_string(sinex));
    json_t *request = parse_json("{'helmert': {}, 'points': {}}");
    json_object_set(at(request, "points"), "text", sinex);
    return post_json("apply", request, NULL);
}

static void assert_same_points(const json_t *reply, const json_t *expected, size_t count)
{
    assert_int_equal(json_array_size(at(reply, "points")), count);
    for (size_t i = 0; i < count; i++) {
        const json_t *point = json_array_get(at(reply, "points"), i);
        const json_t *other = json_array_get(at(expected, "points"), i);
        const char *const paths[] = {"position/0", "position/1", "position/2", "rms"};
        assert_string_equal(text_at(point, "id"), text_at(other, "id"));
        for (size_t k = 0; k < COUNT(paths); k++) {
            assert_near(number_at(point, paths[k]), number_at(other, paths[k]), 1e-7);
        }
    }
}

TEST(each_form_of_a_day_aligns_to_each_form_of_the_frame)
{
    const char *const days[] = {EXAMPLE "day.snx", FIXTURES "normals.snx", FIXTURES "day.gdcov"};
    const char *const frames[] = {EXAMPLE "frame.snx", FIXTURES "frame.ssc", FIXTURES "frame.apr"};
    for (size_t i = 0; i < COUNT(days); i++) {
        json_t *request = parse_json("{'robust': 'tukey'}");
        attach(request, "source", days[i]);
        attach(request, "target", frames[i]);
        attach(request, "target_psd", i == 0 ? EXAMPLE "psd.dat" : FIXTURES "psd.snx");
        attach(request, "target_discontinuities", FIXTURES "discontinuities.snx");
        attach(request, "target_velocities", FIXTURES "velocities.csv");
        json_t *reply = post_json("align", request, NULL);
        assert_ok(reply);
        assert_int_equal(json_array_size(at(reply, "warnings")), 0);
        assert_string_equal(text_at(reply, "residuals/6/id"), "FR07");
        assert_near(number_at(reply, "residuals/6/enu/0"), -0.03, 0.003);
        assert_same_points(read_back(post_json("align", request, "format=sinex")), reply, 12);
    }
}

TEST(published_parameters_write_a_frame_or_a_freed_solution)
{
    json_t *request = parse_json("{'helmert': 'EPSG:8366', 'epoch': 2024.0}");
    attach(request, "points", FIXTURES "frame.apr");
    json_t *frame = post_json("apply", request, "format=sinex");
    assert_int_equal(json_array_size(at(read_back(frame), "points")), 14);
    json_t *at_date = parse_json("{'helmert': {}, 'epoch': 2024.0, 'points': {}}");
    json_object_set(at(at_date, "points"), "text", frame);
    assert_same_points(post_json("apply", at_date, NULL), post_json("apply", request, NULL), 12);

    request = parse_json("{'helmert': '+proj=helmert +x=1', 'points_constraints': 'remove'}");
    attach(request, "points", "tests/fixtures/cases/gnss/constrained.snx");
    assert_same_points(read_back(post_json("apply", request, "format=sinex")),
                       post_json("apply", request, NULL), 8);
}

int main(void)
{
    api_init();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_of_a_day_aligns_to_each_form_of_the_frame),
        cmocka_unit_test(published_parameters_write_a_frame_or_a_freed_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
