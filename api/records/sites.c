/* Ids that repeat: the solutions of one site, or different sites that share a code. */
#include <math.h>

#include "api/records/matching.h"
#include "solver/geodesy/ellipsoid.h"

/* In metres. Datums differ by up to about a kilometre, and a site's monuments by less. */
static const double same_site = 2e3;
static const double other_site = 20e3;

/* NaN unless both are on the Earth's surface. */
static double separation(const api_records *a, size_t i, const api_records *b, size_t j)
{
    double p[3];
    double q[3];
    api_records_position(a, i, p);
    api_records_position(b, j, q);
    if (!hm_is_geocentric(p) || !hm_is_geocentric(q)) {
        return NAN;
    }
    return hypot(hypot(p[0] - q[0], p[1] - q[1]), p[2] - q[2]);
}

static size_t nearest_site(const api_id_index *index, size_t first, const api_records *other,
                           size_t partner)
{
    size_t best = first;
    for (size_t row = index->by_id.next[first]; row != API_NO_ROW; row = index->by_id.next[row]) {
        if (separation(index->records, row, other, partner) <
            separation(index->records, best, other, partner)) {
            best = row;
        }
    }
    return best;
}

/* 0 if the span holds the date or is unknown. */
static double time_outside_span(const api_records *records, size_t row, double date)
{
    double early = api_records_get(records, row, API_VALID_FROM) - date;
    double late = date - api_records_get(records, row, API_VALID_UNTIL);
    return fmax(0, fmax(early, late));
}

static bool refuse_repeat(api_call *call, const api_records *records, size_t one, size_t other)
{
    size_t earlier = one < other ? one : other;
    double line = api_records_get(records, earlier, API_LINE);
    return api_records_fail(call, API_INVALID, records, one < other ? other : one, "id",
                            "This id is also used %s %.0f. Give each point an id of its own.",
                            isnan(line) ? "at index" : "on line",
                            isnan(line) ? (double)api_records_origin(records, earlier) : line);
}

static double monument_of(const api_records *records, size_t row)
{
    return api_records_get(records, row, API_MONUMENT);
}

/* False unless both are known. */
static bool is_other_monument(const api_records *records, size_t row, double monument)
{
    return islessgreater(monument_of(records, row), monument);
}

static bool is_other_site(const api_records *records, size_t row, size_t site)
{
    return separation(records, row, records, site) > same_site;
}

/* Among the rows at the site of *chosen, and of `monument` unless that is NaN, takes the one whose
 * span is nearest to the date, and the last of those that tie. */
static bool choose_by_date(api_call *call, const api_id_index *index, double date, double monument,
                           size_t *chosen, bool *other_sites)
{
    const api_records *records = index->records;
    size_t site = *chosen;
    for (size_t row = index->by_id.first[site]; row != API_NO_ROW; row = index->by_id.next[row]) {
        if (is_other_site(records, row, site)) {
            *other_sites = true;
            continue;
        }
        if (row != site && !records->has_solutions) {
            return refuse_repeat(call, records, row, site);
        }
        if (is_other_monument(records, row, monument)) {
            continue;
        }
        double gain =
            time_outside_span(records, *chosen, date) - time_outside_span(records, row, date);
        if (is_other_monument(records, *chosen, monument) || gain > 0 ||
            (gain == 0 && row > *chosen)) {
            *chosen = row;
        }
    }
    return true;
}

/* Whether another of the site's monuments was observed as near to the date. */
static bool has_rival(const api_id_index *index, double date, size_t chosen)
{
    const api_records *records = index->records;
    for (size_t row = index->by_id.first[chosen]; row != API_NO_ROW; row = index->by_id.next[row]) {
        if (is_other_monument(records, row, monument_of(records, chosen)) &&
            !is_other_site(records, row, chosen) &&
            time_outside_span(records, row, date) <= time_outside_span(records, chosen, date)) {
            return true;
        }
    }
    return false;
}

/* Brings both rows to one monument if it can. Returns whether that choice is in doubt. */
static bool settle_monument(const api_matching *matching, const api_id_index index[API_SIDES],
                            const double dates[API_SIDES], size_t rows[API_SIDES])
{
    api_records *const *side = matching->side;
    for (int s = API_TARGET; s >= API_SOURCE; s--) {
        double partners = monument_of(side[1 - s], rows[1 - s]);
        if (is_other_monument(side[s], rows[s], partners)) {
            /* Rows with monuments may repeat, so this cannot fail. */
            choose_by_date(matching->call, &index[s], dates[s], partners, &rows[s], &(bool){false});
        }
    }
    return is_other_monument(side[API_SOURCE], rows[API_SOURCE],
                             monument_of(side[API_TARGET], rows[API_TARGET])) ||
           has_rival(&index[API_SOURCE], dates[API_SOURCE], rows[API_SOURCE]) ||
           has_rival(&index[API_TARGET], dates[API_TARGET], rows[API_TARGET]);
}

bool api_choose_solutions(const api_matching *matching, const api_id_index index[API_SIDES],
                          size_t rows[API_SIDES], api_id_sample *shared, api_id_sample *monuments)
{
    if (index[API_SOURCE].by_id.next[rows[API_SOURCE]] == API_NO_ROW &&
        index[API_TARGET].by_id.next[rows[API_TARGET]] == API_NO_ROW) {
        return true;
    }
    for (int s = 0; s < API_SIDES; s++) {
        rows[s] = nearest_site(&index[s], rows[s], matching->side[1 - s], rows[1 - s]);
    }
    double date = api_date_of_pair(matching, rows);
    bool other_sites = false;
    double wanted[API_SIDES];
    for (int s = 0; s < API_SIDES; s++) {
        /* With nothing to move, each side comes as near to the other's date as it can. */
        wanted[s] =
            isnan(date) ? api_records_get(matching->side[1 - s], rows[1 - s], API_EPOCH) : date;
        if (!choose_by_date(matching->call, &index[s], wanted[s], NAN, &rows[s], &other_sites)) {
            return false;
        }
    }
    if (settle_monument(matching, index, wanted, rows)) {
        api_id_sample_add(monuments, api_records_id(matching->side[API_SOURCE], rows[API_SOURCE]));
    }
    if (other_sites) {
        api_id_sample_add(shared, api_records_id(matching->side[API_SOURCE], rows[API_SOURCE]));
    }
    return true;
}

void api_find_distant_pairs(const api_matching *matching, api_id_sample *distant)
{
    const api_records *source = matching->side[API_SOURCE];
    size_t close = 0;
    for (size_t i = 0; i < matching->count; i++) {
        size_t row = matching->rows[API_SOURCE][i];
        double length =
            separation(source, row, matching->side[API_TARGET], matching->rows[API_TARGET][i]);
        close += length <= same_site;
        if (length > other_site) {
            api_id_sample_add(distant, api_records_id(source, row));
        }
    }
    if (2 * close <= matching->count) {
        *distant = (api_id_sample){0};
    }
}
