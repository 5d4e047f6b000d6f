/* Wrong matches, blocks and drifting trajectories, as requests. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/gnss.h"
#include "tests/support/scene.h"

#define CASE(name) "tests/fixtures/cases/vision/" name

TEST(ten_pairs_are_found_among_990_wrong_ones)
{
    size_t size = 0;
    char *text = read_file(CASE("outliers99.csv"), &size);
    json_t *reply = post_request((api_request){.route = api_route_find("estimate"),
                                               .body = text,
                                               .body_size = size,
                                               .content_type = "text/csv"},
                                 "model=rigid&robust=ransac&threshold=.0554");
    free(text);
    assert_near(number_at(reply, "statistics/pairs_used"), 10, 0);
    assert_near(number_at(reply, "transform/rotation/vector/0"), 0.3, 0.03);
    assert_near(number_at(reply, "transform/rotation/vector/1"), -1.1, 0.03);
    assert_near(number_at(reply, "transform/rotation/vector/2"), 0.7, 0.03);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

TEST(twelve_pairs_win_over_eighteen_whose_targets_bunch)
{
    json_t *reply = post_json("estimate", load_json(CASE("scale_collapse.json")), NULL);
    assert_near(number_at(reply, "statistics/pairs_used"), 12, 0);
    assert_near(number_at(reply, "transform/scale"), 2, 0.005);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

/* Twenty stations with 1 mm of noise, of which S0 to S11 slide 50 mm along x. */
static json_t *landslide(double source_unit)
{
    hm_random random = {1};
    json_t *request = parse_json("{'source':[],'target':[],'model':'rigid','robust':'tukey'}");
    for (int i = 0; i < 20; i++) {
        double x[3], y[3];
        char id[16];
        snprintf(id, sizeof id, "S%d", i);
        for (int k = 0; k < 3; k++) {
            y[k] = draw_uniform(&random, 0, 500);
            x[k] = y[k] / source_unit;
            y[k] += 0.001 * draw_normal(&random) + (k == 0 && i < 12 ? 0.05 : 0);
        }
        json_array_append_new(at(request, "source"),
                              json_pack("{s:s,s:[fff]}", "id", id, "position", x[0], x[1], x[2]));
        json_array_append_new(at(request, "target"),
                              json_pack("{s:s,s:[fff]}", "id", id, "position", y[0], y[1], y[2]));
    }
    return request;
}

TEST(a_sliding_majority_and_the_stable_rest_are_two_blocks_in_any_unit)
{
    for (int feet = 0; feet < 2; feet++) {
        json_t *reply = post_json("estimate", landslide(feet ? 0.3048 : 1),
                                  feet ? "source_unit=ft&target_unit=m" : NULL);
        assert_true(has_warning(reply, "several_blocks"));
        assert_int_equal(json_array_size(at(reply, "blocks")), 2);
        assert_int_equal(json_array_size(at(reply, "blocks/0/ids")), 12);
        assert_int_equal(json_array_size(at(reply, "blocks/1/ids")), 8);
        assert_string_equal(text_at(reply, "blocks/1/ids/0"), "S12");
        assert_true(json_is_null(at(reply, "blocks/0/motion")));
        assert_near(number_at(reply, "blocks/1/motion/displacement/0"), -0.05, 0.002);
        assert_between(number_at(reply, "blocks/1/motion/displacement_sigma/0"), 0.0003, 0.0008);
        assert_near(number_at(reply, "blocks/1/transform/scale"), feet ? 0.3048 : 1, 1e-15);
        assert_near(number_at(reply, "blocks/1/transform/translation/0"), 0, 0.004);
    }
    const char *report = text_at(post_json("estimate", landslide(1), "format=text"), "");
    assert_contains(report, "2: 8 records, moved 0.0");
    assert_contains(report, "cannot tell which block stood still");
    assert_null(json_object_get(post_json("estimate", landslide(1), "robust=none"), "blocks"));
}

TEST(a_site_calibration_lists_its_blocks_without_their_similarities)
{
    json_t *request = landslide(1);
    json_object_del(request, "model");
    json_t *reply = post_json("estimate", request, "model=site");
    assert_true(has_warning(reply, "several_blocks"));
    assert_int_equal(json_array_size(at(reply, "blocks/1/ids")), 8);
    assert_true(json_is_null(at(reply, "blocks/1/transform")));
    assert_true(json_is_null(at(reply, "blocks/1/motion")));
}

TEST(naming_the_stable_block_shows_the_slide_and_ends_the_warning)
{
    json_t *reply = post_json("estimate", landslide(1), "stable=S12,S13,S14,S15,S16,S17,S18,S19");
    assert_false(has_warning(reply, "several_blocks"));
    assert_near(number_at(reply, "residuals/0/residual/0"), 0.05, 0.004);
}

static json_t *post_drift(const char *route, const char *query)
{
    return post_files(route, read_file, FILES(CASE("drift_truth.tum"), CASE("drift_estimate.tum")),
                      query);
}

TEST(a_drifting_trajectory_gets_sigmas_that_cover_its_error)
{
    json_t *reply = post_drift("estimate", "model=rigid");
    assert_true(has_warning(reply, "serial_correlation"));
    static const char *const names[] = {"tx_m",      "ty_m",      "tz_m",
                                        "rx_arcsec", "ry_arcsec", "rz_arcsec"};
    for (size_t p = 0; p < COUNT(names); p++) {
        double sigma = number_at(at(reply, "helmert/sigma"), names[p]);
        assert_near(number_at(at(reply, "helmert"), names[p]) / sigma, 0, 3);
    }
    reply = post_drift("frames", NULL);
    assert_true(has_warning(reply, "serial_correlation"));
    assert_false(has_warning(reply, "rotations_disagree"));
}

/* The trajectory is level to 0.2 degrees, so the models nearly agree on what they share. */
TEST(a_levelled_or_held_model_allows_for_drift_as_the_rigid_one_does)
{
    json_t *rigid = post_drift("estimate", "model=rigid");
    json_t *held = post_drift("estimate", "fixed={\"scale_ppm\":0}");
    json_t *levelled = post_drift("estimate", "model=levelled");
    assert_true(has_warning(held, "serial_correlation"));
    assert_true(has_warning(levelled, "serial_correlation"));
    static const char *const paths[] = {"helmert/sigma/tx_m", "helmert/sigma/rz_arcsec",
                                        "transform/covariance/5/5"};
    for (size_t k = 0; k < COUNT(paths); k++) {
        assert_relative(number_at(held, paths[k]), number_at(rigid, paths[k]), 0.01);
        assert_between(number_at(levelled, paths[k]) / number_at(rigid, paths[k]), 0.6, 1.5);
    }
}

TEST(validate_splits_a_drifting_trajectory_into_stretches)
{
    json_t *reply = post_drift("validate", "features=points&model=rigid&splits=10");
    assert_string_equal(text_at(reply, "halves"), "stretches");
    assert_true(has_warning(reply, "serial_correlation"));
    assert_between(number_at(reply, "independent_index"), 3, 10);
    assert_between(number_at(reply, "validation_index"), 0.4, 1.6);
}

TEST(validate_gives_its_covariances_in_the_sources_unit)
{
    json_t *metres = post_json("validate", landslide(1), "exclude=S0&robust=none");
    json_t *feet = post_json("validate", landslide(0.3048),
                             "exclude=S0&robust=none&source_unit=ft&target_unit=m");
    assert_string_equal(text_at(feet, "halves"), "random");
    assert_relative(number_at(feet, "validation_index"), number_at(metres, "validation_index"),
                    1e-6);
    assert_relative(number_at(feet, "pivot/1"), number_at(metres, "pivot/1") / 0.3048, 1e-9);
    assert_relative(number_at(feet, "predicted_covariance/1/1"),
                    number_at(metres, "predicted_covariance/1/1") / (0.3048 * 0.3048), 1e-6);
}

TEST(frames_with_other_body_axes_are_warned_of)
{
    json_t *reply =
        post_files("frames", read_file, FILES(CASE("body_a.tum"), CASE("body_b.tum")), NULL);
    /* A turned body also leaves residuals that run smoothly along the path. */
    assert_string_equal(text_at(reply, "warnings/0/code"), "serial_correlation");
    assert_string_equal(text_at(reply, "warnings/1/code"), "rotations_disagree");
    assert_contains(text_at(reply, "warnings/1/message"), " 5 degrees apart");
    reply = post_files("frames", read_file, FILES(CASE("body_a.tum"), CASE("body_a.tum")), NULL);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);
}

TEST(rigid_frames_hold_the_scale_at_the_ratio_of_the_units)
{
    const char *request = "{'source':[{'position':[1000,0,0],'rotation':{'vector':[0,0,0]}}],"
                          "'target':[{'position':[1,2,0],'rotation':{'vector':[0,0,0]}}]}";
    json_t *reply = post_json("frames", parse_json("%s", request), "source_unit=mm&target_unit=m");
    assert_near(number_at(reply, "transform/scale"), 0.001, 1e-15);
    assert_near(number_at(reply, "transform/translation/0"), 0, 1e-12);
    assert_near(number_at(reply, "transform/translation/1"), 2, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_pairs_are_found_among_990_wrong_ones),
        cmocka_unit_test(twelve_pairs_win_over_eighteen_whose_targets_bunch),
        cmocka_unit_test(a_sliding_majority_and_the_stable_rest_are_two_blocks_in_any_unit),
        cmocka_unit_test(a_site_calibration_lists_its_blocks_without_their_similarities),
        cmocka_unit_test(naming_the_stable_block_shows_the_slide_and_ends_the_warning),
        cmocka_unit_test(a_drifting_trajectory_gets_sigmas_that_cover_its_error),
        cmocka_unit_test(a_levelled_or_held_model_allows_for_drift_as_the_rigid_one_does),
        cmocka_unit_test(validate_splits_a_drifting_trajectory_into_stretches),
        cmocka_unit_test(validate_gives_its_covariances_in_the_sources_unit),
        cmocka_unit_test(frames_with_other_body_axes_are_warned_of),
        cmocka_unit_test(rigid_frames_hold_the_scale_at_the_ratio_of_the_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
