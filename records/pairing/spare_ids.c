#include "records/pairing/spare_ids.h"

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

/* The tables are copies, so that the caller's keep their ids. */
static bool count_shared(rec_context *context, rec_table source, rec_table target, unsigned sides,
                         size_t *shared)
{
    *shared = 0;
    if (sides & OF_SOURCE) {
        exchange_ids(&source);
    }
    if (sides & OF_TARGET) {
        exchange_ids(&target);
    }
    if (source.id_offset == NULL || target.id_offset == NULL) {
        return true;
    }
    rec_id_index index;
    bool indexed = rec_id_index_open(context, &target, &index);
    for (size_t row = 0; indexed && row < source.count; row++) {
        const char *id = rec_table_id(&source, row);
        *shared += id != NULL && (rec_id_find(&index, id) != REC_NO_ROW ||
                                  rec_id_find_alias(&index, id, &(bool){0}) != REC_NO_ROW);
    }
    rec_id_index_close(&index);
    return indexed;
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
    size_t most = LEAST_PAIRS - 1;
    for (unsigned sides = 0; possible != 0 && sides <= possible; sides++) {
        size_t shared = 0;
        if ((sides & ~possible) == 0 && !count_shared(context, *source, *target, sides, &shared)) {
            return false;
        }
        if (sides == 0 && shared >= LEAST_PAIRS) {
            return true;
        }
        best = shared > most ? sides : best;
        most = shared > most ? shared : most;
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
