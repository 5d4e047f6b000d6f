#include "records/frames/applied.h"

#include <stdarg.h>
#include <stdio.h>

bool rec_note_applied(rec_context *context, rec_table *records, const char *subject,
                      const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    rec_notes *notes = &records->provenance.applied;
    size_t kept = 0;
    for (size_t i = 0; i < notes->count; i++) {
        if (strcmp(notes->items[i].subject, subject) != 0) {
            notes->items[kept++] = notes->items[i];
        }
    }
    notes->count = kept;
    return rec_add_note(context, notes, subject, rec_span_of(text));
}

const char *rec_table_title(const rec_table *records)
{
    return records->filename && records->filename[0] ? records->filename : records->name;
}

size_t rec_find_station(const rec_id_index *index, const rec_table *records, size_t row)
{
    char id[128];
    const char *whole = rec_table_id(records, row);
    if (whole == NULL || index->records->id_offset == NULL) {
        return REC_NO_ROW;
    }
    size_t found = rec_id_find(index, whole);
    if (found != REC_NO_ROW) {
        return found;
    }
    /* A monument that shares its code has its DOMES number in its id. */
    bool numbered = rec_table_label(records, row, REC_DOMES) != NULL;
    snprintf(id, sizeof id, "%.*s", (int)strcspn(whole, numbered ? " " : ""), whole);
    bool several = false;
    found = rec_id_find(index, id);
    found = found != REC_NO_ROW ? found : rec_id_find_alias(index, id, &several);
    return several ? REC_NO_ROW : found;
}

void rec_site_sample_add(rec_site_sample *sample, const rec_table *records, size_t row)
{
    const char *id = rec_table_id(records, row);
    if (id != NULL && (sample->last == NULL || strcmp(id, sample->last) != 0)) {
        rec_id_sample_add(&sample->ids, id);
        sample->last = id;
    }
}
