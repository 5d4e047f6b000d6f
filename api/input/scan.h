/* The fast path for large JSON requests: lists of records go straight from text into columns.
 *
 * It has no errors of its own. On anything unusual or wrong it gives up, and jansson reads the
 * whole request, so that accepted input and error messages have one definition. */
#ifndef API_INPUT_SCAN_H
#define API_INPUT_SCAN_H

#include "api/input/entry.h"

typedef struct api_scanned {
    struct api_scanned *next;
    rec_table records, targets;
    size_t unusable;
} api_scanned;

/* The request as a document in which each scanned list is an empty array; their records are in
 * call->scanned. NULL if it gave up, or if the call has failed. */
json_t *api_scan_document(api_call *call, const char *text, size_t size);

#endif
