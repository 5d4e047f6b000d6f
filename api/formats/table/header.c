/* Finding the line that names the columns. */
#include "api/formats/table/survey.h"
#include "api/formats/table/unit.h"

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

static bool has_unit(const api_heading *heading)
{
    return heading->quantity >= API_IS_COORDINATE && heading->quantity <= API_IS_VELOCITY_SIGMA &&
           heading->quantity != API_IS_CORRELATION;
}

/* Between blanks an empty cell leaves no trace. False unless the row then has a unit for exactly
 * the columns that take one. */
static bool restore_empty_cells(const api_layout *layout, api_cells *row)
{
    size_t left = row->filled;
    for (size_t i = layout->count; i-- > 0;) {
        bool takes_one = has_unit(&layout->slots[i].heading);
        if (takes_one && (left == 0 || api_span_is(row->cells[left - 1], "-"))) {
            return false;
        }
        row->cells[i] = takes_one ? row->cells[--left] : api_span_of("");
    }
    row->filled = layout->count;
    return left == 0;
}

/* A row of units may stand under the names. */
static bool try_units(api_survey *survey, size_t index)
{
    api_layout *layout = survey->layout;
    api_heading headings[API_MOST_COLUMNS];
    api_cells row;
    api_survey_split(survey, index, &row);
    if (row.filled == 0 || row.filled > layout->count || api_count_numbers(&row) > 0 ||
        (survey->delimiter == ' ' && row.filled < layout->count &&
         !restore_empty_cells(layout, &row))) {
        return false;
    }
    size_t units = 0;
    for (size_t i = 0; i < row.filled; i++) {
        headings[i] = layout->slots[i].heading;
        if (api_heading_set_unit(&headings[i], row.cells[i])) {
            units += has_unit(&headings[i]);
        } else if (has_unit(&headings[i]) && row.cells[i].size > 0 &&
                   !api_span_is(row.cells[i], "-")) {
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
    api_survey_split(survey, survey->count - 1, &last);
    return row->filled == last.filled && api_count_numbers(row) == api_count_numbers(&last);
}

/* The last header above the rows, or `count`. A title above it may hold numbers, but not a row's.
 */
static size_t locate_header(api_survey *survey)
{
    size_t header = survey->count;
    for (size_t i = 0; i < survey->count; i++) {
        api_cells row;
        api_survey_split(survey, i, &row);
        if (api_count_numbers(&row) >= 2 && (header < i || is_as_wide_as_data(survey, &row))) {
            break;
        }
        if (try_header(survey, survey->lines[i].text, survey->delimiter, row.line)) {
            header = i;
        }
    }
    return header;
}

bool api_find_header(api_survey *survey)
{
    size_t header = locate_header(survey);
    if (header == survey->count) {
        return false;
    }
    if (survey->first_row < header) {
        api_survey_warn_of_title(survey, survey->lines[survey->first_row].number);
    }
    try_header(survey, survey->lines[header].text, survey->delimiter, survey->lines[header].number);
    header += header + 1 < survey->count && try_units(survey, header + 1);
    api_span passed;
    api_survey_start_at(survey, &survey->lines[header]);
    api_take_line(&survey->rows, &passed);
    survey->first_row = header + 1;
    return true;
}

/* NumPy and many others put the header in the last comment above the rows. */
bool api_find_commented_header(api_survey *survey, size_t cells)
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
