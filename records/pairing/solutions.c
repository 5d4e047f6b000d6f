/* Ids that repeat: the solutions of one site, or different sites that share a code. */
#include <math.h>

#include "records/pairing/matching.h"
#include "solver/geodesy/ellipsoid.h"

/* In metres. Datums differ by up to about a kilometre, and a site's monuments by less. */
static const double same_site = 2e3;
static const double other_site = 20e3;

/* NaN unless both are on the Earth's surface. */
static double separation(const rec_table *a, size_t i, const rec_table *b, size_t j)
{
    double p[3];
    double q[3];
    rec_table_position(a, i, p);
    rec_table_position(b, j, q);
    if (!hm_is_geocentric(p) || !hm_is_geocentric(q)) {
        return NAN;
    }
    return hypot(hypot(p[0] - q[0], p[1] - q[1]), p[2] - q[2]);
}

static size_t nearest_site(const rec_id_index *index, size_t first, const rec_table *other,
                           size_t partner)
{
    size_t best = first;
    for (size_t row = index->by_id.next[first]; row != REC_NO_ROW; row = index->by_id.next[row]) {
        if (separation(index->records, row, other, partner) <
            separation(index->records, best, other, partner)) {
            best = row;
        }
    }
    return best;
}

/* 0 if the span holds the date or is unknown. */
static double time_outside_span(const rec_table *records, size_t row, double date)
{
    double early = rec_table_get(records, row, REC_VALID_FROM) - date;
    double late = date - rec_table_get(records, row, REC_VALID_UNTIL);
    return fmax(0, fmax(early, late));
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

static double monument_of(const rec_table *records, size_t row)
{
    return rec_table_get(records, row, REC_MONUMENT);
}

/* False unless both are known. */
static bool is_other_monument(const rec_table *records, size_t row, double monument)
{
    return islessgreater(monument_of(records, row), monument);
}

static bool is_other_site(const rec_table *records, size_t row, size_t site)
{
    return separation(records, row, records, site) > same_site;
}

/* Among the rows at the site of *chosen, and of `monument` unless that is NaN, takes the one whose
 * span is nearest to the date, and the last of those that tie. */
static bool choose_by_date(rec_context *context, const rec_id_index *index, double date,
                           double monument, size_t *chosen, bool *other_sites)
{
    const rec_table *records = index->records;
    size_t site = *chosen;
    for (size_t row = index->by_id.first[site]; row != REC_NO_ROW; row = index->by_id.next[row]) {
        if (is_other_site(records, row, site)) {
            *other_sites = true;
            continue;
        }
        if (row != site && !records->has_solutions) {
            return refuse_repeat(context, records, row, site);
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
static bool has_rival(const rec_id_index *index, double date, size_t chosen)
{
    const rec_table *records = index->records;
    for (size_t row = index->by_id.first[chosen]; row != REC_NO_ROW; row = index->by_id.next[row]) {
        if (is_other_monument(records, row, monument_of(records, chosen)) &&
            !is_other_site(records, row, chosen) &&
            time_outside_span(records, row, date) <= time_outside_span(records, chosen, date)) {
            return true;
        }
    }
    return false;
}

/* Brings both rows to one monument if it can. Returns whether that choice is in doubt. */
static bool settle_monument(const rec_matching *matching, const rec_id_index index[REC_SIDES],
                            const double dates[REC_SIDES], size_t rows[REC_SIDES])
{
    rec_table *const *side = matching->side;
    for (int s = REC_TARGET; s >= REC_SOURCE; s--) {
        double partners = monument_of(side[1 - s], rows[1 - s]);
        if (is_other_monument(side[s], rows[s], partners)) {
            /* Rows with monuments may repeat, so this cannot fail. */
            choose_by_date(matching->context, &index[s], dates[s], partners, &rows[s],
                           &(bool){false});
        }
    }
    return is_other_monument(side[REC_SOURCE], rows[REC_SOURCE],
                             monument_of(side[REC_TARGET], rows[REC_TARGET])) ||
           has_rival(&index[REC_SOURCE], dates[REC_SOURCE], rows[REC_SOURCE]) ||
           has_rival(&index[REC_TARGET], dates[REC_TARGET], rows[REC_TARGET]);
}

bool rec_choose_solutions(const rec_matching *matching, const rec_id_index index[REC_SIDES],
                          size_t rows[REC_SIDES], rec_id_sample *shared, rec_id_sample *monuments)
{
    if (index[REC_SOURCE].by_id.next[rows[REC_SOURCE]] == REC_NO_ROW &&
        index[REC_TARGET].by_id.next[rows[REC_TARGET]] == REC_NO_ROW) {
        return true;
    }
    for (int s = 0; s < REC_SIDES; s++) {
        rows[s] = nearest_site(&index[s], rows[s], matching->side[1 - s], rows[1 - s]);
    }
    double date = rec_date_of_pair(matching, rows);
    bool other_sites = false;
    double wanted[REC_SIDES];
    for (int s = 0; s < REC_SIDES; s++) {
        /* With nothing to move, each side comes as near to the other's date as it can. */
        wanted[s] =
            isnan(date) ? rec_table_get(matching->side[1 - s], rows[1 - s], REC_EPOCH) : date;
        if (!choose_by_date(matching->context, &index[s], wanted[s], NAN, &rows[s], &other_sites)) {
            return false;
        }
    }
    if (settle_monument(matching, index, wanted, rows)) {
        rec_id_sample_add(monuments, rec_table_id(matching->side[REC_SOURCE], rows[REC_SOURCE]));
    }
    if (other_sites) {
        rec_id_sample_add(shared, rec_table_id(matching->side[REC_SOURCE], rows[REC_SOURCE]));
    }
    return true;
}

void rec_find_distant_pairs(const rec_matching *matching, rec_id_sample *distant)
{
    const rec_table *source = matching->side[REC_SOURCE];
    size_t close = 0;
    for (size_t i = 0; i < matching->count; i++) {
        size_t row = matching->rows[REC_SOURCE][i];
        double length =
            separation(source, row, matching->side[REC_TARGET], matching->rows[REC_TARGET][i]);
        close += length <= same_site;
        if (length > other_site) {
            rec_id_sample_add(distant, rec_table_id(source, row));
        }
    }
    if (2 * close <= matching->count) {
        *distant = (rec_id_sample){0};
    }
}
