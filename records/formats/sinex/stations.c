/* The blocks that list parameters, such as SOLUTION/ESTIMATE, and SOLUTION/EPOCHS. */
#include <math.h>
#include <stdio.h>

#include "records/core/text.h"
#include "records/formats/sinex/sinex.h"
#include "records/frames/monuments.h"

enum {
    KEY_SIZE = 16,
    /* The columns, from 1, at which the station's code starts. */
    CODE_IN_ESTIMATES = 15,
    CODE_IN_EPOCHS = 2
};

static const char *const part_names[REC_STATION_PARTS] = {"STAX", "STAY", "STAZ",
                                                          "VELX", "VELY", "VELZ"};

static void write_key(rec_span line, size_t code, char key[KEY_SIZE])
{
    rec_span solution = rec_sinex_field(line, code + 8, code + 11);
    while (solution.size > 1 && solution.at[0] == '0') {
        solution = rec_span_from(solution, 1);
    }
    snprintf(key, KEY_SIZE, "[%.*s|%.*s|%.*s]", REC_QUOTE(rec_sinex_field(line, code, code + 3)),
             REC_QUOTE(rec_sinex_field(line, code + 5, code + 6)), REC_QUOTE(solution));
}

static int part_of(rec_span line)
{
    rec_span type = rec_sinex_field(line, 8, 13);
    int part = REC_STATION_PARTS - 1;
    while (part > REC_SINEX_OTHER && !rec_span_is(type, part_names[part])) {
        part--;
    }
    return part;
}

static bool refuse(const rec_sinex *sinex, size_t line, const char *what)
{
    return rec_reading_fail(sinex->reading, REC_MALFORMED, line,
                            "%s The line is cut or damaged, or its columns have shifted.", what);
}

/* An open date leaves the record without one. */
static bool read_date(const rec_sinex *sinex, rec_span text, size_t line, size_t row, int column)
{
    double date = 0;
    if (!rec_sinex_date(text, NAN, &date)) {
        return refuse(sinex, line, "A date is not in the form YY:DDD:SSSSS.");
    }
    return isnan(date) ||
           rec_table_set(sinex->reading->context, sinex->reading->records, row, column, date);
}

static size_t index_of(rec_span line)
{
    double index = 0;
    rec_span text = rec_sinex_field(line, 2, 6);
    return line.at[0] == ' ' && rec_span_is_digits(text) && rec_span_number(text, &index)
               ? (size_t)index
               : 0;
}

/* `count` numbers from column 48 on, of which the second is a sigma. */
static bool read_numbers(rec_span line, size_t count, double numbers[2])
{
    numbers[1] = 0;
    return rec_span_numbers(rec_span_from(line, 46), numbers, count) && numbers[1] >= 0 &&
           rec_is_blank(line.at[46]);
}

static bool open_list(const rec_sinex *sinex, rec_lines lines, bool strict, rec_sinex_list *list)
{
    rec_arena *arena = &sinex->reading->context->arena;
    *list = (rec_sinex_list){0};
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        size_t index = index_of(line);
        if (index == 0 && strict) {
            return refuse(sinex, lines.number, "There is no index in columns 2 to 6.");
        }
        list->last_index = index > list->last_index ? index : list->last_index;
    }
    list->parameter = rec_allocate(arena, list->last_index + 1, sizeof(int));
    list->value = rec_allocate(arena, list->last_index + 1, sizeof(double));
    list->sigma = rec_allocate(arena, list->last_index + 1, sizeof(double));
    for (size_t i = 0; list->parameter != NULL && i <= list->last_index; i++) {
        list->parameter[i] = REC_SINEX_UNLISTED;
    }
    return list->parameter != NULL && list->value != NULL && list->sigma != NULL;
}

void rec_sinex_list_release(rec_sinex_list *list)
{
    rec_release(list->parameter);
    rec_release(list->value);
    rec_release(list->sigma);
    *list = (rec_sinex_list){0};
}

static bool add_station(rec_sinex *sinex, rec_span line, size_t number)
{
    const rec_reading *reading = sinex->reading;
    rec_context *context = reading->context;
    rec_span code = rec_sinex_field(line, CODE_IN_ESTIMATES, CODE_IN_ESTIMATES + 3);
    rec_span point = rec_sinex_field(line, CODE_IN_ESTIMATES + 5, CODE_IN_ESTIMATES + 6);
    rec_span solution = rec_sinex_field(line, CODE_IN_ESTIMATES + 8, CODE_IN_ESTIMATES + 11);
    if (code.size == 0 || !rec_is_utf8(code.at, code.size)) {
        return refuse(sinex, number, "There is no station code in columns 15 to 18.");
    }
    size_t row = reading->records->count;
    char key[KEY_SIZE];
    write_key(line, CODE_IN_ESTIMATES, key);
    return rec_reading_add(reading, reading->records, number) &&
           rec_table_set_id(context, reading->records, row, code.at, code.size) &&
           (rec_span_starts(point, "-") ||
            rec_table_set_label(context, reading->records, row, REC_POINT_CODE, point.at,
                                point.size)) &&
           rec_set_solution(context, reading->records, row, solution) &&
           read_date(sinex, rec_sinex_field(line, 28, 39), number, row, REC_EPOCH) &&
           rec_table_add(context, &sinex->keys) &&
           rec_table_set_id(context, &sinex->keys, row, key, strlen(key));
}

/* Each STAX starts a record. */
static bool list_stations(rec_sinex *sinex, rec_lines lines)
{
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        if (part_of(line) == 0 && !add_station(sinex, line, lines.number)) {
            return false;
        }
    }
    return rec_id_index_open(sinex->reading->context, &sinex->keys, &sinex->key_index);
}

/* `listed` counts the STAX so far. The last comes first, because two sites can have the same key.
 */
static size_t find_station(const rec_sinex *sinex, rec_span line, size_t listed)
{
    char key[KEY_SIZE];
    write_key(line, CODE_IN_ESTIMATES, key);
    bool is_last = listed > 0 && listed <= sinex->keys.count &&
                   strcmp(key, rec_table_id(&sinex->keys, listed - 1)) == 0;
    return is_last                  ? listed - 1
           : sinex->keys.count == 0 ? REC_NO_ROW
                                    : rec_id_find(&sinex->key_index, key);
}

static bool read_part(rec_sinex *sinex, rec_span line, size_t number, size_t row, int part)
{
    const rec_reading *reading = sinex->reading;
    size_t index = index_of(line);
    double numbers[2];
    if (row == REC_NO_ROW || !isnan(rec_table_get(reading->records, row, rec_part_column(part)))) {
        return rec_reading_fail(reading, REC_MALFORMED, number, "This %s %s.", part_names[part],
                                row == REC_NO_ROW ? "belongs to no station that has a STAX"
                                                  : "is the second for its station and solution");
    }
    if (!sinex->from_normals && !read_numbers(line, 2, numbers)) {
        return refuse(sinex, number, "There is not a value and a sigma from column 48 on.");
    }
    if (!rec_span_among(rec_sinex_field(line, 41, 44), part < 3 ? "m" : "m/y m/yr")) {
        return refuse(sinex, number, part < 3 ? "The unit is not m." : "The unit is not m/y.");
    }
    sinex->list.parameter[index] = REC_STATION_PARTS * (int)row + part;
    if (sinex->from_normals) {
        return rec_set_part(reading, row, part, INFINITY, 0); /* until it has its a-priori value */
    }
    sinex->list.sigma[index] = numbers[1];
    sinex->constrained |= rec_span_among(rec_sinex_field(line, 46, 46), "0 1");
    return rec_set_part(reading, row, part, numbers[0], numbers[1]);
}

static bool read_lines(rec_sinex *sinex, rec_lines lines)
{
    bool has_matrix =
        sinex->from_normals || sinex->block[REC_SINEX_MATRIX_ESTIMATE].lines.rest.size > 0;
    size_t listed = 0;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        int part = part_of(line);
        size_t index = index_of(line);
        int *parameter = &sinex->list.parameter[index];
        /* Files joined by hand repeat indices, which only a matrix minds. */
        if (*parameter != REC_SINEX_UNLISTED && has_matrix) {
            return refuse(sinex, lines.number, "An earlier estimate has the same index.");
        }
        *parameter = REC_SINEX_OTHER;
        double numbers[2];
        if (sinex->from_normals && !read_numbers(line, 1, numbers)) {
            return refuse(sinex, lines.number, "There is not one value from column 48 on.");
        }
        sinex->list.value[index] = sinex->from_normals ? numbers[0] : 0;
        listed += part == 0;
        if (part != REC_SINEX_OTHER
                ? !read_part(sinex, line, lines.number, find_station(sinex, line, listed), part)
                : !sinex->from_normals &&
                      !rec_sinex_read_psd_line(sinex, line, lines.number, parameter)) {
            return false;
        }
    }
    return true;
}

static bool read_spans(const rec_sinex *sinex)
{
    rec_lines lines = sinex->block[REC_SINEX_EPOCHS].lines;
    for (rec_span line; sinex->keys.count > 0 && rec_sinex_take_line(sinex, &lines, &line);) {
        char key[KEY_SIZE];
        write_key(line, CODE_IN_EPOCHS, key);
        size_t row = rec_id_find(&sinex->key_index, key);
        if (row != REC_NO_ROW &&
            !(read_date(sinex, rec_sinex_field(line, 17, 28), lines.number, row, REC_DATA_START) &&
              read_date(sinex, rec_sinex_field(line, 30, 41), lines.number, row, REC_DATA_END))) {
            return false;
        }
    }
    return true;
}

bool rec_sinex_read_parameters(rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    rec_lines lines =
        sinex->block[sinex->from_normals ? REC_SINEX_NORMAL_VECTOR : REC_SINEX_ESTIMATE].lines;
    return open_list(sinex, lines, true, &sinex->list) && list_stations(sinex, lines) &&
           reading->context->problem.code == REC_OK && read_lines(sinex, lines) &&
           read_spans(sinex) && rec_check_parts(reading, part_names) &&
           rec_sinex_label_sites(sinex, reading->records) &&
           (sinex->psd == NULL || (rec_sinex_label_sites(sinex, &sinex->psd->terms) &&
                                   rec_psd_finish(reading->context, sinex->psd)));
}

bool rec_sinex_read_apriori(const rec_sinex *sinex, bool strict, rec_sinex_list *list)
{
    rec_lines lines = sinex->block[REC_SINEX_APRIORI].lines;
    if (!open_list(sinex, lines, strict, list)) {
        return false;
    }
    size_t listed = 0;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        int part = part_of(line);
        size_t index = index_of(line);
        listed += part == 0;
        size_t row = part == REC_SINEX_OTHER ? REC_NO_ROW : find_station(sinex, line, listed);
        double numbers[2];
        list->parameter[index] = REC_SINEX_OTHER;
        if (row == REC_NO_ROW || index == 0 ||
            isnan(rec_table_get(sinex->reading->records, row, rec_part_column(part)))) {
            continue;
        }
        if (read_numbers(line, 2, numbers) || read_numbers(line, 1, numbers)) {
            list->parameter[index] = REC_STATION_PARTS * (int)row + part;
            list->value[index] = numbers[0];
            list->sigma[index] = numbers[1];
        } else if (strict) {
            return refuse(sinex, lines.number,
                          "There is not a value and a sigma from column 48 on.");
        }
    }
    return sinex->reading->context->problem.code == REC_OK;
}
