/* Units of length. */
#ifndef RECORDS_UNITS_H
#define RECORDS_UNITS_H

#include "records/core/span.h"

typedef struct rec_unit {
    const char *name; /* a symbol such as "mm"; it outlives the table */
    double metres;
    bool is_length; /* a pixel is not, and converts to nothing */
} rec_unit;

extern const rec_unit rec_metre;

/* The symbols of the lengths, ending with NULL. */
extern const char *const rec_unit_names[];

/* By any usual spelling, in lower case and without spaces or punctuation. NULL if there is none. */
const rec_unit *rec_unit_called(rec_span word);
/* NULL if no listed unit has that size. */
const rec_unit *rec_unit_of_size(double metres);

#endif
