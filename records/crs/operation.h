/* Published Helmert transforms: a PROJ string, or an operation in PROJ's database. */
#ifndef RECORDS_CRS_OPERATION_H
#define RECORDS_CRS_OPERATION_H

#include "records/core/context.h"
#include "solver/geodesy/ellipsoid.h"
#include "solver/geodesy/kinematic.h"

/* An end of an operation from the database. */
typedef struct rec_operation_end {
    const char *code; /* of its CRS, such as "EPSG:4314" */
    hm_ellipsoid ellipsoid;
} rec_operation_end;

typedef struct rec_operation {
    hm_kinematic kinematic; /* with no covariance */
    bool has_convention;    /* else it is position_vector for now */
    const char *name;       /* NULL unless it is from the database; the rest is set only then */
    rec_operation_end ends[2];
    double only_epoch; /* the decimal year at which alone it holds, or NaN */
} rec_operation;

/* Such as "+proj=helmert +x=1 +rz=2 +convention=position_vector", or "+towgs84=1,2,3". On a fault
 * it returns false, with a sentence in `fault`. */
bool rec_parse_proj_helmert(const char *text, rec_operation *operation, char fault[256]);
/* That, or a code such as "EPSG:8366". */
bool rec_read_operation(rec_context *context, rec_place place, const char *text,
                        rec_operation *operation);

/* For the Molodensky-Badekas form, which turns and scales about `pivot` and not the origin. */
void rec_operation_about(rec_operation *operation, const double pivot[3]);

#endif
