/* The unit or remark after the name of a column. */
#ifndef API_FORMATS_TABLE_UNIT_H
#define API_FORMATS_TABLE_UNIT_H

#include "api/formats/table/heading.h"

enum {
    API_WORD_SIZE = 48
};

/* The name in lower case, without spaces and punctuation. Empty if it does not fit. */
api_span api_squeeze(api_span name, char word[API_WORD_SIZE]);

/* Takes a unit such as mm or [m/yr] for the column. False if it is not one for its quantity. */
bool api_heading_set_unit(api_heading *heading, api_span unit);

/* The marks for seconds of arc, or feet and inches, are lost with the other punctuation. */
bool api_has_prime_for_unit(api_span name);

/* Brackets may hold a remark, as in "X (ITRF2020)", except where only a unit would make sense. */
bool api_heading_allows_remark(const api_heading *heading, api_span remark);

#endif
