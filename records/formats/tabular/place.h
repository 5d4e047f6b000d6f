/* A series may repeat its station's place on each row, beside the columns that move. */
#ifndef RECORDS_FORMATS_TABULAR_PLACE_H
#define RECORDS_FORMATS_TABULAR_PLACE_H

#include "records/formats/tabular/layout.h"

/* Once the rows are read: finds the coordinates that stand still while others were passed over. If
 * there are any, the table is to be read again with them set aside. */
bool rec_find_place(const rec_layout *layout, rec_place_columns *place);

/* Once the columns are named: leaves the coordinates that say how the station moves. */
void rec_set_place_aside(rec_layout *layout);

#endif
