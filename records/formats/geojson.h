/* GeoJSON (RFC 7946), as text. Parsing it is left to a higher layer: see rec_file. */
#ifndef RECORDS_FORMATS_GEOJSON_H
#define RECORDS_FORMATS_GEOJSON_H

#include "records/core/span.h"

/* Whether the text starts like an object with features, a geometry or coordinates. */
bool rec_is_geojson(rec_span text);

#endif
