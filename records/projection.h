/* Earth-centred positions on a map projection, where a site calibration works on them. */
#ifndef RECORDS_PROJECTION_H
#define RECORDS_PROJECTION_H

#include "records/convert.h"

/* Its given coordinates are east, north and height in metres. It must stay in place once open. */
typedef struct rec_projection {
    rec_description description;
    rec_converter converter;
} rec_projection;

/* Fails unless `definition` is a projected CRS. Close it with rec_converter_close. */
bool rec_projection_open(rec_context *context, rec_place place, const char *definition,
                         rec_projection *projection);

/* A projection for the Earth-centred table `curved`: that of its CRS, if it has one, and else a
 * transverse Mercator. `partner` is paired with it. NULL on failure. */
const char *rec_choose_projection(rec_context *context, const rec_table *curved,
                                  const rec_table *partner);

/* rec_to_given, and what a small step in the held axes becomes in the given ones. */
bool rec_step_to_given(const rec_converter *converter, const double held[3], double given[3],
                       double turn[3][3]);

/* Makes an Earth-centred table a flat grid with no CRS: its positions and their covariances. */
bool rec_project_table(rec_context *context, const char *definition, rec_table *records);

#endif
