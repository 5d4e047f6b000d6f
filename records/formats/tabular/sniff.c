#include "records/formats/tabular/sniff.h"

#include <ctype.h>
#include <stdio.h>

#include "records/formats/tabular/place.h"
#include "records/formats/tabular/rows.h"
#include "records/formats/tabular/spelt_date.h"
#include "records/formats/tabular/unit.h"

static bool collect_lines(rec_sniff *sniff)
{
    enum {
        LONGEST_SNIFFED = 128 << 10
    };
    rec_lines lines = {.rest = sniff->layout->reading->content};
    rec_span line;
    while (sniff->count < REC_SNIFFED_LINES && rec_take_line(&lines, &line)) {
        rec_span trimmed = rec_span_trim(line);
        if (trimmed.size > 0 && !rec_is_comment(trimmed)) {
            sniff->lines[sniff->count++] =
                (rec_sniffed_line){rec_span_part(line, 0, LONGEST_SNIFFED), lines.number};
        }
        if (!rec_reading_continue(sniff->layout->reading, &lines)) {
            return false;
        }
    }
    return sniff->count > 0 ||
           rec_reading_fail(sniff->layout->reading, REC_TOO_FEW_POINTS, 0,
                            "The file is empty, or holds nothing but comments.");
}

void rec_sniff_split(const rec_sniff *sniff, size_t index, rec_cells *row)
{
    rec_split_line(sniff->lines[index].text, sniff->delimiter, row);
    row->line = sniff->lines[index].number;
}

void rec_sniff_start_at(rec_sniff *sniff, const rec_sniffed_line *line)
{
    rec_span content = sniff->layout->reading->content;
    sniff->rows =
        (rec_lines){rec_span_from(content, (size_t)(line->text.at - content.at)), line->number - 1};
}

void rec_sniff_warn_of_title(const rec_sniff *sniff, size_t line)
{
    rec_reading_warn(sniff->layout->reading, "skipped_lines",
                     "Line %zu has numbers but was taken for a title. Start it with # if it is "
                     "one, or else mend it.",
                     line);
}

/* With no header, a line above the first row might be a damaged row, or names that are not known.
 */
static bool check_title(const rec_sniff *sniff, size_t cells)
{
    const rec_reading *reading = sniff->layout->reading;
    size_t doubtful = 0;
    for (size_t i = 0; i < sniff->first_row; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        size_t numbers = rec_count_numbers(&row);
        if (row.open_quote) {
            return rec_reading_fail(reading, REC_MALFORMED, row.line, "A quote is not closed.");
        }
        if (i + 1 == sniff->first_row && row.filled == cells && reading->file->columns == NULL) {
            return rec_layout_fail(sniff->layout, row.line,
                                   "'%.*s' is neither a row of numbers nor a header with known "
                                   "names%s.",
                                   REC_QUOTE(sniff->lines[i].text),
                                   reading->targets ? " for pairs" : " for a list");
        }
        doubtful = numbers > 0 && doubtful == 0 ? row.line : doubtful;
    }
    if (doubtful > 0) {
        rec_sniff_warn_of_title(sniff, doubtful);
    }
    return true;
}

/* Whether the line, which is known not to name two coordinates, names a date and a height. */
static bool names_heights_alone(const rec_sniff *sniff, size_t index)
{
    rec_cells row;
    rec_sniff_split(sniff, index, &row);
    bool has_date = false;
    bool has_height = false;
    for (size_t i = 0; i < row.filled && i < REC_MAX_COLUMNS; i++) {
        rec_heading heading = rec_heading_read_in_series(row.cells[i]);
        char text[REC_WORD_SIZE];
        rec_span word = rec_squeeze(row.cells[i], text);
        has_date |= heading.quantity >= REC_IS_DATE && heading.quantity <= REC_IS_TIME;
        has_height |= rec_span_starts(word, "settlement") || rec_span_starts(word, "subsidence") ||
                      rec_span_starts(word, "heave") ||
                      (heading.quantity == REC_IS_COORDINATE &&
                       (rec_axis_component(heading.axis[0]) == 2 || heading.axis[0] == REC_AXIS_U));
    }
    return has_date && has_height;
}

static bool name_without_header(rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    const rec_file *file = layout->reading->file;
    for (size_t i = 0; file->statement[0].series && i < sniff->first_row; i++) {
        if ((file->columns == NULL || sniff->first_row == sniff->count) &&
            names_heights_alone(sniff, i)) {
            return rec_reading_fail(layout->reading, REC_MALFORMED, sniff->lines[i].number,
                                    "These seem to be heights alone. Add the columns 'east' and "
                                    "'north', with each point's place or 0 on every row, and call "
                                    "the heights 'up' or 'up (mm)'. A settlement is negative.");
        }
    }
    if (sniff->first_row == sniff->count) {
        return rec_reading_fail(layout->reading, REC_MALFORMED, sniff->lines[0].number,
                                "This is not a table of coordinates, nor any other format that is "
                                "read: it starts with '%.*s'.",
                                REC_QUOTE(sniff->lines[0].text));
    }
    rec_cells row;
    rec_sniff_split(sniff, sniff->first_row, &row);
    rec_sniff_start_at(sniff, &sniff->lines[sniff->first_row]);
    if (!check_title(sniff, row.filled)) {
        return false;
    }
    if (rec_find_commented_header(sniff, row.filled) || layout->reading->file->columns != NULL) {
        return true;
    }
    if (sniff->dialect->usual_names != NULL) {
        rec_layout_name_all(layout, sniff->dialect->usual_names);
        return true;
    }
    return rec_name_bare_columns(sniff);
}

static void split_first_row(const rec_sniff *sniff, rec_cells *row)
{
    *row = (rec_cells){0};
    if (sniff->first_row < sniff->count) {
        rec_sniff_split(sniff, sniff->first_row, row);
    }
}

/* Given names need not go on after the last column that matters. */
static void fit_given_names(rec_sniff *sniff, const rec_cells *header)
{
    rec_layout *layout = sniff->layout;
    rec_cells row;
    split_first_row(sniff, &row);
    rec_join_angle_parts(sniff, &row);
    sniff->least_cells = row.filled > layout->count ? row.filled : layout->count;
    sniff->most_cells = row.count > layout->count ? row.count : layout->count;
    for (size_t i = 0; i < layout->count && i < header->filled; i++) {
        layout->slots[i].title = header->cells[i];
    }
    rec_layout_join_date_parts(layout);
}

/* The option overrides any header. */
static bool name_from_option(rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    rec_cells header = {.filled = layout->count};
    for (size_t i = 0; i < layout->count; i++) {
        header.cells[i] = layout->slots[i].title;
    }
    if (layout->count == 0) {
        rec_cells row;
        split_first_row(sniff, &row);
        header.filled = rec_find_unknown_header(sniff, row.filled, &header) ? row.filled : 0;
    }
    layout->count = layout->line = 0;
    if (!rec_layout_name_from_option(layout)) {
        return false;
    }
    fit_given_names(sniff, &header);
    return true;
}

static bool name_from_dialect(rec_sniff *sniff)
{
    const rec_dialect *dialect = sniff->dialect;
    sniff->first_row = sniff->lines[0].text.at == dialect->header.at;
    if (sniff->first_row == sniff->count) {
        return rec_reading_fail(sniff->layout->reading, REC_TOO_FEW_POINTS, 0,
                                "The file has no points.");
    }
    rec_cells header;
    rec_split_line(dialect->header, sniff->delimiter, &header);
    rec_sniff_start_at(sniff, &sniff->lines[sniff->first_row]);
    rec_layout_name_all(sniff->layout, dialect->fixed_names);
    fit_given_names(sniff, &header);
    for (size_t i = 0; i < sniff->layout->count && i < header.filled; i++) {
        sniff->layout->slots[i].heading.name = header.cells[i]; /* for messages */
    }
    return true;
}

static bool is_number_or_time(rec_span cell)
{
    double value = 0;
    char mark = '\0';
    bool clock = cell.size > 4 && isdigit((unsigned char)cell.at[0]) && cell.at[2] == ':';
    return clock || rec_parse_cell(cell, &value, &mark) ||
           (cell.size > 0 && rec_parse_date(cell, &(rec_spelt_date){0}));
}

/* A column of numbers or dates with a name that is not known may be a mistyped one. */
static void warn_of_unknown_names(const rec_layout *layout, const rec_cells *row)
{
    char names[320] = "";
    for (size_t i = 0; i < layout->count && i < row->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        size_t used = strlen(names);
        if (heading->quantity == REC_IS_UNKNOWN && is_number_or_time(row->cells[i])) {
            snprintf(names + used, sizeof names - used, "%s'%.*s'", used ? ", " : "",
                     REC_QUOTE(heading->name));
        }
    }
    if (names[0] != '\0') {
        rec_reading_warn(layout->reading, "ignored_columns",
                         "Columns with names that are not known were ignored: %s. If one is "
                         "needed, rename it or set '%s_columns'.",
                         names, layout->reading->file->prefix);
    }
}

static bool has_title(const rec_layout *layout, const char *titles)
{
    for (size_t i = 0; i < layout->count; i++) {
        if (rec_span_among(layout->slots[i].title, titles)) {
            return true;
        }
    }
    return false;
}

/* Helmert's replies have statistics beside their points, and may have a covariance in two sets of
 * axes. */
static void skip_extras_of_a_reply(rec_layout *layout)
{
    if (!has_title(layout, "cov_xx") || !has_title(layout, "rms reprojection_error p_value")) {
        return;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_UNKNOWN ||
            (rec_span_among(heading->name, "cov_ee cov_en cov_eu cov_nn cov_nu cov_uu") &&
             has_title(layout, "x"))) {
            heading->quantity = REC_IS_SKIPPED;
        }
    }
}

static bool is_blank_column(const rec_sniff *sniff, size_t column)
{
    for (size_t i = sniff->first_row; i < sniff->count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        if (column < row.count && row.cells[column].size > 0) {
            return false;
        }
    }
    return true;
}

/* A controller with no grid set up still exports the grid's columns, empty, beside the latitudes.
 */
static void skip_blank_rivals(const rec_sniff *sniff, const rec_cells *row)
{
    rec_layout *layout = sniff->layout;
    for (size_t i = 0; i < layout->count && i < row->count; i++) {
        rec_heading *blank = &layout->slots[i].heading;
        if (blank->quantity != REC_IS_COORDINATE || row->cells[i].size > 0) {
            continue;
        }
        bool has_rival = false;
        for (size_t k = 0; k < layout->count && k < row->count; k++) {
            const rec_heading *other = &layout->slots[k].heading;
            has_rival |= other->quantity == REC_IS_COORDINATE && row->cells[k].size > 0 &&
                         other->owner == blank->owner &&
                         rec_axis_component(other->axis[0]) == rec_axis_component(blank->axis[0]);
        }
        if (has_rival && blank->axis[0] >= REC_AXIS_EAST && is_blank_column(sniff, i)) {
            blank->quantity = REC_IS_SKIPPED;
        }
    }
}

/* A pole is short, in feet too, and keeps its length from one shot to the next. */
static bool holds_pole_heights(const rec_sniff *sniff, size_t column)
{
    const double tallest = 20;
    double last = -1;
    bool repeats = false;
    for (size_t i = sniff->first_row; i < sniff->count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        double height = 0;
        if (column < row.count && rec_parse_cell(row.cells[column], &height, &(char){0})) {
            if (height < 0 || height > tallest) {
                return false;
            }
            repeats |= height == last;
            last = height;
        }
    }
    return repeats;
}

/* Beside a grid's other height, a total station's HT is the height of its target. */
static void skip_target_height(const rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    size_t target = layout->count;
    bool on_grid = false;
    bool has_rival = false;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (rec_span_among(heading->name, "ht")) {
            target = i;
        } else if (heading->quantity == REC_IS_COORDINATE && heading->owner != REC_OF_TARGET) {
            on_grid |= heading->axis[0] == REC_AXIS_EAST;
            has_rival |= rec_axis_component(heading->axis[0]) == 2 &&
                         heading->height != REC_ELLIPSOIDAL &&
                         !rec_span_among(heading->name, "level lvl");
        }
    }
    if (target < layout->count && on_grid && has_rival && holds_pole_heights(sniff, target)) {
        rec_heading *heading = &layout->slots[target].heading;
        heading->quantity = REC_IS_SKIPPED;
        rec_reading_warn(layout->reading, "ignored_columns",
                         "'%.*s' was taken for the height of the target above each point, and not "
                         "read. If it is the point's own height, set '%s_columns'.",
                         REC_QUOTE(heading->name), layout->reading->file->prefix);
    }
}

static void review_header(rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    rec_cells row;
    sniff->least_cells = sniff->most_cells = layout->count;
    split_first_row(sniff, &row);
    rec_join_angle_parts(sniff, &row);
    for (size_t i = 0; i < layout->count; i++) {
        sniff->used_secondary_names |= layout->slots[i].heading.is_secondary;
    }
    skip_blank_rivals(sniff, &row);
    skip_target_height(sniff);
    rec_set_place_aside(layout);
    rec_review_secondary_names(sniff, &row);
    skip_extras_of_a_reply(layout);
    warn_of_unknown_names(layout, &row);
}

static void find_first_row(rec_sniff *sniff)
{
    for (; sniff->first_row < sniff->count; sniff->first_row++) {
        rec_cells row;
        rec_sniff_split(sniff, sniff->first_row, &row);
        if (rec_count_numbers(&row) >= 2 ||
            (sniff->dialect->is_switched_off != NULL && sniff->dialect->is_switched_off(&row))) {
            return;
        }
    }
}

static bool name_columns(rec_sniff *sniff)
{
    if (sniff->dialect->fixed_names != NULL) {
        return name_from_dialect(sniff);
    }
    find_first_row(sniff);
    if (!rec_find_header(sniff) && !name_without_header(sniff)) {
        return false;
    }
    if (sniff->layout->reading->file->columns != NULL) {
        return name_from_option(sniff);
    }
    review_header(sniff);
    return true;
}

bool rec_sniff_table(rec_sniff *sniff, rec_layout *layout, const rec_dialect *dialect)
{
    *sniff = (rec_sniff){.layout = layout, .dialect = dialect, .delimiter = dialect->delimiter};
    if (!collect_lines(sniff)) {
        return false;
    }
    if (sniff->delimiter == '\0') {
        sniff->delimiter = rec_find_delimiter(sniff);
    }
    return name_columns(sniff) && rec_layout_assign(layout);
}
