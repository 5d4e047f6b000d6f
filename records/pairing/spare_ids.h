/* A column called Code holds a station's name in one file, and the kind of a point in another. A
 * short list of control may repeat no kind, so only the other list can tell. */
#ifndef RECORDS_PAIRING_SPARE_IDS_H
#define RECORDS_PAIRING_SPARE_IDS_H

#include "records/table.h"

/* If the lists' ids do not pair them, or only by chance, takes the spare ones that join the most.
 */
bool rec_try_spare_ids(rec_context *context, rec_table *source, rec_table *target);

#endif
