/* GipsyX's gdcov: a count, a line for each parameter, and then their correlations. */
#include <math.h>

#include "records/formats/stations.h"

/* 2000-01-01T12:00:00, from which GipsyX counts its seconds of GPS time. */
static const double J2000 = 946728000;
static const char *const part_names[REC_STATION_PARTS] = {"STA.X", "STA.Y", "STA.Z"};

enum {
    NO_STATION = -1
};

typedef struct gdcov_reader {
    const rec_reading *reading;
    rec_lines lines;
    size_t count;
    int *parameter; /* by index, from 1 */
    double *sigma;
    bool has_velocities;
} gdcov_reader;

static bool read_count(rec_span line, double *count)
{
    rec_span number = rec_take_word(&line);
    return rec_span_is_digits(number) && rec_span_number(number, count) &&
           rec_span_is(rec_span_trim(line), "PARAMETERS");
}

static bool recognise_gdcov(rec_span start)
{
    rec_lines lines = {.rest = start};
    rec_span line;
    return rec_take_content_line(&lines, &line) && read_count(line, &(double){0});
}

static bool refuse(const gdcov_reader *reader, const char *what)
{
    return rec_reading_fail(reader->reading, REC_MALFORMED, reader->lines.number,
                            "%s The file is cut or damaged here.", what);
}

static int part_of(rec_span type)
{
    int part = 2;
    while (part > NO_STATION && !rec_span_is(type, part_names[part])) {
        part--;
    }
    return part;
}

/* Like "1 ALES.STA.X 376018350 0.2938e+07 0.1386e-02". Each STA.X starts a record. */
static bool read_parameter(gdcov_reader *reader, rec_span line, size_t index)
{
    const rec_reading *reading = reader->reading;
    rec_table *records = reading->records;
    double number = 0;
    bool numbered = rec_span_number(rec_take_word(&line), &number) && number == (double)index;
    rec_span name = rec_take_word(&line);
    double values[3]; /* time, value and sigma */
    if (!numbered || !rec_span_numbers(line, values, 3) || values[2] < 0) {
        return refuse(reader, "A parameter is its number, a name, a time, a value and a sigma.");
    }
    rec_span type = rec_span_after(name, ".");
    int part = type.size > 0 && type.size + 1 < name.size ? part_of(type) : NO_STATION;
    reader->parameter[index] = NO_STATION;
    reader->sigma[index] = values[2];
    if (part == NO_STATION) {
        reader->has_velocities |= type.size > 0 && rec_span_starts(type, "VEL.");
        return true;
    }
    rec_span code = rec_span_part(name, 0, name.size - type.size - 1);
    size_t row = part == 0 ? records->count : records->count - 1;
    if (part == 0 && !(rec_reading_add(reading, records, reader->lines.number) &&
                       rec_table_set_id(reading->context, records, row, code.at, code.size) &&
                       rec_reading_set(reading, REC_EPOCH, &(double){J2000 + values[0]}, 1))) {
        return false;
    }
    if (records->count == 0 || rec_table_id(records, row) == NULL ||
        !rec_span_is(code, rec_table_id(records, row)) ||
        !isnan(rec_table_get(records, row, REC_POSITION + part))) {
        return refuse(reader, "This parameter does not follow its station's STA.X, or repeats.");
    }
    reader->parameter[index] = REC_STATION_PARTS * (int)row + part;
    return rec_set_part(reading, row, part, values[1], values[2]);
}

static bool is_index(const gdcov_reader *reader, double value)
{
    return value >= 1 && value <= (double)reader->count && value == floor(value);
}

static bool read_correlations(gdcov_reader *reader)
{
    const rec_reading *reading = reader->reading;
    size_t given = 0;
    for (rec_span line; rec_take_content_line(&reader->lines, &line); given++) {
        double values[3];
        if (!rec_span_numbers(line, values, 3) || !is_index(reader, values[0]) ||
            !is_index(reader, values[1]) || !(fabs(values[2]) <= 1 + 1e-9)) {
            return refuse(reader, "A correlation is two parameters' numbers and a value up to 1.");
        }
        size_t one = (size_t)values[0];
        size_t other = (size_t)values[1];
        if ((reader->parameter[one] >= 0 && reader->parameter[other] >= 0 &&
             !rec_set_parameter_covariance(
                 reading, !reading->file->uncorrelated, reader->lines.number,
                 reader->parameter[one], reader->parameter[other],
                 values[2] * reader->sigma[one] * reader->sigma[other])) ||
            !rec_reading_continue(reading, &reader->lines)) {
            return false;
        }
    }
    rec_complete_joint(reading->records);
    size_t all = reader->count * (reader->count - 1) / 2;
    if (reading->records->joint != NULL && given < all) {
        rec_reading_warn(reading, "possibly_cut",
                         "The file has %zu of %zu correlations, so it may be cut. The others were "
                         "taken as 0.",
                         given, all);
    }
    return true;
}

static bool read_gdcov(const rec_reading *reading)
{
    gdcov_reader reader = {.reading = reading, .lines.rest = reading->content};
    rec_table *records = reading->records;
    rec_span line;
    double count = 0;
    if (!rec_take_content_line(&reader.lines, &line) || !read_count(line, &count) ||
        count > (double)reading->content.size) {
        return refuse(&reader, "The first line must count the parameters, as in '6 PARAMETERS'.");
    }
    reader.count = (size_t)count;
    reader.parameter = rec_allocate(&reading->context->arena, reader.count + 1, sizeof(int));
    reader.sigma = rec_allocate(&reading->context->arena, reader.count + 1, sizeof(double));
    records->dimension = 3;
    records->description.time_scale = REC_GPS_TIME;
    records->description.stated |= REC_TIME_SCALE;
    bool read = reader.parameter != NULL && reader.sigma != NULL &&
                rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                                   "id=NAME x=STA.X y=STA.Y z=STA.Z epoch=TIME");
    for (size_t index = 1; read && index <= reader.count; index++) {
        read = rec_take_content_line(&reader.lines, &line)
                   ? read_parameter(&reader, line, index) &&
                         rec_reading_continue(reading, &reader.lines)
                   : refuse(&reader, "There are fewer parameters than the first line says.");
    }
    read = read && rec_check_parts(reading, part_names) && read_correlations(&reader);
    if (reader.has_velocities) {
        rec_reading_warn(reading, "ignored_columns",
                         "The file does not state the unit of its velocities, so they were not "
                         "read. Give them as a table, in '%s_velocities'.",
                         records->name);
    }
    rec_release(reader.parameter);
    rec_release(reader.sigma);
    return read;
}

const rec_format rec_format_gdcov = {.recognise = recognise_gdcov, .read = read_gdcov};
