/* What the first lines of delimited text show: its delimiter, its header and where its rows start.
 */
#ifndef API_FORMATS_TABLE_SURVEY_H
#define API_FORMATS_TABLE_SURVEY_H

#include "api/formats/table/cells.h"

enum {
    API_SURVEYED_LINES = 200
};

typedef struct api_surveyed_line {
    api_span text;
    size_t number;
} api_surveyed_line;

typedef struct api_survey {
    api_layout *layout;
    api_surveyed_line lines[API_SURVEYED_LINES]; /* the first that are neither blank nor comments */
    size_t count;
    size_t first_row; /* the first of them that looks like data, or `count` */

    char delimiter;
    api_lines rows;                 /* the text from the first row on */
    size_t least_cells, most_cells; /* in a row; the second leaves out empty cells at its end */
} api_survey;

/* Fills the survey and names the layout's columns. `usual_names`, which may be NULL, are for a file
 * that names none. */
bool api_survey_table(api_survey *survey, api_layout *layout, const char *usual_names);

/* The steps of that. Finding a header names the columns; a commented one must have `cells` names.
 */
char api_find_delimiter(const api_survey *survey);
bool api_find_header(api_survey *survey);
bool api_find_commented_header(api_survey *survey, size_t cells);
bool api_name_bare_columns(const api_survey *survey);

/* What the steps share. */
void api_survey_split(const api_survey *survey, size_t index, api_cells *row);
void api_survey_start_at(api_survey *survey, const api_surveyed_line *line);
void api_survey_warn_of_title(const api_survey *survey, size_t line);

#endif
