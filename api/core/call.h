/* One request on its way through a route: its memory, its inputs, and its reply or its problem. */
#ifndef API_CORE_CALL_H
#define API_CORE_CALL_H

#include <jansson.h>

#include "api/api.h"
#include "records/core/context.h"

#define API_AT_OPTION(name) REC_AT_KEY(name)

struct api_call {
    const api_request *request;
    rec_context context; /* its memory, warnings and problem */

    /* The options and JSON inputs from the body and the fields, checked against the route's table.
     * An input that came as a file is in `files` instead, and one that was read straight into
     * columns is in `scanned`. */
    json_t *document;
    api_field *files;
    size_t file_count;
    struct api_scanned *scanned;

    /* The reply: its members, then its tables, then its warnings. */
    json_t *reply;
    struct api_table *tables;
    rec_buffer inputs; /* see api/reply/inputs.h */
    size_t input_count;
    struct rec_control *controls; /* of its transform's source and target, or NULL */

    rec_buffer out;

    helmert_result *result; /* freed with the call, since tables read from it */
    void *state;            /* what a route leaves for its report */

    api_reply *summary; /* where timings and convergence are noted */
};

/* Opens the call's arena; rec_arena_close(&call->context.arena) ends the call. */
void api_call_open(api_call *call, const api_request *request, api_reply *summary);

/* As rec_fail and the others, on the call's context. */
#define api_fail(call, ...) rec_fail(&(call)->context, __VA_ARGS__)
#define api_blame(call, id) rec_blame(&(call)->context, id)
#define api_warn(call, ...) rec_warn(&(call)->context, __VA_ARGS__)
#define api_has_warned(call, code) rec_has_warned(&(call)->context, code)
#define api_continue(call, ...) rec_continue(&(call)->context, __VA_ARGS__)

#endif
