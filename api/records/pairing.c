#include "api/records/pairing.h"

#include <math.h>

#include "api/records/matching.h"

void api_matching_add(api_matching *matching, size_t source_row, size_t target_row)
{
    matching->rows[API_SOURCE][matching->count] = source_row;
    matching->rows[API_TARGET][matching->count] = target_row;
    matching->count++;
}

static bool is_trajectory(const api_records *records)
{
    return records->column[API_EPOCH] != NULL &&
           (records->timed || records->column[API_QUATERNION] != NULL);
}

static json_t *list_unmatched(const api_records *records, const bool *matched)
{
    json_t *list = json_array();
    for (size_t i = 0; i < records->count; i++) {
        if (!matched[i]) {
            char digits[API_NUMBER_SIZE];
            json_array_append_new(list, json_string(api_row_id(records, i, digits)));
        }
    }
    return list;
}

/* One trajectory is often denser than the other, so only gaps in both are worth a warning. */
static void report_unmatched(const api_matching *matching, bool by_time)
{
    json_t *source = list_unmatched(matching->side[API_SOURCE], matching->matched[API_SOURCE]);
    json_t *target = list_unmatched(matching->side[API_TARGET], matching->matched[API_TARGET]);
    size_t sources = json_array_size(source);
    size_t targets = json_array_size(target);
    if (sources + targets > 0) {
        json_object_set_new(matching->call->reply, "unmatched",
                            json_pack("{soso}", "source", source, "target", target));
    }
    if (by_time ? sources > 0 && targets > 0 : sources + targets > 0) {
        api_warn(matching->call, "unmatched_points",
                 "Points with no partner were left out: %zu of the source and %zu of the target. "
                 "They are listed under 'unmatched'.",
                 sources, targets);
    }
}

static bool match_and_select(api_matching *matching, bool by_time)
{
    api_call *call = matching->call;
    for (int s = 0; s < API_SIDES; s++) {
        size_t count = matching->side[s]->count;
        matching->rows[s] = api_allocate(&call->arena, count, sizeof(size_t));
        matching->matched[s] = api_allocate(&call->arena, count, sizeof(bool));
        if (matching->rows[s] == NULL || matching->matched[s] == NULL) {
            return false;
        }
    }
    if (!(by_time ? api_match_by_time(matching) : api_match_by_id(matching))) {
        return false;
    }
    if (!matching->how->series) {
        report_unmatched(matching, by_time);
    }
    return api_records_select(call, matching->side[API_SOURCE], matching->rows[API_SOURCE],
                              matching->count) &&
           api_records_select(call, matching->side[API_TARGET], matching->rows[API_TARGET],
                              matching->count);
}

static bool pair_by_search(api_matching *matching, bool by_time)
{
    bool paired = match_and_select(matching, by_time);
    for (int s = 0; s < API_SIDES; s++) {
        api_release(matching->rows[s]);
        api_release(matching->matched[s]);
    }
    return paired;
}

static bool pair_by_order(api_call *call, api_records *source, api_records *target)
{
    if (source->count != target->count) {
        return api_fail(call, API_INVALID, API_AT_OPTION(target->name),
                        "'%s' has %zu points and '%s' has %zu. They are paired by order unless "
                        "both have ids: add ids, or make the lists equally long.",
                        source->name, source->count, target->name, target->count);
    }
    bool one_table = strcmp(source->name, target->name) == 0;
    if (!one_table && (source->id_offset != NULL || target->id_offset != NULL)) {
        api_warn(call, "paired_by_order", "Only '%s' has ids, so the lists were paired by order.",
                 source->id_offset ? source->name : target->name);
    }
    return true;
}

/* Where both lists have weights, they multiply. */
static bool gather_on_source(api_call *call, api_records *source, const api_records *target)
{
    bool take_ids = source->id_offset == NULL && target->id_offset != NULL;
    for (size_t i = 0; (take_ids || target->column[API_WEIGHT] != NULL) && i < target->count; i++) {
        const char *id = take_ids ? api_records_id(target, i) : NULL;
        double own = api_records_get(source, i, API_WEIGHT);
        double other = api_records_get(target, i, API_WEIGHT);
        if ((id != NULL && !api_records_set_id(call, source, i, id, strlen(id))) ||
            (!isnan(other) &&
             !api_records_set(call, source, i, API_WEIGHT, isnan(own) ? other : own * other))) {
            return false;
        }
    }
    return true;
}

static double first_epoch(const api_records *records)
{
    double epoch = NAN;
    for (size_t i = 0; records->column[API_EPOCH] && i < records->count && isnan(epoch); i++) {
        epoch = records->column[API_EPOCH][i];
    }
    return epoch;
}

bool api_pair_records(api_call *call, api_records *source, api_records *target,
                      const api_pairing *how)
{
    if (source->count == 0 || target->count == 0) {
        return api_fail(call, API_TOO_FEW_POINTS,
                        API_AT_OPTION(source->count == 0 ? source->name : target->name),
                        "The list has no points.");
    }
    api_matching matching = {
        .call = call, .side = {source, target}, .how = how, .common_epoch = first_epoch(target)};
    bool by_id = source->id_offset != NULL && target->id_offset != NULL;
    bool stations =
        by_id && source->column[API_QUATERNION] == NULL && target->column[API_QUATERNION] == NULL;
    bool trajectories = !stations && is_trajectory(source) && is_trajectory(target);
    bool paired = by_id || trajectories ? pair_by_search(&matching, !by_id)
                                        : pair_by_order(call, source, target);
    return paired && gather_on_source(call, source, target) &&
           (trajectories || api_move_to_epoch(&matching));
}
