/* What the Nevada Geodetic Laboratory's three formats share. */
#ifndef RECORDS_FORMATS_SERIES_NGL_H
#define RECORDS_FORMATS_SERIES_NGL_H

#include "records/formats/series/rows.h"

/* Midnight at the start of a date such as 24APR09. */
bool rec_read_ngl_date(rec_span word, double *seconds);
/* Takes the site and the date off a line. A day's solution is dated at its noon. */
bool rec_take_ngl_start(rec_span *line, rec_series_row *row);
bool rec_is_ngl_heading(rec_span line);

/* tenv3's north is the distance along the meridian from the equator, and its east that along the
 * parallel from a reference meridian. These give the latitude in degrees, and the metres of east in
 * a degree of longitude there. */
double rec_ngl_latitude(double north);
double rec_ngl_metres_per_degree(double north);

#endif
