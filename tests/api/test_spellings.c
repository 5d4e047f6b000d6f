/* Angles, dates, numbers and names as people write them, and other programs' files of points. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/call.h"
#include "tests/support/reading.h"

#define CASES "cases/"

/* `date -u -d 2024-01-31 +%s` */
static const double LAST_OF_JANUARY = 1706659200;
static const double HOUR = 3600, DAY = 86400;

static bench *read_quietly(const char *text)
{
    bench *work = open_bench();
    if (!read_text(work, text, &work->source) || work->call.context.warning_count > 0) {
        fail_msg("%s\n%s %s", text, work->call.context.problem.detail, warning(work, NULL));
    }
    return work;
}

static void check_refused(const char *text, api_code code, size_t line, const char *words)
{
    bench *work = open_bench();
    if (read_text(work, text, &work->source)) {
        fail_msg("This was read: %s", text);
    }
    assert_refused(work, code, line, words);
}

static const char *column_for(const rec_table *records, const char *value)
{
    for (size_t i = 0; i < records->provenance.columns.count; i++) {
        if (strcmp(records->provenance.columns.items[i].subject, value) == 0) {
            return records->provenance.columns.items[i].text;
        }
    }
    return "none";
}

static void check_same_positions(const rec_table *a, const rec_table *b, double tolerance)
{
    assert_int_equal(a->count, b->count);
    for (size_t row = 0; row < a->count; row++) {
        double position[3];
        rec_table_position(b, row, position);
        assert_values(a, row, REC_POSITION, tolerance, position[0], position[1], position[2]);
    }
}

/* The reply to a request with the texts of these files in tests/fixtures/cases. */
static json_t *post_cases(const char *route, const char *query, const char *const members[][2],
                          size_t count)
{
    close_bench(NULL);
    json_t *request = parse_json("{}");
    for (size_t i = 0; i < count; i++) {
        char path[128];
        snprintf(path, sizeof path, "tests/fixtures/cases/%s", members[i][1]);
        char *text = read_file(path, &(size_t){0});
        json_object_set_new(request, members[i][0], json_pack("{ss}", "text", text));
        free(text);
    }
    json_t *reply = post_json(route, request, query);
    assert_ok(reply);
    /* Some of the cases have new points beside the control. */
    assert_int_equal(json_array_size(at(reply, "warnings")),
                     has_warning(reply, "unmatched_points"));
    return reply;
}

TEST(angles_in_any_usual_spelling_equal_their_decimal_degrees)
{
    const char *rows[] = {
        "A,33°51'36.9\"S,151°12'45\"E,10",  "A,\"33°51'36.9\"\"S\",\"151°12'45\"\"E\",10",
        "A,-33 51 36.9,151 12 45,10",       "A,S 33° 51′ 36.9″,E 151° 12′ 45″,10",
        "A,-33:51:36.9,+151:12:45,10",      "A,33d51m36.9sS,151d12m45s,10",
        "A,33d51m36.9S,151D12M45S,10",      "A,33-51-36.9 s,208-47-15 w,10",
        "A,33º51’36.9''S,151º12’45''E,10",  "A,S33 51.615,E151 12.75,10",
        "A,33.86025S,151.2125°E,10",        "A,−33.86025°,151.2125,10",
        "A;33°51'36,9\"S;151°12,75'E;10,0", "A 33 51 36.9 S 151 12 45 E 10",
        "A -33 51 36.9 151 12 45 10"};
    for (size_t i = 0; i < COUNT(rows); i++) {
        char text[128];
        char between = rows[i][1];
        snprintf(text, sizeof text, "id%clat%clon%ch\n%s\n", between, between, between, rows[i]);
        bench *work = read_quietly(text);
        assert_done(work, read_text(work, "lat,lon,h\n-33.86025,151.2125,10\n", &work->target));
        check_same_positions(&work->source, &work->target, 1e-8);
    }
    bench *work = read_quietly("lat,lon,h\n-0 30 00,0°06'W,0\n");
    assert_done(work, read_text(work, "lat,lon,h\n-0.5,-0.1,0\n", &work->target));
    check_same_positions(&work->source, &work->target, 1e-8);
}

TEST(the_cases_in_degrees_and_minutes_equal_the_decimal_one)
{
    const char *names[] = {CASES "survey/old_dms_sp.csv", CASES "survey/old_dms_sym.csv"};
    for (size_t i = 0; i < COUNT(names); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, fixture(work, names[i]), &work->source));
        assert_done(work,
                    read_text(work, fixture(work, CASES "survey/old_llh.csv"), &work->target));
        check_same_positions(&work->source, &work->target, 1e-8);
        assert_string_equal(warning(work, NULL), "");
    }
}

TEST(a_doubtful_angle_is_refused)
{
    const char *latitudes[] = {"50 61 00", "50 06 61", "50.5 30", "50°06'E", "-50°06'S",
                               "N50 06 N", "50 063",   "50°06'O", "50:",     "50 06 00 00"};
    for (size_t i = 0; i < COUNT(latitudes); i++) {
        char text[64];
        snprintf(text, sizeof text, "lat;lon;h\n%s;9;0\n", latitudes[i]);
        check_refused(text, API_MALFORMED, 2, "N or S for a latitude");
    }
}

TEST(dates_in_any_usual_spelling_give_their_day)
{
    const struct {
        const char *headings, *cells;
        double after;
    } cases[] = {{"date", "31/01/2024", 0},
                 {"date", "1/31/2024", 0},
                 {"date", "1/31/24 2:30 PM", 14.5 * HOUR},
                 {"Datum", "31.1.2024 06:00:30,5", 6 * HOUR + 30.5},
                 {"date", "31-Jan-24", 0},
                 {"date", "Wed, January 31st, 2024", 0},
                 {"date", "1er févr. 2024", DAY},
                 {"fecha", "31 de enero de 2024", 0},
                 {"date", "1. März 2024", 30 * DAY},
                 {"date", "1 juillet 2024", 152 * DAY},
                 {"date", "20240131", 0},
                 {"date", "2024-1-31T12:00 UTC+01", 11 * HOUR},
                 {"epoch", "2024-031", 0},
                 {"epoch", "2024:032", DAY},
                 {"epoch", "2024031", 0},
                 {"MJD", "60340.5", 12 * HOUR},
                 {"jd", "2460341", 12 * HOUR},
                 {"mjd;time", "60340;12:15 AM", HOUR / 4},
                 {"year;doy", "2024;31", 0},
                 {"Jahr;Monat;Tag;Uhrzeit", "2024;1;31;6:00", 6 * HOUR},
                 {"time", "31/01/2024 10:00", 10 * HOUR}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char text[128];
        snprintf(text, sizeof text, "id;x;y;%s\nA;1;2;%s\n", cases[i].headings, cases[i].cells);
        assert_values(&read_quietly(text)->source, 0, REC_EPOCH, 1e-5,
                      LAST_OF_JANUARY + cases[i].after);
    }
}

TEST(the_order_of_day_and_month_comes_from_the_file_or_the_option)
{
    static const char doubtful[] = "id,x,y,date\nA,1,2,01/01/2024\nB,1,2,01/02/2024\n";
    const double second_of_january = LAST_OF_JANUARY - 29 * DAY;
    assert_values(&read_quietly("A,1,2,01/02/2024\nB,1,2,13/02/2024\n")->source, 0, REC_EPOCH, 0,
                  LAST_OF_JANUARY + DAY);
    assert_values(&read_quietly("A,1,2,01/02/2024\nB,1,2,02/13/2024\n")->source, 0, REC_EPOCH, 0,
                  second_of_january);
    check_refused(doubtful, API_INVALID, 3, "'source_dates'");
    check_refused("id,x,y,date\nA,1,2,24/01/31\n", API_INVALID, 2, "'source_dates'");
    check_refused("id,x,y,date\nA,1,2,13/02/2024\nB,1,2,02/13/2024\n", API_INVALID, 3,
                  "dates above");
    check_refused("id,x,y,date\nA,1,2,30/02/2024\n", API_INVALID, 2, "should be a date");
    check_refused("id,x,y,date\nA,1,2,45322\n", API_INVALID, 2, "'mjd'");
    for (rec_date_order order = REC_DAY_FIRST; order <= REC_MONTH_FIRST; order++) {
        bench *work = open_bench();
        work->file.date_order = order;
        assert_done(work, read_text(work, doubtful, &work->source));
        assert_values(&work->source, 1, REC_EPOCH, 0,
                      order == REC_DAY_FIRST ? LAST_OF_JANUARY + DAY : second_of_january);
    }
}

TEST(only_a_zone_states_the_time_scale)
{
    const char *cells[] = {"2024-01-31,", "2024-01-31,10:00", "2024-01-31T10:00Z,",
                           "31.01.2024,10:00+01:00"};
    for (size_t i = 0; i < COUNT(cells); i++) {
        char text[64];
        snprintf(text, sizeof text, "id,x,y,date,time\nA,1,2,%s\n", cells[i]);
        const rec_description *description = &read_quietly(text)->source.description;
        assert_int_equal(description->time_scale, REC_UTC);
        assert_int_equal((description->stated & REC_TIME_SCALE) != 0, i >= 2);
    }
}

TEST(thousands_are_read_only_where_they_cannot_be_decimals)
{
    const char *texts[] = {"x;y;z\n1.234;12,5;0,125\n4.027.893,675;1;2\n",
                           "x,y,z\n\"1,234\",12.5,0.125\n\"4,027,893.675\",1,2\n",
                           "x y z\n1,234 12.5 0.125\n4,027,893.675 1,000.0 2\n",
                           "x;y;z\n1 234;12,5;0,125\n4\u202F027\u202F893,675;1;2\n",
                           "x\ty\tz\n1'234\t12.5\t0.125\n4’027’893.675\t1\t2\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = read_quietly(texts[i]);
        assert_values(&work->source, 0, REC_POSITION, 0, 1234, 12.5, 0.125);
        assert_values(&work->source, 1, REC_POSITION, 0, 4027893.675);
    }
    check_refused("x;y\n4.027.893.675;1\n", API_MALFORMED, 2, "thousands");
    check_refused("x;y\n1.234,5;0.125\n", API_MALFORMED, 2, "between thousands");
    check_refused("x;y\n1.234,5;1,234.5\n", API_MALFORMED, 2, "thousands");
}

TEST(german_french_and_spanish_names_are_known)
{
    const char *headers[] = {"Punktnummer;Hochwert;Rechtswert;Höhe",
                             "Pkt.-Nr.;HOCH;RECHTS;HÖHE [m]",
                             "N°;Nord;Est;Élévation",
                             "Nom;Y;X;Hauteur",
                             "Punto;Norte;Este;Cota (m)",
                             "Estacio\u0301n;Coordenada Y;Coordenada X;Altitud"};
    for (size_t i = 0; i < COUNT(headers); i++) {
        char text[128];
        snprintf(text, sizeof text, "%s\n7;2,5;1,5;3\n", headers[i]);
        bench *work = read_quietly(text);
        assert_string_equal(rec_table_id(&work->source, 0), "7");
        assert_values(&work->source, 0, REC_POSITION, 0, 1.5, 2.5, 3);
    }
    assert_values(&read_quietly("Breite;Länge;ell. Höhe\n0;90;1\n")->source, 0, REC_POSITION, 1e-8,
                  0, 6378138, 0);
    json_t *reply = post_cases("estimate", NULL,
                               (const char *const[][2]){{"source", "survey/de_local.csv"},
                                                        {"target", "survey/de_grid.csv"}},
                               2);
    assert_string_equal(text_at(reply, "inputs/0/columns/north"), "Hochwert");
    assert_between(number_at(reply, "statistics/rms"), 0, 0.003);
}

TEST(a_secondary_name_changes_nothing_that_primary_names_gave)
{
    const char *extras[][2] = {{"Höhe", "9"},           {"Rechtswert,Hochwert", "8,9"},
                               {"Breite,Länge", "8,9"}, {"Datum", "WGS84"},
                               {"Datum", "01/02/2024"}, {"Punktnummer", "77"},
                               {"sigma_hoehe", "1"},    {"doy", "31"},
                               {"mjd", "n/a"},          {"Tag", "red"},
                               {"Zeit", "morning"},     {"Nom", "A"}};
    for (size_t i = 0; i < COUNT(extras); i++) {
        char text[128];
        snprintf(text, sizeof text, "%s,code,x,y,z\n%s,P,1,2,3\n", extras[i][0], extras[i][1]);
        bench *work = open_bench();
        assert_done(work, read_text(work, text, &work->source));
        assert_values(&work->source, 0, REC_POSITION, 0, 1, 2, 3);
        assert_string_equal(rec_table_id(&work->source, 0), "P");
        assert_null(work->source.column[REC_EPOCH]);
    }
    bench *work = open_bench();
    assert_done(work, read_text(work, "mjd,date,x,y\n50000,2024-01-31,1,2\n", &work->source));
    assert_values(&work->source, 0, REC_EPOCH, 0, LAST_OF_JANUARY);
}

TEST(a_column_that_repeats_is_not_the_id)
{
    const char *cases[][2] = {
        {"Code,x,y,Nr\nMH,1,2,7\nIP,1,2,8\nMH,1,2,9\n", "9"},
        {"site,x,y,name\nPier,1,2,A\nPier,1,2,B\nPier,1,2,C\n", "C"},
        {"code,name,x,y\nMH,A,1,2\nIP,B,1,2\nMH,C,1,2\n", "C"},
        /* Stations in a series, and blunders that pairing is to refuse. */
        {"no,code,x,y,date\n1,A,1,2,2024-01-01\n2,B,1,2,2024-01-01\n3,A,1,2,2024-01-02\n", "A"},
        {"no,point,x,y\n1,A,1,2\n2,B,1,2\n3,A,1,2\n", "A"},
        {"id,name,x,y\nA,P,1,2\nA,Q,1,2\nA,R,1,2\n", "A"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_string_equal(rec_table_id(&read_quietly(cases[i][0])->source, 2), cases[i][1]);
    }
    bench *work = open_bench();
    assert_done(work,
                read_text(work, fixture(work, CASES "survey/nocode_local.csv"), &work->source));
    assert_string_equal(rec_table_id(&work->source, 5), "106");
    assert_string_equal(rec_table_id(&work->source, 6), "107");
    assert_string_equal(column_for(&work->source, "id"), "No");
    assert_string_equal(warning(work, NULL), "");

    assert_done(work, read_text(work, "1.5,2,3,MH\n4.5,5,6,MH\n", &work->target));
    assert_null(rec_table_id(&work->target, 0));
    assert_contains(warning(work, "ignored_columns"), "column 4");
}

TEST(only_a_column_that_could_be_the_id_is_warned_of)
{
    const char *codes[][2] = {{"MH", "MH"}, {"", ""}};
    for (size_t i = 0; i < COUNT(codes); i++) {
        char text[128];
        snprintf(text, sizeof text, "Name,x,y,Code\nA,1,2,%s\nB,3,4,%s\n", codes[i][0],
                 codes[i][1]);
        assert_string_equal(rec_table_id(&read_quietly(text)->source, 1), "B");
    }
    bench *work = open_bench();
    assert_done(work,
                read_text(work, "Name,x,y,Code\nAlbert,1,2,ALBH\nNeah,3,4,NEAH\n", &work->source));
    assert_string_equal(rec_table_id(&work->source, 1), "Neah");
    assert_contains(warning(work, "ignored_columns"), "'Code'");
}

TEST(named_columns_are_shown_by_the_file_s_own_headings)
{
    const char *cases[][2] = {{"id,x,y\nA,1,2\n", "x"},
                              {"Ref,Across,Along\nA,1,2\n", "Across"},
                              {"# Ref,Across,Along\nA,1,2\n", "Across"},
                              {"My points\nA,1,2\n", "2"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bench *work = open_bench();
        name_columns(work, "id,north,east");
        assert_done(work, read_text(work, cases[i][0], &work->source));
        assert_string_equal(column_for(&work->source, "north"), cases[i][1]);
    }
}

TEST(qgis_s_disabled_points_are_left_out)
{
    json_t *reply =
        post_cases("estimate", NULL, (const char *const[][2]){{"pairs", "survey/qgis.points"}}, 1);
    assert_int_equal(json_array_size(at(reply, "residuals")), 4);
    assert_string_equal(text_at(reply, "residuals/2/id"), "3");
    assert_between(number_at(reply, "statistics/rms"), 0, 0.003);
    assert_contains(text_at(reply, "inputs/0/applied/left_out"), "line 5");

    bench *work = open_bench();
    assert_done(work, read_pairs(work, "mapX,mapY,pixelX,pixelY,enable\r\n5,6,1,-2,1\r\n"));
    assert_values(&work->source, 0, REC_POSITION, 0, 1, -2);
    assert_values(&work->target, 0, REC_POSITION, 0, 5, 6);
}

TEST(slicer_s_ras_and_lps_are_the_same_points)
{
    json_t *reply = post_cases("estimate", "model=rigid",
                               (const char *const[][2]){{"source", "vision/slicer_ras.fcsv"},
                                                        {"target", "vision/slicer_lps.fcsv"}},
                               2);
    assert_near(number_at(reply, "transform/rotation/matrix/0/0"), 1, 1e-12);
    assert_string_equal(text_at(reply, "units/length"), "mm");
    assert_string_equal(text_at(reply, "residuals/1/id"), "F-2");

    bench *work = read_quietly("# Markups fiducial file version = 5.2\n# CoordinateSystem = 1\n"
                               "1,4,5,6,0,0,0,1,1,1,0,\"Tip, left\",,,2,0\n"
                               "2,0,0,0,0,0,0,1,1,1,0,Unplaced,,,0,0\n");
    assert_int_equal(work->source.count, 1);
    assert_int_equal(work->source.description.axis_order, REC_LPS);
    assert_string_equal(rec_table_id(&work->source, 0), "Tip, left");
    check_refused("# Markups fiducial file\n# CoordinateSystem = 2\n", API_INVALID, 0,
                  "LPS or RAS");
}

/* The same three points in LPS and in RAS, and on each side one that is not placed. */
TEST(slicer_s_json_and_its_exported_table_are_read_like_an_fcsv)
{
    close_bench(NULL);
    json_t *body = parse_json(
        "{'source': {'markups': [{'coordinateSystem': 'LPS', 'controlPoints': ["
        "{'label': 'A, left', 'position': [1, 2, 3]}, {'label': 'B', 'position': [40, 5, 6]},"
        "{'label': 'C', 'position': [7, 80, 9]}, {'label': 'D', 'positionStatus': 'undefined'}]}]},"
        "'target': {'text': 'label\\tr\\ta\\ts\\tdefined\\tlocked\\nB\\t-40\\t-5\\t6\\t1\\t0\\n"
        "A, left\\t-1\\t-2\\t3\\t1\\t0\\nC\\t-7\\t-80\\t9\\t1\\t0\\nD\\t0\\t0\\t0\\t0\\t0\\n'}}");
    json_t *reply = post_json("estimate", body, "model=rigid");
    assert_int_equal(json_array_size(at(reply, "residuals")), 3);
    assert_near(number_at(reply, "transform/rotation/matrix/0/0"), 1, 1e-12);
    assert_string_equal(text_at(reply, "units/length"), "mm");

    json_t *markup = at(body, "source/markups/0");
    json_array_remove(at(markup, "controlPoints/1/position"), 2);
    assert_problem(post_json("estimate", body, NULL), "invalid",
                   "/source/markups/0/controlPoints/1/position", "three numbers");
    json_object_set(markup, "coordinateUnits", parse_json("['um']"));
    assert_problem(post_json("estimate", body, NULL), "invalid", "/source/markups/0", "mm");
}

TEST(nanoseconds_in_a_tum_file_pair_with_seconds_on_either_side)
{
    close_bench(NULL);
    static const char *const files[] = {
        "1403636580000000000 0 0 0 0 0 0 1\\n1403636581000000000 1 0 0 0 0 0 1\\n",
        "1403636579 9 9 9 0 0 0 1\\n1403636580 0 0 2 0 0 0 1\\n1403636581 1 0 2 0 0 0 1\\n"};
    for (int first = 0; first < 2; first++) {
        json_t *reply = post_json("frames",
                                  parse_json("{'source': {'text': '%s'}, 'target': {'text': '%s'}}",
                                             files[first], files[!first]),
                                  NULL);
        assert_near(number_at(reply, "transform/translation/2"), first ? -2 : 2, 1e-12);
    }
}

TEST(euroc_s_nanoseconds_pair_with_tum_s_seconds)
{
    json_t *reply = post_cases("frames", NULL,
                               (const char *const[][2]){{"source", "vision/euroc_estimate.tum"},
                                                        {"target", "vision/euroc_truth.csv"}},
                               2);
    for (size_t axis = 0; axis < 3; axis++) {
        assert_near(number_of(json_array_get(at(reply, "transform/translation"), axis)),
                    (double)axis + 1, 1e-9);
    }
    bench *work =
        read_quietly("#timestamp [ns];p_RS_R_x [m];p_RS_R_y [m];p_RS_R_z [m];q_RS_w [];"
                     "q_RS_x [];q_RS_y [];q_RS_z []\n1403636580838555648;4;5;6;0,6;0;0,8;0\n");
    assert_values(&work->source, 0, REC_EPOCH, 1e-6, 1403636580.838555648);
    assert_values(&work->source, 0, REC_QUATERNION, 1e-15, 0.6, 0, 0.8, 0);
}

static json_t *apply_to(const char *points, const char *query)
{
    close_bench(NULL);
    return post_json("apply", parse_json("{'helmert': {}, 'points': %s}", points), query);
}

#define POINT(coordinates) "'geometry': {'type': 'Point', 'coordinates': " coordinates "}"

TEST(geojson_is_longitude_first_on_wgs84_unless_it_names_a_crs)
{
    json_t *reply =
        apply_to("{'type': 'FeatureCollection', 'features': ["
                 "{'type': 'Feature', 'id': 5, " POINT(
                     "[90, 0, 10]") "},"
                                    "{'type': 'Feature', 'id': 'Pole', " POINT("[0, 90, 0]") "}]}",
                 NULL);
    assert_string_equal(text_at(reply, "inputs/0/format"), "geojson");
    assert_string_equal(text_at(reply, "points/0/id"), "5");
    assert_near(number_at(reply, "points/0/position/1"), 6378147, 1e-8);
    assert_near(number_at(reply, "points/1/position/2"), 6356752.314245, 1e-6);

    /* The origin of UTM zone 31 is on the equator, at 3 degrees east. */
    reply = apply_to("{'type': 'Feature', 'properties': {'Name': 'O'}, " POINT(
                         "[500000, 0, 0]") ","
                                           "'crs': {'type': 'name', 'properties': {'name': "
                                           "'urn:ogc:def:crs:EPSG::32631'}}}",
                     NULL);
    assert_string_equal(text_at(reply, "points/0/id"), "O");
    assert_near(number_at(reply, "points/0/position/1"), 6378137 * sin(3 * M_PI / 180), 1e-6);

    assert_problem(apply_to("{'type': 'LineString', 'coordinates': [[0, 0], [1, 1]]}", NULL),
                   "invalid", "/points", "only points");
    assert_problem(apply_to("{'type': 'MultiPoint', 'coordinates': [[0, 0, 1], [1, 1]]}", NULL),
                   "invalid", "/points", "all or none");
}

static bench *read_back(const json_t *csv)
{
    assert_true(json_is_string(csv));
    return read_quietly(json_string_value(csv));
}

TEST(applied_points_read_back_whole_whatever_their_ids)
{
    const char *ids[] = {"#A", "-1",  "%2",       "//x", "=1+1", "'-1",
                         "'q", "a|b", "a, \"b\"", "@",   "007"};
    json_t *request = parse_json("{'helmert': {}, 'points': []}");
    for (size_t i = 0; i < COUNT(ids); i++) {
        json_array_append_new(at(request, "points"),
                              json_pack("{sss[fff]sf}", "id", ids[i], "position", 0.1 * (double)i,
                                        1.0 / 3, -7.0, "sigma", 0.5));
    }
    close_bench(NULL);
    bench *work = read_back(post_json("apply", request, "format=csv"));
    assert_int_equal(work->source.count, COUNT(ids));
    for (size_t i = 0; i < COUNT(ids); i++) {
        assert_string_equal(rec_table_id(&work->source, i), ids[i]);
        assert_values(&work->source, i, REC_POSITION, 0, 0.1 * (double)i, 1.0 / 3, -7, 0.25);
    }
}

TEST(triangulated_points_read_back_without_those_that_are_not_ok)
{
    close_bench(NULL);
    json_t *request = load_json("examples/triangulate.json");
    json_t *pair = at(request, "pairs/0");
    json_object_set_new(
        pair, "target",
        json_pack("[ff]", number_at(pair, "source/0") + 200, number_at(pair, "source/1")));
    json_t *reply = post_json("triangulate", request, NULL);
    assert_string_not_equal(text_at(reply, "points/0/status"), "ok");
    bench *work = read_back(post_json("triangulate", request, "format=csv"));
    assert_int_equal(work->source.count, json_array_size(at(reply, "points")) - 1);
    assert_values(&work->source, 0, REC_POSITION, 0, number_at(reply, "points/1/position/0"));
}

TEST(detailed_residuals_read_back_as_their_targets)
{
    close_bench(NULL);
    json_t *request = load_json("examples/istanbul.json");
    json_t *reply = post_json("estimate", request, "details=true");
    bench *work = read_back(post_json("estimate", request, "details=true&format=csv"));
    assert_values(&work->source, 1, REC_POSITION, 0, number_at(reply, "residuals/1/position/0"));
}

TEST(a_table_with_no_points_keeps_its_header)
{
    const char *full = json_string_value(apply_to("[[1, 2, 3]]", "format=csv"));
    const char *empty = json_string_value(apply_to("[]", "format=csv"));
    assert_int_equal(strlen(empty), strcspn(full, "\n") + 1);
    assert_memory_equal(empty, full, strlen(empty));
}

TEST(a_controller_s_export_is_read_by_one_set_of_its_coordinates)
{
    static const char *const cases[][4] = {
        {"Name,Grid Northing (m),Grid Easting (m),Point Elevation\nA,2,1,3\n", "east",
         "Grid Easting (m)", "Point Elevation"},
        {"P,N,E,Level,D\nA,2,1,3,IP\n", "id", "P", "Level"},
        {"Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height\nA,1,2,3,8,49,51\n",
         "east", "Easting", "Elevation"},
        {"Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height\nA,,,,8,49,51\n",
         "latitude", "Latitude", "Ellipsoidal height"},
        {"Name,Elevation,Lat,Lon,Ellipsoid Height\nA,3,49,8,51\n", "latitude", "Lat",
         "Ellipsoid Height"},
        {"Name,Latitude (Global),Longitude (Global),WGS84 Ell.Ht\nA,49,8,51\n", "latitude",
         "Latitude (Global)", "WGS84 Ell.Ht"},
        {"p,x,y,level\n0.5,1,2,3\n", "id", "none", "none"},
        {"Name,Lat,Lon,h,Base latitude,Base elevation\nA,49,8,51,48,9\n", "latitude", "Lat", "h"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        bench *work = open_bench();
        assert_true(read_text(work, cases[i][0], &work->source));
        bool angles = work->source.description.system == REC_GEOGRAPHIC;
        const char *third = work->source.description.system == REC_GRID ? "up" : "z";
        assert_string_equal(column_for(&work->source, cases[i][1]), cases[i][2]);
        assert_string_equal(column_for(&work->source, angles ? "height" : third), cases[i][3]);
    }
}

TEST(a_heading_that_calls_x_north_is_pointed_out)
{
    bench *work = open_bench();
    assert_true(read_text(work, "id,X (North),Y (East)\nA,1,2\n", &work->source));
    assert_contains(warning(work, "assumed_axis_order"), "X (North)");
    read_quietly("id,X (East),Y (North)\nA,1,2\n");
}

TEST(a_direction_beside_a_letter_names_the_axis)
{
    static const char *const texts[] = {"id,X(E),Y(N),Z\nA,1,2,3\n",
                                        "id,X(N),Y(E),Z(H)\nA,2,1,3\n",
                                        "id,Y (E),X (N),Z (U)\nA,1,2,3\n",
                                        "id,N(X)(m),E(Y)(m),H(Z)(m)\nA,2,1,3\n",
                                        "id,X/Easting,Y/Northing,Z/Altitude\nA,1,2,3\n",
                                        "id,Northing_X,Easting_Y,Elevation_Z\nA,2,1,3\n",
                                        "id,X_North,Y_East,Z\nA,2,1,3\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = read_quietly(texts[i]);
        assert_values(&work->source, 0, REC_POSITION, 0, 1, 2, 3);
        assert_int_equal(work->source.description.system, REC_GRID);
    }
    bench *work = open_bench();
    assert_false(read_text(work, "id,e_x,n_y\nA,1,2\n", &work->source));
}

TEST(codes_after_the_height_may_be_numbers_or_blank)
{
    static const char *const texts[] = {"7,1.5,2.5,3.5,10\n9,4.5,5.5,6.5,IP\n8,1.5,1.5,1.5,10\n",
                                        "7,1.5,2.5,3.5,\n9,4.5,5.5,6.5,IP\n8,1.5,1.5,1.5,\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = read_quietly(texts[i]);
        assert_values(&work->source, 1, REC_POSITION, 0, 4.5, 5.5, 6.5);
        assert_string_equal(rec_table_id(&work->source, 1), "9");
    }
    bench *work = open_bench();
    assert_done(work, read_text(work, "A 1.5 2.5 3.5 10\nB 4.5 5.5 6.5 25\n", &work->source));
    assert_values(&work->source, 1, REC_POSITION, 0, 4.5, 5.5, 6.5);
    assert_contains(warning(work, "ignored_columns"), "column 5");
    check_refused("7,1.5,2.5,3.5,0.01\n9,4.5,5.5,6.5,0.02\n", API_INVALID, 1, "several things");
    check_refused("7,10m,1.5,2.5,3.5\n9,25m,4.5,5.5,6.5\n", API_INVALID, 1, "several things");
    check_refused("7,10,1.5,2.5,3\n9,25,4.5,5.5,6\n", API_INVALID, 1, "several things");
    check_refused("7,1.5,2.5,3.5,\n9,4,5,5.5,6.5,\n", API_MALFORMED, 2, "5 cells");
}

TEST(point_lists_are_read_however_the_id_and_the_code_are_written)
{
    static const char *const texts[] = {"P,X,Y,Z\n7,1.5,2.5,3.5\n9,4.5,5.5,6.5\n",
                                        "#,X,Y,Z\n7,1.5,2.5,3.5\n9,4.5,5.5,6.5\n",
                                        "#\tN\tE\tZ\n7\t2.5\t1.5\t3.5\n9\t5.5\t4.5\t6.5\n",
                                        "E,N,Z,#\n1.5,2.5,3.5,7\n4.5,5.5,6.5,9\n",
                                        "GCP,px,py,pz\n7,1.5,2.5,3.5\n9,4.5,5.5,6.5\n",
                                        "# pillar px py pz\n7 1.5 2.5 3.5\n9 4.5 5.5 6.5\n",
                                        "PN,Northings,Eastings,Heights\n7,2,1,3\n9,5.5,4.5,6.5\n",
                                        "7,,1.5,2.5,3.5\n9,,4.5,5.5,6.5\n",
                                        "7,1.5,2.5,3.5,10 IP\n9,4.5,5.5,6.5,20MH\n",
                                        "7,10,1.5,2.5,3.5\n9,25,4.5,5.5,6.5\n"};
    const size_t with_numeric_codes = 2;
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, texts[i], &work->source));
        assert_values(&work->source, 1, REC_POSITION, 0, 4.5, 5.5, 6.5);
        assert_string_equal(rec_table_id(&work->source, 1), "9");
        assert_int_equal(work->call.context.warning_count, i + with_numeric_codes >= COUNT(texts));
    }
}

TEST(a_row_counter_a_probability_and_a_pixel_do_not_name_or_place_a_point)
{
    static const char *const texts[] = {
        "#,x,y,z\n0,1,2,3\n1,4,5,6\n", "#,t,x,y,z\n1,0.5,1,2,3\n2,1.5,4,5,6\n",
        "p,x,y,z\n1,1,2,3\n0.5,4,5,6\n", "px,py,x,y,z\n640,480,1,2,3\n320,240,4,5,6\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, texts[i], &work->source));
        assert_values(&work->source, 1, REC_POSITION, 0, 4, 5, 6);
        assert_null(work->source.id_offset);
    }
}

TEST(a_target_s_height_is_not_the_point_s)
{
    static const char *const texts[] = {"id,E,N,Z,HT\nA,1,2,33,1.5\nB,4,5,66,1.5\n",
                                        "id,E,N,HT,RL\nA,1,2,1.5,33\nB,4,5,1.5,66\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bench *work = open_bench();
        assert_done(work, read_text(work, texts[i], &work->source));
        assert_values(&work->source, 1, REC_POSITION, 0, 4, 5, 66);
        assert_contains(warning(work, "ignored_columns"), "height of the target");
    }
    bench *work = read_quietly("id,E,N,HT\nA,1,2,1.5\nB,4,5,1.5\n");
    assert_values(&work->source, 1, REC_POSITION, 0, 4, 5, 1.5);
    check_refused("id,E,N,Z,HT\nA,1,2,33,81\nB,4,5,33,81\n", API_INVALID, 1, "same value");
}

TEST(a_description_may_hold_the_delimiter_or_be_absent)
{
    static const char *const texts[] = {
        "1,1.5,2.5,3.5,IP\n2,4.5,5.5,6.5,TREE,OAK,12\n3,7.5,8.5,9.5\n",
        "1 1.5 2.5 3.5 IP FND\n2 4.5 5.5 6.5 MH\n3 7.5 8.5 9.5\n"};
    for (size_t i = 0; i < 2; i++) {
        bench *work = read_quietly(texts[i]);
        assert_values(&work->source, 1, REC_POSITION, 0, 4.5, 5.5, 6.5);
        assert_values(&work->source, 2, REC_POSITION, 0, 7.5, 8.5, 9.5);
    }
    check_refused("P,E,N,Z,D\n1,1.5,2.5,3.5,IP\n2,4,5,5.5,6.5,MH\n", API_MALFORMED, 3, "6 cells");
    check_refused("P,E,N,Z,D\n1,1.5,2.5,3.5,IP\n2,4.5,5.5,6.5,MH3,7.5,8.5,9.5,EP\n", API_MALFORMED,
                  3, "9 cells");
    check_refused("1,1.5,2.5,3.5,IP\n2,4.5,5.5,6.", API_MALFORMED, 2, "4 of 5");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(angles_in_any_usual_spelling_equal_their_decimal_degrees),
        cmocka_unit_test(the_cases_in_degrees_and_minutes_equal_the_decimal_one),
        cmocka_unit_test(a_doubtful_angle_is_refused),
        cmocka_unit_test(dates_in_any_usual_spelling_give_their_day),
        cmocka_unit_test(the_order_of_day_and_month_comes_from_the_file_or_the_option),
        cmocka_unit_test(only_a_zone_states_the_time_scale),
        cmocka_unit_test(thousands_are_read_only_where_they_cannot_be_decimals),
        cmocka_unit_test(german_french_and_spanish_names_are_known),
        cmocka_unit_test(a_secondary_name_changes_nothing_that_primary_names_gave),
        cmocka_unit_test(a_column_that_repeats_is_not_the_id),
        cmocka_unit_test(only_a_column_that_could_be_the_id_is_warned_of),
        cmocka_unit_test(named_columns_are_shown_by_the_file_s_own_headings),
        cmocka_unit_test(qgis_s_disabled_points_are_left_out),
        cmocka_unit_test(slicer_s_ras_and_lps_are_the_same_points),
        cmocka_unit_test(slicer_s_json_and_its_exported_table_are_read_like_an_fcsv),
        cmocka_unit_test(nanoseconds_in_a_tum_file_pair_with_seconds_on_either_side),
        cmocka_unit_test(euroc_s_nanoseconds_pair_with_tum_s_seconds),
        cmocka_unit_test(geojson_is_longitude_first_on_wgs84_unless_it_names_a_crs),
        cmocka_unit_test(applied_points_read_back_whole_whatever_their_ids),
        cmocka_unit_test(triangulated_points_read_back_without_those_that_are_not_ok),
        cmocka_unit_test(detailed_residuals_read_back_as_their_targets),
        cmocka_unit_test(a_table_with_no_points_keeps_its_header),
        cmocka_unit_test(a_controller_s_export_is_read_by_one_set_of_its_coordinates),
        cmocka_unit_test(a_heading_that_calls_x_north_is_pointed_out),
        cmocka_unit_test(a_direction_beside_a_letter_names_the_axis),
        cmocka_unit_test(codes_after_the_height_may_be_numbers_or_blank),
        cmocka_unit_test(point_lists_are_read_however_the_id_and_the_code_are_written),
        cmocka_unit_test(a_row_counter_a_probability_and_a_pixel_do_not_name_or_place_a_point),
        cmocka_unit_test(a_target_s_height_is_not_the_point_s),
        cmocka_unit_test(a_description_may_hold_the_delimiter_or_be_absent),
    };
    return cmocka_run_group_tests(tests, NULL, close_bench);
}
