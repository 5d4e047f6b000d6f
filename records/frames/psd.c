#include "records/frames/psd.h"

#include <math.h>

#include "records/dates.h"
#include "records/frames/applied.h"
#include "records/frames/monuments.h"
#include "records/frames/motion.h"
#include "records/geodetic.h"
#include "solver/core/algebra.h"

/* In metres and years. The largest in use are 2 m and some decades; the least is an hour. */
static const double LARGEST_AMPLITUDE = 1e3, SHORTEST_RELAXATION = 1e-9;

/* ---- Building ---- */

rec_psd *rec_psd_new(rec_context *context, const rec_table *file)
{
    rec_psd *psd = rec_allocate(&context->arena, 1, sizeof *psd);
    if (psd != NULL) {
        psd->terms = (rec_table){.name = file->name, .filename = file->filename};
    }
    return psd;
}

rec_psd_entry *rec_psd_add(rec_context *context, rec_psd *psd, rec_span code, double earthquake,
                           size_t line)
{
    rec_table *terms = &psd->terms;
    size_t row = terms->count;
    if (!rec_table_add(context, terms) ||
        !rec_table_set_id(context, terms, row, code.at, code.size) ||
        !rec_table_set(context, terms, row, REC_EPOCH, earthquake) ||
        !rec_table_set(context, terms, row, REC_LINE, (double)line)) {
        return NULL;
    }
    if (psd->capacity < terms->capacity) {
        psd->entries =
            rec_resize(&context->arena, psd->entries, terms->capacity, sizeof *psd->entries);
        psd->capacity = terms->capacity;
    }
    if (psd->entries == NULL) {
        return NULL;
    }
    psd->entries[row] = (rec_psd_entry){.term.value = {NAN, NAN}};
    return &psd->entries[row];
}

static bool check_term(rec_context *context, const rec_psd *psd, size_t row)
{
    const rec_psd_entry *entry = &psd->entries[row];
    const double *value = entry->term.value;
    return (rec_table_id(&psd->terms, row) != NULL && isfinite(psd->terms.column[REC_EPOCH][row]) &&
            fabs(value[HM_AMPLITUDE]) <= LARGEST_AMPLITUDE &&
            value[HM_RELAXATION_TIME] >= SHORTEST_RELAXATION &&
            fmax(entry->sigma[HM_AMPLITUDE], entry->sigma[HM_RELAXATION_TIME]) <=
                context->limits.coordinate) ||
           rec_table_fail(context, REC_MALFORMED, &psd->terms, row, NULL,
                          "A post-seismic term needs a station, the earthquake's date, an "
                          "amplitude of up to %g m and a positive relaxation time. One is missing "
                          "or damaged.",
                          LARGEST_AMPLITUDE);
}

static bool gather_code(rec_context *context, rec_psd *psd, size_t first)
{
    const size_t *next = psd->index.by_id.next;
    size_t slots = 0;
    bool uncertain = false;
    for (size_t row = first; row != REC_NO_ROW; row = next[row]) {
        psd->entries[row].slot = slots++;
        uncertain |= psd->entries[row].sigma[HM_AMPLITUDE] > 0;
    }
    if (slots > REC_MOST_PSD_TERMS) {
        return rec_table_fail(context, REC_TOO_LARGE, &psd->terms, first, NULL,
                              "This station has more than %d post-seismic terms.",
                              REC_MOST_PSD_TERMS);
    }
    size_t size = HM_PSD_PARAMETERS * slots;
    double *covariance =
        uncertain ? rec_allocate(&context->arena, size * size, sizeof *covariance) : NULL;
    for (size_t row = first; row != REC_NO_ROW; row = next[row]) {
        rec_psd_entry *entry = &psd->entries[row];
        entry->slots = slots;
        entry->covariance = covariance;
        for (size_t p = 0; p < HM_PSD_PARAMETERS; p++) {
            size_t parameter = HM_PSD_PARAMETERS * row + p;
            rec_psd_set_covariance(psd, parameter, parameter, hm_square(entry->sigma[p]));
        }
    }
    return !uncertain || covariance != NULL;
}

bool rec_psd_finish(rec_context *context, rec_psd *psd)
{
    bool finished = rec_id_index_open(context, &psd->terms, &psd->index);
    for (size_t row = 0; finished && row < psd->terms.count; row++) {
        finished = check_term(context, psd, row) &&
                   (psd->index.by_id.first[row] != row || gather_code(context, psd, row));
    }
    return finished;
}

void rec_psd_set_covariance(rec_psd *psd, size_t parameter, size_t other, double value)
{
    const rec_psd_entry *a = &psd->entries[parameter / HM_PSD_PARAMETERS];
    const rec_psd_entry *b = &psd->entries[other / HM_PSD_PARAMETERS];
    if (a->covariance != NULL && a->covariance == b->covariance) {
        size_t size = HM_PSD_PARAMETERS * a->slots;
        size_t row = HM_PSD_PARAMETERS * a->slot + parameter % HM_PSD_PARAMETERS;
        size_t column = HM_PSD_PARAMETERS * b->slot + other % HM_PSD_PARAMETERS;
        a->covariance[row * size + column] = a->covariance[column * size + row] = value;
    }
}

/* ---- Evaluating ---- */

typedef struct model {
    size_t first;  /* of the terms under the record's code, or REC_NO_ROW */
    size_t chosen; /* the last of them that may be of its monument, or REC_NO_ROW */
} model;

static bool have_same_point(const rec_psd *psd, size_t term, const rec_table *records, size_t row)
{
    return rec_table_label(&psd->terms, term, REC_POINT_CODE) != NULL &&
           rec_table_label(records, row, REC_POINT_CODE) != NULL &&
           !rec_labels_differ(&psd->terms, term, records, row, REC_POINT_CODE);
}

/* A frame and its models sometimes disagree on a DOMES number. Then the point code decides. */
static model model_of(const rec_psd *psd, const rec_table *records, size_t row)
{
    model found = {rec_find_station(&psd->index, records, row), REC_NO_ROW};
    int best = 0;
    for (size_t term = found.first; term != REC_NO_ROW; term = psd->index.by_id.next[term]) {
        int likeness = !rec_monuments_differ(&psd->terms, term, records, row)
                           ? 2
                           : have_same_point(psd, term, records, row);
        if (!rec_labels_differ(&psd->terms, term, records, row, REC_SOLUTION) &&
            (likeness > best || (likeness == best && term > found.chosen))) {
            found.chosen = term;
            best = likeness;
        }
    }
    return found;
}

static bool is_part_of(const rec_psd *psd, const model *whole, size_t term)
{
    return !rec_monuments_differ(&psd->terms, term, &psd->terms, whole->chosen) &&
           !rec_labels_differ(&psd->terms, term, &psd->terms, whole->chosen, REC_SOLUTION);
}

static void evaluate(const rec_psd *psd, const model *whole, double date, double enu[3],
                     double covariance[3][3])
{
    double gradient[HM_PSD_PARAMETERS * REC_MOST_PSD_TERMS];
    int axis[REC_MOST_PSD_TERMS];
    for (size_t term = whole->first; term != REC_NO_ROW; term = psd->index.by_id.next[term]) {
        const rec_psd_entry *entry = &psd->entries[term];
        double years = (date - psd->terms.column[REC_EPOCH][term]) / REC_SECONDS_PER_YEAR;
        axis[entry->slot] = entry->term.axis;
        enu[entry->term.axis] +=
            hm_psd_displacement(&entry->term, is_part_of(psd, whole, term) ? years : 0,
                                gradient + HM_PSD_PARAMETERS * entry->slot);
    }
    const rec_psd_entry *any = &psd->entries[whole->first];
    size_t size = any->covariance ? HM_PSD_PARAMETERS * any->slots : 0;
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            covariance[axis[row / HM_PSD_PARAMETERS]][axis[column / HM_PSD_PARAMETERS]] +=
                gradient[row] * any->covariance[row * size + column] * gradient[column];
        }
    }
}

bool rec_psd_displacement(const rec_psd *psd, const rec_table *records, size_t row, double date,
                          double displacement[3], double covariance[3][3])
{
    model whole = model_of(psd, records, row);
    if (whole.chosen == REC_NO_ROW) {
        return false;
    }
    double enu[3] = {0};
    double local[3][3] = {{0}};
    double turn[3][3];
    evaluate(psd, &whole, date, enu, local);
    rec_enu_to_held(records, row, turn);
    hm_times(turn, enu, displacement);
    hm_sandwich(turn, local, covariance);
    return true;
}

/* ---- Applying ---- */

typedef struct survey {
    rec_site_sample unclear, renumbered;
    bool *claimed; /* for each first term of a code: some record has one of its models */
} survey;

static bool has_rival_model(const rec_psd *psd, const model *whole, const rec_table *records,
                            size_t row)
{
    for (size_t term = whole->first; term != REC_NO_ROW; term = psd->index.by_id.next[term]) {
        if (rec_monuments_differ(&psd->terms, term, &psd->terms, whole->chosen) &&
            !rec_monuments_differ(&psd->terms, term, records, row)) {
            return true;
        }
    }
    return false;
}

static void warn_of_monuments(rec_context *context, const rec_psd *psd, const rec_table *records,
                              const survey *found)
{
    rec_site_sample withheld = {0};
    for (size_t row = 0; row < records->count; row++) {
        size_t first = rec_find_station(&psd->index, records, row);
        if (first != REC_NO_ROW && !found->claimed[first] &&
            rec_monuments_differ(&psd->terms, first, records, row)) {
            rec_site_sample_add(&withheld, records, row);
        }
    }
    if (withheld.ids.count > 0) {
        rec_table_warn(context, records, "different_monuments",
                       "The post-seismic models of some codes are for another monument or site, "
                       "and were not applied: %s.",
                       withheld.ids.text);
    }
    if (found->renumbered.ids.count > 0) {
        rec_table_warn(context, records, "different_monuments",
                       "Some post-seismic models have another DOMES number than their station, and "
                       "were applied by its code and point: %s.",
                       found->renumbered.ids.text);
    }
    if (found->unclear.ids.count > 0) {
        rec_table_warn(context, records, "ambiguous_id",
                       "Some codes have post-seismic models for several monuments, and the last "
                       "was used: %s.",
                       found->unclear.ids.text);
    }
}

static bool take_out(rec_context *context, const rec_psd *psd, rec_table *records, size_t row)
{
    double date = rec_table_get(records, row, REC_EPOCH);
    double displacement[3];
    double covariance[3][3];
    if (isnan(date)) {
        return rec_table_fail(context, REC_INVALID, records, row, NULL,
                              "This point has a post-seismic model, but no date to evaluate it at. "
                              "Add the date of its position.");
    }
    if (rec_psd_displacement(psd, records, row, date, displacement, covariance)) {
        rec_displace(records, row, -1, displacement, covariance);
    }
    return true;
}

bool rec_apply_psd(rec_context *context, const rec_psd *psd, rec_table *records)
{
    bool moves = records->column[REC_VELOCITY] != NULL;
    bool takes_out = !moves && records->psd_state != REC_PSD_REMOVED;
    survey found = {.claimed = rec_allocate(&context->arena, psd->terms.count, sizeof(bool))};
    if (found.claimed == NULL || !rec_require_enu(context, records, "Post-seismic models")) {
        return false;
    }
    size_t stations = 0;
    for (size_t row = 0; row < records->count; row++) {
        model whole = model_of(psd, records, row);
        if (whole.chosen == REC_NO_ROW) {
            continue;
        }
        stations += !found.claimed[whole.first];
        found.claimed[whole.first] = true;
        if (rec_monuments_differ(&psd->terms, whole.chosen, records, row)) {
            rec_site_sample_add(&found.renumbered, records, row);
        }
        if (has_rival_model(psd, &whole, records, row)) {
            rec_site_sample_add(&found.unclear, records, row);
        }
        if ((takes_out && !take_out(context, psd, records, row)) ||
            !rec_continue(context, "applying post-seismic models", row, records->count)) {
            return false;
        }
    }
    warn_of_monuments(context, psd, records, &found);
    rec_release(found.claimed);
    records->psd = moves && stations > 0 ? psd : NULL;
    records->psd_state = takes_out && stations > 0 ? REC_PSD_REMOVED : records->psd_state;
    const char *use = takes_out ? "taken out of the positions"
                      : !moves  ? "already out of the positions"
                      : records->psd_state == REC_PSD_INCLUDED
                          ? "in the positions, and changed with their date"
                          : "added at the date moved to";
    return rec_note_applied(context, records, "post_seismic", "%zu station%s, from %.120s, %s",
                            stations, stations == 1 ? "" : "s", rec_table_title(&psd->terms), use);
}
