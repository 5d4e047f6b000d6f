/* What the log and the metrics are told of a finished request. None of it comes from the body or
 * the query, and no text in it needs escaping. */
#ifndef SERVER_OBSERVE_OUTCOME_H
#define SERVER_OBSERVE_OUTCOME_H

#include "api/api.h"

/* By custom, the status of a request whose client left before the reply. */
enum {
    STATUS_CLIENT_GONE = 499
};

typedef struct outcome {
    const char *request_id, *client, *method;
    const char *route; /* a known path, or "other" */
    size_t route_index;
    int status;
    bool delivered; /* whether all of the reply was sent */
    size_t bytes_in, bytes_out;
    double seconds, queue_seconds;
    const api_reply *reply;
} outcome;

#endif
