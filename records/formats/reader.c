#include "records/formats/reader.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    MESSAGE_SIZE = 800,
    LINES_BETWEEN_POLLS = 1 << 16
};

bool rec_reading_fail(const rec_reading *reading, rec_code code, size_t line, const char *format,
                      ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rec_place place = reading->place;
    place.line = line;
    return rec_fail(reading->context, code, place, "%s", message);
}

void rec_reading_warn(const rec_reading *reading, const char *code, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rec_table_warn(reading->context, reading->records, code, "%s", message);
}

bool rec_reading_define(const rec_reading *reading, rec_system system, rec_axis_order order,
                        const rec_unit *unit, const char *columns)
{
    rec_description *description = &reading->records->description;
    description->system = system;
    description->axis_order = order;
    description->naming = REC_BY_COMPASS;
    description->unit = unit ? *unit : rec_metre;
    description->stated |= REC_SYSTEM | REC_AXIS_ORDER | (unit ? REC_UNIT : 0);
    reading->records->provenance.rate_unit_stated = unit != NULL;
    for (rec_span rest = rec_span_of(columns); rest.size > 0;) {
        rec_span word = rec_take_word(&rest);
        rec_span column = rec_span_after(word, "=");
        char value[32];
        snprintf(value, sizeof value, "%.*s", (int)(word.size - column.size - 1), word.at);
        if (!rec_add_note(reading->context, &reading->records->provenance.columns, value, column)) {
            return false;
        }
    }
    return true;
}

bool rec_reading_continue(const rec_reading *reading, const rec_lines *lines)
{
    return lines->number % LINES_BETWEEN_POLLS != 0 ||
           rec_continue(reading->context, "reading a file",
                        (size_t)(lines->rest.at - reading->content.at), reading->content.size);
}

bool rec_reading_add(const rec_reading *reading, rec_table *records, size_t line)
{
    return rec_table_add(reading->context, records) &&
           rec_table_set(reading->context, records, records->count - 1, REC_LINE, (double)line);
}

bool rec_reading_set(const rec_reading *reading, int first, const double *values, int count)
{
    rec_table *records = reading->records;
    for (int i = 0; i < count; i++) {
        if (!rec_table_set(reading->context, records, records->count - 1, first + i, values[i])) {
            return false;
        }
    }
    return true;
}

static bool is_spreadsheet_error(rec_span line)
{
    static const char *const errors[] = {"#N/A",  "#VALUE!", "#REF!", "#DIV/0!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; i < sizeof errors / sizeof errors[0]; i++) {
        if (rec_span_starts(line, errors[i])) {
            return true;
        }
    }
    return false;
}

bool rec_is_comment(rec_span line)
{
    switch (line.size > 0 ? line.at[0] : '\0') {
    case '#':
        return !is_spreadsheet_error(line);
    case '%':
        return true;
    case '/':
    case '`':
        return rec_span_starts(line, "//") || rec_span_starts(line, "```");
    default:
        return false;
    }
}

bool rec_starts_like_formula(rec_span cell)
{
    while (cell.size > 0 && cell.at[0] == '\'') {
        cell = rec_span_from(cell, 1);
    }
    return cell.size > 0 && strchr("=+-@\t\r", cell.at[0]) != NULL;
}

bool rec_take_content_line(rec_lines *lines, rec_span *line)
{
    while (rec_take_line(lines, line)) {
        *line = rec_span_trim(*line);
        if (line->size > 0 && !rec_is_comment(*line)) {
            return true;
        }
    }
    return false;
}
