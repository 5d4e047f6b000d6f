/* From the names of a table's columns to the record columns that they fill. */
#include "api/formats/table/layout.h"
#include "solver/core/algebra.h"

#define NAME(slot) API_QUOTE((slot)->heading.name)
#define BIT(axis) (1U << (axis))

enum {
    XY = BIT(API_AXIS_X) | BIT(API_AXIS_Y),
    XYZ = XY | BIT(API_AXIS_Z),
    EAST_NORTH = BIT(API_AXIS_EAST) | BIT(API_AXIS_NORTH),
    ANGLES = BIT(API_AXIS_LATITUDE) | BIT(API_AXIS_LONGITUDE)
};

/* The first record column of each quantity. */
static const int first_columns[API_QUANTITY_COUNT] = {
    [API_IS_COORDINATE] = API_POSITION,   [API_IS_SIGMA] = API_COVARIANCE,
    [API_IS_COVARIANCE] = API_COVARIANCE, [API_IS_CORRELATION] = API_COVARIANCE,
    [API_IS_VELOCITY] = API_VELOCITY,     [API_IS_VELOCITY_SIGMA] = API_VELOCITY_COVARIANCE,
    [API_IS_WEIGHT] = API_WEIGHT,         [API_IS_DATE] = API_EPOCH,
    [API_IS_SECONDS] = API_EPOCH,         [API_IS_TIME] = API_EPOCH,
    [API_IS_QUATERNION] = API_QUATERNION};

/* As a sigma or a velocity, latitude and longitude stand for north and east. */
static const int components[API_AXIS_COUNT] = {
    [API_AXIS_Y] = 1,  [API_AXIS_Z] = 2,        [API_AXIS_NORTH] = 1,
    [API_AXIS_UP] = 2, [API_AXIS_LATITUDE] = 1, [API_AXIS_LONGITUDE] = 0};

static unsigned coordinate_axes(const api_layout *layout, const api_records *records)
{
    unsigned axes = 0;
    for (size_t i = 0; i < layout->count; i++) {
        const api_slot *slot = &layout->slots[i];
        if (slot->heading.quantity == API_IS_COORDINATE && slot->records == records) {
            axes |= BIT(slot->heading.axis[0]);
        }
    }
    return axes;
}

/* Where there is a column v, u and v are a pixel, which is the target of a pair. */
static void resolve_pixels(api_layout *layout)
{
    bool pixels = coordinate_axes(layout, NULL) & BIT(API_AXIS_V);
    for (size_t i = 0; i < layout->count; i++) {
        api_heading *heading = &layout->slots[i].heading;
        for (int k = 0; k < 2; k++) {
            if (heading->axis[k] < API_AXIS_U) {
                continue;
            }
            if (pixels) {
                heading->axis[k] = heading->axis[k] == API_AXIS_U ? API_AXIS_X : API_AXIS_Y;
                heading->owner = heading->owner ? heading->owner : API_OF_TARGET;
            } else {
                heading->quantity =
                    heading->axis[k] == API_AXIS_U ? heading->quantity : API_IS_UNKNOWN;
                heading->axis[k] = API_AXIS_UP;
            }
        }
    }
}

/* Of several columns that could be the id, the likeliest is used, or else the leftmost. */
static api_slot *choose_id(api_layout *layout)
{
    api_slot *best = NULL;
    for (size_t i = 0; i < layout->count; i++) {
        api_slot *slot = &layout->slots[i];
        if (slot->heading.quantity != API_IS_ID) {
            continue;
        }
        if (best != NULL && slot->heading.rank == best->heading.rank) {
            api_reading_warn(layout->reading, "ignored_columns",
                             "Both '%.*s' and '%.*s' could be the id, and the second was ignored. "
                             "To choose, set '%s_columns'.",
                             NAME(best), NAME(slot), layout->reading->file->prefix);
            slot->heading.quantity = API_IS_SKIPPED;
        }
        best = best == NULL || slot->heading.rank < best->heading.rank ? slot : best;
    }
    return best;
}

static bool has_quantity(const api_layout *layout, api_quantity quantity)
{
    for (size_t i = 0; i < layout->count; i++) {
        if (layout->slots[i].heading.quantity == quantity) {
            return true;
        }
    }
    return false;
}

static api_slot *date_beside(api_layout *layout, const api_heading *time)
{
    for (size_t i = 0; i < layout->count; i++) {
        const api_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == API_IS_DATE &&
            (heading->owner == API_OF_TARGET) == (time->owner == API_OF_TARGET)) {
            return &layout->slots[i];
        }
    }
    return NULL;
}

/* Beside a date, a time is the time of day. */
static void take_times_as_dates(api_layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        api_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == API_IS_TIME && heading->unit == 0) {
            api_slot *date = date_beside(layout, heading);
            heading->quantity = date ? API_IS_UNKNOWN : API_IS_DATE;
            if (date != NULL) {
                date->time_of_day = &layout->slots[i];
            }
        }
    }
}

static bool assign_owners(api_layout *layout)
{
    const api_reading *reading = layout->reading;
    api_slot *id = choose_id(layout);
    if ((id != NULL || reading->targets != NULL) && !has_quantity(layout, API_IS_QUATERNION)) {
        take_times_as_dates(layout);
    }
    for (size_t i = 0; i < layout->count; i++) {
        api_slot *slot = &layout->slots[i];
        api_heading *heading = &slot->heading;
        if (heading->quantity <= API_IS_ID && slot != id) {
            continue;
        }
        if (reading->targets != NULL && heading->owner == API_OF_EITHER &&
            first_columns[heading->quantity] == API_COVARIANCE) {
            return api_layout_fail(layout, layout->line,
                                   "'%.*s' could belong to either side: put source_ or target_ in "
                                   "front of it.",
                                   NAME(slot));
        }
        bool of_pair = slot == id || heading->quantity == API_IS_WEIGHT;
        bool of_target = reading->targets != NULL && heading->owner == API_OF_TARGET && !of_pair;
        slot->records = of_target ? reading->targets : reading->records;
    }
    return true;
}

/* A full x, y, z wins over other coordinates of the same points. */
static bool choose_coordinates(api_layout *layout, api_shape *shape)
{
    unsigned axes = coordinate_axes(layout, shape->records);
    bool cartesian = (axes & XYZ) == XYZ;
    if (!cartesian && !!(axes & XY) + !!(axes & EAST_NORTH) + !!(axes & ANGLES) > 1) {
        return api_layout_fail(layout, layout->line, "There are coordinates of several kinds.");
    }
    for (size_t i = 0; cartesian && i < layout->count; i++) {
        api_slot *slot = &layout->slots[i];
        if (slot->records == shape->records && slot->heading.quantity == API_IS_COORDINATE &&
            !(BIT(slot->heading.axis[0]) & XYZ)) {
            slot->records = NULL;
        }
    }
    shape->axes[API_POSITION] = axes & XY       ? API_AXES_XYZ
                                : axes & ANGLES ? API_AXES_GEODETIC
                                                : API_AXES_ENU;
    return true;
}

static int column_of(const api_heading *heading)
{
    int first = first_columns[heading->quantity];
    int a = components[heading->axis[0]];
    if (first == API_COVARIANCE || first == API_VELOCITY_COVARIANCE) {
        return first + hm_packed[a][components[heading->axis[1]]];
    }
    bool angle = first == API_POSITION && (BIT(heading->axis[0]) & ANGLES);
    return first + (angle ? 1 - a : a) + (first == API_QUATERNION ? heading->rank : 0);
}

/* The third axis goes with any first two, as in "easting, northing, z". */
static bool note_axes(const api_layout *layout, api_shape *shape, const api_slot *slot)
{
    int first = first_columns[slot->heading.quantity];
    api_axis axis = slot->heading.axis[0];
    if (first == API_POSITION || axis == API_NO_AXIS || components[axis] == 2) {
        return true;
    }
    api_axes axes = BIT(axis) & XYZ ? API_AXES_XYZ : API_AXES_ENU;
    if ((shape->axes[first] != API_AXES_NONE && shape->axes[first] != axes) ||
        (axes == API_AXES_XYZ && shape->axes[API_POSITION] != API_AXES_XYZ)) {
        return api_layout_fail(layout, layout->line,
                               "It is not clear which way '%.*s' points, since other columns use "
                               "other axes.",
                               NAME(slot));
    }
    shape->axes[first] = axes;
    return true;
}

static bool place(api_layout *layout, api_shape *shape, api_slot *slot)
{
    slot->column = column_of(&slot->heading);
    if (shape->slot[slot->column] != NULL) {
        return api_layout_fail(layout, layout->line, "'%.*s' and '%.*s' stand for the same value.",
                               NAME(shape->slot[slot->column]), NAME(slot));
    }
    if (slot->heading.quantity == API_IS_CORRELATION &&
        components[slot->heading.axis[0]] == components[slot->heading.axis[1]]) {
        return api_layout_fail(layout, layout->line, "'%.*s' must join two axes.", NAME(slot));
    }
    shape->slot[slot->column] = slot;
    return note_axes(layout, shape, slot);
}

static bool check_coordinates(const api_layout *layout, const api_shape *shape)
{
    const api_reading *reading = layout->reading;
    const char *whose = reading->targets == NULL             ? ""
                        : shape->records == reading->targets ? " of the target"
                                                             : " of the source";
    if (shape->slot[API_POSITION] == NULL || shape->slot[API_POSITION + 1] == NULL) {
        return api_layout_fail(layout, layout->line,
                               "The coordinates%s are missing. They are x, y, z, or east, north, "
                               "up, or latitude, longitude, height.",
                               whose);
    }
    shape->records->dimension = shape->slot[API_POSITION + 2] ? 3 : 2;
    return shape->axes[API_POSITION] != API_AXES_GEODETIC || shape->records->dimension == 3 ||
           api_layout_fail(layout, layout->line,
                           "Latitude and longitude%s need a height above the ellipsoid.", whose);
}

/* Whether the columns of a vector, or of the diagonal of a matrix, are there together, and nothing
 * has a z in 2-D. */
static bool check_group(const api_layout *layout, const api_shape *shape, int first, int size)
{
    static const bool has_z[6] = {[HELMERT_XZ] = true, [HELMERT_YZ] = true, [HELMERT_ZZ] = true};
    static const bool diagonal[6] = {[HELMERT_XX] = true, [HELMERT_YY] = true, [HELMERT_ZZ] = true};
    const api_slot *any = NULL;
    int present = 0;
    bool complete = true;
    for (int k = 0; k < size; k++) {
        const api_slot *slot = shape->slot[first + k];
        bool fits = shape->records->dimension == 3 || !(size == 6 ? has_z[k] : size == 3 && k == 2);
        complete = complete && (slot ? fits : !fits || (size == 6 && !diagonal[k]));
        any = any ? any : slot;
        present += slot != NULL;
    }
    bool for_all_axes = any && any->heading.quantity == API_IS_SIGMA && !any->heading.axis[0];
    return any == NULL || (for_all_axes ? present == 1 : complete) ||
           api_layout_fail(layout, layout->line,
                           "'%.*s' and the columns that go with it are not one for each axis of "
                           "these %d-D points.",
                           NAME(any), shape->records->dimension);
}

/* Coordinates keep the first unit that x, y or z states, and every other length is brought to it.
 */
static void set_factors(api_layout *layout, const api_shape *shape)
{
    double base = 0;
    for (int axis = 0; base == 0 && axis < shape->records->dimension; axis++) {
        base = shape->slot[API_POSITION + axis]->heading.unit;
    }
    base = base == 0 || shape->axes[API_POSITION] == API_AXES_GEODETIC ? 1 : base;
    if (base != 1) {
        api_reading_warn(layout->reading, "not_metres",
                         "The coordinates are in units of %.9g m, and are not converted. Lengths "
                         "in the reply, those named in metres and the PROJ string too, are in that "
                         "unit. The other side must have the same.",
                         base);
    }
    for (size_t i = 0; i < layout->count; i++) {
        api_slot *slot = &layout->slots[i];
        double unit = slot->heading.unit;
        if (slot->records == shape->records) {
            double ratio = unit == 0 ? 1 : slot->column == API_EPOCH ? unit : unit / base;
            slot->factor = slot->heading.quantity == API_IS_COVARIANCE ? ratio * ratio : ratio;
        }
    }
}

static bool settle_shape(api_layout *layout, api_shape *shape)
{
    if (!choose_coordinates(layout, shape)) {
        return false;
    }
    for (size_t i = 0; i < layout->count; i++) {
        api_slot *slot = &layout->slots[i];
        if (slot->records == shape->records && slot->heading.quantity != API_IS_ID &&
            !place(layout, shape, slot)) {
            return false;
        }
    }
    if (!check_coordinates(layout, shape)) {
        return false;
    }
    set_factors(layout, shape);
    return check_group(layout, shape, API_COVARIANCE, 6) &&
           check_group(layout, shape, API_VELOCITY, 3) &&
           check_group(layout, shape, API_VELOCITY_COVARIANCE, 6) &&
           check_group(layout, shape, API_QUATERNION, 4);
}

bool api_layout_settle(api_layout *layout)
{
    resolve_pixels(layout);
    return assign_owners(layout) && settle_shape(layout, &layout->shapes[0]) &&
           (layout->reading->targets == NULL || settle_shape(layout, &layout->shapes[1]));
}
