/* GAMIT/GLOBK's a-priori coordinates (apr): a name such as ABMF_2PS, a position, a velocity and an
 * epoch, then perhaps six sigmas and a DOMES number. EXTENDED lines add post-seismic terms. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "records/dates.h"
#include "records/formats/stations.h"
#include "records/frames/applied.h"
#include "records/frames/monuments.h"
#include "records/frames/psd.h"
#include "records/ids.h"

enum {
    CODE_SIZE = 4,
    NAME_SIZE = 8,
    EPOCH = REC_STATION_PARTS,
    VALUES
};

typedef struct apr_reader {
    const rec_reading *reading;
    rec_lines lines;
    rec_psd *psd;
    size_t skipped_line; /* the first with a model that is not applied */
    rec_id_sample excluded;
} apr_reader;

static bool is_remark(rec_span line)
{
    return strchr("#*!+", line.at[0]) != NULL;
}

static bool take_numbers(rec_span *line, int count, double *values)
{
    rec_span rest = *line;
    for (int k = 0; k < count; k++) {
        if (!rec_span_number(rec_take_word(&rest), &values[k])) {
            return false;
        }
    }
    *line = rest;
    return true;
}

static bool take_station(rec_span *line, rec_span *name, double values[VALUES])
{
    *name = rec_take_word(line);
    return take_numbers(line, VALUES, values) && rec_time_from_year(values[EPOCH], &values[EPOCH]);
}

static bool has_suffix(rec_span name)
{
    return name.size == NAME_SIZE && name.at[CODE_SIZE] == '_';
}

static bool recognise_apr(rec_span start)
{
    rec_lines lines = {.rest = start};
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        rec_span name;
        double values[VALUES];
        if (!is_remark(line)) {
            return take_station(&line, &name, values) && has_suffix(name) &&
                   hm_is_geocentric(values);
        }
    }
    return false;
}

/* In the IGS's frames _GPS is solution 1, _2PS is 2, and from _JPS on the letter counts. */
static bool set_solution(rec_context *context, rec_table *table, size_t row, rec_span name)
{
    rec_span suffix = rec_span_from(name, CODE_SIZE + 1);
    int mark = has_suffix(name) && rec_span_is(rec_span_from(suffix, 1), "PS")
                   ? toupper((unsigned char)suffix.at[0])
                   : 0;
    char number[REC_NUMBER_SIZE];
    if (mark == 'G' || (mark >= 'J' && mark < 'X') || isdigit(mark)) {
        rec_number_write(mark == 'G' ? 1 : isdigit(mark) ? mark - '0' : mark - 'A' + 1, number);
        suffix = rec_span_of(number);
    }
    return !has_suffix(name) || rec_set_solution(context, table, row, suffix);
}

static rec_span code_of(rec_span name)
{
    return has_suffix(name) ? rec_span_part(name, 0, CODE_SIZE) : name;
}

static bool read_station(const apr_reader *reader, rec_span line)
{
    const rec_reading *reading = reader->reading;
    rec_table *records = reading->records;
    size_t row = records->count;
    rec_span name;
    double values[VALUES];
    double sigmas[REC_STATION_PARTS];
    if (!take_station(&line, &name, values)) {
        return rec_reading_fail(reading, REC_MALFORMED, reader->lines.number,
                                "A station is a name, x, y, z, their velocities and a year. This "
                                "line is cut or damaged.");
    }
    bool has_sigmas = take_numbers(&line, REC_STATION_PARTS, sigmas);
    rec_span code = code_of(name);
    bool read = rec_reading_add(reading, records, reader->lines.number) &&
                rec_table_set_id(reading->context, records, row, code.at, code.size) &&
                set_solution(reading->context, records, row, name) &&
                rec_set_domes(reading->context, records, row, rec_take_word(&line)) &&
                rec_reading_set(reading, REC_EPOCH, &values[EPOCH], 1);
    for (int part = 0; read && part < REC_STATION_PARTS; part++) {
        read = rec_set_part(reading, row, part, values[part], has_sigmas ? sigmas[part] : NAN);
    }
    return read;
}

/* A year, which may have two digits, then the month, day, hour and minute. */
static bool take_date(rec_span *line, double *date)
{
    double parts[5];
    char text[64];
    if (!take_numbers(line, 5, parts)) {
        return false;
    }
    parts[0] += parts[0] <= 50 ? 2000 : parts[0] < 100 ? 1900 : 0;
    snprintf(text, sizeof text, "%04.4g-%02.2g-%02.2gT%02.2g:%02.2g:00", parts[0], parts[1],
             parts[2], parts[3], parts[4]);
    return rec_time_read(text, strlen(text), date);
}

/* Like "AREQ_5PS EXP 2001 06 23 20 33 1448.1 0 0 0.0491": days, then metres north, east and up. */
static bool read_extended(apr_reader *reader, rec_span line)
{
    static const int axes[3] = {1, 0, 2};
    const double days_per_year = REC_SECONDS_PER_YEAR / REC_SECONDS_PER_DAY;
    rec_context *context = reader->reading->context;
    rec_span name = rec_take_word(&line);
    rec_span shape = rec_take_word(&line);
    double earthquake = 0;
    double values[4];
    if (rec_span_among(shape, "OFFSET PERIODIC")) {
        reader->skipped_line = reader->skipped_line ? reader->skipped_line : reader->lines.number;
        return true;
    }
    if (!rec_span_among(shape, "EXP LOG") || !take_date(&line, &earthquake) ||
        !take_numbers(&line, 4, values)) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, reader->lines.number,
                                "EXTENDED is followed by a name, EXP or LOG, a date to the minute, "
                                "days, and three amplitudes. This line is cut or damaged.");
    }
    reader->psd = reader->psd ? reader->psd : rec_psd_new(context, reader->reading->records);
    for (int k = 0; reader->psd != NULL && k < 3; k++) {
        if (values[1 + k] == 0) {
            continue;
        }
        rec_table *terms = &reader->psd->terms;
        rec_psd_entry *entry =
            rec_psd_add(context, reader->psd, code_of(name), earthquake, reader->lines.number);
        if (entry == NULL || !set_solution(context, terms, terms->count - 1, name)) {
            return false;
        }
        entry->term = (hm_psd_term){rec_span_is(shape, "LOG") ? HM_LOGARITHMIC : HM_EXPONENTIAL,
                                    axes[k],
                                    {values[1 + k], values[0] / days_per_year}};
    }
    return reader->psd != NULL;
}

/* GLOBK gives these names to spans of bad data, which it leaves out of its solutions. */
static bool is_excluded(rec_span name)
{
    return has_suffix(name) && rec_span_among(rec_span_from(name, CODE_SIZE + 1), "XPS XCL");
}

static bool read_line(apr_reader *reader, rec_span line)
{
    rec_span rest = line;
    rec_span first = rec_take_word(&rest);
    if (rec_span_is(first, "+REFERENCE_FRAME")) {
        return rec_state_frame(reader->reading, rest);
    }
    if (is_remark(line)) {
        return true;
    }
    if (rec_span_is(first, "EXTENDED")) {
        return is_excluded(rec_take_word(&(rec_span){rest.at, rest.size})) ||
               read_extended(reader, rest);
    }
    if (is_excluded(first)) {
        char name[NAME_SIZE + 1] = {0};
        rec_id_sample_add(&reader->excluded, memcpy(name, first.at, NAME_SIZE));
        return true;
    }
    return read_station(reader, line);
}

static bool read_apr(const rec_reading *reading)
{
    apr_reader reader = {.reading = reading, .lines.rest = reading->content};
    reading->records->dimension = 3;
    reading->records->has_solutions = true;
    bool read = rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                                   "id=1 x=2 y=3 z=4 vx=5 vy=6 vz=7 epoch=8");
    for (rec_span line; read && rec_take_content_line(&reader.lines, &line);) {
        read = read_line(&reader, line) && rec_reading_continue(reading, &reader.lines);
    }
    if (reader.skipped_line > 0) {
        rec_reading_warn(reading, "skipped_lines",
                         "OFFSET and PERIODIC terms are not applied. The first is on line %zu.",
                         reader.skipped_line);
    }
    if (read && reader.excluded.count > 0) {
        read = rec_note_applied(reading->context, reading->records, "excluded", "%s",
                                reader.excluded.text);
    }
    reading->records->psd = reader.psd;
    return read && (reader.psd == NULL || rec_psd_finish(reading->context, reader.psd));
}

const rec_format rec_format_apr = {
    .recognise = recognise_apr, .read = read_apr, .bare_numbers = true};
