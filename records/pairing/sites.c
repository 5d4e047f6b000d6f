/* Whether the rows of a pair are the same site and monument, and hold at its date. */
#include <math.h>
#include <stdio.h>

#include "records/frames/discontinuities.h"
#include "records/frames/monuments.h"
#include "records/pairing/matching.h"
#include "solver/core/algebra.h"

/* In metres. So far apart, two positions are different sites, whatever their datums. */
static const double OTHER_SITE = 20e3;
/* So near, they are one site that was given another DOMES number. */
static const double RENUMBERED_SITE = 10;

double rec_separation(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row)
{
    if (!rec_is_geocentric(&a->description) || !rec_is_geocentric(&b->description)) {
        return NAN;
    }
    double here[3];
    double there[3];
    rec_table_position(a, a_row, here);
    rec_table_position(b, b_row, there);
    hm_subtract(here, there, here);
    return hm_norm(here);
}

static double separation_of(const rec_matching *matching, size_t pair)
{
    return rec_separation(matching->side[REC_SOURCE], matching->rows[REC_SOURCE][pair],
                          matching->side[REC_TARGET], matching->rows[REC_TARGET][pair]);
}

static bool are_most_close(const rec_matching *matching)
{
    size_t close = 0;
    for (size_t pair = 0; pair < matching->count; pair++) {
        close += separation_of(matching, pair) <= REC_SAME_SITE;
    }
    return 2 * close > matching->count;
}

/* A position off the surface is a blunder and no site, and is left for the fit to find. */
static bool could_be_sites(const rec_matching *matching, const size_t rows[REC_SIDES])
{
    bool both = true;
    for (int s = 0; s < REC_SIDES; s++) {
        double position[3];
        rec_table_position(matching->side[s], rows[s], position);
        both = both && hm_is_geocentric(position) && !rec_table_lacks(matching->side[s], rows[s]);
    }
    return both;
}

static void unpair_other_sites(rec_matching *matching, const rec_id_index index[REC_SIDES])
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    bool same_datum = are_most_close(matching);
    rec_id_sample apart = {0};
    size_t kept = 0;
    for (size_t pair = 0; pair < matching->count; pair++) {
        size_t rows[REC_SIDES] = {matching->rows[REC_SOURCE][pair],
                                  matching->rows[REC_TARGET][pair]};
        double separation = separation_of(matching, pair);
        bool differ = (same_datum && separation > OTHER_SITE && could_be_sites(matching, rows)) ||
                      (separation > RENUMBERED_SITE &&
                       rec_sites_differ(source, rows[REC_SOURCE], target, rows[REC_TARGET]));
        for (int s = 0; s < REC_SIDES; s++) {
            matching->rows[s][kept] = rows[s];
            matching->matched[s][index[s].by_id.first[rows[s]]] = !differ;
        }
        if (differ) {
            rec_id_sample_add(&apart, rec_table_id(source, rows[REC_SOURCE]));
        }
        kept += !differ;
    }
    matching->count = kept;
    if (apart.count > 0) {
        rec_warn(
            matching->context, "ambiguous_id",
            "One id stands for sites far apart in the two lists: %s. These were left unpaired.",
            apart.text);
    }
}

static void warn_of_monuments(const rec_matching *matching)
{
    const rec_table *source = matching->side[REC_SOURCE];
    const rec_table *target = matching->side[REC_TARGET];
    rec_id_sample differing = {0};
    for (size_t pair = 0; pair < matching->count; pair++) {
        size_t from = matching->rows[REC_SOURCE][pair];
        size_t to = matching->rows[REC_TARGET][pair];
        if (rec_monuments_differ(source, from, target, to)) {
            rec_label label =
                rec_labels_differ(source, from, target, to, REC_DOMES) ? REC_DOMES : REC_POINT_CODE;
            char text[64];
            snprintf(text, sizeof text, "%.14s (%s and %s)", rec_table_id(source, from),
                     rec_table_label(source, from, label), rec_table_label(target, to, label));
            rec_id_sample_add(&differing, text);
        }
    }
    if (differing.count > 0) {
        rec_warn(matching->context, "different_monuments",
                 "Some pairs have different DOMES numbers or point codes: %s. They are still "
                 "paired. If they are different monuments, name them in 'exclude'.",
                 differing.text);
    }
}

static void warn_of_expiry(const rec_matching *matching, int side)
{
    const rec_table *records = matching->side[side];
    rec_id_sample expired = {0};
    for (size_t pair = 0; records->column[REC_VALID_FROM] && pair < matching->count; pair++) {
        size_t rows[REC_SIDES] = {matching->rows[REC_SOURCE][pair],
                                  matching->rows[REC_TARGET][pair]};
        rec_interval valid = rec_interval_of(records, rows[side]);
        if (valid.bounded && rec_time_outside(valid, rec_date_wanted(matching, rows, side)) > 0) {
            rec_id_sample_add(&expired, rec_table_id(records, rows[side]));
        }
    }
    if (expired.count > 0) {
        rec_table_warn(matching->context, records, "across_discontinuity",
                       "For %zu site%s no solution holds at the date, and the nearest was used "
                       "across a discontinuity: %s. Exclude them, or choose a robust fit.",
                       expired.count, expired.count == 1 ? "" : "s", expired.text);
    }
}

void rec_check_sites(rec_matching *matching, const rec_id_index index[REC_SIDES])
{
    const rec_table *source = matching->side[REC_SOURCE];
    if (rec_is_geocentric(&source->description) &&
        rec_is_geocentric(&matching->side[REC_TARGET]->description)) {
        unpair_other_sites(matching, index);
        warn_of_monuments(matching);
    }
    warn_of_expiry(matching, REC_SOURCE);
    warn_of_expiry(matching, REC_TARGET);
}
