/* Pairing by id. */
#include "records/frames/applied.h"
#include "records/frames/monuments.h"
#include "records/pairing/matching.h"

enum {
    IDS_BETWEEN_POLLS = 4096
};

typedef struct id_matcher {
    rec_matching *matching;
    rec_id_index index[REC_SIDES];
    size_t *partner;       /* of each first row of a source id */
    rec_id_sample unclear; /* codes that fit several names */
    rec_doubts doubts;
} id_matcher;

static bool check_ids(rec_context *context, const rec_table *records)
{
    for (size_t i = 0; i < records->count; i++) {
        if (rec_table_id(records, i) == NULL) {
            return rec_table_fail(context, REC_INVALID, records, i, NULL,
                                  "This point has no id, but others do. Give every point an id, "
                                  "or none.");
        }
    }
    return true;
}

static void join(id_matcher *matcher, size_t source, size_t target)
{
    matcher->partner[source] = target;
    matcher->matching->matched[REC_SOURCE][source] = true;
    matcher->matching->matched[REC_TARGET][target] = true;
}

static void join_by_alias(id_matcher *matcher, size_t source)
{
    const rec_matching *matching = matcher->matching;
    const char *id = rec_table_id(matching->side[REC_SOURCE], source);
    bool several = false;
    size_t target = rec_id_find_alias(&matcher->index[REC_TARGET], id, &several);
    if (target == REC_NO_ROW || (!several && matching->matched[REC_TARGET][target])) {
        return;
    }
    if (!several) {
        const char *alias = rec_table_id(matching->side[REC_TARGET], target);
        rec_id_find_alias(&matcher->index[REC_SOURCE], alias, &several);
    }
    if (several) {
        rec_id_sample_add(&matcher->unclear, id);
    } else {
        join(matcher, source, target);
    }
}

/* A monument that shares its code has its DOMES number in its id. It pairs with the bare code in
 * the other list if that has the same number. */
static void join_by_domes(id_matcher *matcher, int side)
{
    const rec_matching *matching = matcher->matching;
    const rec_table *own = matching->side[side];
    const rec_table *other = matching->side[1 - side];
    for (size_t row = 0; own->label_offset[REC_DOMES] != NULL && row < own->count; row++) {
        if (matching->matched[side][row] || strchr(rec_table_id(own, row), ' ') == NULL) {
            continue;
        }
        size_t first = rec_find_station(&matcher->index[1 - side], own, row);
        if (first == REC_NO_ROW || matching->matched[1 - side][first]) {
            continue;
        }
        size_t same = first;
        while (same != REC_NO_ROW && rec_monuments_differ(own, row, other, same)) {
            same = matcher->index[1 - side].by_id.next[same];
        }
        if (same != REC_NO_ROW && rec_table_label(other, same, REC_DOMES) == NULL) {
            rec_id_sample_add(&matcher->unclear, rec_table_id(own, row));
        } else if (same != REC_NO_ROW) {
            join(matcher, side == REC_SOURCE ? row : first, side == REC_SOURCE ? first : row);
        }
    }
}

/* Long lists are mostly in the same order, and the row alongside is already in the cache. */
static size_t find_equal(const rec_id_index *index, const char *id, size_t alongside)
{
    bool same = alongside < index->records->count &&
                strcmp(id, rec_table_id(index->records, alongside)) == 0;
    return same ? index->by_id.first[alongside] : rec_id_find(index, id);
}

/* Equal ids come first, so that an alias never takes a partner that has an exact match. */
static void find_partners(id_matcher *matcher)
{
    rec_matching *matching = matcher->matching;
    for (int s = 0; s < REC_SIDES; s++) {
        for (size_t i = 0; i < matching->side[s]->count; i++) {
            matching->matched[s][i] = matcher->index[s].by_id.first[i] != i;
        }
    }
    const rec_table *source = matching->side[REC_SOURCE];
    for (size_t i = 0; i < source->count; i++) {
        matcher->partner[i] = REC_NO_ROW;
        size_t target = find_equal(&matcher->index[REC_TARGET], rec_table_id(source, i), i);
        if (target != REC_NO_ROW && !matching->matched[REC_SOURCE][i]) {
            join(matcher, i, target);
        }
    }
    for (size_t i = 0; i < source->count; i++) {
        if (!matching->matched[REC_SOURCE][i]) {
            join_by_alias(matcher, i);
        }
    }
    join_by_domes(matcher, REC_SOURCE);
    join_by_domes(matcher, REC_TARGET);
}

static bool collect_pairs(id_matcher *matcher)
{
    rec_matching *matching = matcher->matching;
    for (size_t i = 0; i < matching->side[REC_SOURCE]->count; i++) {
        size_t rows[REC_SIDES] = {i, matcher->partner[i]};
        if (rows[REC_TARGET] == REC_NO_ROW) {
            continue;
        }
        if (!rec_choose_solutions(matching, matcher->index, rows, &matcher->doubts) ||
            (i % IDS_BETWEEN_POLLS == IDS_BETWEEN_POLLS - 1 &&
             !rec_continue(matching->context, "pairing", 0, 0))) {
            return false;
        }
        rec_matching_add(matching, rows[REC_SOURCE], rows[REC_TARGET]);
    }
    if (matching->count > 0) {
        rec_check_sites(matching, matcher->index);
        return matching->count > 0 ||
               rec_fail(matching->context, REC_TOO_FEW_POINTS, REC_NOWHERE,
                        "The ids that both lists have stand for different sites, by their DOMES "
                        "numbers and positions. Check that these are the right files.");
    }
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    return rec_fail(matching->context, REC_TOO_FEW_POINTS, REC_NOWHERE,
                    "No id is in both lists: '%s' starts with '%.40s' and '%s' with '%.40s'. Use "
                    "the same ids in both, or none to pair by order.",
                    source->name, rec_table_id(source, 0), target->name, rec_table_id(target, 0));
}

static void warn_of(rec_context *context, const rec_id_sample *ids, const char *what,
                    const char *remedy)
{
    if (ids->count > 0) {
        rec_warn(context, "ambiguous_id", "%s: %s. %s", what, ids->text, remedy);
    }
}

static void warn_of_doubts(const id_matcher *matcher)
{
    rec_context *context = matcher->matching->context;
    warn_of(context, &matcher->unclear, "A four-character code fits several names",
            "These were left unpaired; use the full names in both lists.");
    warn_of(context, &matcher->doubts.shared, "One id stands for sites far apart in the same list",
            "The site nearest to its partner was used.");
    warn_of(context, &matcher->doubts.monuments, "One code stands for several monuments of a site",
            "Only one was used, the same on both sides if both have it. Give the others codes of "
            "their own.");
    if (matcher->doubts.guessed.count > 0) {
        rec_warn(
            context, "assumed_solution",
            "Nothing says which of a site's solutions holds at the date, so the nearest or the "
            "last was taken: %s. Give the frame's discontinuities, or exclude these sites.",
            matcher->doubts.guessed.text);
    }
}

bool rec_match_by_id(rec_matching *matching)
{
    rec_context *context = matching->context;
    id_matcher matcher = {.matching = matching};
    matcher.partner =
        rec_allocate(&context->arena, matching->side[REC_SOURCE]->count, sizeof(size_t));
    bool matched = matcher.partner != NULL;
    for (int s = 0; matched && s < REC_SIDES; s++) {
        matched = check_ids(context, matching->side[s]) &&
                  rec_id_index_open(context, matching->side[s], &matcher.index[s]);
        for (size_t row = 0; matched && row < matching->side[s]->count; row++) {
            matching->repeats[s] |= matcher.index[s].by_id.next[row] != REC_NO_ROW;
        }
    }
    if (matched) {
        find_partners(&matcher);
        matched = collect_pairs(&matcher);
    }
    if (matched) {
        warn_of_doubts(&matcher);
    }
    rec_id_index_close(&matcher.index[REC_SOURCE]);
    rec_id_index_close(&matcher.index[REC_TARGET]);
    rec_release(matcher.partner);
    return matched;
}
