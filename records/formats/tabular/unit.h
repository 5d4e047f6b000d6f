/* The unit or remark after the name of a column. */
#ifndef RECORDS_FORMATS_TABULAR_UNIT_H
#define RECORDS_FORMATS_TABULAR_UNIT_H

#include "records/formats/tabular/heading.h"

enum {
    REC_WORD_SIZE = 48
};

/* The name in lower case, without spaces and punctuation. Empty if it does not fit. */
rec_span rec_squeeze(rec_span name, char word[REC_WORD_SIZE]);

/* Takes a unit such as mm or [m/yr] for the column. False if it is not one for its quantity. */
bool rec_heading_set_unit(rec_heading *heading, rec_span unit);

/* The marks for seconds of arc, or feet and inches, are lost with the other punctuation. */
bool rec_has_prime_for_unit(rec_span name);

/* Brackets may hold a remark, as in "X (ITRF2020)", except where only a unit would make sense. */
bool rec_heading_allows_remark(const rec_heading *heading, rec_span remark);

#endif
