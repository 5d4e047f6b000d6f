/* From the names of a table's columns to the record columns that they fill. */
#include "records/formats/tabular/identity.h"
#include "records/formats/tabular/layout.h"
#include "solver/core/algebra.h"

#define NAME(slot) REC_QUOTE((slot)->heading.name)
#define BIT(axis) (1U << (axis))

enum {
    XY = BIT(REC_AXIS_X) | BIT(REC_AXIS_Y),
    XYZ = XY | BIT(REC_AXIS_Z),
    EAST_NORTH = BIT(REC_AXIS_EAST) | BIT(REC_AXIS_NORTH),
    ANGLES = BIT(REC_AXIS_LATITUDE) | BIT(REC_AXIS_LONGITUDE)
};

/* The first record column of each quantity. */
static const int first_columns[REC_QUANTITY_COUNT] = {
    [REC_IS_COORDINATE] = REC_POSITION,   [REC_IS_SIGMA] = REC_COVARIANCE,
    [REC_IS_COVARIANCE] = REC_COVARIANCE, [REC_IS_CORRELATION] = REC_COVARIANCE,
    [REC_IS_VELOCITY] = REC_VELOCITY,     [REC_IS_VELOCITY_SIGMA] = REC_VELOCITY_COVARIANCE,
    [REC_IS_WEIGHT] = REC_WEIGHT,         [REC_IS_DATE] = REC_EPOCH,
    [REC_IS_SECONDS] = REC_EPOCH,         [REC_IS_TIME] = REC_EPOCH,
    [REC_IS_QUATERNION] = REC_QUATERNION, [REC_IS_SITE] = REC_SITE};

static unsigned coordinate_axes(const rec_layout *layout, const rec_table *records)
{
    unsigned axes = 0;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        if (slot->heading.quantity == REC_IS_COORDINATE && slot->records == records) {
            axes |= BIT(slot->heading.axis[0]);
        }
    }
    return axes;
}

/* Where there is a column v, u and v are a pixel, which is the target of a pair. */
static void resolve_pixels(rec_layout *layout)
{
    bool pixels = coordinate_axes(layout, NULL) & BIT(REC_AXIS_V);
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        for (int k = 0; k < 2; k++) {
            if (heading->axis[k] < REC_AXIS_U) {
                continue;
            }
            if (pixels) {
                heading->axis[k] = heading->axis[k] == REC_AXIS_U ? REC_AXIS_X : REC_AXIS_Y;
                heading->owner = heading->owner ? heading->owner : REC_OF_TARGET;
            } else {
                heading->quantity =
                    heading->axis[k] == REC_AXIS_U ? heading->quantity : REC_IS_UNKNOWN;
                heading->axis[k] = REC_AXIS_UP;
            }
        }
    }
}

static rec_slot *date_beside(rec_layout *layout, const rec_heading *time)
{
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_DATE &&
            (heading->owner == REC_OF_TARGET) == (time->owner == REC_OF_TARGET)) {
            return &layout->slots[i];
        }
    }
    return NULL;
}

/* Beside a date, a time is the time of day. */
static void find_times_of_day(rec_layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        rec_slot *date = heading->quantity == REC_IS_TIME && heading->unit == 0
                             ? date_beside(layout, heading)
                             : NULL;
        if (date != NULL) {
            heading->quantity = REC_IS_UNKNOWN;
            date->time_of_day = &layout->slots[i];
        }
    }
}

static bool assign_owners(rec_layout *layout)
{
    const rec_reading *reading = layout->reading;
    rec_slot *id = rec_choose_id(layout);
    find_times_of_day(layout);
    for (size_t i = 0; i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        rec_heading *heading = &slot->heading;
        if (heading->quantity == REC_IS_DATE_PART) {
            return rec_layout_fail(layout, layout->line,
                                   "'%.*s' is only part of a date. A table of text can have 'year' "
                                   "with 'doy', or with 'month' and 'day'.",
                                   NAME(slot));
        }
        if (heading->quantity <= REC_IS_ID && slot != id) {
            continue;
        }
        if (reading->targets != NULL && heading->owner == REC_OF_EITHER &&
            first_columns[heading->quantity] == REC_COVARIANCE) {
            return rec_layout_fail(layout, layout->line,
                                   "'%.*s' could belong to either side: put source_ or target_ in "
                                   "front of it.",
                                   NAME(slot));
        }
        bool of_pair = slot == id || heading->quantity == REC_IS_WEIGHT;
        bool of_target = reading->targets != NULL && heading->owner == REC_OF_TARGET && !of_pair;
        slot->records = of_target ? reading->targets : reading->records;
    }
    return true;
}

/* Beside a series' east and north, a latitude and a longitude say where the station is. */
static void find_site(rec_layout *layout, const rec_shape *shape)
{
    unsigned axes = coordinate_axes(layout, shape->records);
    if (!layout->reading->file->statement[0].series ||
        (axes & (XY | EAST_NORTH | ANGLES)) != (EAST_NORTH | ANGLES)) {
        return;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_heading *heading = &layout->slots[i].heading;
        heading->quantity = rec_heading_is_angle(heading) ? REC_IS_SITE : heading->quantity;
    }
}

static bool is_coordinate_of(const rec_slot *slot, const rec_shape *shape)
{
    return slot->records == shape->records && slot->heading.quantity == REC_IS_COORDINATE;
}

static void pass_over(const rec_layout *layout, rec_slot *slot, const char *chosen)
{
    slot->records = NULL;
    if (chosen != NULL) {
        rec_reading_warn(layout->reading, "ignored_columns",
                         "'%.*s' was not read, since the file also has %s. To choose, set "
                         "'%s_columns'.",
                         NAME(slot), chosen, layout->reading->file->prefix);
    }
}

/* A GNSS controller exports each point twice: on its grid with an elevation, and by latitude with a
 * height above the ellipsoid. */
static void choose_among_exports(rec_layout *layout, const rec_shape *shape)
{
    unsigned axes = coordinate_axes(layout, shape->records);
    bool on_grid = (axes & EAST_NORTH) == EAST_NORTH;
    if (axes & XY || (!on_grid && (axes & ANGLES) != ANGLES)) {
        return;
    }
    rec_slot *heights[2] = {NULL, NULL}; /* the second is above the ellipsoid */
    for (size_t i = 0; i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        rec_axis axis = slot->heading.axis[0];
        if (is_coordinate_of(slot, shape) && axis == REC_AXIS_UP) {
            heights[slot->heading.height == REC_ELLIPSOIDAL] = slot;
        } else if (is_coordinate_of(slot, shape) && on_grid && (axes & ANGLES) == ANGLES &&
                   BIT(axis) & ANGLES) {
            pass_over(layout, slot, axis == REC_AXIS_LATITUDE ? "eastings and northings" : NULL);
        }
    }
    if (heights[0] != NULL && heights[1] != NULL) {
        pass_over(layout, heights[on_grid],
                  on_grid ? "an elevation, which goes with a grid"
                          : "a height above the ellipsoid, which goes with latitudes");
    }
}

/* A full x, y, z wins over other coordinates of the same points. */
static bool choose_coordinates(rec_layout *layout, rec_shape *shape)
{
    unsigned axes = coordinate_axes(layout, shape->records);
    bool cartesian = (axes & XYZ) == XYZ;
    if (!cartesian && !!(axes & XY) + !!(axes & EAST_NORTH) + !!(axes & ANGLES) > 1) {
        return rec_layout_fail(layout, layout->line, "There are coordinates of several kinds.");
    }
    for (size_t i = 0; cartesian && i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        if (slot->records == shape->records && slot->heading.quantity == REC_IS_COORDINATE &&
            !(BIT(slot->heading.axis[0]) & XYZ)) {
            slot->records = NULL;
        }
    }
    shape->axes[REC_POSITION] = axes & XY       ? REC_AXES_XYZ
                                : axes & ANGLES ? REC_AXES_GEODETIC
                                                : REC_AXES_ENU;
    return true;
}

static int column_of(const rec_heading *heading)
{
    int first = first_columns[heading->quantity];
    int a = rec_axis_component(heading->axis[0]);
    if (first == REC_SITE) {
        return first + (heading->axis[0] == REC_AXIS_LONGITUDE);
    }
    if (first == REC_COVARIANCE || first == REC_VELOCITY_COVARIANCE) {
        return first + hm_packed[a][rec_axis_component(heading->axis[1])];
    }
    return first + a + (first == REC_QUATERNION ? heading->variant : 0);
}

/* The third axis goes with any first two, as in "easting, northing, z". */
static bool note_axes(const rec_layout *layout, rec_shape *shape, const rec_slot *slot)
{
    int first = first_columns[slot->heading.quantity];
    rec_axis axis = slot->heading.axis[0];
    if (first == REC_POSITION || axis == REC_NO_AXIS || rec_axis_component(axis) == 2) {
        return true;
    }
    rec_axes axes = BIT(axis) & XYZ ? REC_AXES_XYZ : REC_AXES_ENU;
    if ((shape->axes[first] != REC_AXES_NONE && shape->axes[first] != axes) ||
        (axes == REC_AXES_XYZ && shape->axes[REC_POSITION] != REC_AXES_XYZ)) {
        return rec_layout_fail(layout, layout->line,
                               "It is not clear which way '%.*s' points, since other columns use "
                               "other axes.",
                               NAME(slot));
    }
    shape->axes[first] = axes;
    return true;
}

static bool place_slot(rec_layout *layout, rec_shape *shape, rec_slot *slot)
{
    slot->column = column_of(&slot->heading);
    if (shape->slot[slot->column] != NULL) {
        return rec_layout_fail(layout, layout->line, "'%.*s' and '%.*s' stand for the same value.",
                               NAME(shape->slot[slot->column]), NAME(slot));
    }
    if (slot->heading.quantity == REC_IS_CORRELATION &&
        rec_axis_component(slot->heading.axis[0]) == rec_axis_component(slot->heading.axis[1])) {
        return rec_layout_fail(layout, layout->line, "'%.*s' must join two axes.", NAME(slot));
    }
    shape->slot[slot->column] = slot;
    return note_axes(layout, shape, slot);
}

static bool check_coordinates(const rec_layout *layout, const rec_shape *shape)
{
    const rec_reading *reading = layout->reading;
    const char *whose = reading->targets == NULL             ? ""
                        : shape->records == reading->targets ? " of the target"
                                                             : " of the source";
    if (shape->slot[REC_POSITION] == NULL || shape->slot[REC_POSITION + 1] == NULL) {
        return rec_layout_fail(layout, layout->line,
                               "The coordinates%s are missing. They are x, y, z, or east, north, "
                               "up, or latitude, longitude, height.",
                               whose);
    }
    shape->records->dimension = shape->slot[REC_POSITION + 2] ? 3 : 2;
    return true;
}

static bool refuse_group(const rec_layout *layout, const rec_shape *shape, const rec_slot *slot)
{
    return rec_layout_fail(layout, layout->line,
                           "'%.*s' and the columns that go with it are not one for each axis of "
                           "these %d-D points.",
                           NAME(slot), shape->records->dimension);
}

/* The first `needed` of a vector's `size` columns are there together, and the others are not. */
static bool check_vector(const rec_layout *layout, const rec_shape *shape, int first, int size,
                         int needed)
{
    const rec_slot *any = NULL;
    bool complete = true;
    for (int i = 0; i < size; i++) {
        const rec_slot *slot = shape->slot[first + i];
        complete = complete && (slot != NULL) == (i < needed);
        any = any ? any : slot;
    }
    return any == NULL || complete || refuse_group(layout, shape, any);
}

/* A matrix has its whole diagonal, or one sigma for all axes. In 2-D nothing has a z. */
static bool check_matrix(const rec_layout *layout, const rec_shape *shape, int first)
{
    const rec_slot *any = NULL;
    int present = 0;
    bool complete = true;
    for (int row = 0; row < 3; row++) {
        for (int column = row; column < 3; column++) {
            const rec_slot *slot = shape->slot[first + hm_packed[row][column]];
            bool exists = column < shape->records->dimension;
            complete = complete && (slot ? exists : !exists || row != column);
            any = any ? any : slot;
            present += slot != NULL;
        }
    }
    if (any != NULL && any->heading.quantity == REC_IS_SIGMA && !any->heading.axis[0]) {
        complete = present == 1;
    }
    return any == NULL || complete || refuse_group(layout, shape, any);
}

/* Coordinates keep the first unit that x, y or z states, and every other length is brought to it.
 */
static void set_factors(rec_layout *layout, const rec_shape *shape)
{
    double base = 0;
    for (int axis = 0; base == 0 && axis < shape->records->dimension; axis++) {
        const rec_unit *length = shape->slot[REC_POSITION + axis]->heading.length;
        base = length ? length->metres : 0;
    }
    const rec_description *option =
        &layout->reading->file->statement[shape == &layout->shapes[1]].description;
    if (base == 0) {
        base = option->stated & REC_UNIT ? option->unit.metres : 1;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        double unit = slot->heading.unit;
        if (slot->records == shape->records) {
            bool is_length = slot->heading.length != NULL;
            /* Beside angles, a sigma or a velocity with no unit is in metres, whatever the height
             * is in. */
            bool in_metres = unit == 0 && shape->axes[REC_POSITION] == REC_AXES_GEODETIC &&
                             rec_heading_takes_unit(&slot->heading) &&
                             slot->column >= REC_COVARIANCE;
            double ratio = is_length ? unit / base : in_metres ? 1 / base : unit == 0 ? 1 : unit;
            slot->factor = slot->heading.quantity == REC_IS_COVARIANCE ? ratio * ratio : ratio;
        }
    }
}

static bool assign_shape(rec_layout *layout, rec_shape *shape)
{
    find_site(layout, shape);
    choose_among_exports(layout, shape);
    if (!choose_coordinates(layout, shape)) {
        return false;
    }
    for (size_t i = 0; i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        if (slot->records == shape->records && slot->heading.quantity != REC_IS_ID &&
            !place_slot(layout, shape, slot)) {
            return false;
        }
    }
    if (!check_coordinates(layout, shape)) {
        return false;
    }
    set_factors(layout, shape);
    return check_matrix(layout, shape, REC_COVARIANCE) &&
           check_vector(layout, shape, REC_VELOCITY, 3, shape->records->dimension) &&
           check_matrix(layout, shape, REC_VELOCITY_COVARIANCE) &&
           check_vector(layout, shape, REC_QUATERNION, 4, 4);
}

bool rec_layout_assign(rec_layout *layout)
{
    resolve_pixels(layout);
    return assign_owners(layout) && assign_shape(layout, &layout->shapes[0]) &&
           (layout->reading->targets == NULL || assign_shape(layout, &layout->shapes[1]));
}
