/* What the columns of a table become when its points go into another system. */
#include <math.h>
#include <stdio.h>

#include "records/formats/tabular/rewrite.h"

/* With a scale this near to 1, numbers stay in their unit. */
static const double SAME_UNIT = 0.01;

enum {
    NAME_SIZE = 64
};

/* x and y stay x and y on a grid, and east and north stay in a frame that is not known. */
static rec_axes axes_for(rec_system old, rec_axes old_axes, rec_system system)
{
    if (system == old) {
        return old_axes;
    }
    switch (system) {
    case REC_GEOGRAPHIC:
        return REC_AXES_GEODETIC;
    case REC_GEOCENTRIC:
        return REC_AXES_XYZ;
    case REC_CARTESIAN:
        return old_axes == REC_AXES_ENU ? REC_AXES_ENU : REC_AXES_XYZ;
    default:
        return old == REC_CARTESIAN ? old_axes : REC_AXES_ENU;
    }
}

static bool stays_on_its_grid(const rec_rewriting *job)
{
    const rec_description *old = &job->writing->old->description;
    const char *crs = job->writing->description.crs;
    return old->system == REC_GRID && old->crs != NULL && crs != NULL && strcmp(old->crs, crs) == 0;
}

/* Whether the results are a westing and a southing, which must not be headed east and north. Where
 * the target or the file itself is named by the compass in that system, they count as it does. */
static bool counts_back(const rec_rewriting *job)
{
    const rec_description *old = &job->writing->old->description;
    const rec_description *target = &job->writing->description;
    return target->system == REC_GRID && rec_crs_counts_back(&job->writing->converter.crs) &&
           target->naming != REC_BY_COMPASS && !target->counts_east_north &&
           !(stays_on_its_grid(job) && old->naming == REC_BY_COMPASS);
}

static bool is_of_the_globe(rec_system system)
{
    return system == REC_GEOGRAPHIC || system == REC_GEOCENTRIC;
}

/* Whether the column that had x, east or longitude is to have y, north or latitude. In another kind
 * of system the columns take the target's order. */
static bool are_exchanged(const rec_rewriting *job)
{
    const rec_description *old = &job->writing->old->description;
    const rec_description *target = &job->writing->description;
    const rec_slot *const *slots = job->shape->slot + REC_POSITION;
    if (job->counts_back && old->naming == REC_BY_LETTER && !stays_on_its_grid(job)) {
        return true;
    }
    if (target->system != old->system &&
        (is_of_the_globe(old->system) || is_of_the_globe(target->system))) {
        bool north_first =
            target->axis_order == REC_NORTH_FIRST && target->system != REC_GEOCENTRIC;
        bool is_y_first = slots[1] < slots[0];
        return north_first != is_y_first;
    }
    return old->swapped || (job->axes == REC_AXES_XYZ && job->writing->north_first &&
                            job->shape->slot[REC_QUATERNION] == NULL);
}

static int group_of(const rec_slot *slot)
{
    static const int groups[] = {REC_POSITION, REC_COVARIANCE, REC_VELOCITY,
                                 REC_VELOCITY_COVARIANCE, REC_QUATERNION};
    static const int sizes[] = {3, 6, 3, 6, 4};
    for (size_t i = 0; slot->heading.quantity != REC_IS_ID && i < sizeof sizes / sizeof *sizes;
         i++) {
        if (slot->column >= groups[i] && slot->column < groups[i] + sizes[i]) {
            return groups[i];
        }
    }
    return -1;
}

static void plan_axes(const rec_rewriting *job, const rec_slot *slot, rec_new_column *column)
{
    rec_axes old_position = job->shape->axes[REC_POSITION];
    rec_axes old = job->shape->axes[column->group];
    bool is_position = column->group == REC_POSITION;
    column->axes = job->axes == REC_AXES_GEODETIC && !is_position ? REC_AXES_ENU : job->axes;
    /* Sigmas in east, north and up may stay so beside an Earth-centred x, y, z. */
    bool is_local = old_position == REC_AXES_XYZ && old == REC_AXES_ENU;
    if (is_local && job->writing->description.system != REC_CARTESIAN) {
        column->axes = REC_AXES_ENU;
    }
    /* A column that keeps a heading such as sE keeps its direction. */
    bool keeps_direction =
        column->axes == REC_AXES_ENU &&
        (is_local || (!is_position && !column->is_renamed && job->sniff.layout->line > 0));
    bool exchanged = are_exchanged(job) && !keeps_direction;
    for (int i = 0; i < 2; i++) {
        int axis = rec_axis_component(slot->heading.axis[i]);
        column->axis[i] = exchanged && axis < 2 ? 1 - axis : axis;
    }
    column->is_renamed = old != REC_AXES_NONE && old != column->axes;
    if (column->axes == REC_AXES_XYZ && !column->is_renamed && job->sniff.layout->line > 0 &&
        job->writing->description.system == REC_GEOCENTRIC) {
        column->axis[0] = rec_axis_component(slot->heading.axis[0]);
        column->axis[1] = rec_axis_component(slot->heading.axis[1]);
    }
}

static void plan_unit(const rec_rewriting *job, const rec_slot *slot, bool keeps_unit,
                      rec_new_column *column)
{
    const rec_heading *heading = &slot->heading;
    double metres = job->writing->description.unit.metres;
    bool beside_angles = job->axes == REC_AXES_GEODETIC;
    column->factor = slot->factor;
    if (column->group == REC_POSITION) {
        bool is_angle = beside_angles && column->axis[0] < 2;
        bool was_angle = rec_heading_is_angle(heading);
        column->has_new_unit = is_angle != was_angle || (!is_angle && !keeps_unit);
        column->factor = column->has_new_unit ? 1 : slot->factor;
    } else if (rec_heading_takes_unit(heading) && (!keeps_unit || column->is_renamed)) {
        double ratio = heading->length ? heading->unit / metres : beside_angles ? 1 / metres : 1;
        column->factor = heading->quantity == REC_IS_COVARIANCE ? ratio * ratio : ratio;
    }
}

bool rec_plan_columns(rec_rewriting *job)
{
    rec_description *target = &job->writing->description;
    const rec_table *old = job->writing->old;
    const rec_layout *layout = job->sniff.layout;
    job->counts_back = counts_back(job);
    job->axes = job->counts_back ? REC_AXES_XYZ
                                 : axes_for(old->description.system, job->shape->axes[REC_POSITION],
                                            target->system);
    /* On such a grid x and y would be read back as a southing and a westing. */
    job->axes = target->counts_east_north ? REC_AXES_ENU : job->axes;
    if (target->system == REC_GEOCENTRIC && job->shape->slot[REC_POSITION + 2] == NULL) {
        return rec_reading_fail(layout->reading, REC_INVALID, layout->line,
                                "Earth-centred results need three columns, and this has two. Set "
                                "'output_crs', or ask for format=csv.");
    }
    target->naming = job->axes == REC_AXES_XYZ ? target->naming : REC_BY_COMPASS;
    if (old->provenance.angle_unit_stated && job->axes == REC_AXES_GEODETIC) {
        target->angle_unit = 0;
    }
    bool keeps_unit = old->description.unit.metres == target->unit.metres ||
                      (!rec_has_unit(target) && fabs(job->writing->scale - 1) < SAME_UNIT &&
                       old->description.unit.metres == old->description.held_unit.metres);
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        rec_new_column *column = &job->columns[i];
        column->group = slot->records == job->shape->records ? group_of(slot) : -1;
        if (column->group >= 0) {
            plan_axes(job, slot, column);
            plan_unit(job, slot, keeps_unit, column);
        }
    }
    return true;
}

static void spell_name(const rec_rewriting *job, size_t index, char name[NAME_SIZE])
{
    static const char *const coordinates[][3] = {
        [REC_AXES_XYZ] = {"x", "y", "z"},
        [REC_AXES_ENU] = {"easting", "northing", "height"},
        [REC_AXES_GEODETIC] = {"longitude", "latitude", "height"}};
    static const char *const stems[REC_QUANTITY_COUNT] = {[REC_IS_SIGMA] = "sigma_",
                                                          [REC_IS_COVARIANCE] = "cov_",
                                                          [REC_IS_CORRELATION] = "corr_",
                                                          [REC_IS_VELOCITY] = "v",
                                                          [REC_IS_VELOCITY_SIGMA] = "sigma_v"};
    const rec_heading *heading = &job->sniff.layout->slots[index].heading;
    const rec_new_column *column = &job->columns[index];
    const char *owner = job->writing->output->targets ? "target_" : "";
    const char *unit = job->writing->description.unit.name;
    static const char *const backwards[3] = {"y", "x", "z"};
    if (column->group == REC_POSITION) {
        const char *const *names = job->counts_back ? backwards : coordinates[column->axes];
        bool is_angle = column->axes == REC_AXES_GEODETIC && column->axis[0] < 2;
        bool needs_unit = !is_angle && heading->unit_text.size == 0 && strcmp(unit, "m") != 0;
        snprintf(name, NAME_SIZE, "%s%s%s%s", owner, names[column->axis[0]], needs_unit ? "_" : "",
                 needs_unit ? unit : "");
        return;
    }
    const char *letters = column->axes != REC_AXES_XYZ ? "enu" : job->counts_back ? "yxz" : "xyz";
    bool has_two_axes =
        heading->quantity == REC_IS_COVARIANCE || heading->quantity == REC_IS_CORRELATION;
    snprintf(name, NAME_SIZE, "%s%s%c%.*s", owner, stems[heading->quantity],
             letters[column->axis[0]], has_two_axes, letters + column->axis[1]);
}

static bool starts_in(rec_span part, rec_span cell)
{
    return part.size > 0 && part.at >= cell.at && part.at < cell.at + cell.size;
}

static rec_span without_brackets(rec_span unit)
{
    while (unit.size > 0 && strchr("([_/ ", unit.at[0]) != NULL) {
        unit = rec_span_from(unit, 1);
    }
    while (unit.size > 0 && strchr(")] ", unit.at[unit.size - 1]) != NULL) {
        unit.size--;
    }
    return unit;
}

void rec_rewrite_headings(rec_rewriting *job, rec_span cell)
{
    const rec_layout *layout = job->sniff.layout;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        const rec_new_column *column = &job->columns[i];
        rec_span unit = slot->heading.unit_text;
        if (column->group >= 0 && column->is_renamed && starts_in(slot->title, cell)) {
            char name[NAME_SIZE];
            rec_span stem = slot->title;
            if (layout->line > 0 && starts_in(unit, stem)) {
                stem = rec_span_trim(rec_span_part(stem, 0, (size_t)(unit.at - stem.at)));
            }
            spell_name(job, i, name);
            rec_splice_replace(&job->writing->splice, stem, rec_span_of(name));
        }
        if (column->group >= 0 && column->has_new_unit && layout->line > 0 &&
            starts_in(unit, cell)) {
            bool is_angle = column->axes == REC_AXES_GEODETIC && column->axis[0] < 2;
            rec_splice_replace(&job->writing->splice, without_brackets(unit),
                               rec_span_of(is_angle ? "deg" : job->writing->description.unit.name));
        }
    }
}
