#include "records/pairing/spare_ids.h"

#include <math.h>

#include "records/ids.h"

enum {
    LEAST_PAIRS = 2,
    OF_SOURCE = 1 << 0,
    OF_TARGET = 1 << 1
};

static unsigned sides_with_spares(const rec_table *source, const rec_table *target)
{
    return (source->label_offset[REC_SPARE_ID] ? OF_SOURCE : 0) |
           (target->label_offset[REC_SPARE_ID] ? OF_TARGET : 0);
}

static void exchange_ids(rec_table *records)
{
    size_t *ids = records->id_offset;
    records->id_offset = records->label_offset[REC_SPARE_ID];
    records->label_offset[REC_SPARE_ID] = ids;
}

/* What one choice of ids joins. Its scales are ratios of the lists' distances between pairs. */
typedef struct overlap {
    size_t pairs;
    double least_scale, most_scale;
} overlap;

/* In plan, if a height is missing. */
static void add_scale(overlap *shared, const rec_table *lists[2], const size_t from[2],
                      const size_t to[2])
{
    double step[2][3];
    for (int s = 0; s < 2; s++) {
        for (int axis = 0; axis < 3; axis++) {
            step[s][axis] = rec_table_get(lists[s], to[s], REC_POSITION + axis) -
                            rec_table_get(lists[s], from[s], REC_POSITION + axis);
        }
    }
    if (isnan(step[0][2] + step[1][2]) || lists[0]->dimension != lists[1]->dimension) {
        step[0][2] = step[1][2] = 0;
    }
    double scale = hypot(hypot(step[1][0], step[1][1]), step[1][2]) /
                   hypot(hypot(step[0][0], step[0][1]), step[0][2]);
    shared->least_scale = fmin(shared->least_scale, scale);
    shared->most_scale = fmax(shared->most_scale, scale);
}

/* The tables are copies, so that the caller's keep their ids. */
static bool find_overlap(rec_context *context, rec_table source, rec_table target, unsigned sides,
                         overlap *shared)
{
    *shared = (overlap){0, NAN, NAN};
    if (sides & OF_SOURCE) {
        exchange_ids(&source);
    }
    if (sides & OF_TARGET) {
        exchange_ids(&target);
    }
    if (source.id_offset == NULL || target.id_offset == NULL) {
        return true;
    }
    const rec_table *lists[2] = {&source, &target};
    size_t first[2] = {0};
    size_t last[2] = {0};
    rec_id_index index;
    bool indexed = rec_id_index_open(context, &target, &index);
    for (size_t row = 0; indexed && row < source.count; row++) {
        size_t rows[2] = {row, rec_id_find_either(&index, rec_table_id(&source, row))};
        if (rows[1] == REC_NO_ROW) {
            continue;
        }
        if (shared->pairs++ == 0) {
            memcpy(first, rows, sizeof rows);
        } else {
            add_scale(shared, lists, first, rows);
            add_scale(shared, lists, last, rows);
        }
        memcpy(last, rows, sizeof rows);
    }
    rec_id_index_close(&index);
    return indexed;
}

/* Row numbers join more than the codes too, so only the shape of what they join can tell. */
static bool codes_meet_by_chance(overlap codes, overlap spares)
{
    const double alike = 1.01;
    return spares.most_scale < alike * spares.least_scale &&
           fmax(codes.most_scale, spares.most_scale) >
               alike * fmin(codes.least_scale, spares.least_scale);
}

static void take_spare_ids(rec_table *records)
{
    exchange_ids(records);
    const rec_notes *columns = &records->provenance.columns;
    for (size_t i = 0; i < columns->count; i++) {
        if (strcmp(columns->items[i].subject, "id") == 0) {
            columns->items[i].text = records->provenance.spare_id_column;
        }
    }
}

bool rec_try_spare_ids(rec_context *context, rec_table *source, rec_table *target)
{
    unsigned possible = sides_with_spares(source, target);
    unsigned best = 0;
    overlap codes = {0};
    overlap most = {.pairs = LEAST_PAIRS - 1};
    for (unsigned sides = 0; possible != 0 && sides <= possible; sides++) {
        overlap shared = {0};
        if ((sides & ~possible) == 0 && !find_overlap(context, *source, *target, sides, &shared)) {
            return false;
        }
        codes = sides == 0 ? shared : codes;
        best = shared.pairs > most.pairs ? sides : best;
        most = shared.pairs > most.pairs ? shared : most;
    }
    if (best != 0 && codes.pairs >= LEAST_PAIRS && !codes_meet_by_chance(codes, most)) {
        /* No residual would show that two pairs are wrong. */
        if (codes.pairs == LEAST_PAIRS) {
            rec_warn(context, "ignored_columns",
                     "The lists were paired by the two codes that they share, though '%.40s' "
                     "would give %zu pairs. If that names the points, call it 'id'.",
                     (best & OF_SOURCE ? source : target)->provenance.spare_id_column, most.pairs);
        }
        return true;
    }
    /* Any two lists of stations have their row numbers in common. */
    if (best == (OF_SOURCE | OF_TARGET) && source->id_offset != NULL && target->id_offset != NULL) {
        rec_warn(context, "ignored_columns",
                 "The lists' codes do not pair them, so they were paired by '%.40s'. Check that it "
                 "names the points, and does not just count the rows.",
                 source->provenance.spare_id_column);
    }
    if (best & OF_SOURCE) {
        take_spare_ids(source);
    }
    if (best & OF_TARGET) {
        take_spare_ids(target);
    }
    return true;
}
