/* From a request's body and fields to the call's document and files. */
#ifndef API_INPUT_DOCUMENT_H
#define API_INPUT_DOCUMENT_H

#include "api/core/call.h"

/* `scan` allows the fast path for lists of records, which gives the same call as the slow one. */
bool api_read_document(api_call *call, bool scan);
/* For a request that has no body, and may have no fields. */
bool api_read_query(api_call *call);

#endif
