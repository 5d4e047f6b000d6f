/* Secondary names are those of other languages, and rarer ones such as "mjd". Many mean something
 * else too: Datum is a geodetic datum, and Breite a width. So they never displace a primary name,
 * and a table that cannot be read with them is read without. */
#include "records/formats/tabular/sniff.h"
#include "records/formats/tabular/spelt_date.h"
#include "records/formats/tabular/unit.h"

static bool is_time(const rec_heading *heading)
{
    return heading->quantity >= REC_IS_DATE && heading->quantity <= REC_IS_TIME;
}

static bool is_time_of_day(const rec_heading *heading, rec_span cell)
{
    return heading->quantity == REC_IS_TIME && rec_parse_clock(cell, &(double){0}, &(bool){0});
}

static bool fits_its_cell(const rec_heading *heading, rec_span cell)
{
    double number = 0;
    bool is_number = rec_parse_cell(cell, &number, &(char){0});
    if (cell.size == 0 || !is_time(heading) || is_time_of_day(heading, cell)) {
        return true;
    }
    return (is_number &&
            (heading->quantity == REC_IS_TIME || rec_heading_date(heading, number, &number))) ||
           rec_parse_date(cell, &(rec_spelt_date){0});
}

static bool give_the_same_value(const rec_layout *layout, const rec_cells *row, size_t one,
                                size_t other)
{
    const rec_heading *a = &layout->slots[one].heading;
    const rec_heading *b = &layout->slots[other].heading;
    if ((a->owner == REC_OF_TARGET) != (b->owner == REC_OF_TARGET)) {
        return false;
    }
    if (is_time(a) && is_time(b)) {
        return (one < row->count && is_time_of_day(a, row->cells[one])) ==
               (other < row->count && is_time_of_day(b, row->cells[other]));
    }
    return a->quantity == REC_IS_COORDINATE && b->quantity == REC_IS_COORDINATE &&
           rec_axis_component(a->axis[0]) == rec_axis_component(b->axis[0]);
}

static bool is_displaced(const rec_layout *layout, const rec_cells *row, size_t column)
{
    for (size_t other = 0; other < layout->count; other++) {
        bool comes_first = !layout->slots[other].heading.is_secondary || other < column;
        if (comes_first && give_the_same_value(layout, row, column, other)) {
            return true;
        }
    }
    return false;
}

static size_t count_primary_coordinates(const rec_layout *layout)
{
    size_t count = 0;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        count += heading->quantity == REC_IS_COORDINATE && !heading->is_secondary;
    }
    return count;
}

static bool has_heading(const rec_layout *layout, bool (*is_such)(const rec_heading *))
{
    for (size_t i = 0; i < layout->count; i++) {
        if (is_such(&layout->slots[i].heading)) {
            return true;
        }
    }
    return false;
}

static bool is_x(const rec_heading *heading)
{
    return heading->quantity == REC_IS_COORDINATE && heading->axis[0] == REC_AXIS_X;
}

static bool is_p_and_axis(const rec_heading *heading)
{
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(heading->name, text);
    return heading->quantity == REC_IS_COORDINATE && word.size >= 2 &&
           rec_span_among(rec_span_part(word, 0, 2), "px py pz");
}

static bool is_other_coordinate(const rec_heading *heading)
{
    return heading->quantity == REC_IS_COORDINATE && !is_p_and_axis(heading);
}

/* An id would turn its seconds into years. */
static bool may_time_poses(const rec_heading *heading)
{
    return heading->quantity == REC_IS_SECONDS || heading->quantity == REC_IS_TIME;
}

static bool holds_fractions(const rec_sniff *sniff, size_t column)
{
    for (size_t i = sniff->first_row; i < sniff->count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        if (column < row.count && !rec_span_is_digits(row.cells[column]) &&
            rec_parse_cell(row.cells[column], &(double){0}, &(char){0})) {
            return true;
        }
    }
    return false;
}

/* In a series or a trajectory, a leading number counts the rows. */
static bool may_count_readings(const rec_layout *layout)
{
    return layout->reading->file->statement[0].series || has_heading(layout, may_time_poses);
}

/* A level is a height, and a leading P the point, only in a surveyor's file. Beside x and y they
 * may be a storey and a probability. Beside other coordinates, px may be a pixel. */
static bool is_out_of_its_field(const rec_sniff *sniff, size_t column)
{
    const rec_layout *layout = sniff->layout;
    const rec_heading *heading = &layout->slots[column].heading;
    bool by_letter = has_heading(layout, is_x);
    if (rec_span_among(heading->name, "p pn")) {
        return column > 0 ||
               (by_letter && (may_count_readings(layout) || holds_fractions(sniff, column)));
    }
    return (by_letter && rec_span_among(heading->name, "level lvl")) ||
           (is_p_and_axis(heading) && has_heading(layout, is_other_coordinate));
}

/* Where the primary names make 2-D points, a Höhe or an RL must not turn their fit into a 3-D one.
 */
static void leave_heights_out(rec_layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_COORDINATE &&
            heading->is_secondary != (rec_axis_component(heading->axis[0]) == 2)) {
            return;
        }
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_COORDINATE && heading->is_secondary) {
            heading->quantity = REC_IS_SKIPPED;
            layout->reading->records->provenance.height_left_out = true;
            rec_reading_warn(layout->reading, "ignored_columns",
                             "'%.*s' was not read, so the points have no heights. To use it, call "
                             "it 'height' or 'z', or set '%s_columns'.",
                             REC_QUOTE(heading->name), layout->reading->file->prefix);
        }
    }
}

void rec_review_secondary_names(const rec_sniff *sniff, const rec_cells *first_row)
{
    rec_layout *layout = sniff->layout;
    bool primary_suffice = count_primary_coordinates(layout) >= 2;
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (!heading->is_secondary) {
            continue;
        }
        /* No point is numbered 0, but a program's first row is. */
        if (rec_span_is(heading->name, "#") &&
            (may_count_readings(layout) ||
             (i < first_row->count && rec_span_is(first_row->cells[i], "0")))) {
            *heading = (rec_heading){.name = heading->name, .quantity = REC_IS_SKIPPED};
            continue;
        }
        /* Beside Hochwert, a lone N may be anything, and is best refused. */
        bool yields = primary_suffice || heading->quantity != REC_IS_COORDINATE;
        if ((yields && is_displaced(layout, first_row, i)) || is_out_of_its_field(sniff, i) ||
            (i < first_row->count && !fits_its_cell(heading, first_row->cells[i]))) {
            *heading = (rec_heading){.name = heading->name};
        } else if (heading->quantity == REC_IS_ID && primary_suffice) {
            heading->variant += REC_RANK_OF_SECONDARY;
        }
    }
    if (primary_suffice && layout->plan_suffices) {
        leave_heights_out(layout);
    }
    rec_layout_join_date_parts(layout);
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_DATE_PART) {
            heading->quantity = REC_IS_UNKNOWN;
        }
    }
}
