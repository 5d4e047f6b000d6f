#include "records/formats/sinex/write.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "records/dates.h"
#include "records/formats/sinex/sinex.h"
#include "records/formats/stations.h"
#include "records/frames/motion.h"
#include "records/ids.h"
#include "solver/core/algebra.h"

enum {
    CODE_SIZE = 4,
    LONG_NAME_SIZE = 9,
    DESCRIPTION_SIZE = 22,
    COMMENT_WIDTH = 79,
    MOST_PARAMETERS = 99999,
    MOST_SOLUTIONS = 9999,
    FIRST_YEAR = 1951, /* that two digits can stand for */
    LAST_YEAR = 2050,
    DIGITS = 15,
    NUMBER_WIDTH = 22, /* with the blank before it */
    LARGEST_EXPONENT = 99
};

static const char *const part_names[REC_STATION_PARTS] = {"STAX", "STAY", "STAZ",
                                                          "VELX", "VELY", "VELZ"};

typedef struct date_text {
    char text[40];
} date_text;

/* What identifies a record in every block. */
typedef struct site_key {
    char code[CODE_SIZE + 1], point[3], solution[12];
    int monuments, solutions; /* counted so far, on the first record of a code and of an id */
} site_key;

typedef struct writer {
    rec_context *context;
    const rec_table *stations;
    rec_buffer *out;
    site_key *keys;
    int *parameter; /* of each index, from 0 */
    size_t parameters;
    long double scale[2 * LARGEST_EXPONENT + 1]; /* from a number's exponent to DIGITS digits */
} writer;

/* ---- Fields ---- */

/* A date that is not known, or that the format cannot hold, is open. */
static date_text date_of(double date)
{
    date_text result = {"00:000:00000"};
    double year = rec_decimal_year(round(date));
    if (year >= FIRST_YEAR && year < LAST_YEAR + 1) {
        time_t whole = (time_t)round(date);
        struct tm parts;
        gmtime_r(&whole, &parts);
        snprintf(result.text, sizeof result.text, "%02d:%03d:%05d", parts.tm_year % 100,
                 parts.tm_yday + 1, 3600 * parts.tm_hour + 60 * parts.tm_min + parts.tm_sec);
    }
    return result;
}

/* Like printf's " %21.14E", which would take most of the time of a whole alignment. */
static void write_number(const writer *file, double value, char text[NUMBER_WIDTH])
{
    const long long overflow = 1000000000000000; /* the least with more than DIGITS digits */
    double size = fabs(value) > 1e-98 ? fmin(fabs(value), 1e98) : 0;
    int exponent = size > 0 ? (int)floor(log10(size)) : 0;
    long long digits = (long long)(size * file->scale[LARGEST_EXPONENT + exponent] + 0.5L);
    if (digits >= overflow || (size > 0 && digits < overflow / 10)) {
        exponent += digits >= overflow ? 1 : -1;
        digits = (long long)(size * file->scale[LARGEST_EXPONENT + exponent] + 0.5L);
    }
    text[0] = ' ';
    text[1] = value < 0 && size > 0 ? '-' : ' ';
    for (int at = DIGITS + 2; at > 3; at--, digits /= 10) {
        text[at] = (char)('0' + digits % 10);
    }
    text[2] = (char)('0' + digits);
    text[3] = '.';
    text[DIGITS + 3] = 'E';
    text[DIGITS + 4] = exponent < 0 ? '-' : '+';
    text[DIGITS + 5] = (char)('0' + abs(exponent) / 10);
    text[DIGITS + 6] = (char)('0' + abs(exponent) % 10);
}

static bool is_plain(char c)
{
    return c >= ' ' && c <= '~';
}

/* Columns are counted in bytes, so each other character becomes one question mark. */
static void copy_plain(const char *text, char *copy, size_t size)
{
    size_t used = 0;
    for (; *text != '\0' && used + 1 < size; text++) {
        if (((unsigned char)*text & 0xC0) != 0x80) {
            copy[used++] = (char)(is_plain(*text) ? *text : '?');
        }
    }
    copy[used] = '\0';
}

/* ---- Keys ---- */

/* An id is a code, a nine-character name that starts with one, or a code and a DOMES number. In
 * Bernese any marker number may follow the code, and is often the code again. */
static bool find_code(const writer *file, size_t row, char code[CODE_SIZE + 1])
{
    const char *id = rec_table_id(file->stations, row);
    const char *format = file->stations->provenance.format;
    bool numbered = rec_table_label(file->stations, row, REC_DOMES) != NULL ||
                    (format != NULL && strcmp(format, "bernese") == 0);
    size_t size = id ? strcspn(id, numbered ? " " : "") : 0;
    bool is_long = size == LONG_NAME_SIZE && rec_span_is_digits((rec_span){id + CODE_SIZE, 2}) &&
                   strspn(id + CODE_SIZE, "0123456789") == 2;
    size = is_long ? CODE_SIZE : size;
    bool fits = size > 0 && size <= CODE_SIZE;
    for (size_t i = 0; fits && i < size; i++) {
        fits = is_plain(id[i]);
        code[i] = id[i];
    }
    return fits ||
           rec_table_fail(file->context, REC_INVALID, file->stations, row, NULL,
                          "SINEX needs an id of up to four ASCII characters, or a name such "
                          "as ALIC00AUS. Rename this point, or choose another format.");
}

/* Records keep their point and solution. If they have none, ids that share a code are its points
 * A, B and so on, and an id that repeats counts its solutions. */
static bool complete_key(const writer *file, size_t row, size_t first_of_code, size_t first_of_id)
{
    const char *point = rec_table_label(file->stations, row, REC_POINT_CODE);
    const char *solution = rec_table_label(file->stations, row, REC_SOLUTION);
    site_key *key = &file->keys[row];
    int monument = row == first_of_id ? file->keys[first_of_code].monuments++ : 0;
    int number = ++file->keys[first_of_id].solutions;
    if (monument > 'Z' - 'A' || number > MOST_SOLUTIONS) {
        return rec_table_fail(file->context, REC_INVALID, file->stations, row, NULL,
                              "SINEX has no room for so many points under one code.");
    }
    if (point != NULL) {
        copy_plain(point, key->point, sizeof key->point);
    } else {
        key->point[0] =
            (char)(row == first_of_id ? 'A' + monument : file->keys[first_of_id].point[0]);
    }
    if (solution != NULL) {
        copy_plain(solution, key->solution, CODE_SIZE + 1);
    } else {
        snprintf(key->solution, sizeof key->solution, "%d", number);
    }
    return true;
}

static bool check_date(const writer *file, size_t row)
{
    double year = rec_decimal_year(round(rec_table_get(file->stations, row, REC_EPOCH)));
    return (year >= FIRST_YEAR && year < LAST_YEAR + 1) ||
           rec_table_fail(file->context, REC_INVALID, file->stations, row, NULL,
                          "SINEX needs a date from %d to %d for each position. Give this one, or "
                          "set 'epoch'.",
                          FIRST_YEAR, LAST_YEAR);
}

static bool make_keys(const writer *file)
{
    rec_context *context = file->context;
    rec_table codes = {.name = file->stations->name};
    rec_id_index by_code = {0};
    rec_id_index by_id = {0};
    bool made = true;
    for (size_t row = 0; made && row < file->stations->count; row++) {
        char *code = file->keys[row].code;
        made = find_code(file, row, code) && check_date(file, row) &&
               rec_table_add(context, &codes) &&
               rec_table_set_id(context, &codes, row, code, strlen(code));
    }
    made = made && rec_id_index_open(context, &codes, &by_code) &&
           rec_id_index_open(context, file->stations, &by_id);
    for (size_t row = 0; made && row < file->stations->count; row++) {
        made = complete_key(file, row, by_code.by_id.first[row], by_id.by_id.first[row]);
    }
    rec_id_index_close(&by_code);
    rec_id_index_close(&by_id);
    rec_table_release(&codes);
    return made;
}

/* ---- Blocks ---- */

/* A station that does not say is taken for GNSS. */
static int technique_of(const rec_table *stations, size_t row)
{
    const char *letter = rec_table_label(stations, row, REC_TECHNIQUE);
    return letter != NULL && strchr("CDLMPR", letter[0]) != NULL ? letter[0] : 'P';
}

static int constraint_code(const rec_table *stations)
{
    return stations->provenance.constrained ? 1 : 2;
}

typedef struct data_span {
    double start, end;
} data_span;

/* With no span of its own, a solution has that between its discontinuities, or else its epoch. */
static data_span span_of(const rec_table *stations, size_t row)
{
    static const int starts[] = {REC_DATA_START, REC_VALID_FROM};
    for (size_t k = 0; k < sizeof starts / sizeof starts[0]; k++) {
        data_span span = {rec_table_get(stations, row, starts[k]),
                          rec_table_get(stations, row, starts[k] + 1)};
        bool applies = starts[k] == REC_DATA_START || rec_has_velocity(stations, row);
        if (applies && !(isnan(span.start) && isnan(span.end))) {
            return span;
        }
    }
    double epoch = stations->column[REC_EPOCH][row];
    return (data_span){epoch, epoch};
}

static void write_header(const writer *file)
{
    data_span whole = {INFINITY, -INFINITY};
    int technique = technique_of(file->stations, 0);
    for (size_t row = 0; row < file->stations->count; row++) {
        technique = technique_of(file->stations, row) == technique ? technique : 'C';
        data_span span = span_of(file->stations, row);
        double epoch = file->stations->column[REC_EPOCH][row];
        whole.start = fmin(whole.start, isfinite(span.start) ? span.start : epoch);
        whole.end = fmax(whole.end, isfinite(span.end) ? span.end : epoch);
    }
    rec_printf(file->out,
               "%%=SNX 2.02 HLM %s HLM %s %s %c %05zu %d S\n"
               "+FILE/REFERENCE\n"
               " OUTPUT             Station coordinates after a Helmert transformation\n"
               " SOFTWARE           Helmert %s\n"
               "-FILE/REFERENCE\n",
               date_of((double)time(NULL)).text, date_of(whole.start).text, date_of(whole.end).text,
               technique, file->parameters, constraint_code(file->stations), helmert_version());
}

static void write_paragraphs(const writer *file, const char *comment)
{
    while (*comment != '\0') {
        size_t size = strcspn(comment, "\n");
        if (size > COMMENT_WIDTH) {
            const char *blank = memrchr(comment, ' ', COMMENT_WIDTH + 1);
            size = blank != NULL && blank > comment ? (size_t)(blank - comment) : COMMENT_WIDTH;
        }
        char line[COMMENT_WIDTH + 1];
        snprintf(line, sizeof line, "%.*s", (int)size, comment);
        copy_plain(line, line, sizeof line);
        rec_printf(file->out, " %s\n", line);
        comment += size + (comment[size] == ' ' || comment[size] == '\n');
    }
}

static void write_comment(const writer *file, const char *comment)
{
    const rec_provenance *provenance = &file->stations->provenance;
    rec_append_text(file->out, "+FILE/COMMENT\n");
    if (provenance->frame != NULL) {
        char frame[DESCRIPTION_SIZE + 1];
        copy_plain(provenance->frame, frame, sizeof frame);
        rec_printf(file->out, " REFERENCE FRAME: %s\n", frame);
    }
    if (file->stations->psd_state != REC_PSD_UNSTATED) {
        rec_printf(file->out, " %s\n",
                   file->stations->psd_state == REC_PSD_INCLUDED ? REC_SINEX_PSD_INCLUDED
                                                                 : REC_SINEX_PSD_REMOVED);
    }
    write_paragraphs(file, comment);
    rec_append_text(file->out, "-FILE/COMMENT\n");
}

static void write_equipment(const writer *file)
{
    const char *text = file->stations->provenance.equipment;
    rec_lines lines = {.rest = rec_span_of(text ? text : "")};
    for (rec_span line; rec_take_line(&lines, &line);) {
        char plain[COMMENT_WIDTH + 2];
        snprintf(plain, sizeof plain, "%.*s", (int)line.size, line.at);
        copy_plain(plain, plain, sizeof plain);
        rec_printf(file->out, "%s\n", plain);
    }
}

/* Degrees, minutes and tenths of a second, in 12 columns. */
static void write_angle(const writer *file, double radians)
{
    const long per_degree = 36000, per_minute = 600;
    long tenths = lround(fabs(radians) * 180 / HM_PI * (double)per_degree) % (360 * per_degree);
    char degrees[24];
    snprintf(degrees, sizeof degrees, "%s%ld", radians < 0 ? "-" : "", tenths / per_degree);
    rec_printf(file->out, " %3s %2ld %4.1f", degrees, tenths % per_degree / per_minute,
               (double)(tenths % per_minute) / 10);
}

static bool repeats_site(const writer *file, const rec_id_index *index, size_t row)
{
    for (size_t other = index->by_id.first[row]; other != REC_NO_ROW;
         other = index->by_id.next[other]) {
        if (other < row && strcmp(file->keys[other].point, file->keys[row].point) == 0) {
            return true;
        }
    }
    return false;
}

static bool write_sites(const writer *file)
{
    const rec_table *stations = file->stations;
    rec_id_index index;
    bool written = rec_id_index_open(file->context, stations, &index);
    rec_append_text(file->out, "+SITE/ID\n*CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ "
                               "APPROX_LAT_ _APP_H_\n");
    for (size_t row = 0; written && row < stations->count; row++) {
        if (repeats_site(file, &index, row)) {
            continue;
        }
        const char *domes = rec_table_label(stations, row, REC_DOMES);
        const char *name = rec_table_label(stations, row, REC_SITE_NAME);
        const char *own_number = rec_table_label(stations, row, REC_MARK_NUMBER);
        char number[sizeof "---------"];
        char description[DESCRIPTION_SIZE + 1];
        double position[3];
        hm_geodetic place;
        copy_plain(name ? name : rec_table_id(stations, row), description, sizeof description);
        copy_plain(domes ? domes : own_number ? own_number : "---------", number, sizeof number);
        /* Bernese writes the letter of a DOMES number alone, in its usual column. */
        if (strcmp(number, "M") == 0 || strcmp(number, "S") == 0) {
            snprintf(number, sizeof number, "%6c", number[0]);
        }
        rec_table_position(stations, row, position);
        hm_cartesian_to_geodetic(&hm_grs80, position, &place);
        rec_printf(file->out, " %-4s %2s %-9s %c %-22s", file->keys[row].code,
                   file->keys[row].point, number, technique_of(stations, row), description);
        write_angle(file, place.longitude + (place.longitude < 0 ? 2 * HM_PI : 0));
        write_angle(file, place.latitude);
        rec_printf(file->out, " %7.1f\n", fmax(-9999.9, fmin(place.height, 99999.9)));
    }
    rec_append_text(file->out, "-SITE/ID\n");
    rec_id_index_close(&index);
    return written;
}

static void write_interval(const writer *file, size_t row, int technique, double from, double until)
{
    const site_key *key = &file->keys[row];
    rec_printf(file->out, " %-4s %2s %4s %c %s %s", key->code, key->point, key->solution, technique,
               date_of(from).text, date_of(until).text);
}

static void write_epochs(const writer *file)
{
    const rec_table *stations = file->stations;
    rec_append_text(file->out,
                    "+SOLUTION/EPOCHS\n*CODE PT SOLN T _DATA_START_ __DATA_END__ _MEAN_EPOCH_\n");
    for (size_t row = 0; row < stations->count; row++) {
        data_span span = span_of(stations, row);
        double middle = (span.start + span.end) / 2;
        write_interval(file, row, technique_of(stations, row), span.start, span.end);
        rec_printf(file->out, " %s\n",
                   date_of(isfinite(middle) ? middle : stations->column[REC_EPOCH][row]).text);
    }
    rec_append_text(file->out, "-SOLUTION/EPOCHS\n");
    if (stations->column[REC_VALID_FROM] == NULL || stations->column[REC_VELOCITY] == NULL) {
        return;
    }
    rec_append_text(file->out, "+SOLUTION/DISCONTINUITY\n");
    for (size_t row = 0; row < stations->count; row++) {
        if (!isnan(stations->column[REC_VALID_FROM][row])) {
            write_interval(file, row, 'P', stations->column[REC_VALID_FROM][row],
                           stations->column[REC_VALID_UNTIL][row]);
            rec_append_text(file->out, " P -\n");
        }
    }
    rec_append_text(file->out, "-SOLUTION/DISCONTINUITY\n");
}

/* The joint matrix may lack the rows of the velocities. */
static double covariance_of(const writer *file, size_t index, size_t other_index)
{
    const rec_table *stations = file->stations;
    int one = file->parameter[index];
    int other = file->parameter[other_index];
    bool is_known = one / REC_STATION_PARTS == other / REC_STATION_PARTS ||
                    (one % REC_STATION_PARTS < stations->joint_block &&
                     other % REC_STATION_PARTS < stations->joint_block);
    return is_known ? rec_parameter_covariance(stations, one, other) : 0;
}

/* Returns whether any has a variance. */
static bool write_estimates(const writer *file)
{
    bool uncertain = false;
    rec_append_text(file->out, "+SOLUTION/ESTIMATE\n*INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S "
                               "__ESTIMATED VALUE____ _STD_DEV___\n");
    for (size_t index = 0; index < file->parameters; index++) {
        size_t row = (size_t)(file->parameter[index] / REC_STATION_PARTS);
        int part = file->parameter[index] % REC_STATION_PARTS;
        const site_key *key = &file->keys[row];
        double sigma = sqrt(fmax(covariance_of(file, index, index), 0));
        char value[NUMBER_WIDTH];
        write_number(file, file->stations->column[rec_part_column(part)][row], value);
        rec_printf(file->out, " %5zu %-6s %-4s %2s %4s %s %-4s %d%.*s %11.5E\n", index + 1,
                   part_names[part], key->code, key->point, key->solution,
                   date_of(file->stations->column[REC_EPOCH][row]).text, part < 3 ? "m" : "m/y",
                   constraint_code(file->stations), NUMBER_WIDTH, value, sigma > 1e-98 ? sigma : 0);
        uncertain |= sigma > 0;
    }
    rec_append_text(file->out, "-SOLUTION/ESTIMATE\n");
    return uncertain;
}

static void write_index(size_t index, char text[6])
{
    for (int at = 5; at >= 0; at--, index /= 10) {
        text[at] = (char)(index > 0 ? '0' + index % 10 : ' ');
    }
}

/* A line of zeros is left out. */
static void write_matrix_line(const writer *file, size_t row, size_t first)
{
    char line[12 + 3 * NUMBER_WIDTH + 1];
    size_t size = 12;
    bool any = false;
    write_index(row + 1, line);
    write_index(first + 1, line + 6);
    for (size_t column = first; column < first + 3 && column <= row; column++) {
        double value = covariance_of(file, row, column);
        any |= value != 0;
        write_number(file, value, line + size);
        size += NUMBER_WIDTH;
    }
    line[size++] = '\n';
    if (any) {
        rec_append(file->out, line, size);
    }
}

static bool write_matrix(const writer *file)
{
    rec_append_text(file->out,
                    "+SOLUTION/MATRIX_ESTIMATE L COVA\n*PARA1 PARA2 "
                    "____PARA2+0__________ ____PARA2+1__________ ____PARA2+2__________\n");
    for (size_t row = 0; row < file->parameters; row++) {
        size_t own_first = row - (size_t)(file->parameter[row] % REC_STATION_PARTS);
        for (size_t first = file->stations->joint ? 0 : own_first; first <= row; first += 3) {
            write_matrix_line(file, row, first);
        }
        if (!rec_continue(file->context, "writing SINEX", row, file->parameters) ||
            file->context->arena.shortage != REC_SHORTAGE_NONE) {
            return false;
        }
    }
    rec_append_text(file->out, "-SOLUTION/MATRIX_ESTIMATE L COVA\n");
    return true;
}

static bool list_parameters(writer *file)
{
    const rec_table *stations = file->stations;
    for (size_t row = 0; row < stations->count; row++) {
        double position[3];
        rec_table_position(stations, row, position);
        if (stations->dimension != 3 || !hm_is_geocentric(position)) {
            return rec_table_fail(file->context, REC_INVALID, stations, row, NULL,
                                  "SINEX holds Earth-centred metres near the surface, which this "
                                  "point's result is not. Choose another format.");
        }
        for (int part = 0; part < (rec_has_velocity(stations, row) ? REC_STATION_PARTS : 3);
             part++) {
            file->parameter[file->parameters++] = REC_STATION_PARTS * (int)row + part;
        }
        if (file->parameters > MOST_PARAMETERS) {
            return rec_fail(file->context, REC_TOO_LARGE, REC_AT_KEY("format"),
                            "SINEX holds up to %d parameters. Choose another format.",
                            MOST_PARAMETERS);
        }
    }
    return stations->count > 0 ||
           rec_fail(file->context, REC_INVALID, REC_AT_KEY("format"), "SINEX needs points.");
}

bool rec_write_sinex(rec_context *context, const rec_table *stations, const char *comment,
                     rec_buffer *out)
{
    writer file = {.context = context,
                   .stations = stations,
                   .out = out,
                   .keys = rec_allocate(&context->arena, stations->count, sizeof(site_key)),
                   .parameter = rec_allocate(&context->arena, stations->count,
                                             REC_STATION_PARTS * sizeof(int))};
    for (int exponent = -LARGEST_EXPONENT; exponent <= LARGEST_EXPONENT; exponent++) {
        file.scale[LARGEST_EXPONENT + exponent] = powl(10, DIGITS - 1 - exponent);
    }
    bool written =
        file.keys != NULL && file.parameter != NULL && list_parameters(&file) && make_keys(&file);
    if (written) {
        write_header(&file);
        write_comment(&file, comment);
        written = write_sites(&file);
        write_equipment(&file);
        write_epochs(&file);
        written = written && (!write_estimates(&file) || write_matrix(&file));
        rec_append_text(out, "%ENDSNX\n");
    }
    if (written && stations->psd != NULL && stations->psd_state != REC_PSD_INCLUDED) {
        rec_table_warn(context, stations, "psd_not_written",
                       "The positions are those of a frame, and its post-seismic models are not in "
                       "the SINEX. Keep them beside it, or set 'epoch' to have them added.");
    }
    rec_release(file.keys);
    rec_release(file.parameter);
    return written;
}
