/* One entry of a JSON list, on its way into the record table. The slow reader and the fast one both
 * fill an api_entry and store it here, so what a record means is defined once. */
#ifndef API_INPUT_ENTRY_H
#define API_INPUT_ENTRY_H

#include "api/core/call.h"
#include "api/request/json.h"
#include "records/table.h"

/* The numeric members. Those of a pair's target follow those of its source or of a single point. */
typedef enum api_slot {
    API_SLOT_POSITION,
    API_SLOT_COVARIANCE,
    API_SLOT_SIGMA,
    API_SLOT_TARGET_POSITION,
    API_SLOT_TARGET_COVARIANCE,
    API_SLOT_TARGET_SIGMA,
    API_SLOT_WEIGHT,
    API_SLOT_VELOCITY,
    API_SLOT_LATITUDE,
    API_SLOT_LONGITUDE,
    API_SLOT_HEIGHT,
    API_SLOT_IGNORED, /* what the service writes on a point, and takes back without reading */
    API_SLOTS
} api_slot;

enum {
    API_MOST_MEMBERS = 24
};

typedef struct api_list {
    rec_table *records;
    rec_table *targets; /* NULL unless the entries are pairs */
    bool partial;       /* a point, or a pair's target, may have null for a coordinate */

    size_t unusable; /* entries whose `status` says that they have no position */
    /* For the scanner: the members of the last entry in their order, which the next mostly keeps.
     */
    unsigned char order[API_MOST_MEMBERS];
} api_list;

typedef struct api_entry {
    const rec_path *path;
    unsigned present; /* a bit for each slot */
    bool bare;        /* the entry is only its position */
    bool unusable;
    api_numbers slot[API_SLOTS];
} api_entry;

typedef struct api_entry_member {
    const char *name;
    size_t size;
    api_slot slot;
    /* For a member that is not numeric: stores it in the list's last record. */
    bool (*read)(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                 api_entry *entry);
} api_entry_member;

/* The members that the list's entries may have, ending with one that has no name. */
const api_entry_member *api_entry_members(const api_list *list);

/* Fills a numeric slot from JSON. */
bool api_entry_read_slot(api_call *call, const rec_path *path, const json_t *value,
                         const api_list *list, api_slot slot, api_entry *entry);

/* Appends a record to the list, and empties the entry. */
bool api_entry_begin(api_call *call, api_list *list, api_entry *entry);
bool api_entry_store(api_call *call, api_list *list, const api_entry *entry);

#endif
