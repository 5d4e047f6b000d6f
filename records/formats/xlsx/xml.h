/* The XML parts of a workbook, through Expat. */
#ifndef RECORDS_FORMATS_XLSX_XML_H
#define RECORDS_FORMATS_XLSX_XML_H

#include "records/formats/archive.h"

/* Names come without their prefixes. A handler that has failed the work stops the parser. `end` and
 * `text` may be NULL. */
typedef struct rec_xml_handlers {
    void (*start)(void *state, const char *name, const char **attributes);
    void (*end)(void *state, const char *name);
    void (*text)(void *state, const char *text, size_t size);
} rec_xml_handlers;

/* A member that is absent has no elements. */
bool rec_parse_xml(rec_zip *zip, const char *member, const rec_xml_handlers *handlers, void *state);

/* Empty if it is absent. */
const char *rec_xml_attribute(const char **attributes, const char *name);

#endif
