/* Telling a site's monuments apart. A DOMES number such as 10101M003 names the site in its first
 * five digits, and the monument in the rest. A point code, such as A, means the same only among the
 * files of one network. */
#ifndef RECORDS_FRAMES_MONUMENTS_H
#define RECORDS_FRAMES_MONUMENTS_H

#include "records/core/span.h"
#include "records/table.h"

/* Labels the record with the text if that is a DOMES number, and not a filler for an unknown one.
 */
bool rec_set_domes(rec_context *context, rec_table *records, size_t row, rec_span text);
bool rec_is_domes(rec_span text);

/* Labels the record with a solution's number or name. Dashes stand for none. */
bool rec_set_solution(rec_context *context, rec_table *records, size_t row, rec_span text);

/* These are false unless both records have what tells them apart. */
bool rec_labels_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row,
                       rec_label label);
/* By their DOMES numbers if both have one, and else by their point codes. */
bool rec_monuments_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row);
bool rec_sites_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row);

#endif
