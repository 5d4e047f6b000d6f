#include "records/pairing/pairing.h"

#include <math.h>

#include "records/interpret.h"
#include "records/pairing/matching.h"

void rec_matching_add(rec_matching *matching, size_t source_row, size_t target_row)
{
    matching->rows[REC_SOURCE][matching->count] = source_row;
    matching->rows[REC_TARGET][matching->count] = target_row;
    matching->count++;
}

static bool is_trajectory(const rec_table *records)
{
    return records->column[REC_EPOCH] != NULL && records->description.kind == REC_TRAJECTORY;
}

static bool list_unmatched(const rec_matching *matching, int side)
{
    const rec_table *records = matching->side[side];
    rec_table *list = &matching->outcome->unmatched[side];
    for (size_t i = 0; i < records->count; i++) {
        if (matching->matched[side][i]) {
            continue;
        }
        char digits[REC_NUMBER_SIZE];
        const char *id = rec_row_id(records, i, digits);
        if (!rec_table_add(matching->context, list) ||
            !rec_table_set_id(matching->context, list, list->count - 1, id, strlen(id))) {
            return false;
        }
    }
    return true;
}

/* A reference frame has many more stations than a solution that is aligned to it. */
static bool is_aligned_to_frame(const rec_matching *matching)
{
    const rec_table *target = matching->side[REC_TARGET];
    return matching->how->sources_may_be_alone && target->column[REC_VELOCITY] != NULL &&
           rec_is_geocentric(&target->description);
}

/* One trajectory is often denser than the other, so only gaps in both are worth a warning. */
static bool report_unmatched(const rec_matching *matching, bool by_time)
{
    if ((!matching->how->sources_may_be_alone && !list_unmatched(matching, REC_SOURCE)) ||
        !list_unmatched(matching, REC_TARGET)) {
        return false;
    }
    size_t sources = matching->outcome->unmatched[REC_SOURCE].count;
    size_t targets = matching->outcome->unmatched[REC_TARGET].count;
    if (by_time ? sources > 0 && targets > 0
                : sources + targets > 0 && !is_aligned_to_frame(matching)) {
        rec_warn(matching->context, "unmatched_points",
                 "Points with no partner were left out: %zu of the source and %zu of the target. "
                 "They are listed under 'unmatched'.",
                 sources, targets);
    }
    return true;
}

static bool match_and_select(rec_matching *matching, bool by_time)
{
    rec_context *context = matching->context;
    for (int s = 0; s < REC_SIDES; s++) {
        size_t count = matching->side[s]->count;
        matching->rows[s] = rec_allocate(&context->arena, count, sizeof(size_t));
        matching->matched[s] = rec_allocate(&context->arena, count, sizeof(bool));
        if (matching->rows[s] == NULL || matching->matched[s] == NULL) {
            return false;
        }
    }
    if (!(by_time ? rec_match_by_time(matching) : rec_match_by_id(matching))) {
        return false;
    }
    if (!matching->how->series && !report_unmatched(matching, by_time)) {
        return false;
    }
    return rec_table_select(context, matching->side[REC_SOURCE], matching->rows[REC_SOURCE],
                            matching->count) &&
           rec_table_select(context, matching->side[REC_TARGET], matching->rows[REC_TARGET],
                            matching->count);
}

static bool pair_by_search(rec_matching *matching, bool by_time)
{
    bool paired = match_and_select(matching, by_time);
    for (int s = 0; s < REC_SIDES; s++) {
        rec_release(matching->rows[s]);
        rec_release(matching->matched[s]);
    }
    return paired;
}

/* Such as the poses where tracking was lost. Each shifts the rows after it. */
static bool has_rows_left_out(const rec_table *records)
{
    const rec_notes *applied = &records->provenance.applied;
    for (size_t i = 0; i < applied->count; i++) {
        if (strcmp(applied->items[i].subject, "left_out") == 0) {
            return true;
        }
    }
    return false;
}

static bool pair_by_order(rec_context *context, rec_table *source, rec_table *target)
{
    const rec_table *gapped = has_rows_left_out(source)   ? source
                              : has_rows_left_out(target) ? target
                                                          : NULL;
    if (source->count != target->count && gapped != NULL) {
        return rec_fail(
            context, REC_INVALID, REC_AT_KEY(target->name),
            "'%s' has %zu points and '%s' has %zu, to be paired by order. Rows that '%s' "
            "marks were left out: delete the same rows from both, or give both times or ids.",
            source->name, source->count, target->name, target->count, gapped->name);
    }
    if (source->count != target->count) {
        return rec_fail(context, REC_INVALID, REC_AT_KEY(target->name),
                        "'%s' has %zu points and '%s' has %zu. They are paired by order unless "
                        "both have ids: add ids, or make the lists equally long.",
                        source->name, source->count, target->name, target->count);
    }
    bool one_table = strcmp(source->name, target->name) == 0;
    if (!one_table && source->id_offset != NULL && target->id_offset != NULL) {
        rec_warn(context, "paired_by_order",
                 "The lists' names do not match, so they were paired by order.");
    } else if (!one_table && (source->id_offset != NULL || target->id_offset != NULL)) {
        rec_warn(context, "paired_by_order",
                 "Only '%s' has ids, so the lists were paired by order.",
                 source->id_offset ? source->name : target->name);
    } else if (!one_table && gapped != NULL) {
        rec_warn(
            context, "paired_by_order",
            "The lists were paired by order after rows that '%s' marks were left out. The pairs "
            "are wrong unless the other list lacks the same rows.",
            gapped->name);
    }
    return true;
}

static bool may_only_count_rows(const rec_table *records, const rec_table *other)
{
    return records->provenance.has_optional_ids && !other->provenance.has_optional_ids &&
           rec_ids_count_rows(records);
}

/* A column such as Nom counts as the ids of equally long lists only if it joins some of them. One
 * that runs 1, 2, 3 may meet the other list's ids by chance, and must join all. */
static bool can_pair_by_id(const rec_matching *matching, bool *can)
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    *can = source->id_offset != NULL && target->id_offset != NULL;
    if (!*can || source->count != target->count || matching->how->sources_may_be_alone ||
        !(source->provenance.has_optional_ids || target->provenance.has_optional_ids)) {
        return true;
    }
    rec_id_index index;
    bool indexed = rec_id_index_open(matching->context, target, &index);
    size_t joined = 0;
    for (size_t row = 0; indexed && row < source->count; row++) {
        joined += rec_id_find_either(&index, rec_table_id(source, row)) != REC_NO_ROW;
    }
    rec_id_index_close(&index);
    bool counts = may_only_count_rows(source, target) || may_only_count_rows(target, source);
    *can = counts ? joined == source->count : joined > 0;
    return indexed;
}

/* Where both lists have weights, they multiply. */
static bool gather_on_source(rec_context *context, rec_table *source, const rec_table *target)
{
    bool take_ids = source->id_offset == NULL && target->id_offset != NULL;
    for (size_t i = 0; (take_ids || target->column[REC_WEIGHT] != NULL) && i < target->count; i++) {
        const char *id = take_ids ? rec_table_id(target, i) : NULL;
        double own = rec_table_get(source, i, REC_WEIGHT);
        double other = rec_table_get(target, i, REC_WEIGHT);
        if ((id != NULL && !rec_table_set_id(context, source, i, id, strlen(id))) ||
            (!isnan(other) &&
             !rec_table_set(context, source, i, REC_WEIGHT, isnan(own) ? other : own * other))) {
            return false;
        }
    }
    return true;
}

static double first_epoch(const rec_table *records)
{
    double epoch = NAN;
    for (size_t i = 0; records->column[REC_EPOCH] && i < records->count && isnan(epoch); i++) {
        epoch = records->column[REC_EPOCH][i];
    }
    return epoch;
}

bool rec_pair_records(rec_context *context, rec_table *source, rec_table *target,
                      const rec_pairing_options *how, rec_pairing *outcome)
{
    *outcome = (rec_pairing){.epoch = NAN};
    if (source->count == 0 || target->count == 0) {
        return rec_fail(context, REC_TOO_FEW_POINTS,
                        REC_AT_KEY(source->count == 0 ? source->name : target->name),
                        "The list has no points.");
    }
    rec_matching matching = {.context = context,
                             .side = {source, target},
                             .how = how,
                             .outcome = outcome,
                             .common_epoch = first_epoch(target)};
    bool by_id = false;
    if (!can_pair_by_id(&matching, &by_id)) {
        return false;
    }
    bool stations =
        by_id && source->column[REC_QUATERNION] == NULL && target->column[REC_QUATERNION] == NULL;
    bool trajectories = !stations && !how->series && is_trajectory(source) && is_trajectory(target);
    bool by_date = false;
    if (!by_id && !trajectories && !how->series && !rec_series_overlap(&matching, &by_date)) {
        return false;
    }
    rec_reconcile(context, source, target);
    bool paired = by_id || trajectories || by_date ? pair_by_search(&matching, !by_id)
                                                   : pair_by_order(context, source, target);
    return paired && gather_on_source(context, source, target) &&
           (trajectories || rec_move_to_epoch(&matching));
}
