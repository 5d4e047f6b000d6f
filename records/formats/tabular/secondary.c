/* Secondary names are those of other languages, and rarer ones such as "mjd". Many mean something
 * else too: Datum is a geodetic datum, and Breite a width. So they never displace a primary name,
 * and a table that cannot be read with them is read without. */
#include "records/formats/tabular/sniff.h"
#include "records/formats/tabular/spelt_date.h"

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

/* A level is a height, and a leading P the point, only in a surveyor's file. Beside x and y they
 * may be a storey and a probability. */
static bool is_out_of_its_field(const rec_layout *layout, size_t column)
{
    rec_span name = layout->slots[column].heading.name;
    bool by_letter = false;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *other = &layout->slots[i].heading;
        by_letter |= other->quantity == REC_IS_COORDINATE && other->axis[0] == REC_AXIS_X;
    }
    return (by_letter && rec_span_among(name, "level lvl p")) ||
           (column > 0 && rec_span_among(name, "p"));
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
        /* Beside Hochwert, a lone N may be anything, and is best refused. */
        bool yields = primary_suffice || heading->quantity != REC_IS_COORDINATE;
        if ((yields && is_displaced(layout, first_row, i)) || is_out_of_its_field(layout, i) ||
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
