#include "records/frames/discontinuities.h"

#include <math.h>

#include "records/frames/applied.h"
#include "records/frames/monuments.h"

rec_interval rec_interval_of(const rec_table *records, size_t row)
{
    bool bounded = !isnan(rec_table_get(records, row, REC_VALID_FROM));
    return (rec_interval){rec_table_get(records, row, bounded ? REC_VALID_FROM : REC_DATA_START),
                          rec_table_get(records, row, bounded ? REC_VALID_UNTIL : REC_DATA_END),
                          bounded};
}

double rec_time_outside(rec_interval interval, double date)
{
    const double second = 1;
    return date >= interval.until ? date - interval.until + second : fmax(0, interval.from - date);
}

/* Only a frame numbers its solutions by discontinuities: a day's are all 1. */
static bool is_numbered(const rec_table *records, size_t row)
{
    return rec_table_label(records, row, REC_SOLUTION) != NULL &&
           records->column[REC_VELOCITY] != NULL;
}

static size_t find_interval(const rec_id_index *index, size_t first, const rec_table *records,
                            size_t row)
{
    const rec_table *intervals = index->records;
    double date = rec_table_get(records, row, REC_EPOCH);
    for (size_t k = first; k != REC_NO_ROW; k = index->by_id.next[k]) {
        bool fits =
            is_numbered(records, row)
                ? !rec_labels_differ(intervals, k, records, row, REC_SOLUTION)
                : !isnan(date) && rec_time_outside(rec_interval_of(intervals, k), date) == 0;
        if (fits && !rec_labels_differ(intervals, k, records, row, REC_POINT_CODE)) {
            return k;
        }
    }
    return REC_NO_ROW;
}

/* Each frame numbers its solutions anew. A list that was made for another shows in a solution whose
 * own span lies outside the interval of its number. */
static bool contradict(rec_interval own, rec_interval listed)
{
    return own.from >= listed.until || own.until <= listed.from;
}

typedef struct matches {
    size_t *interval; /* of each record, or REC_NO_ROW */
    bool *refuted;    /* for each first interval of a site */
} matches;

static bool find_matches(rec_context *context, const rec_id_index *index, const rec_table *records,
                         const matches *found)
{
    rec_id_sample refuted = {0};
    for (size_t row = 0; row < records->count; row++) {
        size_t first = rec_find_station(index, records, row);
        size_t k = found->interval[row] = find_interval(index, first, records, row);
        if (k != REC_NO_ROW && is_numbered(records, row) && !found->refuted[first] &&
            contradict(rec_interval_of(records, row), rec_interval_of(index->records, k))) {
            found->refuted[first] = true;
            rec_id_sample_add(&refuted, rec_table_id(records, row));
        }
        if (first != REC_NO_ROW &&
            !rec_continue(context, "matching discontinuities", row, records->count)) {
            return false;
        }
    }
    if (refuted.count > 0) {
        rec_table_warn(context, records, "discontinuities_mismatch",
                       "For %zu site%s, %.120s numbers the solutions otherwise than their own "
                       "dates allow, and was not used: %s. Check that it belongs to this frame.",
                       refuted.count, refuted.count == 1 ? "" : "s",
                       rec_table_title(index->records), refuted.text);
    }
    return true;
}

bool rec_apply_discontinuities(rec_context *context, const rec_table *intervals, rec_table *records)
{
    rec_id_index index = {0};
    matches found = {rec_allocate(&context->arena, records->count, sizeof(size_t)),
                     rec_allocate(&context->arena, intervals->count, sizeof(bool))};
    bool applied = found.interval != NULL && found.refuted != NULL &&
                   rec_id_index_open(context, intervals, &index) &&
                   find_matches(context, &index, records, &found);
    size_t bounded = 0;
    for (size_t row = 0; applied && row < records->count; row++) {
        size_t k = found.interval[row];
        if (k != REC_NO_ROW && !found.refuted[index.by_id.first[k]]) {
            rec_interval listed = rec_interval_of(intervals, k);
            applied = rec_table_set(context, records, row, REC_VALID_FROM, listed.from) &&
                      rec_table_set(context, records, row, REC_VALID_UNTIL, listed.until);
            bounded++;
        }
    }
    rec_id_index_close(&index);
    rec_release(found.interval);
    rec_release(found.refuted);
    return applied && rec_note_applied(context, records, "discontinuities",
                                       "%zu of %zu solutions, from %.120s", bounded, records->count,
                                       rec_table_title(intervals));
}
