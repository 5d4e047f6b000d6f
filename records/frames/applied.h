/* What the files of this folder share. */
#ifndef RECORDS_FRAMES_APPLIED_H
#define RECORDS_FRAMES_APPLIED_H

#include "records/ids.h"

/* Tells the user what went into the table's positions, in place of any earlier note on `subject`.
 */
bool rec_note_applied(rec_context *context, rec_table *records, const char *subject,
                      const char *format, ...) __attribute__((format(printf, 4, 5)));

/* The file's name, or else that of the option. */
const char *rec_table_title(const rec_table *records);

/* The first row that has the record's id or its other form, or REC_NO_ROW. */
size_t rec_find_station(const rec_id_index *index, const rec_table *records, size_t row);

/* Adds the record's id, unless it was the last that was added: a site's solutions stand together.
 */
typedef struct rec_site_sample {
    rec_id_sample ids;
    const char *last;
} rec_site_sample;

void rec_site_sample_add(rec_site_sample *sample, const rec_table *records, size_t row);

#endif
