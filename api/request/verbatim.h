/* Pieces of JSON that are passed on as they were written: `meta`, and the requests of a batch.
 * jansson would round their numbers and refuse some of their strings. */
#ifndef API_REQUEST_VERBATIM_H
#define API_REQUEST_VERBATIM_H

#include "api/core/call.h"
#include "records/core/span.h"

/* The text without the white space around it, if it is one JSON value; otherwise it is empty. */
rec_span api_json_span(rec_span text);

/* Takes the next element of an array, or member of an object, from `rest`, which starts as the
 * whole of it. `key` keeps its quotes, and is empty in an array. False at the end, or at a mistake.
 */
bool api_take_json_item(rec_span *rest, bool is_object, rec_span *key, rec_span *value);

/* As api_parse_json, except that the members of an object that are among `names` become strings
 * that hold their own JSON text. `names` ends with NULL. A member that is null stays so. */
json_t *api_parse_verbatim(api_call *call, rec_span text, const char *const *names);

/* A request's JSON, with `meta` and the route's verbatim input kept in that way. */
json_t *api_parse_request(api_call *call, const char *text, size_t size);

#endif
