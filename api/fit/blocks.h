/* The groups of pairs that a robust fit found to move as one. */
#ifndef API_FIT_BLOCKS_H
#define API_FIT_BLOCKS_H

#include "api/fit/pairs.h"

/* Sets the reply's `blocks`, if the result has any. Goes after its `transform` is set. */
void api_reply_blocks(api_call *call, const helmert_result *result, const api_pairs *pairs);

#endif
