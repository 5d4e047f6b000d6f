/* Lists of steps: NGL's catalogue, a SINEX file's discontinuities, or rows of an id and a date. */
#ifndef RECORDS_FORMATS_SERIES_KNOWN_STEPS_H
#define RECORDS_FORMATS_SERIES_KNOWN_STEPS_H

#include "records/table.h"

/* Appends a record with an id and an epoch for each. `steps` has its name and filename set. */
bool rec_read_known_steps(rec_context *context, rec_span bytes, rec_table *steps);

#endif
