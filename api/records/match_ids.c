/* Pairing by id. */
#include "api/records/matching.h"

typedef struct id_matcher {
    api_matching *matching;
    api_id_index index[API_SIDES];
    size_t *partner;         /* of each first row of a source id */
    api_id_sample unclear;   /* codes that fit several names */
    api_id_sample repeated;  /* ids of several sites */
    api_id_sample monuments; /* ids of sites with several */
} id_matcher;

static bool check_ids(api_call *call, const api_records *records)
{
    for (size_t i = 0; i < records->count; i++) {
        if (api_records_id(records, i) == NULL) {
            return api_records_fail(call, API_INVALID, records, i, NULL,
                                    "This point has no id, but others do. Give every point an id, "
                                    "or none.");
        }
    }
    return true;
}

static void join(id_matcher *matcher, size_t source, size_t target)
{
    matcher->partner[source] = target;
    matcher->matching->matched[API_SOURCE][source] = true;
    matcher->matching->matched[API_TARGET][target] = true;
}

static void join_by_alias(id_matcher *matcher, size_t source)
{
    const api_matching *matching = matcher->matching;
    const char *id = api_records_id(matching->side[API_SOURCE], source);
    bool several = false;
    size_t target = api_id_find_alias(&matcher->index[API_TARGET], id, &several);
    if (target == API_NO_ROW || (!several && matching->matched[API_TARGET][target])) {
        return;
    }
    if (!several) {
        const char *alias = api_records_id(matching->side[API_TARGET], target);
        api_id_find_alias(&matcher->index[API_SOURCE], alias, &several);
    }
    if (several) {
        api_id_sample_add(&matcher->unclear, id);
    } else {
        join(matcher, source, target);
    }
}

/* Long lists are mostly in the same order, and the row alongside is already in the cache. */
static size_t find_equal(const api_id_index *index, const char *id, size_t alongside)
{
    bool same = alongside < index->records->count &&
                strcmp(id, api_records_id(index->records, alongside)) == 0;
    return same ? index->by_id.first[alongside] : api_id_find(index, id);
}

/* Equal ids come first, so that an alias never takes a partner that has an exact match. */
static void find_partners(id_matcher *matcher)
{
    api_matching *matching = matcher->matching;
    for (int s = 0; s < API_SIDES; s++) {
        for (size_t i = 0; i < matching->side[s]->count; i++) {
            matching->matched[s][i] = matcher->index[s].by_id.first[i] != i;
        }
    }
    const api_records *source = matching->side[API_SOURCE];
    for (size_t i = 0; i < source->count; i++) {
        matcher->partner[i] = API_NO_ROW;
        size_t target = find_equal(&matcher->index[API_TARGET], api_records_id(source, i), i);
        if (target != API_NO_ROW && !matching->matched[API_SOURCE][i]) {
            join(matcher, i, target);
        }
    }
    for (size_t i = 0; i < source->count; i++) {
        if (!matching->matched[API_SOURCE][i]) {
            join_by_alias(matcher, i);
        }
    }
}

static bool collect_pairs(id_matcher *matcher)
{
    api_matching *matching = matcher->matching;
    for (size_t i = 0; i < matching->side[API_SOURCE]->count; i++) {
        size_t rows[API_SIDES] = {i, matcher->partner[i]};
        if (rows[API_TARGET] == API_NO_ROW) {
            continue;
        }
        if (!api_choose_solutions(matching, matcher->index, rows, &matcher->repeated,
                                  &matcher->monuments)) {
            return false;
        }
        api_matching_add(matching, rows[API_SOURCE], rows[API_TARGET]);
    }
    const api_records *source = matching->side[API_SOURCE];
    const api_records *target = matching->side[API_TARGET];
    return matching->count > 0 ||
           api_fail(matching->call, API_TOO_FEW_POINTS, API_NOWHERE,
                    "No id is in both lists: '%s' starts with '%.40s' and '%s' with '%.40s'. Use "
                    "the same ids in both, or none to pair by order.",
                    source->name, api_records_id(source, 0), target->name,
                    api_records_id(target, 0));
}

static void warn_of(api_call *call, const api_id_sample *ids, const char *what, const char *remedy)
{
    if (ids->count > 0) {
        api_warn(call, "ambiguous_id", "%s: %s. %s", what, ids->text, remedy);
    }
}

static void warn_of_doubts(const id_matcher *matcher)
{
    api_call *call = matcher->matching->call;
    api_id_sample distant = {0};
    api_find_distant_pairs(matcher->matching, &distant);
    warn_of(call, &matcher->unclear, "A four-character code fits several names",
            "These were left unpaired; use the full names in both lists.");
    warn_of(call, &matcher->repeated, "One id stands for sites far apart in the same list",
            "The site nearest to its partner was used.");
    warn_of(call, &matcher->monuments, "One code stands for several monuments of a site",
            "Only one was used, the same on both sides if both have it. Give the others codes of "
            "their own.");
    warn_of(call, &distant, "One id stands for sites far apart in the two lists",
            "These are still paired; name them in 'exclude', or choose a robust fit.");
}

bool api_match_by_id(api_matching *matching)
{
    api_call *call = matching->call;
    id_matcher matcher = {.matching = matching};
    matcher.partner = api_allocate(&call->arena, matching->side[API_SOURCE]->count, sizeof(size_t));
    bool matched = matcher.partner != NULL;
    for (int s = 0; matched && s < API_SIDES; s++) {
        matched = check_ids(call, matching->side[s]) &&
                  api_id_index_open(call, matching->side[s], &matcher.index[s]);
    }
    if (matched) {
        find_partners(&matcher);
        matched = collect_pairs(&matcher);
    }
    if (matched) {
        warn_of_doubts(&matcher);
    }
    api_id_index_close(&matcher.index[API_SOURCE]);
    api_id_index_close(&matcher.index[API_TARGET]);
    api_release(matcher.partner);
    return matched;
}
