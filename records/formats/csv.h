/* Delimited text, for the formats that are a kind of it. */
#ifndef RECORDS_FORMATS_CSV_H
#define RECORDS_FORMATS_CSV_H

#include "records/formats/tabular/sniff.h"
#include "records/formats/writer.h"

/* The subject of the note that tells the user, and the writer, that secondary names were not used.
 */
static const char rec_primary_names_note[] = "column_names";

bool rec_read_delimited(const rec_reading *reading, const rec_dialect *dialect);
bool rec_write_delimited(rec_writing *writing, const rec_dialect *dialect);

#endif
