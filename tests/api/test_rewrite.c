/* A user's own file, with new coordinates. */
#include <ftw.h>
#include <stdlib.h>

#include "api/input/geojson.h"
#include "solver/core/algebra.h"
#include "tests/support/reading.h"

typedef struct motion {
    double turn[3][3], shift[3];
    const rec_table *records;
} motion;

static const motion still = {.turn = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
static const motion shift = {.turn = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .shift = {1000, 0.5, 0}};
static const motion quarter_turn = {.turn = {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}}};

static const rec_unit millimetre = {"mm", 1e-3, true};

static bool move(const void *state, size_t row, rec_moved *moved)
{
    const motion *how = state;
    double position[3];
    rec_table_position(how->records, row, position);
    hm_times(how->turn, position, moved->position);
    for (int axis = 0; axis < 3; axis++) {
        moved->position[axis] += how->shift[axis];
    }
    memcpy(moved->turn, how->turn, sizeof moved->turn);
    return true;
}

static bench *open_with_geojson(void)
{
    bench *work = open_bench();
    api_lend_geojson_reader(&work->call, &work->file);
    return work;
}

/* Writes what `work` has read from `file`. The result has no address after a failure. */
static rec_span write_back(bench *work, rec_span file, motion how, const rec_description *target)
{
    rec_buffer out = {.arena = &work->call.context.arena};
    const char *media_type = NULL;
    how.records = &work->source;
    rec_output output = {.records = &work->source,
                         .targets = work->target.count > 0 ? &work->target : NULL,
                         .description = target,
                         .move = move,
                         .state = &how,
                         .scale = cbrt(hm_determinant(how.turn))};
    work->file.bytes = file.at;
    work->file.size = file.size;
    bool written = rec_write_file(&work->call.context, &work->file, &output, &out, &media_type);
    return (rec_span){written ? out.data : NULL, out.size};
}

static void check_rewritten(const char *text, motion how, const rec_description *target,
                            const char *expected)
{
    bench *work = open_with_geojson();
    assert_done(work, read_text(work, text, &work->source));
    rec_span written = write_back(work, rec_span_of(text), how, target);
    assert_done(work, written.at != NULL);
    assert_string_equal(written.at, expected);
}

static rec_description system_of(rec_system system, rec_axis_order order, rec_unit unit)
{
    rec_description target = {.system = system,
                              .axis_order = order,
                              .unit = unit,
                              .ellipsoid = hm_grs80,
                              .stated = REC_UNIT,
                              .naming = REC_BY_COMPASS};
    target.held_unit = rec_is_geocentric(&target) ? rec_metre : unit;
    return target;
}

static size_t unchanged_files;

static int check_identity(const char *path, const struct stat *status, int kind)
{
    (void)status;
    if (kind != FTW_F || strstr(path, ".Z") != NULL || strstr(path, ".gz") != NULL) {
        return 0;
    }
    rec_span file = {0};
    char *bytes = read_file(path, &file.size);
    file.at = bytes;
    bench *work = open_with_geojson();
    if (read_bytes(work, bytes, file.size, &work->source) &&
        rec_span_among(rec_span_of(work->source.provenance.format), "csv tum kitti geojson")) {
        rec_span written = write_back(work, file, still, NULL);
        if (written.at == NULL || written.size != file.size ||
            memcmp(written.at, bytes, file.size) != 0) {
            fail_msg("%s changed: %s\n%.800s", path, work->call.context.problem.detail,
                     written.at ? written.at : "");
        }
        unchanged_files++;
    }
    free(bytes);
    return 0;
}

TEST(the_identity_gives_each_text_fixture_back_unchanged)
{
    assert_int_equal(ftw("tests/fixtures", check_identity, 8), 0);
    assert_int_equal(ftw("examples", check_identity, 8), 0);
    assert_true(unchanged_files >= 20);
}

TEST(only_the_coordinates_change)
{
    const char *cases[][2] = {
        {"Site 7\r\n\r\nPunkt;Hochwert;Rechtswert;Höhe;Art\r\n1;20,25;10,5;3,0;\"a;\r\nb\"\r\n"
         "# 2;1;1;1\r\n3 ; -1 ; 2,123456 ; 4 ;\r\n",
         "Site "
         "7\r\n\r\nPunkt;Hochwert;Rechtswert;Höhe;Art\r\n1;20,7500;1010,5000;3,0;\"a;\r\nb\"\r\n"
         "# 2;1;1;1\r\n3 ; -0,500000 ; 1002,123456 ; 4 ;\r\n"},
        {"A   1.5\t2 # first\rB -1000 1.25e+00",
         "A 1001.5000\t2.5000 # first\rB 0.0000 1.7500e+00"},
        {"A        1.0000  -1000.5000  peg\nB    -1000.0000     20.0000  nail\n",
         "A     1001.0000  -1000.0000  peg\nB        0.0000     20.5000  nail\n"},
        {"x,y\n\"1,5\",2\n", "x,y\n\"1001,5000\",\"2,5000\"\n"},
        {"x;y\n1.234;1.000,5\n", "x;y\n2234,0000;1001,0000\n"},
        {"\xEF\xBB\xBFid,x,y\nÅ,1,2\n", "\xEF\xBB\xBFid,x,y\nÅ,1001.0000,2.5000\n"},
        {"\xC5\x80,1,2\n\xC5s\x80,3,4\n",
         "\xC5\x80,1001.0000,2.5000\n\xC5s\x80,1003.0000,4.5000\n"},
        {"1 1 2 3 0 0 0 1\n2 -nan -nan -nan 0 0 0 1\n",
         "1 1001.0000 2.5000 3 0 0 0 1\n2 -nan -nan -nan 0 0 0 1\n"},
        {"id,x,y,status\nA,,,behind\nB,1,2,ok\n",
         "id,x,y,status\nA,,,behind\nB,1001.0000,2.5000,ok\n"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_rewritten(cases[i][0], shift, NULL, cases[i][1]);
    }
}

TEST(utf16_stays_utf16)
{
    static const uint_least16_t before[] = u"\uFEFFid\tx\ty\r\nÅ\U0001F4CD\t1\t2\r\n";
    static const uint_least16_t after[] = u"\uFEFFid\tx\ty\r\nÅ\U0001F4CD\t1001.0000\t2.5000\r\n";
    rec_span file = {(const char *)before, sizeof before - 2};
    bench *work = open_bench();
    assert_done(work, read_bytes(work, file.at, file.size, &work->source));
    rec_span written = write_back(work, file, shift, NULL);
    assert_int_equal(written.size, sizeof after - 2);
    assert_memory_equal(written.at, after, written.size);
}

TEST(text_that_a_spreadsheet_would_run_stays_text)
{
    check_rewritten("# by,=me()\nid,x,y,@note\n=1+1,1,2,\"+cmd|a\"\n-1,1,2,-\n'=A1,1,2,-5.5\n",
                    still, NULL,
                    "# by,'=me()\nid,x,y,'@note\n'=1+1,1,2,\"'+cmd|a\"\n-1,1,2,-\n'=A1,1,2,-5.5\n");
}

TEST(sigmas_and_velocities_turn_with_their_points)
{
    check_rewritten(
        "x,y,z,sx_mm,sy_mm,sz_mm,rxy,vx,vy,vz\n1,2,3,2,30,5,0.5,0.01,0.02,0\n1,2,3,,,,,,,\n",
        quarter_turn, NULL,
        "x,y,z,sx_mm,sy_mm,sz_mm,rxy,vx,vy,vz\n"
        "-2.0000,1.0000,3,30.0,2.00,5,-0.500000,-0.020000,0.010000,0\n"
        "-2.0000,1.0000,3,,,,,,,\n");
}

/* On the equator at 90 degrees east, east is -x, north is z and up is y. */
TEST(columns_take_the_names_of_another_kind_of_system)
{
    rec_description geocentric = system_of(REC_GEOCENTRIC, REC_EAST_FIRST, rec_metre);
    rec_description geographic = system_of(REC_GEOGRAPHIC, REC_NORTH_FIRST, rec_metre);
    check_rewritten("id,Lat (deg),Lon (deg),h,sN,sE,sU\nA,0,90,10,1,2,3\n", still, &geocentric,
                    "id,x (m),y (m),z,sigma_x,sigma_y,sigma_z\n"
                    "A,0,6378147.0000,0.0000,2.00,3.00,1.000\n");
    check_rewritten("# x y z\n0 6378147 0\n6378137 0 0\n", still, &geographic,
                    "# latitude longitude height\n0 90.0000000000 10.0000\n"
                    "0.0000000000 0 0\n");
}

TEST(sigmas_that_keep_their_headings_keep_their_directions)
{
    rec_description grid = system_of(REC_GRID, REC_NORTH_FIRST, rec_metre);
    grid.crs = "+proj=tmerc +ellps=GRS80 +type=crs";
    check_rewritten("lon,lat,h,sE,sN,sU,vE,vN,vU\n0,0,0,1,2,3,0.1,0.2,0\n", still, &grid,
                    "northing,easting,height,sE,sN,sU,vE,vN,vU\n0,0,0,1,2,3,0.1,0.2,0\n");
}

TEST(headings_take_the_unit_of_the_results)
{
    rec_description grid = system_of(REC_GRID, REC_EAST_FIRST, millimetre);
    motion inches_to_millimetres = {.turn = {{25.4, 0, 0}, {0, 25.4, 0}, {0, 0, 25.4}}};
    check_rewritten("x [in],y_in,sigma (mm)\n1.0000,2.0000,0.5\n", inches_to_millimetres, &grid,
                    "x [mm],y_mm,sigma (mm)\n25.400,50.800,0.5\n");
    check_rewritten("x,y\nin,in\n1.0000,2.0000\n", inches_to_millimetres, &grid,
                    "x,y\nmm,mm\n25.400,50.800\n");
}

TEST(a_smaller_scale_gets_more_decimals)
{
    motion to_thousandths = {.turn = {{1e-3, 0, 0}, {0, 1e-3, 0}, {0, 0, 1e-3}}};
    check_rewritten("1.234 5.678\n", to_thousandths, NULL, "0.001234 0.005678\n");
}

TEST(angles_keep_their_symbols)
{
    const double angle = -0.5 * M_PI / 180;
    motion half_a_degree_west = {
        .turn = {{cos(angle), -sin(angle), 0}, {sin(angle), cos(angle), 0}, {0, 0, 1}}};
    check_rewritten("lat;lon;h\n50°06'00\"N;000°10'05,5\"E;0\n-5 0 0;0 29 59;0\n1;359,75;0\n",
                    half_a_degree_west, NULL,
                    "lat;lon;h\n50°06'00\"N;000°19'54,500000\"W;0\n-5 0 0;-0 00 01,000000;0\n"
                    "1;359,2500000000;0\n");
}

TEST(poses_turn_too)
{
    check_rewritten("# timestamp tx ty tz qx qy qz qw\n5.25 1 2 3 1 0 0 0\n", quarter_turn, NULL,
                    "# timestamp tx ty tz qx qy qz qw\n"
                    "5.25 -2.0000 1.0000 3 0.707107 0.707107 0 0\n");
    check_rewritten("1.00e+00 0 0 4 0 0 -1 5 0 1 0 6\n", quarter_turn, NULL,
                    "0.00e+00 0 1.0000000 -5.0000 1.0000000 0 0.0000000 4.0000 0 1 0 6\n");
}

TEST(a_table_of_pairs_gets_its_targets_filled)
{
    static const char text[] = "id,x1,y1,x2,y2\nA,1,2,1001,2.5\nB,3,4,,\n";
    bench *work = open_bench();
    work->file.statement[1].partial = true;
    assert_done(work, read_pairs(work, text));
    assert_string_equal(write_back(work, rec_span_of(text), shift, NULL).at,
                        "id,x1,y1,x2,y2\nA,1,2,1001,2.5\nB,3,4,1003.0000,4.5000\n");
}

TEST(geojson_names_its_new_system_and_loses_its_old_box)
{
    rec_description utm = system_of(REC_GRID, REC_NORTH_FIRST, rec_metre);
    utm.crs = "EPSG:32631";
    utm.ellipsoid = (hm_ellipsoid){6378137, 1 / 298.257223563};
    check_rewritten(
        "{\"type\": \"Feature\", \"bbox\": [3, 0, 3, 0], \"properties\": {\"geometry\": "
        "\"]\\\"\"}, \"geometry\": {\"coordinates\": [3, 0, 7], \"type\": \"Point\"}}",
        still, &utm,
        "{\"crs\": {\"type\": \"name\", \"properties\": {\"name\": \"EPSG:32631\"}}, "
        "\"type\": \"Feature\", \"properties\": {\"geometry\": \"]\\\"\"}, \"geometry\": "
        "{\"coordinates\": [500000.0000, 0, 7], \"type\": \"Point\"}}");
}

TEST(another_format_is_told_what_can_be_had)
{
    bench *work = open_bench();
    char *text = fixture(work, "l_cova.snx");
    assert_done(work, read_text(work, text, &work->source));
    assert_null(write_back(work, rec_span_of(text), still, NULL).at);
    assert_refused(work, API_INVALID, 0, "geojson, kitti, tum, csv");
}

TEST(coordinates_that_stay_behind_are_warned_of)
{
    static const char text[] = "x,y,z,lat,lon\n1,2,3,50,9\n";
    bench *work = open_bench();
    assert_done(work, read_text(work, text, &work->source));
    write_back(work, rec_span_of(text), shift, NULL);
    assert_contains(warning(work, "ignored_columns"), "'lat'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_identity_gives_each_text_fixture_back_unchanged),
        cmocka_unit_test(only_the_coordinates_change),
        cmocka_unit_test(utf16_stays_utf16),
        cmocka_unit_test(text_that_a_spreadsheet_would_run_stays_text),
        cmocka_unit_test(sigmas_and_velocities_turn_with_their_points),
        cmocka_unit_test(columns_take_the_names_of_another_kind_of_system),
        cmocka_unit_test(sigmas_that_keep_their_headings_keep_their_directions),
        cmocka_unit_test(headings_take_the_unit_of_the_results),
        cmocka_unit_test(a_smaller_scale_gets_more_decimals),
        cmocka_unit_test(angles_keep_their_symbols),
        cmocka_unit_test(poses_turn_too),
        cmocka_unit_test(a_table_of_pairs_gets_its_targets_filled),
        cmocka_unit_test(geojson_names_its_new_system_and_loses_its_old_box),
        cmocka_unit_test(another_format_is_told_what_can_be_had),
        cmocka_unit_test(coordinates_that_stay_behind_are_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
