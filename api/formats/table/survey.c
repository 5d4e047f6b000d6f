#include "api/formats/table/survey.h"

#include <stdio.h>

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

static void split(const api_survey *survey, size_t index, api_cells *row)
{
    api_split_line(survey->lines[index].text, survey->delimiter, row);
    row->line = survey->lines[index].number;
}

static void start_rows_at(api_survey *survey, const api_surveyed_line *line)
{
    api_span content = survey->layout->reading->content;
    survey->rows =
        (api_lines){api_span_from(content, (size_t)(line->text.at - content.at)), line->number - 1};
}

/* Between blanks, "X (m)" is one name. */
static void join_units(api_cells *row)
{
    size_t kept = 1;
    for (size_t i = 1; i < row->count; i++) {
        api_span cell = row->cells[i];
        if (!row->quoted[i] && (api_span_starts(cell, "(") || api_span_starts(cell, "["))) {
            row->cells[kept - 1].size = (size_t)(cell.at + cell.size - row->cells[kept - 1].at);
        } else {
            row->cells[kept++] = cell;
        }
    }
    row->count = row->filled = kept;
}

/* Names the columns from the line, if it has the names of two coordinates. */
static bool try_header(api_survey *survey, api_span line, char delimiter, size_t number)
{
    api_layout *layout = survey->layout;
    api_cells row;
    api_split_line(line, delimiter, &row);
    layout->count = layout->line = 0;
    if (row.count > API_MOST_COLUMNS || api_count_numbers(&row) >= 2) {
        return false;
    }
    if (delimiter == ' ') {
        join_units(&row);
    }
    size_t coordinates = 0;
    for (size_t i = 0; i < row.filled; i++) {
        api_layout_name(layout, row.cells[i]);
        coordinates += layout->slots[i].heading.quantity == API_IS_COORDINATE;
    }
    layout->count = coordinates >= 2 ? layout->count : 0;
    layout->line = coordinates >= 2 ? number : 0;
    return coordinates >= 2;
}

/* A row of units may stand under the names. */
static bool try_units(api_survey *survey, size_t index)
{
    api_layout *layout = survey->layout;
    api_heading headings[API_MOST_COLUMNS];
    api_cells row;
    split(survey, index, &row);
    if (row.filled == 0 || row.filled > layout->count || api_count_numbers(&row) > 0) {
        return false;
    }
    size_t units = 0;
    for (size_t i = 0; i < row.filled; i++) {
        headings[i] = layout->slots[i].heading;
        api_quantity quantity = headings[i].quantity;
        bool has_unit = quantity >= API_IS_COORDINATE && quantity <= API_IS_VELOCITY_SIGMA &&
                        quantity != API_IS_CORRELATION;
        if (api_heading_set_unit(&headings[i], row.cells[i])) {
            units += has_unit;
        } else if (has_unit && row.cells[i].size > 0 && !api_span_is(row.cells[i], "-")) {
            return false;
        }
    }
    for (size_t i = 0; units > 0 && i < row.filled; i++) {
        layout->slots[i].heading = headings[i];
    }
    return units > 0;
}

/* Whether the line has as many cells as the last, which is sure to be past any title. */
static bool is_as_wide_as_data(const api_survey *survey, const api_cells *row)
{
    api_cells last;
    split(survey, survey->count - 1, &last);
    return row->filled == last.filled && api_count_numbers(row) == api_count_numbers(&last);
}

static void warn_of_title(const api_survey *survey, size_t line)
{
    api_reading_warn(survey->layout->reading, "skipped_lines",
                     "Line %zu has numbers but was taken for a title. Start it with # if it is "
                     "one, or else mend it.",
                     line);
}

/* The last header above the rows, or `count`. A title above it may hold numbers, but not a row's.
 */
static size_t locate_header(api_survey *survey)
{
    size_t header = survey->count;
    for (size_t i = 0; i < survey->count; i++) {
        api_cells row;
        split(survey, i, &row);
        if (api_count_numbers(&row) >= 2 && (header < i || is_as_wide_as_data(survey, &row))) {
            break;
        }
        if (try_header(survey, survey->lines[i].text, survey->delimiter, row.line)) {
            header = i;
        }
    }
    return header;
}

static bool find_header(api_survey *survey)
{
    size_t header = locate_header(survey);
    if (header == survey->count) {
        return false;
    }
    if (survey->first_row < header) {
        warn_of_title(survey, survey->lines[survey->first_row].number);
    }
    try_header(survey, survey->lines[header].text, survey->delimiter, survey->lines[header].number);
    header += header + 1 < survey->count && try_units(survey, header + 1);
    api_span passed;
    start_rows_at(survey, &survey->lines[header]);
    api_take_line(&survey->rows, &passed);
    survey->first_row = header + 1;
    return true;
}

/* NumPy and many others put the header in the last comment above the rows. */
static bool find_commented_header(api_survey *survey, size_t cells)
{
    api_lines lines = {.rest = survey->layout->reading->content};
    api_surveyed_line last = {{"", 0}, 0};
    api_span line;
    while (api_take_line(&lines, &line) && lines.number < survey->lines[survey->first_row].number) {
        line = api_span_trim(line);
        bool comment = api_is_comment(line);
        while (line.size > 0 && strchr("#%/-= ", line.at[0]) != NULL) {
            line = api_span_from(line, 1);
        }
        last = comment && line.size > 0 ? (api_surveyed_line){line, lines.number} : last;
    }
    for (const char *delimiter = (char[]){survey->delimiter, ',', ' ', '\0'}; *delimiter;
         delimiter++) {
        if (try_header(survey, last.text, *delimiter, last.number) &&
            survey->layout->count == cells) {
            return true;
        }
        survey->layout->count = survey->layout->line = 0;
    }
    return false;
}

/* With no header, a line above the first row might be a damaged row, or names that are not known.
 */
static bool check_title(const api_survey *survey, size_t cells)
{
    const api_reading *reading = survey->layout->reading;
    size_t doubtful = 0;
    for (size_t i = 0; i < survey->first_row; i++) {
        api_cells row;
        split(survey, i, &row);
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
        warn_of_title(survey, doubtful);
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
    split(survey, survey->first_row, &row);
    start_rows_at(survey, &survey->lines[survey->first_row]);
    if (!check_title(survey, row.filled)) {
        return false;
    }
    if (layout->reading->file->columns != NULL || find_commented_header(survey, row.filled)) {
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
        split(survey, survey->first_row, &row);
    }
    survey->least_cells = row.filled > layout->count ? row.filled : layout->count;
    survey->most_cells = row.count > layout->count ? row.count : layout->count;
    return true;
}

/* A column of numbers with a name that is not known may be a mistyped one. */
static void warn_of_unknown_names(const api_survey *survey)
{
    const api_layout *layout = survey->layout;
    char names[320] = "";
    api_cells row;
    split(survey, survey->first_row, &row);
    for (size_t i = 0; i < layout->count && i < row.count; i++) {
        const api_heading *heading = &layout->slots[i].heading;
        double value = 0;
        char mark = '\0';
        size_t used = strlen(names);
        if (heading->quantity == API_IS_UNKNOWN && api_parse_cell(row.cells[i], &value, &mark)) {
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
        split(survey, survey->first_row, &row);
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
    if (!find_header(survey) && !name_without_header(survey, usual_names)) {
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
