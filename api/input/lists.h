/* A list of records, however it was sent: as JSON, as {"text": ...}, or as a file. */
#ifndef API_INPUT_LISTS_H
#define API_INPUT_LISTS_H

#include "api/core/call.h"
#include "records/formats/formats.h"

/* The rows of the options that go with an input, given as a string literal. */
#define API_FILE_OPTIONS(input)                                                                    \
    {.name = input "_format",                                                                      \
     .kind = API_CHOICE,                                                                           \
     .help = "The format of the " input " file, if it is not to be recognised",                    \
     .choices = rec_format_names},                                                                 \
        {.name = input "_columns",                                                                 \
         .kind = API_LIST,                                                                         \
         .help = "What each column of the " input " table holds"},                                 \
    {                                                                                              \
        .name = input "_ellipsoid", .kind = API_VALUE,                                             \
        .help = "The ellipsoid of latitudes and longitudes in " input ", if it is not GRS80"       \
    }

/* Reads the request's input `name`. If `targets` is not NULL it is a table of pairs. */
bool api_read_input(api_call *call, const char *name, rec_table *records, rec_table *targets);

/* Reads one list from `file`, or if that is NULL from `value`. `records` has its name set, which
 * picks the file options, and its path if the list is not at the top. */
bool api_read_list(api_call *call, const json_t *value, const api_field *file, rec_table *records,
                   rec_table *targets);

/* An input that is JSON and no list, whether it came in the document or as a file. Fails if it is
 * absent, saying that it should be `what`. */
const json_t *api_input_json(api_call *call, const char *name, const char *what);
const json_t *api_file_json(api_call *call, const api_field *file);

/* A saved reply or request stands for its member `key`, if it has one. Warns of a request's others.
 */
const json_t *api_unwrap(api_call *call, const json_t *value, const char *key);

#endif
