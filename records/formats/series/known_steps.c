#include "records/formats/series/known_steps.h"

#include <math.h>

#include "records/dates.h"
#include "records/formats/encoding.h"
#include "records/formats/series/ngl.h"
#include "records/formats/series/rows.h"
#include "records/formats/tabular/heading.h"
#include "records/formats/tabular/spelt_date.h"

#define DISCONTINUITIES "SOLUTION/DISCONTINUITY"

static bool add_step(const rec_reading *reading, rec_span id, double time, size_t line)
{
    rec_table *steps = reading->records;
    return rec_reading_add(reading, steps, line) &&
           rec_table_set_id(reading->context, steps, steps->count - 1, id.at, id.size) &&
           rec_reading_set(reading, REC_EPOCH, &time, 1);
}

/* Each line bounds one solution: a site, a point, a number, a technique, two dates, and P for a
 * position or V for a velocity. */
static bool read_discontinuity(const rec_reading *reading, rec_span line, size_t number)
{
    rec_span site = rec_take_word(&line);
    rec_span bounds[2] = {rec_take_word(&line)};
    while (bounds[0].size > 0 && memchr(bounds[0].at, ':', bounds[0].size) == NULL) {
        bounds[0] = rec_take_word(&line);
    }
    bounds[1] = rec_take_word(&line);
    bool of_position = rec_span_is(rec_take_word(&line), "P");
    for (int i = 0; i < 2; i++) {
        double time = 0;
        if (rec_span_among(bounds[i], "00:000:00000 0000:000:00000")) {
            continue;
        }
        if (!rec_time_read(bounds[i].at, bounds[i].size, &time)) {
            return rec_reading_fail(reading, REC_MALFORMED, number,
                                    "A discontinuity should have two dates such as 24:100:00000.");
        }
        if (of_position && !add_step(reading, site, time, number)) {
            return false;
        }
    }
    return true;
}

static bool read_discontinuities(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    bool inside = false;
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        if (line.at[0] == '+' || line.at[0] == '-') {
            inside = rec_span_starts(line, "+" DISCONTINUITIES);
        } else if (inside && line.at[0] != '*' &&
                   !read_discontinuity(reading, line, lines.number)) {
            return false;
        }
        if (!rec_reading_continue(reading, &lines)) {
            return false;
        }
    }
    return true;
}

/* With a delimiter of 0, cells are words, and a time of day stays with its date. */
static rec_span take_cell(rec_span *rest, char delimiter)
{
    rec_span cell = *rest;
    if (delimiter == '\0') {
        cell = rec_take_word(rest);
        rec_span after = *rest;
        rec_span next = rec_take_word(&after);
        if (next.size >= sizeof "HH:MM" - 1 && next.at[2] == ':' &&
            cell.size == sizeof "YYYY-MM-DD" - 1) {
            cell.size = (size_t)(next.at + next.size - cell.at);
            *rest = after;
        }
    } else {
        const char *end = memchr(rest->at, delimiter, rest->size);
        cell.size = end ? (size_t)(end - rest->at) : rest->size;
        *rest = rec_span_from(*rest, cell.size + 1);
    }
    cell = rec_span_trim(cell);
    bool quoted = cell.size >= 2 && cell.at[0] == '"' && cell.at[cell.size - 1] == '"';
    return quoted ? rec_span_part(cell, 1, cell.size - 2) : cell;
}

/* A remark may hold any delimiter, so each is tried in turn. */
static const char delimiters[] = {',', ';', '\t', '|', '\0'};

/* Which cells hold the id and the date. */
typedef struct step_columns {
    size_t id, date;
} step_columns;

static rec_span cell_at(rec_span line, char delimiter, size_t column)
{
    for (size_t i = 0; i < column; i++) {
        take_cell(&line, delimiter);
    }
    return take_cell(&line, delimiter);
}

/* Leaves the columns as they are if the line names no date, as a title does not. */
static void read_header(rec_span line, step_columns *columns)
{
    const size_t most = 32;
    for (size_t i = 0; i < sizeof delimiters; i++) {
        step_columns found = {most, most};
        rec_span rest = line;
        for (size_t column = 0; column < most && rest.size > 0; column++) {
            rec_quantity quantity =
                rec_heading_read_in_series(take_cell(&rest, delimiters[i])).quantity;
            bool is_date = quantity >= REC_IS_DATE && quantity <= REC_IS_TIME;
            found.id = found.id == most && quantity == REC_IS_ID ? column : found.id;
            found.date = found.date == most && is_date ? column : found.date;
        }
        if (found.date < most && (found.id < most || found.date == 0)) {
            *columns = (step_columns){found.id < most ? found.id : 1, found.date};
            return;
        }
    }
}

static bool parse_row(rec_span line, step_columns columns, rec_span *id, rec_spelt_date *date)
{
    for (size_t i = 0; i < sizeof delimiters; i++) {
        rec_span cell = cell_at(line, delimiters[i], columns.date);
        double *plain = &date->seconds[REC_DATES_UNSTATED];
        *id = cell_at(line, delimiters[i], columns.id);
        if (id->size > 0 &&
            (rec_read_ngl_date(cell, plain) || rec_time_read(cell.at, cell.size, plain) ||
             rec_parse_date(cell, date))) {
            return true;
        }
    }
    return false;
}

static bool has_digit(rec_span line)
{
    for (size_t i = 0; i < line.size; i++) {
        if (line.at[i] >= '0' && line.at[i] <= '9') {
            return true;
        }
    }
    return false;
}

/* Marks the orders of day and month that some date rules out. */
static void rule_out_orders(rec_lines lines, step_columns columns,
                            bool ruled_out[REC_DATE_READINGS])
{
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        rec_spelt_date date;
        if (parse_row(line, columns, &(rec_span){0}, &date) &&
            isnan(date.seconds[REC_DATES_UNSTATED])) {
            for (int order = REC_DAY_FIRST; order < REC_DATE_READINGS; order++) {
                ruled_out[order] = ruled_out[order] || isnan(date.seconds[order]);
            }
        }
    }
}

/* NaN unless the orders that are left agree. */
static double settle_date(const rec_spelt_date *date, const bool ruled_out[REC_DATE_READINGS])
{
    double time = NAN;
    for (int order = REC_DAY_FIRST; order < REC_DATE_READINGS; order++) {
        if (!ruled_out[order] && islessgreater(time, date->seconds[order])) {
            return NAN;
        }
        time = ruled_out[order] ? time : date->seconds[order];
    }
    return time;
}

static bool read_rows(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    step_columns columns = {.id = 0, .date = 1};
    bool ruled_out[REC_DATE_READINGS] = {false};
    bool surveyed = false;
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        rec_span id;
        rec_spelt_date date;
        if (rec_is_empty_row(line) || (reading->records->count == 0 && !has_digit(line))) {
            read_header(line, &columns);
            continue;
        }
        if (!parse_row(line, columns, &id, &date)) {
            return rec_reading_fail(reading, REC_MALFORMED, lines.number,
                                    "A known step should be an id and then a date, such as "
                                    "'ALBH,2015-09-15', but this is '%.*s'.",
                                    REC_QUOTE(line));
        }
        double time = date.seconds[REC_DATES_UNSTATED];
        if (isnan(time) && !surveyed) {
            rule_out_orders((rec_lines){.rest = reading->content}, columns, ruled_out);
            surveyed = true;
        }
        time = isnan(time) ? settle_date(&date, ruled_out) : time;
        if (isnan(time)) {
            return rec_reading_fail(reading, REC_INVALID, lines.number,
                                    "The dates do not settle whether the day or the month comes "
                                    "first. Write them as 2024-01-31.");
        }
        if (!add_step(reading, id, time, lines.number) || !rec_reading_continue(reading, &lines)) {
            return false;
        }
    }
    return true;
}

bool rec_read_known_steps(rec_context *context, rec_span bytes, rec_table *steps)
{
    rec_reading reading = {
        .context = context,
        .content = bytes.size > 0 ? bytes : rec_span_of(""),
        .records = steps,
        .place = {.path = REC_KEY(NULL, steps->name), .filename = steps->filename}};
    rec_span *content = &reading.content;
    if (!rec_decompress(context, reading.place, &content->at, &content->size) ||
        !rec_decode_text(context, reading.place, &content->at, &content->size,
                         &reading.doubtful_encoding)) {
        return false;
    }
    if (rec_span_after(*content, "+" DISCONTINUITIES).at != NULL) {
        return read_discontinuities(&reading);
    }
    if (rec_span_starts(*content, "%=SNX")) {
        return rec_reading_fail(&reading, REC_INVALID, 0,
                                "This SINEX file has no " DISCONTINUITIES " block.");
    }
    return read_rows(&reading);
}
