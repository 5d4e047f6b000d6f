/* Earth-centred positions for series that give east, north and up and say where that is. */
#ifndef RECORDS_FORMATS_SERIES_EARTH_CENTRED_H
#define RECORDS_FORMATS_SERIES_EARTH_CENTRED_H

#include "records/table.h"

/* For a table with REC_MERIDIAN, whose positions are then as true as the file's. */
bool rec_unproject_ngl(rec_context *context, rec_table *records);

/* For one station's displacements, with REC_SITE in the first row. They count from the ellipsoid
 * there, so the positions are good only for comparing with each other. */
bool rec_place_displacements(rec_context *context, rec_table *records);

#endif
