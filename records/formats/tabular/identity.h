/* Which column is the id. */
#ifndef RECORDS_FORMATS_TABULAR_IDENTITY_H
#define RECORDS_FORMATS_TABULAR_IDENTITY_H

#include "records/formats/tabular/rows.h"

/* By the names alone: the likeliest, or else the leftmost. NULL if there is none. */
rec_slot *rec_choose_id(rec_layout *layout);

/* Gives a record the id in that column of the current row. */
bool rec_read_id(const rec_rows *rows, const rec_slot *slot, size_t index);

/* Once the rows are read: replaces ids that repeat by those of another column, or by none. */
bool rec_review_ids(const rec_sniff *sniff);

#endif
