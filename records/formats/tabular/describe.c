/* What the names of a table's columns state about its records. */
#include <stdio.h>

#include "records/formats/tabular/layout.h"
#include "solver/core/algebra.h"

enum {
    NAME_SIZE = 32
};

static const char *axis_name(rec_axes axes, int axis)
{
    static const char *const names[][3] = {
        [REC_AXES_NONE] = {"x", "y", "z"},
        [REC_AXES_XYZ] = {"x", "y", "z"},
        [REC_AXES_ENU] = {"east", "north", "up"},
        [REC_AXES_GEODETIC] = {"longitude", "latitude", "height"}};
    return names[axes][axis];
}

static void name_matrix_entry(const rec_shape *shape, const rec_slot *slot, char name[NAME_SIZE])
{
    static const char *const stems[REC_QUANTITY_COUNT] = {[REC_IS_SIGMA] = "sigma",
                                                          [REC_IS_COVARIANCE] = "covariance",
                                                          [REC_IS_CORRELATION] = "correlation",
                                                          [REC_IS_VELOCITY_SIGMA] =
                                                              "sigma_velocity"};
    rec_quantity quantity = slot->heading.quantity;
    int first = quantity == REC_IS_VELOCITY_SIGMA ? REC_VELOCITY_COVARIANCE : REC_COVARIANCE;
    snprintf(name, NAME_SIZE, "%s", stems[quantity]);
    for (int a = 0; a < 3 && slot->heading.axis[0] != REC_NO_AXIS; a++) {
        for (int b = a; b < 3; b++) {
            bool one_axis = quantity == REC_IS_SIGMA || quantity == REC_IS_VELOCITY_SIGMA;
            if (slot->column == first + hm_packed[a][b]) {
                snprintf(name, NAME_SIZE, "%s_%s%s%s", stems[quantity],
                         axis_name(shape->axes[first], a), one_axis ? "" : "_",
                         one_axis ? "" : axis_name(shape->axes[first], b));
            }
        }
    }
}

static void name_value(const rec_shape *shape, const rec_slot *slot, char name[NAME_SIZE])
{
    switch (slot->heading.quantity) {
    case REC_IS_ID:
        snprintf(name, NAME_SIZE, "id");
        break;
    case REC_IS_COORDINATE:
        snprintf(name, NAME_SIZE, "%s",
                 axis_name(shape->axes[REC_POSITION], slot->column - REC_POSITION));
        break;
    case REC_IS_VELOCITY:
        snprintf(name, NAME_SIZE, "velocity_%s",
                 axis_name(shape->axes[REC_VELOCITY], slot->column - REC_VELOCITY));
        break;
    case REC_IS_SITE:
        snprintf(name, NAME_SIZE, "%s", slot->column == REC_SITE ? "latitude" : "longitude");
        break;
    case REC_IS_QUATERNION:
        snprintf(name, NAME_SIZE, "q%c", "wxyz"[slot->column - REC_QUATERNION]);
        break;
    case REC_IS_SIGMA:
    case REC_IS_COVARIANCE:
    case REC_IS_CORRELATION:
    case REC_IS_VELOCITY_SIGMA:
        name_matrix_entry(shape, slot, name);
        break;
    default:
        snprintf(name, NAME_SIZE, "%s", slot->column == REC_WEIGHT ? "weight" : "epoch");
    }
}

/* A column goes by its heading in the file, or else by its number from 1. */
static bool note_columns(const rec_layout *layout, const rec_shape *shape)
{
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        if (slot->records != shape->records) {
            continue;
        }
        char value[NAME_SIZE];
        char number[NAME_SIZE];
        name_value(shape, slot, value);
        snprintf(number, sizeof number, "%zu", i + 1);
        if (!rec_add_note(layout->reading->context, &shape->records->provenance.columns, value,
                          slot->title.size > 0 ? slot->title : rec_span_of(number))) {
            return false;
        }
    }
    return true;
}

static void describe_coordinates(const rec_layout *layout, const rec_shape *shape)
{
    rec_description *description = &shape->records->description;
    const rec_slot *const *slots = shape->slot + REC_POSITION;
    rec_axes axes = shape->axes[REC_POSITION];
    description->naming = layout->unnamed        ? REC_UNNAMED
                          : axes == REC_AXES_XYZ ? REC_BY_LETTER
                                                 : REC_BY_COMPASS;
    description->axis_order = slots[0] < slots[1] ? REC_EAST_FIRST : REC_NORTH_FIRST;
    description->stated |= layout->unnamed ? 0 : REC_AXIS_ORDER;
    if (axes != REC_AXES_XYZ) {
        description->system = axes == REC_AXES_GEODETIC ? REC_GEOGRAPHIC : REC_GRID;
        description->stated |= REC_SYSTEM;
    }
    for (int axis = shape->records->dimension - 1; axis >= 0; axis--) {
        if (slots[axis]->heading.length != NULL) {
            description->unit = *slots[axis]->heading.length;
            description->stated |= REC_UNIT;
        }
    }
    if (slots[2] != NULL && slots[2]->heading.height != REC_PLAIN_HEIGHT) {
        description->height = slots[2]->heading.height;
        description->stated |= REC_HEIGHT;
    }
    shape->records->provenance.angle_unit_stated |=
        axes == REC_AXES_GEODETIC && slots[0]->heading.unit != 0;
}

/* The remark does not move x, since two such lists agree as they are. */
static void warn_of_northing_in_x(const rec_layout *layout, const rec_shape *shape)
{
    const rec_file *file = layout->reading->file;
    const rec_heading *x = &shape->slot[REC_POSITION]->heading;
    const rec_description *stated = &file->statement[shape == &layout->shapes[1]].description;
    if (rec_heading_calls_x_north(x) && !(stated->stated & (REC_AXIS_ORDER | REC_CRS))) {
        rec_reading_warn(layout->reading, "assumed_axis_order",
                         "'%.*s' was read as x, which is east in other lists. To take it as the "
                         "northing, set '%s_axes' to north_east.",
                         REC_QUOTE(x->name), file->prefix);
    }
}

/* With no unit for the coordinates yet, a column that has its own was brought to metres. */
static bool is_metric(const rec_layout *layout, const rec_shape *shape, int first)
{
    const rec_statement *options = &layout->reading->file->statement[shape == &layout->shapes[1]];
    const rec_slot *slot = shape->slot[first];
    return slot != NULL &&
           !((shape->records->description.stated | options->description.stated) & REC_UNIT) &&
           (slot->heading.length != NULL || shape->axes[REC_POSITION] == REC_AXES_GEODETIC);
}

bool rec_layout_describe(const rec_layout *layout, const rec_shape *shape)
{
    rec_provenance *provenance = &shape->records->provenance;
    const rec_slot *time = shape->slot[REC_EPOCH];
    const rec_slot *velocity = shape->slot[REC_VELOCITY];
    bool by_letter = shape->axes[REC_POSITION] == REC_AXES_XYZ;
    describe_coordinates(layout, shape);
    warn_of_northing_in_x(layout, shape);
    if (time != NULL && time->heading.quantity != REC_IS_DATE) {
        bool unlabelled = time->heading.quantity == REC_IS_TIME && time->heading.unit == 0;
        provenance->time_form = unlabelled ? REC_UNLABELLED_TIMES : REC_SECONDS;
    }
    provenance->is_side_of_pairs = layout->reading->targets != NULL;
    provenance->rate_unit_stated = velocity != NULL && velocity->heading.unit != 0;
    provenance->local_covariance = by_letter && shape->axes[REC_COVARIANCE] == REC_AXES_ENU;
    provenance->local_velocity = by_letter && shape->axes[REC_VELOCITY] == REC_AXES_ENU;
    provenance->local_velocity_covariance =
        by_letter && shape->axes[REC_VELOCITY_COVARIANCE] == REC_AXES_ENU;
    provenance->metric_covariance = is_metric(layout, shape, REC_COVARIANCE);
    provenance->metric_velocity = is_metric(layout, shape, REC_VELOCITY);
    provenance->metric_velocity_covariance = is_metric(layout, shape, REC_VELOCITY_COVARIANCE);
    return note_columns(layout, shape);
}
