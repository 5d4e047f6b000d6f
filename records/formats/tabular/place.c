#include "records/formats/tabular/place.h"

#include <math.h>

#include "records/formats/series/placeholder.h"
#include "records/ids.h"
#include "solver/geodesy/ellipsoid.h"

/* A place may be rounded or revised, and so changes now and then. A measurement changes more often.
 */
enum {
    LEAST_ROWS_A_CHANGE = 10
};

/* A length along the axis that was not read, or NULL. */
static const rec_slot *rival_of(const rec_layout *layout, int axis, rec_axis *named)
{
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        if (slot->records != NULL || slot->heading.quantity == REC_IS_SKIPPED) {
            continue;
        }
        rec_heading heading = rec_heading_read_in_series(slot->heading.name);
        *named = heading.axis[0] == REC_AXIS_U ? REC_AXIS_UP : heading.axis[0];
        if (heading.quantity == REC_IS_COORDINATE && !rec_heading_is_angle(&heading) &&
            *named != REC_AXIS_V && rec_axis_component(*named) == axis) {
            return slot;
        }
    }
    return NULL;
}

static bool is_gap(const rec_table *records, size_t row)
{
    double x = rec_table_get(records, row, REC_POSITION);
    return isnan(x) ||
           (x < 0 && x == rec_table_get(records, row, REC_POSITION + 1) && rec_is_all_nines(x));
}

static bool find_still_axes(rec_context *context, const rec_table *records, bool still[3])
{
    rec_id_index index = {0};
    bool has_ids = records->id_offset != NULL;
    /* For each station, its latest row that is no gap, counted from 1. */
    size_t *latest = rec_allocate(&context->arena, records->count, sizeof *latest);
    bool found = latest != NULL && (!has_ids || rec_id_index_open(context, records, &index));
    size_t repeats = 0;
    size_t changes[3] = {0};
    for (size_t row = 0; found && row < records->count; row++) {
        size_t first = has_ids ? index.by_id.first[row] : 0;
        if (first == REC_NO_ROW || is_gap(records, row)) {
            continue;
        }
        for (int axis = 0; latest[first] > 0 && axis < records->dimension; axis++) {
            const double *values = records->column[REC_POSITION + axis];
            changes[axis] += values != NULL && values[row] != values[latest[first] - 1];
        }
        repeats += latest[first] > 0;
        latest[first] = row + 1;
    }
    for (int axis = 0; axis < 3; axis++) {
        still[axis] = axis < records->dimension && LEAST_ROWS_A_CHANGE * changes[axis] < repeats;
    }
    rec_id_index_close(&index);
    rec_release(latest);
    return found;
}

static bool is_earth_centred(const rec_shape *shape)
{
    double position[3];
    rec_table_position(shape->records, 0, position);
    return shape->axes[REC_POSITION] == REC_AXES_XYZ && hm_is_geocentric(position);
}

/* Beside an Earth-centred place, dx is Earth-centred too, and beside a latitude it may be. */
static bool check_letters(const rec_layout *layout, const rec_slot *x, rec_place_columns *place)
{
    const rec_shape *shape = &layout->shapes[0];
    place->leaves_axes_in_doubt = shape->axes[REC_POSITION] == REC_AXES_GEODETIC;
    return !is_earth_centred(shape) ||
           rec_reading_fail(layout->reading, REC_INVALID, layout->line,
                            "x, y and z hardly change, and '%.*s' seems to be an Earth-centred "
                            "displacement. Add the displacements to them, or if they are east, "
                            "north and up, call them dE, dN and dU.",
                            REC_QUOTE(x->heading.name));
}

bool rec_find_place(const rec_layout *layout, rec_place_columns *place)
{
    const rec_reading *reading = layout->reading;
    if (!reading->file->statement[0].series || reading->file->columns != NULL ||
        reading->records->count == 0) {
        return true;
    }
    rec_axis named[3];
    const rec_slot *x = rival_of(layout, 0, &named[0]);
    bool has_plan = x != NULL && rival_of(layout, 1, &named[1]) != NULL;
    bool has_height = rival_of(layout, 2, &named[2]) != NULL;
    bool still[3] = {false};
    if ((has_plan || has_height) && !find_still_axes(reading->context, reading->records, still)) {
        return false;
    }
    /* An Earth-centred z is no height, so no displacement can take its place alone. */
    if (!still[0] || !still[1] || (!has_plan && is_earth_centred(&layout->shapes[0]))) {
        return true;
    }
    for (int axis = has_plan ? 0 : 2; axis < 3; axis++) {
        /* Displacements for all three axes are read together, even if the height moves too. */
        if (still[axis] || (has_plan && has_height && axis < reading->records->dimension)) {
            place->is_place[layout->shapes[0].slot[REC_POSITION + axis] - layout->slots] = true;
            place->found = true;
        }
    }
    place->keeps_height = has_plan && !has_height && !still[2] && reading->records->dimension == 3;
    return !has_plan || named[0] != REC_AXIS_X || check_letters(layout, x, place);
}

static unsigned axes_named(const rec_layout *layout, bool secondary_too)
{
    unsigned axes = 0;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_COORDINATE && (secondary_too || !heading->is_secondary)) {
            axes |= 1U << heading->axis[0];
        }
    }
    return axes;
}

static bool is_beside_angle(const rec_layout *layout, size_t column)
{
    bool leads = column + 1 < layout->count &&
                 rec_heading_is_angle(&layout->slots[column + 1].heading) &&
                 (column == 0 || layout->slots[column - 1].heading.quantity != REC_IS_COORDINATE);
    return leads || (column > 0 && rec_heading_is_angle(&layout->slots[column - 1].heading));
}

static void give_unit(rec_heading *heading, const rec_unit *unit)
{
    heading->length = unit;
    heading->unit = unit ? unit->metres : 0;
}

static const rec_unit *unit_of_option(const rec_layout *layout)
{
    const rec_description *option = &layout->reading->file->statement[0].description;
    return option->stated & REC_UNIT ? &option->unit : NULL;
}

static bool states_unit(const rec_layout *layout)
{
    bool stated = false;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        stated |= heading->quantity == REC_IS_COORDINATE && heading->length != NULL;
    }
    return stated;
}

/* Whether east and north have sigmas, velocities or the like that the height has not. */
static bool describes_plan_alone(const rec_layout *layout)
{
    bool of_plan[REC_QUANTITY_COUNT] = {false};
    bool of_height[REC_QUANTITY_COUNT] = {false};
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        of_plan[heading->quantity] |= heading->axis[0] == REC_AXIS_EAST;
        of_height[heading->quantity] |=
            heading->axis[0] == REC_AXIS_U || rec_axis_component(heading->axis[0]) == 2;
    }
    return of_plan[REC_IS_SIGMA] > of_height[REC_IS_SIGMA] ||
           of_plan[REC_IS_COVARIANCE] > of_height[REC_IS_COVARIANCE] ||
           of_plan[REC_IS_VELOCITY] > of_height[REC_IS_VELOCITY] ||
           of_plan[REC_IS_VELOCITY_SIGMA] > of_height[REC_IS_VELOCITY_SIGMA];
}

/* The only height may be measured or be the place's, which only the whole series shows. Its unit
 * says nothing of that of dE and dN, nor theirs of its own. */
static void keep_height_of_site(rec_layout *layout, rec_heading *height)
{
    if (describes_plan_alone(layout)) {
        rec_reading_warn(
            layout->reading, "ignored_columns",
            "'%.*s' was not read, since only east and north have sigmas or "
            "velocities. If it is measured, give it those too. If not, call it 'skip'.",
            REC_QUOTE(height->name));
        return;
    }
    const rec_unit *option = unit_of_option(layout);
    if (states_unit(layout)) {
        give_unit(height, height->length ? height->length : option ? option : &rec_metre);
    } else if (height->length != NULL && option != NULL) {
        for (size_t i = 0; i < layout->count; i++) {
            if (layout->slots[i].heading.quantity == REC_IS_COORDINATE) {
                give_unit(&layout->slots[i].heading, option);
            }
        }
    } else if (height->unit == 1) {
        give_unit(height, NULL); /* so that metres are assumed, and may be doubted */
    }
    height->quantity = REC_IS_COORDINATE;
    layout->reading->records->provenance.height_may_be_place = true;
}

/* Beside dE and dN, the names alone show that a latitude and a longitude only say where the station
 * is. So does the height next to them, if there is another. */
static void set_site_aside(rec_layout *layout)
{
    const unsigned plan = 1U << REC_AXIS_EAST | 1U << REC_AXIS_NORTH;
    const unsigned both = plan | 1U << REC_AXIS_LATITUDE | 1U << REC_AXIS_LONGITUDE;
    const unsigned heights = 1U << REC_AXIS_UP | 1U << REC_AXIS_U | 1U << REC_AXIS_Z;
    if ((axes_named(layout, true) & (both | 1U << REC_AXIS_X)) != both) {
        return;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (rec_heading_is_angle(heading)) {
            heading->quantity = REC_IS_SITE;
        } else if (heading->quantity == REC_IS_COORDINATE && heading->axis[0] == REC_AXIS_UP &&
                   is_beside_angle(layout, i)) {
            heading->quantity = REC_IS_SKIPPED;
            if ((axes_named(layout, true) & heights) == 0) {
                keep_height_of_site(layout, heading);
            }
        }
    }
}

/* A height among the columns of the place is in their unit, and not in that of dE and dN. */
static void keep_unit_of_place(rec_layout *layout)
{
    const bool *is_place = layout->place.is_place;
    const rec_unit *option = unit_of_option(layout);
    const rec_unit *usual = option ? option : &rec_metre;
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *height = &layout->slots[i].heading;
        bool follows = i > 1 && is_place[i - 1] && is_place[i - 2];
        if (follows && height->quantity == REC_IS_COORDINATE && height->length == NULL &&
            rec_axis_component(height->axis[0]) == 2 && states_unit(layout)) {
            const rec_unit *unit = layout->slots[i - 1].heading.length;
            give_unit(height, unit ? unit : usual);
        }
    }
}

/* Displacements with no unit are in that of the place, such as feet. But where only its height was
 * set aside, its plan does not take the unit of a 'dZ (mm)'. */
static void share_unit_of_place(rec_layout *layout)
{
    const rec_unit *option = unit_of_option(layout);
    const rec_unit *unit = NULL;
    bool keeps_plan = layout->place.found;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (layout->place.is_place[i]) {
            keeps_plan &= rec_axis_component(heading->axis[0]) == 2;
            unit = unit ? unit : heading->length;
        }
    }
    if (states_unit(layout) ? !keeps_plan : option != NULL || unit == NULL || unit->metres == 1) {
        return;
    }
    unit = unit ? unit : option ? option : &rec_metre;
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_COORDINATE && heading->length == NULL &&
            rec_axis_component(heading->axis[0]) < 2 && heading->axis[0] != REC_AXIS_U &&
            !rec_heading_is_angle(heading)) {
            give_unit(heading, unit);
        }
    }
}

void rec_set_place_aside(rec_layout *layout)
{
    if (!layout->reading->file->statement[0].series) {
        return;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        if (layout->place.is_place[i]) {
            heading->quantity = rec_heading_is_angle(heading) ? REC_IS_SITE : REC_IS_SKIPPED;
        }
    }
    layout->reading->records->provenance.height_may_be_place |= layout->place.keeps_height;
    keep_unit_of_place(layout);
    share_unit_of_place(layout);
    set_site_aside(layout);
    if (layout->place.leaves_axes_in_doubt) {
        rec_reading_warn(layout->reading, "assumed_system",
                         "The latitude and longitude stand still, so the columns along x, y and z "
                         "were taken for east, north and up. If they are, call them dE, dN and dU. "
                         "If they are Earth-centred, send whole positions.");
    }
}
