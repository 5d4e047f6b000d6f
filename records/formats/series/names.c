#include "records/formats/series/names.h"

#include "records/core/text.h"

const char *rec_station_of_file(rec_context *context, const char *filename)
{
    const char *name = filename ? filename : "";
    for (const char *c = name; *c != '\0'; c++) {
        name = *c == '/' || *c == '\\' ? c + 1 : name;
    }
    size_t size = strcspn(name, ".");
    if (size == 0 || strcmp(name, "-") == 0) {
        return "station";
    }
    char *id = rec_copy_text(&context->arena, name, size);
    if (id != NULL) {
        rec_make_printable(id);
    }
    return id;
}
