#include "records/crs/pipeline.h"

#include "records/crs/sandbox.h"

void rec_append_ellipsoid(rec_buffer *text, const hm_ellipsoid *ellipsoid)
{
    rec_append_text(text, " +a=");
    rec_append_number(text, ellipsoid->semi_major_axis);
    rec_append_text(text, " +b=");
    rec_append_number(text, ellipsoid->semi_major_axis * (1 - ellipsoid->flattening));
}

/* Whether a word is about the datum, the units or the axes, and not about the projection. */
static bool is_left_out(const char *word)
{
    static const char *const keys[] = {
        "+type", "+no_defs", "+datum",    "+towgs84",    "+ellps",    "+a",      "+b",
        "+rf",   "+f",       "+R",        "+units",      "+to_meter", "+vunits", "+vto_meter",
        "+axis", "+wktext",  "+nadgrids", "+geoidgrids", "+geoid_crs"};
    size_t size = strcspn(word, "= ");
    for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++) {
        if (strlen(keys[k]) == size && strncmp(word, keys[k], size) == 0) {
            return true;
        }
    }
    return false;
}

bool rec_append_projection(rec_context *context, rec_buffer *text, const char *definition)
{
    PJ *crs = rec_proj_create(context, REC_NOWHERE, definition, true);
    const char *word =
        crs ? libproj.as_proj_string(rec_proj_context(), crs, PJ_PROJ_5, NULL) : NULL;
    /* The web's Mercator is spelt as one of a sphere, which is not its datum's ellipsoid. */
    bool found = word != NULL && strstr(word, "+nadgrids=@null") == NULL;
    while (found && *word != '\0') {
        size_t size = strcspn(word, " ");
        if (!is_left_out(word)) {
            rec_append_text(text, " ");
            rec_append(text, word, size);
        }
        word += size + strspn(word + size, " ");
    }
    if (crs != NULL) {
        libproj.destroy(crs);
    }
    return found;
}
