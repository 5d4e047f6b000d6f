#include "records/control.h"

#include <math.h>

#include "records/convert.h"
#include "records/ids.h"

/* In diagonals of the control's box. Jobs do reach somewhat beyond their control. */
static const double FAR = 3, NEAR = 0.5;

enum {
    MOST_SWAPS_TRIED = 256
};

rec_control rec_control_of(const rec_table *records, const double *weights)
{
    rec_control control = {.known = true, .description = records->description};
    for (int a = 0; a < records->dimension; a++) {
        const double *values = records->column[REC_POSITION + a];
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t row = 0; row < records->count; row++) {
            bool counts = weights == NULL || weights[row] > 0;
            low = counts && values[row] < low ? values[row] : low;
            high = counts && values[row] > high ? values[row] : high;
        }
        control.low[a] = low <= high ? low : 0;
        control.high[a] = low <= high ? high : 0;
    }
    return control;
}

double rec_distance_outside(const rec_control *control, const double position[3])
{
    double outside = 0;
    double diagonal = 0;
    for (int a = 0; a < 3; a++) {
        double beyond =
            fmax(0, fmax(control->low[a] - position[a], position[a] - control->high[a]));
        double side = control->high[a] - control->low[a];
        outside += beyond * beyond;
        diagonal += side * side;
    }
    return diagonal > 0 ? sqrt(outside / diagonal) : 0;
}

bool rec_control_merge(rec_control *control, const rec_control *other)
{
    if (!control->known || !other->known) {
        return true;
    }
    if (rec_unit_ratio(&control->description, &other->description) != 1 ||
        !rec_systems_agree(&control->description, &other->description) ||
        rec_are_opposed(&control->description, &other->description)) {
        return false;
    }
    for (int a = 0; a < 3; a++) {
        control->low[a] = fmin(control->low[a], other->low[a]);
        control->high[a] = fmax(control->high[a], other->high[a]);
    }
    return true;
}

/* Whether most points are not near the control, but would be with their first two axes swapped. */
static bool find_swap(rec_context *context, const rec_control *control, const rec_table *points,
                      bool *mends)
{
    rec_converter converter;
    if (!rec_converter_open(context, REC_NOWHERE, &points->description, &converter)) {
        return false;
    }
    size_t tried = 0;
    size_t mended = 0;
    for (size_t row = 0; row < points->count; row += 1 + points->count / MOST_SWAPS_TRIED) {
        double position[3];
        double swapped[3];
        rec_table_position(points, row, position);
        tried++;
        mended += rec_distance_outside(control, position) > 2 * NEAR &&
                  rec_swap_axes(&converter, position, swapped) &&
                  rec_distance_outside(control, swapped) <= NEAR;
    }
    rec_converter_close(&converter);
    *mends = 2 * mended > tried;
    return true;
}

bool rec_check_extent(rec_context *context, const rec_control *control, const rec_table *points)
{
    rec_id_sample far = {0};
    double farthest = 0;
    for (size_t row = 0; control->known && row < points->count; row++) {
        double position[3];
        char digits[REC_NUMBER_SIZE];
        rec_table_position(points, row, position);
        double distance = rec_distance_outside(control, position);
        farthest = fmax(farthest, distance);
        if (distance > FAR) {
            rec_id_sample_add(&far, rec_row_id(points, row, digits));
        }
    }
    bool swapped = false;
    if (farthest > 2 * NEAR && !find_swap(context, control, points, &swapped)) {
        return false;
    }
    if (swapped) {
        rec_table_warn(
            context, points, "outside_control",
            "The points lie outside the control, by up to %.3g times its size, and would "
            "be inside it with their first two axes swapped. If that is the cause, name "
            "the columns east and north, or set '%s_axes'.",
            farthest, points->name);
    } else if (far.count > 0) {
        rec_table_warn(
            context, points, "outside_control",
            "%zu of %zu points lie far outside the control, by up to %.3g times its size: "
            "%s. Check their system and unit; the fit says little about such places.",
            far.count, points->count, farthest, far.text);
    }
    return true;
}
