/* The options that describe an input, such as source_columns. */
#ifndef API_INPUT_FILE_OPTIONS_H
#define API_INPUT_FILE_OPTIONS_H

#include "api/core/call.h"
#include "api/input/frame_options.h"
#include "records/formats/formats.h"

/* The choices of those options, each ending with NULL. */
extern const char *const api_axes_names[], *const api_date_order_names[];

/* clang-format off */
/* Their rows, for an input given as a string literal. */
#define API_FILE_OPTIONS(input)                                                                    \
    {.name = input "_format", .kind = API_CHOICE, .choices = rec_format_names,                     \
     .help = "The format of the " input " file, if it is not to be recognised"},                   \
    {.name = input "_columns", .kind = API_LIST,                                                   \
     .help = "What each column of the " input " table holds"},                                     \
    {.name = input "_sheet", .kind = API_STRING,                                                   \
     .help = "The sheet of a workbook, by name or by number from 1"},                              \
    {.name = input "_dates", .kind = API_CHOICE, .choices = api_date_order_names,                  \
     .help = "How dates such as 01/02/2024 are meant in " input},                                  \
    {.name = input "_crs", .kind = API_VALUE,                                                      \
     .help = "The system of " input ": an EPSG code, WKT or a PROJ string"},                       \
    {.name = input "_ellipsoid", .kind = API_VALUE,                                                \
     .help = "The ellipsoid of latitudes and longitudes in " input ", if it is not GRS80"},        \
    {.name = input "_unit", .kind = API_CHOICE, .choices = rec_unit_names,                         \
     .help = "The unit of the lengths in " input ", if it states none"},                           \
    {.name = input "_axes", .kind = API_CHOICE, .choices = api_axes_names,                         \
     .help = "Whether x, or the first unnamed coordinate, is east or north in " input},            \
    {.name = input "_heights", .kind = API_CHOICE, .choices = rec_height_names + REC_ELLIPSOIDAL,  \
     .help = "What the heights in " input " are above: the ellipsoid or the geoid"}
/* clang-format on */

/* Fills `file` from the options that start with `input`, but for its bytes. In a table of pairs,
 * source_ and target_ options state what each side is. */
bool api_read_file_options(api_call *call, const char *input, bool pairs, rec_file *file);

/* Fails if one of those options names an input that was not sent. */
bool api_check_file_options(api_call *call);

/* Warns if INPUT_SUFFIX was given. `why` goes on from "as the list". */
void api_warn_if_unused(api_call *call, const char *input, const char *suffix, const char *why);

/* A name, {a, rf} or {a, b}. */
bool api_read_ellipsoid(api_call *call, const rec_path *path, const json_t *value,
                        rec_description *description);
/* A string, or an EPSG code as a number. NULL on failure. */
const char *api_read_crs(api_call *call, const rec_path *path, const json_t *value);

#endif
