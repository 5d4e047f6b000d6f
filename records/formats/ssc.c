/* The ITRF's tables of station coordinates (SSC): two lines for each solution of a station, with
 * its position and then its velocity. */
#include <math.h>

#include "records/dates.h"
#include "records/formats/sinex/sinex.h"
#include "records/frames/monuments.h"

enum {
    HEADER_LINES = 20,
    VALUES = 6,       /* x, y, z and their sigmas */
    SITE_COLUMNS = 16 /* of the name */
};

static bool is_heading(rec_span line)
{
    return rec_span_starts(rec_span_trim(line), "DOMES") && rec_span_after(line, "X/Vx").at != NULL;
}

static bool recognise_ssc(rec_span start)
{
    rec_lines lines = {.rest = start};
    for (rec_span line; lines.number < HEADER_LINES && rec_take_line(&lines, &line);) {
        if (is_heading(line)) {
            return true;
        }
    }
    return false;
}

/* The title is like "ITRF2014 STATION POSITIONS AT EPOCH 2010.0 AND VELOCITIES". */
static bool read_header(const rec_reading *reading, rec_lines *lines, double *epoch)
{
    for (rec_span line; rec_take_line(lines, &line) && rec_reading_continue(reading, lines);) {
        rec_span rest = rec_span_after(line, "AT EPOCH");
        if (rest.at != NULL) {
            rec_span date = rec_take_word(&rest);
            date = rec_span_is(date, "OF") ? rec_take_word(&rest) : date;
            if (!rec_time_read(date.at, date.size, epoch)) {
                return rec_reading_fail(reading, REC_MALFORMED, lines->number,
                                        "The epoch '%.*s' is not a year such as 2010.0.",
                                        REC_QUOTE(date));
            }
        }
        rec_span words = line;
        rec_span frame = rec_take_word(&words);
        if (rec_span_starts(rec_span_trim(words), "STATION POSITIONS") &&
            !rec_state_frame(reading, frame)) {
            return false;
        }
        if (is_heading(line)) {
            return true;
        }
    }
    return rec_reading_fail(
        reading, REC_MALFORMED, lines->number,
        "The file ends before the line 'DOMES NB. SITE NAME ...' that heads the "
        "stations of an SSC table.");
}

/* Takes three values and their sigmas, which all have a decimal point, or leaves the line alone. */
static bool take_values(rec_span *line, double values[VALUES])
{
    rec_span rest = *line;
    for (int k = 0; k < VALUES; k++) {
        rec_span word = rec_take_word(&rest);
        if (rec_span_after(word, ".").size == 0 || !rec_span_number(word, &values[k]) ||
            (k >= 3 && values[k] < 0)) {
            return false;
        }
    }
    *line = rest;
    return true;
}

static bool set_values(const rec_reading *reading, int first_part, const double values[VALUES])
{
    bool set = true;
    for (int axis = 0; set && axis < 3; axis++) {
        set = rec_set_part(reading, reading->records->count - 1, first_part + axis, values[axis],
                           values[3 + axis]);
    }
    return set;
}

static bool refuse(const rec_reading *reading, size_t line, const char *what)
{
    return rec_reading_fail(reading, REC_MALFORMED, line, "%s This line is cut or damaged.", what);
}

/* A site with one solution has nothing after its sigmas. EUREF's tables add an epoch. */
static bool read_solution(const rec_reading *reading, rec_span rest, size_t line, double epoch)
{
    rec_span solution = rec_take_word(&rest);
    double valid[2] = {-INFINITY, INFINITY};
    bool whole =
        solution.size == 0 || (rec_span_is_digits(solution) &&
                               rec_sinex_date(rec_take_word(&rest), -INFINITY, &valid[0]) &&
                               rec_sinex_date(rec_take_word(&rest), INFINITY, &valid[1]));
    rec_span own_epoch = rec_take_word(&rest);
    if (!whole || (own_epoch.size > 0 && !rec_sinex_date(own_epoch, NAN, &epoch))) {
        return refuse(reading, line, "After the sigmas come a solution's number and two dates.");
    }
    return rec_set_solution(reading->context, reading->records, reading->records->count - 1,
                            solution.size > 0 ? solution : rec_span_of("1")) &&
           rec_reading_set(reading, REC_VALID_FROM, valid, 2) &&
           (isnan(epoch) || rec_reading_set(reading, REC_EPOCH, &epoch, 1));
}

static const char *letter_of(rec_span technique)
{
    return rec_span_among(technique, "GNSS GPS")     ? "P"
           : rec_span_is(technique, "SLR")           ? "L"
           : rec_span_is(technique, "VLBI")          ? "R"
           : rec_span_among(technique, "DORIS DORI") ? "D"
                                                     : "C";
}

/* After the DOMES number come a name that may hold anything, the technique and the code. */
static bool read_position(const rec_reading *reading, rec_span rest, rec_span domes, size_t line,
                          double epoch)
{
    rec_context *context = reading->context;
    rec_table *records = reading->records;
    size_t row = records->count;
    rec_span name = rec_span_part(rec_span_from(rest, 1), 0, SITE_COLUMNS);
    rec_span code = rec_take_word(&rest);
    rec_span technique = code;
    double values[VALUES];
    while (code.size > 0 && !take_values(&rest, values)) {
        technique = code;
        code = rec_take_word(&rest);
    }
    if (code.size == 0 || !rec_is_domes(domes)) {
        return refuse(reading, line,
                      "A station is a DOMES number, a name, a code, x, y, z and their sigmas.");
    }
    return rec_reading_add(reading, records, line) &&
           rec_table_set_id(context, records, row, code.at, code.size) &&
           rec_set_domes(context, records, row, domes) &&
           rec_table_set_label(context, records, row, REC_SITE_NAME, name.at, name.size) &&
           rec_table_set_label(context, records, row, REC_TECHNIQUE, letter_of(technique), 1) &&
           set_values(reading, 0, values) && read_solution(reading, rest, line, epoch);
}

static bool read_ssc(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    double epoch = NAN;
    reading->records->dimension = 3;
    reading->records->has_solutions = true;
    if (!read_header(reading, &lines, &epoch) ||
        !rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                            "id=ID x=X y=Y z=Z vx=Vx vy=Vy vz=Vz")) {
        return false;
    }
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        if (rec_span_starts(line, "---") || rec_span_starts(line, "CLASS")) {
            continue;
        }
        rec_span domes = rec_take_word(&line);
        if (!read_position(reading, line, domes, lines.number, epoch)) {
            return false;
        }
        double values[VALUES];
        bool has_line = rec_take_content_line(&lines, &line);
        rec_span again = rec_take_word(&line);
        if (!has_line || again.size != domes.size || memcmp(again.at, domes.at, domes.size) != 0 ||
            !take_values(&line, values)) {
            return refuse(reading, lines.number,
                          "Under each position come its DOMES number, velocity and sigmas.");
        }
        if (!set_values(reading, 3, values)) {
            return false;
        }
    }
    return true;
}

const rec_format rec_format_ssc = {.recognise = recognise_ssc, .read = read_ssc};
