/* Bernese, trajectories, arrays, workbooks, compression and encodings. */
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "tests/support/packing.h"
#include "tests/support/reading.h"

static char *load(bench *work, const char *name, size_t *size)
{
    char path[256];
    snprintf(path, sizeof path, "tests/fixtures/%s", name);
    free(read_file(path, size));
    return fixture(work, name);
}

static bool read_fixture(bench *work, const char *name, rec_table *records)
{
    size_t size = 0;
    const char *bytes = load(work, name, &size);
    return read_bytes(work, bytes, size, records);
}

TEST(bernese_stations_have_their_code_and_epoch)
{
    bench *work = open_bench();
    assert_done(work, read_fixture(work, "stations.crd", &work->source));
    assert_int_equal(work->source.count, 3);
    assert_string_equal(rec_table_id(&work->source, 0), "ALFA");
    assert_string_equal(rec_table_id(&work->source, 2), "PILLAR 3");
    assert_values(&work->source, 1, REC_POSITION, 0, -4467103.206, 2683039.482, -3666948.761);
    assert_values(&work->source, 1, REC_EPOCH, 0, 1704110400);
    assert_contains(warning(work, "unflagged_stations"), "PILLAR 3");

    read_text(work, replaced(work, fixture(work, "stations.crd"), "3994200.41400\n\n", "3994200.4"),
              &work->target);
    assert_refused(work, API_MALFORMED, 9, "cut");
    work = open_bench();
    read_text(work, replaced(work, fixture(work, "stations.crd"), " X (M)", "VX (M/Y)"),
              &work->target);
    assert_refused(work, API_INVALID, 5, "velocity file");
}

TEST(tum_and_kitti_give_the_same_poses)
{
    bench *work = open_bench();
    assert_done(work, read_fixture(work, "poses.tum", &work->source));
    assert_done(work, read_fixture(work, "poses.kitti", &work->target));
    assert_int_equal(work->source.description.kind, REC_TRAJECTORY);
    assert_values(&work->source, 1, REC_EPOCH, 0, 1700000000.1);
    for (int side = 0; side < 2; side++) {
        const rec_table *poses = side ? &work->target : &work->source;
        assert_int_equal(poses->count, 4);
        assert_values(poses, 1, REC_POSITION, 0, 1.5, 2, 3.5);
        assert_values(poses, 1, REC_QUATERNION, 1e-15, 0.8, 0.6, 0, 0);
        assert_values(poses, 2, REC_QUATERNION, 1e-15, M_SQRT1_2, 0, 0, M_SQRT1_2);
        assert_values(poses, 3, REC_QUATERNION, 1e-15, 0, 0, 1, 0);
    }
}

TEST(a_trajectory_follows_its_own_header_or_else_the_usual_order)
{
    bench *work = open_bench();
    assert_done(work, read_text(work, "5.5 1 2 3 0.6 0 0 0.8\n", &work->source));
    assert_values(&work->source, 0, REC_QUATERNION, 1e-15, 0.8, 0.6, 0, 0);
    assert_done(work,
                read_text(work, "# t x y z qw qx qy qz\n5.5 1 2 3 0.6 0 0 0.8\n", &work->target));
    assert_values(&work->target, 0, REC_QUATERNION, 1e-15, 0.6, 0, 0, 0.8);
}

TEST(poses_where_tracking_was_lost_are_left_out)
{
    const char *lost[] = {"nan nan nan nan nan nan nan", "-nan -nan -nan 0 0 0 1",
                          "NaN\tNaN\tNaN\tNaN\tNaN\tNaN\tNaN", "0.0 0.0 -0.0 0.0 0.0 0.0 0.0"};
    for (size_t i = 0; i < COUNT(lost); i++) {
        bench *work = open_bench();
        const char *text = "1.5 LOST\n2.5 0 0 0 0 0 0 1\n3.5 LOST\n4.5 1 2 3 0.6 0 0 0.8\n";
        assert_done(work, read_text(work, replaced(work, text, "LOST", lost[i]), &work->source));
        assert_int_equal(work->source.count, 2);
        assert_values(&work->source, 0, REC_EPOCH, 0, 2.5);
        assert_values(&work->source, 1, REC_POSITION, 0, 1, 2, 3);
        assert_string_equal(warning(work, NULL), "");
    }
}

TEST(a_point_at_the_origin_is_no_lost_pose)
{
    bench *work = open_bench();
    const char *text = "# id x y z sx sy sz code\n1 0 0 0 0 0 0 0\n2 10 0 0 0.001 0.001 0.001 1\n";
    assert_done(work, read_text(work, text, &work->source));
    assert_int_equal(work->source.count, 2);
    assert_values(&work->source, 0, REC_POSITION, 0, 0, 0, 0);
}

TEST(a_damaged_pose_is_named)
{
    const struct {
        const char *file, *old, *replacement;
        api_code code;
        size_t line;
        const char *words;
    } cases[] = {{"poses.tum", "0 1 0 0\n", "0 1", API_MALFORMED, 6, "6 of 8"},
                 {"poses.tum", "0.6 0 0", "0.9 0 0", API_INVALID, 4, "not a rotation"},
                 {"poses.kitti", "-1 4.0", "-1", API_MALFORMED, 4, "twelve"},
                 {"poses.kitti", "-1 4.0", "1 4.0", API_INVALID, 4, "not a rotation"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        read_text(work,
                  replaced(work, fixture(work, cases[i].file), cases[i].old, cases[i].replacement),
                  &work->source);
        assert_refused(work, cases[i].code, cases[i].line, cases[i].words);
    }
}

TEST(arrays_of_any_type_order_and_endianness)
{
    const struct {
        const char *file;
        double offset;
    } cases[] = {{"float64.npy", 0.25},
                 {"float32_big_by_columns.npy", 0.25},
                 {"int16.npy", 0},
                 {"int64_big.npy", 0},
                 {"uint8.npy", 130}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        double offset = cases[i].offset;
        assert_done(work, read_fixture(work, cases[i].file, &work->source));
        assert_int_equal(work->source.count, 4);
        assert_values(&work->source, 1, REC_POSITION, 0, 40 + offset, 50 + offset, -60 + offset);
        assert_values(&work->source, 2, REC_POSITION, 0, -7 + offset, 8 + offset, 120 + offset);
    }
}

TEST(an_array_holds_pairs_or_named_columns)
{
    bench *work = open_bench();
    work->file.bytes = load(work, "pairs.npy", &work->file.size);
    assert_done(work,
                rec_read_file(&work->call.context, &work->file, &work->source, &work->target));
    assert_values(&work->source, 1, REC_POSITION, 0, 40, 50, -60);
    assert_values(&work->target, 1, REC_POSITION, 0, 81, 101, -119);

    work = open_bench();
    name_columns(work, "id,skip,y,x");
    assert_done(work, read_fixture(work, "pairs.npy", &work->source));
    assert_string_equal(rec_table_id(&work->source, 1), "40");
    assert_values(&work->source, 1, REC_POSITION, 0, 81, -60);
}

TEST(an_unusable_array_is_explained)
{
    const char *cases[][2] = {
        {"complex.npy", "<c16"}, {"flat.npy", "two dimensions"}, {"pairs.npy", "'source_columns'"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        read_fixture(work, cases[i][0], &work->source);
        assert_refused(work, API_INVALID, 0, cases[i][1]);
    }
    bench *work = open_bench();
    size_t size = 0;
    char *bytes = load(work, "float64.npy", &size);
    read_bytes(work, bytes, size - 8, &work->source);
    assert_refused(work, API_MALFORMED, 0, "cut");

    work = open_bench();
    bytes = load(work, "float64.npy", &size);
    memset(bytes + size - 8, 0xFF, 8);
    read_bytes(work, bytes, size, &work->source);
    assert_refused(work, API_INVALID, 0, "not a number");
    assert_string_equal(work->call.context.problem.pointer, "/source/3");
}

static void append_gzip(rec_buffer *out, const char *text)
{
    unsigned char packed[4096];
    z_stream stream = {.next_in = (Bytef *)text,
                       .avail_in = (uInt)strlen(text),
                       .next_out = packed,
                       .avail_out = sizeof packed};
    assert_int_equal(deflateInit2(&stream, 9, Z_DEFLATED, 16 + MAX_WBITS, 8, 0), Z_OK);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    rec_append(out, (const char *)packed, stream.total_out);
    deflateEnd(&stream);
}

TEST(gzip_is_unpacked_whole_and_within_the_limit)
{
    const struct {
        size_t cut, damaged, limit;
        api_code code;
        const char *words;
    } cases[] = {{0, 0, 18, API_OK, ""},
                 {0, 0, 17, API_TOO_LARGE, "more than 17 bytes"},
                 {1, 0, 18, API_MALFORMED, "cut short"},
                 {0, 6, 18, API_MALFORMED, "damaged"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        rec_buffer packed = {.arena = &work->call.context.arena};
        append_gzip(&packed, "x,y,z\n1,2,3\n");
        append_gzip(&packed, "4,5,6\n");
        packed.data[packed.size - cases[i].damaged]++;
        work->call.context.limits.body_bytes = cases[i].limit;
        if (read_bytes(work, packed.data, packed.size - cases[i].cut, &work->source)) {
            assert_values(&work->source, 1, REC_POSITION, 0, 4, 5, 6);
        }
        assert_refused(work, cases[i].code, 0, cases[i].words);
    }
}

TEST(a_trajectory_cut_inside_its_first_row_is_no_point)
{
    const char *rows[] = {
        "# timestamp tx ty tz qx qy qz qw\n0.25 1.3563 0.6305 1.6380 0.6132 0.5962 -0.3311 -0.3986",
        "1305031102.175304 1.3405 0.6266 1.6575 0.6574 0.6126 -0.2949 -0.3248",
        "1.000000e+00 9.043680e-12 2.326809e-11 5.551115e-17 9.043683e-12 1.000000e+00 "
        "2.392370e-10 "
        "3.330669e-16 2.326810e-11 2.392370e-10 9.999999e-01 -4.440892e-16"};
    for (size_t i = 0; i < COUNT(rows); i++) {
        size_t last_number = (size_t)(strrchr(rows[i], ' ') - rows[i]);
        for (size_t size = 1; size <= last_number; size++) {
            bench *work = open_bench();
            if (read_bytes(work, rows[i], size, &work->source)) {
                fail_msg("This was read: %.*s", (int)size, rows[i]);
            }
        }
    }
    const char *points[] = {"1 0 0", "4027893.675 307045.906 4919475.172",
                            "1.000000e+00 2.5e+00\n"};
    for (size_t i = 0; i < COUNT(points); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, points[i], &work->source));
    }
}

static const char shared_strings[] =
    "<sst><si><t>Point</t></si><si><r><t>#A; </t></r><r><t>\"&#197;\"</t></r><rPh><t>o</t></rPh>"
    "</si></sst>";

static bool read_sheet(bench *work, const char *sheet, const char *properties)
{
    rec_buffer zip = {.arena = &work->call.context.arena};
    pack_workbook(rec_span_of(sheet), rec_span_of(shared_strings), properties, &zip);
    return read_bytes(work, zip.data, zip.size, &work->source);
}

TEST(a_sheet_gives_its_texts_numbers_and_dates)
{
    const double last_of_january = 1706659200;
    const double days_from_1900_to_1904 = 1462;
    for (int from_1904 = 0; from_1904 < 2; from_1904++) {
        bench *work = open_bench();
        double day = last_of_january + from_1904 * days_from_1900_to_1904 * 86400;
        work->file.sheet = from_1904 ? "2" : "points";
        assert_done(work,
                    read_sheet(work, fixture(work, "sheet.xml"), from_1904 ? "date1904='1'" : ""));
        assert_string_equal(warning(work, NULL), "");
        assert_string_equal(rec_table_id(&work->source, 0), "#A; \"Å\"");
        assert_string_equal(rec_table_id(&work->source, 1), "102");
        assert_values(&work->source, 0, REC_POSITION, 0, 4027893.675, -3e-5);
        assert_values(&work->source, 1, REC_POSITION, 0, 7, 8);
        assert_values(&work->source, 0, REC_EPOCH, 0, day + 14.5 * 3600);
        assert_values(&work->source, 1, REC_EPOCH, 0, day + 6 * 3600);
        assert_false(work->source.description.stated & REC_TIME_SCALE);
    }
}

TEST(a_faulty_workbook_is_explained)
{
    const struct {
        const char *sheet, *old, *replacement;
        api_code code;
        size_t line;
        const char *words;
    } cases[] = {{NULL, "102", "102", API_MALFORMED, 1, "picks among Cover, Points"},
                 {"3", "102", "102", API_INVALID, 0, "one of: Cover, Points"},
                 {"2", "<x:v>8", "<x:v>#N/A", API_MALFORMED, 7, "'y' should be a number"},
                 {"2", "<x:v>1<", "<x:v>2<", API_MALFORMED, 5, "text is missing"},
                 {"2", "r=\"7\"", "r=\"3\"", API_MALFORMED, 5, "out of order"},
                 {"2", "</x:worksheet>", "", API_MALFORMED, 0, "damaged"},
                 {"2", "<x:worksheet ", "<!DOCTYPE a [<!ENTITY b 'c'>]><x:worksheet ",
                  API_MALFORMED, 0, "damaged"},
                 {"2", "r=\"7\"", "r=\"1000000\"", API_TOO_LARGE, 0, "unpacks to more"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        work->file.sheet = cases[i].sheet;
        work->call.context.limits.body_bytes = 10000;
        read_sheet(work,
                   replaced(work, fixture(work, "sheet.xml"), cases[i].old, cases[i].replacement),
                   "");
        assert_refused(work, cases[i].code, cases[i].line, cases[i].words);
    }
    bench *work = open_bench();
    work->file.sheet = "2";
    work->call.context.limits.body_bytes = 1500;
    read_sheet(work, fixture(work, "sheet.xml"), "");
    assert_refused(work, API_TOO_LARGE, 0, "more than 1500 bytes");
}

TEST(unix_compress_is_unpacked_once_and_within_the_limit)
{
    bench *work = open_bench();
    assert_done(work, read_fixture(work, "geodetic.csv.Z", &work->source));
    assert_done(work, read_fixture(work, "geodetic.csv", &work->target));
    assert_int_equal(work->source.count, work->target.count);
    assert_memory_equal(work->source.column[REC_POSITION], work->target.column[REC_POSITION],
                        work->target.count * sizeof(double));

    work = open_bench();
    work->call.context.limits.body_bytes = 100;
    read_fixture(work, "geodetic.csv.Z", &work->source);
    assert_refused(work, API_TOO_LARGE, 0, "more than 100 bytes");

    work = open_bench();
    rec_span once = {0};
    rec_buffer twice = {.arena = &work->call.context.arena};
    once.at = load(work, "geodetic.csv.Z", &once.size);
    pack_compress(once, &twice);
    read_bytes(work, twice.data, twice.size, &work->source);
    assert_refused(work, API_UNSUPPORTED_MEDIA_TYPE, 0, "twice");
}

TEST(utf16_with_no_mark_may_start_in_any_script)
{
    static const uint_least16_t units[][40] = {u"Пункт\t1.5\t2\r\nБ\t3\t4\r\n",
                                               u"点一\t1.5\t2\r\nБ\t3\t4\r\n",
                                               u"Kö\t1.5\t2\r\nБ\t3\t4\r\n"};
    for (size_t trial = 0; trial < 2 * COUNT(units); trial++) {
        unsigned char bytes[sizeof units[0]];
        size_t size = 0;
        size_t big_endian = trial % 2;
        for (const uint_least16_t *unit = units[trial / 2]; *unit != 0; unit++, size += 2) {
            bytes[size + big_endian] = *unit & 0xFF;
            bytes[size + 1 - big_endian] = *unit >> 8;
        }
        bench *work = open_bench();
        assert_done(work, read_bytes(work, bytes, size, &work->source));
        assert_string_equal(rec_table_id(&work->source, 1), "Б");
        assert_values(&work->source, 0, REC_POSITION, 0, 1.5, 2);
    }
}

TEST(other_compression_is_named)
{
    const char cases[][2][12] = {{"\xD0\xCF\x11\xE0", ".xls"},
                                 {"BZh51AY&SY", "bzip2"},
                                 {"\xFD\x37zXZ", "xz"},
                                 {"\x28\xB5\x2F\xFD", "zstd"},
                                 {"PK\x03\x04", "zip"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        read_bytes(work, cases[i][0], sizeof cases[i][0], &work->source);
        assert_refused(work, API_UNSUPPORTED_MEDIA_TYPE, 0, cases[i][1]);
    }
}

TEST(utf16_of_either_order_with_or_without_a_mark)
{
    static const uint_least16_t units[] = u"\uFEFFid\tx\ty\r\n\u00C5s \U0001F4CD\t1\t2\r\n";
    for (int form = 0; form < 5; form++) {
        unsigned char bytes[sizeof units];
        for (size_t i = 0; i < COUNT(units); i++) {
            bytes[2 * i + form % 2] = units[i] & 0xFF;
            bytes[2 * i + 1 - form % 2] = units[i] >> 8;
        }
        size_t start = form & 2;
        bench *work = open_bench();
        if (form < 4) {
            assert_done(work,
                        read_bytes(work, bytes + start, sizeof bytes - 2 - start, &work->source));
            assert_string_equal(rec_table_id(&work->source, 0), "\u00C5s \U0001F4CD");
        } else {
            read_bytes(work, bytes, sizeof bytes - 7, &work->source);
            assert_refused(work, API_MALFORMED, 2, "UTF-16");
        }
    }
}

TEST(other_text_is_windows_1252)
{
    bench *work = open_bench();
    assert_done(work, read_text(work, "\xC5s \x80,1,2\n\xC3\x85l,3,4\n", &work->source));
    assert_string_equal(rec_table_id(&work->source, 0), "\u00C5s \u20AC");
    assert_string_equal(rec_table_id(&work->source, 1), "\u00C5l");
    assert_int_equal(work->call.context.warning_count, 0);
    assert_done(work, read_text(work, "\xCF\xF3\xED\xEA\xF2,1,2\n", &work->target));
    assert_contains(warning(work, "unknown_encoding"), "UTF-8");

    work = open_bench();
    read_bytes(work, "1,2\n3,4\0\n", 9, &work->source);
    assert_refused(work, API_MALFORMED, 2, "NUL");
}

/* read_bytes checks that each failure has a message; the sanitizers check the rest. */
TEST(random_damage_gives_finite_points_or_a_message)
{
    const char *names[] = {"l_info.snx", "u_corr.snx",  "solutions.snx", "stations.crd",
                           "poses.tum",  "poses.kitti", "int16.npy",     "geodetic.csv"};
    static const char noise[] = "0123456789+-.eE,;\t\" \n\r#*(\xC2\xA0";
    unsigned short seed[3] = {1, 2, 3};
    for (size_t trial = 0; trial < 4000; trial++) {
        bench *work = open_bench();
        size_t size = 0;
        char *bytes = load(work, names[trial % COUNT(names)], &size);
        for (size_t k = 0; k <= trial % 5; k++) {
            bytes[(size_t)nrand48(seed) % size] = noise[(size_t)nrand48(seed) % (sizeof noise - 1)];
        }
        size = trial % 7 == 0 ? (size_t)nrand48(seed) % size : size;
        for (size_t i = read_bytes(work, bytes, size, &work->source) ? work->source.count : 0;
             i > 0; i--) {
            assert_between(work->source.column[REC_POSITION + 1][i - 1], -1e15, 1e15);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bernese_stations_have_their_code_and_epoch),
        cmocka_unit_test(tum_and_kitti_give_the_same_poses),
        cmocka_unit_test(a_trajectory_follows_its_own_header_or_else_the_usual_order),
        cmocka_unit_test(poses_where_tracking_was_lost_are_left_out),
        cmocka_unit_test(a_point_at_the_origin_is_no_lost_pose),
        cmocka_unit_test(a_damaged_pose_is_named),
        cmocka_unit_test(arrays_of_any_type_order_and_endianness),
        cmocka_unit_test(an_array_holds_pairs_or_named_columns),
        cmocka_unit_test(an_unusable_array_is_explained),
        cmocka_unit_test(gzip_is_unpacked_whole_and_within_the_limit),
        cmocka_unit_test(a_trajectory_cut_inside_its_first_row_is_no_point),
        cmocka_unit_test(a_sheet_gives_its_texts_numbers_and_dates),
        cmocka_unit_test(a_faulty_workbook_is_explained),
        cmocka_unit_test(unix_compress_is_unpacked_once_and_within_the_limit),
        cmocka_unit_test(utf16_with_no_mark_may_start_in_any_script),
        cmocka_unit_test(other_compression_is_named),
        cmocka_unit_test(utf16_of_either_order_with_or_without_a_mark),
        cmocka_unit_test(other_text_is_windows_1252),
        cmocka_unit_test(random_damage_gives_finite_points_or_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
