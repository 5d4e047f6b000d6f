/* Ids that repeat: the solutions and monuments of one site, or different sites that share a code.
 */
#include <math.h>
#include <stdio.h>

#include "records/frames/discontinuities.h"
#include "records/frames/monuments.h"
#include "records/pairing/matching.h"

/* One side of a pair that is being chosen. */
typedef struct choice {
    const rec_table *records;
    const rec_id_groups *groups;
    double date;
    size_t row;
} choice;

static size_t first_row(const choice *side)
{
    return side->groups->first[side->row];
}

static size_t nearest_site(const choice *side, const choice *partner)
{
    size_t best = side->row;
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        if (rec_separation(side->records, row, partner->records, partner->row) <
            rec_separation(side->records, best, partner->records, partner->row)) {
            best = row;
        }
    }
    return best;
}

static bool is_other_site(const choice *side, size_t row)
{
    return rec_separation(side->records, row, side->records, side->row) > REC_SAME_SITE;
}

static double time_outside(const choice *side, size_t row)
{
    return rec_time_outside(rec_interval_of(side->records, row), side->date);
}

/* 0 for what may be the same monument. DOMES numbers count for more than point codes. */
static int mismatch(const choice *side, size_t row, const choice *partner)
{
    return 2 * rec_labels_differ(side->records, row, partner->records, partner->row, REC_DOMES) +
           rec_labels_differ(side->records, row, partner->records, partner->row, REC_POINT_CODE);
}

static bool refuse_repeat(rec_context *context, const rec_table *records, size_t one, size_t other)
{
    size_t earlier = one < other ? one : other;
    double line = rec_table_get(records, earlier, REC_LINE);
    return rec_table_fail(context, REC_INVALID, records, one < other ? other : one, "id",
                          "This id is also used %s %.0f. Give each point an id of its own.",
                          isnan(line) ? "at index" : "on line",
                          isnan(line) ? (double)rec_table_origin(records, earlier) : line);
}

static bool check_repeats(rec_context *context, const choice *side, bool *other_sites)
{
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        if (is_other_site(side, row)) {
            *other_sites = true;
        } else if (row != side->row && !side->records->has_solutions) {
            return refuse_repeat(context, side->records, row, side->row);
        }
    }
    return true;
}

/* Among the site's rows, those most like the partner's monument, if a partner is given. Among
 * those, the one whose interval is nearest to the date, and the last of those that tie. */
static size_t best_solution(const choice *side, const choice *partner)
{
    size_t best = side->row;
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        int likeness = partner ? mismatch(side, best, partner) - mismatch(side, row, partner) : 0;
        double gain = time_outside(side, best) - time_outside(side, row);
        if (!is_other_site(side, row) &&
            (likeness > 0 || (likeness == 0 && (gain > 0 || (gain == 0 && row > best))))) {
            best = row;
        }
    }
    return best;
}

/* Whether another of the site's monuments was observed as near to the date. */
static bool has_rival(const choice *side)
{
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        if (mismatch(side, row, side) > 0 && !is_other_site(side, row) &&
            time_outside(side, row) <= time_outside(side, side->row)) {
            return true;
        }
    }
    return false;
}

/* Whether another solution of the monument fits the date as well, or the date lies in a gap of the
 * data, where the jump may have come before it or after. */
static bool is_guess(const choice *side)
{
    rec_interval own = rec_interval_of(side->records, side->row);
    double outside = time_outside(side, side->row);
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        if (row == side->row || mismatch(side, row, side) > 0 || is_other_site(side, row)) {
            continue;
        }
        rec_interval other = rec_interval_of(side->records, row);
        bool across = side->date < own.from ? other.until <= side->date : other.from > side->date;
        if (time_outside(side, row) == outside || (outside > 0 && !own.bounded && across)) {
            return true;
        }
    }
    return false;
}

static void note_guess(const choice *side, rec_id_sample *guessed)
{
    const char *solution = rec_table_label(side->records, side->row, REC_SOLUTION);
    char text[64];
    snprintf(text, sizeof text, "%.12s (%s solution %.8s)", rec_table_id(side->records, side->row),
             side->records->name, solution ? solution : "?");
    rec_id_sample_add(guessed, text);
}

static void note_doubts(const choice sides[REC_SIDES], bool other_sites, rec_doubts *doubts)
{
    const choice *source = &sides[REC_SOURCE];
    const choice *target = &sides[REC_TARGET];
    const char *id = rec_table_id(source->records, source->row);
    for (int s = 0; s < REC_SIDES; s++) {
        if (is_guess(&sides[s])) {
            note_guess(&sides[s], &doubts->guessed);
        }
    }
    /* A single monument with a DOMES number leaves no doubt which of the other side's is meant. */
    bool settled = rec_table_label(source->records, source->row, REC_DOMES) != NULL &&
                   rec_table_label(target->records, target->row, REC_DOMES) != NULL &&
                   mismatch(source, source->row, target) == 0;
    int rivals = has_rival(source) + has_rival(target);
    if (rivals > settled) {
        rec_id_sample_add(&doubts->monuments, id);
    }
    if (other_sites) {
        rec_id_sample_add(&doubts->shared, id);
    }
}

bool rec_choose_solutions(const rec_matching *matching, const rec_id_index index[REC_SIDES],
                          size_t rows[REC_SIDES], rec_doubts *doubts)
{
    if (index[REC_SOURCE].by_id.next[rows[REC_SOURCE]] == REC_NO_ROW &&
        index[REC_TARGET].by_id.next[rows[REC_TARGET]] == REC_NO_ROW) {
        return true;
    }
    choice sides[REC_SIDES];
    for (int s = 0; s < REC_SIDES; s++) {
        sides[s] = (choice){matching->side[s], &index[s].by_id, NAN, rows[s]};
    }
    for (int s = 0; s < REC_SIDES; s++) {
        rows[s] = sides[s].row = nearest_site(&sides[s], &sides[1 - s]);
    }
    bool other_sites = false;
    for (int s = 0; s < REC_SIDES; s++) {
        if (!check_repeats(matching->context, &sides[s], &other_sites)) {
            return false;
        }
        sides[s].date = rec_date_wanted(matching, rows, s);
        rows[s] = sides[s].row = best_solution(&sides[s], NULL);
    }
    for (int s = REC_TARGET; s >= REC_SOURCE; s--) {
        rows[s] = sides[s].row = best_solution(&sides[s], &sides[1 - s]);
    }
    note_doubts(sides, other_sites, doubts);
    return true;
}

/* ---- One list at one date ---- */

/* Its validity is stated, or it was never observed together with the other. */
static bool can_be_replaced(const choice *side, size_t row)
{
    rec_interval own = rec_interval_of(side->records, side->row);
    rec_interval other = rec_interval_of(side->records, row);
    return own.bounded || own.until <= other.from || other.until <= own.from;
}

/* Monuments that were in use together both stay. */
static bool gives_way_to(const choice *side, size_t row, const bool *paired)
{
    if (row == side->row || is_other_site(side, row) || paired[side->row]) {
        return false;
    }
    double gain = time_outside(side, side->row) - time_outside(side, row);
    return mismatch(side, row, side) > 0
               ? gain > 0 && can_be_replaced(side, row)
               : paired[row] || gain > 0 || (gain == 0 && row > side->row);
}

static bool is_superseded(const choice *side, const bool *paired)
{
    for (size_t row = first_row(side); row != REC_NO_ROW; row = side->groups->next[row]) {
        if (gives_way_to(side, row, paired)) {
            return true;
        }
    }
    return false;
}

/* Both tables know where their rows stood in the input, and `records` is in its order. */
static bool mark_paired(rec_context *context, const rec_table *records, const rec_table *pairs,
                        bool *paired)
{
    size_t places = rec_table_origin(records, records->count - 1) + 1;
    bool *chosen = rec_allocate(&context->arena, places, sizeof *chosen);
    if (chosen == NULL) {
        return false;
    }
    for (size_t pair = 0; pair < pairs->count; pair++) {
        chosen[rec_table_origin(pairs, pair)] = true;
    }
    for (size_t row = 0; row < records->count; row++) {
        paired[row] = chosen[rec_table_origin(records, row)];
    }
    rec_release(chosen);
    return true;
}

static void warn_of_kept(rec_context *context, const rec_table *records,
                         const rec_id_sample *guessed, const rec_id_sample *expired)
{
    if (guessed->count > 0) {
        rec_warn(context, "assumed_solution",
                 "Nothing says which of a site's solutions holds at the date, so the nearest or "
                 "the last is returned: %s. Give the frame's discontinuities.",
                 guessed->text);
    }
    if (expired->count > 0) {
        rec_table_warn(context, records, "across_discontinuity",
                       "For %zu site%s no solution holds at the date, and the nearest is returned "
                       "across a discontinuity: %s.",
                       expired->count, expired->count == 1 ? "" : "s", expired->text);
    }
}

bool rec_keep_solutions_at(rec_context *context, rec_table *records, double date,
                           const rec_table *pairs)
{
    if (!records->has_solutions || records->column[REC_VELOCITY] == NULL || isnan(date)) {
        return true;
    }
    rec_id_index index = {0};
    size_t *rows = rec_allocate(&context->arena, records->count, sizeof *rows);
    bool *paired = rec_allocate(&context->arena, records->count, sizeof *paired);
    bool kept = rows != NULL && paired != NULL && rec_id_index_open(context, records, &index) &&
                (pairs == NULL || mark_paired(context, records, pairs, paired));
    rec_id_sample guessed = {0};
    rec_id_sample expired = {0};
    size_t count = 0;
    for (size_t row = 0; kept && row < records->count; row++) {
        const choice side = {records, &index.by_id, date, row};
        bool open = rec_table_id(records, row) != NULL && !paired[row];
        kept = rec_continue(context, "choosing solutions", row, records->count);
        if (open && is_superseded(&side, paired)) {
            continue;
        }
        rows[count++] = row;
        if (open && is_guess(&side)) {
            note_guess(&side, &guessed);
        }
        if (open && rec_interval_of(records, row).bounded && time_outside(&side, row) > 0) {
            rec_id_sample_add(&expired, rec_table_id(records, row));
        }
    }
    warn_of_kept(context, records, &guessed, &expired);
    rec_id_index_close(&index);
    kept = kept && rec_table_select(context, records, rows, count);
    rec_release(rows);
    rec_release(paired);
    return kept;
}
