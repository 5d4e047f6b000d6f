/* The blocks of a robust fit, in its readable report. */
#ifndef API_REPORT_BLOCKS_H
#define API_REPORT_BLOCKS_H

#include "api/core/call.h"

/* Prints nothing if the reply has no `blocks`. */
void api_report_blocks(api_call *call);

#endif
