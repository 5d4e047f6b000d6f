/* The fast path for large JSON requests: lists of records go straight from text into columns.
 *
 * It has no errors of its own. On anything unusual or wrong it gives up, and jansson reads the
 * request, so that accepted input and error messages have one definition. */
#ifndef API_INPUT_SCAN_H
#define API_INPUT_SCAN_H

#include "api/input/entry.h"
#include "api/input/gap.h"

typedef struct api_scanned {
    struct api_scanned *next;
    rec_table records, targets;
    size_t unusable;
    api_gap gap;
} api_scanned;

/* The request as a document whose lists lack their first entries, as a rule all of them; those
 * records are in call->scanned. NULL if it gave up with the text intact, or if the call has failed.
 */
json_t *api_scan_document(api_call *call, const char *text, size_t size);

#endif
