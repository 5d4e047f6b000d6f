/* Finding records by id, whatever its case, in constant time. */
#ifndef API_RECORDS_IDS_H
#define API_RECORDS_IDS_H

#include <stdint.h>

#include "api/records/records.h"

#define API_NO_ROW SIZE_MAX

/* Rows with equal keys form a group, which its first row stands for. */
typedef struct api_id_groups {
    size_t *bucket, *next_in_bucket;
    size_t *first; /* of each row's group */
    size_t *next;  /* in each row's group, in no order; API_NO_ROW ends it */
} api_id_groups;

typedef struct api_id_index {
    const api_records *records;
    uint64_t base, multiplier; /* of the hash */
    int bucket_bits;
    api_id_groups by_id;
    api_id_groups by_code; /* the ids that are nine-character names, by their first four */
} api_id_index;

/* The index is valid while the table's ids stay as they are. */
bool api_id_index_open(api_call *call, const api_records *records, api_id_index *index);
void api_id_index_close(api_id_index *index);

/* The first row with this id, or API_NO_ROW. */
size_t api_id_find(const api_id_index *index, const char *id);

/* The first row that has the other form of a station's name, ALIC for ALIC00AUS or the reverse, or
 * API_NO_ROW. *several tells whether the code fits more than one name. */
size_t api_id_find_alias(const api_id_index *index, const char *id, bool *several);

/* A few ids for a message, and how many there are in all. Starts as {0}. */
typedef struct api_id_sample {
    size_t count;
    char text[400];
} api_id_sample;

void api_id_sample_add(api_id_sample *sample, const char *id);

#endif
