#include "api/input/markups.h"

#include "api/input/values.h"

bool api_is_markups(const json_t *value)
{
    return json_is_array(json_object_get(value, "markups"));
}

/* Empty if the member is there but is no text. */
static const char *text_of(const json_t *object, const char *name, const char *fallback)
{
    const json_t *value = json_object_get(object, name);
    return value == NULL ? fallback : json_is_string(value) ? json_string_value(value) : "";
}

static bool append_point(api_call *call, const rec_path *path, const json_t *point,
                         rec_buffer *table)
{
    const char *status = text_of(point, "positionStatus", "defined");
    if (strcmp(status, "undefined") == 0 || strcmp(status, "missing") == 0) {
        return true;
    }
    rec_append_text(table, "\"");
    for (const char *c = text_of(point, "label", ""); *c != '\0'; c++) {
        rec_append(table, *c == '"' ? "\"\"" : c, *c == '"' ? 2 : 1);
    }
    rec_append_text(table, "\",");
    const json_t *position = json_object_get(point, "position");
    for (size_t axis = 0; axis < 3; axis++) {
        const json_t *value = json_array_get(position, axis);
        if (json_array_size(position) != 3 || !json_is_number(value)) {
            return api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "position")),
                            "A control point's position must be three numbers.");
        }
        rec_append_number(table, json_number_value(value));
        rec_append_text(table, ",");
    }
    rec_append_text(table, "1\n");
    return true;
}

bool api_markups_as_table(api_call *call, const rec_path *path, const json_t *value,
                          rec_buffer *table)
{
    const json_t *all = json_object_get(value, "markups");
    const json_t *markup = json_array_get(all, 0);
    const json_t *points = json_object_get(markup, "controlPoints");
    const rec_path *all_path = REC_KEY(path, "markups");
    const rec_path *markup_path = REC_INDEX(all_path, 0);
    if (json_array_size(all) != 1 || json_array_size(points) == 0) {
        return api_fail(call, API_INVALID, REC_AT(all_path),
                        "This must hold one markup, with control points. Save one list alone.");
    }
    const char *system = text_of(markup, "coordinateSystem", "LPS");
    bool is_lps = strcmp(system, "LPS") == 0;
    if ((!is_lps && strcmp(system, "RAS") != 0) ||
        strcmp(text_of(markup, "coordinateUnits", "mm"), "mm") != 0) {
        return api_fail(call, API_INVALID, REC_AT(markup_path),
                        "The coordinateSystem must be LPS or RAS, and the coordinateUnits mm.");
    }
    rec_append_text(table, is_lps ? "label,l,p,s,defined\n" : "label,r,a,s,defined\n");
    const rec_path *points_path = REC_KEY(markup_path, "controlPoints");
    for (size_t i = 0; i < json_array_size(points); i++) {
        if (!append_point(call, REC_INDEX(points_path, i), json_array_get(points, i), table)) {
            return false;
        }
    }
    return call->context.arena.shortage == REC_SHORTAGE_NONE;
}
