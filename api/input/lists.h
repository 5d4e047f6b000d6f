/* A list of records, however it was sent: as JSON, as {"text": ...}, or as a file. */
#ifndef API_INPUT_LISTS_H
#define API_INPUT_LISTS_H

#include "api/input/file_options.h"

/* What a route wants a list for, where that bears on its reading. */
typedef struct api_input_use {
    const rec_control *control; /* of the transform that it is to go through, or NULL */
    bool partial;   /* it may lack coordinates; in a table of pairs, only its targets may */
    bool pixels[2]; /* whether the list holds pixels, and whether a table's targets do */
    bool needs_heights;
    bool is_listed_later; /* by the caller, with api_note_input */
} api_input_use;

/* Reads the request's input `name`, and lists it in the reply. If `targets` is not NULL it is a
 * table of pairs. */
bool api_read_input(api_call *call, const char *name, rec_table *records, rec_table *targets);

bool api_read_input_for(api_call *call, const char *name, const api_input_use *use,
                        rec_table *records, rec_table *targets);

/* Reads one list from `file`, or if that is NULL from `value`. `records` has its name set, which
 * picks the file options, and its path if the list is not at the top. Listing it, with
 * api_note_input, is left to the caller. */
bool api_read_list(api_call *call, const json_t *value, const api_field *file, rec_table *records,
                   rec_table *targets);

/* Likewise for a series in JSON, whose gaps are null. */
bool api_read_series_list(api_call *call, const json_t *value, rec_table *records);

/* Unpacks and decodes an upload in place. Sets *json if it holds JSON, and else to NULL. */
bool api_open_upload(api_call *call, rec_place place, api_field *file, const json_t **json);

/* An input that is JSON and no list, whether it came in the document or as a file. Fails if it is
 * absent, saying that it should be `what`. */
const json_t *api_input_json(api_call *call, const char *name, const char *what);
const json_t *api_file_json(api_call *call, const api_field *file);

/* A saved reply or request stands for its member `key`, if it has one. Warns of a request's others.
 */
const json_t *api_unwrap(api_call *call, const json_t *value, const char *key);

#endif
