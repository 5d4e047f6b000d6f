#include "records/formats/series/known_steps.h"

#include "records/dates.h"
#include "records/formats/encoding.h"
#include "records/formats/series/ngl.h"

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

static bool read_date(rec_span cell, double *time)
{
    return rec_read_ngl_date(cell, time) || rec_time_read(cell.at, cell.size, time);
}

/* The first two cells are the id and the date, in either order. A remark may follow, and may hold
 * any delimiter, so each is tried in turn. */
static bool parse_row(rec_span line, bool date_first, rec_span *id, double *time)
{
    static const char delimiters[] = {',', ';', '\t', '|', '\0'};
    for (size_t i = 0; i < sizeof delimiters; i++) {
        rec_span rest = line;
        rec_span first = take_cell(&rest, delimiters[i]);
        rec_span second = take_cell(&rest, delimiters[i]);
        *id = date_first ? second : first;
        if (id->size > 0 && read_date(date_first ? first : second, time)) {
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

static bool read_rows(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    bool date_first = false;
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        rec_span id;
        double time = 0;
        if (reading->records->count == 0 && !has_digit(line)) {
            rec_span heading = rec_span_from(line, line.at[0] == '"');
            date_first = rec_span_starts(heading, "date") || rec_span_starts(heading, "epoch") ||
                         rec_span_starts(heading, "time");
        } else if (!parse_row(line, date_first, &id, &time)) {
            return rec_reading_fail(reading, REC_MALFORMED, lines.number,
                                    "A known step should be an id and then a date, such as "
                                    "'ALBH,2015-09-15', but this is '%.*s'.",
                                    REC_QUOTE(line));
        } else if (!add_step(reading, id, time, lines.number)) {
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
