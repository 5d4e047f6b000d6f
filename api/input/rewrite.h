/* format=input: the user's own file, with new coordinates. */
#ifndef API_INPUT_REWRITE_H
#define API_INPUT_REWRITE_H

#include "api/core/call.h"
#include "records/formats/formats.h"

/* Writes the input that gave `output->records` as the reply, and sets the reply's content type. */
bool api_write_as_input(api_call *call, const rec_output *output);

#endif
