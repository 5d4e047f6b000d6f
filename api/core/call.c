#include "api/core/call.h"

void api_call_open(api_call *call, const api_request *request, api_reply *summary)
{
    *call = (api_call){.request = request, .summary = summary, .out.arena = &call->context.arena};
    rec_context_open(&call->context, &request->limits, &request->host);
    call->context.arena.held = request->body_size;
    call->reply = json_object();
}
