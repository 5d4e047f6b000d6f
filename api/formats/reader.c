#include "api/formats/reader.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    MESSAGE_SIZE = 800,
    LINES_BETWEEN_POLLS = 1 << 16
};

bool api_reading_fail(const api_reading *reading, api_code code, size_t line, const char *format,
                      ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    api_place place = reading->place;
    place.line = line;
    return api_fail(reading->call, code, place, "%s", message);
}

void api_reading_warn(const api_reading *reading, const char *code, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const char *filename = reading->records->filename;
    api_warn(reading->call, code, "%.120s: %s",
             filename && filename[0] ? filename : reading->records->name, message);
}

bool api_reading_continue(const api_reading *reading, const api_lines *lines)
{
    return lines->number % LINES_BETWEEN_POLLS != 0 ||
           api_continue(reading->call, "reading a file",
                        (size_t)(lines->rest.at - reading->content.at), reading->content.size);
}

bool api_reading_add(const api_reading *reading, api_records *records, size_t line)
{
    return api_records_add(reading->call, records) &&
           api_records_set(reading->call, records, records->count - 1, API_LINE, (double)line);
}

bool api_reading_set(const api_reading *reading, int first, const double *values, int count)
{
    api_records *records = reading->records;
    for (int i = 0; i < count; i++) {
        if (!api_records_set(reading->call, records, records->count - 1, first + i, values[i])) {
            return false;
        }
    }
    return true;
}

static bool is_spreadsheet_error(api_span line)
{
    static const char *const errors[] = {"#N/A",  "#VALUE!", "#REF!", "#DIV/0!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; i < sizeof errors / sizeof errors[0]; i++) {
        if (api_span_starts(line, errors[i])) {
            return true;
        }
    }
    return false;
}

bool api_is_comment(api_span line)
{
    switch (line.size > 0 ? line.at[0] : '\0') {
    case '#':
        return !is_spreadsheet_error(line);
    case '%':
        return true;
    case '/':
    case '`':
        return api_span_starts(line, "//") || api_span_starts(line, "```");
    default:
        return false;
    }
}

bool api_take_content_line(api_lines *lines, api_span *line)
{
    while (api_take_line(lines, line)) {
        *line = api_span_trim(*line);
        if (line->size > 0 && !api_is_comment(*line)) {
            return true;
        }
    }
    return false;
}
