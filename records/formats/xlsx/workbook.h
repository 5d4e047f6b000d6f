/* An Office Open XML workbook (ECMA-376, part 1, section 18): what the files of its reader share.
 */
#ifndef RECORDS_FORMATS_XLSX_WORKBOOK_H
#define RECORDS_FORMATS_XLSX_WORKBOOK_H

#include "records/formats/xlsx/xml.h"

/* What a cell's number stands for. Dates and durations count days. */
typedef enum rec_cell_style {
    REC_SHOWS_NUMBER,
    REC_SHOWS_DATE,
    REC_SHOWS_DURATION
} rec_cell_style;

typedef struct rec_workbook {
    rec_zip zip;
    bool counts_from_1904;
    rec_buffer styles;         /* a rec_cell_style in each byte */
    rec_buffer strings;        /* those that cells share, one after the other */
    rec_buffer string_offsets; /* a size_t for the start of each */
} rec_workbook;

bool rec_read_styles(rec_workbook *workbook);
bool rec_read_shared_strings(rec_workbook *workbook);
/* Writes the sheet as text with semicolons, a line for each of its rows. */
bool rec_read_sheet(rec_workbook *workbook, const char *member, rec_buffer *out);

#endif
