/* PROJ, kept away from files and the network. It may read its own database and nothing else. */
#ifndef RECORDS_CRS_SANDBOX_H
#define RECORDS_CRS_SANDBOX_H

#include "records/core/context.h"
#include "records/crs/libproj.h"

/* The calling thread's context, which lasts as long as the thread. NULL if PROJ cannot be loaded.
 */
PJ_CONTEXT *rec_proj_context(void);

/* Loads PROJ, or fails with the reason. */
bool rec_require_proj(rec_context *context, rec_place place);

/* proj_create for users' text: a code such as EPSG:25832, WKT, or a PROJ string, which stands for a
 * CRS if `as_crs` is set. Refuses what names a file, and names, which PROJ would match loosely.
 * The caller destroys the result, which is NULL on failure. */
PJ *rec_proj_create(rec_context *context, rec_place place, const char *definition, bool as_crs);

#endif
