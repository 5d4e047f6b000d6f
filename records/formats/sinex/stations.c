/* SOLUTION/ESTIMATE and SOLUTION/EPOCHS. */
#include <math.h>
#include <stdio.h>

#include "records/core/text.h"
#include "records/dates.h"
#include "records/formats/sinex/sinex.h"
#include "records/ids.h"
#include "solver/core/algebra.h"

enum {
    KEY_SIZE = 16,
    /* The columns, from 1, at which the station's code starts. */
    CODE_IN_ESTIMATES = 15,
    CODE_IN_EPOCHS = 2
};

static const char *const part_names[REC_SINEX_PARTS] = {"STAX", "STAY", "STAZ",
                                                        "VELX", "VELY", "VELZ"};

typedef struct station_reader {
    rec_sinex *sinex;
    const rec_reading *reading;
    rec_table keys; /* for each record, its code, point and solution as an id */
    rec_id_index index;
} station_reader;

/* Columns count from 1, as in the format's description. */
static rec_span field(rec_span line, size_t first, size_t last)
{
    return rec_span_trim(rec_span_part(line, first - 1, last - first + 1));
}

static void write_key(rec_span line, size_t code, char key[KEY_SIZE])
{
    rec_span solution = field(line, code + 8, code + 11);
    while (solution.size > 1 && solution.at[0] == '0') {
        solution = rec_span_from(solution, 1);
    }
    snprintf(key, KEY_SIZE, "[%.*s|%.*s|%.*s]", REC_QUOTE(field(line, code, code + 3)),
             REC_QUOTE(field(line, code + 5, code + 6)), REC_QUOTE(solution));
}

static int part_of(rec_span line)
{
    rec_span type = field(line, 8, 13);
    int part = REC_SINEX_PARTS - 1;
    while (part > REC_SINEX_OTHER && !rec_span_is(type, part_names[part])) {
        part--;
    }
    return part;
}

static int value_column(int part)
{
    return part < 3 ? REC_POSITION + part : REC_VELOCITY + part - 3;
}

int rec_sinex_covariance_column(int part, int other_part)
{
    int low = part < other_part ? part : other_part;
    int high = part + other_part - low;
    return high < 3   ? REC_COVARIANCE + hm_packed[low][high]
           : low >= 3 ? REC_VELOCITY_COVARIANCE + hm_packed[low - 3][high - 3]
                      : REC_CROSS_COVARIANCE + 3 * low + high - 3;
}

static bool refuse(const station_reader *reader, size_t line, const char *what)
{
    return rec_reading_fail(reader->reading, REC_MALFORMED, line,
                            "%s The line is cut or damaged, or its columns have shifted.", what);
}

/* All zeros is an open date, which leaves the record without one. */
static bool read_date(const station_reader *reader, rec_span text, size_t line, size_t row,
                      int column)
{
    double date = 0;
    if (rec_span_is(text, "00:000:00000")) {
        return true;
    }
    if (text.size != sizeof "YY:DDD:SSSSS" - 1 || text.at[2] != ':' ||
        !rec_time_read(text.at, text.size, &date)) {
        return refuse(reader, line, "A date is not in the form YY:DDD:SSSSS.");
    }
    return rec_table_set(reader->reading->context, reader->reading->records, row, column, date);
}

static size_t index_of(rec_span line)
{
    double index = 0;
    rec_span text = field(line, 2, 6);
    return line.at[0] == ' ' && rec_span_is_digits(text) && rec_span_number(text, &index)
               ? (size_t)index
               : 0;
}

static bool add_station(station_reader *reader, rec_span line, size_t number)
{
    const rec_reading *reading = reader->reading;
    rec_span code = field(line, CODE_IN_ESTIMATES, CODE_IN_ESTIMATES + 3);
    if (code.size == 0 || !rec_is_utf8(code.at, code.size)) {
        return refuse(reader, number, "There is no station code in columns 15 to 18.");
    }
    size_t row = reading->records->count;
    char key[KEY_SIZE];
    write_key(line, CODE_IN_ESTIMATES, key);
    rec_span point = field(line, CODE_IN_ESTIMATES + 5, CODE_IN_ESTIMATES + 6);
    double monument = 0;
    for (size_t i = 0; i < point.size; i++) {
        monument = 256 * monument + (unsigned char)point.at[i];
    }
    return rec_reading_add(reading, reading->records, number) &&
           rec_table_set(reading->context, reading->records, row, REC_MONUMENT, monument) &&
           rec_table_set_id(reading->context, reading->records, row, code.at, code.size) &&
           read_date(reader, field(line, 28, 39), number, row, REC_EPOCH) &&
           rec_table_add(reading->context, &reader->keys) &&
           rec_table_set_id(reading->context, &reader->keys, row, key, strlen(key));
}

/* Each STAX starts a record. */
static bool list_stations(station_reader *reader)
{
    rec_sinex *sinex = reader->sinex;
    rec_lines lines = sinex->estimates.lines;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        size_t index = index_of(line);
        if (index == 0) {
            return refuse(reader, lines.number, "There is no index in columns 2 to 6.");
        }
        sinex->last_index = index > sinex->last_index ? index : sinex->last_index;
        if (part_of(line) == 0 && !add_station(reader, line, lines.number)) {
            return false;
        }
    }
    rec_context *context = reader->reading->context;
    sinex->parameters = rec_allocate(&context->arena, sinex->last_index + 1, sizeof(int));
    for (size_t i = 0; sinex->parameters != NULL && i <= sinex->last_index; i++) {
        sinex->parameters[i] = REC_SINEX_UNLISTED;
    }
    return sinex->parameters != NULL && rec_id_index_open(context, &reader->keys, &reader->index);
}

/* The last STAX comes first, because two sites can have the same key. */
static size_t find_station(const station_reader *reader, rec_span line, size_t listed)
{
    char key[KEY_SIZE];
    write_key(line, CODE_IN_ESTIMATES, key);
    bool is_last = listed > 0 && strcmp(key, rec_table_id(&reader->keys, listed - 1)) == 0;
    return is_last ? listed - 1 : rec_id_find(&reader->index, key);
}

static bool read_estimate(const station_reader *reader, rec_span line, size_t number, size_t row,
                          int part)
{
    rec_context *context = reader->reading->context;
    rec_table *records = reader->reading->records;
    double values[2];
    if (row == REC_NO_ROW || !isnan(rec_table_get(records, row, value_column(part)))) {
        return rec_reading_fail(reader->reading, REC_MALFORMED, number, "This %s %s.",
                                part_names[part],
                                row == REC_NO_ROW ? "belongs to no station that has a STAX"
                                                  : "is the second for its station and solution");
    }
    if (!rec_span_numbers(rec_span_from(line, 46), values, 2) || values[1] < 0 ||
        !rec_is_blank(line.at[46])) {
        return refuse(reader, number, "There is not a value and a sigma from column 48 on.");
    }
    if (!rec_span_among(field(line, 41, 44), part < 3 ? "m" : "m/y m/yr")) {
        return refuse(reader, number, part < 3 ? "The unit is not m." : "The unit is not m/y.");
    }
    bool set = rec_table_set(context, records, row, value_column(part), values[0]);
    for (int other = part; set && other < (part < 3 ? 3 : REC_SINEX_PARTS); other++) {
        set = rec_table_set(context, records, row, rec_sinex_covariance_column(part, other),
                            other == part ? values[1] * values[1] : 0);
    }
    return set;
}

static bool read_estimates(const station_reader *reader)
{
    rec_sinex *sinex = reader->sinex;
    rec_lines lines = sinex->estimates.lines;
    size_t listed = 0;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        int part = part_of(line);
        int *parameter = &sinex->parameters[index_of(line)];
        /* Files joined by hand repeat indices, which only a matrix minds. */
        if (*parameter != REC_SINEX_UNLISTED && sinex->matrix.lines.rest.size > 0) {
            return refuse(reader, lines.number, "An earlier estimate has the same index.");
        }
        *parameter = REC_SINEX_OTHER;
        if (part == REC_SINEX_OTHER) {
            continue;
        }
        listed += part == 0;
        size_t row = find_station(reader, line, listed);
        if (!read_estimate(reader, line, lines.number, row, part)) {
            return false;
        }
        *parameter = REC_SINEX_PARTS * (int)row + part;
    }
    return true;
}

static bool check_complete(rec_context *context, const rec_table *records, size_t row)
{
    bool moves = false;
    for (int part = 3; part < REC_SINEX_PARTS; part++) {
        moves = moves || !isnan(rec_table_get(records, row, value_column(part)));
    }
    for (int part = 0; part < (moves ? REC_SINEX_PARTS : 3); part++) {
        if (isnan(rec_table_get(records, row, value_column(part)))) {
            return rec_table_fail(context, REC_MALFORMED, records, row, NULL,
                                  "This station has no %s. A line is missing or damaged.",
                                  part_names[part]);
        }
    }
    return true;
}

static bool read_spans(const station_reader *reader)
{
    rec_lines lines = reader->sinex->epochs.lines;
    for (rec_span line; rec_sinex_take_line(reader->sinex, &lines, &line);) {
        char key[KEY_SIZE];
        write_key(line, CODE_IN_EPOCHS, key);
        size_t row = rec_id_find(&reader->index, key);
        if (row != REC_NO_ROW &&
            !(read_date(reader, field(line, 17, 28), lines.number, row, REC_VALID_FROM) &&
              read_date(reader, field(line, 30, 41), lines.number, row, REC_VALID_UNTIL))) {
            return false;
        }
    }
    return true;
}

bool rec_sinex_read_stations(rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    rec_table *records = reading->records;
    station_reader reader = {.sinex = sinex, .reading = reading, .keys.name = records->name};
    records->dimension = 3;

    records->has_solutions = true;
    bool read = rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                                   "id=CODE x=STAX y=STAY z=STAZ epoch=REF_EPOCH") &&
                list_stations(&reader) && reading->context->problem.code == REC_OK &&
                read_estimates(&reader) && read_spans(&reader);
    for (size_t row = 0; read && row < records->count; row++) {
        read = check_complete(reading->context, records, row);
    }
    rec_id_index_close(&reader.index);
    rec_table_release(&reader.keys);
    return read;
}
