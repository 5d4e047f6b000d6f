/* Pairing two trajectories by nearest time, one to one. */
#include <math.h>
#include <stdlib.h>

#include "records/pairing/matching.h"

typedef struct stamp {
    double time;
    size_t row;
    size_t suitor; /* the source row nearest in time, of those to which this is the nearest */
} stamp;

static int compare_stamps(const void *left, const void *right)
{
    const stamp *a = left;
    const stamp *b = right;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->row > b->row) - (a->row < b->row);
}

static bool check_times(rec_context *context, const rec_table *records)
{
    for (size_t i = 0; i < records->count; i++) {
        if (isnan(records->column[REC_EPOCH][i])) {
            return rec_table_fail(context, REC_INVALID, records, i, NULL,
                                  "This pose has no time, but others do. Give every pose a time, "
                                  "or none.");
        }
    }
    return true;
}

static stamp *sorted_stamps(rec_context *context, const rec_table *records)
{
    stamp *stamps = rec_allocate(&context->arena, records->count, sizeof(stamp));
    bool sorted = true;
    for (size_t i = 0; stamps != NULL && i < records->count; i++) {
        stamps[i] = (stamp){records->column[REC_EPOCH][i], i, REC_NO_ROW};
        sorted = sorted && (i == 0 || stamps[i - 1].time <= stamps[i].time);
    }
    if (!sorted) {
        qsort(stamps, records->count, sizeof(stamp), compare_stamps);
    }
    return stamps;
}

static stamp *nearest_stamp(stamp *stamps, size_t count, double time)
{
    size_t low = 0;
    size_t high = count - 1;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(stamps[middle].time < time ? &low : &high) = middle;
    }
    return &stamps[time - stamps[low].time <= stamps[high].time - time ? low : high];
}

bool rec_match_by_time(rec_matching *matching)
{
    rec_context *context = matching->context;
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    stamp *stamps = check_times(context, source) && check_times(context, target)
                        ? sorted_stamps(context, target)
                        : NULL;
    if (stamps == NULL) {
        return false;
    }
    const double *times = source->column[REC_EPOCH];
    for (size_t i = 0; i < source->count; i++) {
        stamp *nearest = nearest_stamp(stamps, target->count, times[i]);
        double gap = fabs(nearest->time - times[i]);
        if (nearest->suitor == REC_NO_ROW ? gap <= matching->how->max_time_difference
                                          : gap < fabs(nearest->time - times[nearest->suitor])) {
            nearest->suitor = i;
        }
    }
    for (size_t i = 0; i < source->count; i++) {
        const stamp *nearest = nearest_stamp(stamps, target->count, times[i]);
        if (nearest->suitor == i) {
            rec_matching_add(matching, i, nearest->row);
            matching->matched[REC_SOURCE][i] = matching->matched[REC_TARGET][nearest->row] = true;
        }
    }
    rec_release(stamps);
    return matching->count > 0 ||
           rec_fail(context, REC_TOO_FEW_POINTS, REC_NOWHERE,
                    "No two records are within %g s of each other: '%s' starts at %.3f and '%s' at "
                    "%.3f. Put both on one clock, or raise 'max_time_difference'.",
                    matching->how->max_time_difference, source->name, times[0], target->name,
                    target->column[REC_EPOCH][0]);
}

static bool is_nameless_series(const rec_table *records)
{
    return records->id_offset == NULL && records->column[REC_EPOCH] != NULL &&
           records->description.kind != REC_LIST;
}

bool rec_series_overlap(const rec_matching *matching, bool *overlap)
{
    /* Two surveys can meet on a day or two by chance. */
    const size_t fewest_shared = 3;
    rec_context *context = matching->context;
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    *overlap = false;
    if (!is_nameless_series(source) || !is_nameless_series(target) ||
        strcmp(source->name, target->name) == 0) {
        return true;
    }
    stamp *stamps = sorted_stamps(context, target);
    if (stamps == NULL) {
        return false;
    }
    double tolerance = matching->how->max_time_difference;
    size_t within = 0;
    size_t shared = 0;
    for (size_t i = 0; i < source->count; i++) {
        double time = source->column[REC_EPOCH][i];
        within += time >= stamps[0].time && time <= stamps[target->count - 1].time;
        shared += fabs(nearest_stamp(stamps, target->count, time)->time - time) <= tolerance;
    }
    rec_release(stamps);
    *overlap = shared >= fewest_shared;
    if (!*overlap && within >= fewest_shared && source->count == target->count) {
        rec_warn(
            context, "paired_by_order",
            "The dates of the two series overlap, but are not within %g s of each other, so the "
            "rows were paired by order. To pair them by date, raise 'max_time_difference'.",
            tolerance);
    }
    return true;
}
