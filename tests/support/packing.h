/* Making workbooks and compressed files for the readers. */
#ifndef TESTS_SUPPORT_PACKING_H
#define TESTS_SUPPORT_PACKING_H

#include "records/core/buffer.h"
#include "records/core/span.h"

typedef struct zip_member {
    const char *name; /* NULL ends a list */
    rec_span content;
} zip_member;

void pack_zip(const zip_member *members, rec_buffer *out);
void pack_compress(rec_span content, rec_buffer *out);

/* A workbook with the sheets "Cover", which has a title, and "Points". Its cell styles are 0 for
 * numbers, 1 and 2 for dates, and 3 for times. `properties` are attributes of its workbookPr. */
void pack_workbook(rec_span points, rec_span shared_strings, const char *properties,
                   rec_buffer *out);

#endif
