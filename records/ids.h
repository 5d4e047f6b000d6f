/* Finding records by id, whatever its case, in constant time. */
#ifndef RECORDS_IDS_H
#define RECORDS_IDS_H

#include <stdint.h>

#include "records/table.h"

#define REC_NO_ROW SIZE_MAX

/* Rows with equal keys form a group, which its first row stands for. */
typedef struct rec_id_groups {
    size_t *bucket, *next_in_bucket;
    size_t *first; /* of each row's group */
    size_t *next;  /* in each row's group, in no order; REC_NO_ROW ends it */
} rec_id_groups;

typedef struct rec_id_index {
    const rec_table *records;
    uint64_t base, multiplier; /* of the hash */
    int bucket_bits;
    rec_id_groups by_id;
    rec_id_groups by_code; /* the ids that are nine-character names, by their first four */
} rec_id_index;

/* The index is valid while the table's ids stay as they are. */
bool rec_id_index_open(rec_context *context, const rec_table *records, rec_id_index *index);
void rec_id_index_close(rec_id_index *index);

/* The first row with this id, or REC_NO_ROW. */
size_t rec_id_find(const rec_id_index *index, const char *id);

/* The first row that has the other form of a station's name, ALIC for ALIC00AUS or the reverse, or
 * REC_NO_ROW. *several tells whether the code fits more than one name. */
size_t rec_id_find_alias(const rec_id_index *index, const char *id, bool *several);

/* The first row with this id, or else with its alias. REC_NO_ROW if there is none, or no id. */
size_t rec_id_find_either(const rec_id_index *index, const char *id);

/* Whether the ids run 1, 2, 3 down the table. */
bool rec_ids_count_rows(const rec_table *records);

/* A few ids for a message, and how many there are in all. Starts as {0}. */
typedef struct rec_id_sample {
    size_t count;
    char text[400];
} rec_id_sample;

void rec_id_sample_add(rec_id_sample *sample, const char *id);

#endif
