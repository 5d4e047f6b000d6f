/* Ellipsoids by name, with PROJ's constants. */
#ifndef RECORDS_CRS_ELLIPSOIDS_H
#define RECORDS_CRS_ELLIPSOIDS_H

#include "records/core/context.h"
#include "solver/geodesy/ellipsoid.h"

/* Takes PROJ's names and some common ones, whatever their case and punctuation. Returns PROJ's
 * name, or NULL on failure. */
const char *rec_ellipsoid_called(rec_context *context, rec_place place, const char *name,
                                 hm_ellipsoid *ellipsoid);
/* PROJ's name for an ellipsoid of these dimensions, or NULL. PROJ must be loaded. */
const char *rec_ellipsoid_name(const hm_ellipsoid *ellipsoid);

bool rec_ellipsoids_agree(const hm_ellipsoid *a, const hm_ellipsoid *b);

#endif
