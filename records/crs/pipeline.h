/* Steps of a PROJ pipeline, for users to run in other programs. */
#ifndef RECORDS_CRS_PIPELINE_H
#define RECORDS_CRS_PIPELINE_H

#include "records/core/buffer.h"
#include "records/core/context.h"
#include "solver/geodesy/ellipsoid.h"

/* Appends " +a=... +b=...". */
void rec_append_ellipsoid(rec_buffer *text, const hm_ellipsoid *ellipsoid);

/* Appends the parameters of a projected CRS's projection, from radians east of Greenwich to metres
 * east and north, without its ellipsoid. False, with no error, if PROJ has no string for it. */
bool rec_append_projection(rec_context *context, rec_buffer *text, const char *definition);

#endif
