#ifndef RECORDS_FORMATS_SERIES_NAMES_H
#define RECORDS_FORMATS_SERIES_NAMES_H

#include "records/table.h"

/* The station of a table with no ids: its file's name up to the first dot, without any folder. It
 * is "station" if that leaves nothing. NULL for want of memory. */
const char *rec_station_of_file(rec_context *context, const char *filename);

/* That name up to where it gives the date of the file's first or last reading, as in DAM1_20240131
 * or RINEX's DAM10310, so that a station's daily files have one id. NULL for want of memory. */
const char *rec_station_less_date(rec_context *context, const char *name, double first,
                                  double last);

#endif
