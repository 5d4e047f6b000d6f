/* From what a route left in the call to the bytes of the reply. */
#ifndef API_REPLY_BODY_H
#define API_REPLY_BODY_H

#include "api/core/call.h"

/* Writes the reply into call->out, in the form that the request asked for. */
bool api_write_reply(api_call *call);

/* Ends the call, and hands its summary either call->out or, unless it `succeeded`, its problem. */
void api_call_finish(api_call *call, bool succeeded);

#endif
