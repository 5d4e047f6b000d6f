/* RTKLIB's pos. Its last comment names the time scale and the columns, and only the file's name
 * tells the station. */
#include <math.h>

#include "records/dates.h"
#include "records/formats/series/rows.h"

/* 1980-01-06, from which GPS weeks count. */
#define GPS_ORIGIN 315964800.0
#define JAPAN_AHEAD_OF_UTC (9 * 3600.0)

typedef enum solution_form {
    DEGREES,
    DEGREES_MINUTES_SECONDS,
    EARTH_CENTRED,
    BASELINE,
    FORM_COUNT
} solution_form;

static const struct {
    const char *heading;
    rec_system system;
    const char *columns;
} forms[FORM_COUNT] = {
    {"latitude(deg)", REC_GEOGRAPHIC, "latitude=latitude longitude=longitude height=height"},
    {"latitude(d'\")", REC_GEOGRAPHIC, "latitude=latitude longitude=longitude height=height"},
    {"x-ecef(m)", REC_GEOCENTRIC, "x=x-ecef y=y-ecef z=z-ecef"},
    {"e-baseline(m)", REC_GRID, "east=e-baseline north=n-baseline up=u-baseline"},
};

/* Which solutions a series keeps. */
typedef struct sifting {
    int worst_kept, best_seen; /* grades */
    size_t left_out;
} sifting;

/* From 0 for fixed and PPP solutions, by way of float and differential ones, to single ones. Each
 * grade can be off by ten times the last one's error for hours, whatever its sigmas say. */
enum {
    WORST_GRADE = 3
};

static int grade_of(double quality)
{
    return quality == 1 || quality == 6   ? 0
           : quality == 2                 ? 1
           : quality == 3 || quality == 4 ? 2
                                          : WORST_GRADE;
}

typedef struct rtklib_header {
    solution_form form;
    bool gps_time, japan_time, orthometric;
    sifting *sifting;
} rtklib_header;

/* False if no comment above the rows names the columns. */
static bool read_header(rec_span content, rtklib_header *header)
{
    *header = (rtklib_header){.form = FORM_COUNT};
    rec_lines lines = {.rest = content};
    for (rec_span line; rec_take_line(&lines, &line);) {
        line = rec_span_trim(line);
        if (line.size > 0 && !rec_is_comment(line)) {
            break;
        }
        header->orthometric |= rec_span_after(line, "/geodetic").at != NULL;
        rec_span scale = rec_span_trim(rec_span_from(line, 1));
        bool gps_time = rec_span_starts(scale, "GPST");
        bool japan_time = rec_span_starts(scale, "JST");
        bool names_columns = gps_time || japan_time || rec_span_starts(scale, "UTC");
        for (int form = 0; names_columns && form < FORM_COUNT; form++) {
            if (rec_span_after(line, forms[form].heading).at != NULL) {
                *header = (rtklib_header){form, gps_time, japan_time, header->orthometric, NULL};
            }
        }
    }
    return header->form != FORM_COUNT;
}

/* A date and a time of day, or a week and seconds. */
static bool take_time(rec_span *line, double *time)
{
    const double last_week = 9999;
    const size_t date_size = sizeof "YYYY/MM/DD";
    if (line->size > date_size && line->at[4] == '/') {
        size_t size = date_size;
        while (size < line->size && !rec_is_blank(line->at[size]) && line->at[size] != ',') {
            size++;
        }
        bool read = rec_time_read(line->at, size, time);
        *line = rec_span_from(*line, size + 1);
        return read;
    }
    double values[2];
    if (!rec_take_numbers(line, values, 2)) {
        return false;
    }
    *time = GPS_ORIGIN + values[0] * 7 * REC_SECONDS_PER_DAY + values[1];
    return values[0] >= 0 && values[0] <= last_week && fabs(values[1]) <= 7 * REC_SECONDS_PER_DAY;
}

/* The degrees carry the sign, even when they are 0. */
static bool take_sexagesimal(rec_span *line, double *degrees)
{
    double parts[3];
    if (!rec_take_numbers(line, parts, 3)) {
        return false;
    }
    *degrees = copysign(fabs(parts[0]) + parts[1] / 60 + parts[2] / 3600, parts[0]);
    return true;
}

static bool parse(const void *state, rec_span line, rec_series_row *row)
{
    /* After the position: the quality, the satellites, three sigmas, then signed roots of the
     * covariances of the axes 1 and 2, 2 and 3, and 3 and 1. */
    enum {
        QUALITY = 3,
        SIGMAS = 5,
        ROOTS = SIGMAS + 3,
        NUMBERS = ROOTS + 3
    };
    const rtklib_header *header = state;
    double v[NUMBERS];
    size_t taken = header->form == DEGREES_MINUTES_SECONDS ? 2 : 0;
    if (!take_time(&line, &row->time) ||
        (taken > 0 && !(take_sexagesimal(&line, &v[0]) && take_sexagesimal(&line, &v[1]))) ||
        !rec_take_numbers(&line, v + taken, NUMBERS - taken)) {
        return false;
    }
    int grade = grade_of(v[QUALITY]);
    sifting *sift = header->sifting;
    sift->best_seen = grade < sift->best_seen ? grade : sift->best_seen;
    row->is_left_out = grade > sift->worst_kept;
    sift->left_out += row->is_left_out;
    row->time -= header->japan_time ? JAPAN_AHEAD_OF_UTC : 0;
    double next[3]; /* the correlation of each axis with the next */
    for (int axis = 0; axis < 3; axis++) {
        double product = v[SIGMAS + axis] * v[SIGMAS + (axis + 1) % 3];
        next[axis] = product > 0 ? v[ROOTS + axis] * fabs(v[ROOTS + axis]) / product : 0;
    }
    if (forms[header->form].system == REC_GEOGRAPHIC) {
        rec_series_row_set(row, (double[]){v[1], v[0], v[2]},
                           (double[]){v[SIGMAS + 1], v[SIGMAS], v[SIGMAS + 2]}, next);
    } else {
        rec_series_row_set(row, v, v + SIGMAS, (double[]){next[0], next[2], next[1]});
    }
    return true;
}

static bool recognise_rtklib(rec_span content)
{
    return read_header(content, &(rtklib_header){0});
}

static int best_grade(rec_span content, rtklib_header header)
{
    sifting sift = {WORST_GRADE, WORST_GRADE, 0};
    header.sifting = &sift;
    rec_lines lines = {.rest = content};
    for (rec_span line; sift.best_seen > 0 && rec_take_content_line(&lines, &line);) {
        parse(&header, line, &(rec_series_row){0});
    }
    return sift.best_seen;
}

static bool read_solutions(const rec_reading *reading, rtklib_header header)
{
    bool series = reading->file->statement[0].series;
    sifting sift = {.worst_kept = series ? best_grade(reading->content, header) : WORST_GRADE};
    header.sifting = &sift;
    rec_series_layout layout = {.expected = "a time, a position, and at least eight more numbers",
                                .parse = parse,
                                .header = &header};
    if (!rec_read_series_rows(reading, &(rec_lines){.rest = reading->content}, &layout)) {
        return false;
    }
    reading->records->provenance.grade = sift.worst_kept;
    if (sift.left_out > 0) {
        rec_reading_warn(reading, "unusable_points",
                         "%zu solutions are of a worse kind than the file's best, such as float "
                         "among fixed, and are taken as gaps.",
                         sift.left_out);
    }
    return true;
}

static bool read_rtklib(const rec_reading *reading)
{
    rtklib_header header;
    if (!read_header(reading->content, &header)) {
        return rec_reading_fail(reading, REC_MALFORMED, 0,
                                "No comment names the columns, as in '%%  GPST  latitude(deg)'. "
                                "Have RTKLIB write its header.");
    }
    bool geographic = forms[header.form].system == REC_GEOGRAPHIC;
    rec_description *description = &reading->records->description;
    description->time_scale = header.gps_time ? REC_GPS_TIME : REC_UTC;
    description->kind = REC_SERIES;
    description->stated |= REC_TIME_SCALE | REC_KIND;
    if (geographic) {
        description->height = header.orthometric ? REC_ORTHOMETRIC : REC_ELLIPSOIDAL;
        description->stated |= REC_HEIGHT;
        reading->records->provenance.angle_unit_stated = true;
    }
    return rec_reading_define(reading, forms[header.form].system,
                              geographic ? REC_NORTH_FIRST : REC_EAST_FIRST, &rec_metre,
                              forms[header.form].columns) &&
           read_solutions(reading, header);
}

const rec_format rec_format_rtklib = {.recognise = recognise_rtklib, .read = read_rtklib};
