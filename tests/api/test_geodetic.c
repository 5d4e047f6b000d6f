#include <stdio.h>

#include "solver/geodesy/ellipsoid.h"
#include "tests/support/call.h"
#include "tests/support/reading.h"

static const double places[][3] = {
    {52.1, 4.35, 158.1}, {-41.013, 173.321, -30}, {89.9999, -120, 2800}, {-0.001, 359.5, 8848}};

static json_t *convert(const char *table, const char *ellipsoid)
{
    return post_json(
        "apply",
        parse_json("{'transform': {}, 'points': {'text': '%s'}, 'points_ellipsoid': %s}", table,
                   ellipsoid),
        NULL);
}

static void check_against_proj(const char *definition, const char *option)
{
    for (size_t i = 0; i < COUNT(places); i++) {
        char text[200];
        snprintf(text, sizeof text, "echo %.9f %.9f %.9f 0 | cct -d 9 +proj=cart %s", places[i][1],
                 places[i][0], places[i][2], definition);
        FILE *proj = popen(text, "r");
        assert_non_null(proj);
        double x[3];
        assert_int_equal(fscanf(proj, "%lf %lf %lf", &x[0], &x[1], &x[2]), 3);
        pclose(proj);

        snprintf(text, sizeof text, "lat,lon,h\\n%.9f,%.9f,%.9f", places[i][0], places[i][1],
                 places[i][2]);
        json_t *reply = convert(text, option ? option : "null");
        assert_ok(reply);
        for (size_t axis = 0; axis < 3; axis++) {
            assert_near(number_of(json_array_get(at(reply, "points/0/position"), axis)), x[axis],
                        1e-8);
        }
    }
}

TEST(named_ellipsoids_agree_with_proj)
{
    const char *names[] = {"GRS80",  "WGS84",  "WGS72",  "GRS67",   "PZ90",    "airy", "aust_SA",
                           "bessel", "clrk66", "clrk80", "evrst30", "helmert", "intl", "krass"};
    for (size_t i = 0; i < COUNT(names); i++) {
        char definition[32];
        char option[32];
        snprintf(definition, sizeof definition, "+ellps=%s", names[i]);
        snprintf(option, sizeof option, "\"%s\"", names[i]);
        check_against_proj(definition, option);
    }
    check_against_proj("+ellps=GRS80", NULL);
    check_against_proj("+ellps=bessel", "\"Bessel 1841\"");
    check_against_proj("+a=6378000 +rf=300", "{\"a\": 6378000, \"rf\": 300}");
    check_against_proj("+R=6371000", "{\"a\": 6371000, \"b\": 6371000}");
}

TEST(a_wrong_ellipsoid_is_refused)
{
    const char *cases[][2] = {{"\"WGS48\"", "Did you mean"},
                              {"{\"a\": 6378137, \"rf\": 0.003}", "above 1"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_problem(convert("lat,lon,h\\n1,2,3", cases[i][0]), "invalid", "/points_ellipsoid",
                       cases[i][1]);
    }
}

TEST(east_north_up_sigmas_turn_with_the_place)
{
    bench *work = open_bench();
    assert_done(work, read_text(work, fixture(work, "geodetic.csv"), &work->source));
    assert_values(&work->source, 0, REC_POSITION, 1e-9, 6378147, 0, 0);
    assert_values(&work->source, 0, REC_COVARIANCE, 1e-18, 9e-6, 0, 0, 1e-6, 0, 4e-6);
    assert_values(&work->source, 1, REC_COVARIANCE, 1e-18, 1e-6, 0, 0, 9e-6, 0, 4e-6);
    assert_values(&work->source, 2, REC_COVARIANCE, 1e-18, 4e-6, 0, 0, 1e-6, 0, 9e-6);

    assert_done(work, read_text(work,
                                "x,y,z,se,sn,su,ve,vn,vu\n4510023.9,4510023.9,0,1,2,3,2,5,0\n"
                                "0,0,6356752,1,1,1,0,0,0\n",
                                &work->target));
    assert_values(&work->target, 0, REC_COVARIANCE, 1e-14, 5, 4, 0, 5, 0, 4);
    assert_values(&work->target, 0, REC_VELOCITY, 1e-14, -M_SQRT2, M_SQRT2, 5);
}

TEST(local_axes_are_the_directions_in_which_the_coordinates_grow)
{
    for (size_t i = 0; i < COUNT(places); i++) {
        hm_geodetic point = {places[i][0] * M_PI / 180, places[i][1] * M_PI / 180, places[i][2]};
        double position[3];
        double axes[3][3];
        hm_geodetic_to_cartesian(&hm_grs80, &point, position);
        hm_enu_axes(position, axes);
        assert_true(hm_is_geocentric(position));
        for (int a = 0; a < 3; a++) {
            double ends[2][3];
            for (int k = 0; k < 2; k++) {
                double step = k ? 1e-4 : -1e-4;
                hm_geodetic moved = {point.latitude + (a == 1) * step,
                                     point.longitude + (a == 0) * step,
                                     point.height + (a == 2) * step * 1e7};
                hm_geodetic_to_cartesian(&hm_grs80, &moved, ends[k]);
            }
            double d[3] = {ends[1][0] - ends[0][0], ends[1][1] - ends[0][1],
                           ends[1][2] - ends[0][2]};
            for (int k = 0; k < 3; k++) {
                assert_near(axes[a][k], d[k] / hypot(hypot(d[0], d[1]), d[2]), 1e-9);
            }
        }
    }
    assert_false(hm_is_geocentric((double[]){500000, 5400000, 300}));
    assert_false(hm_is_geocentric((double[]){NAN, 0, 0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_ellipsoids_agree_with_proj),
        cmocka_unit_test(a_wrong_ellipsoid_is_refused),
        cmocka_unit_test(east_north_up_sigmas_turn_with_the_place),
        cmocka_unit_test(local_axes_are_the_directions_in_which_the_coordinates_grow),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
