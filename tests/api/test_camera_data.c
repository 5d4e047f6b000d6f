/* Real cameras: Zhang's calibration target, and a drive with a stereo rig. */
#include <stdlib.h>
#include <string.h>

#include "solver/core/select.h"
#include "tests/support/call.h"
#include "tests/support/scene.h"

enum {
    FRAMES = 26
};

/* All the numbers of a file; the caller frees them. */
static double *read_numbers(const char *name, size_t *count)
{
    size_t size = 0;
    char *text = read_real_data(name, &size);
    double *numbers = calloc(size, sizeof *numbers);
    char *end = NULL;
    *count = 0;
    for (char *next = text;; next = end) {
        numbers[*count] = strtod(next, &end);
        if (end == next) {
            break;
        }
        ++*count;
    }
    free(text);
    return numbers;
}

static helmert_transform transform_of(const json_t *reply)
{
    helmert_transform t = {.scale = 1};
    assert_ok(reply);
    for (size_t row = 0; row < 3; row++) {
        double *r = t.rotation[row];
        json_t *numbers = json_array_get(at(reply, "transform/matrix"), row);
        assert_int_equal(json_unpack(numbers, "[FFFF]", &r[0], &r[1], &r[2], &t.translation[row]),
                         0);
    }
    return t;
}

static double gap(const double a[3], const double b[3])
{
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

TEST(zhangs_first_view_has_the_published_pose)
{
    size_t count = 0;
    double *c = read_numbers("vision/zhang/calibration-result-zhang-withdistortion.txt", &count);
    double *model = read_numbers("vision/zhang/Model.txt", &count);
    double *pixels = read_numbers("vision/zhang/data1.txt", &count);
    json_t *body = parse_json("{'camera': {'fx': %f, 'skew': %f, 'fy': %f, 'cx': %f, 'cy': %f,"
                              " 'distortion': [%f, %f]}, 'pairs': []}",
                              c[0], c[1], c[2], c[3], c[4], c[5], c[6]);
    for (size_t i = 0; i < count; i += 2) {
        json_array_append_new(at(body, "pairs"),
                              json_pack("{s[fff] s[ff]}", "source", model[i], model[i + 1], 0.0,
                                        "target", pixels[i], pixels[i + 1]));
    }
    helmert_transform published = {.scale = 1, .translation = {c[16], c[17], c[18]}};
    memcpy(published.rotation, c + 7, sizeof published.rotation);
    json_t *reply = post_json("camera-pose", body, NULL);
    helmert_transform pose = transform_of(reply);
    assert_near(rotation_error(&pose, &published) * 180 / M_PI, 0, 1e-4);
    assert_near(gap(pose.translation, published.translation), 0, 1e-4);
    assert_near(number_at(reply, "statistics/rms"), 0.34736, 5e-6);
    assert_int_equal(json_array_size(at(reply, "warnings")), 0);

    static const char *const others[] = {"method=linearized", "method=depth_scaling",
                                         "method=depth_projection"};
    for (size_t k = 0; k < COUNT(others); k++) {
        reply = post_json("camera-pose", body, others[k]);
        pose = transform_of(reply);
        assert_true(json_is_true(at(reply, "convergence/converged")));
        assert_near(rotation_error(&pose, &published) * 180 / M_PI, 0, 0.2);
    }
    free(c);
    free(model);
    free(pixels);
}

/* An observation is: frame, landmark, left u, right u, v, and a position. */
static json_t *points_of_frame(const double *c, const double *seen, size_t count, size_t frame)
{
    json_t *body = parse_json("{'cameras': [], 'pairs': []}");
    for (int side = 0; side < 2; side++) {
        json_array_append(
            at(body, "cameras"),
            parse_json(
                "{'fx': %f, 'fy': %f, 'cx': %f, 'cy': %f, 'pose': {'translation': [%.9f, 0, 0]}}",
                c[0], c[1], c[3], c[4], -side * c[5]));
    }
    for (const double *o = seen; o < seen + count; o += 8) {
        if (o[0] == (double)frame) {
            json_array_append_new(at(body, "pairs"),
                                  json_pack("{si s[ff] s[ff]}", "id", (int)o[1], "source", o[2],
                                            o[4], "target", o[3], o[4]));
        }
    }
    /* Both pixels have the file's one v, which must not count as two measurements. */
    return at(post_json("triangulate", body, "sigma=1,1.41421356"), "points");
}

/* How far the fit puts the later camera from where the file's camera-to-world poses do. */
static double miss(json_t *later, json_t *earlier, const double *pose, const double *before)
{
    json_t *body = parse_json("{'model': 'rigid', 'residuals': false}");
    double reference[3] = {0};
    json_object_set(body, "source", later);
    json_object_set(body, "target", earlier);
    for (size_t row = 0; row < 3; row++) {
        for (size_t column = 0; column < 3; column++) {
            reference[column] +=
                before[4 * row + column] * (pose[4 * row + 3] - before[4 * row + 3]);
        }
    }
    helmert_transform motion = transform_of(post_json("estimate", body, NULL));
    return gap(motion.translation, reference);
}

static double median_miss(json_t *const points[FRAMES], const double *poses)
{
    double misses[FRAMES - 1];
    for (size_t k = 1; k < FRAMES; k++) {
        misses[k - 1] = miss(points[k], points[k - 1], poses + 17 * k + 1, poses + 17 * k - 16);
        assert_true(isfinite(misses[k - 1])); /* a median would hide it */
    }
    return hm_select(misses, FRAMES - 1, (FRAMES - 1) / 2);
}

TEST(triangulated_covariances_bring_stereo_odometry_from_183_mm_to_1)
{
    size_t count = 0;
    double *c = read_numbers("vision/stereo-odometry/VO_calibration.txt", &count);
    double *poses = read_numbers("vision/stereo-odometry/VO_camera_poses_large.txt", &count);
    double *seen = read_numbers("vision/stereo-odometry/VO_stereo_factors_large.txt", &count);
    json_t *points[FRAMES];
    for (size_t k = 0; k < FRAMES; k++) {
        points[k] = points_of_frame(c, seen, count, k + 1);
    }
    double weighted = median_miss(points, poses);
    for (size_t k = 0; k < FRAMES; k++) {
        for (size_t i = 0; i < json_array_size(points[k]); i++) {
            json_object_del(json_array_get(points[k], i), "covariance");
        }
    }
    double plain = median_miss(points, poses);
    print_message("median distance: %.2f mm weighted, %.1f mm plain\n", 1e3 * weighted,
                  1e3 * plain);
    assert_near(weighted, 0.0011, 0.00005);
    assert_near(plain, 0.183, 0.0005);
    free(c);
    free(poses);
    free(seen);
}

int main(void)
{
    require_real_data();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zhangs_first_view_has_the_published_pose),
        cmocka_unit_test(triangulated_covariances_bring_stereo_odometry_from_183_mm_to_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
