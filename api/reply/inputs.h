/* How each input was read: the reply's `inputs`, and the lines that open a report. */
#ifndef API_REPLY_INPUTS_H
#define API_REPLY_INPUTS_H

#include "api/core/call.h"
#include "records/control.h"

/* Lists a table as it is now, before any pairing. It keeps nothing of the table, which may belong
 * to an inner call. `side` is "source" or "target" for half a table of pairs, and else NULL. */
void api_note_input(api_call *call, const rec_table *records, const char *side);

/* Puts what was noted in the reply, or at the start of the report. */
void api_reply_inputs(api_call *call);

/* A transform's `source` or `target`. */
json_t *api_json_control(api_call *call, const rec_control *control, int dimension);

#endif
