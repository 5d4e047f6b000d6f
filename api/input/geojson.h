/* The points of a GeoJSON file. This is here, and not with the other readers, for its JSON parser.
 */
#ifndef API_INPUT_GEOJSON_H
#define API_INPUT_GEOJSON_H

#include "api/core/call.h"
#include "records/formats/geojson.h"
#include "records/formats/reader.h"

/* Lets `file` be GeoJSON. */
void api_lend_geojson_reader(api_call *call, rec_file *file);

/* If `value` is a GeoJSON object, makes its text the file's bytes, in the call's memory. */
bool api_take_geojson(api_call *call, const json_t *value, rec_file *file);

#endif
