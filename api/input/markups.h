/* 3D Slicer's .mrk.json. This is here, and not with the other readers, for its JSON parser. */
#ifndef API_INPUT_MARKUPS_H
#define API_INPUT_MARKUPS_H

#include "api/core/call.h"

bool api_is_markups(const json_t *value);

/* Writes the control points as the table that Slicer exports, which records/ can read. */
bool api_markups_as_table(api_call *call, const rec_path *path, const json_t *value,
                          rec_buffer *table);

#endif
