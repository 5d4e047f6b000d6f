#include "tests/support/reading.h"

static const char clean[] = "id,x,y,z,sigma\n"
                            "P1,4027893.675,-307045.5,12.125,0.002\n"
                            "P2,4027993.25,307145.75,-3.5,0.003\n";

static void check_clean(bench *work, const char *text)
{
    if (!read_text(work, text, &work->source) || work->call.context.warning_count > 0) {
        fail_msg("%s\n%s %s", text, work->call.context.problem.detail, warning(work, NULL));
    }
    assert_int_equal(work->source.count, 2);
    assert_string_equal(rec_table_id(&work->source, 1), "P2");
    assert_values(&work->source, 0, REC_POSITION, 0, 4027893.675, -307045.5, 12.125);
    assert_values(&work->source, 1, REC_POSITION, 0, 4027993.25, 307145.75, -3.5);
    assert_values(&work->source, 1, REC_COVARIANCE, 1e-20, 9e-6, 0, 0, 9e-6, 0, 9e-6);
}

TEST(files_as_people_save_them_read_like_the_clean_one)
{
    /* Up to three replacements each. */
    const char *changes[][6] = {
        {"\n", "\r\n"},
        {"\n", "\r"},
        {"0.003\n", "0.003"},
        {"0.003\n", "0.003\n\n  \n,,,,\n\x1A"},
        {"\nP2", "\n\n# remark\n% another, 1, 2\nP2"},
        {",", ";"},
        {",", "\t"},
        {",", "|"},
        {",", "   "},
        {",", " , "},
        {",", "\t", "P1\t", "P1\t\t"},
        {",", ";", ".", ","},
        {",", "\t", ".", ","},
        {",", " ", ".", ","},
        {"\n", ",\n"},
        {"id,", "\xEF\xBB\xBFid,"},
        {"id,", "Survey of 2024\n\nid,"},
        {"id,", "sep=,\nExported,2024-01-31\nid,"},
        {"id,", "# id,"},
        {"id,", "```csv\nid,", "0.003\n", "0.003\n```\n"},
        {"id,x,y,z,sigma", "Station , X (m),Y [m],Z_m,SIGMA"},
        {"id,x,y,z,sigma", "Point ID,Easting,Northing,Elevation,Std Dev"},
        {",", " ", "x y z", "X (m) Y (m) Z (m)"},
        {"sigma", "sigma_mm", "0.00", ""},
        {"sigma\n", "sigma\n,m,m,m,mm\n", "0.00", ""},
        {"\n", ",\"a, \"\"b\"\"\nc\"\n", "sigma,\"a, \"\"b\"\"\nc\"", "sigma,note"},
        {"sigma\n", "sigma\n-,m,-,,m\n"},
        {"sigma\n", "sigma\n,[m],[m],[m],[mm]\n", "0.00", "", ",", "  "},
        {"sigma\n", "sigma\n-,m,m,m,millimetres\n", "0.00", "", ",", "  "},
        {"x,y,z", "x (in ITRF2020),y (in m),\"z (NAVD88, metres)\""},
        {"-", "\xE2\x88\x92"},
        {"12.125", "+1.2125E1"},
        {"0.002", "0.002 # checked"},
    };
    for (size_t i = 0; i < COUNT(changes); i++) {
        bench *work = open_bench();
        const char *text = clean;
        for (int k = 0; k < 6 && changes[i][k] != NULL; k += 2) {
            text = replaced(work, text, changes[i][k], changes[i][k + 1]);
        }
        check_clean(work, text);
    }
    check_clean(open_bench(), "\"id\",\"x\",\"y\",\"z\",\"sigma\"\n"
                              "\"P1\",\"4027893,675\",\"-307045,5\",\"12,125\",\"0,002\"\n"
                              "\" P2\", \"4027993,25\" ,\"307145,75\",\"-3,5\",\"0,003\"\n");
    check_clean(open_bench(), "sigma,z,y,x,id\n0.002,12.125,-307045.5,4027893.675,P1\n"
                              "0.003,-3.5,307145.75,4027993.25,P2\n");
}

TEST(named_columns_override_a_header_or_stand_for_one)
{
    const char *headers[] = {"", "a,b,c,d,e\n", "id,z,y,x,w\n"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        bench *work = open_bench();
        name_columns(work, "id,x,y,z,sigma");
        check_clean(work, replaced(work, clean, "id,x,y,z,sigma\n", headers[i]));
    }
    bench *work = open_bench();
    name_columns(work, "skip,y,x");
    assert_done(work, read_text(work, clean, &work->source));
    assert_int_equal(work->source.dimension, 2);
    assert_null(work->source.id_offset);
    assert_values(&work->source, 0, REC_POSITION, 0, -307045.5, 4027893.675);

    work = open_bench();
    name_columns(work, "id,x,y,z,sigmaa");
    read_text(work, clean, &work->source);
    assert_refused(work, API_INVALID, 0, "Did you mean 'sigma'?");
    assert_string_equal(work->call.context.problem.pointer, "/source_columns/4");
}

TEST(bare_columns_are_read_where_they_leave_no_doubt)
{
    const struct {
        const char *text, *last_id;
        int dimension;
    } cases[] = {
        {"0 0 0\n1 0 0\n7 8 9\n", NULL, 3},
        {"  1.5 2 3  \n7 8 9", NULL, 3},
        {"1,2\n7,8\n", NULL, 2},
        {"A,1,2\nB,7,8\n", "B", 2},
        {"Pt 1\t1.5\t2\t3\nPt 2\t7\t8\t9\n", "Pt 2", 3},
        {"101 1.5 2 3\n007 7 8 9\n", "007", 3},
        {"1163,1,2,3\nKAIK,7,8,9\n", "KAIK", 3},
        {"A,1,2,3,iron pin\nB,7,8,9,bolt\n", "B", 3},
        {"My points\n\"say \"\"B\"\"\",7,8,9\n", "say \"B\"", 3},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, cases[i].text, &work->source));
        size_t last = work->source.count - 1;
        const char *id = rec_table_id(&work->source, last);
        assert_int_equal(work->source.dimension, cases[i].dimension);
        assert_string_equal(id ? id : "none", cases[i].last_id ? cases[i].last_id : "none");
        assert_values(&work->source, last, REC_POSITION, 0, 7, 8);
    }
}

TEST(doubt_and_damage_are_explained)
{
    const struct {
        const char *text;
        api_code code;
        size_t line;
        const char *words;
    } cases[] = {
        {"1 5.5 6\n2 7 8\n3 9 1\n", API_INVALID, 1, "'source_columns'"},
        {"1.5 2 3 4\n", API_INVALID, 1, "'source_columns'"},
        {"A,2022.9,1,2,3,1,1,1\n", API_INVALID, 1, "7 columns of numbers"},
        {"Point name x y\nA 1 2\n", API_INVALID, 2, "3 cells, but 4 columns"},
        {"a,b,c\n1,2,3\n", API_INVALID, 1, "known names"},
        {"id,x,y,z,t\nA,2018.2,3513638.5,778956.1,5248216.2\n", API_INVALID, 2, "does not match"},
        {"id,x,y,z,date\nA,1,2,3,01/02/2024\n", API_INVALID, 2, "2024-01-31"},
        {"x,y,z,X\n1,2,3,4\n", API_INVALID, 1, "same value"},
        {"x,y,lat,lon\n1,2,3,4\n", API_INVALID, 1, "several kinds"},
        {"lat,lon\n1,2\n", API_INVALID, 2, "height"},
        {"lat,lon,h\n173,-41,0\n", API_INVALID, 2, "swapped"},
        {"lat,lon,h,sx,sy,sz\n1,2,3,1,1,1\n", API_INVALID, 1, "which way"},
        {"x,y,z,se,sn,su\n1,2,3,1,1,1\n", API_INVALID, 2, "Earth-centred"},
        {"x,y,z,se,sn,su\n380000,6366800,3,1,1,1\n", API_INVALID, 2, "map grid"},
        {"id x y z sigma\n m m mm\nA 1 2 3 4\n", API_INVALID, 2, "3 cells"},
        {"id x y z sigma\n- mm mm mm\nA 1 2 3 4\n", API_INVALID, 2, "4 cells"},
        {"lat,lon,h,sigma_lat ('') ,sigma_lon (''),sh\n1,2,3,1,1,1\n", API_INVALID, 1, "each axis"},
        {"x,y,z,sx,sy\n1,2,3,1,1\n", API_INVALID, 1, "each axis"},
        {"x,y,z,sx,sy,sz\n1,2,3,1,,1\n", API_INVALID, 2, "'sy' has no value"},
        {"x,y,sigma\n1,2,-1\n", API_INVALID_COVARIANCE, 2, "negative"},
        {"x,y,sx,sy,rxy\n1,2,1,1,1.5\n", API_INVALID_COVARIANCE, 2, "-1 to 1"},
        {"x,y\n1,2\n1e16,2\n", API_INVALID, 3, "too large"},
        {"x,y,z\n1,2,3\r\n4,5", API_MALFORMED, 3, "2 of 3 cells"},
        {"x,y,z\n1,2,3\n4,5,5,6\n", API_MALFORMED, 3, "4 cells, not 3"},
        {"x,y,z\n1,,3\n4,5,6\n", API_MALFORMED, 2, "'y' is empty"},
        {"x,y,z\nNaN,2,3\n", API_MALFORMED, 2, "'NaN'"},
        {"x,y,z\n1,2,3\n#N/A,2,3\n", API_MALFORMED, 3, "'#N/A'"},
        {"n/a,2,3\n1.5,2,3\n", API_MALFORMED, 1, "'n/a'"},
        {"A,1.5,(2.5),3\nB,1,(7.5),3\n", API_MALFORMED, 1, "'(2.5)'"},
        {"A,,2,3\nB,,7,3\n", API_MALFORMED, 1, "'x' is empty"},
        {"id,x,y\nA,-,-\nB,1,2\n", API_MALFORMED, 2, "'-'"},
        {"A,x,y\nB,2,3\nC,4,5\nx,y,z\n", API_MALFORMED, 4, "'y'"},
        {"id,x,y\n\"A\nB\",1,2\n\"C,1,2\n", API_MALFORMED, 4, "quote"},
        {"x;y\n4.027.893.675;2,5\n", API_MALFORMED, 2, "thousands"},
        {"x;y\n1,5;2\n1.234;2\n", API_MALFORMED, 3, "decimal mark"},
        {"x,y\n\"1,234\",\"5,678\"\n", API_MALFORMED, 2, "decimals or thousands"},
        {"<html>\n<body>\n", API_MALFORMED, 1, "not a table"},
        {"x,y,z\n", API_TOO_FEW_POINTS, 0, "no points"},
        {"", API_TOO_FEW_POINTS, 0, "empty"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        read_text(work, cases[i].text, &work->source);
        assert_refused(work, cases[i].code, cases[i].line, cases[i].words);
    }
}

TEST(what_is_left_out_is_said)
{
    const char *cases[][3] = {
        {"x,y,sigmma\n1,2,3\n", "ignored_columns", "'sigmma'"},
        {"x,y,z (NAVD88 ft)\n1,2,3\n", "ignored_columns", "'z (NAVD88 ft)'"},
        {"x,y,z (ftMSL)\n1,2,3\n", "ignored_columns", "ftMSL"},
        {"x,y,epoch (GPS week)\n1,2,2086\n", "ignored_columns", "GPS week"},
        {"x,y,obs_date\n1,2,2020-01-01\n", "ignored_columns", "obs_date"},
        {"id,x,y,date,time (UTC+10)\nA,1,2,2020-01-01,09:00\n", "ignored_columns", "UTC+10"},
        {"id,x,y,date,time\nA,1,2,2020-07-02,teatime\n", "ignored_columns", "time of day"},
        {"code,name,x,y\nA,B,1,2\n", "ignored_columns", "'name'"},
        {"A,1.5\nB,1,2,3\n", "skipped_lines", "Line 1"},
        {"id,x,y\nA,1,2\n#2,3,4\n", "skipped_lines", "Line 3"},
        {"id,x,y\nA,1,2\nTotal,1,2\n", "summary_row", "read as a point"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, cases[i][0], &work->source));
        assert_contains(warning(work, cases[i][1]), cases[i][2]);
    }
}

TEST(a_unit_in_any_heading_is_the_table_s)
{
    const char *cases[][2] = {{"x (US survey ft),y (sft)\n1,2\n", "usft"},
                              {"northing (ft),easting\n1,2\n", "ft"},
                              {"x,y,z (ft)\n1,2,3\n", "ft"},
                              {"x (microns),y\n1,2\n", "um"},
                              {"x (ift),y (foot)\n1,2\n", "ft"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, cases[i][0], &work->source));
        assert_string_equal(work->source.description.unit.name, cases[i][1]);
        assert_true(work->source.description.stated & REC_UNIT);
    }
}

TEST(a_total_is_left_out_and_a_quoted_line_end_is_kept)
{
    bench *work = open_bench();
    assert_done(work, read_text(work, "id,x,y\n\"A\nB\",1,2\nC,3,4\nTotal,4,6\n", &work->source));
    assert_int_equal(work->source.count, 2);
    assert_string_equal(rec_table_id(&work->source, 0), "A\nB");
    assert_contains(warning(work, "summary_row"), "left out");
}

TEST(uncertainty_comes_as_sigmas_correlations_or_covariances)
{
    const char *texts[] = {
        "x,y,z,cxx,cxy,cxz,cyy,cyz,czz\n1,2,3,4,3,0,9,-3,16\n1,2,3,,,,,,\n",
        "x,y,z,sx,sy,sz,corr_yx,corr_yz\n1,2,3,2,3,4,0.5,-0.25\n1,2,3,,,,,\n",
        "x_mm,y_mm,z_cm,sx_mm,sy_cm,var_z_cm2,xy,yz\n1,2,0.3,2,0.3,0.16,3,-3\n1,2,3,,,,,\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, texts[i], &work->source));
        assert_values(&work->source, 0, REC_POSITION, 1e-13, 1, 2, 3, 4, 3, 0, 9, -3, 16);
        for (int entry = 0; entry < 6; entry++) {
            assert_true(isnan(rec_table_get(&work->source, 1, REC_COVARIANCE + entry)));
        }
    }
}

TEST(dates_velocities_and_times)
{
    bench *work = open_bench();
    assert_done(work, read_text(work,
                                "id,x,y,t,vx (mm/yr),vy (mm/yr),svx,svy\nA,1,2,2020.5,10,-20,2,3\n"
                                "B,1,2,2020-07-02,,,,\n",
                                &work->source));
    assert_values(&work->source, 0, REC_EPOCH, 1e-15, 1593648000, 0.01, -0.02);
    assert_values(&work->source, 0, REC_VELOCITY_COVARIANCE, 0, 4, 0);
    assert_values(&work->source, 1, REC_EPOCH, 0, 1593648000);
    assert_int_equal(work->source.description.kind, REC_LIST);

    assert_done(work, read_text(work, "x y z t\n1 2 3 2020.5\n4 5 6 2020.5\n", &work->target));
    assert_values(&work->target, 1, REC_EPOCH, 0, 1593648000);
    assert_int_equal(work->target.description.kind, REC_LIST);

    work = open_bench();
    assert_done(work, read_text(work,
                                "id,x,y,date,time\nA,1,2,2020-07-02,10:15\n"
                                "B,1,2,2020-07-02,6:00:30\n",
                                &work->source));
    assert_values(&work->source, 0, REC_EPOCH, 0, 1593648000 + 10 * 3600 + 15 * 60);
    assert_values(&work->source, 1, REC_EPOCH, 0, 1593648000 + 6 * 3600 + 30);

    work = open_bench();
    assert_done(work, read_text(work, "time (ms),x,y\n100,1,2\n250,1,2\n", &work->source));
    assert_values(&work->source, 1, REC_EPOCH, 1e-15, 0.25);
    assert_int_equal(work->source.description.kind, REC_TRAJECTORY);
}

TEST(a_table_of_pairs_fills_both_sides)
{
    const char *texts[] = {
        "id,source_x,source_y,source_z,target_x,target_y,target_z\nA,1,2,3,4,5,6\n",
        "x2;y2;z2;x1;y1;z1\n4;5;6;1;2;3\n", "X src,Y src,Z src,X dst,Y dst,Z dst\n1,2,3,4,5,6\n",
        "1 2 3 4 5 6\n", "A 1 2 3 4 5 6\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = open_bench();
        assert_done(work, read_pairs(work, texts[i]));
        assert_values(&work->source, 0, REC_POSITION, 0, 1, 2, 3);
        assert_values(&work->target, 0, REC_POSITION, 0, 4, 5, 6);
    }
    bench *work = open_bench();
    assert_done(
        work,
        read_pairs(work, "x,y,z,u,v,sigma_u,sigma_v,source_sigma,weight\n1,2,3,4,5,2,3,4,7\n"));
    assert_int_equal(work->source.dimension, 3);
    assert_int_equal(work->target.dimension, 2);
    assert_values(&work->source, 0, REC_COVARIANCE, 0, 16, 0, 0, 16, 0, 16, 7);
    assert_values(&work->target, 0, REC_COVARIANCE + HELMERT_YY, 0, 9);
    assert_null(work->target.column[REC_COVARIANCE + HELMERT_ZZ]);

    work = open_bench();
    read_pairs(work, "x1,y1,x2,y2,sigma\n1,2,3,4,5\n");
    assert_refused(work, API_INVALID, 1, "either side");
    work = open_bench();
    read_pairs(work, "1.5,2,3\n");
    assert_refused(work, API_INVALID, 1, "one list");
}

static bool always(void *context)
{
    (void)context;
    return true;
}

TEST(limits_and_the_deadline_hold)
{
    bench *work = open_bench();
    work->call.context.limits.records = 1;
    read_text(work, clean, &work->source);
    assert_refused(work, API_TOO_LARGE, 0, "more than 1 records");

    work = open_bench();
    work->request.host.should_stop = always;
    read_text(work, clean, &work->source);
    assert_refused(work, API_DEADLINE_EXCEEDED, 0, "deadline");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_as_people_save_them_read_like_the_clean_one),
        cmocka_unit_test(named_columns_override_a_header_or_stand_for_one),
        cmocka_unit_test(bare_columns_are_read_where_they_leave_no_doubt),
        cmocka_unit_test(doubt_and_damage_are_explained),
        cmocka_unit_test(what_is_left_out_is_said),
        cmocka_unit_test(a_unit_in_any_heading_is_the_table_s),
        cmocka_unit_test(a_total_is_left_out_and_a_quoted_line_end_is_kept),
        cmocka_unit_test(uncertainty_comes_as_sigmas_correlations_or_covariances),
        cmocka_unit_test(dates_velocities_and_times),
        cmocka_unit_test(a_table_of_pairs_fills_both_sides),
        cmocka_unit_test(limits_and_the_deadline_hold),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
