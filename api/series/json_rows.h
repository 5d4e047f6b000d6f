/* Flat rows, such as {id, date, east, north, up}: the form that the reply's own tables have. */
#ifndef API_SERIES_JSON_ROWS_H
#define API_SERIES_JSON_ROWS_H

#include "api/request/json.h"

/* The array with each such row rewritten as a point of a list; points stay as they are. NULL on
 * failure. */
const json_t *api_series_points_of_rows(api_call *call, const rec_path *path, const json_t *rows);

#endif
