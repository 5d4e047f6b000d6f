#include "api/formats/table/survey.h"

#include <ctype.h>
#include <stdio.h>

#include "api/records/time.h"

static bool collect_lines(api_survey *survey)
{
    enum {
        LONGEST_SURVEYED = 128 << 10
    };
    api_lines lines = {.rest = survey->layout->reading->content};
    api_span line;
    while (survey->count < API_SURVEYED_LINES && api_take_line(&lines, &line)) {
        api_span trimmed = api_span_trim(line);
        if (trimmed.size > 0 && !api_is_comment(trimmed)) {
            survey->lines[survey->count++] =
                (api_surveyed_line){api_span_part(line, 0, LONGEST_SURVEYED), lines.number};
        }
        if (!api_reading_continue(survey->layout->reading, &lines)) {
            return false;
        }
    }
    return survey->count > 0 ||
           api_reading_fail(survey->layout->reading, API_TOO_FEW_POINTS, 0,
                            "The file is empty, or holds nothing but comments.");
}

void api_survey_split(const api_survey *survey, size_t index, api_cells *row)
{
    api_split_line(survey->lines[index].text, survey->delimiter, row);
    row->line = survey->lines[index].number;
}

void api_survey_start_at(api_survey *survey, const api_surveyed_line *line)
{
    api_span content = survey->layout->reading->content;
    survey->rows =
        (api_lines){api_span_from(content, (size_t)(line->text.at - content.at)), line->number - 1};
}

void api_survey_warn_of_title(const api_survey *survey, size_t line)
{
    api_reading_warn(survey->layout->reading, "skipped_lines",
                     "Line %zu has numbers but was taken for a title. Start it with # if it is "
                     "one, or else mend it.",
                     line);
}

/* With no header, a line above the first row might be a damaged row, or names that are not known.
 */
static bool check_title(const api_survey *survey, size_t cells)
{
    const api_reading *reading = survey->layout->reading;
    size_t doubtful = 0;
    for (size_t i = 0; i < survey->first_row; i++) {
        api_cells row;
        api_survey_split(survey, i, &row);
        size_t numbers = api_count_numbers(&row);
        if (row.open_quote) {
            return api_reading_fail(reading, API_MALFORMED, row.line, "A quote is not closed.");
        }
        if (i + 1 == survey->first_row && row.filled == cells && reading->file->columns == NULL) {
            return api_layout_fail(survey->layout, row.line,
                                   "'%.*s' is neither a row of numbers nor a header with known "
                                   "names%s.",
                                   API_QUOTE(survey->lines[i].text),
                                   reading->targets ? " for pairs" : " for a list");
        }
        doubtful = numbers > 0 && doubtful == 0 ? row.line : doubtful;
    }
    if (doubtful > 0) {
        api_survey_warn_of_title(survey, doubtful);
    }
    return true;
}

static bool name_without_header(api_survey *survey, const char *usual_names)
{
    api_layout *layout = survey->layout;
    if (survey->first_row == survey->count) {
        return api_reading_fail(layout->reading, API_MALFORMED, survey->lines[0].number,
                                "This is not a table of coordinates, nor any other format that is "
                                "read: it starts with '%.*s'.",
                                API_QUOTE(survey->lines[0].text));
    }
    api_cells row;
    api_survey_split(survey, survey->first_row, &row);
    api_survey_start_at(survey, &survey->lines[survey->first_row]);
    if (!check_title(survey, row.filled)) {
        return false;
    }
    if (layout->reading->file->columns != NULL || api_find_commented_header(survey, row.filled)) {
        return true;
    }
    if (usual_names != NULL) {
        api_layout_name_all(layout, usual_names);
        return true;
    }
    return api_name_bare_columns(survey);
}

/* The option overrides any header, and need not name the columns after the last that matters. */
static bool name_from_option(api_survey *survey)
{
    api_layout *layout = survey->layout;
    layout->count = layout->line = 0;
    if (!api_layout_name_from_option(layout)) {
        return false;
    }
    api_cells row = {0};
    if (survey->first_row < survey->count) {
        api_survey_split(survey, survey->first_row, &row);
    }
    survey->least_cells = row.filled > layout->count ? row.filled : layout->count;
    survey->most_cells = row.count > layout->count ? row.count : layout->count;
    return true;
}

static bool is_number_or_time(api_span cell)
{
    double value = 0;
    char mark = '\0';
    bool clock = cell.size > 4 && isdigit((unsigned char)cell.at[0]) && cell.at[2] == ':';
    return clock || api_parse_cell(cell, &value, &mark) ||
           (cell.size > 0 && api_time_read(cell.at, cell.size, &value));
}

/* A column of numbers or dates with a name that is not known may be a mistyped one. */
static void warn_of_unknown_names(const api_survey *survey)
{
    const api_layout *layout = survey->layout;
    char names[320] = "";
    api_cells row;
    api_survey_split(survey, survey->first_row, &row);
    for (size_t i = 0; i < layout->count && i < row.count; i++) {
        const api_heading *heading = &layout->slots[i].heading;
        size_t used = strlen(names);
        if (heading->quantity == API_IS_UNKNOWN && is_number_or_time(row.cells[i])) {
            snprintf(names + used, sizeof names - used, "%s'%.*s'", used ? ", " : "",
                     API_QUOTE(heading->name));
        }
    }
    if (names[0] != '\0') {
        api_reading_warn(layout->reading, "ignored_columns",
                         "Columns with names that are not known were ignored: %s. If one is "
                         "needed, rename it or set '%s_columns'.",
                         names, layout->reading->file->prefix);
    }
}

static void find_first_row(api_survey *survey)
{
    for (; survey->first_row < survey->count; survey->first_row++) {
        api_cells row;
        api_survey_split(survey, survey->first_row, &row);
        if (api_count_numbers(&row) >= 2) {
            return;
        }
    }
}

bool api_survey_table(api_survey *survey, api_layout *layout, const char *usual_names)
{
    *survey = (api_survey){.layout = layout};
    if (!collect_lines(survey)) {
        return false;
    }
    survey->delimiter = api_find_delimiter(survey);
    find_first_row(survey);
    if (!api_find_header(survey) && !name_without_header(survey, usual_names)) {
        return false;
    }
    survey->least_cells = survey->most_cells = layout->count;
    if (layout->reading->file->columns != NULL && !name_from_option(survey)) {
        return false;
    }
    if (survey->first_row < survey->count) {
        warn_of_unknown_names(survey);
    }
    return api_layout_settle(layout);
}
